"""Wish lists over large catalogues, through the command: quality, time and memory. Linux only."""

import json
import tempfile
from pathlib import Path

from common import COMMAND, header, measure, row, score
from synthetic import SUITE, parse, write_wishes

RUNS = (("wishes-10000x2000", 10), ("wishes-200000x5000", 10), ("wishes-1000000x10000", 30))

header("problem", "limit", "score", "points", "lengths", "`solve`", "memory", "`verify`")
for name, limit in RUNS:
    reference = next(case["front"] for case in SUITE if case["name"] == name)
    with tempfile.TemporaryDirectory() as folder:
        problem, plan = [*write_wishes(*parse(name)[1:], folder, 1), "--missing", "unwanted"], Path(folder, "plan.json")
        took, memory = measure([*COMMAND, "solve", *problem, "--time-limit", str(limit), "--compact", "-o", plan])
        front = [(point["length"], point["satisfaction"]) for point in json.loads(plan.read_text())["points"]]
        row(
            name, f"{limit} s", score(front, reference), len(front), f"{front[0][0]} to {front[-1][0]:,}",
            f"{took:.1f} s", f"{memory:.2f} GB", f"{measure([*COMMAND, 'verify', *problem, plan])[0]:.1f} s",
        )  # fmt: skip
