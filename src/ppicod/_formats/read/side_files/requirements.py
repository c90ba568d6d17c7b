"""The messages that receivers must have: from a file of pairs, and by the names that the problem has for them."""

from contextlib import suppress
from typing import Any

from ppicod._errors import InputError, say
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table, entries, side_contents
from ppicod._formats.read.text.grid import Empty
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.asking import requirements
from ppicod._model.problems.labels import role
from ppicod._model.problems.problem import Problem, excluded_from
from ppicod._text import format_count
from ppicod._types import PathLike

_REQUIREMENTS = Kind("requirements", "a receiver and a message")


def read_requirements(path: PathLike, problem: Problem) -> dict[str, list[str]]:
    """The file may be empty. No line is passed over, since a requirement that is dropped would go unnoticed."""
    receivers, messages = Names(problem.receivers, "receiver"), Names(problem.messages, "message")
    found: dict[str, list[str]] = {}
    with suppress(Empty), side_contents(path, _REQUIREMENTS, Hints()) as contents:
        table = Table(contents, _REQUIREMENTS, [receivers, messages])
        if table.header and not any(map(role, table.header)):
            raise InputError(
                f"The line '{','.join(table.header)}' names no receiver of the problem; correct it, or if it is a "
                "header, write it as receiver,message."
            )
        table.require_lines()
        for line, *cells in entries(table.lines([table.name_column(receivers), table.name_column(messages)])):
            receiver, message = map(clean_name, cells)
            if (i := receivers.find(receiver)) < 0:
                raise receivers.stranger(f"Line {line}", receiver)
            if not message:
                raise InputError(f"Line {line} has no message for '{receiver}'; add one, or remove the line.")
            found.setdefault(problem.receivers[i], []).append(message)
        count, whose = sum(map(len, found.values())), format_count(len(found), "receiver")
        say(table.account(f"Read {format_count(count, 'requirement')}, for {whose}") + ".")
    return found


def matched(require: Any, problem: Problem) -> tuple[list[Any], list[str]]:
    """With each path or file name as the message that it stands for; and the names that stand for none."""
    known = (*problem.messages, *excluded_from(problem))
    pairs, messages = list(requirements(require)), Names(known, "message")
    found = {name: messages.find(name if name in messages.position else clean_name(name)) for _, name in pairs}
    spelled = {name: name if j < 0 else known[j] for name, j in found.items()}
    strangers = [name for name, j in found.items() if j < 0]
    if near := messages.misspelt(strangers):
        raise messages.stranger("`require`", near[0])
    return [spelled[name] if receiver is None else {receiver: spelled[name]} for receiver, name in pairs], strangers
