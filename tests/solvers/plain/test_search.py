from itertools import combinations

import numpy as np
import pytest
from support import REFERENCE, awkward, best_within, instance, pairs
from synthetic import dense, greedy_plain_front, wishes

import ppicod
from ppicod._model.problems import shortlists
from ppicod._model.problems.goal import ALL, Goal
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.wishes import instance as lists_by_message
from ppicod._solvers.wishes.instance import Instances


@pytest.mark.parametrize("seed", range(30))
def test_small_problems_get_the_best_plain_messages(seed):
    demand = 1 + seed % 2
    problem = awkward(6 * seed + seed % 5, 25, 9, demand)
    ranks, front = np.fmin(problem.ranks, np.inf), ppicod.solve(problem, "uncoded", demand=demand)
    assert all((point.code.matrix.sum(axis=1) == 1).all() for point in front.points)
    for length in range(demand, ranks.shape[1] + 1):
        best = min(
            np.sort(ranks[:, chosen], axis=1)[:, :demand].sum()
            for chosen in combinations(range(ranks.shape[1]), length)
        )
        assert best_within(pairs(front), length) == pytest.approx(best)


@pytest.mark.parametrize(
    "case", [c for c in REFERENCE if "uncoded" in c and "1000" not in c["file"]], ids=lambda c: c["file"]
)
def test_it_matches_the_reference_baseline(case):
    front = pairs(ppicod.solve(instance(case["file"]), "uncoded"))
    assert [k for k, value in case["uncoded"] if best_within(front, k) > value] == []


@pytest.mark.parametrize("method", ["uncoded", "auto"])
def test_wish_lists_get_a_whole_front_that_beats_plain_greedy_choice(method):
    problem = wishes(1200, 400, seed=4)
    front = pairs(ppicod.solve(problem, method, **({"iterations": 2000} if method == "auto" else {})))
    greedy = greedy_plain_front(problem.ranks)
    assert front[0][0] <= greedy[0][0]
    assert front[-1][1] == 1200
    assert max(best_within(front, length) / value for length, value in greedy) < 1.01


def test_short_lists_of_a_large_matrix_still_serve_everyone(monkeypatch):
    monkeypatch.setattr(shortlists, "MOST_WISHES", 0)
    monkeypatch.setattr(shortlists, "LEAST_WISHES", 3)
    problem = instance("random-200x50")
    front = ppicod.solve(problem, "uncoded")
    ppicod.verify(problem, front)
    assert front.points[0].length <= 6


@pytest.mark.parametrize("objective", ["sum", "max"])
def test_short_codes_lose_little_to_cut_lists(objective, monkeypatch):
    """Ten wishes each tell next to nothing about a code of a few rows."""
    whole = pairs(ppicod.solve(dense("random-400x120"), "uncoded", objective=objective, max_length=9))
    monkeypatch.setattr(shortlists, "MOST_WISHES", 4000)
    monkeypatch.setattr(shortlists, "LEAST_WISHES", 3)
    cut = pairs(ppicod.solve(dense("random-400x120"), "uncoded", objective=objective, max_length=9))
    assert best_within(cut, 9) <= (1.06 if objective == "sum" else 1.25) * best_within(whole, 9)


def test_the_lengths_above_a_shorter_cover_are_filled_in():
    lengths = [length for length, _ in pairs(ppicod.solve(wishes(3000, 900, seed=4), "uncoded", max_length=60))]
    assert lengths == list(range(lengths[0], 61))


def test_a_short_run_leaves_no_length_without_a_point():
    places = np.random.default_rng(1).random((500, 2))
    towns = ppicod.Problem(np.hypot(*(places[:, None] - places[None]).T))
    assert [point.length for point in ppicod.solve(towns, "uncoded", max_length=300)] == list(range(1, 301))


def test_lists_that_are_let_go_while_they_are_made_still_reach_their_job(monkeypatch):
    instances, deal = Instances(Run(dense("random-40x16"), Goal(), Options())), lists_by_message._deal
    monkeypatch.setattr(lists_by_message, "_KEPT_WISHES", 0)
    monkeypatch.setattr(lists_by_message, "_deal", lambda *arguments: (instances.rest(), deal(*arguments)))
    assert instances.wishers.starts[16] == instances.wish_lists.count


@pytest.mark.parametrize(("seed", "cost"), [(0, 159_000), (1, 308_000)])
def test_rounding_errors_are_no_gain_that_a_fit_could_chase_for_ever(seed, cost):
    rng = np.random.default_rng(seed)
    values = -np.expm1(-rng.lognormal(-9, 4, 3000) * rng.lognormal(0, 1, (30, 1)))
    options = Options(sizes=rng.lognormal(8, 1.5, 3000).astype(int) + 1)
    instances = Instances(
        run := Run(ppicod.Problem.from_values(values), Goal(2, "sum", ALL, 0, has_values=True), options)
    )
    searcher = Searcher(instances.median, instances.wishers, np.arange(1), 0.0, rng, run.stop)
    searcher.improve(cost, 0)
    assert searcher.selection.work < 10_000_000
