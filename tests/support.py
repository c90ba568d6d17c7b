"""Problems and oracles that several test modules use."""

import json
import sys
from math import inf
from pathlib import Path

import numpy as np
import pytest

import ppicod

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "benchmarks" / "instances"
FIXTURES = ROOT / "tests" / "fixtures"
REFERENCE = json.loads((INSTANCES / "reference.json").read_text())
EXAMPLE = ppicod.Problem([[2, inf, 1, inf, 2], [inf, 1, 2, 1, inf]])
COMMAND = [sys.executable, "-m", "ppicod"]


def instance(name):
    return ppicod.read(INSTANCES / f"{name.removesuffix('.csv')}.csv")


def pairs(front):
    return [(point.length, point.satisfaction) for point in front.points]


def best_within(points, length):
    return min((value for k, value in points if k <= length), default=inf)


def awkward(seed, receivers=8, messages=6, demand=1):
    """A problem of at most this size with ties, fractions, negative ranks, `no` cells and repeated receivers."""
    rng = np.random.default_rng(seed)
    n, m = (rng.integers(max(1, receivers // 2), receivers + 1), rng.integers(max(demand, messages - 2), messages + 1))
    ranks = [
        rng.integers(1, 4, (n, m)) * 1.0,
        rng.integers(-8, 20, (n, m)) / 4,
        rng.integers(0, 9, (n, m)) / 10,
        rng.integers(1, 7, (n, m)) / 3,
        rng.normal(size=(n, m)),
        10.0 ** rng.choice([0, 0.5, 1, 9], (n, m)),
    ][seed % 6]
    kept, chance = ranks.copy(), rng.random((n, m))
    ranks[chance < rng.uniform(0.2, 0.6)] = inf
    ranks[chance > rng.uniform(0.7, 1.2)] = np.nan
    for i in range(n):
        sure = rng.choice(m, demand, replace=False)
        ranks[i, sure] = kept[i, sure]
    ranks[rng.integers(n)] = ranks[rng.integers(n)]
    return ppicod.Problem(ranks, missing="unwanted")


def goal_for(seed):
    rng = np.random.default_rng([seed, 1])
    return {
        "field": int(rng.choice([2, 2, 2, 3, 4])),
        "objective": str(rng.choice(["sum", "sum", "max"])),
        "demand": int(rng.choice([1, 1, 1, 2, 3])),
    }


def assert_true_claims(problem, front, truth):
    """Nothing that the front says contradicts the true front."""
    ppicod.verify(problem, front)

    def slack(value):
        return 1e-12 * max(1, abs(value))

    for point in front.points:
        best = best_within(truth, point.length)
        assert point.lower_bound <= best + slack(best)
        assert point.satisfaction >= best - slack(best)
        assert not point.optimal or point.satisfaction <= best + slack(best)
    for length, value in truth if front.complete else ():
        if length <= (front.max_length or inf):
            assert best_within(pairs(front), length) <= value + slack(value)


def sweep_of(cases, quick):
    """The cases of a property test. Those after the first `quick` run only with `pytest -m long`."""
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=[pytest.mark.long] * (k >= quick))
        for k, case in enumerate(cases)
    ]
