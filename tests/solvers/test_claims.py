import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import INSTANCES, awkward, goal_for, instance

import ppicod

PROBLEM = INSTANCES / "random-20x8.csv"
pytestmark = pytest.mark.usefixtures("brief_baseline")


@pytest.mark.parametrize("seed", range(40))
def test_true_claims_are_proved_and_a_dropped_point_is_found(seed):
    options = goal_for(seed)
    problem = awkward(seed, demand=options["demand"])
    if seed % 3 == 0:
        options["sizes"] = np.random.default_rng(seed).integers(0, 9, len(problem.messages)).tolist()
    if seed % 4 == 1 and options["objective"] == "sum":
        options["unserved"] = float(np.max(problem.ranks, where=np.isfinite(problem.ranks), initial=0))
    front = ppicod.solve(problem, "exact", **options)
    ppicod.verify(problem, front, proofs=True)
    for k in range(len(front) - 1):
        forged = replace(front, points=front.points[:k] + front.points[k + 1 :], _uncoded=())
        with pytest.raises(ppicod.CheckError, match=r'"complete" .* is false') as caught:
            ppicod.verify(problem, forged, proofs=True)
        assert caught.value.better.satisfaction < (front[k - 1].satisfaction if k else np.inf)


def forge_optimal(plan):
    plan["points"][-2] |= {"optimal": True, "lower_bound": plan["points"][-2]["satisfaction"]}


def forge_complete(plan):
    plan |= {"complete": True, "points": [point | {"optimal": True} for point in plan["points"][-1:]]}


def forge_lower_bound(plan):
    plan["points"][-2]["lower_bound"] = plan["points"][-2]["satisfaction"] - 0.5


def forge_length_lower_bound(plan):
    plan.pop("length_witness", None)
    plan |= {"points": plan["points"][-1:], "length_lower_bound": plan["points"][-1]["length"]}


@pytest.mark.parametrize("forge", [forge_optimal, forge_complete, forge_lower_bound, forge_length_lower_bound])
@pytest.mark.parametrize("in_bytes", [False, True])
def test_forged_claims_fail_with_the_better_code(forge, in_bytes, cli):
    Path("sizes.csv").write_text("".join(f"X{j},{100 + j}\n" for j in range(1, 9)))
    assert (
        cli("solve", PROBLEM, "--method", "prgrcov", *["--sizes", "sizes.csv"] * in_bytes, "-o", "p.json").status == 0
    )
    assert "proved again" in cli("verify", PROBLEM, "p.json", "--proofs").out
    forge(plan := json.loads(Path("p.json").read_text()))
    Path("p.json").write_text(json.dumps(plan))
    assert cli("verify", PROBLEM, "p.json").status == 0
    result = cli("verify", PROBLEM, "p.json", "--proofs")
    assert (result.status, "T1 = " in result.out) == (1, True)
    assert f'"{forge.__name__.removeprefix("forge_")}"' in result.err


def test_the_cheap_bounds_of_a_large_problem_are_proved_again():
    problem = instance("random-200x50")
    ppicod.verify(problem, ppicod.solve(problem, "search", iterations=50), proofs=True)


def test_what_is_not_settled_does_not_pass(cli):
    front = ppicod.solve(instance("random-200x50"), "search", iterations=300)
    forged = replace(front[4], optimal=True, lower_bound=front[4].satisfaction)
    replace(front, points=(forged,), _uncoded=()).save("p.json")
    result = cli("verify", INSTANCES / "random-200x50.csv", "p.json", "--proofs", "--time-limit", 0)
    assert (result.status, result.out) == (3, "")
    assert f'"optimal" (no code within length {forged.length} beats' in result.err


@pytest.mark.parametrize("options", [{}, {"objective": "max"}, {"sizes": range(100, 130)}, {"demand": 2}], ids=str)
def test_bounds_on_plain_messages_are_proved_again_and_a_raised_one_is_refuted(options):
    problem = instance("random-100x30")
    front = ppicod.solve(problem, "search", iterations=300, **options)
    ppicod.verify(problem, front, proofs=True)
    point = next(point for point in front if point.satisfaction < (point.uncoded or 0))
    for bound in (point.uncoded + 1, None):
        forged = replace(front, points=(point,), _uncoded=(), uncoded_bounds=(bound,))
        ppicod.verify(problem, forged)
        with pytest.raises(ppicod.CheckError, match=r'"uncoded_bounds" \(no plain code .* is false') as caught:
            ppicod.verify(problem, forged, proofs=True)
        assert caught.value.better.satisfaction < (bound or np.inf)
