"""CSV and its kin: what any text is taken for that no other format claims."""

import re
from dataclasses import replace

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.layouts.headings import heads_clean_list
from ppicod._formats.read.text.grid import Grid, find_grid
from ppicod._formats.read.text.lists import has_brackets, is_bracketed
from ppicod._formats.read.text.separators import RULE, SEPARATORS, Feed, sniff

_BORDERS = {"|": re.compile(r"\|"), "  ": re.compile(r"(?<![,;|\s]) {2,}")}
_ENDS_IN_LIST = re.compile(r'([^"\[{,;\t|]+?) *(?:([,;\t|])|->|[: ]) *([\[{].*[\]}])\s*')
_AFTER_COLON = re.compile(r'(?!\d+:.*>)([^"\[{,;\t|:]+):() +([^:]*?)\s*')  # In 3: A > B, the number counts voters.
_SCALE = re.compile(r"(?m)^[ \t]*\d\.\d+e[-+]\d+ +\*[ \t]*\r?$")
_COUNTED = re.compile(r"\d+: [^,;\t|]* > ")


def _name_and_list(line: str) -> re.Match[str] | None:
    parts = _ENDS_IN_LIST.fullmatch(line)
    return parts if parts and is_bracketed(parts[3]) else None


def _has_colons(lines: list[str]) -> bool:
    """Whether they are like `Ann: Up, Heat`. In `Room 1: Ann, Up`, what follows the colon is in no other list."""
    rows = [re.split(r"\s*[,;|>]\s*", parts[3]) for line in lines if (parts := _AFTER_COLON.fullmatch(line))]
    return len(rows) >= len(lines) - 1 and not {row[0] for row in rows}.isdisjoint(c for row in rows for c in row[1:])


def _with_quotes(line: str, parts: re.Match[str] | None) -> str:
    return '{}{}"{}"\n'.format(parts[1], parts[2] or ",", parts[3].replace('"', '""')) if parts else line


def _feed(source: Source, hints: Hints) -> Feed:
    """A list after a name is one cell, though programs add no quotes."""
    lines = [line for line in source.start.splitlines() if line.strip() and not RULE.fullmatch(line)]
    for mark, border in _BORDERS.items():  # In a printed table, the list follows an edge or an index, and a name.
        if has_brackets([max(border.split(line.strip())[2:], key=len, default="") for line in lines[1:]]):
            return Feed(source.lines(), mark)
    lists = [parts for line in lines[1:] if (parts := _name_and_list(line))]
    if 2 * len(lists) >= len(lines) and any(re.search(r",|[\d']\s+b?[\d']", parts[3]) for parts in lists):
        return Feed((_with_quotes(line, _name_and_list(line)) for line in source.lines()), lists[0][2] or ",")
    if hints.layout == "choices" and not hints.names and lines and all(map(_COUNTED.match, lines)):
        raise InputError(
            f"'{lines[0][:60]}' seems to start with a count of voters; give each voter a line without it, or put a "
            "comma after each number if it is a name."
        )
    if hints.layout == "choices" and _has_colons(lines):
        return Feed((_with_quotes(line, _AFTER_COLON.fullmatch(line)) for line in source.lines()), ",")
    return sniff(source.lines(), are_ballots=hints.layout == "choices")


def read(source: Source, hints: Hints, feed: Feed | None = None) -> Grid:
    if hints.own_rows and (rows := hints.own_rows(source.lines())) is not None:
        return find_grid(rows, hints.notes, titles=False, comments=False)
    if scale := _SCALE.search(source.start):
        raise InputError(
            f"'{scale[0].strip()}' is MATLAB's factor for rounded numbers; save the matrix with writematrix."
        )
    feed = feed or _feed(source, hints)
    hints.notes.append(f"cells separated by {SEPARATORS[feed.separator]}")
    return replace(find_grid(feed.rows(), hints.notes, feed.separator, hints.titles), feed=feed)


def read_clean_list(source: Source, hints: Hints) -> Grid | None:
    """Its header settles the format, whatever the names under it look like."""
    top = source.start.partition("\n")[0].split(",")
    return read(source, hints, Feed(source.lines(), ",")) if heads_clean_list(top) else None
