"""What a plan keeps of a bound from chains of users."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ppicod._types import Array

ERROR = 2.0**-50  # Of a term, from the few roundings that make it.
_MARGIN = 1e-9


class Certificate(NamedTuple):
    """No code of any kind has a satisfaction below `base`, less its cost times all the tolls."""

    starts: Array  # Of each chain among the links.
    links: Array  # Receivers. Each stands for all that hold the same.
    tolls: Array
    prices: Array | None  # A rank for each row of the needs. None if each is the fallback.
    base: float = -math.inf

    def bound(self, cost: int) -> float:
        """Rounded down."""
        charge = cost * math.fsum(self.tolls)
        return self.base - charge - ERROR * (charge + abs(self.base))

    def claiming(self, base: float) -> "Certificate":
        """A little less, since another processor may round the check's sums differently."""
        return self._replace(base=base - _MARGIN * abs(base))


def best_bound(certificates: Iterable[Certificate], cost: int) -> float:
    return max((certificate.bound(cost) for certificate in certificates), default=-math.inf)
