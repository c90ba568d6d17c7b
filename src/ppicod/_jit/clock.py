"""A watch on Numba's compiler."""

import logging
import time
from typing import Any

from numba.core import event

_NOTICE = "Compiling kernels that have not run here before. This can take half a minute."


class Compilation:
    """Announces the compilation of our kernels and measures it, so that it does not count as solving."""

    def __init__(self) -> None:
        self._depth = 0  # Numba compiles under one lock, so starts and ends nest.
        self._began = self._total = 0.0
        self._announced = False

    def notify(self, happening: Any) -> None:
        # Every compilation in the process comes here, and that of a user's code may have no module.
        function = getattr((happening.data or {}).get("dispatcher"), "py_func", None)
        if not str(getattr(function, "__module__", "")).startswith("ppicod."):
            return
        if happening.is_start:
            if not self._announced:
                # At this level it shows even where logging has not been set up.
                logging.getLogger("ppicod").warning(_NOTICE, extra={"prefix": ""})
                self._announced = True
            if self._depth == 0:
                self._began = time.perf_counter()
            self._depth += 1
        else:
            if self._depth == 1:
                self._total, self._began = (self._total + time.perf_counter() - self._began, time.perf_counter())
            self._depth -= 1

    @property
    def is_running(self) -> bool:
        return self._depth > 0

    def clock(self) -> float:
        """Seconds on a clock that stands still during compilation."""
        return (self._began if self._depth else time.perf_counter()) - self._total


event.Listener.register(Compilation)
compilation = Compilation()
