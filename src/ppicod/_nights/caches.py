"""A cache at each site, which keeps what it misses and drops what was used least recently (LRU)."""

import copy
from typing import NamedTuple

import numpy as np

from ppicod._jit.decorators import inlined, kernel
from ppicod._model.problems.choice import NO_RANKS, Choice, starts_of
from ppicod._types import Array

_ABSENT = -1


class Misses(NamedTuple):
    misses: int
    fetched_bytes: int


def by_site(sites: Array, files: Array, site_count: int) -> Choice:
    """Each site's files stay in their order."""
    order = sites.astype(np.min_scalar_type(site_count)).argsort(kind="stable")  # Short keys are sorted by counting.
    return Choice(starts_of(np.bincount(sites, minlength=site_count)), files[order].astype(np.int32), NO_RANKS)


@inlined
def _unlink(links: Array, j: int) -> None:
    links[links[j, 0], 1], links[links[j, 1], 0] = links[j, 1], links[j, 0]
    links[j, 0] = _ABSENT


@kernel
def _serve(
    starts: Array, held: Array, asked_starts: Array, asked: Array, sizes: Array, disk: int, links: Array,
    new_starts: Array, kept: Array,
) -> tuple[int, int]:  # fmt: skip
    """One site at a time. `links` has the file before and after each in a ring, whose last row joins its ends."""
    end, misses, fetched, filled = len(sizes), 0, 0, 0
    for i in range(len(starts) - 1):
        links[end, 0], links[end, 1], used = end, end, 0
        for is_asked, files in (
            (0, held[starts[i] : starts[i + 1]]),
            (1, asked[asked_starts[i] : asked_starts[i + 1]]),
        ):
            for j in files:
                if links[j, 0] != _ABSENT:
                    _unlink(links, j)
                else:
                    misses, fetched = misses + is_asked, fetched + is_asked * sizes[j]
                    if sizes[j] > disk:
                        continue
                    used += sizes[j]
                    while used > disk:
                        used -= sizes[links[end, 1]]
                        _unlink(links, links[end, 1])
                links[j, 0], links[j, 1] = links[end, 0], end
                links[links[end, 0], 1] = j
                links[end, 0] = j
        while links[end, 1] != end:
            kept[filled], filled = links[end, 1], filled + 1
            _unlink(links, links[end, 1])
        new_starts[i + 1] = filled
    return misses, fetched


class Caches:
    def __init__(self, site_count: int, sizes: Array, disk: int) -> None:
        self.sizes, self.disk = sizes, disk
        self.held = Choice(np.zeros(site_count + 1, np.int64), np.empty(0, np.int32), NO_RANKS)  # From the oldest.

    def copy(self) -> "Caches":
        """It shares `held`, which is replaced and never changed."""
        return copy.copy(self)

    def serve(self, asked: Choice) -> Misses:
        """Each site's requests, in their order. A file that is larger than the disk is not kept."""
        held, links = self.held, np.full((len(self.sizes) + 1, 2), _ABSENT, np.int32)
        starts, kept = np.zeros_like(held.starts), np.empty(len(held.messages) + len(asked.messages), np.int32)
        misses = _serve(
            held.starts, held.messages, asked.starts, asked.messages, self.sizes, self.disk, links, starts, kept
        )
        self.held = Choice(starts, kept[: starts[-1]].copy(), NO_RANKS)
        return Misses(*misses)

    def lose(self, is_lost: Array) -> None:
        """For each entry of `held`."""
        self.held = Choice(starts_of(~is_lost)[self.held.starts], self.held.messages[~is_lost], NO_RANKS)

    def holdings(self, site_count: int, files: Array) -> Array:
        """Which of these files each of the first so many sites holds."""
        places = np.full(len(self.sizes), len(files), np.int32)
        places[files] = np.arange(len(files))
        is_held = np.zeros((site_count, len(files) + 1), bool)
        is_held[self.held.owners, places[self.held.messages]] = True
        return is_held[:, :-1]

    def next_to_go(self, room: int) -> tuple[Array, Array]:
        """The sites and the files that would be dropped to make this much room."""
        held, sizes = self.held, self.sizes[self.held.messages]
        ends, owners = starts_of(sizes), held.owners
        goes = ends[held.starts[1:]][owners] - ends[:-1] > self.disk - room
        return owners[goes], held.messages[goes]


def the_caches() -> None:
    """The rehearsal of their kernel."""
    Caches(1, np.ones(1, np.int64), 1).serve(by_site(np.zeros(1, np.int32), np.zeros(1, np.int32), 1))
