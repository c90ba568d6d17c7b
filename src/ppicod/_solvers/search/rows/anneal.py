"""Simulated annealing whose move drops a row and refills it by a short tabu search."""

from typing import NamedTuple

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import stopped, to_int64
from ppicod._jit.random import random_below, random_share
from ppicod._jit.structs import Struct
from ppicod._solvers.search.rows.fitting import System, fit_row
from ppicod._solvers.search.rows.gains import (
    GainTable,
    SearchInstance,
    change_candidate,
    delivered,
    list_wishes,
    score_flips,
    weigh_targets,
)
from ppicod._solvers.search.rows.tableau import Tableau, replace_row
from ppicod._types import Array

_SPREAD_MEMORY = 32  # Moves over which the spread of a row's gain is averaged.
_RESTART_RATE = 0.65  # The share of moves that build the row anew from one message,
_LIGHT = 5  # if it has at most this many. A fresh start seldom leads to a heavier row that is as good.
_PERTURBATION_RATE = 0.35  # The share that start with a random change,
_LONGEST_PERTURBED = 16  # unless the row is heavier than this.
_MIXING_RATE = 0.2  # The share that first add the row to another.
_PENALTY_DECAY = 0.99  # In each move, for a receiver that is served.
_LONGEST_SEARCH = 300  # Work for each receiver, after which even a patient tabu search ends.
_TENURE = 2  # A flip stands for this many steps, and up to as many again.


class AnnealingParameters(NamedTuple):
    """Temperatures are relative to the typical spread of a row's gain."""

    start_temperature: float
    end_temperature: float
    patience: int  # Tabu steps without a better candidate before the move ends.
    penalty_growth: float  # Of an unserved receiver, each move.
    sparsity_penalty: float  # For each message in a row, in units of the temperature. Sparse rows combine better.
    fitting_rate: float  # The share of moves that start by solving linear equations, which suits dense codes.


class Tariff(Struct):
    """What rows cost to send. Without sizes, `size` is empty and only the number of rows counts."""

    size: Array  # Of each message.
    budget: float  # For all the rows of the window,
    price: float  # and the cost of a byte within it.


class AnnealingState(Struct):
    rows: Array  # The rows in the window, a byte a message.
    best: Array
    uses: Array  # In how many rows, frozen ones included, each message is.
    candidate: Array
    replacement: Array  # The best candidate of this move.
    members: Array  # Room for a list of messages.
    tabu: Array
    noise: Array  # Gumbel variates: the best noisy score is a sample from the Boltzmann distribution.
    stream: Array
    system: System
    tariff: Tariff
    costs: Array  # Of each row.


@inlined
def _noise(state: AnnealingState) -> float:
    return float(state.noise[random_below(state.stream, len(state.noise))])


@helper
def _list_members(row: Array, members: Array) -> int:
    size = 0
    for k in range(len(row)):
        members[size] = k
        size += row[k]
    return size


@helper
def _largest(row: Array, size: Array) -> tuple[float, float]:
    """The two largest sizes in a row."""
    first = second = 0.0
    for k in range(len(size)):
        if row[k] and size[k] > second:
            first, second = max(first, size[k]), min(first, size[k])
    return first, second


