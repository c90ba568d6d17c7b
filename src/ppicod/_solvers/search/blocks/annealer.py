"""The memory of one job of the block search, and the calls of its kernel."""

import math

import numpy as np

from ppicod._jit.random import new_stream
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.search.blocks.anneal import Parameters, State, anneal, load_blocks
from ppicod._solvers.search.blocks.coverage import MARGIN, RECEIVER, SCAN_LANES, Coverage
from ppicod._solvers.search.blocks.draft import Draft
from ppicod._solvers.search.blocks.holdings import Holdings
from ppicod._solvers.search.blocks.moves import MOVE_KINDS, PICK_LANES, SCAN, Picker
from ppicod._solvers.search.blocks.store import BLOCK, Store
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

MOVES_PER_ITERATION = 16  # That many take about as long as one move of the row search.
_NOISE = np.random.default_rng(0).gumbel(size=1 << 12).astype(np.float32)
_CALL_WORK = 60_000  # The Python around a call of the kernel.
_PACE = 0.5  # The work in a step of the kernel on a small problem. It doubles
_CACHED_SIZE = 9000  # with this many receivers and messages.
_MEAN_MEMBERS = 64  # Room in the best blocks for each block that there could be. Few codes have nearly that many.
_REPEATS = 6  # Room for each wish to be delivered this many times.


def pace(receiver_count: int, message_count: int) -> float:
    """The work in a step of the kernel, which rises as the problem outgrows the processor's cache."""
    return _PACE * (1 + min(1.5, (receiver_count + message_count) / _CACHED_SIZE))


def _padded(size: int, lanes: int) -> int:
    return -(-size // lanes) * lanes


def _new_coverage(wishes: Wishes, severity: float, message_room: int, block_room: int) -> Coverage:
    count, ends = len(wishes.fallback), wishes.starts[1:]
    receivers, worst = np.zeros(count, RECEIVER), wishes.regret[ends - 1] if len(wishes.regret) else 0
    # The margin must survive rounding, or a large regret would not be worth paying.
    receivers["penalty"] = np.where(wishes.fallback < np.inf, wishes.fallback, worst * (1 + 2**-10) + MARGIN)
    receivers[["short_place", "last_wish", "spare_wish"]] = -1
    places = receivers["place_count"] = np.minimum(wishes.places, np.diff(wishes.starts))
    receivers["first_place"] = places.cumsum() - places
    return Coverage(
        severity=severity,
        givers=np.zeros(len(wishes.regret) + SCAN_LANES, np.uint16),
        giver=np.zeros(len(wishes.regret), np.int32),
        receivers=receivers,
        taken=np.full((places.sum(), 2), -1, np.int32),
        wanting=np.zeros(-(-count // 64), np.int64),
        short=np.empty(count, np.int32),
        stale=np.empty(count + 1, np.int32),
        gain=np.zeros(message_room),
        worth=np.zeros(block_room),
    )


def _new_draft(sizes: Array, count: int) -> Draft:
    return Draft(
        sizes=sizes,
        members=np.empty(len(sizes) + 1, np.int32),
        is_member=np.zeros(len(sizes), np.uint8),
        counts=np.zeros(_padded(count, 64), np.uint16),
        active=np.empty(count + 1, np.int32),
        lackers=np.empty(count + 1, np.int32),
        holders=np.zeros(-(-count // 64), np.int64),
        candidates=np.empty(len(sizes) + 2, np.int32),
        gain=np.zeros(len(sizes), np.float32),
        kept=np.zeros(_padded(len(sizes), 64), np.float32),
        queue=np.empty(4 * count + 1, np.int32),
        amounts=np.empty(4 * count + 1, np.float32),
        noise=_NOISE,
    )


def _new_store(message_count: int, block_room: int, heap_room: int) -> Store:
    blocks = np.zeros(block_room, BLOCK)
    blocks["place"] = -1
    live, free, changes = np.empty((3, block_room), np.int32)
    home, factor = np.zeros(message_count, np.int32), np.full(block_room, np.nan)
    return Store(
        blocks=blocks,
        heap=np.empty(heap_room, np.int32),
        live=live,
        free=free,
        changes=changes,
        factor=factor,
        home=home,
    )


class Annealer:
    """One set of blocks, which each call takes further."""

    def __init__(
        self, wishes: Wishes, holdings: Holdings, sizes: Array, start: Array, severity: float,
        rng: np.random.Generator, stop: Array,
    ) -> None:  # fmt: skip
        """A receiver that is short pays this `severity` times a little more than its worst wish."""
        self._wishes, self._holdings, self._stop = wishes, holdings, stop
        self._pace = pace(len(wishes.fallback), len(sizes))
        message_room = _padded(len(sizes) + 1, PICK_LANES)
        block_room = _padded(2 * len(sizes) + len(start) // 3 + 2, PICK_LANES)
        heap_room = min(2**31 - 1, _REPEATS * (len(wishes.regret) + len(start) + 4 * block_room))
        inverse = np.full(message_room, np.nan)
        inverse[: len(sizes)] = 1 / np.maximum(sizes, 0.5)
        self._state = State(
            coverage=_new_coverage(wishes, severity, message_room, block_room),
            draft=_new_draft(sizes, len(wishes.fallback)),
            code=_new_store(len(sizes), block_room, heap_room),
            picker=Picker(
                inverse_size=inverse, scans=np.zeros(2, SCAN), lanes=np.empty(PICK_LANES), stream=new_stream(rng)
            ),
            best=np.empty(min(heap_room, _MEAN_MEMBERS * block_room), np.int32),
            spent=rng.random(MOVE_KINDS) * _CALL_WORK,
        )
        load_blocks(wishes, holdings, self._state, start)
        self._charged = -(4 * _CALL_WORK + 20 * len(wishes.fallback) + 2 * len(wishes.regret) + 30 * len(sizes))

    @property
    def cost(self) -> int:
        return self._state.code.cost

    @property
    def regret(self) -> float:
        """With the penalties of those who are short."""
        return self._state.coverage.regret

    @property
    def highest_threshold(self) -> float:
        """That anyone pays who is served."""
        receivers = self._state.coverage.receivers
        return float(receivers["threshold"].max(where=receivers["short_place"] < 0, initial=0))

    def anneal(
        self, cost: int, parameters: Parameters, work: int, budget: Budget, enough: int = 0
    ) -> tuple[int, float, Array] | None:
        """The cost, regret and blocks of the best that serves everyone, after a greedy fit and this much work."""
        state = self._state
        state.spent[parameters.shares == 0], moves = np.inf, min(budget.moves, 1 << 50)
        state.draft.breaks_ties = parameters.shrinks
        work = math.floor(work / self._pace) if moves > 0 else min(0, work)
        anneal(
            self._wishes, self._holdings, state, parameters, cost, enough, work, moves * MOVES_PER_ITERATION, self._stop
        )
        done = state.coverage.work
        budget.spend(int(self._pace * (done - self._charged + _CALL_WORK)), -(-state.moves // MOVES_PER_ITERATION))
        self._charged = done
        if (length := state.best_length) < 0:
            return None
        return state.best_cost, state.best_regret, state.best[:length].copy()
