"""Simulated annealing of a set of blocks within a budget."""

import math

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import stopped, to_int64
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._solvers.search.blocks.coverage import Coverage, count_changes, refresh
from ppicod._solvers.search.blocks.draft import Draft, close_draft, count_members, draft_cost, enlist, grow, open_draft
from ppicod._solvers.search.blocks.holdings import Holdings, learn
from ppicod._solvers.search.blocks.moves import (
    ADMIT,
    CYCLE,
    EXCHANGE,
    EXTEND,
    GAINS,
    MOVE_KINDS,
    REBUILD,
    WORTHS,
    Picker,
    best_message,
    host_for,
    log_uniform_count,
    make_room,
    most_members,
    needy_wish,
    random_block,
    shed,
    take_cycle,
    take_over,
    weak_block,
    weakest_block,
)
from ppicod._solvers.search.blocks.store import Store, finish_move, lift, members_of, place, write_blocks
from ppicod._solvers.wishes.wishes import Wishes
from ppicod._types import Array

_MEMORY = 64  # Moves over which the spread and the price are averaged.
_GREEDY_SLACK = 0.01  # A greedy step takes anything this near the best, so that many steps share one pass.
_SLACK = 0.1  # The most of that in a move, where it is noise.
_NOISE = 0.3  # In the growth of a block, relative to the temperature.
_DRAWS = 6  # Of the wishes of a needy receiver, the most sought after starts a new block.
_TENURE = 3  # In a cover, a receiver that was admitted stays for up to this many admissions, or two would take turns.
_SHALLOW = 0.6  # The share of rebuilt blocks that lose just one member, which is by far the cheapest.
_FEW_SHORT, _SHORT_PER_BLOCK = 3, 0.01  # Leaving so many out for a while smooths the way between good codes,
_TOLERANT = 0.85  # but less and less, and not after this share of the annealing.
_PENALTY_STEP = 0.1
_MOST_GROWTH = 0.25  # Of a penalty in one move. Faster, it would outrun the moves that can answer it.
_COVER_STEP = 0.1  # Where the penalties are all that counts, they rise by this, which is less than the least.
_MOST_SEVERITY, _MOST_PENALTY = 1e5, 1e10  # Larger penalties would leave rounding errors in the sums.
_LEAST_GAIN = 1e-4


class Parameters(Struct):
    field: int
    rows: int = 1  # Of a block that is added greedily.
    shrinks: bool  # Whether to lower the budget whenever everyone is served.
    start_temperature: float  # Relative to the spread, as is the next.
    end_temperature: float
    penalty_growth: float
    price_share: float
    shares: Array  # Of the work, for each kind of move.


class State(Struct):
    coverage: Coverage
    draft: Draft
    code: Store
    picker: Picker
    best: Array
    spent: Array  # The work on each kind of move, over its share.
    spread: float = 0.0  # Of what a block is worth: the size of a typical part times the root of their number.
    samples: int = 0  # Of that.
    price: float = 0.0  # What a unit of cost is worth at the margin.
    owed: float = 0.0  # Growth of the penalties that has not made a whole step yet,
    drift: float = 0.0  # and the same for their severity.
    best_regret: float = 0.0
    best_cost: int = 0
    best_length: int = 0  # In `best`, or -1 if nothing has served everyone.
    moves: int = 0


@inlined
def _energy(state: State, price: float) -> float:
    return float(state.coverage.regret + price * state.code.cost)


@inlined
def _calm_regret(coverage: Coverage, parameters: Parameters) -> float:
    """What the temperature follows. If it followed rising penalties, the ranks would be lost in its noise."""
    return coverage.regret if parameters.shrinks else coverage.regret - coverage.surcharge


@helper
def _complete(
    wishes: Wishes, holdings: Holdings, state: State, field: int, barred: int, price: float, largest_cost: int,
    noise: float, limit: float,
) -> bool:  # fmt: skip
    """Grow the draft and place it, unless the energy would then be above the limit. Returns whether it was not.

    With a `field` of 0 it is placed as it is.
    """
    coverage, draft = state.coverage, state.draft
    is_open, is_good = field > 0 and draft.size > 0, True
    if is_open:
        open_draft(wishes, holdings, coverage, draft)
        most = most_members(draft.rows, field)
        grow(wishes, holdings, coverage, draft, most, barred, price, largest_cost, noise, state.picker.stream)
        is_good = _energy(state, price) + price * draft_cost(draft) - draft.value <= limit
    if is_good:
        place(wishes, holdings, coverage, draft, state.code)
    close_draft(holdings, coverage, draft, is_open)
    draft.rows = 0
    return is_good


