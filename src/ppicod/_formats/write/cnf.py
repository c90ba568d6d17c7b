"""One claim as DIMACS CNF, for an outside SAT solver. It reads only the ranks, and shares no logic with the prover.

The formula has four parts: the matrix in reduced echelon form; every sum of its rows; what each receiver decodes from
those sums; and a count of how far the receivers are from their best ranks. docs/proofs.md describes them.
"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, product

import numpy as np

from ppicod._checks import check_integer, check_range
from ppicod._errors import InputError
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.needs import even_needs
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._text import format_number
from ppicod._types import Array

MAX_CLAUSES = 10_000_000  # Some 200 MB, and far beyond what a solver refutes.
_MOST_PARTS = 10**6  # Of 1, in the step that the ranks have in common.
_TOLERANCE = 1e-11  # Relative. A table prints twelve digits, and a satisfaction copied from it must count as itself.

Clause = Sequence[int]
Count = dict[int, int]  # For some amounts, a literal that must be true if the count is just that, and may be otherwise.


class _Formula:
    """Clauses are counted when they are added, but made only when they are written. So a refusal is quick."""

    def __init__(self) -> None:
        self.variable_count = self.clause_count = 0
        self._parts: list[Iterable[Clause]] = []

    def variables(self, count: int) -> range:
        self.variable_count += count
        return range(self.variable_count - count + 1, self.variable_count + 1)

    def make_sure_of(self, count: int, cause: str) -> None:
        if self.clause_count + count > MAX_CLAUSES:
            raise InputError(f"The formula would have more than {MAX_CLAUSES:,} clauses, {cause}.")

    def add(self, *clauses: Clause) -> None:
        self.add_many(len(clauses), clauses, "since the problem is so large; give a smaller one")

    def add_many(self, count: int, clauses: Iterable[Clause], cause: str) -> None:
        self.make_sure_of(count, cause)
        self.clause_count += count
        self._parts.append(clauses)

    def contradict(self) -> None:
        self.add([1], [-1])

    def lines(self) -> Iterator[str]:
        yield f"p cnf {self.variable_count} {self.clause_count}\n"
        yield from (f"{' '.join(map(str, clause))} 0\n" for clause in chain.from_iterable(self._parts))


def _require_echelon_form(formula: _Formula, rows: list[range]) -> None:
    """With full rank. Row operations change nobody's decoding, and a further row never harms."""
    begun = [formula.variables(len(row)) for row in rows]  # Whether the row has a 1 at or before each column.
    for r, row in enumerate(rows):
        formula.add([begun[r][-1]])
        for j, entry in enumerate(row):
            earlier = [begun[r][j - 1]] if j else []
            formula.add([-entry, begun[r][j]], [-begun[r][j], entry, *earlier], *([-e, begun[r][j]] for e in earlier))
            formula.add(*([-begun[r][j], *earlier, -above[j]] for above in rows[:r]))
            if r:
                formula.add([-begun[r][j], begun[r - 1][j - 1]] if j else [-begun[r][j]])


def _exclusive_or(total: range, left: range, right: range) -> Iterator[Clause]:
    for c, a, b in zip(total, left, right, strict=True):
        yield from ([-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c])


def _one_isolates(tries: range, sums: list[range], j: int, others: list[int]) -> Iterator[Clause]:
    for chosen, entries in zip(tries, sums, strict=True):
        yield [-chosen, entries[j]]
        yield from ([-chosen, -entries[k]] for k in others)


