"""The exceptions that callers may catch, and the log that has the warnings.

A message names an option as Python does, in backticks: `max_length`, `header=False`. The command line respells
these as flags.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

log = logging.getLogger("ppicod")
warn = log.warning


def say(line: str) -> None:
    """What came of reading a file. The command line shows it, and Python has it on the level INFO."""
    log.info("%s", line, extra={"prefix": ""})


@contextmanager
def silence() -> Iterator[None]:
    """For work that the user did not ask for."""
    log.addFilter(mute := lambda _record: False)
    try:
        yield
    finally:
        log.removeFilter(mute)


class InputError(ValueError):
    """A file, value or option cannot be used. The message names the cause and the remedy.

    Example:
        >>> try:
        ...     ppicod.Code([[5]], field=2)
        ... except ppicod.InputError as error:
        ...     print(str(error).split(";")[0])
        Row 1, column 1 of the code is 5
    """


class CheckError(ValueError):
    """Well-formed input failed a check: a false plan, a code that leaves someone out, damaged data.

    Args:
        message: The cause and the remedy.
        recovered: After decoding a broadcast, the messages that were saved all the same.

    Example:
        >>> try:
        ...     ppicod.evaluate(ppicod.Problem([[1, 2]]), [[1, 1]])
        ... except ppicod.CheckError as error:
        ...     print(error)
        The code does not let R1 decode 1 wanted message; add a transmission that serves them.
    """

    def __init__(self, message: str, recovered: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.recovered = recovered or {}


class FalseClaim(CheckError):
    """A bound of a plan is false. `better` is a point that refutes it."""

    def __init__(self, message: str, better: Any = None) -> None:
        super().__init__(message)
        self.better = better


class Unsettled(CheckError):
    """A bound of a plan was neither proved nor refuted."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C arrived during `solve` or `replay`.

    Args:
        front: The best that `solve` had found until then.
        replay: The nights that `replay` had finished.

    Example:
        >>> try:
        ...     front = ppicod.solve(ppicod.generate("random"))
        ... except ppicod.Interrupted as interruption:
        ...     front = interruption.front
    """

    def __init__(self, front: Any, replay: Any = None) -> None:
        super().__init__()
        self.front, self.replay = front, replay

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.front, self.replay)
