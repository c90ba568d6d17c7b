"""`auto`, the PrGrCov sweep and `uncoded` against the best fronts known before, in reference.json.

A score is the satisfaction within each reference length, divided by the reference's.
"""

import argparse
import json
from pathlib import Path

from common import INSTANCES, header, pairs, row, score

import ppicod

parser = argparse.ArgumentParser()
parser.add_argument("--instances", type=Path, default=INSTANCES, help="a folder with a reference.json")
parser.add_argument("--seed", type=int, default=0)
arguments = parser.parse_args()
header("problem", "`auto`", "`prgrcov`", "`uncoded`")
for case in json.loads((arguments.instances / "reference.json").read_text()):
    if case["proved"] or case["file"].startswith("picod"):  # Those have no trade-off.
        continue
    problem = ppicod.read(arguments.instances / case["file"])
    methods, options = ("auto", "prgrcov", "uncoded"), {"max_length": case["max_length"], "seed": arguments.seed}
    fronts = (pairs(ppicod.solve(problem, method, **options)) for method in methods)
    row(Path(case["file"]).stem, *(score(front, case["front"]) for front in fronts))