@inlined
def _seed(draft: Draft, j: int) -> None:
    if j >= 0:
        enlist(draft, j)
        draft.rows = max(1, min(draft.rows, draft.size))


@helper
def _trim(wishes: Wishes, state: State, budget: int, slack: float, is_final: bool) -> None:
    """Lift the weakest blocks until the cost is within the budget."""
    while state.code.cost > budget:
        b = weakest_block(wishes, state.coverage, state.code, state.picker, slack)
        if b < 0:
            return
        price = -state.coverage.worth[b] * state.code.factor[b]
        state.price += (price - state.price) / (1 if is_final else _MEMORY)
        lift(wishes, state.coverage, state.code, b)
        if is_final:
            finish_move(wishes, state.coverage, state.code, True)


@helper
def _add_greedy_block(
    wishes: Wishes, holdings: Holdings, state: State, parameters: Parameters, room: int, stop: Array
) -> bool:
    """Take the best plain message for each row of the block, and grow them together. Returns whether there was any."""
    coverage, code, draft, count, price = state.coverage, state.code, state.draft, 0, 0.0
    is_sum, end = parameters.rows == 1, code.cost + room
    while count < parameters.rows and not stopped(stop):
        j = best_message(wishes, coverage, state.picker, end - code.cost, _GREEDY_SLACK)
        if j < 0 or coverage.gain[j] < _LEAST_GAIN or code.cost > end:
            break
        _seed(draft, j)
        price = coverage.gain[j] * state.picker.inverse_size[j]
        _complete(wishes, holdings, state, parameters.field * is_sum, -1, price, room, 0.0, np.inf)
        count += code.change_count
        finish_move(wishes, coverage, code, True)
        if is_sum:
            if count and holdings.learns:
                learn(holdings, members_of(code, code.live[code.live_count - 1]))
            return count > 0
    for _ in range(count):
        take_over(wishes, coverage, draft, code, code.live[code.live_count - 1])
    _complete(wishes, holdings, state, parameters.field, -1, price, room, 0.0, np.inf)
    finish_move(wishes, coverage, code, not code.is_full)
    return count > 0


@helper
def _fill(
    wishes: Wishes, holdings: Holdings, state: State, parameters: Parameters, budget: int, overshoots: bool, stop: Array
) -> None:
    """Add blocks greedily while they fit; or, to shrink, until everyone is served."""
    coverage, code = state.coverage, state.code
    while (coverage.short_count or not parameters.shrinks) and code.cost < budget + (not overshoots):
        cost, regret, room = code.cost, coverage.regret, 1 << 61 if overshoots else budget - code.cost
        if not _add_greedy_block(wishes, holdings, state, parameters, room, stop) or coverage.regret >= regret:
            return
        state.price = (regret - coverage.regret) / max(code.cost - cost, 0.5)


@helper
def _propose(wishes: Wishes, holdings: Holdings, state: State, parameters: Parameters, kind: int, budget: int) -> int:
    """Lift blocks and start the draft. Returns a message that it has just lost, or -1."""
    coverage, draft, code, stream = state.coverage, state.draft, state.code, state.picker.stream
    if kind == REBUILD:
        take_over(wishes, coverage, draft, code, random_block(code, stream))
        rows, count = draft.rows, 1 if random_share(stream) < _SHALLOW else log_uniform_count(stream, draft.size)
        lost = shed(draft, count * (draft.size > 1), stream)
        for _ in range(rows - draft.size):  # A block has a member for each row, at least.
            j = needy_wish(wishes, coverage, stream, _DRAWS)[1]
            draft.rows += j >= 0
            _seed(draft, j)
        return lost
    if kind == ADMIT:
        i, j = needy_wish(wishes, coverage, stream, 1)
        if j >= 0:
            take_over(wishes, coverage, draft, code, host_for(wishes, holdings, coverage, code, i, j, stream))
            coverage.admissions += 1
            if parameters.shrinks:
                coverage.receivers[i].tabu_until = coverage.admissions + random_below(stream, _TENURE + 1)
            make_room(holdings, draft, i, stream)
            _seed(draft, j)
            shed(draft, max(0, draft.size - most_members(draft.rows, parameters.field)), stream)
    elif kind == CYCLE:
        take_cycle(wishes, holdings, coverage, draft, code, stream)
    else:
        lost = -1
        if kind == EXCHANGE:
            b = weak_block(wishes, coverage, code, stream)
            lost = to_int64(code.heap[code.blocks[b].start])
            lift(wishes, coverage, code, b)
        if random_below(stream, 2):
            count_changes(wishes, coverage)
            j = needy_wish(wishes, coverage, stream, _DRAWS)[1]
        else:
            # Sending again what was just lifted would change nothing.
            inverse, state.picker.inverse_size[lost] = state.picker.inverse_size[lost], np.nan
            j = best_message(wishes, coverage, state.picker, budget, _SLACK * random_share(stream))
            state.picker.inverse_size[lost] = inverse
        _seed(draft, j)
    return -1


