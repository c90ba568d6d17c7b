"""What a goal asks for on a problem, as rows that all follow one rule: fill so many places with the best decoded.

There is a row for each receiver that asks for anything. Then there is one for each that has a requirement, with the
same holdings and a place for every required message. Those rows must be served, and are left out of the satisfaction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.choice import NO_RANKS, Choice, starts_of
from ppicod._model.problems.goal import EXACT_WHOLES, Goal
from ppicod._model.problems.problem import Problem, excluded_from, rank_matrix
from ppicod._model.problems.ranks import RankMatrix
from ppicod._model.problems.roster import Required
from ppicod._model.problems.sums import exact_sum
from ppicod._slices import row_slices
from ppicod._text import format_count, format_list
from ppicod._types import Array


def _check_places(problem: Problem, goal: Goal, places: Array) -> None:
    wanted, width = rank_matrix(problem).wanted_counts, len(problem.messages)
    if goal.unserved is not None:
        if places.max() > width:
            whose = "" if goal.demands is None else f" for '{problem.receivers[places.argmax()]}'"
            asked = goal.demand if goal.demands is None else places.max()
            raise InputError(
                f"`demand` is {asked}{whose}, but the problem has {format_count(width, 'message')}; lower it."
            )
    elif len(short := np.flatnonzero(wanted < places)):
        if excluded_from(problem):
            names, most = format_list([f"'{problem.receivers[i]}'" for i in short.tolist()]), places[short].max()
            left = "nothing to want" if most == 1 else f"fewer than {most} messages to want"
            raise InputError(
                f"`exclude` leaves {names} with {left}; let receivers go without, with `unserved`, or exclude fewer."
            )
        i = short[wanted[short].argmin()]
        if goal.demands is not None:
            raise InputError(
                f"The demand of '{problem.receivers[i]}' is {places[i]}, but it wants only {wanted[i]} of the "
                "messages; lower that demand, or let receivers go without, with `unserved`."
            )
        raise InputError(
            f"`demand` is {goal.demand}, but receiver '{problem.receivers[i]}' wants only {wanted[i]} of the messages; "
            "lower `demand` or remove that receiver."
        )


def lacked_of(problem: Problem, required: Required) -> Choice:
    """For each receiver, what it is required to have and does not hold."""
    roster, ranks, parts = problem._roster, rank_matrix(problem), [np.empty(0, np.int64)]
    count, width = ranks.shape
    for_all = np.array([roster.message(name) for name, receivers in required if receivers is None], np.int64)
    for rows in row_slices(count if len(for_all) else 0, len(for_all) + 32):
        owners, places = np.nonzero(ranks.block(rows, for_all) != np.inf)
        parts.append((rows.start + owners) * width + for_all[places])
    for name, receivers in required:
        if receivers:
            owners, j = np.array([roster.receiver(receiver) for receiver in receivers]), roster.message(name)
            parts.append(owners[ranks.block(owners, np.array([j]))[:, 0] != np.inf] * width + j)
    owners, messages = np.divmod(np.unique(np.concatenate(parts)), width)
    return Choice(starts_of(np.bincount(owners, minlength=count)), messages.astype(np.int32), NO_RANKS)


@dataclass(frozen=True, eq=False)
class Needs:
    problem: Problem
    goal: Goal
    ranks: RankMatrix
    owners: Array  # The receiver of each row.
    places: Array
    fallback: Array  # The rank of an empty place, or inf if there may be none.
    scored: int  # The rows before those of the requirements.

    @classmethod
    def of(cls, problem: Problem, goal: Goal) -> "Needs":
        """Raises InputError if someone wants too few messages for its places, or if nobody asks for anything."""
        matrix = rank_matrix(problem)
        _check_places(problem, goal, places := goal.places(matrix.wanted_counts))
        asking = np.flatnonzero(places)
        ranks = matrix if len(asking) == len(places) else matrix.take(asking)
        owners, places, fallback = asking, places[asking], np.full(len(asking), goal.fallback)
        if goal.required and len(lacking := np.flatnonzero((lacked := lacked_of(problem, goal.required)).counts)):
            # At this rank, a requirement is no part of a sum, and is never the worst.
            rank = float(ranks.best_ranks.min()) if len(asking) and not goal.sums else 0.0
            ranks = ranks.stacked(matrix.only(lacked.take(lacking), lacking, rank))
            owners, places = np.append(owners, lacking), np.append(places, lacked.counts[lacking])
            fallback = np.append(fallback, np.full(len(lacking), np.inf))
        if not len(owners):
            raise InputError(
                "No receiver asks for anything that it lacks, so there is nothing to send; raise a demand."
            )
        return cls(problem, goal, ranks, owners, places, fallback, len(asking))

    @cached_property
    def weights(self) -> Array:
        weights = np.ones(len(self.owners))
        weights[: self.scored] = self.goal.weighed(weights[: self.scored], self.owners[: self.scored])
        return weights

    @property
    def has_requirements(self) -> bool:
        return self.scored < len(self.owners)

    @cached_property
    def first_choices(self) -> Choice:
        """What each row takes if everything is sent."""
        return self.ranks.best(self.places).within(self.fallback)

    @cached_property
    def ideal(self) -> float:
        """s*: the satisfaction of those."""
        return self.value_and_slack(self.first_choices)[0]

    def terms(self, choice: Choice) -> Array:
        """What adds up to a sum of ranks: each that is taken, and each row's empty places, times the weights."""
        counts, rows = choice.counts[: self.scored], slice(self.scored)
        taken, unfilled = choice.ranks[: choice.starts[self.scored]], np.flatnonzero(counts < self.places[rows])
        if self.goal.weights is not None:
            taken = taken * self.weights[rows].repeat(counts)
        empty = (self.places[unfilled] - counts[unfilled]) * self.fallback[unfilled] * self.weights[unfilled]
        return np.append(taken, empty) if empty.any() else taken

    def value_and_slack(self, choice: Choice) -> tuple[float, float]:
        """The satisfaction of a choice, correctly rounded; and how far rounding alone can move it.

        The slack lets 0.1 + 0.2 tie with 0.3. Whole ranks mean just what they say, so they have none.
        """
        terms, error = self.terms(choice), 2.0 ** (-51 if self.goal.weights is None else -50)
        if not self.goal.sums:
            return float(terms.max()) if len(terms) else 0.0, 0.0
        parts = [terms[rows] for rows in row_slices(len(terms), 1)]
        is_whole = all((part == np.rint(part)).all() for part in parts)
        magnitude = sum(float(np.abs(part).sum()) for part in parts)
        if is_whole and magnitude < EXACT_WHOLES:
            return float(terms.sum()), 0.0
        return exact_sum(terms), 0.0 if is_whole else magnitude * error

    def by_receiver(self, choice: Choice) -> Choice:
        """From a choice of the rows to one of the receivers, in which a requirement has no place."""
        if self.ranks is rank_matrix(self.problem):
            return choice
        counts, end = np.zeros(len(self.problem.receivers), np.int64), choice.starts[self.scored]
        counts[self.owners[: self.scored]] = choice.counts[: self.scored]
        return Choice(starts_of(counts), choice.messages[:end], choice.ranks[:end])

    def by_row(self, choice: Choice) -> Choice:
        """And back, with all that is required."""
        if self.ranks is rank_matrix(self.problem):
            return choice
        parts = choice.take(self.owners[: self.scored]), self.first_choices.take(slice(self.scored, None))
        counts, messages = (np.concatenate([getattr(part, key) for part in parts]) for key in ("counts", "messages"))
        return Choice(starts_of(counts), messages, NO_RANKS)


def even_needs(problem: Problem, goal: Goal, what: str) -> Needs:
    """For the paper's own questions, which know only ranks and one demand."""
    if problem._roster.has_values:
        raise InputError(f"{what} is for ranks, and this problem has values; read it with `scores=True` instead.")
    return Needs.of(problem, goal)
