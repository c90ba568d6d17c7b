"""A file of sizes: a table whose heading may give the unit, or the output of `wc -c` or `du`."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from ppicod._checks import UNITS, check_bytes
from ppicod._errors import InputError, say
from ppicod._formats.read.draft import Hints, Row
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, is_amount, ungrouped, without_spaces
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.table import Kind, Table, entries, side_contents
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._formats.write.tables import format_size
from ppicod._model.problems.labels import role
from ppicod._text import format_count
from ppicod._types import PathLike

Entry = tuple[int, str, str]  # A line, a message and its size as written.

_SIZES = Kind("sizes", "a message and its size in bytes (as from wc -c)", has_states=False)
_WORDS = {
    "kilobyte": "kB",
    "megabyte": "MB",
    "gigabyte": "GB",
    "terabyte": "TB",
    "kbyte": "kB",
    "mbyte": "MB",
    "byte": "B",
}
_SIZE_WORD = re.compile(r"(?:file)?sizes?|größe|taille|tamaño")
_OTHER_WORD = re.compile(
    r"length|runtime|duration|sec(ond)?s?|min(ute)?s?|year|count|rate|bitrate|blocks|lines|files|pages"
)
_LISTED = re.compile(r"\s*(\d[\d.,]*(?:[BKMGT]| ?[kKMGT]i?B| B(?:ytes)?)?)(\t| +)([^\t]*\S)\s*")
_DISK_BLOCK = 4  # In KiB. Unless told otherwise, `du` counts whole blocks in KiB.


def _words(heading: str) -> list[str]:
    return [
        word.lower()
        for word in re.findall(
            r"[KkMGT]i?B|[A-Z]?[a-zß-ÿ]+|[A-Z]+",
            re.sub(r"\b[A-Z]{2,}\b|_[A-Z]+\b", lambda caps: caps[0].lower(), heading),
        )
    ]


def _units(heading: str) -> list[str]:
    spelled = {unit.lower(): unit for letter in "kMGT" for unit in (f"{letter}B", f"{letter.upper()}iB")}
    return [unit for word in _words(heading) if (unit := spelled.get(word) or _WORDS.get(word.removesuffix("s")))]


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as `size (MB)` gives. One that is not understood is refused."""
    stated = re.search(r"(?i)[(\[]\s*(.+?)\s*[)\]]|\bin (\w+)|(\w*bits?\b)|(?<![a-z])(blocks|sectors|[kmgt])$", heading)
    if units := _units(heading) or ["B"] * bool(stated and stated[1] in ("B", "b")):
        return units[-1]
    if stated and _is_size_heading(heading):
        raise InputError(
            f"The unit of '{heading.strip()}' is not understood; give the sizes in bytes, kB, MB, MiB or GB."
        )
    return None


def _is_size_heading(cell: str) -> bool:
    is_word = _units(cell) or any(map(_SIZE_WORD.fullmatch, _words(cell))) or _words(cell) == ["content", "length"]
    return not is_amount(cell) and bool(is_word)


def _merit(table: Table, k: int) -> int:
    """A heading that is just `size` or a unit comes before one such as `compressed size`, or cells with units."""
    words = _words(heading := table.heading(k))
    if _is_size_heading(heading) and "s" not in words and "per" not in words:  # Not a rate.
        return 1 + all(_SIZE_WORD.fullmatch(word) or _units(word) or word in ("file", "in") for word in words)
    if all(is_amount(cell) and _units(cell) for cell in table.cells(k)):
        return 1
    return -(
        role(heading) not in (None, "value") or _is_size_heading(heading) or any(map(_OTHER_WORD.fullmatch, words))
    )


def _listing(messages: Names, marks: set[str], lines: Iterable[str]) -> list[Row] | None:
    """If each line but the titles is a size and then a path, which may have spaces. `marks` gets what parts them."""
    rows: list[Row] = []
    found: set[str] = set()
    for line, text in enumerate(lines, 1):
        if parts := _LISTED.fullmatch(text):
            found.add(parts[2][0])
            rows.append((line, [parts[1], parts[3]]))
        elif text.strip() and not text.lstrip().startswith("#"):
            if found or "\t" in text.strip():
                return None
            rows.append((line, [text.strip()]))
    sizes, paths = (sum(messages.find(clean_name(row[k])) >= 0 for _, row in rows if row[1:]) for k in (0, 1))
    if paths <= sizes or any(is_amount(row[1]) and messages.find(row[0]) >= 0 for _, row in rows if row[1:]):
        return None
    marks |= found
    return rows


