"""Peeling gives exactly what elimination gives."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from support import sweep_of

import ppicod
from ppicod._algebra.echelon import eliminate
from ppicod._algebra.field import gf
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.components import independent_rows
from ppicod._model.evaluation import decoding, peeling
from ppicod._model.problems import shortlists
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.problem import rank_matrix


def random_code(rng, width, field):
    shape = int(width * rng.uniform(0.1, 0.7)), width
    pattern = rng.random(shape) < rng.uniform(1.5, 8) / width
    return ppicod.Code(pattern * rng.integers(1, rng.choice([2, field]), shape), field)


def random_problem(rng, form):
    shape = int(rng.integers(600, 1200)), int(rng.choice([70, 150, 700]))
    ranks, chance = rng.integers(1, 40, shape) / rng.choice([1, 3]), rng.random(shape)
    if form == "dense":
        ranks[chance < rng.uniform(0.2, 0.8)], ranks[chance > 0.9] = np.inf, np.nan
        return ppicod.Problem(ranks - 4, missing="unwanted")
    ranks[chance < 0.2], ranks[chance > 0.3] = np.inf, 0
    ranks[:, :3] = 1, 2, 3
    return ppicod.Problem(csr_array(ranks), missing=form)


@pytest.mark.parametrize("form", ["dense", "unwanted", "known", "last"])
@pytest.mark.parametrize("seed", sweep_of(range(15), quick=8))
def test_both_ways_agree(seed, form, monkeypatch):
    """With cut shortlists, holdings that are not kept as bits, cores without room, and stated choices."""
    rng, demand = np.random.default_rng(seed), 1 + seed % 3
    if seed % 4 == 1:
        monkeypatch.setattr(shortlists, "MOST_WISHES", 0)
        monkeypatch.setattr(shortlists, "_BITS_PER_ENTRY", 0)
        monkeypatch.setattr(peeling, "CORE_WORDS", 100)
    matrix = rank_matrix(random_problem(rng, form))
    code = random_code(rng, matrix.shape[1], [2, 3, 256, 251, 9][seed % 5])
    only = rng.integers(matrix.shape[1], size=(matrix.shape[0], 30)) if seed % 4 == 2 else None
    only, results = None if only is None else Choice.of_rows(only), []
    for peels in (False, True):
        monkeypatch.setattr(decoding, "suits_peeling", lambda *_, peels=peels: peels)
        results.append(decoding.choose(matrix, code, demand, only).choice)
    for key in ("starts", "messages", "ranks"):
        assert np.array_equal(getattr(results[0], key), getattr(results[1], key))


@pytest.mark.parametrize("values", [[-2, -0.0, 0.0, 1, 7], [0.1, 0.2, -0.3], [1, 1 + 2**-50, 1 - 2**-52, -1e100]])
def test_shortlists_are_in_order_of_rank_and_then_of_message(values):
    ranks = np.random.default_rng(0).choice(values, (50, 40))
    lists = shortlists.shortlists(rank_matrix(ppicod.Problem(ranks)), new_flag())
    assert (lists.messages.reshape(ranks.shape) == ranks.argsort(axis=1, kind="stable")).all()


@pytest.mark.parametrize("seed", range(20))
def test_only_implied_rows_are_dropped(seed):
    rng, field = np.random.default_rng(seed), [2, 3, 4][seed % 3]
    matrix = rng.integers(1, field, (30, 24)) * (rng.random((30, 24)) < 0.08)
    assert (independent_rows(ppicod.Code(matrix, field)).matrix == matrix[eliminate(matrix, gf(field))[1] >= 0]).all()


def test_receivers_that_a_stop_cuts_off_are_simply_short(monkeypatch):
    rng, stop, peel = np.random.default_rng(0), new_flag(), decoding.choose_by_peeling

    def give_up_and_stop(matrix, lists, graph, choice, *_):
        found = peel(matrix, lists, graph, choice, 0, stop)
        stop[0] = 1
        return found

    monkeypatch.setattr(decoding, "suits_peeling", lambda *_: True)
    monkeypatch.setattr(decoding, "choose_by_peeling", give_up_and_stop)
    ranks = np.where(rng.random((50, 12)) < 0.3, np.inf, rng.random((50, 12)))
    decoded = decoding.choose(
        rank_matrix(ppicod.Problem(ranks)), ppicod.Code(rng.integers(0, 2, (8, 12))), 1, stop=stop
    )
    assert set(decoded.choice.counts.tolist()) == {0, 1}
    assert np.isfinite(decoded.choice.ranks).all()
