"""Fronts, codes and problems as text."""

import numpy as np

from ppicod._cli.terminal import as_flags, print_result, symbol, table_width
from ppicod._errors import InputError
from ppicod._formats.write.bundles import describe_bundles, explain_bundles, suggest_bundles
from ppicod._formats.write.export import front_text
from ppicod._formats.write.gains import (
    describe_any_code,
    describe_coding_gain,
    describe_delivery,
    describe_plain_points,
    describe_proved_gain,
    describe_staleness,
    describe_uncoded,
    named_points,
)
from ppicod._formats.write.summaries import (
    describe_cheapest,
    describe_first_choices,
    describe_front,
    describe_late_gain,
    describe_proofs,
    describe_witness,
)
from ppicod._formats.write.tables import bound_name, format_bound, format_own, format_value
from ppicod._model.codes.achievability import bounds
from ppicod._model.codes.code import code_terms
from ppicod._model.problems.asking import goal_for
from ppicod._model.problems.goal import ALL
from ppicod._model.problems.limits import fits_in_full
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import Problem, rank_matrix
from ppicod._model.results.front import Front, expired_limit, goal_of, has_bundles, in_own_units, measure_of, roster_of
from ppicod._model.results.point import Point, choice_of
from ppicod._text import format_count, format_list, format_number

_MOST_ROWS, _SELECTED_ROWS = 64, 32  # A longer front is shown as a selection that fits a screen.
_MOST_RECIPES = 20  # For a very large problem, unless receivers are named.
_NOTES = (
    describe_first_choices, describe_proofs, describe_cheapest, describe_delivery, describe_any_code,
    describe_coding_gain, describe_proved_gain, describe_plain_points, describe_uncoded, describe_late_gain,
)  # fmt: skip


def _selection(front: Front) -> list[int]:
    """Rows that are denser at the short end, where a front is steep; and those that the lines on coding name."""
    steps = np.linspace(0, 1, _SELECTED_ROWS)
    rows = np.rint(steps * (_SELECTED_ROWS - 1) + steps**2 * (len(front) - _SELECTED_ROWS)).astype(int)
    named = named_points(front)
    return sorted({*rows.tolist(), *(k for k, point in enumerate(front) if point in named)})


def print_front(front: Front, whole: bool = False, plan: str | None = None, problem: Problem | None = None) -> None:
    """`plan` is where it was saved."""
    print_result(describe_front(front))
    print_result()
    count = len(front)
    shown = range(count) if whole or count <= _MOST_ROWS else _selection(front)
    print(front_text(front, "text", shown, table_width(), marks_proofs=True), end="")
    print_result()
    if len(shown) < count:
        remedy = f"run: ppicod show {plan}" if plan else "save the plan with -o PLAN, and run: ppicod show PLAN"
        print_result(f"These are {len(shown)} of {count} points. To see all, {remedy}")
    if has_bundles(front):
        for sentence in describe_bundles(front):
            print_result(sentence)
        return
    for describe in _NOTES:
        if line := describe(front):
            print_result(line)
        if describe is describe_any_code and problem and (line := describe_staleness(front, problem)):
            print_result(line)
    if front.values and front.field == 2 and front.method != "uncoded":
        print_result("Receivers that take many messages often gain more from a larger field; try --field 256.")
    if line := suggest_bundles(front):
        print_result(as_flags(line))


def describe_expiry(front: Front, plan: str | None) -> str | None:
    """`plan` is where it was saved."""
    if (limit := expired_limit(front)) is None:
        return None
    if has_bundles(front):
        return f"The time limit of {limit:g} s ended the run. For more, raise --time-limit."
    again = f"solve again with --start {plan}" if plan else "save the plan with -o PLAN and go on from it with --start"
    return f"The time limit of {limit:g} s ended the run. For more, raise --time-limit, or {again}."


def print_witness(front: Front) -> None:
    for line in describe_witness(front):
        print_result(line)


def _sum(terms: dict[str, int], field: int) -> str:
    plus = symbol(" ⊕ ", " + ") if field % 2 == 0 else " + "
    times = symbol("·", "*")
    return plus.join(name if value == 1 else f"{value}{times}{name}" for name, value in terms.items()) or "0"


