"""The greatest flow from chains to users, by Dinic's algorithm, in whole numbers."""

from ppicod._jit.decorators import helper, kernel
from ppicod._jit.structs import Struct
from ppicod._types import Array


class Network(Struct):
    """Its nodes are the users and then the chains. An arc leads from a chain to a user, and has no limit."""

    left: Array  # What each user can still take, and each chain still give.
    firsts: Array  # An arc of each node, or -1. Arc a ^ 1 is the way back along arc a.
    others: Array  # The next arc of the same node.
    heads: Array
    room: Array
    depths: Array
    current: Array
    queue: Array  # Or the arcs of a path.
    users: int


@helper
def _layer(net: Network) -> bool:
    """By distance from the chains that can still give. Whether that reaches a user who can still take."""
    depths, queue, end, k, reaches = net.depths, net.queue, 0, 0, False
    for v in range(len(depths)):
        net.current[v], depths[v] = net.firsts[v], -1
        if v >= net.users and net.left[v]:
            depths[v], queue[end], end = 0, v, end + 1
    while k < end:
        v, k = queue[k], k + 1
        arc, reaches = net.firsts[v], reaches or (v < net.users and net.left[v] > 0)
        while arc >= 0:
            w = net.heads[arc]
            if net.room[arc] and depths[w] < 0:
                depths[w], queue[end], end = depths[v] + 1, w, end + 1
            arc = net.others[arc]
    return reaches


@helper
def _push(net: Network, chain: int) -> None:
    """All that this chain can give along the layers."""
    path, v, depth = net.queue, chain, 0
    while net.left[chain]:
        arc = net.current[v]
        if v < net.users and net.left[v]:
            amount = min(net.left[chain], net.left[v])
            for k in range(depth):
                amount = min(amount, net.room[path[k]])
            for k in range(depth):
                net.room[path[k]] -= amount
                net.room[path[k] ^ 1] += amount
            net.left[chain] -= amount
            net.left[v] -= amount
            v, depth = chain, 0
        elif arc < 0:
            if not depth:
                return
            net.depths[v], depth = -1, depth - 1
            v = net.heads[path[depth] ^ 1]
        elif net.room[arc] and net.depths[net.heads[arc]] == depth + 1:
            path[depth], v, depth = arc, net.heads[arc], depth + 1
        else:
            net.current[v] = net.others[arc]


@kernel
def uncharged(net: Network, starts: Array, links: Array, held: Array, worths: Array, funds: Array, rests: Array) -> int:
    """For each message, the worth that is left when the chains have charged all that they can. Returns its steps."""
    steps = 0
    for j in range(len(held)):
        arcs = 0
        for v in range(len(net.left)):
            net.firsts[v], net.left[v] = -1, worths[j, v] if v < net.users else funds[j, v - net.users]
        for c in range(len(starts) - 1):
            for k in range(starts[c], starts[c + 1]):
                u = links[k]
                if held[j, u]:
                    break
                if worths[j, u]:
                    for tail, head, room in ((net.users + c, u, funds[j, c]), (u, net.users + c, 0)):
                        net.heads[arcs], net.room[arcs], net.others[arcs] = head, room, net.firsts[tail]
                        net.firsts[tail], arcs = arcs, arcs + 1
        while _layer(net):
            steps += arcs + len(net.left)
            for chain in range(net.users, len(net.left)):
                _push(net, chain)
        rests[j], steps = 0, steps + arcs + len(net.left)
        for u in range(net.users):
            rests[j] += net.left[u]
    return steps
