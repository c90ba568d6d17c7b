"""Recompute a plan against its problem."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise, zip_longest

import numpy as np

from ppicod._errors import CheckError
from ppicod._machine import usable_cores
from ppicod._model.codes.code import Code, is_plain, plain_code
from ppicod._model.codes.costs import code_cost
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.evaluation.witness import witnessed_length
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.problem import Problem, check_problem
from ppicod._model.problems.roster import Roster
from ppicod._model.results.front import Front, goal_of, is_plan_of, plain_bounds_of
from ppicod._model.results.point import Point, cost_of, statistics_of
from ppicod._slices import row_slices
from ppicod._text import format_count, format_number, integer_if_whole


def check_front(problem: Problem, front: Front) -> None:
    """Raise CheckError unless every code, choice and value is true, and the bounds agree with them."""
    check_names(check_problem(problem), front)
    first_choices = (goal := goal_of(front)).first_choices(problem)
    ideal, slack = goal.value_and_slack(goal.ranks_of(problem._matrix, first_choices))
    _check_holdings(problem, front._roster)
    with ThreadPoolExecutor(usable_cores()) as pool:
        list(pool.map(partial(_check_one, problem, front), front.points))  # The first fault cancels the rest.
        list(pool.map(partial(_check_plain, problem, front), front.uncoded, front.uncoded_messages or ()))
    for shorter, longer in pairwise(front.points):
        if cost_of(shorter) >= cost_of(longer) or shorter.satisfaction <= longer.satisfaction:
            raise CheckError(f"The points of length {shorter.length} and {longer.length} are unsorted or dominated.")
    _check_length_bound(problem, front)
    if front.complete:
        last = front.points[-1].satisfaction if front.points else math.inf
        favourites, sizes = np.unique(first_choices[first_choices >= 0]), front._roster.sizes
        enough, limit = (
            (len(favourites), front.max_length) if sizes is None else (sizes[favourites].sum(), front.max_bytes)
        )
        if (limit is None or limit >= enough) and exceeds(last, ideal, slack):
            raise CheckError(f"The plan is called complete, but it never reaches satisfaction {format_number(ideal)}.")
    _check_uncoded(problem, goal, front, ideal, slack)
    _check_uncoded_bounds(front, slack)
    if not is_plan_of(front, problem):
        raise CheckError(
            "The plan's codes and values hold here, but it was made for other ranks, so its bounds may not. Give the "
            "problem that the plan was made for, or solve this one with the plan as `start`."
        )


def check_point(problem: Problem, front: Front, point: Point) -> None:
    """As `check_front`, for the holdings and one point alone."""
    _check_holdings(problem, front._roster)
    _check_one(problem, front, point)


def _check_one(problem: Problem, front: Front, point: Point) -> None:
    if fault := _fault(problem, goal_of(front), front, point):
        raise CheckError(f"Length {point.length}: {fault}.")


def _check_length_bound(problem: Problem, front: Front) -> None:
    bound = front.length_lower_bound
    if front.unserved is not None and bound > 1:
        raise CheckError(f"The lower bound on the length is {bound}, but with `unserved` one transmission is a code.")
    if (shortest := min((point.length for point in front.points), default=bound)) < bound:
        raise CheckError(f"The lower bound on the length is {bound}, but the plan has a code of length {shortest}.")
    if (
        front._witness
        and (shown := witnessed_length(front._witness, problem._matrix, problem._roster, front.demand)) < bound
    ):
        raise CheckError(f"The lower bound on the length is {bound}, but its witness shows only {shown}.")


def check_names(problem: Problem, plan: Front | Point) -> None:
    roster = plan._roster
    if (count := roster.stated_count) not in (0, len(problem.receivers)):
        raise CheckError(
            f"The plan is for {format_count(count, 'receiver')}, and the problem has {len(problem.receivers):,}. Give "
            "the problem that the plan was made for, read with the same options."
        )
    for kind in ("receivers", "messages") if roster.receivers else ("messages",):
        if getattr(problem, kind) == getattr(roster, kind):
            continue
        for k, (ours, theirs) in enumerate(zip_longest(getattr(problem, kind), getattr(roster, kind))):
            if ours != theirs:
                raise CheckError(
                    f"The plan is for other {kind}: number {k + 1} is {theirs!r} there and {ours!r} in the "
                    "problem. Give the problem that the plan was made for, read with the same options."
                )


def exceeds(value: float, limit: float, slack: float = 0.0) -> bool:
    """Beyond rounding. Whole numbers that a double holds exactly get none, unless they are sums of fractions."""
    if math.isinf(value) or math.isinf(limit):
        return value > limit
    if not slack and type(integer_if_whole(value)) is type(integer_if_whole(limit)) is int:
        return value > limit
    return value > limit and not math.isclose(value, limit, rel_tol=1e-14, abs_tol=max(2 * slack, 1e-12))


def _check_holdings(problem: Problem, roster: Roster) -> None:
    for rows in row_slices(*problem._matrix.shape, 1 << 20) if roster.stated_holdings is not None else ():
        for i in np.flatnonzero((roster.holdings(rows) != problem._roster.holdings(rows)).any(axis=1))[:1]:
            raise CheckError(
                f"The holdings of '{problem.receivers[rows.start + i]}' differ between the plan and the problem. Give "
                "the problem that the plan was made for, read with the same options."
            )


def _check_uncoded(problem: Problem, goal: Goal, front: Front, ideal: float, slack: float) -> None:
    """A plan need not list those messages, so this refuses the values that no code can have."""
    if not front._uncoded:
        return
    for (cost, value), (dearer, better) in pairwise(front._uncoded):
        if cost >= dearer or value <= better:
            raise CheckError(f"The uncoded values at {cost:,} and {dearer:,} are unsorted or dominated.")
    last_ranks = (
        problem._matrix.extremes()[1] if goal.unserved is None else np.full(len(problem.receivers), goal.fallback)
    )
    worst, worst_slack = goal.value_and_slack(last_ranks[:, None].repeat(goal.demand, axis=1))
    sizes, rows, slack = front._roster.sizes, max(goal.least_length, front.length_lower_bound), slack + worst_slack
    cheapest, limit = (rows, front.max_length) if sizes is None else (np.sort(sizes)[:rows].sum(), front.max_bytes)
    if front.complete:
        cheapest = cost_of(front.points[0]) if front.points else math.inf
    for cost, value in front._uncoded:
        bound = max([ideal, *(point.lower_bound for point in front.points if cost_of(point) >= cost)])
        if front.complete:
            bound = min((point.satisfaction for point in front.points if cost_of(point) <= cost), default=bound)
        claim = f"The uncoded satisfaction at {cost:,} is {format_number(value)}, but"
        if cost < cheapest:
            raise CheckError(f"{claim} by the plan's own bounds no code that cheap serves everyone.")
        if limit is not None and cost > limit:
            raise CheckError(f"{claim} the plan is limited to {limit:,}.")
        if exceeds(bound, value, slack):
            raise CheckError(f"{claim} no code that cheap does better than {format_number(bound)}.")
        if exceeds(value, worst, slack):
            raise CheckError(f"{claim} no code that serves everyone does worse than {format_number(worst)}.")


def plain_code_of(front: Front, names: tuple[str, ...]) -> Code:
    return plain_code(np.array([front._roster.message(name) for name in names]), len(front.messages), front.field)


def _check_plain(problem: Problem, front: Front, pair: tuple[int, float], names: tuple[str, ...]) -> None:
    code, (cost, value) = plain_code_of(front, names), pair
    outcome, claim = Outcome.of(problem._matrix, goal_of(front), code), f"The uncoded messages at {cost:,}"
    if (true_cost := code_cost(code, front._roster.sizes)) != cost:
        raise CheckError(f"{claim} cost {true_cost:,}.")
    if len(outcome.short) or outcome.gives_nothing:
        raise CheckError(f"{claim} do not serve '{problem.receivers[outcome.short[0] if len(outcome.short) else 0]}'.")
    if exceeds(outcome.satisfaction, value, outcome.slack) or exceeds(value, outcome.satisfaction, outcome.slack):
        raise CheckError(
            f"{claim} have satisfaction {format_number(outcome.satisfaction)}, not {format_number(value)}."
        )


def _check_uncoded_bounds(front: Front, slack: float) -> None:
    for point, bound in plain_bounds_of(front):
        values = [point.uncoded, point.satisfaction if is_plain(point.code) else None]
        if beaten := [value for value in values if value is not None and exceeds(bound, value, slack)]:
            stated = "that none serve everyone" if bound == math.inf else format_number(bound)
            raise CheckError(
                f"The bound on the uncoded satisfaction at {cost_of(point):,} is {stated}, but plain messages of the "
                f"plan reach {format_number(beaten[0])}."
            )


def _false_statistic(point: Point, outcome: Outcome, whole_weight: float) -> str | None:
    if point.served not in (None, outcome.served):
        return f"it serves {format_count(outcome.served, 'receiver')}, not {point.served:,}"
    stated_share, share = point._served_share, outcome.served_share
    if stated_share is not None and share is not None and not math.isclose(stated_share, share, abs_tol=1e-12):
        return f"the share served is {format_number(share)}, not {format_number(stated_share)}"
    if not (statistics := statistics_of(point)) or not outcome.statistics:
        return None
    names, errors = ("mean rank", "share of first choices"), (2 * outcome.slack / whole_weight, 0.0)
    for name, error, stated, true in zip(names, errors, statistics, outcome.statistics, strict=True):
        if not math.isclose(stated, true, rel_tol=1e-12, abs_tol=max(error, 1e-12)):
            return f"the {name} is {format_number(true)}, not {format_number(stated)}"
    return None


def _false_choice(problem: Problem, goal: Goal, point: Point, stated: Outcome) -> str | None:
    failing = stated.short
    if goal.unserved is not None and point._choice is not None:
        failing = np.flatnonzero((stated.choice(problem, goal) >= 0).sum(axis=1) < (point._choice >= 0).sum(axis=1))
    for i in failing[:1]:
        if point._choice is None:
            return f"'{problem.receivers[i]}' cannot decode {format_count(goal.demand, 'wanted message')}"
        return f"'{problem.receivers[i]}' cannot decode {' and '.join(point.decodes[i])}, or does not want it"
    return "it gives nobody anything" if stated.gives_nothing else None


def _fault(problem: Problem, goal: Goal, front: Front, point: Point) -> str | None:
    best = stated = Outcome.of(problem._matrix, goal, point.code)
    if point._choice is not None:
        stated = Outcome.of(problem._matrix, goal, point.code, point._choice)
    if fault := _false_choice(problem, goal, point, stated):
        return fault
    value, slack = stated.satisfaction, max(stated.slack, best.slack)
    if exceeds(value, point.satisfaction, slack) or exceeds(point.satisfaction, value, slack):
        return f"the satisfaction is {format_number(value)}, not {format_number(point.satisfaction)}"
    if exceeds(point.lower_bound, best.satisfaction, slack):
        bound, reached = format_number(point.lower_bound), format_number(best.satisfaction)
        return f"the lower bound is {bound}, but the code reaches {reached}"
    if point.optimal and exceeds(value, point.lower_bound, slack):
        return "it is called optimal, but does not meet its lower bound"
    if front.complete and not point.optimal:
        return "it is not optimal, yet the plan is called complete"
    if point.bytes is not None and point.bytes != (cost := code_cost(point.code, front._roster.sizes)):
        return f"it takes {cost:,} bytes, not {point.bytes:,}"
    if front.max_bytes is not None and cost_of(point) > front.max_bytes:
        return f"it takes more than max_bytes, {front.max_bytes:,}"
    if front.max_length is not None and point.length > front.max_length:
        return f"it is longer than max_length, {front.max_length}"
    return _false_statistic(point, stated, len(problem.receivers) if goal.weights is None else goal.weights.sum())
