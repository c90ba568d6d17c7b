"""A front as a table, and what to say under it."""

import math

from ppicod._model.evaluation.witness import MAIS
from ppicod._model.results.curves import best_within
from ppicod._model.results.front import Front, curve_of, is_on_true_front, roster_of, uncoded_of, witness_of
from ppicod._model.results.point import Point, cost_of, statistics_of
from ppicod._text import format_count, format_list, format_number

Table = dict[str, list[str]]  # The cells under each heading.

BOUND_COLUMNS = ("lower bound", "gap")
_UNITS = ("", "kB", "MB", "GB", "TB")
_LEAST_SHOWN_SHARE = 0.001  # A smaller gain is given as an amount, since it could round to 0.0%.


def format_value(value: float) -> str:
    return format_number(value, digits=12)


def format_cost(front: Front, cost: int) -> str:
    return f"length {cost}" if front.sizes is None else format_count(cost, "byte")


def format_size(size: int, below: float = math.inf) -> str:
    """Rounded up to three digits, or to as many as keep it `below` the next. As a budget, it then buys just this."""
    digits = len(str(size))
    power = min(len(_UNITS) - 1, (digits - 1) // 3)
    if not power:
        return str(size)
    shown = next(n for n in range(3, digits + 1) if n == digits or size + -size % 10 ** (digits - n) < below)
    whole, part = divmod(size + -size % 10 ** (digits - shown), 1000**power)
    fraction = f"{part:0{3 * power}}"[: max(0, 3 * power - digits + shown)]
    return f"{whole}{'.' * bool(fraction)}{fraction} {_UNITS[power]}"


def _percent(share: float) -> str:
    """Rounded down, so that 100% means everyone."""
    return f"{math.floor(100 * share + 1e-9)}%"


def _served(point: Point) -> str | None:
    count = roster_of(point).receiver_count
    return None if point.served is None else _percent(point.served / count) if count else str(point.served)


def _cells(front: Front, k: int) -> dict[str, str | None]:
    point = front.points[k]
    next_cost = cost_of(front.points[k + 1]) if k + 1 < len(front) else math.inf
    statistics, uncoded = statistics_of(point), point.uncoded
    return {
        "bytes": None if point.bytes is None else format_size(point.bytes, next_cost),
        "length": str(point.length),
        "satisfaction": format_value(point.satisfaction),
        "served": _served(point),
        "mean rank": statistics and f"{statistics.mean_rank:.2f}",
        "first choice": statistics and _percent(statistics.first_choice_share),
        "proved": "yes" if is_on_true_front(front, k) else "ranks only" if point.optimal else "no",
        "lower bound": format_value(point.lower_bound),
        "gap": format_number(point.satisfaction - point.lower_bound, digits=6),
        "uncoded": None if uncoded is None else format_value(uncoded),
    }


def _only_bound(front: Front) -> float | None:
    """The lower bound, if several points all have the same. It is then s*, or little more."""
    bounds = {point.lower_bound for point in front.points}
    return bounds.pop() if len(bounds) == 1 < len(front) else None


def front_table(front: Front) -> Table:
    """Columns that would say nothing are left out."""
    rows = [_cells(front, k) for k in range(len(front.points))]
    hidden = BOUND_COLUMNS * (all(point.optimal for point in front.points) or _only_bound(front) is not None)
    shown = [key for key in (rows[0] if rows else ()) if key not in hidden and any(row[key] for row in rows)]
    return {heading: [row[heading] or "-" for row in rows] for heading in shown}


def describe_front(front: Front) -> str:
    parts = [format_count(len(front.receivers), "receiver")] * bool(front.receivers)
    parts += [format_count(len(front.messages), "message"), f"GF({front.field})"]
    parts += ["sum of ranks" if front.objective == "sum" else "worst rank"]
    parts += [f"demand {front.demand}"] * (front.demand > 1)
    parts += [] if front.unserved is None else [f"unserved at rank {format_value(front.unserved)}"]
    return ", ".join([*parts, f"method {front.method}"])


def describe_proofs(front: Front) -> str:
    limit = front.max_length if front.sizes is None else front.max_bytes
    scope = "" if limit is None else f" up to {format_cost(front, limit)}"
    if front.complete:
        return f"This is the whole front{scope}, proved."
    if all(point.optimal for point in front.points):
        return "No code that costs as little has better ranks, but the front may have other points."
    known = "" if (bound := _only_bound(front)) is None else f" The only lower bound is {format_value(bound)}."
    return f"Every code is verified. Better ones may exist where a point is not proved.{known}"


def describe_length(front: Front) -> str | None:
    """None where receivers may go without, since one transmission is then a code."""
    if front.unserved is not None:
        return None
    found = min((point.length for point in front.points), default="none")
    scope = (
        "any code"
        if witness_of(front) or front.length_lower_bound <= front.demand
        else f"linear codes over GF({front.field})"
    )
    return f"The shortest length: found {found}, at least {front.length_lower_bound} (for {scope})."


def describe_witness(front: Front) -> list[str]:
    if not (witness := witness_of(front)):
        return []
    if witness.kind == MAIS:
        title = "Why (the MAIS bound): each of these receivers lacks the messages of all the later ones."
        return [
            title,
            *(f"  {step.receiver} decodes {_some_of(step.messages, front.demand)}" for step in witness.steps),
        ]
    title = "Why (nested side information): whatever one of these receivers decodes, a next one holds that and more."
    return [title, "  " + ", ".join(step.receiver for step in witness.steps)]


def _some_of(messages: tuple[str, ...], demand: int) -> str:
    return messages[0] if len(messages) == 1 else f"{demand} of {format_list(messages, 8)}"


def describe_coding_gain(front: Front) -> str | None:
    """Against the best plain messages that were found. None if the method looked for none."""
    uncoded = dict(uncoded_of(front))
    if not uncoded or not front.points:
        return None
    # On a long front, only costs at which plain messages were tried count, or the gaps would flatter the codes.
    ours = curve_of(front)
    tried = uncoded | {cost: best_within(uncoded_of(front), cost) for cost, _ in ours if front.complete}
    pairs = [(cost, value, best_within(ours, cost)) for cost, value in sorted(tried.items()) if value is not None]
    gains = [(value - coded, value, coded, cost) for cost, value, coded in pairs if coded is not None and coded < value]
    parts, (unit, cheapest) = [], ("transmission", "shortest") if front.sizes is None else ("byte", "cheapest")
    if gains:
        gain, value, coded, cost = max(gains, key=lambda g: g[0] / abs(g[1]) if g[2] > 0 else g[0])
        amount = f"{gain / value:.1%}" if coded > 0 and gain >= value * _LEAST_SHOWN_SHARE else format_value(gain)
        parts.append(f"up to {amount} in satisfaction (at {format_cost(front, cost)})")
    if (saved := min(uncoded) - ours[0][0]) > 0:
        parts.append(f"{format_count(saved, unit)} on the {cheapest} code")
    elif (saved := max(uncoded) - ours[-1][0]) > 0 and not parts:
        parts.append(f"{format_count(saved, unit)} at the best satisfaction")
    if parts:
        return f"Coding gains {' and '.join(parts)}."
    if front.complete:
        return "Coding gains nothing over plain messages here."
    return "No code that was found beats plain messages, but that does not prove that none does."
