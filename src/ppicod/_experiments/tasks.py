"""One task of a sweep: make a problem, run a method, report. This is what workers execute."""

import sys
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

from threadpoolctl import ThreadpoolController

from ppicod._api.own_functions import OwnFunction, describe
from ppicod._experiments.problem_sources import Family
from ppicod._solvers.methods import METHODS


@dataclass(frozen=True)
class Task:
    number: int
    setting: dict[str, Any]
    repetition: int
    label: str
    seed: int
    family: Family
    shape: dict[str, Any]  # The family's part of the setting.
    method: str | OwnFunction
    options: dict[str, Any]  # Of `solve`.
    parameters: dict[str, Any]  # Of a user's method.
    digest: str  # Of all that decides its rows, but for the code of the user's functions.
    functions: tuple[str, str]  # The digests of the family and the method, for those that are the user's.

    @property
    def polished(self) -> bool | None:
        """None unless its method leaves a choice."""
        is_own = isinstance(self.method, OwnFunction)
        has_choice = is_own or "polish" in METHODS[str(self.method)].options
        return self.options.get("polish", not is_own) if has_choice else None


@dataclass(frozen=True)
class Result:
    points: list[tuple[int, float, float, bool]] = field(default_factory=list)
    complete: bool = False
    seconds: float = 0.0
    error: str = ""
    length_lower_bound: int | None = None
    has_values: bool = False


@lru_cache(1)
def _libraries(_modules_loaded: int) -> Any:
    """The native thread pools. Finding them takes milliseconds, and only an import can add one."""
    return ThreadpoolController()


def run_task(task: Task) -> Result:
    """Run on one thread: a sweep gets its parallelism from its workers."""
    from ppicod._api.solve import solve
    from ppicod._jit.clock import compilation

    began = compilation.clock()
    try:
        problem = task.family.problem(task.shape, task.seed)
        method = task.method if isinstance(task.method, str) else partial(task.method.load(), **task.parameters)
        with _libraries(len(sys.modules)).limit(limits=1):
            began = compilation.clock()
            front = solve(problem, method, seed=task.seed, jobs=1, **task.options)
    except (Exception, SystemExit) as error:
        return Result(seconds=compilation.clock() - began, error=describe(error))
    rows = [(p.length, p.satisfaction, p.lower_bound, p.optimal) for p in front]
    return Result(rows, front.complete, compilation.clock() - began, "", front.length_lower_bound, front.values)
