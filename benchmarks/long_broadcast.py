"""A large catalogue from plan to receivers, through the command and the stand-alone decoder. Linux only."""

import filecmp
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import COMMAND, header, measure, row, run
from synthetic import write_wishes

import ppicod
from ppicod._model.problems.problem import rank_matrix

RECEIVERS, MESSAGES = 200_000, 20_000

with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    files, rng = write_wishes(RECEIVERS, MESSAGES, ".", 1), np.random.default_rng(0)
    problem = ppicod.read(files[0], known=files[2], missing="unwanted")
    os.mkdir("library")
    for name in problem.messages:
        Path("library", name).write_bytes(rng.bytes(int(rng.integers(100, 4000))))
    (front := ppicod.solve(problem, sizes="library")).save("plan.json")
    point = front[-1]
    run([*COMMAND, "decoder", "-o", "decode.py"])
    header("command", "files", "time", "memory")
    took, memory = measure([*COMMAND, "encode", "plan.json", "--fit", "1GB", "--messages", "library", "-o", "cast"])
    row(f"`encode`, {point.length:,} rows", f"{len(problem.messages):,}", f"{took:.1f} s", f"{1000 * memory:.0f} MB")
    for i in rng.choice(RECEIVERS, 3).tolist():
        os.mkdir(have := f"have-{i}")
        for j in np.flatnonzero(rank_matrix(problem).block(slice(i, i + 1))[0] == np.inf):
            os.link(Path("library", problem.messages[j]), Path(have, str(j)))
        for label, command in (
            ("`decode`", [*COMMAND, "decode"]),
            ("stand-alone", [sys.executable, "-I", "-S", "decode.py"]),
        ):
            took, memory = measure([*command, "cast", "--have", have, "-o", new := tempfile.mkdtemp(dir=".")])
            names = os.listdir(new)
            assert set(point.decodes[i]) <= set(names) == set(filecmp.cmpfiles("library", new, names, shallow=False)[0])
            row(f"{label}, receiver {i + 1:,}", f"{len(names):,}", f"{took:.1f} s", f"{1000 * memory:.0f} MB")
    os.chdir("/")
