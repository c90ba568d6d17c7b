"""Formulas that a program wrote into a workbook and no spreadsheet has calculated. They would read as 0 or as blank."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from ppicod._errors import InputError
from ppicod._formats.read.containers.archives import member_pieces

_XLSX_FORMULA = re.compile(
    rb"<(?:\w+:)?c(\s[^>]*)?>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS_FORMULA = re.compile(rb"<table:table-cell(?![^>]*value-type)[^>]*table:formula=[^>]*/>")
_LONGEST_CELL = 1 << 16


def chunks(archive: ZipFile, name: str) -> Iterator[bytes]:
    """Pieces of XML that split no tag, nor a cell of an xlsx sheet."""
    rest = b""
    for chunk in member_pieces(archive, archive.getinfo(name)):
        text = rest + chunk
        cut = max(text.rfind(b"<c ", -_LONGEST_CELL), text.rfind(b"<x:c ", -_LONGEST_CELL))
        cut = cut if cut >= 0 else max(0, text.rfind(b"<"))
        yield text[:cut]
        rest = text[cut : cut + _LONGEST_CELL]
    yield rest


def _uncalculated_sheets(archive: ZipFile) -> Iterator[str]:
    """openpyxl stores no result. XlsxWriter stores 0, and asks for a calculation when the workbook is opened."""
    book, links = (
        ElementTree.fromstring(archive.read(name)) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    is_stale = any(settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.findall("{*}calcPr"))
    for sheet in book.findall(".//{*}sheet"):
        part = next((parts.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        pieces = chunks(archive, part) if part in archive.namelist() else ()
        cells = (cell for piece in pieces if re.search(rb"[<:]f[ >]", piece) for cell in _XLSX_FORMULA.findall(piece))
        if any(is_stale if value == b"0" else not value and b't="str"' not in kind for kind, value in cells):
            yield sheet.get("name", "")


def check_calculated(archive: ZipFile, sheets: list[str]) -> None:
    if "content.xml" in archive.namelist():
        where = ["The workbook"] * any(map(_ODS_FORMULA.search, chunks(archive, "content.xml")))
    else:
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        where = [f"The sheet '{name}'" for name in (_uncalculated_sheets(archive) if is_xlsx else ()) if name in sheets]
    if where:
        raise InputError(
            f"{where[0]} has formulas that were never calculated; open it in a spreadsheet program and save it, or "
            "write the values themselves."
        )