def print_point(point: Point, receivers: list[str] | None) -> None:
    roster, field = roster_of(point), point.code.field
    if receivers and not roster.receivers:
        raise InputError("A compact plan does not list the receivers; give --problem FILE as well.")
    if point.bundles is not None:
        for line in explain_bundles(point, receivers):
            print_result(line)
        if point.bundles and not (roster.receivers and roster.knows_holdings):
            print_result("This plan does not say what the receivers hold. To see who decodes, add --problem FILE.")
        return
    everyone = range(len(roster.receivers))
    listed = everyone if fits_in_full(len(everyone), len(roster.messages)) else everyone[:_MOST_RECIPES]
    chosen = [roster.receiver(name) for name in receivers] if receivers else listed
    letter, names = "T", set(roster.messages)
    while any(f"{letter}{r + 1}" in names for r in range(point.length)):
        letter += "x"
    recipes = {i: _recipes(point, i, letter) for i in chosen}
    proof = (
        "the best at this cost" if point.optimal else f"{bound_name(point)} {format_bound(point, point.lower_bound)}"
    )
    size = "" if point.bytes is None else f", {format_count(point.bytes, 'byte')}"
    reached = f"{measure_of(point)} {format_own(point, point.satisfaction)}"
    print_result(f"Length {point.length} over GF({field}){size}, {reached} ({proof})")
    print_result()
    for r, terms in enumerate(code_terms(point.code, roster.messages), 1):
        print_result(f"{letter}{r} = {_sum(terms, field)}")
    print_result()
    for i, text in recipes.items():
        print_result(f"{roster.receivers[i]}: {', '.join(point.decodes[i]) if text is None else text or 'nothing'}")
    if left_out := _describe_left_out(point):
        print_result(left_out)
    if not everyone:
        print_result("This plan is compact. For each receiver's choice and recipe, add --problem FILE.")
    elif not receivers and listed != everyone:
        print_result(f"… and {len(everyone) - len(listed):,} more receivers; name one with --receiver.")
    elif None in recipes.values():
        print_result()
        print_result("This plan does not say what the receivers hold. For every recipe, add --problem FILE.")


def _describe_left_out(point: Point) -> str | None:
    roster = roster_of(point)
    if point.served is None:
        return None
    served = f"Served in full: {point.served:,}" + f" of {roster.receiver_count:,}" * bool(roster.receiver_count) + "."
    demands = goal_of(point).demand if roster.demands is None else roster.demands
    is_known = roster.receivers and goal_of(point).demand != ALL  # A plan does not say how much each wants.
    if not is_known or not len(left_out := np.flatnonzero(choice_of(point).counts < demands)):
        return served
    return f"{served} Left out: {format_list([roster.receivers[i] for i in left_out.tolist()], _MOST_RECIPES)}."


def _recipes(point: Point, i: int, letter: str) -> str | None:
    try:
        recipes = point.recipes(i)
    except ValueError:
        if not roster_of(point).knows_holdings:
            return None
        raise
    return "; ".join(
        f"{recipe.message} = "
        + _sum({f"{letter}{r + 1}": value for r, value in recipe.transmissions.items()} | recipe.held, point.code.field)
        for recipe in recipes
    )


def print_problem(problem: Problem, notes: list[str], field: int, objective: str, demand: int | str | None) -> None:
    ranks, goal = rank_matrix(problem), goal_for(problem, field, objective, demand, None, None, None)
    idle = [problem.receivers[i] for i in np.flatnonzero(ranks.wanted_counts == 0).tolist()]
    needs = None if idle and not goal.has_values else Needs.of(problem, goal)
    held, (lowest, highest) = ranks.held_counts(), ranks.extremes()
    ends = sorted(in_own_units(problem, end) for end in (lowest.min(), highest.max()))
    span = " to ".join(map(format_number, ends)) if ranks.wanted_counts.any() else "none"
    unwanted = ranks.cell_count - int(held.sum() + ranks.wanted_counts.sum())
    print_result(f"Read as: {as_flags('; '.join(notes))}")
    print_result(f"{format_count(len(problem.receivers), 'receiver')}: {format_list(problem.receivers, 8)}")
    print_result(f"{format_count(len(problem.messages), 'message')}: {format_list(problem.messages, 8)}")
    print_result(f"Messages held: {held.min()} to {held.max()} a receiver, {held.mean():.1f} on average")
    print_result(f"{'Values' if goal.has_values else 'Ranks'}: {span}; {format_count(unwanted, 'unwanted cell')}")
    print_result()
    if needs is None:
        return print_result(f"Left with nothing to want, so that solve needs --unserved: {format_list(idle, 8)}")
    best = format_value(in_own_units(problem, needs.ideal))
    print_result(f"Best possible value: {best}" if goal.has_values else f"Best possible satisfaction: s* = {best}")
    if goal.has_values or not goal.is_even:
        return print_result(f"Plain messages that reach it: {len(np.unique(needs.first_choices.messages)):,}")
    limits = bounds(problem, field=field, objective=objective, demand=goal.demand)
    print_result(
        f"Length that reaches it over any field: min(n{'' if goal.demand == 1 else ' T'}, m) = {limits.length}"
    )
    print_result(f"Length that reaches it with an MDS code: m - min |H| = {limits.mds_length}")
    if limits.mds is None:
        needed = len(problem.messages) - 1
        beyond = ", more than the 256 supported" if needed > 256 else ""
        print_result(
            f"GF({field}) is too small for that Reed-Solomon code, which needs an order of at least {needed}{beyond}."
        )
