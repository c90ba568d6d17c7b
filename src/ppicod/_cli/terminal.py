"""Results to standard output; progress and warnings to standard error. Names are never markup."""

import io
import itertools
import logging
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ppicod._text import escape_controls

_OPTION = re.compile(r"`([a-z_]+)(?:='?([\w.-]+)'?)?`")


def as_flags(message: str) -> str:
    """Respell the options that a message from the library names: `max_length=3` becomes --max-length 3."""

    def flag(option: re.Match[str]) -> str:
        name, value = option[1].replace("_", "-"), option[2]
        return f"--no-{name}" if value == "False" else f"--{name}" if value in (None, "True") else f"--{name} {value}"

    return _OPTION.sub(flag, message)


def _wrapped(line: str, stream: TextIO) -> str:
    """Broken at spaces, where a terminal would break it in mid-number."""
    if not stream.isatty() or len(line) <= (width := shutil.get_terminal_size().columns):
        return line
    return textwrap.fill(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def print_result(line: str = "") -> None:
    print(_wrapped(escape_controls(line), sys.stdout))


def print_notice(line: str) -> None:
    print(_wrapped(escape_controls(as_flags(line)), sys.stderr), file=sys.stderr, flush=True)


def print_file(pieces: Iterable[str]) -> None:
    """Write a file's content to standard output: as UTF-8 and unaltered, unless that is a terminal."""
    for piece in pieces:
        if sys.stdout.isatty():
            sys.stdout.write("\n".join(map(escape_controls, piece.split("\n"))))
        else:
            sys.stdout.buffer.write(piece.encode(errors="backslashreplace"))
    sys.stdout.flush()


def symbol(fancy: str, plain: str) -> str:
    try:
        fancy.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        return plain
    return fancy


def table_width() -> int | None:
    """None for a pipe or a file, unless COLUMNS is set."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() or "COLUMNS" in os.environ else None


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING or hasattr(record, "prefix"):
            print_notice(getattr(record, "prefix", "Warning: ") + record.getMessage())


@contextmanager
def attached() -> Iterator[None]:
    """Show the library's notices, and escape whatever the terminal cannot encode."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("ppicod"), _NoticeHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        sys.stdout.flush()  # A fault shows here, and not as the interpreter exits.


def abandon_output(error: OSError) -> int:
    """Report that standard output took no more, and return the exit status."""
    from ppicod._formats.files import file_error

    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(error, BrokenPipeError):  # The reader has all that it wants.
        return 1
    print_notice(f"Error: {file_error('write', 'standard output', error)}")
    return 2


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None] | None]:
    """A line of status with a spinner and a clock, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task(title)
        yield lambda status: display.update(task, description=status)


def each_stage() -> Callable[[str], None]:
    """Progress for a log that is no terminal: a line whenever the status changes before its colon."""
    last = ""

    def note(status: str) -> None:
        nonlocal last
        if last != (last := status.partition(":")[0]):
            print_notice(last)

    return note


@contextmanager
def progress_bar(count: int) -> Iterator[Callable[[str], None]]:
    """For this many steps, each of which is announced as it begins. A log that is no terminal gets a line for each."""
    begun = itertools.count()
    if not sys.stderr.isatty():
        yield lambda step: print_notice(f"[{next(begun) + 1}/{count}] {step}")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("", total=count)
        yield lambda step: display.update(task, description=step, completed=next(begun))
