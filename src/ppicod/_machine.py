"""How many cores there are to use, where files can go, and how a process of our own starts sooner and stays small."""

import math
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import cast

from ppicod._checks import check_integer
from ppicod._file_names import TEMPORARY

_CGROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _quotas() -> Iterator[int]:
    """The cores' worth of time that this process's control group allows, and each group above it."""
    for line in _words(_MEMBERSHIP):
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        for level in (own := Path(group.lstrip("/")), *own.parents):
            folder = _CGROUPS / ("cpu" if controllers else "") / level  # Version 1 has a tree for each controller.
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            numbers = [int(word) for name in names for word in _words(folder / name) if word.isdecimal()]
            if len(numbers) == 2 and all(numbers):
                yield math.ceil(numbers[0] / numbers[1])


def usable_cores(jobs: int | None = None) -> int:
    """`jobs` if given, otherwise the cores that this process may run on, within a container's quota."""
    if jobs is not None:
        return check_integer("`jobs`", jobs, 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_quotas()])


def hide_blas_from_numba() -> None:
    """Numba imports all of scipy.linalg just to learn whether there is a BLAS, which no kernel uses."""
    cast(dict[str, None], sys.modules).setdefault("scipy.linalg.cython_blas", None)


def return_free_memory() -> None:
    """The GNU C library keeps what large temporary arrays leave free, which can be hundreds of megabytes."""
    if sys.platform == "linux" and (trim := getattr(import_module("ctypes").CDLL(None), "malloc_trim", None)):
        trim(0)


def takes_files(folder: Path) -> bool:
    """Only trying can tell: on Windows, `os.access` calls every folder writable."""
    probe = folder / f"{TEMPORARY}{os.urandom(6).hex()}.part"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
