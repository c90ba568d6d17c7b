"""A run from its start to its front."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from ppicod._errors import Interrupted
from ppicod._model.results.front import Front, curve_of, in_own_units
from ppicod._solvers.engine.run import Run
from ppicod._solvers.engine.supervisor import supervise
from ppicod._solvers.lower_bounds.registry import bound_length
from ppicod._solvers.methods import METHODS
from ppicod._solvers.reporting import front_of, thinned
from ppicod._solvers.starts import Starts
from ppicod._solvers.tidying import TIME_SHARE, tidy
from ppicod._text import format_count, format_number

_POINT_SECONDS, _MOST_CLOSING = 0.001, 0.2  # The second is a share of the time limit.


def run_method(run: Run, method: str, starts: Starts, began: float, progress: Callable[[str], None] | None) -> Front:
    """The time limit counts from when it `began`."""
    entry, options = METHODS[method], run.options

    def work(run: Run) -> None:
        if not starts.offer(run):
            return
        if entry.solves_plain:
            starts.offer_plain(run)
        run.turn_to(method, "starting")
        entry.load()(run)
        bound_length(run)
        starts.offer_witnesses(run)
        run.archive.outcomes = thinned(run.archive, starts.costs)
        tidy(run)
        if entry.solves_plain:
            import_module("ppicod._solvers.plain.filling").fill_in(run)
        if run.certificates:
            import_module("ppicod._solvers.lower_bounds.chains.tasks").record_bounds(run, run.certificates.values(), ())

    run.tracer.began = began
    interrupted = supervise(run, work, began, progress and (lambda run: progress(_status(run))), _closing_time)
    front = front_of(run, method)
    if not interrupted and not run.archive.complete:
        late_gain = (
            None if entry.cuts_files else run.tracer.late_gain(curve_of(front), run.archive.yardstick, run.stopped)
        )
        front = replace(front, _expired_limit=options.time_limit if run.stopped else None, _late_gain=late_gain)
    if interrupted:
        raise Interrupted(front)
    return front


def _closing_time(run: Run) -> float:
    """For tidying the codes and finding plain messages to compare them with, after the method has been stopped."""
    limit = run.options.time_limit or 0.0
    return min(TIME_SHARE * limit + _POINT_SECONDS * len(run.archive.outcomes), _MOST_CLOSING * limit)


def _status(run: Run) -> str:
    outcomes = run.archive.outcomes
    if run.bundled:
        return f"{run.stage}; value {format_number(-run.bundled.satisfaction)}"
    if not outcomes:
        return run.stage
    pairs = ((o.cost, in_own_units(run.problem, o.satisfaction)) for o in [outcomes[0], *outcomes[1:][-1:]])
    ends = " to ".join(f"({cost}, {format_number(value)})" for cost, value in pairs)
    return f"{run.stage}; {format_count(len(outcomes), 'point')}, {ends}"
