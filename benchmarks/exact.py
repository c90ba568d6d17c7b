"""`exact` against CaDiCaL and OR-Tools CP-SAT on the same fronts.

CaDiCaL gets the formulas of `ppicod cnf`, and is told the front. It only has to find a code at each point, and to
refute one a rank better and one a row shorter than the first. Writing and loading the formulas is not timed. It uses
one core, so `exact` is timed on one too. CP-SAT uses them all.

The CP-SAT model, for each length: the code is a matrix in reduced row echelon form, so no code appears
twice. Every non-zero combination of its rows is an XOR of entries, shared by all receivers. A receiver picks
one message and a combination that is 1 there and 0 at the other messages that it lacks. Each length is told
to beat the one before, and the loop ends at s*, as `exact` does.
"""

import argparse
import os
import time
from functools import partial

import numpy as np
from common import INSTANCES, header, row, seconds
from ortools.sat.python import cp_model
from pysat.formula import CNF
from pysat.solvers import Cadical153

import ppicod
from ppicod._formats.write.cnf import cnf_text
from ppicod._model.problems.goal import Goal


def echelon_matrix(model, length, width):
    entry = [[model.new_bool_var("") for _ in range(width)] for _ in range(length)]
    pivot = [[model.new_bool_var("") for _ in range(width)] for _ in range(length)]
    for r in range(length):
        model.add_exactly_one(pivot[r])
        for j in range(width):
            model.add_bool_or([~entry[r][j], *pivot[r][: j + 1]])
            for s in range(length):
                model.add_implication(pivot[r][j], entry[s][j] if s == r else ~entry[s][j])
            if r:
                model.add_bool_or([~pivot[r][j], *pivot[r - 1][:j]])
    return entry


def model_for(ranks, length, to_beat):
    model, width = cp_model.CpModel(), ranks.shape[1]
    words = []
    for new in echelon_matrix(model, length, width):
        sums = [[model.new_bool_var("") for _ in range(width)] for _ in words]
        for old, total in zip(words, sums, strict=True):
            for a, b, c in zip(old, new, total, strict=True):
                model.add_bool_xor([a, b, ~c])
        words += [new, *sums]
    cost = 0
    for ranking in ranks:
        lacked = np.flatnonzero(np.isfinite(ranking))
        takes, uses = {j: model.new_bool_var("") for j in lacked}, [model.new_bool_var("") for _ in words]
        model.add_exactly_one(takes.values())
        model.add_exactly_one(uses)
        for word, used in zip(words, uses, strict=True):
            for j in lacked:
                model.add_bool_or([~used, ~word[j], takes[j]])
                model.add_bool_or([~used, word[j], ~takes[j]])
        cost += sum(int(ranking[j]) * taken for j, taken in takes.items())
    model.add(cost < to_beat)
    model.minimize(cost)
    return model


def cp_sat_front(ranks, limit):
    """The front, or None if time ran out."""
    front, deadline = [(0, 10**6)], time.perf_counter() + limit
    for length in range(1, ranks.shape[1] + 1):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = os.cpu_count()
        solver.parameters.max_time_in_seconds = max(0, deadline - time.perf_counter())
        status = solver.solve(model_for(ranks, length, front[-1][1]))
        if status == cp_model.OPTIMAL:
            front.append((length, round(solver.objective_value)))
        elif status != cp_model.INFEASIBLE:
            return None
        if front[-1][1] == ranks.min(axis=1).sum():
            break
    return front[1:]


def cadical_seconds(problem, front):
    questions, spent = [(front[0].length - 1, 10**6, False)] * (front[0].length > 1), 0.0
    for point in front:
        questions += [(point.length, point.satisfaction, True), (point.length, point.satisfaction - 1, False)]
    for length, satisfaction, expected in questions:
        formula = CNF(from_string="".join(cnf_text(problem, Goal(), length, satisfaction)))
        with Cadical153(bootstrap_with=formula.clauses) as solver:
            start = time.perf_counter()
            assert solver.solve() == expected
            spent += time.perf_counter() - start
    return spent


parser = argparse.ArgumentParser()
parser.add_argument("--limit", type=float, default=120, help="seconds for CP-SAT on each problem")
parser.add_argument("--all", action="store_true", help="run CaDiCaL on the largest problem too, which takes minutes")
arguments = parser.parse_args()
header("problem", "`exact`, one core", "CaDiCaL", "ratio", "`exact`", "CP-SAT", "ratio")
for name in ("random-20x8", "random-30x10", "random-20x12", "random-20x14", "random-40x16"):
    problem, is_largest = ppicod.read(INSTANCES / f"{name}.csv"), name == "random-40x16"
    front = ppicod.solve(problem, "exact")
    assert front.complete
    alone, ours = (
        seconds(partial(ppicod.solve, problem, "exact", jobs=jobs), 1 if is_largest else 5) for jobs in (1, None)
    )
    cadical = cp_sat = ["not run", ""]
    if arguments.all or not is_largest:
        cadical = [f"{(spent := cadical_seconds(problem, front)):.2f} s", f"{spent / alone:,.0f}×"]
    if name in ("random-20x8", "random-30x10"):
        start = time.perf_counter()
        theirs, spent = cp_sat_front(problem.ranks, arguments.limit), time.perf_counter() - start
        assert theirs in (None, [(point.length, point.satisfaction) for point in front.points])
        cp_sat = [
            f"{spent:.1f} s" + ("" if theirs else ", unfinished"),
            f"{'' if theirs else 'over '}{spent / ours:,.0f}×",
        ]
    row(name, f"{alone:.3f} s", *cadical, f"{ours:.3f} s", *cp_sat)
