"""The forecast: how often each site will ask for each file, and so what it is worth to hold that file.

A site holds what it has asked for, so its own past says little about what it lacks. Sites that are like it say more.
"""

from typing import NamedTuple

import numpy as np

from ppicod._nights.caches import Caches
from ppicod._nights.history import History
from ppicod._types import Array

GOALS = ("misses", "bytes")

_HALF_LIFE = 6  # Nights, after which a request counts half. That evens out a week, and still follows a new file.
_AGES = 256  # Older requests count for next to nothing, and all alike.
_DAMPING = 0.5  # The power of one night's requests of a site for a file. A burst of them says little more than one.
_OWN = 0.1  # The part of a site's shares that is its own past.
_HORIZON = 3  # Nights. What is asked for only later could as well go in a later broadcast.
_PEERS = 128  # The busiest sites. Each site is likened only to those, so that no table is of all pairs of sites.
_LEAST_LIKENESS = 1e-9  # So a site that is like none is taken to be like all.
_TINY = 1e-200  # In place of a traffic that has faded to nothing.
_MOST_CELLS, _FEWEST_FILES = 1 << 21, 256  # Of the files that are considered. A slot takes far fewer.
_TAIL = 0.05  # Of a disk: the files that it will drop next, whose mean worth is the price of room.


class Worths(NamedTuple):
    """What holding a file is worth to each of the sites that have been seen, whether or not it does."""

    files: Array  # Those that are worth considering.
    cells: Array


NO_WORTHS = Worths(np.empty(0, np.int64), np.empty((0, 0)))


class Rates:
    """It knows only the nights that it has been shown."""

    def __init__(self, history: History, goal: str) -> None:
        self._history, self._width = history, len(history.sizes)
        self._stakes = history.sizes if goal == "bytes" else np.ones(self._width)  # Of a miss.
        self._pairs: Array = np.empty(0, np.int64)  # Of a site and a file, in one number.
        self._counts: Array = np.empty(0)  # Of each pair's requests, of which the older count less.
        self._night, self._nights = 0, 0.0  # The second are counted by age too.
        self.site_count = self.file_count = 0

    def observe(self, end: int) -> None:
        """The nights before this one."""
        history, rows = self._history, self._history.rows(self._night, end)
        pairs = history.requests.sites[rows].astype(np.int64) * self._width + history.requests.files[rows]
        ages, fading = np.minimum(end - 1 - history.nights(rows), _AGES - 1).astype(np.int64), 0.5 ** (1 / _HALF_LIFE)
        keys, repeats = np.unique(pairs * _AGES + ages, return_counts=True)
        counts, older = fading ** (keys % _AGES) * repeats**_DAMPING, fading ** (end - self._night)
        pairs = np.append(self._pairs, keys // _AGES)
        self._pairs, places = np.unique(pairs, return_inverse=True)
        self._counts = np.bincount(places, np.append(self._counts * older, counts))
        self._night, self._nights = end, self._nights * older + (1 - older) / (1 - fading)
        self._sites, self._files = np.divmod(self._pairs, self._width)
        self.site_count, self.file_count = (int(each.max(initial=-1)) + 1 for each in (self._sites, self._files))
        self._traffic = np.bincount(self._sites, self._counts, len(history.requests.site_names))
        self._shares = np.bincount(self._files, self._counts, self._width) / (self._counts.sum() or 1)

    def _worth(self, files: Array, own: Array, others: Array) -> Array:
        """From the site's own counts, and those that others suggest. Only the first request for a file is a miss."""
        worth: Array = -np.expm1(-_HORIZON / self._nights * (_OWN * own + (1 - _OWN) * others)) * self._stakes[files]
        return worth

    def _considered(self, caches: Caches) -> Array:
        """The files that promise most for their size, by the traffic of the sites that lack them."""
        held, sizes = caches.held, self._history.sizes
        lacking = self._traffic.sum() - np.bincount(held.messages, self._traffic[held.owners], self._width)
        promise = (self._shares * lacking * self._stakes / np.maximum(sizes, 0.5))[: self.file_count]
        able = np.flatnonzero(sizes[: self.file_count] <= caches.disk)
        most = max(_FEWEST_FILES, _MOST_CELLS // max(1, self.site_count))
        return np.sort(able[np.argsort(-promise[able], kind="stable")[:most]])

    def worths(self, caches: Caches) -> Worths:
        if not self.site_count:
            return NO_WORTHS
        files, traffic = self._considered(caches), self._traffic[: self.site_count, None]
        own, is_considered = np.zeros((self.site_count, len(files))), np.isin(self._files, files)
        own[self._sites[is_considered], files.searchsorted(self._files[is_considered])] = self._counts[is_considered]
        peers = np.argsort(-traffic[:, 0], kind="stable")[:_PEERS]
        # Two sites are as alike as their shares overlap. A peer counts by that, and by how much it has to tell.
        roots = np.sqrt(own / np.maximum(traffic, _TINY))
        likeness = (roots @ roots[peers].T) ** 2 + _LEAST_LIKENESS
        likeness[peers, np.arange(len(peers))] = _LEAST_LIKENESS
        others = likeness @ own[peers] * (traffic / np.maximum(likeness @ traffic[peers], _TINY))
        return Worths(files, self._worth(files, own, others))

    def values(self, worths: Worths, caches: Caches) -> Array:
        """Those worths, less that of the files that each would push out."""
        if not self.site_count:
            return worths.cells
        sites, files = caches.next_to_go(room := max(1, int(_TAIL * caches.disk)))
        places = self._pairs.searchsorted(pairs := sites * self._width + files).clip(max=len(self._pairs) - 1)
        own = self._counts[places] * (self._pairs[places] == pairs)
        lost = np.bincount(sites, self._worth(files, own, self._traffic[sites] * self._shares[files]), self.site_count)
        freed = np.bincount(sites, caches.sizes[files], self.site_count)
        price = lost / np.maximum(freed, room)
        return np.maximum(worths.cells - price[:, None] * caches.sizes[worths.files], 0)
