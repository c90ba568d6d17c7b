"""Values, demands and requirements in every combination, against an enumeration that shares no code with them."""

from itertools import product
from math import fsum, inf

import numpy as np
import pytest
from drawn_needs import drawn
from enumerated import assert_agrees, echelon_forms
from scipy.sparse import csr_array
from support import best_within, pairs, sweep_of

import ppicod
from ppicod._model.problems import entries
from ppicod._model.results.point import cost_of
from ppicod._solvers.enumeration import subsets


def score(ranks, decodable, options, demands, required, fallback):
    """inf for a code that is not valid, or gives nobody anything."""
    paid, gives = [], required.any()
    for i, row in enumerate(ranks):
        taken = sorted(row[decodable[i] & (row <= fallback)])[: demands[i]]
        paid += [
            options.get("weights", np.ones(len(ranks)))[i] * r for r in [*taken, *[fallback] * demands[i]][: demands[i]]
        ]
        gives |= bool(taken)
    if not gives or (required & ~decodable).any():
        return inf
    return max(paid, default=0) if "objective" in options else fsum(paid)


def true_front(problem, options, needs, plain=False):
    sizes, field = np.array(options.get("sizes", [1] * len(problem.messages))), options["field"]
    order, points = np.argsort(-sizes, kind="stable"), []
    for pivots, matrix in echelon_forms(len(sizes), field):
        if not plain or np.count_nonzero(matrix) == len(matrix):
            words = (np.array(list(product(range(field), repeat=len(matrix)))) @ matrix % field != 0)[
                :, order.argsort()
            ]
            unknown = words & ~problem.known[:, None]
            decodable = (unknown & (unknown.sum(axis=2, keepdims=True) == 1)).any(axis=1)
            points.append((int(sizes[order[list(pivots)]].sum()), score(problem.ranks, decodable, options, *needs)))
    return [point for point in points if point[1] < inf]


@pytest.fixture(autouse=True)
def sparse_storage(monkeypatch):
    """A sparse matrix stays so, however small."""
    monkeypatch.setattr(entries, "_suits_dense", lambda _: False)


@pytest.mark.parametrize("seed", sweep_of(range(400), quick=60))
def test_fronts_proofs_and_bounds_agree_with_enumeration(seed, tmp_path, monkeypatch):
    problem, options, needs = drawn(seed, width=4 + (seed % 3 > 0))
    if options["field"] == 3 and len(problem.messages) > 4:
        options["field"] = 2
    truth, plain = (true_front(problem, options, needs, plain) for plain in (False, True))
    if seed % 4 < 2:  # Plain messages are then searched for and bounded, as on a large problem.
        monkeypatch.setattr(subsets, "_MOST_CELLS", 0)
    assert_agrees(problem, ppicod.solve(problem, "search", iterations=100, **options), truth, False)
    for method in ("codes", "exact", "auto"):
        front = ppicod.solve(problem, method, **options)
        assert front.complete
        assert_agrees(problem, front, truth, True)
    uncoded = ppicod.solve(problem, "uncoded", **options)
    assert_agrees(problem, uncoded, truth, False)
    for cost, _ in plain:
        assert best_within(uncoded.uncoded, cost) == pytest.approx(best_within(plain, cost))
    for point, bound in zip(front, front.uncoded_bounds, strict=True):
        assert (inf if bound is None else bound) <= best_within(plain, cost_of(point)) + 1e-9
    front.save(tmp_path / "plan.json")
    ppicod.verify(problem, again := ppicod.read_plan(tmp_path / "plan.json"), proofs=True)
    for key in ("demand", "demands", "required", "values", "unserved"):
        assert getattr(again, key) == getattr(front, key)
    assert [(p.decodes, p.value, p.served) for p in again] == [(p.decodes, p.value, p.served) for p in front]
    for i, (names, demand, required) in enumerate(zip(again[0].decodes, *needs[:2], strict=True)):
        assert len(names) <= demand
        assert {recipe.message for recipe in again[0].recipes(i)} == {*names, *np.array(problem.messages)[required]}