@helper
def _raise_penalties(wishes: Wishes, state: State, owed: float, factor: float, extra: float) -> None:
    """For each step that is owed, multiply and add to the penalty of someone who is short."""
    coverage = state.coverage
    state.owed += owed
    while state.owed >= 1 and coverage.short_count:
        i = to_int64(coverage.short[random_below(state.picker.stream, coverage.short_count)])
        coverage.receivers[i].penalty = min(coverage.receivers[i].penalty * factor + extra, _MOST_PENALTY)
        refresh(wishes, coverage, i)
        state.owed -= 1


@helper
def _press(wishes: Wishes, state: State, growth: float, share: float) -> None:
    """Press for everyone to be served by the end, when this share of the annealing has passed.

    Low penalties smooth the way between good codes, so they are all raised only while too many are short.
    """
    coverage, short = state.coverage, state.coverage.short_count
    tolerated = (_FEW_SHORT + _SHORT_PER_BLOCK * state.code.live_count) * max(0.0, 1 - share / _TOLERANT)
    _raise_penalties(wishes, state, growth / _PENALTY_STEP * min(short, max(1.0, tolerated)), 1 + _PENALTY_STEP, 0.0)
    state.drift += growth * ((short > tolerated) - (short <= tolerated / 4))
    if abs(state.drift) >= _PENALTY_STEP:
        coverage.severity, state.drift = min(max(1.0, coverage.severity * math.exp(state.drift)), _MOST_SEVERITY), 0.0
        for i in coverage.short[:short]:
            refresh(wishes, coverage, i)


@helper
def _move(
    wishes: Wishes, holdings: Holdings, state: State, parameters: Parameters, budget: int, temperature: float
) -> None:
    coverage, code, stream = state.coverage, state.code, state.picker.stream
    kind, has_room = EXTEND, (budget - code.cost) * code.live_count >= code.cost
    if not has_room or (code.live_count and random_below(stream, 2)):
        for other in range(MOVE_KINDS):
            kind = other if state.spent[other] < state.spent[kind] else kind
    if has_room:  # The price must be too high, or another block would have been worth it.
        state.price *= 1 - 4 / _MEMORY
    began, regret, changes, price = (
        coverage.work,
        _calm_regret(coverage, parameters),
        coverage.changes,
        parameters.price_share * state.price,
    )
    limit = _energy(state, price) - temperature * math.log(random_share(stream))
    state.picker.scans[GAINS].level = state.picker.scans[WORTHS].level = np.inf
    noise, barred = _NOISE * temperature, _propose(wishes, holdings, state, parameters, kind, budget)
    if code.change_count == 1 and coverage.changes > changes:
        state.samples = min(state.samples + 1, _MEMORY)
        state.spread += (
            (_calm_regret(coverage, parameters) - regret) / math.sqrt(coverage.changes - changes) - state.spread
        ) / state.samples
    # Where other blocks must give way, their worth is not known yet.
    overflows = code.cost + draft_cost(state.draft) > budget
    bound = np.inf if overflows else limit
    is_kept = _complete(wishes, holdings, state, parameters.field, barred, price, budget, noise, bound)
    if is_kept:
        _trim(wishes, state, budget, _SLACK * random_share(stream), False)
    is_kept &= code.cost <= budget and _energy(state, price) <= limit and not code.is_full
    finish_move(wishes, coverage, code, is_kept)
    coverage.work += 250
    state.spent[kind] += (coverage.work - began) / parameters.shares[kind]
    state.moves += 1


