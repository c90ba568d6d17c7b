"""`show --by`: who does badly, and what each message is sent for."""

import csv
from collections import Counter
from math import fsum, inf

import numpy as np
import pytest
from enumerated import stored_sparse
from scipy.sparse import csr_array
from support import FIXTURES, awkward

import ppicod

pytestmark = pytest.mark.usefixtures("brief_baseline")

FILMS = FIXTURES / "films.csv"


@pytest.mark.parametrize("seed", range(24))
def test_the_rows_say_what_the_plan_does(seed, tmp_path):
    problem = awkward(seed, demand=(demand := 1 + seed // 12))
    ranks, names, sizes = problem.ranks, problem.messages, list(range(3, 3 + len(problem.messages)))
    problem = stored_sparse(problem) if seed % 5 < 2 else problem
    options = [{}, {"unserved": 2e9}, {"sizes": sizes}, {"compact": True}][seed % 4]
    (front := ppicod.solve(problem, demand=demand, **options)).save(tmp_path / "plan.json")
    best = np.fmin(ranks, inf).min(axis=1)
    for point, saved in zip(front, ppicod.read_plan(tmp_path / "plan.json"), strict=True):
        rows, files = saved.by_receiver(problem), saved.by_message(problem)
        assert (rows, files) == (point.by_receiver(problem), point.by_message(problem))
        taken = [(r, name) for r, some in zip(problem.receivers, point.decodes, strict=True) for name in some]
        assert sorted((row["receiver"], row["message"]) for row in rows if row["message"]) == sorted(taken)
        assert fsum(2e9 if row["rank"] is None else row["rank"] for row in rows) == pytest.approx(point.satisfaction)
        assert {row["receiver"]: row["best_rank"] for row in rows} == dict(zip(problem.receivers, best, strict=True))
        behind = [inf if row["rank"] is None else row["rank"] - row["best_rank"] for row in rows]
        assert behind == sorted(behind, reverse=True)
        takers, uses = Counter(name for _, name in taken), np.count_nonzero(point.code.matrix, axis=0)
        expected = [
            {
                "message": name,
                "takers": takers[name],
                "first_choice_of": (ranks[:, j] == best).sum(),
                "transmissions": uses[j],
            }
            | ({"bytes": sizes[j]} if "sizes" in options else {})
            for j, name in enumerate(names)
            if uses[j]
        ]
        assert files == sorted(expected, key=lambda row: -row["takers"])


def test_a_receiver_that_lists_only_what_it_holds_likes_all_the_rest_best():
    problem = ppicod.Problem(csr_array(([inf, 1], ([0, 1], [0, 0])), (400, 400)), missing="last")
    rows = ppicod.evaluate(problem, np.eye(2, 400, dtype=int)).by_message(problem)
    assert [(row["message"], row["first_choice_of"]) for row in rows] == [("X1", 399), ("X2", 399)]


def test_another_problem_is_refused():
    point = ppicod.solve(ppicod.Problem([[1, 2]]))[0]
    for other in ([[2, 1]], [["has", 1]], [[1, 2, 3]]):
        with pytest.raises(ppicod.CheckError, match="Give the problem that the plan was made for"):
            point.by_receiver(ppicod.Problem(other))


def test_the_command(cli):
    cli("solve", FILMS, "--unserved", 5, "-o", "plan.json")
    show = "show", "plan.json", "--length", 1, "--problem", FILMS, "--by"
    assert cli(*show, "receiver", "--format", "csv").out.splitlines()[:2] == [
        "receiver,message,rank,best_rank",
        "east,,,1",
    ]
    assert cli(*show, "receiver").out.splitlines()[-1].split() == ["nothing", "2"]
    assert cli(*show, "message", "--format", "markdown").out.startswith("| message | takers | first choice of |")
    assert "add --problem FILE" in cli("show", "plan.json", "--length", 1, "--by", "message").err
    assert "choose --length" in cli("show", "plan.json", "--problem", FILMS, "--by", "message").err
    assert cli(*show, "box").status == cli(*show, "message", "--matrix").status == 2


def test_the_text_of_many_receivers_fits_a_screen(cli):
    problem = ppicod.Problem(np.random.default_rng(0).random((1500, 4)), messages=["=a", "b", "c", "d"])
    problem.save("problem.csv")
    ppicod.solve(problem, "uncoded").save("plan.json")
    show = "show", "plan.json", "--length", 4, "--problem", "problem.csv", "--by", "receiver"
    lines = cli(*show).out.splitlines()
    assert (len(lines), lines[-1].split()[-1], "worst 10 of 1,500 receivers" in lines[12]) == (27, "1,489", True)
    rows = list(csv.DictReader(cli(*show, "--format", "csv").out.splitlines()))
    assert (len(rows), {row["message"] for row in rows}) == (1500, {"'=a", "b", "c", "d"})
