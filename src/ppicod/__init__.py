"""Preferential pliable index coding.

The names in `__all__` are the whole public interface. They load on first use, so that the command line
starts without NumPy or Numba.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ppicod import _sources  # noqa: F401 - it must see the files before any other module is read

__version__ = "0.4.0"

if TYPE_CHECKING:
    from ppicod._api.minrank import minrank
    from ppicod._api.solve import solve
    from ppicod._broadcast.receiver import decode, decode_bytes
    from ppicod._broadcast.sender import encode, encode_bytes
    from ppicod._errors import CheckError, InputError, Interrupted
    from ppicod._experiments.comparing.compare import compare
    from ppicod._experiments.families import generate
    from ppicod._experiments.sweep import sweep
    from ppicod._formats.read.plans import read_plan
    from ppicod._formats.read.problems import read
    from ppicod._model.codes.achievability import bounds
    from ppicod._model.codes.code import Code
    from ppicod._model.evaluation.outcome import decodable, evaluate
    from ppicod._model.problems.problem import Problem
    from ppicod._model.results.front import Front
    from ppicod._model.results.point import Point
    from ppicod._nights.forecast import forecast
    from ppicod._nights.replay import replay
    from ppicod._solvers.enumeration.decodings import region
    from ppicod._solvers.greedy.prgrcov import prgrcov
    from ppicod._solvers.verify import verify
else:
    _HOMES = {
        "_broadcast.receiver": ("decode", "decode_bytes"),
        "_broadcast.sender": ("encode", "encode_bytes"),
        "_errors": ("CheckError", "InputError", "Interrupted"),
        "_experiments.comparing.compare": ("compare",),
        "_experiments.families": ("generate",),
        "_experiments.sweep": ("sweep",),
        "_formats.read.plans": ("read_plan",),
        "_formats.read.problems": ("read",),
        "_model.codes.achievability": ("bounds",),
        "_model.codes.code": ("Code",),
        "_model.evaluation.outcome": ("decodable", "evaluate"),
        "_model.results.front": ("Front",),
        "_model.results.point": ("Point",),
        "_model.problems.problem": ("Problem",),
        "_nights.forecast": ("forecast",),
        "_nights.replay": ("replay",),
        "_solvers.enumeration.decodings": ("region",),
        "_api.minrank": ("minrank",),
        "_solvers.greedy.prgrcov": ("prgrcov",),
        "_api.solve": ("solve",),
        "_solvers.verify": ("verify",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f"ppicod.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ppicod' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "CheckError",
    "Code",
    "Front",
    "InputError",
    "Interrupted",
    "Point",
    "Problem",
    "bounds",
    "compare",
    "decodable",
    "decode",
    "decode_bytes",
    "encode",
    "encode_bytes",
    "evaluate",
    "forecast",
    "generate",
    "minrank",
    "prgrcov",
    "read",
    "read_plan",
    "region",
    "replay",
    "solve",
    "sweep",
    "verify",
]
