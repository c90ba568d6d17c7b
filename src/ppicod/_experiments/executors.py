"""Where tasks run: in this process, in local workers, or on any executor."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

from ppicod._api.own_functions import describe
from ppicod._errors import InputError
from ppicod._experiments.tasks import Result, Task, run_task

Results = Generator[tuple[Task, Result], None, None]
_IN_FLIGHT = 1024
_IDLE = 2.0  # Seconds without a result, after which the executor is looked at.
_MOST_ON_WINDOWS = 61  # Worker processes. It cannot wait for more.


class ExecutorLostError(InputError):
    """The executor was shut down from outside. Its unfinished tasks have not failed, and stay to be done."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message or "The executor was shut down or lost. The finished tasks are saved; run the same sweep to go on."
        )


def _submit(executor: Executor, task: Task) -> Future[Result]:
    try:
        return executor.submit(run_task, task)
    except BrokenExecutor:
        raise
    except Exception as error:
        raise ExecutorLostError from error


def _result(future: Future[Result]) -> Result:
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except CancelledError as error:
        raise ExecutorLostError from error
    except Exception as error:
        return Result(error=describe(error))


def _pump(
    executor: Executor, queue: deque[Task], window: int, lost: list[Task], watch: Callable[[], None] | None = None
) -> Results:
    """Results as they come. If the executor breaks, its unfinished tasks go to `lost` and this ends.

    An executor that is not ours has a `watch`, which is called while nothing happens, and its waiting tasks are
    withdrawn on an early exit. Our own pools are ended instead: one with cancelled futures prints a traceback.
    """
    running: dict[Future[Result], Task] = {}
    try:
        while running or (queue and not lost):
            while queue and len(running) < window and not lost:
                task = queue.popleft()
                try:
                    running[_submit(executor, task)] = task
                except BrokenExecutor:
                    lost.append(task)
            done = wait(running, _IDLE, FIRST_COMPLETED).done or {future for future in running if future.cancelled()}
            if watch and not done:
                watch()
            for future in sorted(done, key=Future.cancelled):
                task = running.pop(future)
                try:
                    result = _result(future)
                except BrokenExecutor:
                    lost.append(task)
                else:
                    yield task, result
    finally:
        for future in running if watch else ():
            future.cancel()


def on_executor(executor: Executor, tasks: Sequence[Task], watch: Callable[[], None] = lambda: None) -> Results:
    queue, lost = deque(tasks), list[Task]()
    yield from _pump(executor, queue, _IN_FLIGHT, lost, watch)
    for task in [*lost, *queue]:
        yield task, Result(error="The executor broke before this task finished.")


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end as soon as the parent does, however that happens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _without_unreadable_script() -> Iterator[None]:
    """A new process runs its parent's script first, which it cannot do for one that came on standard input."""
    names = vars(sys.modules["__main__"])
    hidden = {} if os.path.isfile(names.get("__file__") or __file__) else {"__file__": names.pop("__file__")}
    try:
        yield
    finally:
        names.update(hidden)


@contextmanager
def _workers(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    lifeline, ours = context.Pipe(duplex=False)
    with (
        _without_unreadable_script(),
        lifeline,
        ours,
        ProcessPoolExecutor(jobs, context, _start_worker, (lifeline,)) as pool,
    ):
        try:
            if any(future.exception() for future in [pool.submit(int) for _ in range(jobs)]):
                raise InputError(
                    "The worker processes could not start; call ppicod.sweep under "
                    "`if __name__ == '__main__':`, or pass `jobs=1`."
                )
            yield pool
        except BaseException:
            ours.close()
            raise


def on_local_cores(jobs: int, tasks: Sequence[Task]) -> Results:
    if jobs == 1:
        yield from ((task, run_task(task)) for task in tasks)
        return
    queue, jobs = deque(tasks), min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    while queue:
        suspects: list[Task] = []
        with _workers(min(jobs, len(queue))) as pool:
            yield from _pump(pool, queue, 4 * jobs, suspects)
        # A task killed its process. Run those that went down with it one at a time, to find which.
        retries = deque(suspects)
        while retries:
            culprits: list[Task] = []
            with _workers(1) as pool:
                yield from _pump(pool, retries, 1, culprits)
            yield from ((task, Result(error="The task killed its worker process.")) for task in culprits)