def _check_listing(table: Table, sizes: list[Entry], marks: set[str]) -> None:
    """`du` and `ls -s` count KiB, and say nothing of it. `wc` ends with a total, and has no tabs."""
    is_wc = marks == {" "} and table.grid.head[-1][1][-1] == "total"
    is_ls = any(re.fullmatch(r"total \d+", row[0]) for row in table.above)
    numbers = [size for *_, size in sizes]
    if all(map(str.isdecimal, numbers)) and (is_ls or (not is_wc and all(int(n) % _DISK_BLOCK == 0 for n in numbers))):
        raise InputError(
            "The sizes could be in KiB, as du and ls -s count them, or in bytes; add a first line that says just KiB "
            "or bytes."
        )


def _in_bytes(sizes: list[Entry], unit: str, is_local: bool) -> dict[str, int]:
    """A cell's own unit comes before that of the heading. A lone letter, as `du -h` writes it, is a binary unit."""
    texts = [without_spaces(cell.strip()) for *_, cell in sizes]
    amounts = [found for text in texts if (found := AMOUNT.fullmatch(text))]
    in_bytes = all(UNITS.get((found[2] or unit).lower()) == 1 for found in amounts)
    grouping = grouping_marks([found[1] for found in amounts], in_bytes, is_local)
    named: dict[str, int] = {}
    for (line, name, _), text in zip(sizes, texts, strict=True):
        if found := AMOUNT.fullmatch(text):
            number = ungrouped(found[1], grouping)
            text = number + (f"{found[2]}iB" if found[2] in tuple("KkMGT") else found[2])
        text = text.replace(STORED_NUMBER, "")
        size = check_bytes(f"Line {line}: the size of '{name}'", text + unit * (text[-1:].isdigit() and unit != "B"))
        if named.setdefault(name, size) != size:
            raise InputError(f"Line {line} gives '{name}' a second size; keep one.")
    return named


def _stated_unit(table: Table, column: int) -> str | None:
    """In the heading or under it, or else in a title."""
    own = [
        row[column]
        for row in reversed(table.above)
        if row[column:] and row[column] and (row is table.header or not row[0])
    ]
    titles = [" ".join(row).strip() for row in table.above if row is not table.header]
    stated = (_units(title)[-1] for title in titles if _units(title) and not re.search(r"\d ?[a-zA-Z]{1,3}\b", title))
    return next(filter(None, map(unit_in, own)), None) or next(stated, None)


def sizes_in(path: PathLike, messages: Sequence[str]) -> dict[str, int]:
    """Lines for other files than the messages are passed over."""
    names, marks = Names(messages, "message"), set[str]()
    with side_contents(path, _SIZES, Hints(own_rows=partial(_listing, names, marks))) as found:
        table = Table(found.whole() if isinstance(found, Grid) else found, _SIZES, [names], _is_size_heading)
        table.require_lines()
        columns = [table.name_column(names)]
        units = [k for k in table.free if table.heading(k).lower() in ("unit", "units") or _are_units(table.cells(k))]
        columns += [table.value_column("size", partial(_merit, table)), *map(table.take, units[:1])]
        lines = (
            (line, names.find(clean_name(name)), "".join(cells)) for line, name, *cells in entries(table.lines(columns))
        )
        sizes = [(line, messages[k], size) for line, k, size in lines if k >= 0]
        if (unit := _stated_unit(table, columns[1])) is None and marks:
            _check_listing(table, sizes, marks)
        named = _in_bytes(sizes, unit or "B", table.grid.local)
    if len(named) == len(messages):
        source = f"{format_count(len(named), 'size')} from {table.title(columns[1])}" + f" in {unit}" * bool(unit)
        total = sum(named.values())
        say(
            table.account(
                f"Read {source}, {format_size(total) if total >= 1000 else format_count(total, 'byte')} in all"
            )
            + "."
        )
    return named


def _are_units(cells: list[str]) -> bool:
    return all(cell.lower() in UNITS or cell in tuple("KMGT") for cell in cells) and any(cells)
