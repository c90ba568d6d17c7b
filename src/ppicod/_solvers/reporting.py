"""From what a run's archives hold to its `Front`."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ppicod._errors import warn
from ppicod._model.codes.code import code_entries
from ppicod._model.evaluation.certificate import Certificate, best_bound
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.results.front import Front, roster_of
from ppicod._model.results.point import Point, cost_of
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.precision import Precision
from ppicod._solvers.engine.run import Run
from ppicod._solvers.methods import METHODS, OWN_METHOD
from ppicod._text import integer_if_whole

_MOST_DECODES = 10_000_000  # In all the points of a plan: about 100 MB.
_SPARE_POINTS = 3  # For one budget: the best, and some to fall back on if its header does not fit.
_LONG_FRONT = 512  # Points. More are thinned,
_LEAST_STEP = 0.003  # to steps of at least this share of the satisfaction.


def thinned(archive: ParetoArchive, kept_costs: Iterable[int]) -> list[Outcome]:
    """Without the points of a long, unproved front that gain next to nothing on the one before.

    The best within each of `kept_costs` stays.
    """
    outcomes = archive.outcomes
    if archive.is_focused:
        return outcomes[-_SPARE_POINTS:]
    if len(outcomes) <= _LONG_FRONT or archive.complete:
        return outcomes
    kept, needed = outcomes[:1], {archive.best(cost) for cost in kept_costs}
    for outcome in outcomes[1:-1]:
        gain = kept[-1].satisfaction - outcome.satisfaction
        if outcome in needed or gain >= _LEAST_STEP * archive.scale(outcome.satisfaction):
            kept.append(outcome)
    return [*kept, outcomes[-1]]


def _stays_complete(precision: Precision, points: list[Point]) -> bool:
    """Whether a complete front still is, when sums that were rounded prove nothing.

    A lone point with everyone's first choices does: no cheaper code serves everyone, whatever the ranks.
    """
    if len(points) == 1 and points[0].optimal:
        return True
    return not any(precision.is_rounded(point.satisfaction) for point in points)


def _plain_bound(run: Run, precision: Precision, cost: int) -> float | None:
    bound = max(run.uncoded.lower_bound(cost), run.archive.lower_bound(cost))
    if best := run.uncoded.best(cost):
        if bound > best.satisfaction and not math.isclose(bound, best.satisfaction, abs_tol=2 * best.slack):
            raise RuntimeError(f"A bug in ppicod: {best.code.length} plain messages beat a proved bound.")
        bound = precision.true_bound(best, bound)
        bound = best.satisfaction if best.meets(bound) else bound
    return None if bound == math.inf else integer_if_whole(bound)


def _with_plain_messages(front: Front, run: Run, precision: Precision) -> Front:
    """Of a long front of them, only the ends and those that some point is compared with."""
    costs, plain = [cost_of(point) for point in front], run.uncoded.outcomes
    if len(plain) > _LONG_FRONT:
        needed = {plain[0], plain[-1], *map(run.uncoded.best, costs)}
        plain = [outcome for outcome in plain if outcome in needed]
    names = np.array(front.messages, object)
    return replace(
        front,
        _uncoded=tuple((outcome.cost, integer_if_whole(outcome.satisfaction)) for outcome in plain),
        uncoded_messages=tuple(tuple(names[code_entries(outcome.code)[1]].tolist()) for outcome in plain),
        _uncoded_searched=run.uncoded_searched or run.uncoded.complete,
        uncoded_bounds=tuple(_plain_bound(run, precision, cost) for cost in costs),
    )


def _in_use(run: Run, points: list[Point]) -> tuple[Certificate, ...]:
    """The best certificate for each point whose bound rests on it. With values it is stated even if that does not."""
    used = set[int]()
    for point in points if run.certificates else ():
        bound, key = max((each.bound(cost_of(point)), key) for key, each in run.certificates.items())
        if bound > run.archive.ideal and (run.goal.has_values or math.ceil(bound) >= point.lower_bound):
            used.add(key)
    return tuple(run.certificates[key] for key in sorted(used))


def _with_bundles(front: Front, run: Run, precision: Precision) -> Front:
    """Its point is set against the plain files of the whole slot, and has only the bounds that hold for any code."""
    from ppicod._solvers.bundles.slot import best_filling

    if not (best := best_filling(run)):
        return replace(front, points=(), _trace=(), _certificates=())
    bound = max(run.archive.ideal, best_bound(run.certificates.values(), best.cost))
    if bound > best.satisfaction + 2 * best.slack:
        raise RuntimeError("A bug in ppicod: bundles beat a proved bound.")
    point = best.point(roster_of(front), run.needs, min(bound, best.satisfaction))
    is_bulky = run.options.compact or best.taken > _MOST_DECODES
    front = _with_plain_messages(replace(front, points=(point,), _trace=(), _compact=is_bulky), run, precision)
    return replace(
        front, _certificates=_in_use(run, [point]), uncoded_bounds=(_plain_bound(run, precision, run.archive.max_cost),)
    )


def _is_bulky(run: Run) -> bool:
    """Whether receivers that take as many as they can would make the plan far larger than the problem."""
    return (
        not run.goal.is_even
        and sum(outcome.taken for outcome in run.archive.outcomes[-run.archive.is_focused :]) > _MOST_DECODES
    )


def front_of(run: Run, method: str) -> Front:
    archive, goal, options, entry = run.archive, run.goal, run.options, METHODS.get(method, OWN_METHOD)
    roster = goal.stamped(replace(roster_of(run.problem), sizes=options.sizes, max_bytes=options.max_bytes))
    precision, points = Precision(run), []
    for outcome in archive.outcomes:
        bound = precision.true_bound(outcome, archive.lower_bound(outcome.cost))
        if bound > outcome.satisfaction and not math.isclose(bound, outcome.satisfaction, abs_tol=2 * outcome.slack):
            raise RuntimeError(f"A bug in ppicod: a code of length {outcome.code.length} beats a proved bound.")
        points.append(outcome.point(roster, run.needs, bound))
    complete = archive.complete and not archive.is_focused
    if complete and not _stays_complete(precision, points):
        complete = False
        warn(
            "The ranks are so large that their sums are rounded, so part of the front is left unproved. Use smaller "
            "ranks, or `no` for a message that a receiver will not take."
        )
    shortest, witness = max(archive.least_cost * (options.sizes is None), run.witnessed[0]), run.witnessed[1]
    if points and shortest > min(point.length for point in points):
        raise RuntimeError("A bug in ppicod: a code is shorter than a proved bound.")
    curve = tuple((cost_of(point), point.satisfaction) for point in points)
    front = Front(
        tuple(points), complete, method, options.seed, goal.field, goal.objective, goal.stated_demand,
        options.max_length, roster, length_lower_bound=shortest,
        _witness=witness if shortest == run.witnessed[0] else None, _compact=options.compact or _is_bulky(run),
        sizes=None if options.sizes is None else tuple(options.sizes.tolist()), max_bytes=options.max_bytes,
        unserved=goal.unserved, _trace=run.tracer.trace(curve), _yardstick=archive.yardstick,
        _certificates=_in_use(run, points), _polished=options.polish if "polish" in entry.options else None,
    )  # fmt: skip
    if entry.cuts_files:
        return _with_bundles(front, run, precision)
    return _with_plain_messages(front, run, precision) if entry.solves_plain else front
