"""The memory of one job of the block search, and the calls of its kernel."""

import math
import threading

import numpy as np

from ppicod._jit.random import new_stream
from ppicod._machine import return_free_memory
from ppicod._solvers.engine.budget import UNLIMITED, Budget, log_between, log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.anneal import Parameters, State, anneal, load_blocks
from ppicod._solvers.search.blocks.codes import Blocks, is_affordable
from ppicod._solvers.search.blocks.coverage import MARGIN, RECEIVER, SCAN_LANES, Coverage
from ppicod._solvers.search.blocks.draft import Draft
from ppicod._solvers.search.blocks.holdings import Holdings, holdings_of
from ppicod._solvers.search.blocks.moves import MOVE_KINDS, PICK_LANES, SCAN, Picker
from ppicod._solvers.search.blocks.store import BLOCK, Store
from ppicod._solvers.tuning import BLOCKS
from ppicod._solvers.wishes.instance import Instances
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

MOVES_PER_ITERATION = 16  # That many take about as long as one move of the row search.
_NOISE = np.random.default_rng(0).gumbel(size=1 << 12).astype(np.float32)
_CALL_WORK = 60_000  # The Python around a call of the kernel.
_PACE = 0.5  # The work in a step of the kernel on a small problem. It doubles
_CACHED_SIZE = 9000  # with this many receivers and messages.
_MEAN_MEMBERS = 64  # Room in the best blocks for each block that there could be. Few codes have nearly that many.
_REPEATS = 6  # Room for each wish to be delivered this many times.
_MOST_WISHES = 16_000_000  # In all the annealers at once. Each wish takes some 40 bytes there.
_MANY_WISHES = 1_000_000  # Setting up such an annealer takes far longer than returning free memory first.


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


def draw_parameters(run: Run, shrinks: bool, rng: np.random.Generator) -> Parameters:
    """For one job. Where all rows cost the same, the budget leaves nothing to price."""
    if shrinks:  # Heat and rising penalties both keep a cover moving, so it has more of one and less of the other.
        heat = rng.random()
        temperature, growth = log_between(*BLOCKS.cover_temperature, heat), log_between(*BLOCKS.cover_growth, 1 - heat)
    else:
        temperature, growth = log_uniform(rng, *BLOCKS.temperature), log_uniform(rng, *BLOCKS.penalty_growth)
    return Parameters(
        field=run.goal.field,
        shrinks=shrinks,
        start_temperature=temperature,
        end_temperature=temperature * (1 if shrinks else BLOCKS.cooling),
        penalty_growth=growth,
        price_share=0.0 if run.cost_function.is_uniform else rng.uniform(*BLOCKS.price_share),
        shares=np.array(BLOCKS.cover_moves if shrinks else BLOCKS.moves, float),
    )


def room_for_annealers(run: Run) -> threading.Semaphore:
    """Whoever runs an annealer in a thread holds this meanwhile."""
    return threading.Semaphore(max(1, _MOST_WISHES // max(1, run.shared(WishLists).count)))


def run_holdings(run: Run) -> Holdings:
    return holdings_of(run.ranks, run.shared(WishLists).lists.held)


class Annealer:
    """One set of blocks, which each call takes further."""

    def __init__(
        self, run: Run, wishes: Wishes, start: Array, severity: float, rng: np.random.Generator,
        holdings: Holdings | None = None,
    ) -> None:  # fmt: skip
        """A receiver that is short pays this `severity` times a little more than its worst wish."""
        if len(wishes.regret) > _MANY_WISHES:
            run.shared(Instances).rest()  # A job on plain messages may have listed them again.
            return_free_memory()
        self._run, self._wishes, self._rng, sizes = run, wishes, rng, run.cost_function.sizes
        self._holdings = holdings or run.shared(run_holdings)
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
        load_blocks(wishes, self._holdings, self._state, start)
        self._charged = -(4 * _CALL_WORK + 20 * len(wishes.fallback) + 2 * len(wishes.regret) + 30 * len(sizes))

    @property
    def cost(self) -> int:
        return self._state.code.cost

    @property
    def regret(self) -> float:
        """With the penalties of those who are short."""
        return self._state.coverage.regret

    def _anneal(self, cost: int, parameters: Parameters, work: int, budget: Budget, enough: int = 0) -> Array | None:
        """The best blocks that serve everyone, after a greedy fit and this much work."""
        state = self._state
        state.spent[parameters.shares == 0], moves = np.inf, min(budget.moves, 1 << 50) * MOVES_PER_ITERATION
        state.draft.breaks_ties = parameters.shrinks
        work = math.floor(work / self._pace) if moves > 0 else min(0, work)
        anneal(self._wishes, self._holdings, state, parameters, cost, enough, work, moves, self._run.stop)
        done = state.coverage.work
        budget.spend(int(self._pace * (done - self._charged + _CALL_WORK)), -(-state.moves // MOVES_PER_ITERATION))
        self._charged = done
        return None if state.best_length < 0 else state.best[: state.best_length].copy()

    def improve(self, cost: int, parameters: Parameters, work: int, budget: Budget) -> Blocks | None:
        """For `sum`: the best within this cost."""
        written, state, unit = self._anneal(cost, parameters, work, budget), self._state, self._wishes.unit
        if written is None or not is_affordable(self._run, written):
            return None
        receivers = state.coverage.receivers
        worst = float(receivers["threshold"].max(where=receivers["short_place"] < 0, initial=0))
        return Blocks(state.best_cost, self._run.receivers.floor + state.best_regret * unit, worst * unit, written)

    def cover(self, limit: float, budget: Budget, costs: tuple[int, int] = (0, UNLIMITED)) -> Blocks | None:
        """The cheapest blocks that give everyone enough of the wishes, which are within this limit on the rank.

        Of the `costs`, the first is cheap enough, and the second is the most.
        """
        parameters = draw_parameters(self._run, True, self._rng)
        if (written := self._anneal(costs[1], parameters, max(0, budget.work), budget, costs[0])) is None:
            return None
        return Blocks(self._state.best_cost, limit, 0.0 if limit == self._run.archive.ideal else math.inf, written)
