"""Bundles: parity over files that are cut into pieces of one size. Whoever lacks few enough pieces gets them all."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ppicod._types import Array

SPARE = 2  # Parity pieces beyond those that are lacked. RFC 6330 then puts a failure below one in a million.
MOST_PIECES = 56_403  # Of a bundle's files, and of its parity: what one source block of RaptorQ holds.
USUAL_STALE = 0.05  # About what a cache loses between its report and the night's broadcast.


class Bundle(NamedTuple):
    messages: Array
    pieces: int  # Of parity.


@dataclass(frozen=True, eq=False)
class Bundling:
    """What a point sends beside its plain files."""

    piece: int  # In bytes.
    bundles: tuple[Bundle, ...]
    sizes: Array  # Of all the messages.
    stale: float  # The chance that a holding is gone, for which it was planned.
    expected_value: float = 0.0  # Of the whole point, with that chance.

    @cached_property
    def pieces(self) -> Array:
        """Of each message."""
        pieces: Array = -(-self.sizes // self.piece)
        return pieces

    @cached_property
    def members(self) -> Array:
        return np.concatenate([np.empty(0, np.int64), *(bundle.messages for bundle in self.bundles)])

    @cached_property
    def homes(self) -> Array:
        """The bundle of each message, or -1."""
        homes = np.full(len(self.sizes), -1, np.int32)
        for b, bundle in enumerate(self.bundles):
            homes[bundle.messages] = b
        return homes

    @property
    def cost(self) -> int:
        return self.piece * sum(bundle.pieces for bundle in self.bundles)

    def slack(self, is_held: Array) -> Array:
        """For some receivers' holdings of the `members`: how many more pieces of each bundle each could lack.

        It decodes those for which that is not negative.
        """
        slack, start = np.empty((len(is_held), len(self.bundles)), np.int64), 0
        for b, (messages, parity) in enumerate(self.bundles):
            slack[:, b] = parity - SPARE - ~is_held[:, start : (start := start + len(messages))] @ self.pieces[messages]
        return slack
