"""The *cost* of sending a code: its length, or its bytes if the messages have sizes."""

import numpy as np

from ppicod._checks import MAX_BYTES
from ppicod._model.codes.code import Code, is_plain
from ppicod._model.codes.components import independent_rows
from ppicod._model.codes.costs import cheapest_basis, code_cost
from ppicod._solvers.engine.archive import ParetoArchive
from ppicod._types import Array


class CostFunction:
    """A row costs the size of its largest member. This class counts rows, so every size is 1."""

    limit_option = "max_length"
    stated_sizes: Array | None = None

    def __init__(self, sizes: Array, limit: int) -> None:
        self.sizes, self.limit = sizes, limit
        self.is_uniform = bool(sizes.min() == sizes.max() > 0)
        self.counts_rows = self.is_uniform and int(sizes[0]) == 1
        self._least_costs = np.sort(sizes).cumsum()  # Of one independent row, of two, and so on.

    def of(self, code: Code) -> int:
        return code_cost(code, self.stated_sizes)

    def cheapest(self, code: Code) -> Code:
        """The same row space at the least cost."""
        return independent_rows(code)

    def cheaper(self, code: Code) -> Code:
        """The same, as far as it is worth the time for every code that a search proposes."""
        return code

    def longest_within(self, cost: int) -> int:
        """The most independent rows that this cost allows."""
        return int(self._least_costs.searchsorted(cost, "right"))

    def dearest_of(self, length: int) -> int:
        """The greatest cost that allows no more independent rows than this."""
        return int(self._least_costs[length]) - 1 if length < len(self.sizes) else self.limit

    def costs_to_prove(self, archive: ParetoArchive) -> list[int]:
        """Proving each of these proves the whole front."""
        return archive.open_costs()

    def describe(self, cost: int) -> str:
        return f"length {cost}"


class Bytes(CostFunction):
    limit_option = "max_bytes"

    def __init__(self, sizes: Array, limit: int | None) -> None:
        super().__init__(sizes, MAX_BYTES if limit is None else limit)
        self.stated_sizes = sizes

    def cheapest(self, code: Code) -> Code:
        return code if is_plain(code) else cheapest_basis(code, self.sizes)

    def cheaper(self, code: Code) -> Code:
        return self.cheapest(code)

    def costs_to_prove(self, archive: ParetoArchive) -> list[int]:
        return archive.open_steps()

    def describe(self, cost: int) -> str:
        return f"{cost:,} bytes"
