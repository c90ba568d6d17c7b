"""Calls on a tiny problem that between them build every kernel of the solvers and the evaluator, in every variant.

Each reaches its own kernels before any others, so that two processes can work through them side by side.
"""

from collections.abc import Iterator

import numpy as np

from ppicod._jit.assistant import Rehearsal, assistant
from ppicod._jit.building import is_built
from ppicod._jit.clock import compilation
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.bundles import Bundle, Bundling
from ppicod._model.codes.code import Code
from ppicod._model.evaluation.decoding import FEW_CELLS, choose
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import Problem
from ppicod._model.problems.ranks import DenseRanks
from ppicod._model.problems.sparse_ranks import Lists, SparseRanks
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.run import Options, Run
from ppicod._solvers.engine.users import users_of
from ppicod._solvers.enumeration.codes import all_codes
from ppicod._solvers.exact.prover import Prover
from ppicod._solvers.greedy.prgrcov import attempt_grcov
from ppicod._solvers.lower_bounds.chains.planes import Planes
from ppicod._solvers.lower_bounds.chains.relaxation import Relaxation
from ppicod._solvers.lower_bounds.mais import mais
from ppicod._solvers.plain.bounder import ANY_COST, Bounder
from ppicod._solvers.plain.searcher import Searcher
from ppicod._solvers.search.blocks.anneal import anneal
from ppicod._solvers.search.constructors.greedy_blocks import greedy_blocks
from ppicod._solvers.search.constructors.null_space_kernel import spanning_code
from ppicod._solvers.search.disjoint.job import DisjointJob
from ppicod._solvers.search.job import Aim, Part
from ppicod._solvers.search.matching.job import matching_tasks
from ppicod._solvers.search.rows.parameters import for_ranks
from ppicod._solvers.search.rows.subproblem import Subproblem
from ppicod._solvers.wishes.appeal import appetite
from ppicod._solvers.wishes.instance import Instances

# Each receiver ranks two of five messages, and holds one.
_RANKS = np.array([np.roll([1.0, 2.0, np.inf, np.nan, np.nan], shift) for shift in range(5)])
_BINARY = Code([[1, 0, 1, 1, 0], [0, 1, 1, 1, 1]])
_TERNARY = Code([[1, 0, 1, 2, 0], [0, 1, 1, 2, 1]], 3)  # It is not MDS, so it must be eliminated.


def _run(field: int = 2, demand: int = 1) -> Run:
    return Run(Problem(_RANKS, missing="unwanted"), Goal(field, demand=demand), Options())


def _sparse(count: int) -> SparseRanks:
    """Receivers that want the first message, and hold the others."""
    return SparseRanks(
        Lists(np.arange(count + 1), np.zeros(count, np.int32), np.ones(count), np.full(count, np.inf)), 5
    )


def binary_elimination() -> None:
    choose(DenseRanks(_RANKS), _BINARY, 1)


def general_elimination() -> None:
    choose(DenseRanks(_RANKS), _TERNARY, 1)


def sparse_elimination() -> None:
    choose(_sparse(1), _BINARY, 1)
    choose(_sparse(1), _TERNARY, 1)


def peeling() -> None:
    choose(_sparse(FEW_CELLS), _BINARY, 1)


def _prove(run: Run) -> None:
    prover = Prover.of(run)
    assert prover
    prover.advance(1)


def binary_proofs() -> None:
    _prove(_run())


def general_proofs() -> None:
    _prove(_run(field=3))


def enumeration() -> None:
    all_codes(_run())


def prgrcov() -> None:
    attempt_grcov(_run(), new_flag())


def plain_messages() -> None:
    instances = Instances(run := _run())
    Searcher(instances.median, instances.wishers, np.arange(2), 0.0, run.rng(), run.stop).improve(2, 0)


def the_bound_on_plain_messages() -> None:
    bounder = Bounder.of_cover(Instances(_run()).cover(np.inf), Budget(0, 0), new_flag())
    bounder.ascend(ANY_COST, 1, 0)
    bounder.branch(ANY_COST, 1, 0)


