"""One task of a sweep: make a problem, run a method, report. This is what workers execute."""

import sys
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

from ppicod._api.own_functions import describe, load_function
from ppicod._experiments.families import generate


@dataclass(frozen=True)
class Task:
    number: int
    setting: dict[str, Any]
    repetition: int
    label: str
    seed: int
    family: str
    shape: dict[str, Any]
    method: str
    options: dict[str, Any]
    folder: str  # Of the experiment file, where a user's module may be.
    source: str = ""  # The digest of that module, as the sweep saw it.


@dataclass(frozen=True)
class Result:
    points: list[tuple[int, float, float, bool]] = field(default_factory=list)
    complete: bool = False
    seconds: float = 0.0
    error: str = ""


@lru_cache(1)
def _libraries(_modules_loaded: int) -> Any:
    """The native thread pools. Finding them takes milliseconds, and only an import can add one."""
    return ThreadpoolController()


def run_task(task: Task) -> Result:
    """Run on one thread: a sweep gets its parallelism from its workers."""
    from ppicod._api.own_fronts import own_front
    from ppicod._api.solve import solve
    from ppicod._jit.clock import compilation

    began = compilation.clock()
    try:
        problem = generate(task.family, seed=task.seed, **task.shape)
        function = load_function(task.method, task.folder, task.source) if ":" in task.method else None
        with _libraries(len(sys.modules)).limit(limits=1):
            began = compilation.clock()
            if function:
                points, complete = own_front(function, problem, task.options), False
            else:
                front = solve(problem, task.method, seed=task.seed, jobs=1, **task.options)
                points, complete = list(front.points), front.complete
    except (Exception, SystemExit) as error:
        return Result(seconds=compilation.clock() - began, error=describe(error))
    rows = [(p.length, p.satisfaction, p.lower_bound, p.optimal) for p in points]
    return Result(rows, complete, compilation.clock() - began)
