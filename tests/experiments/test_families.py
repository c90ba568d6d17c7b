import numpy as np
import pytest

from ppicod import InputError, generate


@pytest.mark.parametrize("family", ["random", "grouped"])
def test_ranks_count_from_one(family):
    problem = generate(family, seed=2)
    assert (np.sort(problem.ranks, axis=1) == [1, 2, 3, 4, 5, np.inf, np.inf, np.inf]).all()
    assert problem == generate(family, seed=2) != generate(family, seed=3)


def test_the_two_groups():
    ranks = generate("grouped").ranks
    for row in [*ranks[:10], *np.roll(ranks[10:], -4, axis=1)]:
        assert row[np.isfinite(row)].tolist() == [1, 2, 3, 4, 5]


def test_bernoulli_is_conditioned_on_lacking_something():
    lacks = ~generate("bernoulli", receivers=40_000, messages=4, density=0.1).known
    assert lacks.any(axis=1).all()
    np.testing.assert_allclose(lacks.mean(axis=0), 0.1 / (1 - 0.9**4), atol=0.01)


def test_complete():
    known = generate("complete", messages=5, known=[1, 2]).known
    assert sorted(np.unique(known, axis=0).sum(axis=1)) == [1] * 5 + [2] * 10


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("other", {}),
        ("random", {"known": 8}),
        ("random", {"density": 0.5}),
        ("bernoulli", {"density": 0}),
        ("complete", {"messages": 80}),
    ],
)
def test_refusals(family, options):
    with pytest.raises(InputError):
        generate(family, **options)


def test_circular(cli):
    rows = cli("generate", "circular", "--messages", 4, "--known", 2).out.splitlines()
    assert rows == ["1,inf,inf,1", "1,1,inf,inf", "inf,1,1,inf", "inf,inf,1,1"]


@pytest.mark.parametrize("family", ["circular", "complete", "bernoulli"])
def test_random_ranks_keep_the_holdings(family):
    equal, ranked, other = (
        generate(family, ranks=ranks, seed=seed) for ranks, seed in (("equal", 1), ("random", 1), ("random", 2))
    )
    assert equal == generate(family, seed=1) != ranked != other
    assert (equal.known == ranked.known).all()
    for row, held in zip(ranked.ranks, ranked.known, strict=True):
        assert sorted(row[~held]) == list(range(1, 1 + (~held).sum()))


@pytest.mark.parametrize(
    ("family", "ranks", "cause"), [("grouped", "random", "its own"), ("circular", "tied", "choose")]
)
def test_ranks_that_are_refused(family, ranks, cause):
    with pytest.raises(InputError, match=cause):
        generate(family, ranks=ranks)
