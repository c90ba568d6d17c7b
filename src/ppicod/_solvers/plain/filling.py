"""Plain messages for the very costs of a front, so that no code is compared with a set that leaves room unused."""

import math
from itertools import dropwhile, islice

from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.plain.baseline import Baseline
from ppicod._solvers.plain.improver import confirm_plain, messages_of, plain_spacing
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.wishes.instance import Instances
from ppicod._types import Array

_SKIP_SHARE = 0.01  # Of the time limit.


def _has_room(run: Run, cost: int) -> bool:
    best = run.uncoded.best(cost)
    return bool(best and cost - best.cost >= run.cost_function.sizes.min() and not run.uncoded.is_proved(cost))


def _filled(run: Run, instances: Instances, costs: list[int]) -> list[Array]:
    """For `sum`. The costs rise, so each set is made from one that is nearly the same."""
    found, start, floor = list[Array](), messages_of(run.uncoded.best(costs[0])), run.receivers.floor
    surcharge = run.receiver_count * instances.median.unit
    searcher = Searcher(instances.median, instances.wishers, start, surcharge, run.rng(Stream.PLAIN), run.abort)
    for cost in costs:
        if floor + searcher.selection.regret >= run.uncoded.value(cost):
            searcher.become(messages_of(run.uncoded.best(cost)))
        messages = searcher.improve(cost, 0)
        if messages is not None and floor + searcher.search.best_regret < run.uncoded.value(cost):
            found.append(messages)
    return found


def _tighten(run: Run, instances: Instances, cost: int) -> None:
    """For `max`: serve those with the worst rank better, for as long as that fits."""
    budget, rng = Budget(0, 0), run.rng(Stream.PLAIN)
    while _has_room(run, cost) and (best := run.uncoded.best(cost)):
        cover = instances.cover(math.nextafter(best.satisfaction, -math.inf))
        messages = Searcher(cover, instances.wishers, messages_of(best), 0.0, rng, run.abort).improve(cost, 0)
        if messages is not None:
            run.offer_plain(confirm_plain(run, messages, budget, run.abort))
        if run.uncoded.best(cost) is best:
            return


def _lengths_to_fill(run: Run) -> list[int]:
    """A better code may displace the next points of a plain front, and so may each that takes their place."""
    if not run.all_hold_the_same or not run.cost_function.counts_rows:
        return []
    lengths = dropwhile(lambda length: not _has_room(run, length), run.uncoded.ladder(run.shared(plain_spacing)))
    return list(islice(lengths, run.allowance(_SKIP_SHARE) // run.confirm_work))


def fill_in(run: Run) -> None:
    """At the cost of each point, and at the limit, send whatever else fits and helps, and record the bound."""
    run.turn_to("plain messages")
    baseline = run.shared(Baseline)
    baseline.adopt()
    if baseline.bound and not run.abort[0]:
        instances = run.shared(Instances)
        outcomes = filter(None, (*run.archive.outcomes, run.bundled))
        costs = sorted({*(outcome.cost for outcome in outcomes), run.uncoded.useful_cost})
        roomy = sorted({*(cost for cost in costs if _has_room(run, cost)), *_lengths_to_fill(run)})
        if not run.goal.sums:
            for cost in roomy:
                _tighten(run, instances, cost)
        else:
            sets = _filled(run, instances, roomy) if roomy else []
            for outcome in run.map(lambda messages: confirm_plain(run, messages, Budget(0, 0), run.abort), sets):
                run.offer_plain(outcome)
            baseline.bound.record_at(sorted({*costs, *(outcome.cost for outcome in run.archive.outcomes)}))
    for outcome in run.archive.outcomes:  # Of two codes that are as good, the plain one needs no decoder.
        run.archive.add(run.uncoded.best(outcome.cost), replaces_tie=True)
