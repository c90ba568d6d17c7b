"""Recompute a plan against its problem."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise, zip_longest

import numpy as np

from ppicod._errors import CheckError
from ppicod._machine import usable_cores
from ppicod._model.codes.code import Code, plain_code
from ppicod._model.codes.costs import code_cost
from ppicod._model.evaluation.certificate import Certificate, best_bound
from ppicod._model.evaluation.charges import shown_base
from ppicod._model.evaluation.outcome import Outcome, shortfall
from ppicod._model.evaluation.witness import witnessed_length
from ppicod._model.problems.choice import Choice, starts_of
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import Problem, as_planned
from ppicod._model.problems.roster import Roster
from ppicod._model.results.front import Front, goal_of, is_plan_of, plain_bounds_of
from ppicod._model.results.point import Point, cost_of, sends_plainly, statistics_of
from ppicod._slices import row_slices
from ppicod._text import format_count, format_number, integer_if_whole

_NAMED = 5  # Messages in an error.
_EXPECTED_ERROR = 1e-9  # Of the value. Processors round the sums of chances differently.


def check_front(problem: Problem, front: Front) -> None:
    """Raise CheckError unless every code, choice and value is true, and the bounds agree with them."""
    problem = (needs := needs_of(problem, front)).problem
    ideal, slack = needs.value_and_slack(needs.first_choices)
    _check_holdings(problem, front._roster)
    with ThreadPoolExecutor(usable_cores()) as pool:
        list(pool.map(partial(_check_one, needs, front), front.points))  # The first fault cancels the rest.
        list(pool.map(partial(_check_plain, needs, front), front.uncoded, front.uncoded_messages or ()))
        list(pool.map(partial(_check_certificate, needs, front), front._certificates))
    for shorter, longer in pairwise(front.points):
        if cost_of(shorter) >= cost_of(longer) or shorter.satisfaction <= longer.satisfaction:
            raise CheckError(f"The points of length {shorter.length} and {longer.length} are unsorted or dominated.")
    _check_length_bound(needs, front)
    for point in front.points:
        shown = max(ideal, best_bound(front._certificates, cost_of(point)))
        if point._bundling and exceeds(point.lower_bound, shown, slack):
            raise CheckError("The lower bound of the bundles is more than the plan's chains show for any code.")
    if front.complete:
        last = front.points[-1].satisfaction if front.points else math.inf
        favourites, sizes = np.unique(needs.first_choices.messages), front._roster.sizes
        enough, limit = (
            (len(favourites), front.max_length) if sizes is None else (sizes[favourites].sum(), front.max_bytes)
        )
        if (limit is None or limit >= enough) and exceeds(last, ideal, slack):
            raise CheckError(f"The plan is called complete, but it never reaches satisfaction {format_number(ideal)}.")
    _check_uncoded(needs, front, ideal, slack)
    _check_uncoded_bounds(front, slack)
    if not is_plan_of(front, problem):
        raise CheckError(
            "The plan's codes and values hold here, but it was made for other ranks, so its bounds may not. Give the "
            "problem that the plan was made for, or solve this one with the plan as `start`."
        )


def check_point(problem: Problem, front: Front, point: Point) -> None:
    """As `check_front`, for the holdings and one point alone."""
    needs = needs_of(problem, front)
    _check_holdings(needs.problem, front._roster)
    _check_one(needs, front, point)


def needs_of(problem: Problem, plan: Front | Point) -> Needs:
    """What a plan's goal asks for. Raises CheckError unless the problem has its names."""
    check_names(problem := as_planned(problem, plan._roster), plan)
    return Needs.of(problem, goal_of(plan))


def _check_one(needs: Needs, front: Front, point: Point) -> None:
    if fault := _fault(needs, front, point):
        raise CheckError(f"{'The point' if point._bundling else f'Length {point.length}'}: {fault}.")


def _check_certificate(needs: Needs, front: Front, certificate: Certificate) -> None:
    prices = needs.fallback if certificate.prices is None else certificate.prices
    if len(prices) != len(needs.owners) or certificate.links.max(initial=0) >= len(needs.problem.receivers):
        raise CheckError("A certificate in the plan's chains is for other receivers; solve again to get a true plan.")
    if (shown := shown_base(needs, front._roster.sizes, certificate)[0]) < certificate.base:
        raise CheckError(
            f"A certificate in the plan's chains is false: it has the base {format_number(certificate.base)}, but "
            f"shows only {format_number(shown)}. Solve again to get a true plan."
        )


def _check_length_bound(needs: Needs, front: Front) -> None:
    bound = front.length_lower_bound
    if needs.fallback.max() < math.inf and bound > 1:
        raise CheckError(f"The lower bound on the length is {bound}, but with `unserved` one transmission is a code.")
    if (shortest := min((point.length for point in front.points if not point._bundling), default=bound)) < bound:
        raise CheckError(f"The lower bound on the length is {bound}, but the plan has a code of length {shortest}.")
    if front._witness and (shown := witnessed_length(front._witness, needs)) < bound:
        raise CheckError(f"The lower bound on the length is {bound}, but its witness shows only {shown}.")


