"""The names in a problem and who holds what: all that a plan keeps of it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.digest import problem_digest
from ppicod._model.problems.ranks import RankMatrix
from ppicod._text import format_list
from ppicod._types import Array

# Messages, each with the receivers that must get it unless they hold it. None stands for everyone.
Required = tuple[tuple[str, tuple[str, ...] | None], ...]


@dataclass(frozen=True, eq=False)
class Roster:
    receivers: tuple[str, ...]  # Empty for a compact plan.
    messages: tuple[str, ...]
    stated_holdings: Array | None = None  # From a plan: a row of packed bits per receiver.
    ranks: RankMatrix | None = None  # Where the problem itself is at hand.
    sizes: Array | None = None  # Of the messages, if a plan was made with them.
    max_bytes: int | None = None  # The budget that it was then made for.
    weights: Array | None = None  # Of the receivers, if a plan was made with them.
    demands: Array | None = None  # Of the receivers, if a plan was made with ones that differ.
    required: Required = ()  # What a plan was made to deliver.
    has_values: bool = False  # Whether the ranks are values with their signs changed.
    stated_count: int = 0  # Of the receivers, if a compact plan gives it.
    stated_digest: str | None = None  # Of the problem, if a plan gives it.

    @cached_property
    def digest(self) -> str | None:
        """Of the problem. None if it is not known."""
        return self.stated_digest if self.ranks is None else problem_digest(self.ranks, self.receivers, self.messages)

    @property
    def receiver_count(self) -> int:
        """0 if it is not known."""
        return len(self.receivers) or self.stated_count

    @property
    def knows_holdings(self) -> bool:
        return self.ranks is not None or self.stated_holdings is not None

    def holdings(self, receivers: slice) -> Array:
        """A row of packed bits for each of these receivers. Nothing is held if the plan does not say."""
        if self.ranks is not None:
            return np.packbits(self.ranks.block(receivers) == np.inf, axis=1, bitorder="little")
        if self.stated_holdings is None:
            return np.zeros((len(self.receivers[receivers]), -(-len(self.messages) // 8)), np.uint8)
        return self.stated_holdings[receivers]

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        return {}

    def _find(self, kind: str, names: tuple[str, ...], key: object) -> int:
        if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < len(names):
            return int(key)
        if kind not in self._positions:
            self._positions[kind] = {name: k for k, name in enumerate(names)}
        if isinstance(key, str) and key in self._positions[kind]:
            return self._positions[kind][key]
        raise InputError(f"There is no {kind} {key!r}; the {kind}s are {format_list(names)}.")

    def receiver(self, key: object) -> int:
        """The position of a receiver given by name or position."""
        return self._find("receiver", self.receivers, key)

    def message(self, key: object) -> int:
        return self._find("message", self.messages, key)

    def held_by(self, receiver: int) -> Array:
        """Which messages the receiver is known to have."""
        bits = self.holdings(slice(receiver, receiver + 1))[0]
        return np.unpackbits(bits, count=len(self.messages), bitorder="little").view(bool)


def name_all(names: Iterable[object] | None, amount: int, kind: str) -> tuple[str, ...]:
    if names is None:
        prefix = "R" if kind == "receiver" else "X"
        return tuple(f"{prefix}{k}" for k in range(1, amount + 1))
    result = tuple(map(str, names))
    if len(result) != amount:
        raise InputError(f"There are {amount} {kind}s but {len(result)} {kind} names; give one name each.")
    if "" in result:
        raise InputError(f"The name of {kind} {result.index('') + 1} is blank; give every {kind} a name.")
    if len(set(result)) < amount:
        twice = Counter(result).most_common(1)[0][0]
        raise InputError(f"Two {kind}s are named '{twice}'; rename or remove one.")
    return result