@helper
def _drop_needless(wishes: Wishes, state: State) -> None:
    """Drop the blocks without which everyone is still served."""
    coverage, code = state.coverage, state.code
    while code.live_count:
        state.picker.scans[WORTHS].level = 0.0
        b = weakest_block(wishes, coverage, code, state.picker, 0.0)
        if coverage.worth[b] > _LEAST_GAIN:
            return
        lift(wishes, coverage, code, b)
        finish_move(wishes, coverage, code, coverage.short_count == 0)
        if code.blocks[b].place >= 0:
            return


@kernel
def load_blocks(wishes: Wishes, holdings: Holdings, state: State, written: Array) -> None:
    """Start from these blocks, which are as `write_blocks` leaves them."""
    coverage, draft, end = state.coverage, state.draft, 0
    while end < len(written):
        rows, size = ~written[end], ~written[end + 1]
        for j in written[end + 2 : end + 2 + size]:
            enlist(draft, j)
        draft.rows, end = rows, end + 2 + size
        if size > rows:
            count_members(holdings, coverage, draft, draft.members[:size], 1)
        place(wishes, holdings, coverage, draft, state.code)
        close_draft(holdings, coverage, draft, size > rows)
        finish_move(wishes, coverage, state.code, True)
    draft.rows = 0
    for i in range(len(coverage.receivers)):  # Until now, no delivery made anyone choose.
        refresh(wishes, coverage, i)


@kernel
def anneal(
    wishes: Wishes,
    holdings: Holdings,
    state: State,
    parameters: Parameters,
    budget: int,
    enough: int,
    work: int,
    moves: int,
    stop: Array,
) -> None:
    """Fit the blocks to the budget greedily, and improve them until the work or the moves are used up.

    The best that served everyone is left in `best`. To shrink, the budget is only where to start, and a cost of
    `enough` ends it. With negative work, the last greedy block may go beyond the budget.
    """
    coverage, code = state.coverage, state.code
    picker = state.picker
    picker.scans[GAINS].level = picker.scans[WORTHS].level = np.inf
    _trim(wishes, state, budget, _GREEDY_SLACK, True)
    _fill(wishes, holdings, state, parameters, budget, work < 0, stop)
    state.best_regret, state.best_length, state.moves = np.inf, -1, 0
    began = written_at = coverage.work
    cooling, earlier = parameters.end_temperature / parameters.start_temperature, 0.0
    while True:
        share = max((coverage.work - began) / max(work, 1) if work > 0 else 1.0, state.moves / max(moves, 1))
        is_last = share >= 1 or stopped(stop)
        # Writing a long code takes many moves' time, so a run of improvements is written only now and then.
        is_due = (
            is_last
            or parameters.shrinks
            or state.best_length < 0
            or coverage.work - written_at > 16 * code.member_count
        )
        if coverage.short_count == 0 and is_due and (parameters.shrinks or coverage.regret < state.best_regret):
            if parameters.shrinks:
                _drop_needless(wishes, state)
            length = write_blocks(code, state.best)
            coverage.work += 2 * length
            state.best_regret, state.best_cost, state.best_length = coverage.regret, code.cost, length
            written_at = coverage.work
            if parameters.shrinks and not is_last:
                budget, picker.scans[WORTHS].level = code.cost - 1, np.inf
                if budget < enough:
                    return
                _trim(wishes, state, budget, 0.0, True)
        if is_last:
            count_changes(wishes, coverage)
            return
        if parameters.shrinks:  # Those who are hard to serve come to count for more.
            owed = parameters.penalty_growth * min(coverage.short_count, _FEW_SHORT) / (code.live_count + 1)
            _raise_penalties(wishes, state, owed, 1.0, _COVER_STEP)
        else:
            _press(wishes, state, min(_MOST_GROWTH, parameters.penalty_growth * (share - earlier)), share)
        earlier = share
        _move(wishes, holdings, state, parameters, budget, state.spread * parameters.start_temperature * cooling**share)
