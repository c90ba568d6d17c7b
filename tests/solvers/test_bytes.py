"""Fronts in bytes."""

import json
from itertools import product
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLE, FIXTURES, awkward, best_within, goal_for, pairs, sweep_of
from synthetic import dense, greedy_plain_front, sizes, wishes

import ppicod
from ppicod._algebra.field import gf
from ppicod._formats.write.plan import plan_text
from ppicod._model.codes.costs import cheapest_basis, code_cost


def in_bytes(front):
    return [(point.bytes, point.satisfaction) for point in front.points]


def draw_sizes(seed, count):
    rng = np.random.default_rng([seed, 2])
    return [rng.integers(0, 4, count), rng.integers(1, 1000, count), 10 ** rng.integers(0, 12, count)][seed % 3]


def brute_force(problem, lengths, goal):
    """Every set of rows, costed as written. Nothing here knows of echelon forms."""
    order, width = goal["field"], len(lengths)
    rows = [row for row in product(range(order), repeat=width) if any(row) and next(filter(None, row)) == 1]
    found, layer = [], {frozenset([(0,) * width]): (0, [])}
    field = gf(order)
    for _ in range(width):
        following = {}
        for (span, (cost, basis)), row in product(layer.items(), rows):
            if row not in span:
                larger = frozenset(
                    tuple(field.add[v, field.multiply[c, row]].tolist()) for v in span for c in range(order)
                )
                entry = cost + max(size for size, x in zip(lengths.tolist(), row, strict=True) if x), [*basis, row]
                following[larger] = min(entry, following.get(larger, entry))
        layer = following
        for cost, basis in layer.values():
            try:
                found.append((cost, ppicod.evaluate(problem, basis, **goal).satisfaction))
            except ppicod.CheckError:
                continue
    return [
        (cost, value)
        for cost, value in sorted(set(found))
        if value < best_within([p for p in found if p < (cost, value)], cost) - 1e-9
    ]


@pytest.mark.parametrize("seed", range(36))
def test_proved_fronts_equal_a_brute_force(seed):
    goal = goal_for(seed)
    problem = awkward(seed, 8, 4 if goal["field"] == 2 else 3, goal["demand"])
    lengths = draw_sizes(seed, len(problem.messages))
    truth = brute_force(problem, lengths, goal)
    for method in ("auto", "exact", "codes"):
        front = ppicod.solve(problem, method, sizes=lengths, **goal)
        assert front.complete
        assert np.allclose(in_bytes(front), truth, rtol=1e-13)