class _Code:
    """The matrix, and every non-zero sum of its rows."""

    def __init__(self, formula: _Formula, length: int, width: int) -> None:
        self._formula, self._sums, rank = formula, list[range](), min(length, width)
        self._cause = f"since each receiver has 2^{rank} sums of rows to try; lower `length`, or give a smaller problem"
        formula.make_sure_of((4 << min(rank, 64)) * width + length * width, self._cause)
        rows = [formula.variables(width) for _ in range(rank)]
        spare = formula.variables((length - rank) * width)
        formula.add_many(len(spare), ([-entry] for entry in spare), self._cause)
        _require_echelon_form(formula, rows)
        for row in rows:
            for earlier in list(self._sums):
                self._sums.append(total := formula.variables(width))
                formula.add_many(4 * width, _exclusive_or(total, earlier, row), self._cause)
            self._sums.append(row)
        self._decodes: dict[tuple[int, bytes], int] = {}

    def decodes(self, j: int, lacked: Array) -> int:
        """A variable that can be true only if some sum has message j, and none of the others that are lacked."""
        if (key := (j, lacked.tobytes())) not in self._decodes:
            (decoded,), tries = self._formula.variables(1), self._formula.variables(len(self._sums))
            clauses = chain(
                [chain([-decoded], tries)], _one_isolates(tries, self._sums, j, lacked[lacked != j].tolist())
            )
            self._formula.add_many(1 + len(tries) * len(lacked), map(list, clauses), self._cause)
            self._decodes[key] = decoded
        return self._decodes[key]


def _places_filled(formula: _Formula, decoded: list[int], demand: int) -> list[dict[int, int]]:
    """For each k and t from 0, a variable that can be true only if more than t of wishes 0 to k are decoded."""
    filled: list[dict[int, int]] = [{}]
    for k, wish in enumerate(decoded):
        before, now = filled[-1], dict(enumerate(formula.variables(min(k + 1, demand))))
        for t, variable in now.items():
            already = [before[t]] if t in before else []
            formula.add([-variable, *already, wish], *([[-variable, *already, before[t - 1]]] if t else []))
        filled.append(now)
    formula.add([filled[-1][demand - 1]])
    return filled[1:]


def _regrets(steps: list[int], filled: list[dict[int, int]], place: int) -> Count:
    """How many steps a place is from its best. It reaches a rank if the better wishes do not fill it."""
    rises = (k for k in range(place + 1, len(steps)) if steps[k] > steps[k - 1])
    return {steps[k] - steps[place]: -filled[k - 1][place] for k in rises}


def _adding(left: Count, right: Count, total: Count) -> Iterator[Clause]:
    for (a, first), (b, second) in product([(0, 0), *left.items()], [(0, 0), *right.items()]):
        if a or b:
            yield [literal for literal in (-first, -second, total.get(a + b, 0)) if literal]


