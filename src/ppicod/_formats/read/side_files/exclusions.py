"""The messages that may not be sent, by name or from a file with one on each line."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from ppicod._formats.read.draft import Hints, Row
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table, entries, side_contents
from ppicod._formats.read.text.grid import Empty
from ppicod._formats.read.text.names import clean_name
from ppicod._types import PathLike

_EXCLUSIONS = Kind(
    "exclusions", "a message", remedy="put # before a comment, or keep only the lines that count", has_numbers=False
)


def _rows(messages: Names, lines: Iterable[str]) -> list[Row]:
    """A name needs no quotes, whatever marks it has. A comment starts with #."""
    rows = []
    for line, text in enumerate(lines, 1):
        cuts = [len(text), *reversed([mark.start() for mark in re.finditer(r"(^|[\s,;])#", text)])]
        texts = [text[:cut].strip("\r\n ") for cut in cuts]
        whole = next((text for text in texts if messages.find(clean_name(text)) >= 0), None)
        mark = next((mark for mark in "\t;,|" if mark in re.sub(r'"[^"]*"', "", texts[-1])), ",")
        rows.append((line, next(csv.reader(texts[-1:], delimiter=mark)) if whole is None else [whole]))
    return rows


def _listed(path: PathLike, messages: Names, encoding: str | None) -> Iterator[int]:
    """The file may be empty."""
    with (
        suppress(Empty),
        side_contents(path, _EXCLUSIONS, Hints(encoding=encoding, own_rows=partial(_rows, messages))) as found,
    ):
        (table := Table(found, _EXCLUSIONS, [messages])).require_lines()
        for line, cell in entries(table.lines([table.name_column(messages, is_first_usual=False)])):
            if (k := messages.find(name := clean_name(cell))) < 0:
                raise messages.stranger(f"Line {line}", name)
            yield k


def excluded_names(hints: Hints, messages: Sequence[str]) -> set[str]:
    if hints.exclude is None and hints.exclude_from is None:
        return set()
    given = [hints.exclude] if isinstance(hints.exclude, str | int) else () if hints.exclude is None else hints.exclude
    names = Names(messages, "message")
    found = {name: names.find(name if name in names.position else clean_name(name)) for name in map(str, given)}
    for name in sorted(name for name, k in found.items() if k < 0):
        raise names.stranger("`exclude`", name)
    listed = () if hints.exclude_from is None else _listed(hints.exclude_from, names, hints.encoding)
    return {messages[k] for k in (*found.values(), *listed)}
