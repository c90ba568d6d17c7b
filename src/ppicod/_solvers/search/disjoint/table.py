"""The table of receivers as gains by message, for passes over all the receivers."""

import numpy as np

from ppicod._slices import row_slices
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.search.disjoint.anneal import HELD, LANES, Gains
from ppicod._types import Array

_MOST_CELLS = 1 << 26  # 256 MB. With more, a sample of the receivers stands for all.


class GainTable:
    """It has the receivers that may go without. What the others like best is `forced`, and is always sent plainly."""

    def __init__(self, run: Run) -> None:
        table, sizes, count = run.receivers, run.cost_function.sizes, run.message_count
        free, most = np.flatnonzero(~table.must_be_served), max(LANES, _MOST_CELLS // count)
        self.receivers = free if len(free) <= most else np.sort(run.rng(Stream.SAMPLE).choice(free, most, False))
        self.forced: Array = np.flatnonzero(table.fans(np.flatnonzero(table.must_be_served)))
        cells = np.full((count + 1, -(-len(self.receivers) // LANES) * LANES), HELD, np.float32)
        totals, lackers = np.zeros(count), np.zeros(count)
        self.unit = float(table.empty[self.receivers].max()) or 1.0  # So that single precision holds every gain.
        for part in row_slices(len(self.receivers), count, 1 << 18):
            ranks = run.ranks.block(rows := self.receivers[part])
            gains = (np.fmax(table.empty[rows, None] - table.regrets(ranks, rows), 0) / self.unit).astype(np.float32)
            is_lacked = ranks != np.inf
            totals, lackers = totals + gains.sum(axis=0, dtype=float), lackers + is_lacked.sum(axis=0)
            cells[:count, part] = np.where(is_lacked, gains, np.float32(HELD)).T
        totals[self.forced] = 0
        wanted = np.flatnonzero((totals > 0) & (sizes <= run.archive.max_cost))
        # A plain message costs its size. One in a block costs a share of a row, for each receiver that lacks it.
        self._by_yield: Array = wanted[np.argsort(-totals[wanted] / np.maximum(sizes[wanted], 0.5), kind="stable")]
        self.lackers, whole = lackers, np.append(np.ones(count, np.int64), 0)
        self.gains = Gains(
            cells=cells, totals=np.append(totals, 0), sizes=np.append(sizes, 0),
            order=self.order(totals / np.maximum(lackers, 1)), pieces=whole, overheads=np.zeros_like(whole),
        )  # fmt: skip

    def order(self, merits: Array) -> Array:
        """The messages that are worth sending: in turn the best to send plainly, and the best by these merits."""
        wanted = np.sort(self._by_yield)
        both = np.column_stack([self._by_yield, wanted[np.argsort(-merits[wanted], kind="stable")]]).ravel()
        return both[np.sort(np.unique(both, return_index=True)[1])].astype(np.int32)

    def plain(self, room: int) -> Array:
        """The messages that give most for their size, as far as they fit; and at least one, if any is wanted."""
        return self._by_yield[: max(1, int(self.gains.sizes[self._by_yield].cumsum().searchsorted(room, "right")))]
