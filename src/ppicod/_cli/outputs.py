"""Output files: what they may replace, finishing them in spite of Ctrl-C, and saying which are left from before."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

import typer

from ppicod._cli import terminal
from ppicod._errors import CheckError, InputError

INTERRUPTED = 130  # The exit status.

_earlier: dict[str, tuple[int, int]] = {}  # The outputs that existed when this command began.


def _stamp(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns


def check_outputs(output: str | None, plot: str | None, *inputs: str | Path | None) -> None:
    from ppicod._formats.files import check_writable, is_stream
    from ppicod._formats.write.pictures import picture_format

    if plot is not None:
        picture_format(plot)
        if output is not None and Path(plot).resolve() == Path(output).resolve():
            raise InputError(f"-o and --plot are both {plot}; give them different names.")
    for path in (output, plot):
        if path is not None and path != "-":
            check_writable(path, *inputs)
            if os.path.isfile(path) and not is_stream(path):
                _earlier.setdefault(path, _stamp(path))


def check_plan_output(output: str | None) -> None:
    """A plan replaces nothing but a plan or an empty file, since a slip in its name could hit anything."""
    from ppicod._formats.read.plans import names_its_format

    if output is not None and output in _earlier and os.path.getsize(output) and not names_its_format(output):
        raise InputError(f"{output} exists and is not a plan, so it would be lost; give -o another name, or delete it.")


def check_folder(output: str) -> None:
    if output == "-":
        raise InputError("-o is the folder for the new files; give a name.")


@contextmanager
def naming_the_stale() -> Iterator[None]:
    """Around a command. If it fails a check or is interrupted, no old output may pass for its result."""
    _earlier.clear()
    try:
        yield
    except (KeyboardInterrupt, typer.Exit, CheckError):
        for path, stamp in _earlier.items():
            with suppress(OSError):
                if _stamp(path) == stamp:
                    terminal.print_notice(f"{path} was not written: it is from an earlier run, and was left as it is.")
        raise


@contextmanager
def finishing(what: str) -> Iterator[None]:
    """The first Ctrl-C takes effect only when the block has ended, and a second one at once."""
    pending: list[int] = []

    def hold(number: int, _frame: FrameType | None) -> None:
        if pending:
            raise KeyboardInterrupt
        pending.append(number)
        os.write(2, f"Finishing {what}; press Ctrl-C again to give that up.\n".encode())  # print is not reentrant.

    is_main = threading.current_thread() is threading.main_thread()
    held = [n for n in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(n) is signal.default_int_handler]
    for number in held:
        signal.signal(number, hold)
    try:
        yield
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
    if pending:
        raise KeyboardInterrupt
