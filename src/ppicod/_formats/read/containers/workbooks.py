"""xlsx, xls and ods workbooks, as rows of text."""

import re
import zipfile
from collections import deque
from collections.abc import Iterator
from typing import Any, BinaryIO

from ppicod._errors import InputError
from ppicod._formats.read.containers.archives import MAX_UNPACKED, ZIP, may_exceed_limit
from ppicod._formats.read.containers.formulas import check_calculated, chunks
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.grid import WORKBOOK, Grid, find_grid
from ppicod._formats.read.text.numbers import STORED_NUMBER, kind
from ppicod._text import format_list, integer_if_whole

# The library holds a whole sheet in memory, blank cells included, so its size is checked first.
MAX_SHEET_CELLS = 50_000_000
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def _xlsx_area(part: Iterator[bytes]) -> int:
    height = width = 0
    for chunk in part:
        if cells := _XLSX_CELL.findall(chunk):
            letters = max({c[0] for c in cells}, key=lambda name: (len(name), name))
            width = max(width, sum((c - 64) * 26**k for k, c in enumerate(reversed(letters[:6]))))
            height = max(height, *map(int, {c[1] for c in cells}))
    return height * width


def _ods_area(part: Iterator[bytes]) -> int:
    area = rows = columns = width = 0
    for chunk in part:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                rows = width = 0
            elif tag == b"table-row":
                rows, columns = rows + repeat, 0
            else:
                columns += repeat
                if b"value-type" in attributes:
                    width = max(width, columns)
                    area = max(area, rows * width)
    return area


def _check_size(file: BinaryIO) -> None:
    with zipfile.ZipFile(file) as archive:
        too_large = sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED
        for entry in archive.infolist():
            name, part = entry.filename, chunks(archive, entry.filename)
            if too_large:
                break
            if name == "content.xml" or re.search(r"worksheets/[^/]+\.xml$", name):
                too_large = (_ods_area if name == "content.xml" else _xlsx_area)(part) > MAX_SHEET_CELLS
            elif entry.compress_type != zipfile.ZIP_DEFLATED or may_exceed_limit(file):
                deque(part, maxlen=0)  # The library would not hold the part to its stated size.
    if too_large:
        raise InputError(
            f"A sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells; delete stray cells far from the "
            "table, or save it as CSV."
        )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(integer_if_whole(cell)) + STORED_NUMBER * (not cell.is_integer())
    return str(cell)


def _is_table(rows: list[list[Any]]) -> bool:
    """Notes have a cell on each line, and seldom a number."""
    filled = [[cell for cell in row[:99] if cell != ""] for row in rows[:99]]
    return (
        sum(len(row) > 1 for row in filled) > 1
        or sum(kind(_text(c)) in ("number", "word") for row in filled for c in row) > 1
    )


def _load(file: BinaryIO, is_zip: bool, sheet: str | int | None) -> tuple[dict[str, list[list[Any]]], set[str]]:
    """The rows of the sheets in question, and which sheets are hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if is_zip:
        _check_size(file)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    names = book.sheet_names
    if sheet is not None:
        numbered = {str(k): name for k, name in enumerate(names, 1)}
        chosen = (numbered | {name.casefold(): name for name in names}).get(str(sheet).casefold())
        if chosen is None:
            raise InputError(f"There is no sheet '{sheet}'; choose `sheet` from {format_list(names, 20)}.")
        names = [chosen]
    if is_zip:
        with zipfile.ZipFile(file) as archive:
            check_calculated(archive, names)
    charts = {meta.name for meta in book.sheets_metadata if meta.typ != SheetTypeEnum.WorkSheet}
    sheets = ((name, book.get_sheet_by_name(name, load_merged_cells=False)) for name in names if name not in charts)
    hidden = {meta.name for meta in book.sheets_metadata if meta.visible != SheetVisibleEnum.Visible}
    return {name: cells.to_python(skip_empty_area=False) for name, cells in sheets}, hidden


def read(source: Source, hints: Hints) -> Grid | None:
    if not source.magic.startswith((ZIP, _OLD_OFFICE)):
        return None
    try:
        sheets, hidden = _load(source.file, source.magic.startswith(ZIP), hints.sheet)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the compiled reader is no Exception.
        raise InputError(
            f"This is not a workbook that can be read ({error}); save it again as xlsx or CSV, without a password."
        ) from None
    filled = [name for name, rows in sheets.items() if any(cell != "" for row in rows for cell in row)]
    tables = [name for name in filled if _is_table(sheets[name])] or filled  # Sheets of notes do not compete.
    tables = [name for name in tables if name not in hidden] or tables
    if len(tables) > 1:
        raise InputError(f"The workbook has several tables; choose `sheet` from {format_list(tables, 20)}.")
    hints.notes.extend(f"sheet '{name}'" for name in tables)
    rows = ((k, list(map(_text, row))) for name in tables for k, row in enumerate(sheets[name], 1))
    return find_grid(rows, hints.notes, WORKBOOK, hints.titles)
