"""The part of a problem that the search looks at: all of it, unless it is very large."""

import threading
from collections.abc import Callable, Iterable

import numpy as np

from ppicod._algebra.echelon import pack
from ppicod._model.codes.code import Code, code_block, code_on
from ppicod._model.problems.ranks import best_first
from ppicod._slices import row_slices
from ppicod._solvers.engine.payments import payments
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.rows.annealer import Annealer
from ppicod._solvers.search.rows.gains import SearchInstance
from ppicod._solvers.search.rows.tableau import LANES
from ppicod._solvers.wishes.appeal import most_appealing
from ppicod._types import Array

MOST_CELLS = 13_000_000  # Beyond this, the receivers are sampled.
_SAMPLE_CELLS = 4_000_000
_MERGED_CELLS = 1 << 20  # A larger problem is searched for equal receivers only while they keep turning up.
_LEAST_RECEIVERS = 256
MOST_USEFUL = 1024
_SPARE_WISHES = 4  # Beyond its places, of those that show a receiver's typical regret.
_CEILING = 1e24  # Regrets are single precision, and their sums must stay finite.


def searched_messages(run: Run) -> Array:
    """Everyone's first choices, and the other messages that help most. The rest are never sent."""
    if run.message_count <= MOST_USEFUL:
        return np.arange(run.message_count)
    return most_appealing(run, max(MOST_USEFUL, len(run.favourites) + MOST_USEFUL // 8), run.favourites)


def sample_size(messages: Array) -> int:
    return max(_LEAST_RECEIVERS, _SAMPLE_CELLS // len(messages))


def _receivers(run: Run, messages: Array, hard: Array, rng: np.random.Generator) -> tuple[Array, Array, bool]:
    """Those that the search sees, how many like itself each stands for, and whether they are only a sample."""
    count, size = run.receiver_count, sample_size(messages)
    if kinds := run.receivers.kinds(max(_LEAST_RECEIVERS, _MERGED_CELLS // run.message_count)):
        return *kinds, False
    if count <= max(size, MOST_CELLS // len(messages)):
        return np.arange(count), np.ones(count), False
    drawn = np.setdiff1d(rng.choice(count, max(size - len(hard), size // 2), replace=False), hard)
    return np.append(drawn, hard), np.append(np.full(len(drawn), count / len(drawn)), np.ones(len(hard))), True


class Subproblem:
    """Some receivers and messages, with their regrets arranged for the kernels; unfinished if the run stops."""

    def __init__(self, run: Run, messages: Array, hard: Array, rng: np.random.Generator, in_job: bool = False) -> None:
        """`hard` receivers, which earlier codes failed, join the sample if there has to be one."""
        each: Callable[..., Iterable[None]] = map if in_job else run.map  # A job must not wait for the other threads.
        self.messages, self._run, table = messages, run, run.receivers
        receivers, copies, self.is_sample = _receivers(run, messages, hard, rng)
        self.width, places = -(-len(messages) // LANES) * LANES, table.places[receivers]
        shape = len(receivers), len(messages)
        order, self._ranks = np.zeros(shape, np.uint16), np.zeros(shape)
        lacked = np.zeros((len(receivers), self.width // 64), np.int64)

        def arrange(rows: slice) -> None:
            if not run.stopped:
                block, fallback = run.ranks.block(receivers[rows], messages), table.fallback[receivers[rows], None]
                lacked[rows], block = pack(block != np.inf), np.where(block <= fallback, block, np.inf)
                order[rows] = best_first(block, len(messages))
                self._ranks[rows] = np.take_along_axis(block, order[rows], axis=1)

        list(each(arrange, row_slices(*shape, 1 << 18)))
        self.first_choices = table.last_ranks[receivers, None] if run.goal.sums else run.archive.ideal
        gaps = table.regrets(self._ranks[:, : places.max() + _SPARE_WISHES], receivers) * copies[:, None]
        gaps = gaps[np.isfinite(gaps) & (gaps > 0)]
        self.unit, regret = float(np.median(gaps)) if len(gaps) else 1.0, np.zeros(shape, np.float32)

        def scale(rows: slice) -> None:
            if not run.stopped:
                unscaled = table.regrets(self._ranks[rows], receivers[rows])
                regret[rows] = np.minimum(unscaled * (copies[rows, None] / self.unit), _CEILING)

        list(each(scale, row_slices(*shape, 1 << 18)))
        wanted, empty = np.isfinite(self._ranks).sum(axis=1), table.empty[receivers] * copies / self.unit
        empty = np.where(empty < np.inf, np.minimum(empty, _CEILING), np.inf).astype(np.float32)
        worst = np.minimum(regret[np.arange(len(regret)), wanted - 1], empty)
        penalty = np.minimum(worst + np.median(worst) / 2 + 1, empty).astype(np.float32)
        self.instance = SearchInstance(
            order=order, sorted_regret=regret, wanted=wanted, lacked=lacked, places=places, base_penalty=penalty,
            fallback=empty,
        )  # fmt: skip
        filled, first = np.minimum(wanted, places), regret[:, : places.max()]
        taken = first.sum(axis=1, dtype=float, where=np.arange(first.shape[1]) < filled[:, None])
        self.least = float(payments(taken, places - filled, empty).sum())
        self._local = threading.local()
        self.typical_lack, self.most_lack = np.quantile(run.lacked_favourites, [0.5, 1])

    def annealer(self) -> Annealer:
        """That of the calling thread."""
        if not hasattr(self._local, "annealer"):
            self._local.annealer = Annealer(self.instance, self._run.stop)
        annealer: Annealer = self._local.annealer
        return annealer

    def total(self, satisfaction: float) -> float:
        """A `sum` satisfaction in the units of the search instance."""
        return self.least + (satisfaction - self._run.archive.ideal) / self.unit

    def cover_instance(self, limit: float | Array) -> SearchInstance:
        """The problem of giving everyone messages of a rank within `limit`, never mind which.

        It ignores those who may go without, if they want too few for that or there is no limit.
        """
        wanted = self.instance.wanted
        counts = wanted if np.all(limit == np.inf) else np.minimum(wanted, (self._ranks <= limit).sum(axis=1))
        is_ignored = ((wanted < self.instance.places) | np.all(limit == np.inf)) & (self.instance.fallback < np.inf)
        return SearchInstance(
            order=self.instance.order,
            lacked=self.instance.lacked,
            sorted_regret=np.zeros(self._ranks.shape, np.float32),
            wanted=counts,
            places=self.instance.places,
            base_penalty=(~is_ignored).astype(np.float32),
            fallback=np.where(is_ignored, 0, np.inf).astype(np.float32),
        )

    def rows(self, code: Code) -> Array:
        """The pattern of a code on these messages."""
        columns, block = code_block(code)
        inside = np.isin(columns, self.messages)
        rows = np.zeros((code.length, self.width), np.uint8)
        rows[:, np.searchsorted(self.messages, columns[inside])] = block[:, inside] != 0
        return rows

    def code(self, rows: Array, field: int) -> Code:
        block = rows[rows.any(axis=1), : len(self.messages)]
        return code_on(self.messages, block, self._run.message_count, field)
