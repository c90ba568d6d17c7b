"""A file of sizes: a table whose heading may give the unit, or the output of `wc -c` or `du`."""

import os
import re
from collections.abc import Sequence

from ppicod._checks import UNITS, check_bytes
from ppicod._errors import InputError, warn
from ppicod._formats.files import blamed_on, opened
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.amounts import AMOUNT, grouping_marks, ungrouped, without_spaces
from ppicod._formats.read.side_files.catalogue import message_of, named_values
from ppicod._formats.read.text.names import clean_name
from ppicod._formats.read.text.numbers import STORED_NUMBER
from ppicod._types import PathLike

Entry = tuple[int, str, str]  # A line, a message and its size as written.

_WORDS = {
    "kilobyte": "kB",
    "megabyte": "MB",
    "gigabyte": "GB",
    "terabyte": "TB",
    "kbyte": "kB",
    "mbyte": "MB",
    "byte": "B",
}
_SIZE_WORD = re.compile(r"(?:file)?(?:sizes?|length)")
_LISTED = re.compile(r"\s*(\d[\d.,]*[BKMGT]?)(\t| +)(\S.*?)\s*")
_DISK_BLOCK = 4  # In KiB. Unless told otherwise, `du` counts whole blocks in KiB.


def _say(text: str) -> None:
    warn("%s", text, extra={"prefix": ""})


def _words(heading: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[KkMGT]i?B|[A-Z]?[a-z]+|[A-Z]+", heading)]


def _units(heading: str) -> list[str]:
    spelled = {unit.lower(): unit for letter in "kMGT" for unit in (f"{letter}B", f"{letter.upper()}iB")}
    return [unit for word in _words(heading) if (unit := spelled.get(word) or _WORDS.get(word.removesuffix("s")))]


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as `size (MB)` gives. One that is not understood is refused."""
    stated = re.search(r"[(\[]\s*(.+?)\s*[)\]]|\bin (\w+)|(\w*bits?\b)", heading)
    if units := _units(heading) or ["B"] * bool(stated and stated[1] == "B"):
        return units[-1]
    if stated and _is_size_heading(heading):
        raise InputError(
            f"The unit of '{heading.strip()}' is not understood; give the sizes in bytes, kB, MB, MiB or GB."
        )
    return None


def _is_size_heading(cell: str) -> bool:
    return not cell.strip()[:1].isdigit() and bool(_units(cell) or any(map(_SIZE_WORD.fullmatch, _words(cell))))


def _is_size(cell: str) -> bool:
    return cell.strip().lstrip("-+")[:1].isdigit()


def _in_bytes(entries: list[Entry], unit: str, is_local: bool) -> dict[str, int]:
    """A cell's own unit comes before that of the heading. A lone letter, as `du -h` writes it, is a binary unit."""
    texts = [without_spaces(cell) for *_, cell in entries]
    amounts = [found for text in texts if (found := AMOUNT.fullmatch(text))]
    numbers, in_bytes = (
        [found[1] for found in amounts],
        all(UNITS.get((found[2] or unit).lower()) == 1 for found in amounts),
    )
    grouping = grouping_marks(numbers, in_bytes, is_local)
    sizes: dict[str, int] = {}
    for (line, name, _), text in zip(entries, texts, strict=True):
        if found := AMOUNT.fullmatch(text):
            number = ungrouped(found[1], grouping)
            text = number + (f"{found[2]}iB" if found[2] in tuple("KkMGT") else found[2])
        text = text.removesuffix(STORED_NUMBER)
        size = check_bytes(f"Line {line}: the size of '{name}'", text + unit * (text[-1:].isdigit() and unit != "B"))
        if sizes.setdefault(name, size) != size:
            raise InputError(f"Line {line} gives '{name}' a second size; keep one.")
    return sizes


def _listing(path: PathLike, messages: set[str]) -> tuple[list[Entry], str] | None:
    """The entries and their unit, if each line is a size and then a path."""
    with opened(path) as file, Source(file, os.fspath(path), Hints()) as source:
        if not _LISTED.fullmatch(source.magic.replace(b"\0", b"").decode("ascii", "ignore").strip().partition("\n")[0]):
            return None
        lines = [(line, _LISTED.fullmatch(text)) for line, text in enumerate(source.lines(), 1) if text.strip()]
    found = [(line, parts) for line, parts in lines if parts]
    entries = [(line, message_of(clean_name(parts[3]), messages), parts[1]) for line, parts in found]
    if len(found) < len(lines) or len(messages & {e[1] for e in entries}) <= len(messages & {e[2] for e in entries}):
        return None
    entries = [entry for entry in entries if entry[1] in messages]
    if not all(size.isdecimal() for *_, size in entries):
        _say("Sizes were read as du -h rounds them, with K for 1,024 bytes; wc -c gives them exactly.")
        return entries, "B"
    is_du = all(parts[2] == "\t" for _, parts in found)
    has_paths = any(clean_name(parts[3]) not in messages for _, parts in found)
    if is_du and has_paths and all(int(size) % _DISK_BLOCK == 0 for *_, size in entries):
        _say("Sizes were read in KiB, as du counts disk blocks. For exact bytes, use wc -c.")
        return entries, "KiB"
    _say("Sizes were read in bytes" + (", as du -b gives them." if is_du else "."))
    return entries, "B"


def sizes_in(path: PathLike, messages: Sequence[str]) -> dict[str, int]:
    names = set(messages)
    with blamed_on(path):
        if os.path.isfile(path) and (listing := _listing(path, names)):
            return _in_bytes(*listing, is_local=False)
    table = named_values(path, names, _is_size_heading, _is_size, "a message and its size")
    with blamed_on(path):
        units_row = [cell for _, name, cell in table.entries[:1] if not name and _units(cell)]
        unit = next(filter(None, map(unit_in, [*units_row, *table.headings])), "B")
        if unit != "B":
            _say(f"Sizes were read in {unit}, of {UNITS[unit.lower()]:,} bytes each.")
        entries = [(line, message_of(name, names), cell) for line, name, cell in table.entries[len(units_row) :]]
        return _in_bytes(entries, unit, table.is_local)
