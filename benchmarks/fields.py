"""What each field gains: the mean satisfaction over the lengths against GF(2), and the length that reaches s*."""

from statistics import fmean

from common import header, pairs, row, within
from synthetic import dense

import ppicod

FIELDS, LIMIT = (2, 3, 4, 16, 256), 4
header("problem", *(f"GF({order})" for order in FIELDS))
for name in ("random-60x8", "random-1000x40", "random-30000x60"):
    fronts = [pairs(ppicod.solve(dense(name, 2), field=order, time_limit=LIMIT)) for order in FIELDS]
    lengths = range(max(front[0][0] for front in fronts), fronts[0][-1][0] + 1)
    row(
        name,
        *(f"{fmean(within(front, k) / within(fronts[0], k) for k in lengths):.3f}, {front[-1][0]}" for front in fronts),
    )

SEEDS = range(60)
header("problem", f"GF(4) has the better proved front, of {len(SEEDS)}")
for name in ("random-20x8", "random-60x8"):
    both = [[pairs(ppicod.solve(dense(name, seed), "exact", field=order)) for order in (2, 4)] for seed in SEEDS]
    row(name, sum(binary != larger for binary, larger in both))
