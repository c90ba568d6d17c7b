"""`exact` against CaDiCaL on the same fronts.

CaDiCaL gets the formulas of `ppicod cnf`, and is told the front. It only has to find a code at each point, and to
refute one a rank better and one a row shorter than the first. Writing and loading the formulas is not timed. It uses
one core, so `exact` is timed on one too.
"""

import time
from functools import partial

from common import INSTANCES, header, row, seconds
from pysat.formula import CNF
from pysat.solvers import Cadical153

import ppicod
from ppicod._formats.write.cnf import cnf_text
from ppicod._model.problems.goal import Goal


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


header("problem", "`exact`, one core", "CaDiCaL", "ratio")
for name in ("random-20x8", "random-30x10", "random-20x12", "random-20x14"):
    front = ppicod.solve(problem := ppicod.read(INSTANCES / f"{name}.csv"), "exact")
    assert front.complete
    ours, theirs = seconds(partial(ppicod.solve, problem, "exact", jobs=1), 5), cadical_seconds(problem, front)
    row(name, f"{ours:.3f} s", f"{theirs:.2f} s", f"{theirs / ours:,.0f}×")