@pytest.mark.usefixtures("brief_baseline")
@pytest.mark.parametrize("seed", sweep_of(range(1000, 1060), quick=12))
def test_the_search_keeps_to_the_goal_on_larger_problems(seed, tmp_path):
    problem, options, needs = drawn(seed, receivers=90, width=200 if seed % 3 == 0 else 26)
    options["field"] = [2, 256, 5][seed % 3]
    front = ppicod.solve(problem, iterations=1500, compact=seed % 4 == 3, **options)
    front.save(tmp_path / "plan.json")
    ppicod.verify(problem, ppicod.read_plan(tmp_path / "plan.json"))
    for point in front.points[:: 1 + len(front) // 5]:
        decodable = ppicod.decodable(problem, point.code)
        assert point.satisfaction == pytest.approx(score(problem.ranks, decodable, options, *needs))
    assert front[-1].satisfaction == pytest.approx(score(problem.ranks, ~problem.known, options, *needs))
    again = ppicod.solve(problem, "uncoded", start=front, **options)
    assert all(best_within(pairs(again), p.length) <= p.satisfaction for p in front if "sizes" not in options)


@pytest.mark.parametrize("method", ["exact", "search"])
def test_equal_demands_give_the_front_of_one_demand(method):
    problem = ppicod.generate("random", receivers=12, messages=7, known=3, seed=2)
    moves = {"iterations": 500} if method == "search" else {}
    each, one = (ppicod.solve(problem, method, demand=demand, **moves) for demand in ([2] * 12, 2))
    assert (pairs(each), each.demand, each.demands) == (pairs(one), 2, None)


@pytest.mark.parametrize("demand", [1, 3, None])
@pytest.mark.parametrize("seed", range(3))
def test_values_give_the_front_of_the_negated_ranks(seed, demand):
    rng = np.random.default_rng(seed)
    values, held = rng.integers(1, 50, (10, 6)) * (rng.random((10, 6)) < 0.8), rng.random((10, 6)) < 0.4
    held[:, 0], values[:, 0] = False, 1
    ranks = ppicod.Problem(np.where(held, inf, np.where(values, -values, np.nan)), missing="unwanted")
    front = ppicod.solve(ppicod.Problem.from_values(values, held), demand=demand)
    assert pairs(front) == pairs(ppicod.solve(ranks, demand=demand or 6, unserved=0))
    assert [point.value for point in front] == [-point.satisfaction for point in front]


def test_with_all_one_long_list_does_not_size_every_receiver():
    """As receivers × demand, each array would take 80 GB."""
    count = 100_000
    owners, messages = (
        np.append(np.zeros(count, int), np.arange(1, count)),
        np.append(np.arange(count), np.arange(1, count) % 7),
    )
    problem = ppicod.Problem.from_values(csr_array((np.ones(len(owners)), (owners, messages))))
    assert ppicod.evaluate(problem, ppicod.Code(np.eye(7, count))).value == count - 1 + 7
    assert ppicod.solve(problem, "uncoded", max_length=3, time_limit=0.3)[-1].length == 3


@pytest.mark.parametrize("missing", ["known", "last", "unwanted"])
@pytest.mark.parametrize("seed", range(4))
def test_it_does_not_matter_how_a_problem_is_stored(seed, missing):
    """The firmware is in the sizes alone, so everyone lacks it whatever a gap means."""
    rng = np.random.default_rng(seed)
    listed = rng.integers(1, 6, (6, 4)) * (rng.random((6, 4)) < 0.6)
    listed[range(6), rng.integers(4, size=6)] = 1
    sizes = {"X1": 5, "X2": 3, "X3": 4, "X4": 4, "firmware": 2}
    options = {"sizes": sizes, "demand": {"R2": "all", "R3": 0}, "require": {"R1": ["X2", "firmware"], "R3": "X1"}}
    sparse, dense = (
        ppicod.Problem(cells, missing=missing) for cells in (csr_array(listed), np.where(listed, listed, np.nan))
    )
    fronts = [ppicod.solve(problem, **options) for problem in (sparse, dense)]
    assert [(p.bytes, p.satisfaction) for p in fronts[0]] == [(p.bytes, p.satisfaction) for p in fronts[1]]
    ppicod.verify(dense, fronts[0])
    ppicod.verify(sparse, fronts[1])


def test_the_next_night_is_the_same_for_sparse_values():
    rng = np.random.default_rng(0)
    values, held = rng.integers(1, 99, (8, 6)) * (rng.random((8, 6)) < 0.6), rng.random((8, 6)) < 0.3
    sparse, dense = (ppicod.Problem.from_values(cells, held) for cells in (csr_array(values), values))
    point = ppicod.solve(dense, demand=1, require="X1").at(3)
    taken = np.array([np.isin(dense.messages, [*names, "X1"]) for names in point.decodes])
    assert sparse.after(point) == dense.after(point) == ppicod.Problem.from_values(values, held | taken)


def test_a_plan_that_would_dwarf_its_problem_is_compact(monkeypatch, tmp_path):
    monkeypatch.setattr("ppicod._solvers.reporting._MOST_DECODES", 3)
    problem = ppicod.Problem.from_values([[3, 2], [1, 5]])
    for demand, receivers in (("all", ()), (2, problem.receivers)):
        ppicod.solve(problem, demand=demand).save(tmp_path / "plan.json")
        ppicod.verify(problem, again := ppicod.read_plan(tmp_path / "plan.json"))
        assert again.receivers == receivers
