"""When coding pays: the default against the bound on all plain messages, by how much the receivers hold."""

import math
from statistics import fmean

from common import header, row

import ppicod

RECEIVERS, MESSAGES, LENGTH, SEEDS = 100, 30, 6, range(3)


def figures(problem):
    coded, plain = ppicod.solve(problem, time_limit=3), ppicod.solve(problem, "uncoded")
    k = max(k for k, point in enumerate(coded) if point.length <= LENGTH)
    ranks = coded[k].uncoded, coded.uncoded_bounds[k], coded[k].satisfaction
    assert plain.uncoded_bounds[-2] > plain[-1].satisfaction  # So no fewer plain messages give all first choices.
    return *((value or math.inf) / RECEIVERS for value in ranks), plain[-1].length, coded[-1].length


header(
    "held", f"mean rank at length {LENGTH}, plain", "at least", "coded", "length for all first choices, plain", "coded"
)
for known in (0, 3, 15, 24):
    problems = (
        ppicod.generate("random", receivers=RECEIVERS, messages=MESSAGES, known=known, seed=seed) for seed in SEEDS
    )
    means = map(fmean, zip(*map(figures, problems), strict=True))
    row(f"{known} of {MESSAGES}", *("no code" if mean == math.inf else f"{mean:.2f}" for mean in means))
