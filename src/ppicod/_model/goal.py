"""Field, objective and demand: what a code is judged by."""

import math
from dataclasses import dataclass

import numpy as np

from ppicod._algebra.field import check_order
from ppicod._checks import check_choice, check_integer
from ppicod._model.problem import Problem, first_choices, rank_matrix
from ppicod._types import Array

EXACT_WHOLES = 2.0**53  # A double holds every whole number below this.


@dataclass(frozen=True)
class Goal:
    field: int = 2
    objective: str = "sum"
    demand: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", check_order(self.field))
        object.__setattr__(self, "demand", check_integer("`demand`", self.demand, 1))
        check_choice("`objective`", self.objective, ("sum", "max"))

    @property
    def sums(self) -> bool:
        return self.objective == "sum"

    def value_and_slack(self, ranks: Array) -> tuple[float, float]:
        """The satisfaction when these ranks are decoded, correctly rounded; and how far rounding alone can move it.

        The slack lets 0.1 + 0.2 tie with 0.3. Whole ranks mean just what they say, so they have none.
        """
        if not self.sums:
            return float(ranks.max()), 0.0
        is_whole, magnitude = (ranks == np.rint(ranks)).all(), float(np.abs(ranks).sum())
        if is_whole and magnitude < EXACT_WHOLES:
            return float(ranks.sum()), 0.0
        return math.fsum(ranks.ravel().tolist()), 0.0 if is_whole else magnitude * 2.0**-51

    def ideal(self, problem: Problem) -> float:
        """s*: the satisfaction when everyone gets their first choices."""
        matrix = rank_matrix(problem)
        return self.value_and_slack(
            matrix.best_ranks if self.demand == 1 else matrix.at(first_choices(problem, self.demand))
        )[0]
