"""Every method's claims against an enumeration in fractions, which shares no logic with the solvers."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import inf, isfinite

import numpy as np
import pytest
from support import sweep_of

import ppicod
from ppicod._solvers.methods import METHODS

B = 10**15
KINDS = {
    "whole": lambda rng, shape: rng.integers(1, 9, shape),
    "fractional": lambda rng, shape: rng.integers(1, 30, shape) / rng.choice([2, 3, 10]),
    "negative": lambda rng, shape: rng.integers(-9, 4, shape),
    "tied": lambda rng, shape: rng.integers(1, 3, shape),
    "huge": lambda rng, shape: rng.integers(0, 3, shape) + B * (rng.random(shape) < 0.7),
    "huge of both signs": lambda rng, shape: rng.integers(0, 3, shape) + 3 * B * rng.integers(-1, 2, shape),
    "beyond a double": lambda rng, shape: rng.integers(0, 3, shape) * 2 + 2.0**53 * rng.integers(0, 3, shape),
    "round and vast": lambda rng, shape: rng.integers(1, 9, shape) * 2.0**200,
}
MAY_ROUND = ("huge of both signs", "beyond a double")


@cache
def spaces(width, prime):
    """Each row space, as a basis and the set of its vectors."""
    vectors, found = list(product(range(prime), repeat=width))[1:], {}
    rows = [row for row in vectors if next(filter(None, row)) == 1]
    for length in range(1, width + 1):
        for basis in combinations(rows, length):
            span = np.array(list(product(range(prime), repeat=length))) @ basis % prime
            if len(span := frozenset(map(tuple, span.tolist()))) == prime**length:
                found.setdefault(span, []).append(basis)
    return found


def exact_value(ranks, span, objective, demand):
    taken = []
    for row in ranks:
        unknowns = [[j for j, x in enumerate(vector) if x and row[j] != inf] for vector in span]
        decoded = {js[0] for js in unknowns if len(js) == 1 and isfinite(row[js[0]])}
        if len(decoded) < demand:
            return inf
        taken += sorted(Fraction(row[j]) for j in decoded)[:demand]
    return sum(taken) if objective == "sum" else max(taken)


def check_claims(front, ranks, sizes, error):
    width, goal = len(ranks[0]), (front.objective, front.demand)
    truth = [
        (min(sum(max(s for s, x in zip(sizes, row, strict=True) if x) for row in basis) for basis in bases), value)
        for span, bases in spaces(width, front.field).items()
        if (value := exact_value(ranks, span, *goal)) < inf
    ]
    reached = []
    for point in front:
        regret = point.length if point.bytes is None else point.bytes
        decoded = [
            Fraction(row[front.messages.index(name)])
            for row, names in zip(ranks, point.decodes, strict=True)
            for name in names
        ]
        value, best = (
            sum(decoded) if front.objective == "sum" else max(decoded),
            min(v for c, v in truth if c <= regret),
        )
        assert (point.satisfaction, type(point.optimal)) == (float(value), bool)
        assert value >= best
        assert value <= best + error if point.optimal else point.lower_bound <= best + error
        reached.append((regret, value))
    for regret, value in truth if front.complete else ():
        assert any(c <= regret and v <= value + error for c, v in reached)


# Each kind starts at another seed, so that the quick cases have them all.
CASES = [((k + 3 * turn) % 8, kind) for turn in range(8) for k, kind in enumerate(KINDS)]


@pytest.mark.parametrize("objective", ["sum", "max"])
@pytest.mark.parametrize(("seed", "kind"), sweep_of(CASES, quick=2 * len(KINDS)))
def test_every_claim_is_true_and_survives_saving(seed, kind, objective, tmp_path):
    rng, demand = np.random.default_rng([seed, len(kind)]), 1 + seed % 2
    field, shape = (3, (4, 3)) if seed >= 6 else (2, (4, 4))
    ranks, chance = KINDS[kind](rng, shape).astype(float), rng.random(shape)
    chance[np.arange(4)[:, None], rng.random(shape).argsort(axis=1)[:, :demand]] = 0.5
    ranks[chance < 0.4], ranks[chance > 0.93] = inf, np.nan
    problem = ppicod.Problem(ranks, missing="unwanted")
    sizes = rng.integers(1, 9, shape[1]).tolist() if seed & 2 else None
    for name, method in METHODS.items():
        if method.cuts_files:
            continue
        if (
            (demand == 1 or method.any_demand)
            and (method.takes_sizes or not sizes)
            and (name, field) != ("impgrcov", 3)
        ):
            limit = {"iterations": 10} if name == "search" else {}
            front = ppicod.solve(problem, name, field=field, objective=objective, demand=demand, sizes=sizes, **limit)
            front.save(tmp_path / "plan.json")
            ppicod.verify(problem, saved := ppicod.read_plan(tmp_path / "plan.json"))
            for result in (front, saved):
                check_claims(result, ranks.tolist(), sizes or [1] * shape[1], 1e-12 if kind == "fractional" else 0)
            if name in ("auto", "exact", "codes", "decodings") and (kind not in MAY_ROUND or objective == "max"):
                assert front.complete


@pytest.mark.parametrize("method", ["auto", "exact", "codes", "decodings"])
def test_sums_near_the_limit_of_a_double(method):
    front = ppicod.solve(ppicod.Problem([[1, B, inf], [inf, B + 2, inf], [B + 2, B + 2, 1], [B + 1, B, inf]]), method)
    assert (front.at(2).satisfaction, front.complete) == (3 * B + 3, True)
    assert "3000000000000003" in front.format()


def test_rounded_sums_prove_nothing(caplog):
    problem = ppicod.Problem([[2.0**60, inf], [1, 2], [2, 1]])
    front = ppicod.solve(problem)
    assert not front.complete
    assert "sums are rounded" in caplog.text
    assert not ppicod.evaluate(problem, [[1, 0]]).optimal
    assert ppicod.evaluate(problem, [[1, 0], [0, 1]]).optimal


def test_a_bound_from_fractional_ranks_is_saved(cli, file):
    path = file("Ann,1.5,0.5,inf\nBob,2.5,inf,inf\n")
    assert cli("solve", path, "--method", "search", "--iterations", 10, "-o", "p.json").status == 0
    assert cli("verify", path, "p.json").status == 0
