"""What each improver and constructor earns: `search` with all of them, and then without each in turn.

For drawn shapes, a loss is the rise in the mean ε against the best points of all the runs on that problem. For the
index coding problems of shortest.py and the colourings of classics.py, it is the rise in the shortest length. For
the fleets of fleets.py, it is the share of the value that goes.
"""

import argparse
from pathlib import Path
from statistics import fmean, stdev
from unittest import mock

import classics
import fleets
import index_coding
import numpy as np
import shortest
from common import epsilon, header, pairs, row, within
from drawn_shapes import drawn

import ppicod
from ppicod._solvers.search.constructors.registry import CONSTRUCTORS
from ppicod._solvers.search.registry import IMPROVERS

NAMES = [*IMPROVERS, *CONSTRUCTORS]


def fronts_of(problem, **options):
    """With all of them, and without each."""
    for left_out in (None, *NAMES):
        with mock.patch.dict(IMPROVERS), mock.patch.dict(CONSTRUCTORS):
            IMPROVERS.pop(left_out, None)
            CONSTRUCTORS.pop(left_out, None)
            yield pairs(ppicod.solve(problem, "search", **options))


def crowded(seed):
    """Drawn shapes seldom have very many receivers for a small catalogue, of which they hold half."""
    rng = np.random.default_rng([seed, 12])
    return {"n": int(rng.integers(3000, 20_000)), "m": int(rng.integers(40, 200)), "share": 0.5, "holds": "uniform",
            "likes": "random", "field": [2, 256][seed % 2]}  # fmt: skip


def losses_on_shape(seed, time_limit, **fixed):
    _, problem, options = drawn(seed, **fixed)
    ppicod.solve(problem, time_limit=0.2, **options)  # The first run on a problem also sorts its wishes.
    fronts = list(fronts_of(problem, time_limit=time_limit, **options))
    points = {point for front in fronts for point in front}
    best = [(cost, value) for cost, value in points if value == within(points, cost) < within(points, cost - 1)]
    scores = np.array([epsilon(front, best)[0] for front in fronts])
    return scores[1:] - scores[0]


def losses_in_length(problem, time_limit):
    lengths = np.array([front[0][0] for front in fronts_of(problem, time_limit=time_limit)])
    return lengths[1:] / lengths[0] - 1


def losses_on_fleet(seed, time_limit):
    """Every other one is over GF(256), and every third has a limit on what each site takes."""
    problem, budget = fleets.fleet(*fleets.FLEETS[seed // 2 % 6], seed)
    options = budget | {"field": [2, 256][seed % 2], "demand": 6 if seed % 3 == 0 else None, "time_limit": time_limit}
    values = np.array([front[0][1] for front in fronts_of(problem, **options)])
    return 1 - values[1:] / values[0]


def summary(losses):
    """The mean with its 95 % interval, and the worst."""
    return f"{fmean(losses):+.3f} ± {2 * stdev(losses) / len(losses) ** 0.5:.3f}, {max(losses):+.3f}"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="as for classics.py")
parser.add_argument("--seeds", nargs=2, type=int, default=[13000, 30], metavar=("FIRST", "COUNT"))
parser.add_argument("--time-limit", type=float, default=2)
arguments = parser.parse_args()
limit, (first, count) = arguments.time_limit, arguments.seeds
ppicod.solve(drawn(25)[1], iterations=3000)  # Loads the kernels.
structured = (index_coding.shuffled(getattr(index_coding, family)(*sizes)[0]) for family, *sizes in shortest.CASES)
colourings = (classics.shuffled(arguments.folder, name) for name in classics.COLOURINGS)
sets = {
    f"{count} shapes": [losses_on_shape(seed, limit) for seed in range(first, first + count)],
    "crowded shapes": [losses_on_shape(seed, limit, **crowded(seed)) for seed in range(first, first + count // 3)],
    "fleets": [losses_on_fleet(seed, limit) for seed in range(first, first + 12)],
    "index coding": [losses_in_length(problem, limit) for problem in structured],
    "colourings": [losses_in_length(problem, limit) for problem in colourings],
}
header("without", *sets)
for k, name in enumerate(NAMES):
    row(name, *(summary([losses[k] for losses in each]) for each in sets.values()))
