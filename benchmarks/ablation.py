"""What each improver and constructor contributes: `search` with all of them, and then without each in turn.

A cell is the mean and the worst ε against the best points of all the runs on that problem. For index coding it is the
length found and its lower bound.
"""

import argparse
from unittest import mock

import index_coding
from common import epsilon, header, pairs, row, within
from drawn_shapes import drawn

import ppicod
from ppicod._solvers.search.constructors.registry import CONSTRUCTORS
from ppicod._solvers.search.registry import IMPROVERS

NAMES = [*IMPROVERS, *CONSTRUCTORS]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("seeds", nargs="*", type=int, default=[4, 6, 10, 17, 25], help="of the shapes")
parser.add_argument("--time-limit", type=float, default=3)
arguments = parser.parse_args()


def fronts_of(problem, **options):
    """With all of them, and without each."""
    for left_out in (None, *NAMES):
        with mock.patch.dict(IMPROVERS), mock.patch.dict(CONSTRUCTORS):
            IMPROVERS.pop(left_out, None)
            CONSTRUCTORS.pop(left_out, None)
            yield ppicod.solve(problem, "search", time_limit=arguments.time_limit, **options)


ppicod.solve(drawn(25)[1], iterations=3000)  # Loads the kernels.
header("problem", "all", *(f"without {name}" for name in NAMES))
for seed in arguments.seeds:
    text, problem, options = drawn(seed)
    fronts = list(map(pairs, fronts_of(problem, **options)))
    points = {point for front in fronts for point in front}
    best = [(cost, value) for cost, value in points if value == within(points, cost) < within(points, cost - 1)]
    row(f"{seed}: {text.partition(',')[0]}", *("{:.3f} / {:.3f}".format(*epsilon(front, best)) for front in fronts))
for family, *sizes in (("neighbours", 40, 3),):
    problem = index_coding.shuffled(getattr(index_coding, family)(*sizes)[0])
    cells = (f"{front[0].length} ≥ {front.length_lower_bound}" for front in fronts_of(problem))
    row(f"{family} {', '.join(map(str, sizes))}", *cells)
