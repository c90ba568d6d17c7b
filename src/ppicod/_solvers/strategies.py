"""`uncoded`, `search`, `exact` and `auto`: four ways to combine the searches and the prover."""

import logging
import math
from dataclasses import dataclass

from ppicod._errors import InputError
from ppicod._solvers.engine.run import Run
from ppicod._solvers.enumeration import subsets
from ppicod._solvers.exact.prover import MAX_CELLS, Prover
from ppicod._solvers.exact.tasks import MEMORY_LIMIT
from ppicod._solvers.exact.tower import FieldTower
from ppicod._solvers.greedy.prgrcov import attempt_grcov
from ppicod._solvers.lower_bounds.registry import apply_lower_bounds
from ppicod._solvers.rehearsals import prepare
from ppicod._solvers.search.blocks.search import PlainSearch
from ppicod._solvers.search.team import Team, baseline


@dataclass(frozen=True)
class ProofParameters:
    """How the work is shared between the search and the proofs. A unit of work is a few nanoseconds."""

    quick_work: int = 10_000_000  # A few hundredths of a second, which proves most small problems outright.
    quick_cells: int = 1 << 12  # Larger problems skip that first attempt.
    auto_cells: int = 1 << 18  # `auto` tries no proof on more cells than this,
    auto_node: int = 1 << 21  # or with more columns times receivers in a node: none such ends in seconds.
    even_messages: int = 20  # With this many messages, `auto` gives both the same work.
    steepness: int = 6  # Proofs grow exponentially with the messages, so their share falls as this power,
    least_share: float = 0.02  # down to what still settles the shortest lengths,
    most_share: float = 3.0  # and rises no further than leaves the search enough to find the incumbents.
    exact_share: float = 30.0  # For `exact`, where the search only supplies incumbents.
    warm_up_work: int = 60_000_000  # Of search, before any bounds, so that a short run has good codes first.

    def auto_share(self, message_count: int) -> float:
        """The work on proofs for each unit of search."""
        return min(self.most_share, max(self.least_share, (self.even_messages / message_count) ** self.steepness))


_PROOFS = ProofParameters()


def _first_codes(run: Run, may_code: bool = True) -> None:
    """A valid code, even if that overruns the time limit; and the greedy front of plain messages."""
    run.stage = "first codes"
    run.offer_ends()
    if subsets.are_few(run):
        subsets.offer_best_subsets(run)
    has_no_code = not run.archive.outcomes and run.goal.unserved is None
    if may_code and has_no_code and run.ranks.cell_count == run.ranks.entry_count:
        run.archive.add(attempt_grcov(run, run.abort))
    if not subsets.are_few(run):
        run.shared(PlainSearch).start()


def uncoded(run: Run) -> None:
    _first_codes(run, may_code=False)
    baseline(run).finish()


def _team(run: Run) -> Team:
    """The searches, after their first codes, their first few jobs and the cheap bounds."""
    team = Team(run)
    while team.work < _PROOFS.warm_up_work and team.step():
        pass
    apply_lower_bounds(run)
    return team


def _tower(run: Run, cells: int, largest_node: float) -> FieldTower | None:
    prover = Prover.of(run, cells, largest_node)
    return FieldTower(prover, run.goal.field) if prover else None


def _alternate(team: Team, prover: FieldTower | None, share: float) -> None:
    while work := team.step():
        if prover:
            prover.advance(share * work)


def search(run: Run) -> None:
    prepare(run, proves=False, searches=True)
    _first_codes(run)
    _alternate(_team(run), None, 0.0)


def _proved_quickly(run: Run, prover: FieldTower | None) -> bool:
    if prover and run.ranks.cell_count <= _PROOFS.quick_cells:
        prover.advance(_PROOFS.quick_work)
    if run.archive.complete:
        baseline(run).finish()
    elif subsets.are_few(run):
        prepare(run, proves=False, searches=True)
    return run.archive.complete


def auto(run: Run) -> None:
    prepare(run, proves=run.ranks.cell_count <= _PROOFS.auto_cells, searches=not subsets.are_few(run))
    _first_codes(run)
    prover = None if run.stopped else _tower(run, _PROOFS.auto_cells, _PROOFS.auto_node)
    if not _proved_quickly(run, prover):
        _alternate(_team(run), prover, _PROOFS.auto_share(run.message_count))


def exact(run: Run) -> None:
    prepare(run, proves=True, searches=not subsets.are_few(run))
    prover = _tower(run, MAX_CELLS, math.inf)
    if prover is None and len(run.favourites) > run.goal.least_length:
        _too_large(run, f"The problem has more than {MAX_CELLS:,} cells in distinct rows", "use `method='auto'`")
    if prover and run.options.time_limit is None:
        prover.top.deepens = False
    _first_codes(run)
    if _proved_quickly(run, prover) or run.stopped:
        return
    # Good codes first: they prune the proofs, and are the answer if time runs out.
    team = _team(run)
    costs = run.costs_to_prove()
    if prover and (beyond := [cost for cost in costs if not prover.top.fits(cost)]) and not run.stopped:
        _too_large(
            run,
            f"Tables for {run.cost_function.describe(beyond[0])} over GF({run.goal.field}) exceed the limit of "
            f"{MEMORY_LIMIT >> 20} MiB",
            "use `method='auto'`" + f", or `{run.cost_function.limit_option}={beyond[0] - 1}`" * (beyond[0] > 1),
        )
    _alternate(team, prover, _PROOFS.exact_share)


def settle(run: Run) -> None:
    """As `exact`, but only until no cost is left to prove. The searches look for codes that would refute a claim."""
    prepare(run, proves=True, searches=False)
    run.offer_ends()
    prover = _tower(run, MAX_CELLS, math.inf)
    if prover and run.ranks.cell_count <= _PROOFS.quick_cells:
        prover.advance(_PROOFS.quick_work)
    if run.costs_to_prove():
        apply_lower_bounds(run)
    if run.costs_to_prove():
        _first_codes(run)
        team = Team(run)
        while run.costs_to_prove() and (work := team.step()):
            if prover:
                prover.advance(_PROOFS.exact_share * work)


def _too_large(run: Run, cause: str, remedy: str) -> None:
    if run.options.time_limit is None:
        raise InputError(f"{cause}, so `method='exact'` could never finish; {remedy}.")
    logging.getLogger("ppicod").warning("%s, so part of the front will stay unproved.", cause)
