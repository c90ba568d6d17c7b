"""`verify` refuses a plan in which any key was changed, unless the manual says why it cannot know."""

import json
import re

import pytest
from support import FIXTURES, ROOT

import ppicod

FILMS = ppicod.read(FIXTURES / "films.csv")
UNKNOWABLE = {"method": "mine", "seed": 7}
CHANGES = {
    "format": ["other"],
    "version": [9],
    "problem_digest": ["0" * 32],
    "field": [6],
    "objective": ["max"],
    "demand": [2],
    "max_length": [1],
    "max_bytes": [1],
    "messages": [lambda names: names[::-1]],
    "receivers": [lambda names: names[::-1]],
    "holdings": [lambda rows: ["00", *rows[1:]], lambda rows: [*rows[:-1], "3f"]],
    "sizes": [lambda sizes: [size + 1 for size in sizes]],
    "length_lower_bound": [3],
    "length_witness": [lambda witness: witness | {"steps": witness["steps"][:1]}],
    "statistics": [lambda pairs: [[1.5, pairs[0][1]], *pairs[1:]], lambda pairs: [*pairs[:-1], [1.0, 0.5]]],
    "uncoded": [
        lambda pairs: [*pairs[:-1], [pairs[-1][0], 7]],
        lambda pairs: [[pairs[0][0], 12]],
        lambda pairs: [[1, 20]],
        lambda pairs: [[pairs[0][0], 99]],
        lambda pairs: [*pairs, [pairs[-1][0] + 1, 9]],
    ],
    "uncoded_messages": [
        lambda sets: sets[::-1],
        lambda sets: [*sets[:-1], sets[-1][1:]],
        lambda sets: [[*sets[0][:-1], "Nosferatu"], *sets[1:]],
    ],
    "uncoded_bounds": [lambda bounds: [*bounds[:-1], 99], lambda bounds: [None] * len(bounds)],
    "points": [lambda points: points[:-1], lambda points: points[::-1]],
}
POINT_CHANGES = {
    "length": 3,
    "bytes": 5,
    "satisfaction": 12,
    "lower_bound": 14,
    "optimal": False,
    "code": [{"Alien": 1}, {"Heat": 1}],
    "decodes": [["Vertigo"]] * 8,
}


@pytest.fixture(params=[None, [11, 10, 10, 10, 10, 10]], ids=["length", "bytes"])
def plan(request, tmp_path):
    ppicod.solve(FILMS, sizes=request.param).save(tmp_path / "plan.json")
    return json.loads((tmp_path / "plan.json").read_text())


@pytest.fixture
def accepts(file):
    def check(plan, problem=FILMS):
        try:
            ppicod.verify(problem, ppicod.read_plan(file(json.dumps(plan), "changed.json")))
        except (ppicod.CheckError, ppicod.InputError):
            return False
        return True

    return check


def test_each_key(plan, accepts):
    assert accepts(plan)
    for key in set(plan) - {*UNKNOWABLE, "complete"}:
        for k, change in enumerate(CHANGES[key]):
            assert not accepts(plan | {key: change(plan[key]) if callable(change) else change}), (key, k)


def test_each_key_of_a_point(plan, accepts):
    first, *others = plan["points"]
    for key in first:
        assert not accepts(plan | {"points": [first | {key: POINT_CHANGES[key]}, *others]}), key


def test_a_front_that_is_falsely_called_complete(accepts, tmp_path):
    ppicod.solve(FILMS, "uncoded").save(tmp_path / "plan.json")
    assert not accepts(json.loads((tmp_path / "plan.json").read_text()) | {"complete": True})


def test_the_manual_names_what_cannot_be_known(plan, accepts):
    section = (ROOT / "docs/plan-format.md").read_text("utf-8").split("What `verify` can know")[1]
    assert accepts(plan | UNKNOWABLE)
    assert set(UNKNOWABLE) <= set(re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", section, re.MULTILINE))))


def test_large_whole_values_are_compared_exactly(accepts, tmp_path):
    problem = ppicod.Problem([[10**15, 10**15 + 1], [10**15 + 1, 10**15]])
    ppicod.solve(problem).save(tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert accepts(plan, problem)
    plan["points"][0]["satisfaction"] += 1
    assert not accepts(plan, problem)