@helper
def _copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@helper
def _commit(tableau: Tableau, table: GainTable, state: AnnealingState, row: int, new: Array) -> None:
    for k in range(len(new)):
        state.uses[k] += to_int64(new[k]) - to_int64(state.rows[row, k])
        state.rows[row, k] = new[k]
    size, state.costs[row] = _list_members(new, state.members), _largest(new, state.tariff.size)[0]
    replace_row(tableau, row, state.members[:size])
    table.counts[0].work += len(table.mask) * (3 + size // 2 + len(new) // 40)


@helper
def _mix(state: AnnealingState, row: int, live: int) -> int:
    """A row that this one overlaps, with their sum in `replacement`; or -1.

    The sum in its place leaves the code the same, but changes what dropping this row removes.
    """
    rows, other, best = state.rows, -1, 0.0
    for s in range(live):
        merit = 0
        for k in range(rows.shape[1]):
            merit += to_int64(rows[row, k]) * (2 * to_int64(rows[s, k]) - 1)
        noisy = merit + _noise(state)
        if (
            s != row
            and noisy > best
            and state.costs[s] >= state.costs[row]
            and merit > -_list_members(rows[row], state.members)
        ):
            other, best = s, noisy
    for k in range(rows.shape[1]):
        state.replacement[k] = rows[row, k] ^ rows[other, k]
    return other


@helper
def _perturb(
    words: Array, table: GainTable, state: AnnealingState, parameters: AnnealingParameters, columns: int
) -> None:
    """Where the tabu search starts: the row itself, a fitted row, one message, or the row with one change."""
    candidate, members, style = state.candidate, state.members, random_share(state.stream)
    size, changes, afresh = _list_members(candidate, members), 0, False
    restart_rate = _RESTART_RATE * (_LIGHT / max(size, _LIGHT)) ** 2
    place = random_below(state.stream, size + 1)
    message = members[place] if place < size else random_below(state.stream, columns)
    if random_share(state.stream) < parameters.fitting_rate:
        changes = fit_row(words, table, state.system, members, state.stream)
    elif size <= _LONGEST_PERTURBED and style < restart_rate + _PERTURBATION_RATE:
        afresh = style < restart_rate
        if afresh:
            for k in range(size):
                candidate[members[k]], state.tabu[members[k]] = 0, _TENURE + 1
        members[0], changes, state.tabu[message] = message, 1, 0 if afresh and place < size else _TENURE + 1
    for k in range(changes):
        candidate[members[k]] ^= 1
    if changes:
        change_candidate(words, table, members[:changes], afresh)


@helper
def _pick_flip(
    table: GainTable, state: AnnealingState, old: Array, columns: int, step: int, record: float, temperature: float
) -> tuple[int, float]:
    """The allowed flip with the best noisy score, or -1; and that score. Going back to the old row is not allowed."""
    distance = 0
    for k in range(columns):
        distance += state.candidate[k] ^ old[k]
    shift, pick, value = random_below(state.stream, len(state.noise) - columns), -1, -np.inf
    for k in range(columns):
        noisy = table.score[k] + temperature * state.noise[shift + k]
        allowed = (state.tabu[k] <= step) | (table.score[k] > record)
        if (noisy > value) & allowed & ((distance != 1) | (state.candidate[k] == old[k])):
            pick, value = k, noisy
    return pick, value


@helper
def _charge(table: GainTable, state: AnnealingState, columns: int, sparsity_penalty: float, room: float) -> None:
    """Take from each score what the row would cost with that flip. It may not be larger than `room`."""
    count, size = _list_members(state.candidate, state.members), state.tariff.size
    for k in range(columns):
        table.score[k] -= sparsity_penalty * (count + 1 - 2 * to_int64(state.candidate[k]))
    first, second = _largest(state.candidate, size)
    for k in range(len(size)):
        cost = second if state.candidate[k] and size[k] == first else max(first, size[k])
        table.score[k] -= state.tariff.price * cost if cost <= room else np.inf


@helper
def _refill(
    words: Array,
    table: GainTable,
    state: AnnealingState,
    parameters: AnnealingParameters,
    row: int,
    columns: int,
    own: float,
    temperature: float,
) -> bool:
    """Look for a row in place of this one, which gains `own`. Returns whether there is one in `replacement`."""
    sparsity_penalty, found = temperature * parameters.sparsity_penalty, False
    old, room = state.rows[row], state.tariff.budget + state.costs[row]
    for cost in state.costs:
        room -= cost
    own -= sparsity_penalty * _list_members(old, state.members) + state.tariff.price * state.costs[row]
    record = own + temperature * _noise(state)
    for k in range(len(old)):
        state.candidate[k], state.tabu[k] = old[k], 0
    _perturb(words, table, state, parameters, columns)
    if parameters.fitting_rate:
        value = delivered(table)[0]
        if value >= record:
            record, found = value, True
            _copy(state.candidate, state.replacement)
    step, idle, peak, enough_work = 0, 0, -np.inf, table.counts[0].work + _LONGEST_SEARCH * (len(words) + 1000)
    while True:
        score_flips(words, table)
        _charge(table, state, columns, sparsity_penalty, room)
        pick, value = _pick_flip(table, state, old, columns, step, record, temperature)
        if pick < 0:
            return found
        step, idle = step + 1, idle + 1
        if table.score[pick] > peak and step < 4 * parameters.patience + 16:
            peak, idle = table.score[pick], 0
        state.candidate[pick] ^= 1
        state.tabu[pick] = step + _TENURE + random_below(state.stream, _TENURE + 1)
        if value > record:
            record, found = value, True
            _copy(state.candidate, state.replacement)
        if idle >= parameters.patience or table.counts[0].work > enough_work:
            return found
        state.members[0] = pick
        change_candidate(words, table, state.members[:1], False)


@helper
def _drop(
    instance: SearchInstance,
    tableau: Tableau,
    table: GainTable,
    state: AnnealingState,
    row: int,
    growth: float,
    decay: float,
) -> tuple[float, float, float]:
    """Fill the gain table for the code without this row. Returns the code's regret, and `delivered` of the row."""
    for k in range(len(table.used)):
        table.used[k] = state.uses[k] > 0
    total = list_wishes(instance, tableau, table, row, growth, decay)
    weigh_targets(table)
    own, spread = delivered(table)
    return total, own, spread


@kernel
def anneal(
    instance: SearchInstance,
    tableau: Tableau,
    table: GainTable,
    state: AnnealingState,
    parameters: AnnealingParameters,
    source: Array,
    live: int,
    enough: float,
    moves: int,
    work: int,
    stop: Array,
) -> tuple[float, int]:
    """Load the rows of `source`, drop all but `live`, and improve those until the regret is `enough`.

    Leaves the best code in `state.best`. Returns its regret with the price of its bytes, or inf if none served
    everyone, and the moves made. Empty rows at the end are filled first, however little work is allowed.
    """
    rows, counts, columns, vacant = state.rows, table.counts[0], instance.order.shape[1], 0
    for r in range(len(source)):
        _commit(tableau, table, state, r, source[r])
        vacant = 0 if _list_members(source[r], state.members) else vacant + 1
    for count in range(len(source), live, -1):
        weakest, least = 0, np.inf
        for r in range(count):
            own = _drop(instance, tableau, table, state, r, 0.0, 1.0)[1] if not stopped(stop) else 0.0
            if own < least:
                weakest, least = r, own
        _commit(tableau, table, state, weakest, rows[count - 1])
        for k in range(rows.shape[1]):
            state.replacement[k] = 0
        _commit(tableau, table, state, count - 1, state.replacement)
    best, spread, made, row, began = np.inf, 0.0, 0, live - 1, counts.work
    cooling = parameters.end_temperature / parameters.start_temperature
    while True:
        total, own, latest = _drop(instance, tableau, table, state, row, parameters.penalty_growth, _PENALTY_DECAY)
        for cost in state.costs:
            total += state.tariff.price * cost
        if total < best:
            best = total
            for r in range(live):
                _copy(rows[r], state.best[r])
        progress = max(made / moves, min((counts.work - began) / work, made / (vacant + 1)))
        if best <= enough or progress >= 1 or stopped(stop):
            return best, made
        temperature = spread * parameters.start_temperature * cooling**progress
        if _refill(tableau.words, table, state, parameters, row, columns, own, temperature):
            _commit(tableau, table, state, row, state.replacement)
        made += 1
        spread += (latest - spread) / min(made, _SPREAD_MEMORY)
        row = random_below(state.stream, live)
        if made < min(vacant, live):
            row = live - 1 - made
        elif random_share(state.stream) < _MIXING_RATE:
            other = _mix(state, row, live)
            if other >= 0:
                _commit(tableau, table, state, other, state.replacement)
