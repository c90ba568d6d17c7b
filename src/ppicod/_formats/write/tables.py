"""A front as a table."""

import math

from ppicod._model.results.front import (
    Front,
    has_bundles,
    in_own_units,
    is_on_true_front,
    measure_of,
    plain_bounds_of,
    roster_of,
)
from ppicod._model.results.point import Point, cost_of, served_share, statistics_of
from ppicod._text import format_count, format_number

Table = dict[str, list[str]]  # The cells under each heading.

BOUND_COLUMNS = ("lower bound", "upper bound", "gap")
PROVED_MARK = "*"
_BOUND_DIGITS = 7
_UNITS = ("", "kB", "MB", "GB", "TB")


def format_value(value: float) -> str:
    return format_number(value, digits=12)


def format_own(owner: Front | Point, satisfaction: float) -> str:
    """In the user's own units."""
    return format_value(in_own_units(owner, satisfaction))


def bound_name(owner: Front | Point) -> str:
    return "upper bound" if roster_of(owner).has_values else "lower bound"


def format_bound(owner: Front | Point, bound: float) -> str:
    """A bound on values is rounded up, since its last digits say nothing."""
    if not roster_of(owner).has_values or not bound or not math.isfinite(bound):
        return format_own(owner, bound)
    step = 10.0 ** min(0, math.floor(math.log10(abs(bound))) + 1 - _BOUND_DIGITS)
    return format_value(math.ceil(round(-bound / step, 4)) * step)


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
    if point.served is None or (share := served_share(point)) is None:
        return None if point.served is None else str(point.served)
    return _percent(share if point.served == roster_of(point).receiver_count else min(share, 0.99))


def _cells(front: Front, k: int) -> dict[str, str | None]:
    point = front.points[k]
    next_cost = cost_of(front.points[k + 1]) if k + 1 < len(front) else math.inf
    statistics, uncoded = statistics_of(point), point.uncoded
    if point.bundles is not None and point.bytes is not None:
        return {
            "bytes": format_size(point.bytes),
            "bundles": str(len(point.bundles)),
            "plain files": str(point.length),
            "value": format_own(front, point.satisfaction),
            "expected value": format_number(point.expected_value or 0, _BOUND_DIGITS),
        }
    return {
        "bytes": None if point.bytes is None else format_size(point.bytes, next_cost),
        "length": str(point.length),
        measure_of(front): format_own(front, point.satisfaction),
        "served": _served(point),
        "mean rank": statistics and f"{statistics.mean_rank:.2f}",
        "first choice": statistics and _percent(statistics.first_choice_share),
        "proved": "yes"
        if is_on_true_front(front, k)
        else f"{'value' if front.values else 'ranks'} only"
        if point.optimal
        else "no",
        bound_name(front): (format_own if point.optimal else format_bound)(front, point.lower_bound),
        "gap": format_number(point.satisfaction - point.lower_bound, digits=6),
        "uncoded": None if uncoded is None else format_own(front, uncoded),
    }


def only_bound(front: Front) -> float | None:
    """The lower bound, if several points all have the same. It is then s*, or little more."""
    bounds = {point.lower_bound for point in front.points}
    return bounds.pop() if len(bounds) == 1 < len(front) else None


def has_weak_bounds(front: Front) -> bool:
    """Of several points: whether no bound that leaves a gap gets half way up to its point from the least bound."""
    unproved = [point for point in front.points if not point.optimal]
    if len(front) < 2 or not unproved:
        return False
    floor = min(point.lower_bound for point in front.points)
    return all(2 * point.lower_bound < floor + point.satisfaction for point in unproved)


def proved_uncoded(front: Front) -> set[Point]:
    """The points within whose cost no plain messages beat their `uncoded`."""
    return {point for point, bound in plain_bounds_of(front) if point.uncoded is not None and bound >= point.uncoded}


def front_table(front: Front, marks_proofs: bool = False, keeps_weak_bounds: bool = True) -> Table:
    """Columns that would say nothing are left out. A mark would spoil the numbers of a table that is pasted."""
    rows = [_cells(front, k) for k in range(len(front.points))]
    if marks_proofs and not has_bundles(front) and (proved := proved_uncoded(front)):
        for point, row in zip(front, rows, strict=True):
            row["uncoded"] = f"{row['uncoded'] or '-'}{PROVED_MARK if point in proved else ' '}"
    says_nothing = all(point.optimal for point in front.points) or only_bound(front) is not None
    hidden = BOUND_COLUMNS if says_nothing or (has_weak_bounds(front) and not keeps_weak_bounds) else ()
    shown = [key for key in (rows[0] if rows else ()) if key not in hidden and any(row[key] for row in rows)]
    return {heading: [row[heading] or "-" for row in rows] for heading in shown}
