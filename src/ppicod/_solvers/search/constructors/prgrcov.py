"""PrGrCov with α = 1 for each threshold. Those settings give nearly all the best codes of its sweep."""

from ppicod._model.problems.limits import MAX_CELLS
from ppicod._solvers.engine.run import Run
from ppicod._solvers.greedy.prgrcov import attempt, eta_grid, least_eta
from ppicod._solvers.tuning import FIRST

_PASSES = 12  # Over the cells, for a code with as many rows as there are messages. A short code takes one.
_CHEAP = 0.2  # Of its work: enough for every threshold of a small problem.


def prgrcov(run: Run) -> None:
    """From the loosest threshold, where it gains most. Once it is dear, it goes on only while its codes keep up.

    It goes through every cell, so it gets less work where few are stored.
    """
    cells, places = run.ranks.cell_count, run.receivers.places
    work = run.allowance(FIRST.prgrcov_share * min(1.0, _PASSES * run.ranks.entry_count / cells))
    steps = int(cells * max(1.0, places.mean() / _PASSES))  # It passes over the cells for each place.
    if cells > MAX_CELLS or work <= 2 * steps or (run.ranks.wanted_counts < places).any():
        return
    none, best, *between = eta_grid(run.ranks, least_eta(run))
    waiting, dear = [none, *reversed(between), best], (1 - _CHEAP) * work
    while waiting and work > 2 * steps and not run.stopped:
        pair, waiting, keeps_up = waiting[:2], waiting[2:], False
        for outcome in run.map(lambda eta: attempt(run, 1.0, eta, run.rng(), run.stop), pair):
            keeps_up |= not outcome or run.archive.lag(outcome.satisfaction, outcome.cost) < FIRST.lag
            run.archive.add(outcome)
            length = outcome.code.length if outcome else run.message_count
            work -= run.confirm_work + steps + _PASSES * run.receiver_count * length
        if not keeps_up and work < dear:
            return
