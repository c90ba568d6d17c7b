"""The last step of a run: taking out of its codes whatever serves nobody.

A member of a row that nobody takes can only interfere, since a zero column is as good as a message that everyone holds.
One that some do take may still cost the others as much as it gives them, and only an evaluation can tell.
"""

from dataclasses import replace

import numpy as np

from ppicod._jit.clock import compilation
from ppicod._jit.primitives import new_flag
from ppicod._model.codes.code import code_entries, code_support, is_plain
from ppicod._model.codes.simplification import plain_subtracted, simplified, without_messages
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import WORK_PER_SECOND, Budget
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

TIME_SHARE = 0.03  # Of the time limit. The search gains next to nothing in its last few hundredths.
_LEAST_SECONDS = 0.1  # Enough for the whole front of a problem with a dozen messages.
_WORK_PER_RECEIVER = 30  # Of an evaluation, beyond its kernel.
_WORK_PER_PAIR = 100  # Of an entry and a row, in looking for rows that lighten others.
_MOST_TRIAL_WORK = 20_000_000  # For trying each member of one code, so that one long code cannot take all.


class _Tidier:
    def __init__(self, run: Run) -> None:
        work = run.allowance(TIME_SHARE)
        self._run, self._budget = run, Budget(max(work, int(_LEAST_SECONDS * WORK_PER_SECOND)), 1)
        self._deadline = (
            compilation.clock() + work / WORK_PER_SECOND
        )  # For a slow machine, once the time limit has come.

    def _work_of(self, outcome: Outcome) -> int:
        return self._run.work_of(outcome) + _WORK_PER_RECEIVER * self._run.receiver_count

    def _affords(self, work: int) -> bool:
        is_late = self._run.stopped and compilation.clock() > self._deadline
        return work <= self._budget.work and not is_late and not self._run.abort[0]

    def _without(self, outcome: Outcome, messages: Array) -> Outcome:
        """The code without these messages, unless that is worse."""
        code = without_messages(outcome.code, messages)
        if not len(messages) or not code.length:
            return outcome
        self._budget.spend(self._work_of(outcome))
        other = self._run.confirm(code, flag=new_flag())
        return other if other and other.cost <= outcome.cost and other.meets(outcome.satisfaction) else outcome

    def without_unwanted(self, outcome: Outcome) -> Outcome:
        """Whatever it costs, since such a file should not go on air at all."""
        run, doubtful = self._run, outcome.untaken
        return self._without(outcome, doubtful[run.wisher_counts[doubtful] == 0]) if len(doubtful) else outcome

    def without_untaken(self, outcome: Outcome) -> Outcome:
        while len(untaken := outcome.untaken) and self._affords(self._work_of(outcome)):
            if outcome is (outcome := self._without(outcome, untaken)):
                break
        return outcome

    def _needs_all(self, outcome: Outcome, members: Array) -> bool:
        """Whether it is plain, and plain messages are proved to do worse with one fewer."""
        cheaper = outcome.cost - int(self._run.cost_function.sizes[members].min())
        return is_plain(outcome.code) and self._run.uncoded.lower_bound(cheaper) > outcome.satisfaction

    def without_needless(self, outcome: Outcome) -> Outcome:
        """Try each member, until none can go."""
        while self._affords(self._work_of(outcome)):
            members = code_support(outcome.code)
            work = len(members) * self._work_of(outcome)
            if work > _MOST_TRIAL_WORK or not self._affords(work) or self._needs_all(outcome, members):
                return outcome
            before = outcome
            for member in members:
                outcome = self._without(outcome, np.array([member]))
            if outcome is before:
                break
        return outcome

    def with_light_rows(self, outcome: Outcome) -> Outcome:
        if is_plain(outcome.code):
            return outcome
        cost_function, code = self._run.cost_function, plain_subtracted(outcome.code)
        entries = len(code_entries(code)[0])
        work = self._work_of(outcome) + entries * code.length * _WORK_PER_PAIR
        if entries > code.length and work <= _MOST_TRIAL_WORK and self._affords(work):
            self._budget.spend(work)
            code = simplified(cost_function.cheapest(code), cost_function.sizes)
        if code is outcome.code:
            return outcome
        code = cost_function.cheapest(code)
        return replace(outcome, code=code, cost=cost_function.of(code))


def tidy(run: Run) -> None:
    """Each step is taken for all the codes before the next, dearer one. Unpolished codes stay as published."""
    if not run.options.polish:
        return
    run.turn_to("tidying")
    tidier = _Tidier(run)
    for step in (tidier.without_unwanted, tidier.without_untaken, tidier.without_needless, tidier.with_light_rows):
        for outcome in run.archive.outcomes[:: -1 if run.archive.is_focused else 1]:
            run.archive.replace(outcome, step(outcome))
