"""A second process that compiles kernels into the cache, while this one compiles those that it needs first.

Numba compiles one function at a time in a process. It learns what to compile from a call, so the assistant is given
*rehearsals*: functions without arguments that call some kernels on a tiny problem.
"""

import atexit
import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pkgutil import resolve_name

import numba

from ppicod._machine import hide_blas_from_numba

Rehearsal = Callable[[], object]

_PROGRAM = "from ppicod._jit.assistant import assist; assist()"


class Assistant:
    def __init__(self) -> None:
        self._expected: list[Rehearsal] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        atexit.register(self.dismiss)

    def expect(self, rehearsals: Iterable[Rehearsal]) -> None:
        """These will be needed soon, in this order. Nothing comes of it unless some kernel is not in the cache."""
        self._expected = list(rehearsals)

    def start(self) -> None:
        """If it cannot start, or fails, each kernel is simply compiled where it is needed."""
        names = [f"{rehearsal.__module__}:{rehearsal.__name__}" for rehearsal in self._expected]
        self._expected = []
        # Where Python is embedded, the executable is the application.
        if names and os.path.basename(sys.executable or "").lower().startswith("python"):
            settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
            with suppress(OSError):
                self._processes.append(
                    subprocess.Popen(
                        [sys.executable, "-P", "-c", _PROGRAM, *names], env=os.environ | settings,
                        stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                    )
                )  # fmt: skip

    def dismiss(self) -> None:
        """What it has finished stays in the cache."""
        self._expected, processes, self._processes = [], self._processes, []
        for process in processes:
            process.kill()
            process.wait()


assistant = Assistant()


def assist() -> None:
    gc.disable()
    hide_blas_from_numba()
    for name in sys.argv[1:]:
        resolve_name(name)()
