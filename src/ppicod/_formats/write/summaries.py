"""What to say above and under the table of a front."""

import math

from ppicod._formats.write.tables import bound_name, format_cost, format_own, format_value, has_weak_bounds, only_bound
from ppicod._model.evaluation.witness import MAIS
from ppicod._model.results.front import (
    Front,
    budget_of,
    goal_of,
    has_bundles,
    late_gain,
    roster_of,
    witness_of,
    yardstick_of,
)
from ppicod._model.results.point import cost_of
from ppicod._text import format_count, format_list

_NEARLY_THE_TOTAL = 0.2  # A share of what differs from the satisfaction by more needs a word.
_SETTLED = 0.005  # A smaller gain is less than what two seeds differ by.


def describe_front(front: Front) -> str:
    parts = [format_count(len(front.receivers), "receiver")] * bool(front.receivers)
    parts += [format_count(len(front.messages), "message"), *[f"GF({front.field})"] * (not has_bundles(front))]
    total = f"sum of {'values' if front.values else 'ranks'}"
    parts += [
        "weighted " * (roster_of(front).weights is not None) + total if front.objective == "sum" else "worst rank"
    ]
    if roster_of(front).demands is not None:
        parts.append("a demand for each receiver")
    elif front.demand != ("all" if front.values else 1):
        parts.append(f"demand {front.demand}")
    parts += [] if front.unserved is None or front.values else [f"unserved at rank {format_value(front.unserved)}"]
    parts += [f"{format_list(list(front.required), 3)} required"] * bool(front.required)
    return ", ".join([*parts, f"method {front.method}"])


def describe_proofs(front: Front) -> str:
    limit = front.max_length if front.sizes is None else front.max_bytes
    scope = "" if limit is None else f" up to {format_cost(front, limit)}"
    if front.complete:
        return f"This is the whole front{scope}, proved."
    if all(point.optimal for point in front.points):
        better = "delivers more" if front.values else "has better ranks"
        return f"No code that costs as little {better}" + (
            ", proved." if budget_of(front) else ", but the front may have other points."
        )
    line = "Every code is verified. Better ones may exist where a point is not proved."
    if (bound := only_bound(front)) is not None:
        return f"{line} The only {bound_name(front)} is {format_own(front, bound)}."
    return f"{line} The {bound_name(front)}s are too weak to show." if has_weak_bounds(front) else line


def describe_late_gain(front: Front) -> str | None:
    """None unless a limit ended the run, which a plan does not record."""
    if (gain := late_gain(front)) is None:
        return None
    if gain == 1:
        return "No code was found in the first half of the run, so more time is likely to help."
    amount = "did not improve" if gain <= 0 else f"improved by {f'{gain:.1%}' if gain >= 0.001 else 'under 0.1%'}"
    outlook = "is likely to help" if gain >= _SETTLED else "is unlikely to help much"
    best = front.points[-1].satisfaction
    is_of_total = (
        gain <= 0 or front.values or math.isclose(yardstick_of(front).size(best), abs(best), rel_tol=_NEARLY_THE_TOTAL)
    )
    basis = "" if is_of_total else " (counting ranks from each receiver's best)"
    return f"The front {amount}{basis} in the second half of the run, so more time {outlook}."


def describe_first_choices(front: Front) -> str | None:
    """None unless a row has everyone on their first choice, and yet a mean rank other than 1."""
    if all(point.first_choice_share != 1 or point.mean_rank == 1 for point in front.points):
        return None
    count = f"{front.demand} " if front.demands is None and front.demand != "all" else "the "
    others = f" The mean rank is over all {count}messages of each." * (front.demand != 1)
    return f"A first choice is the best message that a receiver still lacks, whose rank need not be 1.{others}"


def describe_cheapest(front: Front) -> str | None:
    """None where receivers may go without, since the front then starts at next to nothing; or for one budget."""
    if front.unserved is not None or budget_of(front):
        return None
    rows, found = front.length_lower_bound, cost_of(front.points[0]) if front.points else None
    least = rows if front.sizes is None else sum(sorted(front.sizes)[:rows])  # That many messages are decoded in turn.
    is_general = bool(witness_of(front)) or rows <= goal_of(front).least_length
    if front.complete and found is not None and found > least:
        least, is_general = found, False
    scope = "any code" if is_general else f"scalar linear codes over GF({front.field})"
    if front.sizes is None:
        return f"The shortest length: found {found or 'none'}, at least {least} (for {scope})."
    cheapest = "none" if found is None else format_cost(front, found)
    return f"The cheapest code: found {cheapest}, at least {least:,} (for {scope})."


def describe_witness(front: Front) -> list[str]:
    if not (witness := witness_of(front)):
        return []
    if witness.kind == MAIS:
        title = "Why (the MAIS bound): each of these receivers lacks the messages of all the later ones."
        return [
            title,
            *(f"  {step.receiver} decodes {_some_of(step.messages, front)}" for step in witness.steps),
        ]
    title = "Why (nested side information): whatever one of these receivers decodes, a next one holds that and more."
    return [title, "  " + ", ".join(step.receiver for step in witness.steps)]


def _some_of(messages: tuple[str, ...], front: Front) -> str:
    demand = front.demand if front.demands is None else "its demand"
    return messages[0] if len(messages) == 1 else f"{demand} of {format_list(messages, 8)}"
