"""Codes to start from. They are evaluated like any other, and nothing that they claim is taken on trust."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ppicod._algebra.field import subfields
from ppicod._errors import CheckError, InputError, warn
from ppicod._model.codes.code import Code, code_entries, code_from_entries, plain_code, stacked
from ppicod._model.evaluation.outcome import Outcome, fitting_code
from ppicod._model.evaluation.verification import plain_code_of
from ppicod._model.evaluation.witness import witnessed_length
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import Front, budget_of, goal_of, is_uncoded_searched, roster_of, witness_of
from ppicod._model.results.point import Point, check_scalar
from ppicod._solvers.engine.run import Run
from ppicod._text import format_count, format_list
from ppicod._types import Array


def is_whole_code(part: Any) -> bool:
    """Whether this member of a list is a code of its own, rather than a row of a matrix."""
    if isinstance(part, list | tuple):
        return bool(part) and not np.isscalar(part[0])
    return isinstance(part, Front | Point | Code | str | os.PathLike) or np.ndim(part) == 2


def _over(code: Code, field: int, places: Array, message_count: int) -> Code:
    """The code with each message moved to its place, or left out where that is -1."""
    rows, columns, values = code_entries(code)
    prime_field = subfields(field)[0]  # Its elements have the same numbers in the larger field.
    if code.field not in (field, prime_field) and values.max(initial=0) > 1:
        raise InputError(
            f"`start` has a code over GF({code.field}), which is not one over GF({field}); give `field={code.field}`."
        )
    kept = places[columns] >= 0
    return code_from_entries(rows[kept], places[columns[kept]], values[kept], (code.length, message_count), field)


def _has_searched_the_same(front: Front, run: Run) -> bool:
    """Whether its plain messages were searched for the problem, the goal and all the costs of this run."""
    roster, limit = roster_of(front), front.max_length if front.sizes is None else front.max_bytes
    return (
        bool(front.uncoded_messages and is_uncoded_searched(front))
        and (limit is None or limit >= run.uncoded.useful_cost)
        and (not budget_of(front) or (run.uncoded.is_focused and limit == run.cost_function.limit))
        and replace(goal_of(front), field=run.goal.field) == run.goal
        and np.array_equal(np.array(roster.weights), np.array(run.goal.weights))
        and np.array_equal(np.array(roster.demands), np.array(run.goal.demands))
        and np.array_equal(np.array(roster.sizes), np.array(run.options.sizes))
        and roster.digest == roster_of(run.problem).digest
    )


class Starts:
    def __init__(self, starts: Iterable[Any], problem: Problem, field: int) -> None:
        """Each is a `Front`, a `Point`, a `Code` or a matrix."""
        self._codes: list[Code] = []
        self._plain_codes: list[Code] = []  # The plain messages that the fronts were compared with.
        self._fronts: list[Front] = []
        self.costs: set[int] = set()  # Of those that were offered.
        count = len(problem.messages)
        for given in starts:
            if isinstance(given, Front | Point):
                places = self._places(roster_of(given).messages, problem)
                points = given.points if isinstance(given, Front) else [given]
                for point in points:
                    check_scalar(point, "`start` needs a code on whole files", "solve without it")
                self._codes += [_over(point.code, field, places, count) for point in points]
                if isinstance(given, Front):
                    self._fronts.append(given)
                    plain = (plain_code_of(given, some) for some in given.uncoded_messages or ())
                    self._plain_codes += [_over(code, field, places, count) for code in plain]
            else:
                if hasattr(given, "columns") and set(names := list(map(str, given.columns))) <= set(problem.messages):
                    places, code = self._places(tuple(names), problem), Code(given, field)
                else:
                    places, code = np.arange(count), fitting_code(problem, given, getattr(given, "field", field))
                self._codes.append(_over(code, field, places, count))

    @staticmethod
    def _places(names: tuple[str, ...], problem: Problem) -> Array:
        position = {name: j for j, name in enumerate(problem.messages)}
        gone = [name for name in names if name not in position]
        if len(gone) == len(names):
            raise InputError(
                f"`start` is for other messages ({format_list(names)}); give one that shares some with the problem."
            )
        if gone:
            warn("Not in this problem, so left out of the codes of `start`: %s.", format_list(gone))
        return np.array([position.get(name, -1) for name in names])

    def offer(self, run: Run) -> bool:
        """A code that now leaves someone out gets their first choices added.

        A front must never be worse than its start. So they enter together, and if Ctrl-C comes first, this is False.
        """

        def confirm(code: Code) -> Outcome | None:
            return run.confirm(run.cost_function.cheapest(code), flag=run.abort)

        outcomes, repaired, too_dear = list[Outcome](), 0, 0
        for code in self._codes:
            run.turn_to("start", "starting codes")
            outcome = confirm(code)
            if outcome and len(outcome.short):
                wanted = np.flatnonzero(run.receivers.fans(outcome.short))
                added = plain_code(wanted, run.message_count, code.field)
                outcome, repaired = confirm(code := stacked([code, added], run.message_count, code.field)), repaired + 1
            if run.abort[0]:
                return False
            outcomes += [outcome] if outcome else []
            too_dear += outcome is None and run.cost_function.of(code) > run.cost_function.limit
        for outcome in outcomes:
            run.archive.add(outcome)
            self.costs.add(outcome.cost)
        if repaired:
            warn("%s of `start` left a receiver out, so plain messages were added.", format_count(repaired, "code"))
        if too_dear and too_dear == len(self._codes):
            warn("No code of `start` is within `%s`.", run.limit_option)
        return True

    def offer_plain(self, run: Run) -> None:
        """So that no gain is stated against worse plain messages than a start has."""
        for code in self._plain_codes:
            run.offer_plain(run.confirm(run.cost_function.cheapest(code), flag=run.abort))
        run.uncoded_searched |= any(_has_searched_the_same(front, run) for front in self._fronts)

    def offer_witnesses(self, run: Run) -> None:
        """Each bounds the length by what it shows for this problem."""
        for witness in filter(None, map(witness_of, self._fronts)):
            run.turn_to("start")
            with suppress(CheckError, InputError):
                run.bound_length(witnessed_length(witness, run.needs), witness)