@pytest.mark.parametrize("seed", sweep_of(range(120), quick=48))
def test_every_method_claims_only_what_is_true(seed):
    goal = goal_for(seed)
    problem = awkward(seed, 14, 7 if goal["field"] == 2 else 5, goal["demand"])
    lengths = draw_sizes(seed, len(problem.messages))
    truth, cap = (
        in_bytes(ppicod.solve(problem, "codes", sizes=lengths, **goal)),
        [None, int(lengths.sum() // 3)][seed % 4 == 0],
    )
    for method, options in (
        ("auto", {}),
        ("search", {"iterations": 300}),
        ("uncoded", {}),
        ("grcov", {"polish": False}),
    ):
        ppicod.verify(problem, front := ppicod.solve(problem, method, sizes=lengths, max_bytes=cap, **goal, **options))
        assert front.complete or method != "auto"
        for point in front.points:
            assert point.lower_bound - 1e-6 <= best_within(truth, point.bytes) <= point.satisfaction + 1e-6
        for cost, value in truth if front.complete else ():
            assert cost > (inf if cap is None else cap) or best_within(in_bytes(front), cost) <= value + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_equal_sizes_give_the_front_in_lengths(seed):
    goal = goal_for(seed)
    problem = awkward(seed, 16, 7, goal["demand"])
    front = ppicod.solve(problem, sizes=[700] * len(problem.messages), **goal)
    assert np.allclose(
        in_bytes(front), [(700 * k, value) for k, value in pairs(ppicod.solve(problem, **goal))], rtol=1e-13
    )


@pytest.mark.parametrize("goal", [{}, {"field": 256}, {"objective": "max"}, {"demand": 2, "field": 4}])
def test_the_search_beats_plain_messages_on_any_number_of_cores(goal):
    problem, lengths = dense("films-150x30", 5), sizes("films-150x30", 5)
    fronts = [ppicod.solve(problem, "search", sizes=lengths, iterations=20_000, jobs=jobs, **goal) for jobs in (1, 3)]
    assert "".join(plan_text(fronts[0])) == "".join(plan_text(fronts[1]))
    ppicod.verify(problem, fronts[0])
    plain = in_bytes(ppicod.solve(problem, "uncoded", sizes=lengths, **goal))
    assert np.mean([best_within(in_bytes(fronts[0]), cost) / value for cost, value in plain]) < 0.98


def test_sparse_problems_get_a_whole_front():
    problem, lengths = wishes(1200, 400), sizes("files-1200x400")
    ppicod.verify(problem, front := ppicod.solve(problem, sizes=lengths, iterations=2000))
    assert (
        max(best_within(in_bytes(front), cost) / value for cost, value in greedy_plain_front(problem.ranks, lengths))
        < 1.01
    )


@pytest.mark.parametrize("method", ["grcov", "bingreedy", "delgreedy", "maxdegree", "impgrcov"])
def test_published_methods_keep_their_codes(method):
    problem, lengths = dense("films-150x30"), sizes("films-150x30")
    (point,) = ppicod.solve(problem, method, sizes=lengths).points
    assert point.code == ppicod.solve(problem, method).points[0].code
    assert point.bytes == sum(lengths[row > 0].max() for row in point.code.matrix)


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_basis_decodes_the_same_and_fits_the_library(seed):
    rng, order, lengths = np.random.default_rng(seed), [2, 3, 256][seed % 3], draw_sizes(seed + 1, 9)
    code = ppicod.Code(rng.integers(1, order, (8, 9)) * (rng.random((8, 9)) < 0.3), order)
    basis, problem = cheapest_basis(code, lengths), ppicod.generate("complete", messages=9, known=[2, 5])
    assert (ppicod.decodable(problem, basis) == ppicod.decodable(problem, code)).all()
    assert code_cost(basis, lengths) <= min(code_cost(code, lengths), lengths.sum())


def test_sizes_come_in_any_form(file, tmp_path):
    lengths = dict(zip(EXAMPLE.messages, [1500, 0, 2048, 7, 1], strict=True))
    for name, size in lengths.items():
        file(bytes(size), f"library/{name}.bin")
    lines = [f"{name},{size}" for name, size in lengths.items()]
    texts = [
        "\n".join(lines),
        "Our files\n\nmessage,size\n" + "\n".join([*lines[::-1], "unused,4"]),
        "size;kind;name\n" + "\n".join(f"{size};film;{name}" for name, size in lengths.items()),
        "X1,1.5kB\nX2,0\nX3,2 KiB\nX4,7.0\nX5,1\n",
        "".join(f"{size}\t{name}\n" for name, size in lengths.items()),
    ]
    paths = [file(text, f"sizes{k}.csv") for k, text in enumerate(texts)]
    for source in (lengths, pd.Series(lengths)[::-1], list(lengths.values()), tmp_path / "library", *paths):
        assert ppicod.solve(EXAMPLE, sizes=source).sizes == tuple(lengths.values())


@pytest.mark.parametrize(
    ("content", "flags", "status", "message"),
    [
        ("X1,1\nX2,1\nX3,1\nX4,1\n", [], 2, "no size for 'X5'"),
        ("X1,1\nX2,-1\nX3,1\nX4,1\nX5,1\n", [], 2, "Line 2: the size of 'X2' is '-1'"),
        ("X1,big\nX2,1\nX3,1\nX4,1\nX5,1\n", [], 2, "Line 1: the size of 'X1' is 'big'"),
        ("X1,1.5\nX2,1\nX3,1\nX4,1\nX5,1\n", [], 2, "whole number"),
        ("X1,5\nX2,5\nX3,5\nX4,5\nX5,5\nX1,6\n", [], 2, "second size"),
        (
            "X1,5\nX2,5\nX3,5\nX4,5\nX5,5\n",
            ["--max-bytes", "4"],
            1,
            "(proved). The cheapest found takes 5 bytes; raise --max-bytes",
        ),
        ("X1,5\nX2,5\nX3,5\nX4,5\nX5,5\n", ["--max-bytes", "lots"], 2, "--max-bytes is 'lots'"),
        ("X1,5\nX2,5\nX3,5\nX4,5\nX5,5\n", ["--max-length", "2"], 2, "give --max-bytes"),
    ],
)
def test_bad_sizes(content, flags, status, message, cli):
    EXAMPLE.save("problem.csv")
    Path("sizes.csv").write_text(content)
    result = cli("solve", "problem.csv", "--sizes", "sizes.csv", *flags)
    assert (result.status, message in result.err) == (status, True)


def test_plans_with_sizes_open_whole(cli):
    plan, films = FIXTURES / "plan-v2-sizes.json", FIXTURES / "films.csv"
    assert cli("verify", films, plan).status == 0
    costs = [point["bytes"] for point in json.loads(plan.read_text())["points"]]
    assert f"{costs[1]:,} bytes" in cli("show", plan, "--bytes", costs[2] - 1).out
    assert "raise --bytes" in cli("show", plan, "--bytes", costs[0] - 1).err
    assert "without --sizes" in cli("show", FIXTURES / "plan-v1.json", "--bytes", 5).err
    Path("false.json").write_text(plan.read_text().replace(f'"bytes": {costs[0]}', f'"bytes": {costs[0] - 1}'))
    assert f"takes {costs[0]:,} bytes" in cli("verify", films, "false.json").err
