"""Quality against time: the mean over three seeds of the mean score against reference.json."""

import argparse
import json
from pathlib import Path
from statistics import fmean

from common import INSTANCES, header, pairs, row, within

import ppicod

LIMITS = (0.3, 1, 3, 10)
parser = argparse.ArgumentParser()
parser.add_argument("--instances", type=Path, default=INSTANCES, help="a folder with a reference.json")
folder = parser.parse_args().instances
header("problem", *(f"{limit} s" for limit in LIMITS))
for case in json.loads((folder / "reference.json").read_text()):
    if case["file"] in ("random-200x50.csv", "random-1000x100.csv"):
        problem, cells = ppicod.read(folder / case["file"]), []
        ppicod.solve(problem, iterations=3000)  # Compiles, if it has to.
        for limit in LIMITS:
            fronts = [pairs(ppicod.solve(problem, time_limit=limit, seed=seed)) for seed in range(3)]
            ratios = [within(front, length) / value for front in fronts for length, value in case["front"]]
            reached = [ratio for ratio in ratios if ratio < float("inf")]
            cells.append(f"{fmean(reached):.3f}" + f" ({len(ratios) - len(reached)} missed)" * (reached != ratios))
        row(Path(case["file"]).stem, *cells)
