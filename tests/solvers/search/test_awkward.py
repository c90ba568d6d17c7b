"""The searches on awkward problems that are too large to enumerate."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from support import awkward, goal_for, sweep_of

import ppicod

pytestmark = pytest.mark.usefixtures("brief_baseline")


def sparse_lists(rng, demand):
    """Lists of any length, with holdings, and each meaning of a gap."""
    count, width, missing = int(rng.integers(200, 500)), 400, str(rng.choice(["unwanted", "last", "known"]))
    cells = rng.integers(1, 6, (count, width)) * (rng.random((count, width)) < rng.uniform(0, 0.03, (count, 1))) * 1.0
    cells[rng.random(cells.shape) < rng.choice([0.002, 0.05])] = np.inf
    if missing != "last":
        cells[np.arange(count)[:, None], rng.random(cells.shape).argsort(axis=1)[:, :demand]] = 2
    return ppicod.Problem(csr_array(cells), missing=missing)


@pytest.mark.parametrize("seed", sweep_of(range(60), quick=30))
def test_any_problem_gets_a_true_front_that_ends_at_its_limit_or_at_the_ideal(seed):
    rng, options = np.random.default_rng([seed, 3]), goal_for(seed)
    options["field"] = int(rng.choice([2, 3, 16, 256]))
    problem = (
        sparse_lists(rng, options["demand"]) if seed % 3 == 0 else awkward(seed // 3 + seed, 120, 30, options["demand"])
    )
    if seed % 7 == 1:
        problem = ppicod.Problem(problem.ranks * 10.0 ** rng.choice([-30, 80]), missing="unwanted")
    width, is_limited = len(problem.messages), seed % 5 == 0
    if seed % 4 == 0:
        sizes = [rng.integers(0, 3, width), rng.integers(1, 1000, width), 10 ** rng.integers(0, 12, width)][
            rng.integers(3)
        ]
        options |= {"sizes": sizes, "max_bytes": int(sizes.sum() // 4) if is_limited else None}
    elif is_limited:
        options["max_length"] = int(rng.integers(1, 12))
    ppicod.verify(problem, front := ppicod.solve(problem, "search", iterations=1500, **options))
    ideal = ppicod.bounds(problem, objective=options["objective"], demand=options["demand"]).satisfaction
    assert is_limited or front[-1].satisfaction == pytest.approx(ideal, rel=1e-12, abs=0)
