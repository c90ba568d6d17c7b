"""Encoding and decoding against reading and hashing; the stand-alone decoder; peak memory."""

import hashlib
import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import COMMAND, INSTANCES, header, peak_bytes, row, run, seconds

import ppicod

problem, rng = ppicod.read(INSTANCES / "random-20x8.csv"), np.random.default_rng(0)
front = ppicod.solve(problem)
point = front.points[-1]


def read_and_hash():
    for path in Path("all").iterdir():
        with path.open("rb") as file:
            hashlib.file_digest(file, "sha256")


def hash_and_sync(size):
    """The least that either side must do: read and hash the messages, and force as many bytes to disk as it writes."""
    read_and_hash()
    block = rng.bytes(1 << 22)
    with open("plain/copy", "wb") as file:
        file.writelines(block for _ in range(size // len(block)))
        file.flush()
        os.fsync(file.fileno())


def lay_out(total):
    for folder in ("all", "have"):
        shutil.rmtree(folder, ignore_errors=True)
        os.mkdir(folder)
    for name, held in zip(problem.messages, problem.known[0], strict=True):
        Path("all", name).write_bytes(rng.bytes(total // len(problem.messages)))
        if held:
            os.link(Path("all", name), Path("have", name))
    os.sync()


def fresh(function, output):
    """Time a function whose output must not exist yet."""
    times = []
    for _ in range(3):
        shutil.rmtree(output, ignore_errors=True)
        os.mkdir(output)
        times.append(seconds(function))
    return min(times)


def through_stream():
    with open("sent/cast", "wb") as stream:
        ppicod.encode(point, "all", stream)
        os.fsync(stream.fileno())


def from_stream():
    with open("sent/cast", "rb") as stream:
        ppicod.decode(stream, "have", "new")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    front.save("plan.json")
    header("messages", "peak memory, encode", "peak memory, decode")
    for total in (10**8, 10**9):
        lay_out(total)
        peaks = [
            peak_bytes(work)[1]
            for work in (
                "ppicod.encode(ppicod.read_plan('plan.json').points[-1], 'all', 'cast', force=True)",
                "ppicod.decode('cast', 'have', 'new', force=True)",
            )
        ]
        row(f"{total // 10**6:,} MB", *(f"{peak / 1e6:.1f} MB" for peak in peaks))
    os.remove("cast")
    baseline = seconds(read_and_hash, 5)
    header("GF(2), 1 GB of messages", "MB/s", "against reading and hashing", "against that and a synced write")
    row("read and SHA-256, one thread", f"{1000 / baseline:,.0f}", "1×", "")
    for label, function, output in (
        ("encode to a file", lambda: ppicod.encode(point, "all", "sent/cast"), "sent"),
        ("encode to a stream", through_stream, "sent"),
        ("decode a file", lambda: ppicod.decode("sent/cast", "have", "new"), "new"),
        ("decode a stream", from_stream, "new"),
    ):
        spent = fresh(function, output)
        written = sum(path.stat().st_size for path in Path(output).iterdir())
        synced = fresh(partial(hash_and_sync, written), "plain")
        row(label, f"{1000 / spent:,.0f}", f"{baseline / spent:.2f}×", f"{synced / spent:.2f}×")
    print(f"\n{point.length} rows; {len(os.listdir('have'))} messages held, {len(os.listdir('new'))} recovered.")
    run([*COMMAND, "decoder", "-o", "decode.py"])
    header("200 MB of messages, whole processes", "`ppicod decode`", "stand-alone", "ratio")
    lay_out(2 * 10**8)
    for field, code in ((2, point.code), (256, ppicod.bounds(problem, field=256).mds)):
        ppicod.encode(ppicod.evaluate(problem, code), "all", "sent/cast", force=True)
        full, alone = (
            fresh(partial(run, [*command, "sent/cast", "--have", "have", "-o", "new"]), "new")
            for command in ([*COMMAND, "decode"], [sys.executable, "-I", "-S", "decode.py"])
        )
        row(
            f"GF({field}), {code.length} rows",
            f"{200 / full:,.0f} MB/s",
            f"{200 / alone:,.0f} MB/s",
            f"{full / alone:.2f}×",
        )
    os.chdir(INSTANCES)
