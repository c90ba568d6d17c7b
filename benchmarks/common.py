"""What the benchmarks share. Each prints a Markdown table for docs/performance.md."""

import math
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

INSTANCES = Path(__file__).parent / "instances"
COMMAND = [sys.executable, "-m", "ppicod"]


def seconds(function, repeats=1):
    """The shortest of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def run(command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


def measure(command):
    """Its seconds and peak gigabytes. It starts from a small process, whose peak it would otherwise inherit."""
    script = """
import os, subprocess, sys, time
start, process = time.perf_counter(), subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
assert status == 0
print(time.perf_counter() - start, usage.ru_maxrss / 1e6)
"""
    return tuple(map(float, run([sys.executable, "-c", script, *command]).stdout.split()))


def peak_bytes(work, setup=""):
    """In a fresh process on Linux: the resident memory after `setup`, and its peak during `work`."""
    script = f"""
import re, ppicod
def status(key):
    return 1024 * int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
{setup}
open("/proc/self/clear_refs", "w").write("5")
before = status("VmRSS")
{work}
print(before, status("VmHWM"))
"""
    return tuple(map(int, run([sys.executable, "-c", script]).stdout.split()))


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def within(front, length):
    return min((value for k, value in front if k <= length), default=math.inf)


def score(front, reference):
    ratios = [within(front, length) / value for length, value in reference]
    reached, missed = [r for r in ratios if r < math.inf], ratios.count(math.inf)
    return f"{fmean(reached):.4f} / {max(reached):.3f}" + f" ({missed} missed)" * bool(missed) if reached else "missed"


def pairs(front):
    return [(point.length if point.bytes is None else point.bytes, point.satisfaction) for point in front.points]


def epsilon(front, reference):
    """The multiplicative ε-indicator, as the mean and the worst over the points of the reference.

    At each, it is the least factor by which its cost and its satisfaction must both grow before the front has a point
    that is as good.
    """
    factors = [min(max(cost / goal[0], value / goal[1]) for cost, value in front) for goal in reference]
    return fmean(factors), max(factors)
