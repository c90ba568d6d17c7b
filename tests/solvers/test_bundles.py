"""Plans of bundles, against counting and enumeration."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES, sweep_of

import ppicod

METHODS = ("bundles", "common-bundle")


def drawn(seed, sites=9, files=10):
    """The values, the holdings, the sizes and a slot."""
    rng = np.random.default_rng([seed, 50])
    held = rng.random((sites, files)) < rng.uniform(0.4, 0.8, (sites, 1))
    values = rng.integers(0, 30, (sites, files)) * ~held
    sizes = rng.lognormal(10, 0.8, files).astype(int) * (rng.random(files) > 0.05)
    return values, held, sizes, int(sizes.sum() * rng.uniform(0.2, 0.5))


def solved(values, held, sizes, slot, method="bundles", **options):
    problem = ppicod.Problem.from_values(values, held)
    return problem, ppicod.solve(problem, method, sizes=sizes, bytes=slot, iterations=60, **options)


def members(front, bundle):
    return [front.messages.index(name) for name in bundle["messages"]]


def delivered(front, values, held, sizes):
    """To each site, by the rule of the manual."""
    gains = values @ front[0].code.matrix.sum(axis=0)
    for bundle in front[0].bundles:
        files = members(front, bundle)
        lacks = ~held[..., files] @ -(-sizes[files] // front[0].piece)
        gains = gains + values[:, files].sum(axis=1) * (lacks <= bundle["pieces"] - 2)
    return gains


@pytest.mark.parametrize("seed", sweep_of(range(120), 16))
def test_a_plan_is_what_it_says_and_no_worse_than_the_best_plain_files(seed, tmp_path):
    values, held, sizes, slot = drawn(seed)
    stale, weights = [0, 0.05, 0.3][seed % 3], np.arange(1, 10) ** (seed % 5 == 0)
    problem, front = solved(values, held, sizes, slot, METHODS[seed % 2], stale=stale, weights=weights.tolist())
    (point,), subsets = front, np.array(list(product([False, True], repeat=len(sizes))))
    plain = point.code.matrix.sum(axis=0)
    assert point.bytes == plain @ sizes + point.piece * sum(bundle["pieces"] for bundle in point.bundles) <= slot
    sent = [*np.flatnonzero(plain), *(j for bundle in point.bundles for j in members(front, bundle))]
    assert len(sent) == len(set(sent))
    assert point.value == weights @ delivered(front, values, held, sizes)
    chances = np.where(subsets, stale, 1 - stale).prod(axis=1)
    mean = chances @ np.broadcast_to(delivered(front, values, held & ~subsets[:, None], sizes), (len(subsets), 9))
    assert point.expected_value == pytest.approx(weights @ mean)
    assert point.expected_value >= (subsets[subsets @ sizes <= slot] @ (weights @ values)).max()
    assert not front.complete
    if seed % 2:
        assert len(point.bundles) <= 1
        assert point.value == weights @ values[:, sent].sum(axis=1)
    front.save(tmp_path / "plan.json")
    ppicod.verify(problem, again := ppicod.read_plan(tmp_path / "plan.json"), proofs=True)
    assert (again[0].bundles, again[0].expected_value) == (point.bundles, point.expected_value)


@pytest.mark.parametrize("seed", sweep_of(range(30), 4))
def test_it_comes_near_the_best_single_bundle(seed):
    values, held, sizes, slot = drawn(seed, files=7)
    best = 0
    for homes in map(np.array, product(range(3), repeat=7)):
        if (room := slot - sizes[homes == 1].sum()) >= 0:
            decodes = ~held @ (sizes * (homes == 2)) <= 0.93 * room  # The rest is for rounding.
            best = max(best, values[:, homes == 1].sum() + values[decodes][:, homes == 2].sum())
    assert solved(values, held, sizes, slot, stale=0)[1][0].value >= 0.98 * best


def test_a_plan_for_a_stale_log_keeps_more_when_it_is():
    values, held, sizes, slot = drawn(0, 40, 120)
    trusting, wary = (solved(values, held, sizes, slot // 2, stale=stale)[1] for stale in (0, 0.1))
    kept = held & (np.random.default_rng(0).random((200, *held.shape)) > 0.1)
    unplanned, planned = (delivered(front, values, kept, sizes).sum(axis=1).mean() for front in (trusting, wary))
    assert planned == pytest.approx(wary[0].expected_value, rel=0.01)
    assert planned > 1.1 * unplanned


@pytest.mark.parametrize("method", METHODS)
def test_required_files_go_plainly(method):
    values, held, sizes, slot = drawn(1)
    values[:, 3], held[:, 3] = 0, False
    problem, front = solved(values, held, sizes, slot + sizes[3], method, require=["X4"])
    assert front[0].bundles
    assert front[0].code.matrix[:, 3].any()
    ppicod.verify(problem, front)
    assert not solved(values, held, sizes, sizes[3] - 1, method, require=["X4"])[1].points


def test_no_bundle_outgrows_a_source_block():
    held = ~np.eye(80, dtype=bool)
    _, front = solved(1 * ~held, held, sizes := np.full(80, 10**7), 12_000_000, stale=0)
    assert front[0].value > 40
    assert all((-(-sizes[members(front, b)] // front[0].piece)).sum() <= 56_403 for b in front[0].bundles)


def test_the_cores_change_nothing():
    first, second = (solved(*drawn(2, 30, 60), jobs=jobs)[1][0] for jobs in (1, 2))
    assert (first.bundles, first.expected_value) == (second.bundles, second.expected_value)


@pytest.fixture
def planned(cli):
    values, held, sizes, slot = drawn(1)
    ppicod.Problem.from_values(values, held).save("views.csv")
    pd.DataFrame({"file": [f"X{j + 1}" for j in range(10)], "bytes": sizes}).to_csv("sizes.csv", index=False)
    flags = "views.csv", "--sizes", "sizes.csv", "--bytes", slot, "--iterations", 60
    return flags, cli("solve", *flags, "--method", "bundles", "-o", "plan.json")


def test_what_the_commands_say(cli, planned):
    (flags, result), front = planned, ppicod.read_plan("plan.json")
    assert all(part in result.out for part in ("So it gains at least", "for one night", "ppicod replay"))
    (_, held, sizes, _), bundle = drawn(1), front[0].bundles[0]
    files = members(front, bundle)
    decoders = (~held[:, files] @ -(-sizes[files] // front[0].piece) <= bundle["pieces"] - 2).sum()
    shown = cli("show", "plan.json").out
    assert all(part in shown for part in (", ".join(bundle["messages"]), f"{decoders} of 9 receivers decode it"))
    assert "--method bundles" in cli("solve", *flags).out
    assert cli("solve", *flags, "-o", "whole.json").status == cli("compare", "plan.json", "whole.json").status == 0


@pytest.mark.parametrize(
    "forge",
    [
        lambda plan, point: point["bundles"][0].update(pieces=point["bundles"][0]["pieces"] // 2),
        lambda plan, point: point["bundles"][0]["messages"].pop(),
        lambda plan, point: point["bundles"].append(point["bundles"][0]),
        lambda plan, point: point["bundles"][0]["messages"].append("nothing"),
        lambda plan, point: point["bundles"][0].update(pieces=-1),
        lambda plan, point: point.update(piece=point["piece"] // 2),
        lambda plan, point: point.update(piece=0),
        lambda plan, point: point.update(bundles=[3]),
        lambda plan, point: point.update(expected_value=point["value"]),
        lambda plan, point: point.update(bytes=point["bytes"] - 1),
        lambda plan, point: point.update(optimal=True, lower_bound=point["satisfaction"]),
        lambda plan, point: plan.update(stale=0.5),
        lambda plan, point: plan.update(complete=True),
    ],
)
def test_a_forged_plan_is_refused(forge, cli, planned):
    plan = json.loads(Path("plan.json").read_text())
    forge(plan, plan["points"][0])
    Path("forged.json").write_text(json.dumps(plan))
    assert cli("verify", "views.csv", "forged.json").status in (1, 2)


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("advance views.csv plan.json -o next.csv", "bundles"),
        ("solve views.csv --start plan.json", "bundles"),
        ("show plan.json --matrix", "bundles"),
        ("solve views.csv --method bundles --length 3", "give --sizes, and --bytes or --fit"),
        ("solve views.csv --method bundles --sizes sizes.csv", "give --sizes, and --bytes or --fit"),
        ("solve views.csv --method bundles --sizes sizes.csv --bytes 1MB --demand 2", "drop --demand"),
        ("solve views.csv --method bundles --sizes sizes.csv --bytes 1MB --stale 5", "from 0 to 1"),
        ("solve views.csv --stale 0.1", "--method bundles"),
        ("solve --example --method common-bundle", "--values"),
    ],
)
def test_what_does_not_suit_bundles_is_refused(command, says, cli, planned):
    result = cli(*command.split())
    assert (result.status, says in result.err) == (2, True), result.err


def test_the_stored_plan():
    (values, held, sizes, _), front = drawn(1), ppicod.read_plan(FIXTURES / "plan-v5-bundles.json")
    ppicod.verify(ppicod.Problem.from_values(values, held), front)
    assert front[0].value == delivered(front, values, held, sizes).sum() > front[0].expected_value
