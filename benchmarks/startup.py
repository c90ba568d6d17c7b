"""Whole processes: start-up against bare imports, and compiling on first use."""

import os
import sys
import tempfile
from functools import partial

from common import COMMAND, INSTANCES, header, row, run, seconds

run([*COMMAND, "compile"])

header("command", "time", "against", "ratio")
for arguments, module in ((["--help"], "numpy"), (["solve", "--example"], "numba")):
    ours, bare = (
        seconds(partial(run, c), 9) for c in ([*COMMAND, *arguments], [sys.executable, "-c", f"import {module}"])
    )
    row(f"`ppicod {' '.join(arguments)}`", f"{ours:.2f} s", f"`import {module}`, {bare:.2f} s", f"{ours / bare:.1f}×")


def cold_and_warm(arguments):
    with tempfile.TemporaryDirectory() as cache:
        call = partial(run, [*COMMAND, *arguments], env=os.environ | {"NUMBA_CACHE_DIR": cache})
        return seconds(call), seconds(call, 3)


header("command", "empty cache", "warm", "ratio")
for label, arguments in (
    ("`solve --example`", ["solve", "--example"]),
    ("`solve` with the search", ["solve", INSTANCES / "random-100x30.csv", "--iterations", "1"]),
    ("`compile`", ["compile"]),
):
    cold, warm = cold_and_warm(arguments)
    row(label, f"{cold:.1f} s", f"{warm:.2f} s", f"{cold / warm:.1f}×")
