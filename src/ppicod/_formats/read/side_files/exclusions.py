"""The messages that may not be sent, by name or from a file with one name on each line."""

import os
from collections.abc import Iterator, Sequence

from ppicod._errors import InputError
from ppicod._formats.files import blamed_on, opened
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.catalogue import message_of
from ppicod._formats.read.text.names import clean_name, loosely
from ppicod._model.problems.labels import role
from ppicod._text import format_list
from ppicod._types import PathLike


def _unknown(where: str, name: str, messages: Sequence[str]) -> InputError:
    meant = next((message for message in messages if loosely(message) == loosely(name)), None)
    hint = f"({format_list(messages)})" if meant is None else f"(one is called '{meant}')"
    return InputError(f"{where} has '{name[:60]}', which is not a message of the problem {hint}; correct or remove it.")


def _listed(path: PathLike, messages: Sequence[str]) -> Iterator[str]:
    """A line that is no name may be blank, a comment, or a heading at the top. The file may be empty."""
    names, is_first = set(messages), True
    with opened(path) as file, blamed_on(path), Source(file, os.fspath(path), Hints()) as source:
        for line, text in enumerate(source.lines() if source.magic else (), 1):
            if (name := clean_name(text)) not in names:  # A spreadsheet may have quoted it, and added empty cells.
                name = name.rstrip(",;\t ")
                name = clean_name(name[1:-1].replace('""', '"') if name[:1] == '"' == name[-1:] else name)
            if (name := message_of(name, names) if name[:1] != "#" else name) in names:
                yield name
            elif not name or name.startswith("#"):
                continue
            elif not is_first or role(name) not in ("message", "index", "key"):
                raise _unknown(f"Line {line}", name, messages)
            is_first = False


def excluded_names(hints: Hints, messages: Sequence[str]) -> set[str]:
    given = [hints.exclude] if isinstance(hints.exclude, str | int) else () if hints.exclude is None else hints.exclude
    names = {name if name in messages else clean_name(name) for name in map(str, given)}
    for name in sorted(names.difference(messages)):
        raise _unknown("`exclude`", name, messages)
    return names.union(() if hints.exclude_from is None else _listed(hints.exclude_from, messages))
