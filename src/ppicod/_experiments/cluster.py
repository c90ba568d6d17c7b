"""Running tasks on a Dask cluster."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from ppicod._errors import InputError, warn
from ppicod._experiments.executors import ExecutorLostError, Results, on_executor
from ppicod._experiments.tasks import Task

_PATIENCE = 10  # Seconds to reach the scheduler.
_UNDER_THE_CLIENT = ("distributed", "tornado", "asyncio")


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """A client that loses its scheduler logs its teardown as if it had crashed, and so do the event loops under it.

    They run in a thread of their own, so whatever the caller's thread logs still shows.
    """
    caller = threading.get_ident()

    def is_shown(record: logging.LogRecord) -> bool:
        return record.thread == caller or not record.exc_info

    names = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] in _UNDER_THE_CLIENT]
    for name in names:
        logging.getLogger(name).addFilter(is_shown)
    try:
        yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(is_shown)


def on_cluster(address: str, tasks: Sequence[Task]) -> Results:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("`scheduler` needs Dask; run: pip install distributed") from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}); start one with `dask scheduler`."
        ) from None
    had_workers = True

    def watch() -> None:
        nonlocal had_workers
        try:
            has_workers = client.status == "running" and bool(client.nthreads())
        except Exception as error:
            raise ExecutorLostError from error
        if client.status != "running":
            raise ExecutorLostError
        if had_workers and not has_workers:
            warn(
                "The scheduler has no workers, so the sweep is waiting. Start some with `dask worker %s`. If they "
                "have exited, check that they run the same versions of Python, Dask and ppicod.", address,
            )  # fmt: skip
        had_workers = has_workers

    with _without_tracebacks():
        try:
            yield from on_executor(client.get_executor(pure=False), tasks, watch)
        except ExecutorLostError:
            raise InputError(
                f"The Dask scheduler at {address} was lost. The finished tasks are saved; start it again, and run the "
                "same sweep to go on."
            ) from None
        finally:
            with suppress(Exception):
                client.close(timeout=_PATIENCE)
