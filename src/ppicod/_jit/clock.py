"""A watch on the building of kernels, so that neither compiling nor loading them counts as solving."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ppicod._errors import warn

_NOTICE = (
    "Compiling kernels that have not run here before, which can take up to a minute. "
    "To build them all ahead of time, run: ppicod compile"
)


class Compilation:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = 0  # That are building a kernel, or waiting to.
        self._began = self._total = 0.0
        self.is_announced = False
        self.missed = 0  # Kernels that were not in the cache,
        self.unsaved = 0  # and that could not be put there.

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._lock:
            self._began, self._threads = self._began if self._threads else time.perf_counter(), self._threads + 1
        try:
            yield
        finally:
            with self._lock:
                self._threads -= 1
                self._total += 0.0 if self._threads else time.perf_counter() - self._began

    def count_miss(self) -> None:
        self.missed += 1
        if not self.is_announced:
            self.is_announced = True
            # At this level it shows even where logging has not been set up.
            warn(_NOTICE, extra={"prefix": ""})

    @property
    def is_running(self) -> bool:
        return self._threads > 0

    def clock(self) -> float:
        """Seconds on a clock that stands still while a kernel is built."""
        with self._lock:
            return (self._began if self._threads else time.perf_counter()) - self._total


compilation = Compilation()
