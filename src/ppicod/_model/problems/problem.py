"""Who has which messages, and how each ranks the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ppicod._checks import check_integer
from ppicod._errors import InputError
from ppicod._model.problems.arrays import is_sparse, to_entries, to_matrix
from ppicod._model.problems.cells import fill_missing
from ppicod._model.problems.entries import Entries, Pairs, ranks_of_entries
from ppicod._model.problems.frames import as_frame, is_frame, split_frame
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.roster import Roster, name_all
from ppicod._model.problems.sparse_ranks import same_ranks
from ppicod._text import format_list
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

    def _take(self, matrix: RankMatrix, receivers: tuple[str, ...], messages: tuple[str, ...]) -> None:
        matrix.check(receivers, messages)
        self._matrix, self._roster = matrix, Roster(receivers, messages, ranks=matrix)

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
        """The read-only matrix: `inf` where the message is held, NaN where it is unwanted.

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

        Args:
            point: What was sent.

        Example:
            >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
            >>> point = ppicod.solve(swap).at(1)
            >>> swap.after(point) is None
            True
        """
        from ppicod._model.evaluation.rounds import ranks_after
        from ppicod._model.results.point import Point

        if not isinstance(point, Point) or point._roster.messages != self.messages:
            raise InputError("Expected a Point for a problem with these messages; pick one with front.at(length).")
        ranks, left, kept = ranks_after(self._matrix, self._roster, point.code)
        receivers, messages = [self.receivers[i] for i in left.tolist()], [self.messages[j] for j in kept.tolist()]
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
            and same_ranks(self._matrix, other._matrix)
        )

    def __hash__(self) -> int:
        return hash((self.receivers, self.messages))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.receivers)} receivers, {len(self.messages)} messages>"


def check_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}; use ppicod.Problem(matrix) or ppicod.read(path)."
        )
    return problem


def adopt_ranks(
    ranks: Array | RankMatrix, receivers: Iterable[object] | None = None, messages: Iterable[object] | None = None
) -> Problem:
    """The problem of ranks that are already in their final form, without copying them."""
    matrix, problem = ranks if isinstance(ranks, RankMatrix) else DenseRanks(ranks), Problem.__new__(Problem)
    problem._take(
        matrix, name_all(receivers, matrix.shape[0], "receiver"), name_all(messages, matrix.shape[1], "message")
    )
    return problem


def excluding(problem: Problem, excluded: Collection[str]) -> Problem:
    """The other ranks stay as they are."""
    kept = [j for j, name in enumerate(problem.messages) if name not in excluded]
    if not kept or not (matrix := problem._matrix.keep(np.array(kept))).wanted_counts.any():
        raise InputError("`exclude` leaves no message that anyone wants; exclude fewer.")
    smaller = Problem.__new__(Problem)
    smaller._roster = Roster(problem.receivers, tuple(problem.messages[j] for j in kept), ranks=matrix)
    smaller._matrix, smaller._excluded = matrix, tuple(name for name in problem.messages if name in excluded)
    return smaller


def excluded_from(problem: Problem) -> tuple[str, ...]:
    return problem._excluded


def rank_matrix(problem: Problem) -> RankMatrix:
    return problem._matrix


def first_choices(problem: Problem, demand: int) -> Array:
    """Each receiver's `demand` best messages, best first."""
    if problem._excluded and len(short := np.flatnonzero(problem._matrix.wanted_counts < demand)):
        names = format_list([f"'{problem.receivers[i]}'" for i in short.tolist()])
        left = "nothing to want" if demand == 1 else f"fewer than {demand} messages to want"
        raise InputError(
            f"`exclude` leaves {names} with {left}; let receivers go without, with `unserved`, or exclude fewer."
        )
    if demand > 1 and (wanted := problem._matrix.wanted_counts).min() < demand:
        raise InputError(
            f"`demand` is {demand}, but receiver '{problem.receivers[wanted.argmin()]}' wants only "
            f"{wanted.min()} of the messages; lower `demand` or remove that receiver."
        )
    return problem._matrix.best(demand)
