"""What a code is judged by: the field, the objective, and what each receiver asks for."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ppicod._algebra.field import check_order
from ppicod._checks import check_choice, check_integer, check_range
from ppicod._errors import InputError
from ppicod._model.problems.limits import MAX_RANK
from ppicod._model.problems.roster import Required, Roster
from ppicod._text import integer_if_whole
from ppicod._types import Array

EXACT_WHOLES = 2.0**53  # A double holds every whole number below this.
ALL = 1 << 62  # The demand of a receiver that asks for everything that it wants.
_EVERYONE = slice(None)


@dataclass(frozen=True)
class Goal:
    field: int = 2
    objective: str = "sum"
    demand: int = 1  # The largest, if they differ.
    unserved: float | None = None  # What a place of the demand counts as if it stays empty. With None, none may.
    weights: Array | None = dataclasses.field(default=None, compare=False)  # As `weights_of` gives them.
    demands: Array | None = dataclasses.field(default=None, compare=False)  # Of each receiver, if they differ.
    required: Required = ()
    has_values: bool = False  # Then `unserved` is 0.

    def __post_init__(self) -> None:
        object.__setattr__(self, "field", check_order(self.field))
        object.__setattr__(self, "demand", check_integer("`demand`", self.demand, 0 if self.required else 1))
        check_choice("`objective`", self.objective, ("sum", "max"))
        if self.unserved is not None:
            rank = check_range("`unserved`", self.unserved, -MAX_RANK, MAX_RANK)
            object.__setattr__(self, "unserved", integer_if_whole(rank))
            if not self.sums:
                raise InputError(
                    "`unserved` says nothing with `objective='max'`, since it would be the worst rank of every code "
                    "that leaves anyone out; drop one of the two."
                )
        if self.weights is not None and not self.sums:
            raise InputError(
                "`weights` say nothing with `objective='max'`, since copies of a receiver have the same worst rank; "
                "drop one of the two."
            )

    @property
    def fallback(self) -> float:
        """The rank of an empty place: inf if there may be none. A message of a worse rank is never taken."""
        return math.inf if self.unserved is None else float(self.unserved)

    @property
    def least_length(self) -> int:
        """Of any code on a front, as far as that can be told without the problem."""
        return max(1, self.demand) if self.unserved is None and self.demand != ALL else 1

    @property
    def stated_demand(self) -> int | str:
        return "all" if self.demand == ALL else self.demand

    @property
    def is_even(self) -> bool:
        """Whether it asks for the same number of messages for everyone, and for nothing else."""
        return self.demand != ALL and self.demands is None and not self.required

    @property
    def sums(self) -> bool:
        return self.objective == "sum"

    def weighed(self, values: Array, receivers: slice | Array = _EVERYONE) -> Array:
        """Ranks or regrets, which have an entry or a row for each of these receivers, times their weights."""
        return (
            values if self.weights is None else values * self.weights[receivers].reshape(-1, *[1] * (values.ndim - 1))
        )

    def places(self, wanted_counts: Array, receivers: slice = _EVERYONE) -> Array:
        """Of these receivers, which want so many messages. With values, more places than that would change nothing."""
        asked = np.full(len(wanted_counts), min(self.demand, ALL)) if self.demands is None else self.demands[receivers]
        if self.has_values:
            return np.minimum(asked, np.maximum(wanted_counts, 1))
        return wanted_counts.astype(np.int64) if self.demand == ALL else asked

    def stamped(self, roster: Roster) -> Roster:
        """With what a plan keeps of this for each receiver."""
        if roster.weights is self.weights and roster.demands is self.demands and roster.required == self.required:
            return roster
        return dataclasses.replace(roster, weights=self.weights, demands=self.demands, required=self.required)
