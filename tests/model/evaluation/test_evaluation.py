from dataclasses import replace

import numpy as np
import pytest
from support import EXAMPLE, awkward, instance

import ppicod
from ppicod._algebra.echelon import isolate
from ppicod._algebra.field import gf
from ppicod._algebra.mds import mds_matrix
from ppicod._model.problems.choice import Choice


def product(field, left, right):
    result = np.zeros((left.shape[0], right.shape[1]), np.uint8)
    for k in range(left.shape[1]):
        result = field.add[result, field.multiply[left[:, k, None], right[k]]]
    return result


def test_a_point_of_the_example():
    point = ppicod.evaluate(EXAMPLE, [[0, 0, 1, 0, 0]])
    assert (point.length, point.satisfaction, point.lower_bound, point.optimal) == (1, 3, 2, False)
    assert point.decodes == (("X3",), ("X3",))
    assert ppicod.evaluate(EXAMPLE, point.code, objective="max").satisfaction == 2
    padded = ppicod.evaluate(EXAMPLE, [[0, 0, 1, 0, 0], [0] * 5])  # Proposition 1.
    assert (padded.length, padded.satisfaction) == (2, 3)
    assert point.dominates(padded)
    assert not padded.dominates(point)
    assert not point.dominates(point)


def test_unwanted_messages_interfere_and_do_not_count():
    problem = ppicod.Problem([[1, "no"]])
    for matrix in ([[1, 1]], [[0, 1]]):
        with pytest.raises(ppicod.CheckError, match="R1"):
            ppicod.evaluate(problem, matrix)


@pytest.mark.parametrize("matrix", [[[0, 2, 0, 0, 0]], [[0.5] * 5], [[1, 0]], [1] * 5, [[1], [1, 0]], [["a"] * 5]])
def test_bad_codes(matrix):
    with pytest.raises(ppicod.InputError, match="code"):
        ppicod.evaluate(EXAMPLE, matrix)


@pytest.mark.parametrize("order", [2, 3, 256])
@pytest.mark.parametrize(("length", "width"), [(5, 9), (70, 140), (30, 200)])
def test_the_kernels_agree_with_plain_elimination(order, length, width):
    rng = np.random.default_rng(width)
    problem = ppicod.generate("random", receivers=12, messages=width, known=width // 2)
    for density in (2 / width, 4 / width, 1):
        matrix = (rng.integers(0, order, (length, width)) * (rng.random((length, width)) < density)).astype(np.uint8)
        for known, found in zip(problem.known, ppicod.decodable(problem, matrix, order), strict=True):
            assert set(np.flatnonzero(found)) == set(isolate(matrix, known, gf(order)))


@pytest.mark.parametrize("order", [2, 3, 4, 5, 9, 256])
@pytest.mark.parametrize("seed", range(6))
def test_recipes_decode_random_symbols(order, seed):
    problem, field, rng = awkward(seed, demand=2), gf(order), np.random.default_rng(seed)
    width = len(problem.messages)
    matrix = rng.integers(0, order, (width + 12, width)).astype(np.uint8)
    symbols = rng.integers(0, order, (width, 20))
    for point in [ppicod.evaluate(problem, matrix, order, demand=2), ppicod.prgrcov(problem, field=order, demand=2)]:
        sent = product(field, point.code.matrix, symbols)
        for i, known in enumerate(problem.known):
            held = {name: symbols[j] for j, name in enumerate(problem.messages) if known[j]}
            for recipe, name in zip(point.recipes(i), point.decodes[i], strict=True):
                terms = [*(sent[r] for r in recipe.transmissions), *(held[k] for k in recipe.held)]
                weights = np.array([[*recipe.transmissions.values(), *recipe.held.values()]])
                assert (product(field, weights, np.array(terms))[0] == symbols[problem.messages.index(name)]).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_three_codes_reach_the_best_satisfaction(seed):
    problem = awkward(seed)
    limits = ppicod.bounds(problem, field=7)
    n, m = problem.ranks.shape
    assert limits.satisfaction == pytest.approx(np.nanmin(problem.ranks, axis=1).sum())
    codes = limits.first_choices, limits.all_messages, limits.mds
    assert [code.length for code in codes] == [n, m, m - problem.known.sum(axis=1).min()]
    assert (limits.length, limits.mds_length) == (min(n, m), limits.mds.length)
    assert all(ppicod.evaluate(problem, code).satisfaction == limits.satisfaction for code in codes)
    assert (ppicod.decodable(problem, limits.mds) == ~problem.known).all()


def test_a_small_field_has_no_mds_code():
    assert ppicod.bounds(instance("random-20x8"), field=5).mds is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"satisfaction": 2.5}, "satisfaction is 3"),
        ({"lower_bound": 4}, "lower bound"),
        ({"lower_bound": 2}, "called optimal"),
        ({"lower_bound": 2, "optimal": False}, "complete"),
        ({"_choice": Choice.of_rows(np.array([[0], [2]]))}, "'R1' cannot decode X1"),
        ({"_choice": Choice.of_rows(np.array([[1], [2]]))}, "'R1' cannot decode X2"),
        ({"code": ppicod.Code([[0, 1, 1, 0, 0]])}, "'R2' cannot decode"),
    ],
)
def test_verify_finds_false_points(change, message):
    front = ppicod.solve(EXAMPLE, "auto")
    assert front.points[0].decodes == (("X3",), ("X3",))
    with pytest.raises(ppicod.CheckError, match=message):
        ppicod.verify(EXAMPLE, replace(front, points=(replace(front.points[0], **change), front.points[1])))


def test_verify_finds_false_fronts():
    front = ppicod.solve(EXAMPLE, "codes")
    for problem, points, message in (
        (EXAMPLE, front.points[::-1], "unsorted"),
        (EXAMPLE, front.points[:1], "never reaches"),
        (instance("cycle-5"), front.points, "other receivers"),
    ):
        with pytest.raises(ppicod.CheckError, match=message):
            ppicod.verify(problem, replace(front, points=points))


@pytest.mark.parametrize("order", [5, 8, 16, 251, 256])
@pytest.mark.parametrize("seed", range(8))
def test_counting_is_used_only_on_true_mds_codes(order, seed):
    """Reed-Solomon codes, and the same with one entry changed or a column repeated."""
    rng, field = np.random.default_rng(seed), gf(order)
    width = min(order + 1, 9)
    matrix = mds_matrix(2 + seed % (width - 3), width, field)
    problem = ppicod.generate("complete", messages=width, known=width - len(matrix))
    assert (ppicod.decodable(problem, matrix, order) == ~problem.known).all()
    matrix[:, -1] = matrix[:, -2] if seed % 2 else matrix[:, -1]
    matrix[rng.integers(len(matrix)), -1] = rng.integers(order) if seed % 4 < 3 else matrix[0, -1]
    for known, found in zip(problem.known, ppicod.decodable(problem, matrix, order), strict=True):
        assert set(np.flatnonzero(found)) == set(isolate(matrix, known, field))
