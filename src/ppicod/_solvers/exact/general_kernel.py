"""Depth-first branch and bound that fixes one column of the code at each level.

A receiver decodes message j exactly when column j lies outside the span of the other columns that it lacks.
So each receiver keeps a basis of the fixed columns that it lacks, in *slots*. A new column outside their span
takes a slot and is *alive*. One inside it is undecodable, and kills the slots that it depends on. Nothing
comes back to life, so the best of the alive messages and of those not yet fixed bounds the receiver's regret.

A vector is one integer, with `bits` bits a coordinate. An *edge* is a receiver and a message that it lacks;
the receiver's state after that message's column is fixed is stored under the edge.
"""

from typing import NamedTuple

import numpy as np

from ppicod._jit.decorators import helper, inlined, kernel
from ppicod._jit.primitives import lowest_bit, stopped, to_int64
from ppicod._solvers.engine.payments import payment
from ppicod._types import Array


class Tree(NamedTuple):
    """What stays fixed during the search for one length."""

    first: Array  # The edges of level d are first[d] to first[d + 1].
    before: Array  # The receiver's previous edge. Its initial state follows all the edges.
    regret: Array  # Of each edge; inf if unwanted.
    later: Array  # The lowest regrets among the receiver's later edges, or its fallback.
    places: Array  # By edge: those of its receiver,
    fallback: Array  # and what it pays for an empty one.
    columns: Array  # 0, then one vector on each line, ordered so that those in the first r coordinates lead.
    within: Array  # within[r] columns lie in the first r coordinates, and the next is the unit vector r.
    subtract: Array
    multiply: Array
    inverse: Array
    size: Array  # Of the message at each level, which is what a new unit vector there adds to the cost.
    cost: int
    bits: int
    sums: bool


class State(NamedTuple):
    basis: Array  # basis[e, k]: unit vector k in the coordinates of the slots.
    slot_regret: Array  # slot_regret[e, k]: that of the message in slot k.
    taken: Array  # The set of slots taken,
    alive: Array  # the set of those that are alive,
    free: Array  # and how many are not taken.
    bound: Array  # The receiver's lowest possible regret.
    child: Array  # By level: the untried columns,
    child_bound: Array  # and their bounds.
    untried: Array  # How many they are.
    column: Array  # The one taken.
    rank: Array  # Of the columns before it.
    spent: Array  # The cost of those columns.
    node_bound: Array
    useful: Array


@inlined
def _minus(tree: Tree, vector: int, factor: int, other: int) -> int:
    """vector − factor · other."""
    if tree.bits == 1:
        return vector ^ (other & -factor)
    mask, result, shift = (1 << tree.bits) - 1, 0, 0
    while (vector | other) >> shift:
        result |= to_int64(tree.subtract[vector >> shift & mask, tree.multiply[factor, other >> shift & mask]]) << shift
        shift += tree.bits
    return result


@inlined
def _coordinates(tree: Tree, basis: Array, state: int, column: int) -> tuple[int, int]:
    """Minus the column in the coordinates of the slots, and the set of slots that it involves."""
    image = 0
    if tree.bits == 1:
        while column:
            image ^= basis[state, lowest_bit(column)]
            column &= column - 1
        return image, image
    mask, involved = (1 << tree.bits) - 1, 0
    for k in range(basis.shape[1]):
        if column >> k * tree.bits & mask:
            image = _minus(tree, image, column >> k * tree.bits & mask, basis[state, k])
    for k in range(basis.shape[1]):
        involved |= to_int64(image >> k * tree.bits & mask != 0) << k
    return image, involved


@inlined
def _best_case(
    tree: Tree, slot_regret: Array, state: int, alive: int, own: float, edge: int, free: int
) -> tuple[float, int]:
    """The regret of the best choice from alive slots, `own`, and up to `free` later messages; and its slots."""
    total, relied, ahead = 0.0, 0, 0
    for empty in range(tree.places[edge], 0, -1):
        lowest = tree.later[edge, ahead] if ahead < free else tree.fallback[edge]
        slot, rest = 0, alive & ~relied
        while rest:
            if slot_regret[state, lowest_bit(rest)] < lowest:
                lowest, slot = slot_regret[state, lowest_bit(rest)], rest & -rest
            rest &= rest - 1
        if own < lowest:
            lowest, own = own, np.inf
        elif slot:
            relied |= slot
        elif ahead < free:
            ahead += 1
        else:
            return payment(total, empty, lowest), relied
        total = total + lowest if tree.sums else max(total, lowest)
    return total, relied


