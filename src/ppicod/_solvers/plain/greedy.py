"""Greedy fronts of plain messages, with which every run begins."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.archive import spaced_costs
from ppicod._solvers.engine.budget import UNLIMITED, Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.plain.improver import NO_MESSAGES, PlainJob, messages_of, plain_spacing
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.tuning import FIRST, PLAIN
from ppicod._solvers.wishes.wish_lists import WishLists
from ppicod._types import Array

Pass = Callable[[PlainJob], object]

_FINE_PASSES = 8  # Each starts from a point of the first front, and they run side by side.


def _sweep(start: Array, costs: list[int], job: PlainJob, step: float = 0.0) -> None:
    """Add or drop messages from each cost to the next, serving everyone first."""
    job.start = start
    for cost in costs:
        if not job.stop[0]:
            job.searcher(surcharge=job.run.receiver_count * job.instances.median.unit)
            job.improve(cost, 0, Budget(0, 0), step)


def _cover(limit: float, job: PlainJob) -> None:
    if not job.stop[0]:
        job.shrink([NO_MESSAGES], limit, 0, Budget(0, 0))


def _carry_out(run: Run, passes: Iterable[tuple[int, Pass]], stop: Array) -> None:
    """Each comes with about the length of its codes."""

    def found_by(job: PlainJob, greedy_pass: Pass) -> list[Outcome]:
        greedy_pass(job)
        job.rest()
        return job.found

    run.turn_to("greedy plain messages")
    jobs = [
        (PlainJob(run, Aim(Part.MIDDLE, 0, length), run.rng(Stream.GREEDY_PLAIN, k), stop), greedy_pass)
        for k, (length, greedy_pass) in enumerate(passes)
    ]
    for outcomes in run.map(lambda pair: found_by(*pair), jobs):
        for outcome in outcomes:
            run.offer_plain(outcome)


def first_front(run: Run, stop: Array) -> None:
    """A few points from end to end. The short end is done again on the lists that suit it, if those are others."""
    lists, last, sizes = run.shared(WishLists), run.uncoded.useful_cost, run.cost_function.sizes[run.favourites]
    passes: list[Pass]
    if run.goal.sums:
        costs = spaced_costs(min(last, max(int(sizes.min()), run.uncoded.least_cost)), last, PLAIN.first_points)
        costs = costs[-run.uncoded.is_focused :]
        long = [cost for cost in reversed(costs) if 2 * cost > sizes.sum()]  # There dropping beats adding.
        short = [cost for cost in costs if run.cost_function.longest_within(cost) < lists.short_length]
        passes = [partial(_sweep, NO_MESSAGES, costs), partial(_sweep, run.favourites, long)]
        if run.must_serve and (
            run.uncoded.is_focused or len(costs) <= last - costs[0]
        ):  # The first point may lie between two costs.
            passes.insert(1, partial(_cover, math.inf))
        narrow = partial(_sweep, NO_MESSAGES, short)
    else:
        limits = [*lists.limit_ladder(FIRST.limits, run.rng(Stream.GREEDY_PLAIN).random()), math.inf]
        passes, narrow = [partial(_cover, limit) for limit in limits], partial(_cover, math.inf)
    _carry_out(run, [(UNLIMITED, each) for each in passes], stop)
    if lists.short_length and not stop[0]:
        _carry_out(run, [(0, narrow)], stop)


def fine_front(run: Run) -> None:
    """For `sum`: the rungs between the points."""
    outcomes, costs = run.uncoded.outcomes, run.uncoded.ladder(run.shared(plain_spacing))
    starts, passes = outcomes[:: -(-len(outcomes) // _FINE_PASSES) or 1], list[tuple[int, Pass]]()
    known = {outcome.cost for outcome in outcomes}
    for start, end in zip(starts, [*(start.cost for start in starts[1:]), math.inf], strict=False):
        some = [cost for cost in costs if start.cost < cost < end]
        if run.goal.sums and not known.issuperset(some):
            passes.append((start.code.length, partial(_sweep, messages_of(start), some, step=FIRST.step)))
    _carry_out(run, passes, run.stop)
