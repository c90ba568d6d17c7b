"""Runs a method in a thread while the calling thread keeps the time and listens for Ctrl-C."""

import atexit
import threading
from collections.abc import Callable

from ppicod._jit.assistant import assistant
from ppicod._jit.clock import compilation
from ppicod._solvers.engine.run import Run

_TICK = 0.05


def supervise(
    run: Run,
    work: Callable[[Run], None],
    began: float,
    report: Callable[[Run], None] | None,
    reserve: Callable[[Run], float] = lambda _: 0.0,
) -> bool:
    """Do the work, stopping it the `reserve` of seconds before the time limit. Returns whether Ctrl-C stopped it."""
    finished = threading.Event()
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work(run)
        except BaseException as failure:
            failures.append(failure)
            run.stop[0] = run.abort[0] = 1
        finally:
            run.close()
            finished.set()

    limit = run.options.time_limit
    threading.Thread(target=guarded, daemon=True).start()
    try:
        while True:
            left = _TICK if limit is None or run.stopped else limit - reserve(run) - (compilation.clock() - began)
            if left <= 0:
                run.stop[0] = 1
            if finished.wait(min(max(left, 0.001), _TICK)):
                break
            if report:
                report(run)
    except BaseException as error:  # Ctrl-C, or whatever `report` raises.
        run.stop[0] = run.abort[0] = 1
        while not finished.wait(_TICK):
            if compilation.is_running:  # It cannot be stopped. The method ends by itself afterwards.
                atexit.register(finished.wait)  # LLVM must not be torn down in mid-work.
                break
        if isinstance(error, KeyboardInterrupt):
            return True
        raise
    finally:
        assistant.dismiss()
    if failures:
        raise failures[0]
    return False
