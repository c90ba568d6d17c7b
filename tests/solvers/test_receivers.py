"""The table of receivers, filled by hand with places and fallbacks that differ."""

import ast
from math import inf
from pathlib import Path

import numpy as np
import pytest
from support import awkward

import ppicod
from ppicod._jit.primitives import new_flag
from ppicod._model.problems import shortlists
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.ranks import DenseRanks
from ppicod._solvers.engine.receivers import Receivers
from ppicod._solvers.engine.regrets import Regrets
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.wishes.instance import Instances


def mixed_run(seed, messages=7, most_places=4):
    problem, rng = awkward(6 * seed + seed % 5, 12, messages), np.random.default_rng(seed)
    run = Run(problem, Goal(), Options())
    places = np.minimum(rng.integers(1, most_places + 1, run.receiver_count), run.ranks.wanted_counts)
    fallback = rng.choice([inf, 1.0, 2.5], run.receiver_count)
    run.receivers = Receivers(run.ranks, places, fallback, rng.integers(1, 5, run.receiver_count) / 2)
    return run, rng


def paid(table, decodable, fallback=None):
    """By the definition."""
    for i, row in enumerate(np.where(decodable, np.fmin(table.ranks.dense, inf), inf)):
        ranks = np.minimum(np.sort(row)[: table.places[i]], table.fallback[i])
        regrets = (ranks - table.best[i]) * table.weights[i]
        yield (regrets if fallback is None else np.where(regrets < inf, regrets, fallback[i])).sum()


@pytest.mark.parametrize("seed", range(20))
def test_every_view_agrees_on_what_a_receiver_pays(seed):
    run, rng = mixed_run(seed)
    table, code = run.receivers, ppicod.Code(rng.random((5, run.message_count)) < 0.25)
    decodable, matrix = ppicod.decodable(run.problem, code), Regrets.of(run, np.arange(run.receiver_count))
    truth = pytest.approx(list(paid(table, decodable)))
    assert table.payments(table.decoded(code, new_flag()).choice).tolist() == truth
    assert matrix.payments(np.where(decodable, matrix.regret, inf)).tolist() == truth
    assert matrix.least == pytest.approx(sum(paid(table, True)))


@pytest.mark.parametrize(("messages", "most_places"), [(7, 4), (150, 60)])
@pytest.mark.parametrize("seed", range(10))
def test_a_selection_keeps_its_regret_exact(seed, messages, most_places):
    run, rng = mixed_run(seed, messages, most_places)
    instances, width = Instances(run), run.message_count
    searcher = Searcher(instances.median, instances.wishers, np.arange(width // 2), 0.0, rng, run.stop)
    for cost in rng.integers(1, width, 8).tolist():
        searcher.become(rng.permutation(width)[:cost])
        searcher.improve(cost, 20_000)
        selection = searcher.selection
        truth = paid(run.receivers, selection.place >= 0, selection.receivers["penalty"])
        assert selection.regret == pytest.approx(sum(truth), abs=1e-4)


def test_equal_rows_merge_only_if_their_places_and_fallbacks_do():
    ranks, places = DenseRanks(np.tile([1.0, 2, 3], (4, 1))), np.array([1, 2, 1, 1])
    rows, merged = Receivers(ranks, places, np.array([inf, inf, 5, inf]), np.array([1.0, 1, 1, 2])).merged(4)
    assert (rows.tolist(), merged.weights.tolist()) == ([0, 1, 2], [3, 1, 1])


@pytest.mark.parametrize("most_wishes", [10**6, 1000])
def test_a_large_demand_gets_a_whole_plain_front_before_any_search(most_wishes, monkeypatch):
    monkeypatch.setattr(shortlists, "MOST_WISHES", most_wishes)
    monkeypatch.setattr("ppicod._solvers.plain.baseline.Baseline.advance", lambda *_: None)
    problem = ppicod.generate("random", receivers=40, messages=500, known=150, seed=0)
    first_ones = int((np.isfinite(problem.ranks).cumsum(axis=1) >= 200).argmax(axis=1).max()) + 1
    front = ppicod.solve(problem, "uncoded", demand=200)
    assert front[0].length <= first_ones
    assert len(front) > 10


@pytest.mark.parametrize("package", ["search", "plain", "exact", "lower_bounds"])
def test_no_search_or_bound_reads_the_options_that_fill_the_table(package):
    for path in (Path(ppicod.__file__).parent / "_solvers" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute):
                assert node.attr not in ("demand", "unserved", "weights", "weighed"), path
                if getattr(node.value, "attr", getattr(node.value, "id", "")) == "goal":
                    assert node.attr in ("field", "sums"), path
