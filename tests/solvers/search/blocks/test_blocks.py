"""The kernel of the block search, against a plain count of what its blocks deliver."""

import numpy as np
import pytest

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.search.blocks import greedy, holdings
from ppicod._solvers.search.blocks.annealer import Annealer, draw_parameters, run_holdings
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, code_of, sums_of
from ppicod._solvers.wishes.wish_lists import WishLists


def run_of(seed, form, monkeypatch):
    rng, demand, field = np.random.default_rng(seed), 1 + seed % 3, [2, 5, 256, 16][seed % 4]
    ranks = rng.integers(1, 12, (150, 70)).astype(float)
    chance = rng.random(ranks.shape)
    chance[np.arange(150)[:, None], rng.random(ranks.shape).argsort(axis=1)[:, :demand]] = 0.85
    ranks[chance < rng.uniform(0.2, 0.8)], ranks[chance > 0.9] = np.inf, np.nan
    sizes = rng.integers(0, 50, 70) if seed % 5 < 2 else None
    run = Run(ppicod.Problem(ranks, missing="unwanted"), Goal(field, "sum", demand), Options(sizes=sizes))
    monkeypatch.setattr(holdings, "_RARE", 0 if form == holdings.BITS else 1)
    with monkeypatch.context() as patch:
        patch.setattr(run.ranks, "held_share", 0.9 if form == holdings.LACKED_LISTS else 0.1)
        assert run.shared(run_holdings).form == form
    return run, ranks, rng


def blocks_in(written):
    end = 0
    while end < len(written):
        rows, size = ~written[end], ~written[end + 1]
        yield rows, written[end + 2 : (end := end + 2 + size)]


def counted(ranks, written, demand):
    delivered = np.zeros(ranks.shape, bool)
    for rows, members in blocks_in(written):
        delivered[:, members] |= ((ranks[:, members] != np.inf).sum(axis=1) <= rows)[:, None]
    return np.sort(np.where(delivered, np.fmin(ranks, np.inf), np.inf), axis=1)[:, :demand].sum()


@pytest.mark.parametrize("form", [holdings.BITS, holdings.HELD_LISTS, holdings.LACKED_LISTS])
@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_knows_what_its_blocks_cost_and_deliver(seed, form, monkeypatch):
    run, ranks, rng = run_of(seed, form, monkeypatch)
    whole = int(run.cost_function.sizes.sum())
    annealer = Annealer(run, run.shared(WishLists).near_best(np.inf), NO_BLOCKS, 1.0, rng)
    for cost in (whole // 2, 2 * whole // 3, 3 * whole // 5):
        parameters = draw_parameters(run, False, rng)
        parameters.rows = 1 + seed % 5
        found = annealer.improve(cost, parameters, 3_000_000, Budget(0, 10**6))
        outcome = run.confirm(code_of(found.written, 70, run.goal.field))
        assert found.estimate == pytest.approx(counted(ranks, found.written, run.goal.demand), rel=1e-6)
        assert found.cost == sum(
            np.sort(run.cost_function.sizes[m])[-rows:].sum() for rows, m in blocks_in(found.written)
        )
        assert outcome.cost <= found.cost <= cost
        assert outcome.satisfaction <= found.estimate + 1e-3


@pytest.mark.parametrize("form", [holdings.BITS, holdings.HELD_LISTS, holdings.LACKED_LISTS])
@pytest.mark.parametrize("seed", range(6))
def test_covers_give_everyone_their_first_choices(seed, form, monkeypatch):
    run, ranks, rng = run_of(seed, form, monkeypatch)
    wishes = run.shared(WishLists).within(run.archive.ideal)
    greedy, annealed = (
        Annealer(run, wishes, NO_BLOCKS, 1.0, rng).cover(0.0, Budget(work, 10**6)) for work in (0, 10**7)
    )
    assert counted(ranks, annealed.written, run.goal.demand) == run.archive.ideal
    assert annealed.cost < greedy.cost


def test_a_code_of_sums_is_the_same_after_a_round_trip():
    matrix = np.random.default_rng(0).random((9, 12)) < 0.6
    assert code_of(sums_of(code := ppicod.Code(matrix)), 12, 2) == code


def test_a_growing_pass_counts_what_was_decoded_as_held(monkeypatch):
    gains = 0
    for seed in range(6):
        run, ranks, _ = run_of(seed, holdings.BITS, monkeypatch)
        before = run.shared(run_holdings).held.copy()
        for blocks in greedy.growing(run, 1.0):
            assert run.confirm(code_of(blocks.written, 70, run.goal.field)).satisfaction <= blocks.estimate + 1e-3
            gains += blocks.estimate < counted(ranks, blocks.written, run.goal.demand)
        assert (run.shared(run_holdings).held == before).all()
    assert gains > 6
