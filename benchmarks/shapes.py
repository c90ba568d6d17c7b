"""`auto` against the baselines, on problems whose very shape is drawn from a seed.

A cell is the mean and the worst ε of `auto` against the baseline's points. Below 1, `auto` is ahead.
"""

import argparse

from common import epsilon, header, pairs, row
from drawn_shapes import drawn

import ppicod

BASELINES = ("prgrcov", "rowbyrow", "uncoded")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("seeds", nargs="*", type=int, default=range(9100, 9112))
parser.add_argument("--time-limit", type=float, default=10, help="seconds for each method")
arguments = parser.parse_args()
header("shape", *(f"`{method}`" for method in BASELINES))
for seed in arguments.seeds:
    text, problem, options = drawn(seed)
    ours, *others = (
        pairs(ppicod.solve(problem, method, time_limit=arguments.time_limit, **options))
        for method in ("auto", *BASELINES)
    )
    row(text, *("{:.3f} / {:.3f}".format(*epsilon(ours, other)) for other in others))