def the_block_search() -> None:
    greedy_blocks(_run())


def the_search_over_disjoint_blocks() -> None:
    run = Run(Problem(_RANKS, missing="unwanted"), Goal(2, unserved=3.0), Options())
    DisjointJob(run, Aim(Part.MIDDLE, 2, 2), run.rng()).anneal(2, Budget(1, 1), is_brief=False)


def stale_bundles() -> None:
    problem, bundling = (
        Problem.from_values([[1, 0]], [[0, 1]]),
        Bundling(8, (Bundle(np.arange(2), 3),), np.ones(2, np.int64), 0.5),
    )
    Outcome.of(
        Needs.of(problem, Goal(demand=ALL, unserved=0, has_values=True)), Code(np.empty((0, 2))), bundling=bundling
    )


def _anneal_rows(run: Run) -> None:
    subproblem, rng = Subproblem(run, np.arange(run.message_count), np.empty(0, np.int64), run.rng()), run.rng()
    parameters = for_ranks(_BINARY.length, 1, False, rng)
    subproblem.annealer().anneal(
        subproblem.instance, subproblem.rows(_BINARY), _BINARY.length, parameters, 0.0, Budget(1, 1), rng
    )


def the_row_search() -> None:
    _anneal_rows(_run())


def the_row_search_for_larger_demands() -> None:
    _anneal_rows(_run(demand=2))


def the_null_space_search() -> None:
    spanning_code(np.isinf(_RANKS), 2, 1, np.random.default_rng(0), new_flag())


def the_mais_bound() -> None:
    mais(_run())


def the_bound_from_chains() -> None:
    run = _run()
    users, lists = users_of(run), run.shortlists(run.stop)
    assert users
    assert lists
    relaxation = Relaxation(Planes(run, users, lists), 1, None, run.rng())
    for _ in range(2):
        relaxation.advance(Budget(1, 1), run.rng())
    relaxation.certificate(Budget(0, 0))


def matching() -> None:
    for task in matching_tasks(_run(demand=2)):
        task.begin(Budget(1, 1), np.random.default_rng(0))()


REHEARSALS: tuple[Rehearsal, ...] = (
    binary_elimination, plain_messages, the_block_search, the_bound_on_plain_messages, general_elimination,
    sparse_elimination, peeling, enumeration, the_mais_bound, the_null_space_search, prgrcov, general_proofs,
    the_search_over_disjoint_blocks, stale_bundles, the_bound_from_chains, matching, binary_proofs,
    the_row_search_for_larger_demands, the_row_search,
)  # fmt: skip


def _others_needed(run: Run, proves: bool, searches: bool) -> Iterator[Rehearsal]:
    """In the order in which the run will reach them."""
    goal, has_one_place = run.goal, run.receivers.places.max() == 1
    is_binary = goal.field % 2 == 0 and goal.sums and has_one_place and run.cost_function.counts_rows
    if searches:
        yield sparse_elimination if isinstance(run.ranks, SparseRanks) else binary_elimination
    if searches and run.ranks.cell_count > FEW_CELLS:
        yield peeling
    if searches:
        yield plain_messages
    if proves and is_binary:
        yield binary_proofs
    if proves and (goal.field > 2 or not is_binary):
        yield general_proofs
    if searches:
        yield prgrcov
        yield the_bound_on_plain_messages
        yield the_row_search if has_one_place else the_row_search_for_larger_demands
    if searches and run.shared(appetite):
        yield the_search_over_disjoint_blocks
    if searches and goal.sums:
        yield the_bound_from_chains
    if searches and goal.field > 2:
        yield general_elimination


def prepare(run: Run, proves: bool, searches: bool) -> None:
    """Share between two cores whatever the run has to compile. The block search takes as long as all the rest."""
    if run.options.jobs > 1:
        assistant.expect(_others_needed(run, proves, searches))
        if searches and not is_built(anneal):
            with compilation.running():
                the_block_search()
