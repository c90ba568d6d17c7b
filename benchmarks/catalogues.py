"""Wish lists over large catalogues, through the command: quality, time and memory. Linux only."""

import argparse
import json
import tempfile
from pathlib import Path

from common import COMMAND, header, measure, row, run, score
from synthetic import SUITE, parse, write_wishes

RUNS = (
    ("wishes-10000x2000", 10),
    ("wishes-200000x5000", 10),
    ("wishes-100000x10000", 30),
    ("wishes-1000000x10000", 30),
)


parser = argparse.ArgumentParser()
parser.add_argument("--seed", type=int, default=1, help="of the problems; only 1 has reference fronts")
seed = parser.parse_args().seed
header("problem", "`--missing`", "limit", "score", "points", "lengths", "`solve`", "memory", "`verify`")
for k, (name, limit) in enumerate(RUNS):
    reference = next((case["front"] for case in SUITE if case["name"] == name and seed == 1), None)
    with tempfile.TemporaryDirectory() as folder:
        files, plan = write_wishes(*parse(name)[1:], folder, seed), Path(folder, "plan.json")
        for missing in ("unwanted", "last"):
            problem = [*files, "--missing", missing]
            if k == 0:
                run([*COMMAND, "solve", *problem, "--time-limit", "3"])  # Compiles, if it has to.
            took, memory = measure([*COMMAND, "solve", *problem, "--time-limit", str(limit), "--compact", "-o", plan])
            front = [(point["length"], point["satisfaction"]) for point in json.loads(plan.read_text())["points"]]
            row(
                name, missing, f"{limit} s", score(front, reference) if reference and missing == "unwanted" else "",
                len(front), f"{front[0][0]} to {front[-1][0]:,}", f"{took:.1f} s", f"{memory:.2f} GB",
                f"{measure([*COMMAND, 'verify', *problem, plan])[0]:.1f} s",
            )  # fmt: skip
