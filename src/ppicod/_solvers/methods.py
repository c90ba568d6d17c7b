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
    is_general: bool = False  # Whether it takes `all`, demands that differ, and requirements.
    takes_values: bool = True
    takes_sizes: bool = True
    cuts_files: bool = False  # Whether it sends bundles. It then needs values, sizes and one budget.
    dense: bool = True  # Whether it needs the ranks as a full matrix.
    time_limit: float | None = None  # The default, for a method that would otherwise never end.

    def load(self) -> Any:
        return getattr(import_module(f"ppicod._solvers.{self.module}"), self.function)


def _strategy(name: str, options: tuple[str, ...] = (), time_limit: float | None = None) -> Method:
    return Method(
        "strategies",
        name,
        options,
        solves_plain=True,
        leaves_out=True,
        is_general=True,
        dense=False,
        time_limit=time_limit,
    )


def _bundles(name: str) -> Method:
    entry = _strategy(name, ("iterations", "stale"), DEFAULT_TIME_LIMIT)
    return entry._replace(module="bundles.search", cuts_files=True)


# What a function of the user's may be given.
OWN_METHOD = Method("", "", ("polish",), leaves_out=True, is_general=True, dense=False)
METHODS = {
    "auto": _strategy("auto", ("iterations",), DEFAULT_TIME_LIMIT),
    "exact": _strategy("exact"),
    "search": _strategy("search", ("iterations",), DEFAULT_TIME_LIMIT),
    "bundles": _bundles("bundles"),
    "common-bundle": _bundles("common_bundle"),
    "prgrcov": Method("greedy.prgrcov", "sweep", ("alpha", "eta", "polish")),
    "grcov": Method("greedy.prgrcov", "grcov", ("polish",)),
    "codes": Method("enumeration.codes", "all_codes", leaves_out=True, is_general=True),
    "decodings": Method("enumeration.decodings", "all_decodings", takes_values=False, takes_sizes=False),
    "uncoded": _strategy("uncoded"),
    "bingreedy": Method("greedy.bingreedy", "bingreedy", ("polish",), any_demand=False),
    "delgreedy": Method("greedy.delgreedy", "delgreedy", ("polish",), any_demand=False),
    "maxdegree": Method("greedy.maxdegree", "maxdegree", ("polish",)),
    "impgrcov": Method("greedy.impgrcov", "impgrcov", ("polish",)),
    "rowbyrow": Method("greedy.rowbyrow", "rowbyrow", ("polish",), leaves_out=True),
}
