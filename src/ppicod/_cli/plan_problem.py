"""Reading a plan's problem again, as it was read for solving."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args, get_origin, get_type_hints

from ppicod._cli import outputs, terminal
from ppicod._cli.options import FILE_FLAGS, Reading
from ppicod._errors import CheckError, InputError

if TYPE_CHECKING:
    from ppicod._model.problems.problem import Problem
    from ppicod._model.results.front import Front

_CLEAN_START = (b"receiver,", b"receiver (values),")


def _flag(name: str) -> str:
    return name.replace("_", "-")


def lacked_flags(reading: Reading, front: Front) -> str:
    """Those with which the plan's problem was read, and this one is not. Any side file will do for the plan's."""
    from ppicod._model.results.front import reading_of

    given, words = reading.given(), []
    for name, value in reading_of(front).items():
        if given.get(name) != value and not (name in FILE_FLAGS and name in given):
            for one in value if isinstance(value, list) else [value]:
                words += [f"--{'no-' * (one is False)}{_flag(name)}", *[str(one)] * (not isinstance(one, bool))]
    return shlex.join(words)


def _is_flag(name: str, value: Any) -> bool:
    """A plan may have been edited, or come from a later release."""
    if name == "notes" or (hint := get_type_hints(Reading).get(name)) is None:
        return False
    if any(get_origin(part) is list for part in get_args(hint)):
        return isinstance(value, list) and all(isinstance(one, str) for one in value)
    return value is not None and isinstance(value, hint)


def _as_planned(reading: Reading, path: str, planned: dict[str, Any]) -> Reading:
    flags = planned | {name: vars(reading)[name] for name in reading.given()}
    for name, value in flags.items():
        if not _is_flag(name, value):
            raise InputError(f"The plan's read_with has {name} = {value!r}, which is no flag; give the flags yourself.")
        if name in FILE_FLAGS and name not in reading.given():
            flags[name] = os.path.join(os.path.dirname(path) or ".", Path(value).name)
            if not os.path.isfile(flags[name]):
                raise InputError(
                    f"The plan was solved with --{_flag(name)} {shlex.quote(value)}, and there is no such file beside "
                    f"{path}; give its path with --{_flag(name)}."
                )
    return replace(reading, **flags, notes=[])


def _starts_clean(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return file.read(max(map(len, _CLEAN_START))).startswith(_CLEAN_START)
    return False


def _read(reading: Reading, path: str, front: Front, written: tuple[str | None, ...]) -> tuple[Reading, Problem]:
    """A file that has been cleaned since needs no flags. The plan's digest tells, so the order only saves time."""
    from ppicod._model.problems.problem import as_planned
    from ppicod._model.results.front import is_plan_of, reading_of, roster_of

    def attempt(is_planned: bool) -> tuple[Reading, Problem]:
        chosen = _as_planned(reading, path, reading_of(front)) if is_planned else reading
        for output in written:
            outputs.check_outputs(output, None, *chosen.files)
        return chosen, as_planned(chosen.load(path, has_requirements=bool(front.required)), roster_of(front))

    if not lacked_flags(reading, front) or reading.given().keys() - {*FILE_FLAGS}:
        return attempt(False)
    if path == "-" or not os.path.isfile(path):  # It can be read only once, and nothing is beside it.
        return attempt(not reading_of(front).keys() & {*FILE_FLAGS} - reading.given().keys())
    tried: list[tuple[Reading, Problem] | InputError] = []
    for is_planned in (False, True) if _starts_clean(path) else (True, False):
        try:
            tried.append(found := attempt(is_planned))
            if is_plan_of(front, found[1]):
                return found
        except InputError as error:
            tried.append(error)
    if isinstance(tried[0], InputError):
        raise tried[0]
    return tried[0]


@contextmanager
def problem_of(front: Front, path: str, reading: Reading, *written: str | None) -> Iterator[Problem]:
    """Without flags of its own, a command takes the plan's. A fault inside names the flags that were not used.

    `written` are the command's outputs, which may not replace a side file of the plan.
    """
    used = reading
    try:
        used, problem = _read(reading, path, front, written)
        if used is not reading:
            terminal.print_notice(f"Read as for the plan, with {lacked_flags(reading, front)}")
        yield problem
    except (InputError, CheckError) as error:
        if (flags := lacked_flags(used, front)) and "The plan was solved with" not in str(error):
            error.args = (f"{error} The plan was solved with {flags}.",)
        raise
