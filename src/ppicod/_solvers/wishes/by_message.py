"""Turning lists by receiver into lists by message."""

import numpy as np

from ppicod._jit.decorators import kernel
from ppicod._jit.primitives import get, put
from ppicod._types import Array


@kernel
def _deal(starts: Array, messages: Array, ends: Array, pairs: Array) -> None:
    for e in range(len(messages)):
        put(ends, get(messages, e) + 2, get(ends, get(messages, e) + 2) + 1)
    for j in range(1, len(ends)):
        ends[j] += ends[j - 1]
    for i in range(len(starts) - 1):
        for e in range(starts[i], starts[i + 1]):
            place = get(ends, get(messages, e) + 1)
            put(ends, get(messages, e) + 1, place + 1)
            put(pairs, place * pairs.shape[1] + pairs.shape[1] - 1, e)
            put(pairs, place * pairs.shape[1], i)


def by_message(starts: Array, messages: Array, message_count: int, with_entries: bool) -> tuple[Array, Array]:
    """Where each message's entries start; and each entry's receiver and, if asked, its place in `messages`."""
    ends, pairs = np.zeros(message_count + 2, np.int64), np.empty((len(messages), 1 + with_entries), np.int32)
    _deal(starts, messages, ends, pairs)
    return ends[:-1], pairs
