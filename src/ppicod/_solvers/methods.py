"""The registry of methods. It imports none of them, so each is loaded only when used."""

from importlib import import_module
from typing import Any, NamedTuple

DEFAULT_TIME_LIMIT = 10.0


class Method(NamedTuple):
    module: str
    function: str
    options: tuple[str, ...] = ()  # The options that only some methods take.
    any_demand: bool = True
    solves_plain: bool = False  # Whether it looks for the best plain messages, and bounds them.
    leaves_out: bool = False  # Whether it makes use of `unserved`. The others only have their codes scored by it.
    takes_sizes: bool = True
    dense: bool = True  # Whether it needs the ranks as a full matrix.
    time_limit: float | None = None  # The default, for a method that would otherwise never end.

    def load(self) -> Any:
        return getattr(import_module(f"ppicod._solvers.{self.module}"), self.function)


OWN_METHOD = Method("", "", ("polish",), leaves_out=True, dense=False)  # What a function of the user's may be given.
METHODS = {
    "auto": Method(
        "strategies",
        "auto",
        ("iterations",),
        solves_plain=True,
        leaves_out=True,
        dense=False,
        time_limit=DEFAULT_TIME_LIMIT,
    ),
    "exact": Method("strategies", "exact", solves_plain=True, leaves_out=True, dense=False),
    "search": Method(
        "strategies",
        "search",
        ("iterations",),
        solves_plain=True,
        leaves_out=True,
        dense=False,
        time_limit=DEFAULT_TIME_LIMIT,
    ),
    "prgrcov": Method("greedy.prgrcov", "sweep", ("alpha", "eta", "polish")),
    "grcov": Method("greedy.prgrcov", "grcov", ("polish",)),
    "codes": Method("enumeration.codes", "all_codes", leaves_out=True),
    "decodings": Method("enumeration.decodings", "all_decodings", takes_sizes=False),
    "uncoded": Method("strategies", "uncoded", solves_plain=True, leaves_out=True, dense=False),
    "bingreedy": Method("greedy.bingreedy", "bingreedy", ("polish",), any_demand=False),
    "delgreedy": Method("greedy.delgreedy", "delgreedy", ("polish",), any_demand=False),
    "maxdegree": Method("greedy.maxdegree", "maxdegree", ("polish",)),
    "impgrcov": Method("greedy.impgrcov", "impgrcov", ("polish",)),
    "rowbyrow": Method("greedy.rowbyrow", "rowbyrow", ("polish",), leaves_out=True),
}