def check_names(problem: Problem, plan: Front | Point) -> None:
    roster = plan._roster
    if roster.has_values != problem._roster.has_values:
        theirs, ours = ("values", "ranks") if roster.has_values else ("ranks", "values")
        raise CheckError(
            f"The plan is for {theirs}, and the problem has {ours}. Give the problem that the plan was made for, read "
            "with the same options."
        )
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


def _check_uncoded(needs: Needs, front: Front, ideal: float, slack: float) -> None:
    """A plan need not list those messages, so this refuses the values that no code can have."""
    if not front._uncoded:
        return
    for (cost, value), (dearer, better) in pairwise(front._uncoded):
        if cost >= dearer or value <= better:
            raise CheckError(f"The uncoded values at {cost:,} and {dearer:,} are unsorted or dominated.")
    last_ranks = np.where(needs.fallback < np.inf, needs.fallback, needs.ranks.extremes()[1]).repeat(needs.places)
    worst, worst_slack = needs.value_and_slack(Choice(starts_of(needs.places), np.empty(0, np.int32), last_ranks))
    sizes, rows, slack = (
        front._roster.sizes,
        max(needs.goal.least_length, front.length_lower_bound),
        slack + worst_slack,
    )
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


def _check_plain(needs: Needs, front: Front, pair: tuple[int, float], names: tuple[str, ...]) -> None:
    code, (cost, value) = plain_code_of(front, names), pair
    outcome, claim = Outcome.of(needs, code), f"The uncoded messages at {cost:,}"
    if (true_cost := code_cost(code, front._roster.sizes)) != cost:
        raise CheckError(f"{claim} cost {true_cost:,}.")
    if len(outcome.short) or outcome.gives_nothing:
        receiver = needs.owners[outcome.short[0] if len(outcome.short) else 0]
        raise CheckError(f"{claim} do not serve '{needs.problem.receivers[receiver]}'.")
    if exceeds(outcome.satisfaction, value, outcome.slack) or exceeds(value, outcome.satisfaction, outcome.slack):
        raise CheckError(
            f"{claim} have satisfaction {format_number(outcome.satisfaction)}, not {format_number(value)}."
        )


def _check_uncoded_bounds(front: Front, slack: float) -> None:
    for point, bound in plain_bounds_of(front):
        values = [point.uncoded, point.satisfaction if sends_plainly(point) else None]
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


def _false_choice(needs: Needs, point: Point, stated: Outcome) -> str | None:
    problem, failing = needs.problem, needs.owners[stated.short[stated.short < needs.scored]]
    if point._choice is not None and not len(stated.short):
        failing = np.flatnonzero(needs.by_receiver(stated.choice(needs)).counts < point._choice.counts)
    if point._choice is not None and len(failing):
        listed, name = point.decodes[i := failing[0]], problem.receivers[i]
        if len(listed) >= needs.goal.places(problem._matrix.wanted_counts)[i] or not len(stated.short):
            names = " and ".join([*listed[:_NAMED], *["more"] * (len(listed) > _NAMED)])
            return f"'{name}' cannot decode {names}, or does not want it"
        return f"'{name}' takes only {format_count(len(listed), 'message')}, which is less than its demand"
    if len(failing) and needs.goal.is_even:
        return f"'{problem.receivers[failing[0]]}' cannot decode {format_count(needs.goal.demand, 'wanted message')}"
    if len(stated.short):
        return f"it does not let {shortfall(needs, stated)}"
    return "it gives nobody anything" if stated.gives_nothing else None


def _fault(needs: Needs, front: Front, point: Point) -> str | None:
    best = stated = Outcome.of(needs, point.code, bundling=(bundling := point._bundling))
    if point._choice is not None:
        stated = Outcome.of(needs, point.code, point._choice, bundling=bundling)
    if fault := _false_choice(needs, point, stated):
        return fault
    value, slack = stated.satisfaction, max(stated.slack, best.slack)
    if exceeds(value, point.satisfaction, slack) or exceeds(point.satisfaction, value, slack):
        return f"the satisfaction is {format_number(value)}, not {format_number(point.satisfaction)}"
    if exceeds(point.lower_bound, best.satisfaction, slack):
        bound, reached = format_number(point.lower_bound), format_number(best.satisfaction)
        return f"the lower bound is {bound}, but the code reaches {reached}"
    if point.optimal and exceeds(value, point.lower_bound, slack):
        return "it is called optimal, but does not meet its lower bound"
    if point.optimal and bundling:
        return "it has bundles, for which nothing proves optimality"
    if front.complete and not point.optimal:
        return "it is not optimal, yet the plan is called complete"
    if bundling and stated.bundling:
        planned, expected = bundling.expected_value, stated.bundling.expected_value
        if not math.isclose(planned, expected, abs_tol=_EXPECTED_ERROR * abs(value)):
            return f"the expected value is {format_number(expected)}, not {format_number(planned)}"
    cost = code_cost(point.code, front._roster.sizes) + (bundling.cost if bundling else 0)
    if point.bytes is not None and point.bytes != cost:
        return f"it takes {cost:,} bytes, not {point.bytes:,}"
    if front.max_bytes is not None and cost_of(point) > front.max_bytes:
        return f"it takes more than max_bytes, {front.max_bytes:,}"
    if front.max_length is not None and point.length > front.max_length:
        return f"it is longer than max_length, {front.max_length}"
    return _false_statistic(point, stated, needs.weights[: needs.scored].sum())
