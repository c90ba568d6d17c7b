"""What the readers share: the user's options going in, and a half-understood table coming out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ppicod._checks import check_choice
from ppicod._errors import InputError
from ppicod._model.problems.arrays import to_entries, to_matrix
from ppicod._model.problems.cells import MISSING_POLICIES
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.limits import check_size, check_sparse_size
from ppicod._model.problems.roster import name_all
from ppicod._types import Array, PathLike

LAYOUTS = ("table", "list", "choices", "holdings", "requests", "edges", "arcs", "adjacency", "wants")
_MOST_DOUBTS = 3  # In one refusal.
Row = tuple[int, list[str]]  # A line number and its cells.


class Ignored(NamedTuple):
    heading: str
    number: int
    cells: list[str]  # The first few.

    @property
    def title(self) -> str:
        return f"the column '{self.heading}'" if self.heading else f"column {self.number}"


@dataclass(frozen=True)
class Hints:
    """How to read a file. None leaves it to be told from the content."""

    missing: str | None = None
    scores: bool = False
    header: bool | None = None
    names: bool | None = None
    transpose: bool = False
    layout: str | None = None
    columns: Sequence[str | int] | None = None
    sheet: str | int | None = None
    variable: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    drop: Sequence[str | int] | None = None
    marker: Mapping[float, str] | Sequence[str] | None = None
    exclude: Iterable[str] | None = None
    exclude_from: PathLike | None = None
    ranks: bool = False
    values: bool = False
    adds_messages: bool = False  # Whether `known` may name messages that a table lacks, since they may be required.
    titles: bool = True  # Whether short rows at the top may be titles. In a file of names they are entries.
    own_rows: Callable[[Iterable[str]], list[Row] | None] | None = None  # Of a side file whose lines are no CSV.
    progress: Callable[[str], None] | None = None
    notes: list[str] = field(default_factory=list)  # What was understood, for `ppicod info`.
    ignored: list[Ignored] = field(default_factory=list)  # The columns that were passed over, until they are named.
    doubts: list[str] = field(default_factory=list)  # Each names two readings, and the option that chooses.

    def __post_init__(self) -> None:
        for option, value, allowed in (
            ("`missing`", self.missing, MISSING_POLICIES),
            ("`layout`", self.layout, LAYOUTS),
            ("`decimal`", self.decimal, ("point", "comma")),
        ):
            if value is not None:
                check_choice(option, value, allowed)
        if len(given := [f"`{name}=True`" for name in ("scores", "ranks", "values") if getattr(self, name)]) > 1:
            raise InputError(f"{given[0]} and {given[1]} contradict each other; drop one.")
        if self.values and self.missing == "last":
            raise InputError("With values, a gap is worth nothing, so `missing='last'` does not apply; drop it.")
        if self.columns is not None and (len(self.columns) not in (2, 3) or self.layout not in (None, "list")):
            raise InputError(
                "`columns` is for a list, and takes three columns: the receiver, the message and, if any, the value."
            )

    @property
    def higher_is_better(self) -> bool:
        return self.scores or self.values

    @property
    def is_edge_list(self) -> bool:
        return self.layout in ("edges", "arcs")

    def oriented(self, pair: tuple[Any, ...]) -> tuple[Any, ...]:
        """From what the rows and the columns have to what the receivers and the messages have, or back."""
        return pair[::-1] if self.transpose else pair

    def as_numbers(self, matrix: Any) -> Any:
        """Truth values are 0 and 1 in the layouts that have only those."""
        has_bits = matrix.dtype == bool and self.layout in ("holdings", "requests", "adjacency")
        return matrix.astype(np.int8) if has_bits else matrix

    @property
    def dropped(self) -> Sequence[str | int]:
        return [self.drop] if isinstance(self.drop, str | int) else self.drop or ()

    def doubt(self, *doubts: str) -> None:
        """Reading goes on, since the layout may yet be rejected, and stops at `settle`."""
        self.doubts.extend(doubts)

    def settle(self) -> None:
        if self.doubts:
            raise InputError(" Also: ".join([*dict.fromkeys(self.doubts)][:_MOST_DOUBTS]))

    def refuse(self, kind: str, *options: str) -> None:
        """Options that would be ignored are errors: the user has another file in mind."""
        for option in (*options, *["values"] * ("scores" in options)):
            if getattr(self, option) not in (None, False):
                raise InputError(f"`{option}` does not apply to {kind}; drop it.")


@dataclass(kw_only=True)
class _Draft:
    """What a layout went by. `assumptions` and `leftovers` judge that, in the same way for all of them."""

    heading: str = ""  # Over the values. It is "rank" if the layout itself says that they are ranks.
    naming: Literal["exact", "cells", "pieces"] = "cells"  # Vouched for, whole cells, or cut out of some notation.
    is_clean: bool = False  # Whether it is as `save` writes a problem, and so beyond doubt.
    is_of_values: bool = False  # Whether it has the mark with which `save` writes values.
    says_has: bool = False  # Whether that word marks what is held. Unlike inf, it turns up among ratings too.
    is_spelled: bool = False  # Whether each name is spelled again wherever it comes up.
    may_have_header: bool = False  # Whether nothing but its likeness to the others made its first line an entry.


@dataclass
class Draft(_Draft):
    values: Array  # ABSENT where a cell says nothing.
    receivers: Sequence[object] | None = None
    messages: Sequence[object] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.values.shape)

    def transposed(self) -> "Draft":
        values = np.ascontiguousarray(self.values.T)
        return replace(self, values=values, receivers=self.messages, messages=self.receivers)

    @classmethod
    def of_array(cls, cells: Array, hints: Hints, *names: Sequence[object] | None) -> "Draft":
        """The limits are checked with the rows as receivers, however the file has them."""
        values, absent = to_matrix(hints.as_numbers(cells.T if hints.transpose else cells))
        values[absent] = ABSENT
        says_has = cells.dtype.kind in "OU" and any(str(cell).strip().lower() == "has" for cell in cells[:100].flat)
        return cls(values.T if hints.transpose else values, *names, says_has=says_has)


@dataclass
class SparseDraft(_Draft):
    entries: Entries
    receivers: Sequence[object]
    messages: Sequence[object]
    lines: Array | None = None  # Of each entry, for a list.
    is_partial: bool = False  # Whether it names only the messages that someone ranked.
    has_line_per_pair: bool = False  # Of a receiver and a message, as a list or a list of edges has.
    has_values: bool = False  # Whether they have a column of their own, and so cannot be in the names.

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.receivers), len(self.messages)

    def transposed(self) -> "SparseDraft":
        cells, held = (Pairs(pairs.messages, pairs.receivers) for pairs in (self.entries.cells, self.entries.held))
        entries = replace(self.entries, cells=cells, held=held)
        return replace(self, entries=entries, receivers=self.messages, messages=self.receivers)

    @classmethod
    def unnamed(cls, entries: Entries, shape: tuple[int, ...], hints: Hints) -> "SparseDraft":
        """As for an array, the limits and the names go by the problem, not by the file."""
        receiver_count, message_count = hints.oriented(shape)
        check_sparse_size(receiver_count, message_count, len(entries.values))
        names = name_all(None, receiver_count, "receiver"), name_all(None, message_count, "message")
        return cls(entries, *hints.oriented(names))

    @classmethod
    def of_matrix(cls, matrix: Any, hints: Hints) -> "SparseDraft":
        """From one of SciPy's."""
        matrix = hints.as_numbers(matrix.T if hints.transpose else matrix)
        draft = cls.unnamed(to_entries(matrix), matrix.shape, Hints())
        return draft.transposed() if hints.transpose else draft


AnyDraft = Draft | SparseDraft


def names_of(draft: AnyDraft) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Of the receivers and of the messages."""
    if isinstance(draft, Draft):
        check_size(*draft.shape)
    return name_all(draft.receivers, draft.shape[0], "receiver"), name_all(draft.messages, draft.shape[1], "message")


def explains_gaps(draft: AnyDraft) -> bool:
    """Whether it says what its gaps mean, as a graph and the clean form do. Its values are then beyond doubt."""
    return isinstance(draft, SparseDraft) and draft.entries.otherwise is not None
