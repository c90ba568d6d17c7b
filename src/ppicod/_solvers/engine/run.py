"""One call of `solve`, as the methods see it."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from ppicod._errors import InputError
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import Code, plain_code
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.outcome import Outcome
from ppicod._model.evaluation.witness import Witness
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.goal import Goal
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.needs import Needs
from ppicod._model.problems.problem import Problem
from ppicod._model.problems.shortlists import Shortlists, shortlists
from ppicod._model.results.front import SoleBudget
from ppicod._model.results.yardstick import Yardstick
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._solvers.engine.budget import NANOSECONDS, UNLIMITED, WORK_PER_SECOND, Budget
from ppicod._solvers.engine.cost_functions import Bytes, CostFunction
from ppicod._solvers.engine.framing import Framing
from ppicod._solvers.engine.receivers import Receivers
from ppicod._solvers.engine.tracer import Tracer
from ppicod._solvers.methods import DEFAULT_TIME_LIMIT
from ppicod._text import format_number
from ppicod._types import Array

T = TypeVar("T")
R = TypeVar("R")

_CONFIRM_TIME, _ROW_TIME, _RECEIVER_TIME = 200_000, 400, 30  # Nanoseconds, in the Python around an evaluation.


@dataclass(frozen=True)
class Options:
    seed: int = 0
    jobs: int = 1
    max_length: int | None = None
    time_limit: float | None = None
    iterations: int | None = None
    alphas: Sequence[Any] = ()
    etas: Sequence[Any] = ()
    polish: bool = True
    sizes: Array | None = None
    max_bytes: int | None = None
    budget: SoleBudget | None = None  # If given, only the limit on the cost matters.
    stale: float = 0.0  # For bundles: the chance that a holding is gone,
    framing: Framing | None = None  # and what else the budget must hold.
    compact: bool = False  # The plan will not list choices, so every receiver must take its best.
    # If given, all that is left to prove: costs, each with a satisfaction that it cannot beat.
    claims: Callable[[], list[tuple[int, float]]] | None = None


class Stream(IntEnum):
    """The independent random streams of a run. The greedy methods use the seed alone."""

    DENSE_CODES = 1
    SEARCH = 2
    PLAIN = 3
    GREEDY = 4
    NULL_SPACE = 5
    GREEDY_PLAIN = 6
    SAMPLE = 7
    HEAD_START = 8
    MAIS = 9
    ORDERS = 10


class Run:
    """Methods propose codes to the archive and stop when asked.

    Work is split into pieces that depend on the seed but not on the number of threads, and results enter
    the archive in the order of the pieces. So a run that is not cut short gives the same front anywhere.
    """

    def __init__(self, problem: Problem, goal: Goal, options: Options) -> None:
        self.problem, self.goal, self.options = problem, goal, options
        self.needs = Needs.of(problem, goal)
        self.receivers = Receivers.of(self.needs)
        self.ranks = self.receivers.ranks
        self.receiver_count, self.message_count = self.ranks.shape
        self.favourites: Array = np.flatnonzero(self.receivers.fans())  # Sent uncoded, these reach s*.
        if not len(self.favourites) and goal.has_values:
            raise InputError(
                "No receiver has anything to gain, so there is nothing to send; check the values and holdings."
            )
        if not len(self.favourites):
            raise InputError(
                f"`unserved` is {format_number(goal.fallback)}, which is better than every rank, so nobody would take "
                f"anything; raise it above {format_number(self.ranks.best_ranks.min())}."
            )
        most = 2 * int(self.receivers.places.sum())  # No method sends more, even unpolished.
        self.cost_function = (
            CostFunction(np.ones(self.message_count, np.int64), min(options.max_length or most, most))
            if options.sizes is None
            else Bytes(options.sizes, options.max_bytes)
        )
        yardstick = Yardstick.of_problem(self.needs)
        enough = int(self.cost_function.sizes[self.favourites].sum())
        limits = yardstick, self.cost_function.limit, enough, options.budget is not None
        self.archive, self.uncoded = ParetoArchive(*limits), ParetoArchive(*limits)  # The second is of plain messages.
        self.archive.plain = ParetoArchive(*limits)
        self.bundled: Outcome | None = None  # The best with bundles. No bound on scalar codes holds for it.
        self.certificates: dict[int, Certificate] = {}  # By the cost for which each was made. They hold for any code.
        self.uncoded_searched = False  # Whether more than a first greedy pass went into `uncoded`.
        self.must_serve = bool(self.receivers.must_be_served.any())  # Otherwise every code is valid.
        # The best bound on the length that has a short argument.
        self.witnessed: tuple[int, Witness | None] = self.receivers.least_length, None
        self.length_is_bounded = not self.must_serve
        for archive in (self.archive, self.uncoded):
            archive.raise_lower_bound(self.cost_function.dearest_of(self.receivers.least_length - 1), math.inf)
            if not self.must_serve:
                archive.raise_lower_bound(int(self.cost_function.sizes[self._smallest_wish]) - 1, math.inf)
        self._shared: dict[object, Any] = {}
        self.stop = new_flag()  # Time is up, or Ctrl-C.
        self.abort = new_flag()  # Ctrl-C only. Work on the first valid code watches this one.
        self.stage = "starting"  # For the line of progress.
        self.tracer = self.archive.tracer = Tracer()
        self.pool, self._submitted = ThreadPoolExecutor(options.jobs), list[Future[Any]]()

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    @property
    def limit_option(self) -> str:
        return self.options.budget.option if self.options.budget else self.cost_function.limit_option

    @property
    def shortest_length(self) -> int:
        """Of the codes so far, or more than any code needs."""
        return min((outcome.code.length for outcome in self.archive.outcomes), default=self.message_count + 1)

    @cached_property
    def wisher_counts(self) -> Array:
        """How many receivers would take each message."""
        return self.ranks.wisher_counts(np.arange(self.receiver_count), min(self.receivers.fallback.max(), MAX_RANK))

    @cached_property
    def _smallest_wish(self) -> int:
        """The smallest message that someone would take. No code that gives anyone anything costs less."""
        wishers = self.wisher_counts
        taken = np.flatnonzero(wishers)
        return int(taken[np.lexsort((-wishers[taken], self.cost_function.sizes[taken]))[0]])

    @cached_property
    def all_hold_the_same(self) -> bool:
        """Then all decode the same from any code, and sending just that plainly costs no more."""
        held, counts = np.flatnonzero(self.ranks.block(slice(1))[0] == np.inf), self.ranks.held_counts
        is_likely = (self.ranks.block(slice(-1, None))[0, held] == np.inf).all() and (counts() == len(held)).all()
        return bool(is_likely and (not len(held) or (counts(held) == len(held)).all()))

    @cached_property
    def lacked_favourites(self) -> Array:
        """How many of the messages that someone likes best each receiver lacks."""
        return len(self.favourites) - self.ranks.held_counts(self.favourites)

    def would_reach_ideal_sooner(self, length: int) -> bool:
        """Whether a dense code of this length on the favourites would. It costs their largest."""
        cost = int(np.sort(self.cost_function.sizes[self.favourites])[::-1][:length].sum())
        return length < len(self.favourites) and cost <= self.archive.useful_cost - self.archive.reaches_ideal

    def costs_to_prove(self) -> list[int]:
        if self.options.claims:
            return sorted({cost for cost, _ in self.options.claims()})
        return self.cost_function.costs_to_prove(self.archive)

    def allowance(self, share: float) -> int:
        """The work that one core does in this share of the time limit, or of the default if there is none."""
        seconds = DEFAULT_TIME_LIMIT if self.options.time_limit is None else self.options.time_limit
        return int(min(share * seconds * WORK_PER_SECOND, UNLIMITED)) if share else 0

    def turn_to(self, source: str, stage: str | None = None) -> None:
        """Whatever enters the archive from now on is credited to this source, by its name in the manual."""
        self.tracer.source, self.stage = source, stage or source

    def shared(self, make: Callable[["Run"], T]) -> T:
        """The one thing that `make` gives for this run, which is made when it is first asked for."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return cast(T, self._shared[make])

    def close(self) -> None:
        """What is shared points back at the run, and would keep its memory until the garbage collector came by."""
        self.pool.shutdown(cancel_futures=True)
        self._shared.clear()

    def shortlists(self, stop: Array) -> Shortlists | None:
        """As deep as the places need. None if `stop` was raised before they were made."""
        return shortlists(self.ranks, stop, self.map, self.receivers.places)

    def rng(self, *keys: int) -> np.random.Generator:
        return np.random.default_rng([self.options.seed, *keys])

    def map(self, function: Callable[[T], R], pieces: Iterable[T]) -> Iterable[R]:
        pieces = list(pieces)
        if len(pieces) == 1 or self.options.jobs == 1:
            return [function(piece) for piece in pieces]
        return list(self.pool.map(function, pieces))

    def submit(self, job: Callable[[], R], front: ParetoArchive) -> Callable[[], R | None]:
        """Returns what waits for the result. That is None if the run or the front was done before the job's turn."""

        def attempt() -> R | None:
            return None if self.stopped or front.complete else job()

        if self.options.jobs == 1:
            return attempt
        self._submitted = [*(other for other in self._submitted if not other.done()), self.pool.submit(attempt)]
        return self._submitted[-1].result

    def wait_for_jobs(self) -> None:
        """Until those under way have given back their memory. They are recorded in their turn all the same."""
        wait(self._submitted)

    def confirm(
        self,
        code: Code,
        only: Choice | None = None,
        flag: Array | None = None,
        budget: Budget | None = None,
    ) -> Outcome | None:
        """Evaluate a code exactly. None if it costs too much or gives nobody anything, or if `flag` was raised.

        That is `stop` by default. The outcome may have a cheaper basis of the code, unless the run is unpolished.
        """
        watched = self.stop if flag is None else flag
        sent = code if not self.options.polish or watched[0] else self.cost_function.cheaper(code)
        if (cost := self.cost_function.of(sent)) > self.archive.max_cost or watched[0]:
            return None
        outcome = Outcome.of(self.needs, code, None if self.options.compact else only, watched)
        if budget:
            budget.spend(self.work_of(outcome))
        may_be_cut_off = watched[0] and not outcome.is_full
        return None if may_be_cut_off or outcome.gives_nothing else replace(outcome, code=sent, cost=cost)

    def choice_of(self, outcome: Outcome) -> Choice:
        return outcome.choice(self.needs)

    def name_of(self, row: int) -> str:
        """Of the receiver that has this row of the table."""
        return self.problem.receivers[int(self.needs.owners[row])]

    @staticmethod
    def work_of(outcome: Outcome) -> int:
        """What confirming it took."""
        return (outcome.work + _CONFIRM_TIME + _ROW_TIME * outcome.code.length) // NANOSECONDS

    @property
    def confirm_work(self) -> int:
        """Roughly what `confirm` costs for a sparse code."""
        return (_CONFIRM_TIME + _RECEIVER_TIME * self.receiver_count) // NANOSECONDS

    def bound_within(self, length: int, value: float) -> None:
        """Record that no code of at most this length beats the value."""
        self.archive.raise_lower_bound(self.cost_function.dearest_of(length), value)

    def bound_length(self, length: int, witness: Witness | None = None) -> None:
        """Record that no code at all is shorter."""
        if length > self.witnessed[0] and self.must_serve:
            self.witnessed = length, witness
            self.bound_within(length - 1, math.inf)

    def offer(self, code: Code) -> None:
        """Confirm a code and record it, whatever the time."""
        self.archive.add(self.confirm(code, flag=new_flag()))

    def offer_plain(self, outcome: Outcome | None) -> None:
        """Record the outcome of plain messages."""
        self.archive.add(outcome)
        self.uncoded.add(outcome)

    def bound_plain(self, bounds: list[tuple[int, float]]) -> None:
        """Record costs, each with a satisfaction that no plain messages within it beat."""
        self.uncoded.raise_lower_bounds(bounds)
        if self.all_hold_the_same:
            self.archive.raise_lower_bounds(bounds)

    def offer_ends(self) -> None:
        """The plain messages that reach s*; and, if receivers may go without, the cheapest code there is."""
        ends = [self.favourites] if self.must_serve else [self.favourites, np.array([self._smallest_wish])]
        for messages in ends:
            self.offer_plain(self.confirm(plain_code(messages, self.message_count, self.goal.field), flag=new_flag()))
