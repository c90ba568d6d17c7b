import json
import os
from dataclasses import replace

import pytest
from support import EXAMPLE, FIXTURES, awkward, goal_for, pairs

import ppicod


def test_version_1_plans_open_whole():
    front = ppicod.read_plan(FIXTURES / "plan-v1.json")
    ppicod.verify(ppicod.read(FIXTURES / "films.csv"), front)
    assert pairs(front) == [(2, 13), (3, 9), (4, 8)]
    assert front.at(3).recipes("north")[0].held == {"Heat": 1}


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("plan-v*.json")), ids=lambda path: path.stem)
def test_a_plan_of_any_version_loses_nothing_in_the_latest(path, tmp_path):
    ppicod.read_plan(path).save(latest := tmp_path / "latest.json")
    then, now = json.loads(path.read_text()) | {"version": 5}, json.loads(latest.read_text())
    assert {key: now[key] for key in then} == then
    if "values" not in then:  # The tests of bundles have that problem.
        ppicod.verify(ppicod.read(FIXTURES / "films.csv"), ppicod.read_plan(latest), proofs=True)


@pytest.mark.parametrize("seed", range(12))
def test_round_trip(seed, tmp_path):
    goal = goal_for(seed)
    front = ppicod.solve(awkward(seed, demand=goal["demand"]), **goal)
    front.save(path := tmp_path / "plan.json")
    assert [(p.code, p.satisfaction, p.lower_bound, p.decodes) for p in ppicod.read_plan(path).points] == [
        (p.code, p.satisfaction, p.lower_bound, p.decodes) for p in front.points
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 6', "version 6.*upgrade"),
        ("ppicod-plan", "other", "format"),
        ('"field": 2', '"field": 6', "field is 6"),
        ('"complete": true,', "", '"complete" is missing'),
        ('"satisfaction": 13', '"satisfaction": NaN', "must be a number"),
        ('"length": 2', '"length": 3', "3 transmissions"),
        ('{"Alien": 1', '{"Alien": 2', "coefficients"),
        ('{"Alien": 1', '{"Aliens": 1', "'Aliens'"),
        ('[["Alien"], ', "[", "each of the 8 receivers"),
        ('"0a"', '"zz"', "holdings"),
        ("]}\n", "", "not JSON"),
        ("{", "[" * 200_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_plans(old, new, message, file):
    with pytest.raises(ppicod.InputError, match=message):
        ppicod.read_plan(file((FIXTURES / "plan-v1.json").read_text().replace(old, new, 1), "plan.json"))


def test_a_failed_write_leaves_the_old_file(file, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path, front = file("precious", "plan.json"), ppicod.solve(EXAMPLE, "codes")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ppicod.InputError, match="disk is full"):
        front.save(path)
    assert [(p.name, p.read_text()) for p in path.parent.iterdir()] == [("plan.json", "precious")]


def test_compact_plans_open_whole():
    front, films = ppicod.read_plan(FIXTURES / "plan-v2-compact.json"), ppicod.read(FIXTURES / "films.csv")
    ppicod.verify(films, front)
    assert (pairs(front), front.receivers) == ([(2, 13), (3, 9), (4, 8)], ())
    broadcast = ppicod.encode_bytes(front.at(3), {name: name.encode() for name in front.messages})
    assert ppicod.decode_bytes(broadcast, [b"Heat"])["Alien"] == b"Alien"
    with pytest.raises(ppicod.InputError, match="compact"):
        _ = front.at(3).decodes
    with pytest.raises(ppicod.CheckError, match="satisfaction is 9"):
        ppicod.verify(films, replace(front, points=(replace(front.at(3), satisfaction=10),), complete=False))


def test_a_compact_plan_states_what_receivers_would_take(tmp_path):
    problem = ppicod.generate("random", receivers=60, messages=20)
    ppicod.solve(problem, "grcov", polish=False, compact=True).save(tmp_path / "plan.json")
    (point,) = ppicod.read_plan(tmp_path / "plan.json").points
    assert point.satisfaction == ppicod.evaluate(problem, point.code).satisfaction
    assert point.satisfaction < ppicod.solve(problem, "grcov", polish=False).points[0].satisfaction
