"""The figures of the paper, each with its data. Its instances are unpublished, so they match in kind only."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ppicod._api.solve import solve
from ppicod._checks import check_integer
from ppicod._errors import CheckError
from ppicod._experiments.sweep import sweep
from ppicod._formats.files import atomic, csv_text, make_folder
from ppicod._model.problems.problem import Problem
from ppicod._plotting import paper
from ppicod._plotting.curves import plot_curves
from ppicod._plotting.graph import plot_graph
from ppicod._solvers.enumeration.decodings import region
from ppicod._solvers.greedy.prgrcov import ALPHAS
from ppicod._types import PathLike

_EXAMPLE = [[2, math.inf, 1, math.inf, 2], [math.inf, 1, 2, 1, math.inf]]
_SETTING = {"receivers": 20, "messages": 8, "known": 3}
_AS_PRINTED = {"method": "prgrcov", "polish": False}
_COMPARISONS = (("random", 3), ("random", 1), ("grouped", 5), ("grouped", 3))


def _example(folder: Path) -> None:
    problem = Problem(_EXAMPLE)
    problem.save(folder / "example-graph.csv")
    plot_graph(problem, folder / "example-graph.png")
    points, front = region(problem), [(p.length, p.satisfaction) for p in solve(problem, "decodings").points]
    rows = [("length", "satisfaction", "on_front"), *((*point, point in front) for point in points)]
    with atomic(folder / "example-region.csv") as file:
        file.write(csv_text(rows).encode())
    paper.plot_region(points, front, folder / "example-region.png")


def reproduce(
    output: PathLike, seed: int, instances: int, jobs: int | None, progress: Callable[[str], None] | None
) -> list[Path]:
    """Write the figures and their CSV files. Returns the figures."""
    check_integer("`instances`", instances, 1)
    folder, names = make_folder(output), ["example-graph", "example-region"]

    def run(name: str, workers: int | None, **experiment: Any) -> list[dict[str, Any]]:
        records = sweep({"seed": seed, **experiment}, folder / f"{name}.csv", jobs=workers, progress=progress)
        for record in records:
            if record["error"]:
                raise CheckError(f"A task for {name} failed: {record['error']}")
        return records

    _example(folder)
    grid: dict[str, list[Any]] = {"alpha": sorted(ALPHAS)}
    records = run(
        "alpha", jobs, family="random", repetitions=instances, methods=[{**_AS_PRINTED, "eta": 3}], grid=_SETTING | grid
    )
    for measure in ("length", "satisfaction"):
        names.append(f"alpha-{measure}")
        title = f"PrGrCov with η = 3 on {instances:,} random 20 × 8 problems"
        plot_curves(records, grid, folder / f"{names[-1]}.png", [measure], title)
    for family, eta in _COMPARISONS:
        names.append(f"{family}-eta{eta}")
        greedy = [{**_AS_PRINTED, "eta": eta, "alpha": alpha, "label": f"alpha={alpha:g}"} for alpha in sorted(ALPHAS)]
        records = run(names[-1], 1, family=family, methods=["codes", *greedy], grid=_SETTING)
        paper.plot_comparison(records, f"{family.capitalize()} preferences, η = {eta}", folder / f"{names[-1]}.png")
    return [folder / f"{name}.png" for name in names]
