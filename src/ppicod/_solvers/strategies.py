"""`uncoded`, `search`, `exact` and `auto`: four ways to combine the searches and the prover."""

import math
from functools import partial

from ppicod._errors import InputError, warn
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.loop import Loop
from ppicod._solvers.engine.run import Run, Stream
from ppicod._solvers.enumeration import subsets
from ppicod._solvers.exact.prover import MAX_CELLS, Prover
from ppicod._solvers.exact.tasks import MEMORY_LIMIT
from ppicod._solvers.exact.tower import FieldTower
from ppicod._solvers.greedy.prgrcov import attempt_grcov
from ppicod._solvers.lower_bounds.chains.tasks import chain_tasks
from ppicod._solvers.lower_bounds.mais import mais_tasks
from ppicod._solvers.lower_bounds.registry import apply_lower_bounds
from ppicod._solvers.plain.baseline import Baseline
from ppicod._solvers.rehearsals import prepare
from ppicod._solvers.search.constructors.registry import construct
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.ladder import Ladder
from ppicod._solvers.search.matching.job import matching_tasks
from ppicod._solvers.search.registry import IMPROVERS
from ppicod._solvers.tuning import LOOP, PROOFS, SHARES


def _first_codes(run: Run, may_code: bool = True) -> None:
    """A valid code, even if that overruns the time limit; and the greedy front of plain messages."""
    run.turn_to("greedy plain messages", "first codes")
    run.offer_ends()
    has_no_code = not run.archive.outcomes and run.receivers.must_be_served.all() and not subsets.are_few(run)
    if may_code and has_no_code and run.ranks.cell_count == run.ranks.entry_count and not run.all_hold_the_same:
        run.turn_to("PrGrCov", "first codes")
        run.archive.add(attempt_grcov(run, run.abort))
    run.shared(Baseline).start()


def uncoded(run: Run) -> None:
    _first_codes(run, may_code=False)
    run.shared(Baseline).finish()


def _plain_share(run: Run) -> float:
    """The less the receivers hold, the more of the front is plain. Elsewhere a rough bound on it will do."""
    return max(SHARES.least_plain, SHARES.plain * (1 - run.ranks.held_share / SHARES.plain_held))


def _proof_share(run: Run) -> float:
    share: float = (SHARES.even_messages / run.message_count) ** SHARES.steepness
    return min(SHARES.most_proofs, max(SHARES.least_proofs, share))


def _head_start(run: Run, improvers: dict[str, Improver]) -> None:
    """For those that need no code to start from, since constructors are slow where those are strong."""
    for name, improver in improvers.items():
        loop = Loop(run, [Ladder(run, {name: improver}).tasks], Stream.HEAD_START, run.allowance(improver.head_start))
        while loop.step():
            pass


def _loop(run: Run) -> Loop:
    """Over the plain messages and, unless coding can gain nothing, the improvers."""
    plain = run.shared(Baseline)
    if run.all_hold_the_same:
        return Loop(run, [partial(plain.tasks, 1.0)])
    share = _plain_share(run)
    improvers = {name: make(run) for name, make in IMPROVERS.items()}
    _head_start(run, improvers)
    if run.ranks.held_share < SHARES.plain_held:  # Much of the front is then plain, and constructors can take long.
        plain.advance(run.allowance(share / (1 + share)))
        plain.rest()
    construct(run)
    if run.stopped:
        return Loop(run, [])
    ladder = Ladder(run, improvers)
    others = (partial(source, run) for source in (matching_tasks, mais_tasks, chain_tasks))
    return Loop(run, [ladder.tasks, partial(plain.tasks, share), *others])


def _warmed_up(run: Run) -> Loop:
    """After the first few jobs and the cheap bounds."""
    loop = _loop(run)
    while loop.work < LOOP.warm_up_work and loop.step():
        pass
    apply_lower_bounds(run)
    return loop


def _tower(run: Run, cells: int, largest_node: float) -> FieldTower | None:
    prover = Prover.of(run, cells, largest_node)
    return FieldTower(prover, run.goal.field) if prover else None


def _with_proofs(run: Run, loop: Loop, prover: FieldTower | None, share: float) -> Loop:
    """Where all hold the same, the bound on plain messages is the far stronger prover."""
    if prover:
        loop.sources.append(partial(prover.tasks, SHARES.least_proofs if run.all_hold_the_same else share))
    return loop


def _run_out(run: Run, loop: Loop) -> None:
    while loop.step():
        pass
    run.shared(Baseline).finish()


def search(run: Run) -> None:
    prepare(run, proves=False, searches=True)
    _first_codes(run)
    _run_out(run, _warmed_up(run))


def _proved_quickly(run: Run, prover: FieldTower | None) -> bool:
    if prover and run.ranks.cell_count <= PROOFS.quick_cells:
        prover.advance(Budget(PROOFS.quick_work, 0))
    if run.archive.complete:
        run.shared(Baseline).finish()
    elif subsets.are_few(run):
        prepare(run, proves=False, searches=True)
    return run.archive.complete


def auto(run: Run) -> None:
    prepare(run, proves=run.ranks.cell_count <= PROOFS.auto_cells, searches=not subsets.are_few(run))
    _first_codes(run)
    prover = None if run.stopped else _tower(run, PROOFS.auto_cells, PROOFS.auto_node)
    if not _proved_quickly(run, prover):
        _run_out(run, _with_proofs(run, _warmed_up(run), prover, _proof_share(run)))


def exact(run: Run) -> None:
    prepare(run, proves=True, searches=not subsets.are_few(run))
    prover = _tower(run, MAX_CELLS, math.inf)
    if prover is None and len(run.favourites) > run.receivers.least_length:
        _too_large(run, f"The problem has more than {MAX_CELLS:,} cells in distinct rows", "use `method='auto'`")
    if prover and run.options.time_limit is None:
        prover.top.deepens = False
    _first_codes(run)
    if _proved_quickly(run, prover) or run.stopped:
        return
    # Good codes first: they prune the proofs, and are the answer if time runs out.
    loop = _warmed_up(run)
    costs = run.costs_to_prove()
    if prover and (beyond := [cost for cost in costs if not prover.top.fits(cost)]) and not run.stopped:
        _too_large(
            run,
            f"Tables for {run.cost_function.describe(beyond[0])} over GF({run.goal.field}) exceed the limit of "
            f"{MEMORY_LIMIT >> 20} MiB",
            "use `method='auto'`" + f", or `{run.limit_option}={beyond[0] - 1}`" * (beyond[0] > 1),
        )
    _run_out(run, _with_proofs(run, loop, prover, SHARES.exact))


def settle(run: Run) -> None:
    """As `exact`, but only until no cost is left to prove. The searches look for codes that would refute a claim."""
    prepare(run, proves=True, searches=False)
    run.offer_ends()
    prover = _tower(run, MAX_CELLS, math.inf)
    if prover and run.ranks.cell_count <= PROOFS.quick_cells:
        prover.advance(Budget(PROOFS.quick_work, 0))
    if run.costs_to_prove():
        apply_lower_bounds(run)
    if run.costs_to_prove():
        _first_codes(run)
        loop = _with_proofs(run, _loop(run), prover, SHARES.exact)
        while run.costs_to_prove() and loop.step():
            pass


def _too_large(run: Run, cause: str, remedy: str) -> None:
    if run.options.time_limit is None:
        raise InputError(f"{cause}, so `method='exact'` could never finish; {remedy}.")
    warn("%s, so part of the front will stay unproved.", cause)
