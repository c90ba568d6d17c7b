"""`auto` on problems whose very shape is drawn from a seed, against the best known fronts and against the baselines.

Seeds 0 to 29 have best known fronts in instances/shapes.json. Any other seed is a new kind of problem, and is scored
against fresh runs of `prgrcov` and `uncoded`. Those take much longer than `auto` on large problems.
"""

import argparse
from statistics import fmean

from common import epsilon, header, pairs, row
from drawn_shapes import KNOWN, drawn

import ppicod

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("seeds", nargs="*", type=int, default=list(KNOWN))
parser.add_argument("--baseline-limit", type=float, help="seconds for each fresh run of a baseline")
arguments = parser.parse_args()
header("seed", "shape", "ε, best known", "worst ε, `prgrcov`", "worst ε, `uncoded`", "points")
means = {}
for seed in arguments.seeds:
    text, problem, options = drawn(seed)
    front, known = pairs(ppicod.solve(problem, **options)), KNOWN.get(seed)
    baselines = [
        known[method] if known else pairs(ppicod.solve(problem, method, time_limit=arguments.baseline_limit, **options))
        for method in ("prgrcov", "uncoded")
    ]
    best = ""
    if known:
        means[seed], worst = epsilon(front, known["front"])
        best = f"{means[seed]:.3f} / {worst:.3f}"
    row(seed, text, best, *(f"{epsilon(front, baseline)[1]:.3f}" for baseline in baselines), len(front))
if coding_pays := [mean for seed, mean in means.items() if KNOWN[seed].get("fixed")]:
    print(f"\nThe means of the seeds with a fixed shape average {fmean(coding_pays):.3f}.")
