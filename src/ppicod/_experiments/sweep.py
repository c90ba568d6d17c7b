"""`sweep`: run the tasks of an experiment that its results file does not have yet."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from ppicod._errors import InputError
from ppicod._experiments.cluster import on_cluster
from ppicod._experiments.executors import on_executor, on_local_cores
from ppicod._experiments.experiment import load_experiment
from ppicod._experiments.results import ResultsFile
from ppicod._formats.files import check_writable
from ppicod._formats.write.pictures import picture_format
from ppicod._machine import usable_cores
from ppicod._types import PathLike


def sweep(
    experiment: PathLike | Mapping[str, Any],
    output: PathLike,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    plot: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[dict[str, Any]]:
    """Run an experiment, and return its rows. Those of failed tasks have an "error".

    Args:
        experiment: A TOML file, or a dict of the same shape.
        output: The CSV file, which gets rows as they come. Running again runs only what it lacks, or what failed.
        jobs: The local processes to use.
        executor: Or any `concurrent.futures` executor.
        scheduler: Or the address of a Dask scheduler.
        plot: A .png, .svg or .pdf file for the means.
        progress: Called with a line of status after each task.

    Example:
        >>> experiment = {"family": "random", "repetitions": 2, "methods": ["grcov"]}
        >>> [row["method"] for row in ppicod.sweep(experiment, "results.csv", jobs=1)]
        ['grcov', 'grcov']
    """
    if sum(choice is not None for choice in (jobs, executor, scheduler)) > 1:
        raise InputError("Give only one of `jobs`, `scheduler` and executor: each says where the tasks run.")
    workers, plan = usable_cores(jobs), load_experiment(experiment)
    if plot is not None:
        picture_format(os.fspath(plot))
        check_writable(plot, output, None if isinstance(experiment, Mapping) else experiment)
    if jobs is None and any(function.given for function in plan.functions):
        workers = 1  # Another process may not be able to import a function that came as itself.
    saved = ResultsFile(output, plan)
    pending = [task for task in plan.tasks if task.number not in saved.results]
    if scheduler is not None and pending:
        results = on_cluster(scheduler, pending)
    else:
        results = on_local_cores(workers, pending) if executor is None else on_executor(executor, pending)
    with closing(results):
        for task, result in results:
            saved.append(task, result)
            if progress:
                progress(f"{len(saved.results):,} of {len(plan.tasks):,} tasks")
    saved.rewrite()
    records = saved.records()
    if plot is not None:
        from ppicod._plotting.curves import plot_curves

        plot_curves(records, plan.grid, plot)
    return records
