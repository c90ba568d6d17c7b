"""From bytes to lines of text."""

import codecs
import io
from collections.abc import Callable
from typing import BinaryIO

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import Hints

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "This is not a text file, nor any other format that ppicod reads; save the table as CSV."
_LONGEST_LINE = 1 << 26
_REPORT_EVERY = 1 << 21  # Characters.


def _failure(file: BinaryIO, encoding: str) -> tuple[int, bool] | None:
    """The line at which the file stops being in this encoding, and whether any of it beyond ASCII is."""
    file.seek(0)
    decoder, line, beyond_ascii = codecs.getincrementaldecoder(encoding)(), 1, False
    try:
        while chunk := file.read(1 << 20):
            text = decoder.decode(chunk)
            if "\0" in text:
                raise InputError(_NOT_TEXT)
            line, beyond_ascii = line + text.count("\n"), beyond_ascii or not text.isascii()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].count(b"\n")
        return line, beyond_ascii or not error.object.decode(encoding, "ignore").isascii()
    except UnicodeError:
        return line, beyond_ascii
    return None


def _declared(file: BinaryIO) -> str | None:
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # In UTF-16, digits and separators have a zero in every other byte.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise InputError(_NOT_TEXT)
    return None


def find_encoding(file: BinaryIO, hints: Hints) -> str:
    declared = _declared(file)
    encoding = declared if declared and not declared.endswith("e") else hints.encoding or declared or "utf-8"
    try:
        "".encode(encoding)
    except LookupError:
        raise InputError(f"`encoding` is {encoding!r}; give one such as utf-8, cp1252 or cp1251.") from None
    failure = _failure(file, encoding)
    if failure and not (declared or hints.encoding or failure[1]) and not _failure(file, "cp1252"):
        # Code pages agree on digits and separators, so a wrong guess can only misspell names.
        warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give `encoding`.")
        encoding, failure = "cp1252", None
    if failure:
        raise InputError(
            f"Line {failure[0]} is not valid {encoding}; name the file's encoding with `encoding` (such as "
            "cp1252, cp1251 or cp932), or save it as UTF-8."
        )
    hints.notes.append(f"encoding {encoding}")
    return encoding


class Text:
    """The lines of a file from its start, with their ends."""

    def __init__(self, file: BinaryIO, encoding: str, progress: Callable[[float], None] | None = None) -> None:
        self._file, self._size, self._progress, self._unreported = file, file.seek(0, io.SEEK_END), progress, 0
        file.seek(0)
        self._text: io.TextIOWrapper | None = io.TextIOWrapper(file, encoding, newline="")

    def __iter__(self) -> "Text":
        return self

    def __next__(self) -> str:
        if not (line := self.block(0)):
            raise StopIteration
        return line.lstrip("\ufeff").rstrip("\x1a")

    def block(self, size: int) -> str:
        """Whole lines of at least this many characters, unless the text ends first."""
        assert self._text is not None
        start, end = self._text.read(size) if size else "", self._text.readline(_LONGEST_LINE)
        if len(end) == _LONGEST_LINE:
            raise InputError("A line is longer than any table within the limits has; check the file.")
        self._unreported += size + len(end)
        if self._progress and self._unreported > _REPORT_EVERY:
            self._unreported = 0
            self._progress(self._file.tell() / self._size)
        return start + end

    def close(self) -> None:
        """Leaves the file itself open."""
        if self._text is not None and not self._file.closed:
            self._text.detach()
        self._text = None
