"""`length`, `bytes` and `fit`: one point, for one budget."""

import json
from pathlib import Path

import numpy as np
import pytest
from drawn_needs import drawn
from fleets import fleet

import ppicod
from ppicod._model.results.point import cost_of
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.enumeration import subsets

pytestmark = pytest.mark.usefixtures("cli")  # For its folder.

VIEWS = "site,a,b,c,d\nn,120,has,40,0\ns,has,90,15,30\ne,60,70,has,10\n"


@pytest.mark.parametrize("seed", range(24))
def test_the_point_is_that_of_the_whole_front(seed, monkeypatch):
    problem, options, _ = drawn(seed)
    if seed % 3 == 0:
        monkeypatch.setattr(subsets, "are_few", lambda _: False)
    whole = ppicod.solve(problem, "codes", **options)
    for cost in sorted({max(1, cost_of(point) + step) for point in whole.points[::2] for step in (-1, 0, 1)})[:5]:
        budget = {"bytes" if "sizes" in options else "length": cost}
        front = ppicod.solve(problem, ["auto", "exact", "codes"][cost % 3], **options, **budget)
        best = [point.satisfaction for point in whole if cost_of(point) <= cost][-1:]
        assert [point.satisfaction for point in front] == pytest.approx(best)
        assert not front.complete and all(point.optimal and cost_of(point) <= cost for point in front)
        front.save("plan.json")
        ppicod.verify(problem, again := ppicod.read_plan("plan.json"), proofs=True)
        assert not best or again.at() is again.at(**budget) is again[0]


def test_no_job_aims_at_another_cost(monkeypatch):
    costs, ladder = set(), ParetoArchive.ladder
    monkeypatch.setattr(ParetoArchive, "ladder", lambda *given: costs.update(rungs := ladder(*given)) or rungs)
    problem = ppicod.generate("random", receivers=80, messages=40, known=15)
    front = ppicod.solve(problem, length=9, iterations=2000)
    assert costs == {9} and [point.length for point in front] == [9]
    assert front[0].satisfaction < front[0].uncoded


@pytest.mark.parametrize("method", ["prgrcov", "uncoded", lambda problem: [np.eye(3, dtype=int), [[1, 1, 0]]]])
def test_every_method_takes_a_budget(method):
    problem = ppicod.Problem([[1, "has", 2], ["has", 1, 2]])
    (point,) = ppicod.solve(problem, method, length=2)
    assert point.satisfaction == 2


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"length": 1, "max_length": 2}, "`length` and `max_length` both"),
        ({"bytes": 9, "max_bytes": 9, "sizes": [1, 2]}, "`bytes` and `max_bytes` both"),
        ({"bytes": 9, "fit": 9, "sizes": [1, 2]}, "`bytes` and `fit` both"),
        ({"length": 1, "sizes": [1, 2]}, "give `bytes` in place of `length`"),
        ({"bytes": 9}, "`bytes` needs the size"),
        ({"fit": 9, "sizes": [1, 2]}, "their folder as `sizes`"),
        ({"fit": 900, "sizes": "files", "field": 3}, "GF.3."),
        ({"length": 0}, "`length`"),
    ],
)
def test_budgets_that_conflict_are_refused(options, says, file):
    file("1", "files/X1"), file("2", "files/X2")
    with pytest.raises(ppicod.InputError, match=says):
        ppicod.solve(ppicod.Problem([[1, 2], [2, 1]]), **options)


@pytest.fixture
def problem(file):
    for k, name in enumerate("abcd"):
        file(name * (1000 + 100 * k), f"files/{name}.bin")
    return ppicod.read(file(VIEWS, "views.csv"), values=True)


def test_a_fit_counts_the_header_to_the_byte(problem):
    for point in ppicod.solve(problem, sizes="files"):
        size = ppicod.encode(point, "files", "cast", force=True).total
        exact, short = (ppicod.solve(problem, sizes="files", fit=fit) for fit in (size, size - 1))
        assert exact[0].value >= point.value
        assert ppicod.encode(exact, "files", "cast", force=True).total <= size
        assert not short.points or ppicod.encode(short, "files", "cast", force=True).total < size


def test_a_fit_holds_when_the_clock_ends_the_run(file):
    problem = ppicod.generate("random", receivers=60, messages=40, known=20)
    for k, name in enumerate(problem.messages):
        file("x" * (500 + 20 * k), f"files/{name}")
    front = ppicod.solve(problem, sizes="files", fit=9000, unserved=50, time_limit=0.5)
    assert ppicod.encode(front, "files", "cast").total <= 9000


@pytest.mark.parametrize("budget", [("--length", "2"), ("--bytes", "2.5kB"), ("--fit", "3kB")])
def test_later_commands_need_no_flag_and_accept_that_one(problem, cli, budget):
    sizes = () if budget[0] == "--length" else ("--sizes", "files")
    status, out, _ = cli("solve", "views.csv", "--values", *sizes, *budget, "-o", "plan.json")
    assert status == 0 and "If 5% of the holdings were gone, it would deliver about" in out
    assert list(json.loads(Path("plan.json").read_text())["budget"]) == [budget[0][2:]]
    for flags in ((), budget):
        assert cli("show", "plan.json", *flags)[0] == 0
        assert cli("encode", "plan.json", *flags, "--messages", "files", "-o", "cast", "--force")[0] == 0
        assert cli("advance", "views.csv", "plan.json", *flags, "-o", f"next{len(flags)}.csv")[0] == 0
    assert "not solved with --fit 1kB" in cli("show", "plan.json", "--fit", "1kB")[2]


def test_a_slot_that_is_too_small_names_one_that_will_do(problem, cli):
    solve = "solve", "views.csv", "--values", "--sizes", "files", "--fit"
    status, _, error = cli(*solve, "1100")
    assert status == 1 and cli(*solve, error.split("raise --fit to ")[1].split(".")[0])[0] == 0


def test_even_the_shortest_run_bounds_the_plain_messages():
    problem, budget = fleet(60, 200, 0.5, 0.1, 1)
    front = ppicod.solve(problem, iterations=1, **budget)
    assert front.uncoded_bounds[0] >= 1.02 * front.uncoded[-1][1]


def test_the_bound_on_plain_files_is_close_where_the_slot_takes_few_of_them():
    problem, budget = fleet(20, 3000, 0.3, 0.005, 1)
    front = ppicod.solve(problem, "uncoded", **budget)
    assert front.uncoded_bounds[0] >= 1.005 * front[0].satisfaction
    ppicod.verify(problem, front, proofs=True)
