"""Who has which messages, and how each ranks the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ppicod._checks import check_integer
from ppicod._errors import InputError
from ppicod._model.problems.arrays import is_sparse, to_entries, to_matrix
from ppicod._model.problems.cells import KNOWN, fill_missing
from ppicod._model.problems.entries import Entries, Pairs, ranks_of_entries
from ppicod._model.problems.frames import as_frame, is_frame, split_frame
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.roster import Roster, name_all
from ppicod._model.problems.sparse_ranks import same_ranks
from ppicod._model.problems.values import cells_as_ranks, entries_as_ranks, held_pairs
from ppicod._types import Array, PathLike

if TYPE_CHECKING:
    from ppicod._model.results.point import Point


class Problem:
    """A preference matrix with a row per receiver and a column per message.

    Args:
        ranks: Each cell is a rank (lower is better), `inf` or "has" if the receiver has the message, or "no" if it
            lacks it and will not take it. A table of pandas, Polars or Arrow brings its labels as names. In a SciPy
            sparse matrix, what is not stored is missing.
        receivers, messages: The names, by default R1… and X1….
        missing: What NaN and None mean: "known", "unwanted" or "last". Without it they are refused.

    Example:
        >>> ppicod.Problem([[1, "has", 2], ["has", 1, "no"]]).known.tolist()
        [[False, True, False], [True, False, False]]
    """

    _excluded: tuple[str, ...] = ()  # Messages that were taken out. Only that can leave a receiver nothing to want.

    def __init__(
        self,
        ranks: Any,
        *,
        receivers: Iterable[object] | None = None,
        messages: Iterable[object] | None = None,
        missing: str | None = None,
    ) -> None:
        if is_frame(ranks):
            ranks, rows, columns = split_frame(as_frame(ranks))
            receivers = rows if receivers is None else receivers
            messages = columns if messages is None else messages
        if is_sparse(ranks):
            entries = to_entries(ranks)
            names = name_all(receivers, ranks.shape[0], "receiver"), name_all(messages, ranks.shape[1], "message")
            self._take(ranks_of_entries(entries, *names, missing)[0], *names)
            return
        values, absent = to_matrix(ranks)
        names = name_all(receivers, len(values), "receiver"), name_all(messages, values.shape[1], "message")
        fill_missing(values, absent, missing, *names)
        self._take(DenseRanks(values), *names)

    def _take(
        self, matrix: RankMatrix, receivers: tuple[str, ...], messages: tuple[str, ...], has_values: bool = False
    ) -> None:
        matrix.check(receivers, messages, may_be_idle=has_values)
        self._matrix, self._roster = matrix, Roster(receivers, messages, ranks=matrix, has_values=has_values)

    @classmethod
    def from_values(
        cls,
        values: Any,
        known: Any = None,
        *,
        receivers: Iterable[object] | None = None,
        messages: Iterable[object] | None = None,
    ) -> Problem:
        """A problem in which each cell is a gain, such as expected views, and their sum is maximised.

        Args:
            values: What each receiver gains by getting each message: a matrix, a table or a SciPy sparse matrix. A
                zero, NaN or None is no wish. `ranks` then has the negatives of the others.
            known: A Boolean matrix of what each holds. A holding beats a value.
            receivers, messages: The names, by default R1… and X1….

        Example:
            >>> problem = ppicod.Problem.from_values([[30, 5], [0, 20]], known=[[False, True], [True, False]])
            >>> ppicod.solve(problem).at(1).value
            50
        """
        if is_frame(values):
            values, rows, columns = split_frame(as_frame(values))
            receivers, messages = rows if receivers is None else receivers, columns if messages is None else messages
        cells, absent = (values, None) if is_sparse(values) else to_matrix(values)
        names = name_all(receivers, cells.shape[0], "receiver"), name_all(messages, cells.shape[1], "message")
        held = Pairs(*np.empty((2, 0), np.int32)) if known is None else held_pairs(known, *names)
        if absent is None:
            entries = replace(entries_as_ranks(to_entries(cells), *names), held=held)
            return adopt_ranks(ranks_of_entries(entries, *names, "unwanted")[0], *names, has_values=True)
        ranks = cells_as_ranks(np.where(absent, 0.0, cells), *names)
        ranks[held] = KNOWN
        return adopt_ranks(ranks, *names, has_values=True)

    @classmethod
    def pliable(cls, known: Sequence[Iterable[int | str]], messages: int | Sequence[str]) -> Problem:
        """Plain pliable coding: any new message will do.

        Args:
            known: For each receiver, the names or positions from 0 of what it holds.
            messages: Their number, or their names.

        Example:
            >>> ppicod.Problem.pliable([[0], [1]], messages=2).ranks.tolist()
            [[inf, 1.0], [1.0, inf]]
        """
        return cls._from_sets(known, messages, None)

    @classmethod
    def index_coding(
        cls, known: Sequence[Iterable[int | str]], wants: Sequence[int | str], messages: int | Sequence[str]
    ) -> Problem:
        """Classic index coding: receiver i has `known[i]` and takes only `wants[i]`.

        Args:
            known: For each receiver, the names or positions from 0 of what it holds.
            wants: The message of each receiver.
            messages: Their number, or their names.

        Example:
            >>> ppicod.minrank(ppicod.Problem.index_coding([[1], [0]], wants=[0, 1], messages=2))
            1
        """
        if len(wants) != len(known):
            raise InputError(f"There are {len(known)} receivers but {len(wants)} wants; give one each.")
        return cls._from_sets(known, messages, wants)

    @classmethod
    def _from_sets(
        cls, known: Sequence[Iterable[int | str]], messages: int | Sequence[str], wants: Sequence[int | str] | None
    ) -> Problem:
        listed = list(messages) if isinstance(messages, Iterable) else None
        message_count = check_integer("messages", messages if listed is None else len(listed), 1)
        check_sparse_size(check_integer("The number of receivers", len(known), 1), message_count)
        names = name_all(None, len(known), "receiver"), name_all(listed, message_count, "message")
        roster = Roster(*names)
        held = [(i, roster.message(j)) for i, messages_held in enumerate(known) for j in messages_held]
        wanted = [(i, roster.message(j)) for i, j in enumerate(() if wants is None else wants)]
        cells, holdings = (Pairs(*np.array(pairs, np.int32).reshape(-1, 2).T) for pairs in (wanted, held))
        entries = Entries(cells, np.ones(len(wanted)), holdings)
        return adopt_ranks(ranks_of_entries(entries, *names, "last" if wants is None else "unwanted")[0], *names)

    @property
    def ranks(self) -> Array:
        """The read-only matrix: `inf` where the message is held, NaN where it is unwanted. A value v is the rank −v.

        Raises InputError for a sparse problem whose matrix would be too large.
        """
        return self._matrix.dense

    @property
    def known(self) -> Array:
        """The side information, as a Boolean matrix."""
        return np.isinf(self.ranks)

    @property
    def receivers(self) -> tuple[str, ...]:
        return self._roster.receivers

    @property
    def messages(self) -> tuple[str, ...]:
        return self._roster.messages

    def after(self, point: Point) -> Problem | None:
        """The problem of the next round, or None if nobody is left.

        Everyone holds all that it can decode from the point's code. Those with nothing left to want drop out, and the
        other ranks stay. A sparse problem leaves out who holds a message that nobody wants any more.

        With values, a receiver holds only what it takes or is required to have, and nobody drops out.

        Args:
            point: What was sent.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> point = ppicod.solve(swap).at(1)
            >>> swap.after(point) is None
            True
        """
        from ppicod._model.evaluation.rounds import ranks_after, values_after
        from ppicod._model.results.point import Point, check_scalar

        if not isinstance(point, Point) or point._roster.messages != (now := as_planned(self, point._roster)).messages:
            raise InputError("Expected a Point for a problem with these messages; pick one with front.at(length).")
        remedy = "plan the next night from the new logs, since who decodes it depends on what is still held"
        check_scalar(point, "The next round needs a code on whole files", remedy)
        if self._roster.has_values or point._roster.has_values:
            return adopt_ranks(values_after(now, point), now.receivers, now.messages, has_values=True)
        ranks, left, kept = ranks_after(now._matrix, now._roster, point.code)
        receivers, messages = [now.receivers[i] for i in left.tolist()], [now.messages[j] for j in kept.tolist()]
        return adopt_ranks(ranks, receivers, messages) if receivers else None

    def save(self, path: PathLike) -> None:
        """Write the problem as clean CSV.

        Args:
            path: The file to write.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> swap.save("swap.csv")
            >>> ppicod.read("swap.csv") == swap
            True
        """
        from ppicod._formats.write.clean import write_problem

        write_problem(self, path)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Problem)
            and (self.receivers, self.messages) == (other.receivers, other.messages)
            and self._roster.has_values == other._roster.has_values
            and same_ranks(self._matrix, other._matrix)
        )

    def __hash__(self) -> int:
        return hash((self.receivers, self.messages))

    def __repr__(self) -> str:
        kind = ", values" * self._roster.has_values
        return f"<Problem: {len(self.receivers)} receivers, {len(self.messages)} messages{kind}>"


def check_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}; use ppicod.Problem(matrix) or ppicod.read(path)."
        )
    return problem


def adopt_ranks(
    ranks: Array | RankMatrix,
    receivers: Sequence[str] = (),
    messages: Sequence[str] = (),
    has_values: bool = False,
) -> Problem:
    """The problem of ranks and names that are already in their final form, without copying them.

    The names are not checked again, which would take a twentieth of the time that reading a long table does.
    """
    matrix, problem = ranks if isinstance(ranks, RankMatrix) else DenseRanks(ranks), Problem.__new__(Problem)
    problem._take(
        matrix,
        tuple(receivers) or name_all(None, matrix.shape[0], "receiver"),
        tuple(messages) or name_all(None, matrix.shape[1], "message"),
        has_values,
    )
    return problem


def excluding(problem: Problem, excluded: Collection[str]) -> Problem:
    """The other ranks stay as they are."""
    kept = [j for j, name in enumerate(problem.messages) if name not in excluded]
    if not kept or not (matrix := problem._matrix.keep(np.array(kept))).wanted_counts.any():
        raise InputError("`exclude` leaves no message that anyone wants; exclude fewer.")
    smaller = Problem.__new__(Problem)
    smaller._roster = replace(problem._roster, messages=tuple(problem.messages[j] for j in kept), ranks=matrix)
    smaller._matrix, smaller._excluded = matrix, tuple(name for name in problem.messages if name in excluded)
    return smaller


def excluded_from(problem: Problem) -> tuple[str, ...]:
    return problem._excluded


def rank_matrix(problem: Problem) -> RankMatrix:
    return problem._matrix


def with_messages(problem: Problem, names: Sequence[str]) -> Problem:
    """With these too, which nobody holds or wants."""
    wider, matrix = Problem.__new__(Problem), problem._matrix.widened(len(names))
    wider._matrix, wider._excluded = matrix, problem._excluded
    wider._roster = replace(problem._roster, messages=(*problem.messages, *names), ranks=matrix)
    return wider


def as_planned(problem: Problem, plan: Roster) -> Problem:
    """With the required messages that a plan knew only from their sizes."""
    added = plan.messages[len(check_problem(problem).messages) :]
    is_extended = added and {name for name, _ in plan.required}.difference(problem.messages).issuperset(added)
    return with_messages(problem, added) if is_extended else problem
