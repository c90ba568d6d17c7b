"""Branch and bound on the messages that the relaxation leaves in doubt.

What a message collects beyond its price is what the bound would rise by if it were decided the other way. Near the
optimum that decides nearly all of them. The others are decided depth first, with a few passes at each node.
"""

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.primitives import get, stopped
from ppicod._jit.structs import Struct
from ppicod._solvers.engine.payments import payment
from ppicod._solvers.plain.relaxation import BARRED, FREE, SENT, Relaxation, charge, climb, refutes
from ppicod._solvers.wishes.instance import regret_of
from ppicod._types import Array

_NODE_PASSES = 10  # A node starts from the multipliers of the one before, which are nearly right.


class Tree(Struct):
    relaxation: Relaxation
    trail: Array  # The messages that are decided, in order. One whose other branch is still to come is complemented.
    best: Array  # Whether each message is in the best set that was found.
    total: float  # Only sets below this are sought. It falls as they are found.
    has_found: bool = False
    depth: int = 0
    cost: int = 0  # Of the messages that are decided to be sent.


@helper
def _decide(tree: Tree, j: int, decision: int, is_branch: bool) -> None:
    tree.relaxation.decided[j], tree.trail[tree.depth] = decision, ~j if is_branch else j
    tree.depth += 1
    tree.cost += tree.relaxation.instance.sizes[j] * (decision == SENT)


@helper
def _backtrack(tree: Tree) -> bool:
    """Go to the next branch. Returns whether there is one."""
    decided = tree.relaxation.decided
    while tree.depth:
        tree.depth -= 1
        entry = get(tree.trail, tree.depth)
        j = max(entry, ~entry)
        was_sent, decided[j] = decided[j] == SENT, FREE
        tree.cost -= tree.relaxation.instance.sizes[j] * was_sent
        if entry < 0:
            _decide(tree, j, BARRED if was_sent else SENT, False)
            return True
    return False


@helper
def _try_chosen(tree: Tree) -> None:
    """The messages that the last pass sends whole are within the budget, and may be the best so far."""
    relaxation, instance, total = tree.relaxation, tree.relaxation.instance, 0.0
    for j in range(len(instance.sizes)):
        total += charge(instance, j) * (get(relaxation.chosen, j) == 1)
    for i in range(len(instance.starts)):
        wish, empty, taken = get(instance.starts, i), get(instance.places, i), 0.0
        while empty and wish < get(instance.ends, i):
            if get(relaxation.chosen, get(instance.messages, wish)) == 1:
                taken, empty = taken + regret_of(instance, i, wish), empty - 1
            wish += 1
        total += payment(taken, empty, get(instance.least_fallback, i))
        relaxation.work += 3 + (wish - get(instance.starts, i)) // 2
    if total < tree.total - (0.0 if instance.step else 2 * relaxation.error):
        tree.total, tree.has_found = total, True
        for j in range(len(instance.sizes)):
            tree.best[j] = relaxation.chosen[j] == 1


@helper
def _decide_the_clear(tree: Tree, budget: int) -> int:
    """Returns how many messages are still in doubt."""
    relaxation, sizes, doubtful, room = tree.relaxation, tree.relaxation.instance.sizes, 0, budget - tree.cost
    for j in range(len(sizes)):
        if relaxation.decided[j] == FREE:
            margin = relaxation.collected[j] - charge(relaxation.instance, j) - relaxation.price * sizes[j]
            if sizes[j] > room:
                _decide(tree, j, BARRED, False)
            elif refutes(relaxation, relaxation.bound + abs(margin) * (1 - 1e-9) - relaxation.error, tree.total):
                _decide(tree, j, SENT if margin > 0 else BARRED, False)
            else:
                doubtful += 1
    relaxation.work += 2 * len(sizes)
    return doubtful


@helper
def _branch(tree: Tree) -> None:
    """On the message that is most in doubt, for what it collects; first the way that it leans."""
    relaxation, pick, record = tree.relaxation, -1, -1.0
    for j in range(len(relaxation.decided)):
        doubt = (min(relaxation.average[j], 1 - relaxation.average[j]) + 1e-3) * relaxation.collected[j]
        if relaxation.decided[j] == FREE and doubt > record:
            pick, record = j, doubt
    _decide(tree, pick, SENT if relaxation.average[pick] > 0.5 else BARRED, True)


@kernel
def explore(tree: Tree, budget: int, most_doubtful: int, work: int, stop: Array) -> bool:
    """Returns whether it has finished, and so proved that no set within the budget is below `tree.total`."""
    relaxation, end, passes = tree.relaxation, tree.relaxation.work + work, 0
    while relaxation.work < end and not stopped(stop):
        is_open = tree.cost <= budget
        if is_open:
            climb(relaxation, budget, tree.total, passes, end, stop)
            is_open, passes = not refutes(relaxation, relaxation.bound, tree.total), _NODE_PASSES
        if is_open:
            _try_chosen(tree)
            depth, doubtful = tree.depth, _decide_the_clear(tree, budget)
            if doubtful > most_doubtful:
                return False
            if doubtful:
                _branch(tree)
            is_open = tree.depth > depth  # With all decided, one more visit tries just that set.
        if not is_open and not _backtrack(tree):
            return True
    return False
