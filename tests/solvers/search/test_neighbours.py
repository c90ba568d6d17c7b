from ppicod._jit.primitives import new_flag
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.search.neighbours import carry_gain, neighbours


def test_neighbours_keep_their_distance():
    ladder = list(range(10, 30))
    assert list(neighbours(ladder, 27, 1)) == [28, 29]
    assert list(neighbours(ladder, 20, -1, spacing=5)) == [16, 12]


def test_a_gain_is_carried_until_three_costs_in_a_row_have_none():
    tried, budget = [], Budget(0, 1000)

    def gains_at(cost, part):
        tried.append(cost)
        part.spend(7, 1)
        return cost in (1, 4)

    carry_gain(gains_at, range(20), 10**6, budget, new_flag())
    assert tried == list(range(8))
    assert budget == Budget(-56, 992)
