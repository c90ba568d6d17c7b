import numpy as np
import pytest

import ppicod
from ppicod._model.evaluation.staleness import stale_value
from ppicod._model.evaluation.verification import needs_of


@pytest.mark.parametrize("copies", [1, 4000])
def test_a_sum_needs_every_other_member_to_be_there(copies):
    values, held = np.tile(np.diag([10, 20, 40, 30, 50]), (copies, 1)), np.tile(1 - np.eye(5), (copies, 1))
    problem = ppicod.Problem.from_values(values, held > 0)
    point = ppicod.evaluate(problem, [[1] * 5], weights=[3, 1, 1, 1, 1] * copies)
    assert stale_value(needs_of(problem, point), point, 0.05) == pytest.approx(170 * copies * 0.95**4, rel=0.015)


def test_plain_messages_need_nothing():
    problem = ppicod.Problem.from_values([[3, 0], [0, 4]], [[False, True], [True, False]])
    point = ppicod.evaluate(problem, np.eye(2, dtype=int))
    assert stale_value(needs_of(problem, point), point, 0.5) == 7
