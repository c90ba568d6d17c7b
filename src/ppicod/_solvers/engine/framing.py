"""What a broadcast takes beyond the bytes of its files and its parity, where a budget must hold that too."""

from typing import NamedTuple

import numpy as np

from ppicod._types import Array


class Framing(NamedTuple):
    """In bytes, at most."""

    plain: Array  # For each message, if it is sent plainly,
    member: Array  # and if it is in a bundle.
    piece: int = 0  # For each parity piece,
    bundle: int = 0  # and for each bundle.

    @classmethod
    def free(cls, message_count: int) -> "Framing":
        return cls(*np.zeros((2, message_count), np.int64))
