"""Turning lists by receiver into lists by message."""

import numpy as np

from ppicod._jit.decorators import kernel
from ppicod._jit.primitives import get, put
from ppicod._types import Array


@kernel
def _deal(starts: Array, ends: Array, messages: Array, places: Array, pairs: Array) -> None:
    for i in range(len(starts)):
        for e in range(starts[i], ends[i]):
            put(places, get(messages, e) + 2, get(places, get(messages, e) + 2) + 1)
    for j in range(1, len(places)):
        places[j] += places[j - 1]
    for i in range(len(starts)):
        for e in range(starts[i], ends[i]):
            place = get(places, get(messages, e) + 1)
            put(places, get(messages, e) + 1, place + 1)
            put(pairs, place * pairs.shape[1] + pairs.shape[1] - 1, e)
            put(pairs, place * pairs.shape[1], i)


def by_message(
    starts: Array, ends: Array, messages: Array, message_count: int, with_entries: bool
) -> tuple[Array, Array]:
    """Where each message's entries start; and each entry's receiver and, if asked, its place in `messages`."""
    places = np.zeros(message_count + 2, np.int64)
    pairs = np.empty((int((ends - starts).sum()), 1 + with_entries), np.int32)
    _deal(starts, ends, messages, places, pairs)
    return places[:-1], pairs
