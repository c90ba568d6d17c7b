"""The solver for plain messages: how tight its bound is, its time beside HiGHS, and how a pass grows. Needs SciPy."""

import argparse
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from common import header, row, seconds, within
from synthetic import dense, wishes
from textbook import best_plain

import ppicod
from ppicod._model.problems.goal import Goal
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.plain.bounder import Bounder
from ppicod._solvers.plain.totals import Totals
from ppicod._solvers.wishes.instance import Instances

SAMPLED, HIGHS_SECONDS = 3, 30  # HiGHS gets this many of the proved lengths, and this long for each.


def towns(count):
    """Each is a receiver and a message, and ranks the others by distance."""
    places = np.random.default_rng(count).random((count, 2))
    return ppicod.Problem(np.rint(1000 * np.hypot(*(places[:, None] - places[None]).T)))


def tightness(folder):
    problems = {"random-200x50": dense("random-200x50"), "wishes-10000x2000": wishes(10_000, 2_000)}
    problems |= {path.stem: ppicod.read(path) for path in sorted(folder.glob("movielens-*00.csv"))} if folder else {}
    header("problem", "bound over `uncoded`, median", "least", "proved")
    for name, problem in problems.items():
        front = ppicod.solve(problem)
        ratios = [
            bound / point.uncoded for point, bound in zip(front, front.uncoded_bounds, strict=True) if point.uncoded
        ]
        row(name, f"{median(ratios):.4f}", f"{min(ratios):.3f}", f"{ratios.count(1)} of {len(ratios)}")


def beside_highs():
    problems = {"towns-100": towns(100), "towns-300": towns(300), "random-100x30": dense("random-100x30")}
    header("problem", "lengths proved", "`uncoded`, for each", "HiGHS, for each", "ratio")
    for name, problem in (problems | {"wishes-2000x500": wishes(2000, 500)}).items():
        front = ppicod.solve(problem, "uncoded")
        proved = [
            point for point, bound in zip(front, front.uncoded_bounds, strict=True) if bound == point.satisfaction
        ]
        ours, theirs = seconds(partial(ppicod.solve, problem, "uncoded"), 2) / len(proved), []
        for point in (proved[(2 * k + 1) * len(proved) // (2 * SAMPLED)] for k in range(SAMPLED)):
            theirs.append(seconds(partial(confirm, problem.ranks, point.length, point.satisfaction)))
        each = sum(theirs) / SAMPLED
        row(
            name,
            f"{len(proved)} of {len(front)}",
            f"{1000 * ours:.1f} ms",
            f"{1000 * each:,.0f} ms",
            f"{each / ours:.0f}×",
        )


def confirm(ranks, length, satisfaction):
    assert best_plain(ranks, length, seconds=HIGHS_SECONDS) in (satisfaction, None)


def with_sizes(count):
    """HiGHS is asked at the cost of a random point, and just below it."""
    agreed = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        problem = ppicod.generate("random", receivers=30, messages=24, known=int(rng.integers(13)), seed=seed)
        sizes = (1 + 1e4 * rng.lognormal(0, rng.uniform(0.3, 1.2), 24)).astype(int)
        plain = ppicod.solve(problem, "uncoded", sizes=sizes).uncoded
        cost = plain[rng.integers(len(plain))][0]
        agreed += all(within(plain, each) == best_plain(problem.ranks, each, sizes) for each in (cost - 1, cost))
    print(f"\nWith sizes, `uncoded` agrees with HiGHS on {agreed} of {count} random problems of 30 × 24.")


def passes():
    header("receivers", "a pass at length 1,000", "against a tenth as many")
    before = None
    for count in (10_000, 100_000, 1_000_000):
        run = Run(wishes(count, 10_000), Goal(), Options(max_length=1))
        instance = Instances(run).median
        bounder = Bounder(instance, np.ones(count), Budget(0, 0), run.stop)
        bounder.ascend(1000, Totals(instance).impossible, 500 * count)
        took = seconds(partial(bounder.ascend, 1000, Totals(instance).impossible, 0), 20)
        row(f"{count:,}", f"{1000 * took:.2f} ms", f"{took / before:.1f}×" if before else "")
        before = took


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--instances", type=Path, help="a folder with the problems of examples/movielens.py")
    tightness(parser.parse_args().instances)
    beside_highs()
    with_sizes(100)
    passes()
