"""The lines under a table that say what coding gains over plain messages, and how much of that is proved."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from ppicod._formats.write.tables import (
    PROVED_MARK,
    format_bound,
    format_cost,
    format_own,
    format_value,
    proved_uncoded,
)
from ppicod._model.codes.bundles import USUAL_STALE
from ppicod._model.codes.code import is_plain
from ppicod._model.evaluation.certificate import best_bound
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import (
    Front,
    budget_of,
    certificates_of,
    curve_of,
    is_uncoded_searched,
    measure_of,
    plain_bounds_of,
)
from ppicod._model.results.point import Point, cost_of
from ppicod._text import format_count, format_list

_LEAST_SHOWN_SHARE = 0.001  # A smaller gain is given as an amount, since it could round to 0.0%.
_MOST_RANGES = 4
_LITTLE_ROOM = 0.05  # A slot that is a little larger gives as much, and needs no decoder.


class Gain(NamedTuple):
    point: Point
    plain: float  # The satisfaction that it is ahead of.


def _counts_in_shares(front: Front) -> bool:
    """A share of a satisfaction means nothing if that can be zero or negative. One of a value does."""
    return front.values or front.points[-1].satisfaction > 0


def _greatest(front: Front, gains: list[Gain]) -> Gain | None:
    ahead = [gain for gain in gains if gain.point.satisfaction < gain.plain < math.inf]
    if _counts_in_shares(front) and (shared := [gain for gain in ahead if gain.plain]):
        return max(shared, key=lambda gain: (gain.plain - gain.point.satisfaction) / abs(gain.plain))
    return min(ahead, key=lambda gain: gain.point.satisfaction - gain.plain, default=None)


def _found_gain(front: Front) -> Gain | None:
    if not is_uncoded_searched(front):
        return None
    return _greatest(front, [Gain(point, point.uncoded) for point in front if point.uncoded is not None])


def _proved_gain(front: Front) -> Gain | None:
    return _greatest(front, [Gain(*pair) for pair in plain_bounds_of(front)])


def named_points(front: Front) -> list[Point]:
    """The rows whose gains the lines name."""
    return [gain.point for gain in (_found_gain(front), _proved_gain(front)) if gain]


def _percent(share: float, rounded: Callable[[float], float]) -> str:
    return f"{rounded(round(1000 * share, 6)) / 10:.1f}%"


def _format_gain(front: Front, gain: Gain, whole: str, rounded: Callable[[float], float]) -> str:
    amount = gain.plain - gain.point.satisfaction
    is_share = _counts_in_shares(front) and amount >= _LEAST_SHOWN_SHARE * abs(gain.plain) > 0
    text = (
        f"{_percent(amount / abs(gain.plain), rounded)} of {whole}"
        if is_share
        else f"{format_value(amount)} in {measure_of(front)}"
    )
    return f"up to {text} (at {format_cost(front, cost_of(gain.point))})"


def describe_uncoded(front: Front) -> str | None:
    """What the marks in the column `uncoded` mean, and how far off its other values may be."""
    proved, parts = proved_uncoded(front), []
    if proved:
        parts.append(f"{PROVED_MARK} No plain messages within that cost do better, proved.")
    unproved = [(point.uncoded, bound) for point, bound in plain_bounds_of(front) if point not in proved]
    known = [(value, bound) for value, bound in unproved if value is not None]
    if known and _counts_in_shares(front) and all(value for value, _ in known):
        most = _percent(max((value - bound) / abs(value) for value, bound in known), math.ceil)
        change = f"{'raise' if front.values else 'lower'} {'the other values' if proved else 'the values'}"
        parts.append(f"Better plain messages than those found could {change} of uncoded by at most {most}.")
    return " ".join(parts) or None


def _saved(front: Front, has_gain: bool) -> str | None:
    if budget_of(front):  # Nothing cheaper was looked for.
        return None
    uncoded, ours = front.uncoded, curve_of(front)
    unit, cheapest = ("transmission", "shortest") if front.sizes is None else ("byte", "cheapest")
    if (saved := uncoded[0][0] - ours[0][0]) > 0:
        return f"{format_count(saved, unit)} on the {cheapest} code"
    if (saved := uncoded[-1][0] - ours[-1][0]) > 0 and not has_gain:
        return f"{format_count(saved, unit)} at the best {measure_of(front)}"
    return None


def describe_coding_gain(front: Front) -> str | None:
    """Against the best plain messages that were found. None if the method looked for none."""
    if not front.uncoded or not front.points:
        return None
    if not is_uncoded_searched(front) and front.method != "uncoded":
        return "Plain messages got only a greedy pass, so no gain over the column uncoded is stated; allow more time."
    found = (gain := _found_gain(front)) and _format_gain(front, gain, f"the uncoded {measure_of(front)}", round)
    if parts := list(filter(None, (found, _saved(front, bool(gain))))):
        return f"Coding gains {' and '.join(parts)}."
    if front.complete:
        return "Coding gains nothing over plain messages here."
    if front.method == "uncoded":
        return None
    return "No code that was found beats plain messages, but that does not prove that none does."


def describe_proved_gain(front: Front) -> str | None:
    """Against any plain messages. A share is rounded down, unless it is the one that was found."""
    gain, found, parts = _proved_gain(front), _found_gain(front), []
    if gain:
        parts.append("gains " + _format_gain(front, gain, "theirs", round if gain == found else math.floor))
    if alone := [point for point, bound in plain_bounds_of(front) if bound == math.inf]:
        does = "delivers what is required" if front.required and front.unserved is not None else "serves everyone"
        parts.append(f"{does} at {format_cost(front, cost_of(alone[0]))}, which they cannot")
    if parts:
        return f"Proved against any plain messages: it {', and '.join(parts)}."
    return "That gain is not proved against all plain messages." if found and plain_bounds_of(front) else None


def _amount(text: str) -> str:
    return f"{float(text):,.12g}"


def _headline(front: Front) -> Point:
    """Whoever gives a limit cares most about the point that fills it."""
    gain, has_limit = _found_gain(front), front.max_length is not None or front.max_bytes is not None
    return front.points[-1] if has_limit or not gain else gain.point


def describe_delivery(front: Front) -> str | None:
    """For values: what one point delivers, beside plain messages."""
    if not front.values or not front.points:
        return None
    point = _headline(front)
    line = (
        f"At {format_cost(front, cost_of(point))}, the plan delivers {_amount(format_own(front, point.satisfaction))}"
    )
    bound = dict(plain_bounds_of(front)).get(point)
    if point.uncoded is None or bound is None or (front.method == "uncoded" and bound >= point.uncoded):
        return f"{line}."
    plain = _amount(format_own(front, point.uncoded))
    found = f"the best plain messages{' found' * (bound < point.uncoded)} deliver {plain}"
    most = "none more" if bound >= point.uncoded else f"none more than {_amount(format_bound(front, bound))}"
    return f"{line}; {found}, and {most}."


def describe_any_code(front: Front) -> str | None:
    """For values: the bound from chains at that point, and whether it leaves coding any room."""
    if not front.values or not front.points:
        return None
    point = _headline(front)
    if (bound := best_bound(certificates_of(front), cost_of(point))) == -math.inf:
        return None
    most = _amount(format_bound(front, bound))
    line = f"Within {format_cost(front, cost_of(point))}, no code of any kind delivers more than {most}."
    if point.uncoded and (room := max(0.0, bound / point.uncoded - 1)) < _LITTLE_ROOM:
        line += f" That is at most {_percent(room, math.ceil)} more than plain messages, so coding cannot pay much."
    return line


def describe_staleness(front: Front, problem: Problem) -> str | None:
    """For values: how much of that rests on the holdings being right."""
    if not front.values or not front.points:
        return None
    point, start = _headline(front), f"If {USUAL_STALE:.0%} of the holdings were gone, it would deliver"
    if is_plain(point.code):
        return f"{start} as much."
    # These load Numba, which showing a plan does not need.
    from ppicod._model.evaluation.staleness import stale_value
    from ppicod._model.evaluation.verification import needs_of

    value = stale_value(needs_of(problem, front), point, USUAL_STALE)
    is_behind = point.uncoded is not None and -value > point.uncoded
    return f"{start} about {_amount(f'{value:.3g}')}{', which is less than plain messages do' * is_behind}."


def describe_plain_points(front: Front) -> str | None:
    """The rows that are plain messages, where the method tried codes too."""
    runs = [list(run) for plain, run in groupby(front, lambda point: is_plain(point.code)) if plain]
    if not runs or not front.uncoded or front.method == "uncoded":
        return None
    if len(runs[0]) == len(front):
        return "Every row sends plain messages, so no receiver needs a decoder."
    ranges = [" to ".join(f"{cost_of(point):,}" for point in [run[0], *run[1:][-1:]]) for run in runs]
    costs = format_list(ranges, _MOST_RANGES)
    where = f"{costs} bytes" if front.sizes is not None else f"length{'s' * (sum(map(len, runs)) > 1)} {costs}"
    return f"Plain messages are as good as any code found at {where}, and need no decoder."
