"""Whole processes: start-up against bare imports, first-use compilation, and a short time limit."""

import json
import os
import sys
import tempfile
from functools import partial
from statistics import fmean

from common import COMMAND, INSTANCES, header, pairs, row, run, seconds, within

import ppicod

run([*COMMAND, "compile"])

header("command", "time", "against", "ratio")
for arguments, module in ((["--help"], "numpy"), (["solve", "--example"], "numba")):
    ours, bare = (
        seconds(partial(run, c), 9) for c in ([*COMMAND, *arguments], [sys.executable, "-c", f"import {module}"])
    )
    row(f"`ppicod {' '.join(arguments)}`", f"{ours:.2f} s", f"`import {module}`, {bare:.2f} s", f"{ours / bare:.1f}×")


def cold_and_warm(arguments):
    """The example is short, so it gets the best of three empty caches."""
    times = []
    for _ in range(3 if "--example" in arguments else 1):
        with tempfile.TemporaryDirectory() as cache:
            call = partial(run, [*COMMAND, *arguments], env=os.environ | {"NUMBA_CACHE_DIR": cache})
            times.append((seconds(call), seconds(call, 3)))
    return map(min, zip(*times, strict=True))


header("command", "empty cache", "warm", "ratio")
for label, arguments in (
    ("`solve --example`", ["solve", "--example"]),
    ("`solve` with the search", ["solve", INSTANCES / "random-100x30.csv", "--iterations", "1"]),
    ("`compile`", ["compile"]),
):
    cold, warm = cold_and_warm(arguments)
    row(label, f"{cold:.1f} s", f"{warm:.2f} s", f"{cold / warm:.1f}×")


def plan(*arguments):
    return json.loads(run([*COMMAND, "solve", *arguments, "--json"]).stdout)


SEEDS = range(5)
header("problem", "limit", "through the command")
row("the example", "0.1 s", "proved" if plan("--example", "--time-limit", "0.1")["complete"] else "not proved")
for name in ("random-200x50", "random-1000x100"):
    path, ratios = INSTANCES / f"{name}.csv", []
    ppicod.solve(problem := ppicod.read(path), time_limit=0.5)
    for seed in SEEDS:
        warm = pairs(ppicod.solve(problem, time_limit=1, seed=seed))
        points = plan(path, "--time-limit", "1", "--seed", str(seed))["points"]
        fresh = [(point["length"], point["satisfaction"]) for point in points]
        ratios += [within(fresh, length) / value for length, value in warm if length >= fresh[0][0]]
    row(name, "1 s", f"{fmean(ratios):.3f} of the satisfaction in a warm process")
