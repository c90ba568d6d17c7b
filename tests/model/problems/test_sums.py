import math

import numpy as np
import pytest

from ppicod._model.problems.sums import exact_sum


@pytest.mark.parametrize("seed", range(12))
def test_a_sum_is_correctly_rounded(seed):
    rng = np.random.default_rng(seed)
    count, decades = [0, 5, 300, 70_000][seed % 4], [0, 20, 200][seed % 3]
    terms = rng.normal(size=count) * 10.0 ** rng.uniform(-decades, decades, count)
    for some in (terms, np.abs(terms), np.concatenate([terms, [0.1], -terms[::-1]])):
        assert exact_sum(some) == math.fsum(some)