def _require_at_most(formula: _Formula, counts: list[Count], most: int) -> None:
    """A totalizer: counts are added in pairs, and a sum above the most is forbidden."""
    cause = "since the satisfaction is so many steps above s*; lower `satisfaction`, or round the ranks"
    counts = [*counts, {}] if len(counts) == 1 else counts
    while len(counts) > 1:
        merged = counts[len(counts) // 2 * 2 :]
        for left, right in zip(counts[::2], counts[1::2], strict=False):
            formula.make_sure_of(size := (len(left) + 1) * (len(right) + 1) - 1, cause)
            amounts = sorted({a + b for a in (0, *left) for b in (0, *right) if 0 < a + b <= most})
            merged.append(total := dict(zip(amounts, formula.variables(len(amounts)), strict=True)))
            formula.add_many(size, _adding(left, right, total), cause)
        counts = merged


def _in_steps(ranks: Array) -> tuple[dict[float, int], int]:
    """Each of these ranks as a whole number of parts, and how many parts make 1."""
    fractions, parts = {}, 1
    for rank in np.unique(ranks).tolist():
        fractions[rank] = near = Fraction(rank).limit_denominator(_MOST_PARTS)
        if (parts := math.lcm(parts, near.denominator)) > _MOST_PARTS or abs(float(near) - rank) > 4 * math.ulp(rank):
            raise InputError(
                f"The ranks have no common step, such as 0.5 or 1/3, so they cannot be counted: one is {rank!r}. Round "
                "them, or use `objective='max'`."
            )
    return {rank: int(near * parts) for rank, near in fractions.items()}, parts


def _require_decoding(formula: _Formula, code: _Code, ranks: Array, goal: Goal, satisfaction: float) -> None:
    limit = Fraction(satisfaction) + Fraction(min(_TOLERANCE * abs(satisfaction), 0.1 / _MOST_PARTS))
    steps, spare, counts = dict[float, int](), 0, list[Count]()
    weights = [int(weight) for weight in goal.weighed(np.ones(len(ranks)))]
    if goal.sums:
        steps, parts = _in_steps(ranks[np.isfinite(ranks)])
        best = np.sort(np.fmin(ranks, np.inf), axis=1)[:, : goal.demand]
        limit += Fraction(
            min(float(goal.weighed(np.abs(best)).sum()) * 2**-50, 0.1 / _MOST_PARTS)
        )  # Where ranks cancel.
        spare = math.floor(limit * parts) - sum(
            weight * steps[rank] for weight, row in zip(weights, best.tolist(), strict=True) for rank in row
        )
    for row, weight in zip(ranks, weights, strict=True):
        wishes = sorted((rank, j) for j, rank in enumerate(row.tolist()) if math.isfinite(rank))
        if goal.sums:
            last = steps[wishes[goal.demand - 1][0]]
            wishes = [(rank, j) for rank, j in wishes if weight * (steps[rank] - last) <= spare]
        else:
            wishes = [(rank, j) for rank, j in wishes if rank <= limit]
        if len(wishes) < goal.demand or spare < 0:
            return formula.contradict()
        lacked = np.flatnonzero(row != np.inf)
        filled = _places_filled(formula, [code.decodes(j, lacked) for _, j in wishes], goal.demand)
        for place in range(goal.demand if goal.sums else 0):
            counts.append(_regrets([weight * steps[rank] for rank, _ in wishes], filled, place))
    if sum(max(count, default=0) for count in counts) > spare:
        _require_at_most(formula, list(filter(None, counts)), spare)


def cnf_text(problem: Problem, goal: Goal, length: int, satisfaction: float) -> Iterator[str]:
    """Satisfiable exactly when a linear code of at most this length has at most this satisfaction.

    A refusal comes from this call, before any text.
    """
    if goal.field != 2:
        raise InputError(
            f"A formula is written only for GF(2), whose entries are bits, and `field` is {goal.field}; drop it."
        )
    even_needs(problem, goal, "A formula")
    if goal.unserved is not None:
        raise InputError("A formula is written only for codes that serve everyone; drop `unserved`.")
    for i in np.flatnonzero(goal.weighed(np.ones(len(problem.receivers))) % 1)[:1]:
        raise InputError(
            f"A formula counts in whole steps, and the weight of '{problem.receivers[i]}' is a fraction; multiply all "
            "the `weights`, and the `satisfaction`, so that the weights are whole."
        )
    length = check_integer("`length`", length, 1)
    satisfaction = min(MAX_RANK**2, check_range("`satisfaction`", satisfaction, -(MAX_RANK**2)))
    formula, width = _Formula(), len(problem.messages)
    formula.make_sure_of(
        rank_matrix(problem).cell_count, "since the problem has more cells than that; give a smaller one"
    )
    _require_decoding(formula, _Code(formula, length, width), problem.ranks, goal, satisfaction)
    comments = [
        f"Satisfiable exactly when a scalar linear code over GF(2) of at most {length} rows has a satisfaction "
        "of at most "
        f"{format_number(satisfaction)}.",
        f"Receivers: {len(problem.receivers)}; objective: {goal.objective}; demand: {goal.demand}.",
        *([] if goal.weights is None else [f"Weights: {' '.join(map(format_number, goal.weights.tolist()))}."]),
        f"Variable k*{width} + j + 1 is the entry in row k and column j of the generator matrix, both counted from 0.",
        *(f"column {j}: {json.dumps(name)}" for j, name in enumerate(problem.messages)),
    ]
    return chain((f"c {comment}\n" for comment in comments), formula.lines())