@helper
def _expand(tree: Tree, state: State, depth: int, cutoff: float, pruned: float, stop: Array) -> tuple[float, int]:
    """List the columns whose bound is below the cutoff. Returns the lowest bound pruned, and the work done."""
    child, bounds, useful = state.child[depth], state.child_bound[depth], state.useful
    rank = state.rank[depth]
    count = tree.within[rank] + (rank < state.basis.shape[1] and state.spent[depth] + tree.size[depth] <= tree.cost)
    for c in range(count):
        child[c], bounds[c], useful[c] = c, state.node_bound[depth], c == 0
    work = 8
    for edge in range(tree.first[depth], tree.first[depth + 1]):
        if stopped(stop):
            break
        old = tree.before[edge]
        taken, alive, free = state.taken[old], state.alive[old], state.free[old]
        now = state.bound[old]
        inside, relied = _best_case(tree, state.slot_regret, old, alive, np.inf, edge, free)
        outside = _best_case(tree, state.slot_regret, old, alive, tree.regret[edge], edge, free - 1)[0]
        work += 8 + count
        kept = 0
        for k in range(count):
            c = child[k]
            involved = _coordinates(tree, state.basis, old, tree.columns[c])[1]
            if involved & ~taken:
                value = outside
                useful[c] |= tree.regret[edge] < np.inf
            elif involved & relied:
                value = _best_case(tree, state.slot_regret, old, alive & ~involved, np.inf, edge, free)[0]
            else:
                value = inside
            value = bounds[k] + max(0.0, value - now) if tree.sums else max(bounds[k], value)
            child[kept], bounds[kept] = c, value
            kept += value < cutoff
            pruned = min(pruned, value if value >= cutoff else np.inf)
        count = kept
    # A column that nobody can use only interferes: zero does at least as well.
    kept = 0
    for k in range(count):
        child[kept], bounds[kept] = child[k], bounds[k]
        kept += useful[child[kept]]
    state.untried[depth] = kept
    return pruned, work * (1 if tree.bits == 1 else 2 * state.basis.shape[1])


@helper
def _fix(tree: Tree, state: State, depth: int, c: int) -> None:
    """Give the message at this level column c."""
    basis, slot_regret, mask = state.basis, state.slot_regret, (1 << tree.bits) - 1
    rank = state.rank[depth]
    state.column[depth], state.rank[depth + 1] = c, rank + (c == tree.within[rank])
    state.spent[depth + 1] = state.spent[depth] + tree.size[depth] * (c == tree.within[rank])
    for edge in range(tree.first[depth], tree.first[depth + 1]):
        old = tree.before[edge]
        taken, alive, free = state.taken[old], state.alive[old], state.free[old]
        image, involved = _coordinates(tree, basis, old, tree.columns[c])
        for k in range(basis.shape[1]):
            basis[edge, k], slot_regret[edge, k] = basis[old, k], slot_regret[old, k]
        if involved & ~taken:
            # Change coordinates so that the column becomes a multiple of the slot's unit vector.
            slot = lowest_bit(involved & ~taken)
            shift = slot * tree.bits
            scale, rest = tree.inverse[image >> shift & mask], image & ~(mask << shift)
            for k in range(basis.shape[1]):
                factor = to_int64(tree.multiply[scale, basis[edge, k] >> shift & mask])
                basis[edge, k] = _minus(tree, basis[edge, k], factor, rest)
            slot_regret[edge, slot] = tree.regret[edge]
            taken, alive, free = taken | 1 << slot, alive | 1 << slot, free - 1
        else:
            alive &= ~involved
        state.taken[edge], state.alive[edge], state.free[edge] = taken, alive, free
        state.bound[edge] = _best_case(tree, slot_regret, edge, alive, np.inf, edge, free)[0]


@inlined
def _next_child(state: State, depth: int) -> int:
    """The place of the untried column with the lowest bound. Ties go to the first column."""
    child, bounds, best = state.child[depth], state.child_bound[depth], 0
    for k in range(1, state.untried[depth]):
        if bounds[k] < bounds[best] or (bounds[k] == bounds[best] and child[k] < child[best]):
            best = k
    return best


@kernel
def explore(
    tree: Tree,
    state: State,
    path: Array,
    node_bound: float,
    resume: float,
    cutoff: float,
    margin: float,
    budget: int,
    winner: Array,
    leftovers: Array,
    stop: Array,
) -> tuple[float, float, int, int]:
    """Search below the node `path[:-1]`, from its child `path[-1]` (whose bound is `resume`) onwards.

    Returns the total of the best code found, whose columns are in `winner`; the lowest bound pruned; the
    work done; and the deepest level reached. If the budget ran out, `leftovers[d]` is the (column, bound)
    from which to resume each level up to that one, with column -1 where nothing is left. After a stop, only
    the code found is to be trusted.
    """
    top = depth = len(path) - 1
    for d in range(top):
        _fix(tree, state, d, path[d])
    state.node_bound[top] = node_bound
    pruned, work = _expand(tree, state, top, cutoff, np.inf, stop)
    work += 8 * tree.first[top]
    found, moved = np.inf, False
    while depth >= top:
        if state.untried[depth] == 0:
            depth -= 1
            continue
        k = _next_child(state, depth)
        c, bound = to_int64(state.child[depth, k]), state.child_bound[depth, k]
        if bound >= cutoff:
            pruned, state.untried[depth] = min(pruned, bound), 0
            continue
        earlier = depth == top and (bound < resume or (bound == resume and c < path[top]))
        if stopped(stop) or (moved and not earlier and work >= budget):
            break
        last = state.untried[depth] = state.untried[depth] - 1
        state.child[depth, k], state.child_bound[depth, k] = (state.child[depth, last], state.child_bound[depth, last])
        if earlier:
            continue
        moved = True
        _fix(tree, state, depth, c)
        if depth + 1 == len(winner):
            found, cutoff = bound, bound * margin
            for d in range(len(winner)):
                winner[d] = state.column[d]
            continue
        depth += 1
        state.node_bound[depth] = bound
        pruned, effort = _expand(tree, state, depth, cutoff, pruned, stop)
        work += effort + 8 * (tree.first[depth] - tree.first[depth - 1]) + last
    for d in range(top, depth + 1):
        k = _next_child(state, d)
        leftovers[d, 0] = state.child[d, k] if state.untried[d] else -1
        leftovers[d, 1] = state.child_bound[d, k]
    return found, pruned, work, depth
