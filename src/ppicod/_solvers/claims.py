"""Proving the bounds of a front again. Nothing in the front is trusted but its codes, which are evaluated anew."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ppicod._errors import FalseClaim, Unsettled
from ppicod._jit.clock import compilation
from ppicod._machine import usable_cores
from ppicod._model.codes.code import code_terms, is_plain
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.evaluation.verification import exceeds, plain_code_of
from ppicod._model.problems.problem import Problem, as_planned
from ppicod._model.results.front import (
    Front,
    certificates_of,
    goal_of,
    in_own_units,
    measure_of,
    plain_bounds_of,
    roster_of,
    witness_of,
)
from ppicod._model.results.point import cost_of
from ppicod._solvers.engine.precision import Precision
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.engine.supervisor import supervise
from ppicod._solvers.lower_bounds.chains.tasks import record_bounds
from ppicod._solvers.plain.baseline import Baseline
from ppicod._solvers.strategies import settle
from ppicod._text import format_count, format_list, format_number

_SHOWN_CLAIMS, _SHOWN_ROWS = 40, 12


@dataclass(frozen=True)
class Claim:
    """No scalar linear code within this cost has a satisfaction below the value. With inf, there is no code at all."""

    key: str  # Of the plan.
    cost: int
    value: float
    in_bytes: bool
    is_plain: bool = False  # Whether it speaks only of plain messages.
    has_values: bool = False

    def __str__(self) -> str:
        cost = format_count(self.cost, "byte") if self.in_bytes else f"length {self.cost}"
        shown = format_number(0 - self.value if self.has_values else self.value)
        what = "serves everyone" if self.value == math.inf else f"beats {shown}"
        return f'"{self.key}" (no {"plain " * self.is_plain}code within {cost} {what})'


def claims_of(front: Front) -> Iterator[Claim]:
    in_bytes, before = front.sizes is not None, math.inf
    if front.length_lower_bound > goal_of(front).least_length:
        yield Claim("length_lower_bound", front.length_lower_bound - 1, math.inf, in_bytes=False)
    for point in front.points:
        if front.complete and cost_of(point) > (not in_bytes):
            yield Claim("complete", cost_of(point) - 1, before, in_bytes)
        yield Claim("optimal" if point.optimal else "lower_bound", cost_of(point), point.lower_bound, in_bytes)
        before = point.satisfaction
    if front.complete and (limit := front.max_bytes if in_bytes else front.max_length) is not None:
        yield Claim("complete", limit, before, in_bytes)
    for point, bound in plain_bounds_of(front):
        if bound > point.lower_bound:
            yield Claim("uncoded_bounds", cost_of(point), bound, in_bytes, is_plain=True)


class _Trial:
    """One run, for claims that count their costs alike, and speak of the same kind of code."""

    def __init__(self, problem: Problem, front: Front, claims: list[Claim], time_limit: float) -> None:
        self._front, self._claims, limit = front, claims, max(claim.cost for claim in claims)
        options = Options(jobs=usable_cores(), time_limit=time_limit, max_length=limit, claims=self._open_claims)
        if claims[0].in_bytes:
            options = replace(options, max_length=None, sizes=roster_of(front).sizes, max_bytes=limit)
        self.run = Run(problem, goal_of(front), options)
        self._precision, self._is_plain = Precision(self.run), claims[0].is_plain
        self._archive = self.run.uncoded if self._is_plain else self.run.archive

    def better_than(self, claim: Claim) -> Outcome | None:
        best = self._archive.best(claim.cost)
        return (
            best if best and (claim.value == math.inf or exceeds(claim.value, best.satisfaction, best.slack)) else None
        )

    def is_proved(self, claim: Claim) -> bool:
        archive = self._archive
        bound, best = archive.lower_bound(min(claim.cost, archive.max_cost)), archive.best(claim.cost)
        if best is None or claim.value == math.inf:
            return bound >= claim.value
        return not exceeds(claim.value, self._precision.true_bound(best, bound), best.slack)

    def _open_claims(self) -> list[tuple[int, float]]:
        """One false claim settles the matter."""
        if any(map(self.better_than, self._claims)):
            return []
        unproved = {(claim.cost, claim.value) for claim in self._claims if not self.is_proved(claim)}
        return sorted((cost, value) for cost, value in unproved if not self._archive.is_proved(cost))

    def work(self, run: Run) -> None:
        if witness := witness_of(self._front):  # It has been checked in full.
            run.bound_length(self._front.length_lower_bound, witness)
        costs = [claim.cost for claim in self._claims]
        if (self._front.sizes is not None) == self._claims[0].in_bytes:
            record_bounds(run, certificates_of(self._front), costs)  # So have they.
        if self._is_plain:
            run.uncoded.raise_lower_bounds((cost, run.archive.lower_bound(cost)) for cost in costs)
        codes = [point.code for point in self._front if point.length and (is_plain(point.code) or not self._is_plain)]
        codes += [plain_code_of(self._front, names) for names in self._front.uncoded_messages or () if self._is_plain]
        for outcome in run.map(lambda code: run.confirm(code, flag=run.abort), codes):
            self._archive.add(outcome)
        if self._open_claims():
            (self._settle_plain if self._is_plain else settle)(run)

    def _settle_plain(self, run: Run) -> None:
        run.offer_ends()
        (baseline := run.shared(Baseline)).start()
        while self._open_claims() and baseline.step():
            pass


def _refutation(claim: Claim, better: Outcome, run: Run) -> FalseClaim:
    roster = replace(roster_of(run.problem), sizes=run.options.sizes)
    rows = [
        " + ".join(name if value == 1 else f"{value}*{name}" for name, value in terms.items())
        for terms in code_terms(better.code, roster.messages)
    ]
    return FalseClaim(
        f"The claim {claim} is false: a code of {run.cost_function.describe(better.cost)} has "
        f"{measure_of(run.problem)} {format_number(in_own_units(run.problem, better.satisfaction))}. Its transmissions "
        f"are {format_list(rows, _SHOWN_ROWS)}. Solve again to get a true plan.",
        better.point(roster, run.needs, run.archive.ideal),
    )


def prove_claims(problem: Problem, front: Front, time_limit: float, progress: Callable[[str], None] | None) -> None:
    """For a front that has passed the other checks. Raises FalseClaim, or else Unsettled, unless all are proved."""
    began, unsettled, problem = compilation.clock(), list[Claim](), as_planned(problem, roster_of(front))
    claims = [replace(claim, has_values=front.values) for claim in claims_of(front)]
    # Those on plain messages come first, since they seldom use up the time.
    for kind in sorted({(claim.is_plain, claim.in_bytes) for claim in claims}, key=lambda kind: (not kind[0], kind[1])):
        some = [claim for claim in claims if (claim.is_plain, claim.in_bytes) == kind]
        trial = _Trial(problem, front, some, time_limit)
        if supervise(trial.run, trial.work, began, progress and (lambda run: progress(run.stage))):
            raise KeyboardInterrupt
        for claim in some:
            if better := trial.better_than(claim):
                raise _refutation(claim, better, trial.run)
        unsettled += [claim for claim in some if not trial.is_proved(claim)]
    if unsettled:
        raise Unsettled(
            f"{len(unsettled):,} of the plan's {format_count(len(claims), 'claim')} could not be settled "
            f"within {time_limit:g} s: {format_list(unsettled, _SHOWN_CLAIMS)}. Raise `time_limit`, if the problem is "
            "within the reach of `method='exact'`."
        )
