"""From bytes to lines of text."""

import codecs
import io
from collections.abc import Callable
from typing import BinaryIO

import chardet

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import Hints

_MARKED = ("utf-8-sig", "utf-16", "utf-32")  # The file names these itself, with a byte order mark.
# Short tables of names give too little to tell one code page from another, so only the commonest is among these.
_ENCODINGS = (*_MARKED, "ascii", "utf-8", "utf-16-le", "utf-16-be", "cp1252")
_SAMPLE_BYTES = 1 << 22
_NOT_TEXT = "This is not a text file, nor any format that ppicod reads; save it as CSV, or give `encoding`."
_LONGEST_LINE = 1 << 26
_REPORT_EVERY = 1 << 21  # Characters.


def _check(file: BinaryIO, encoding: str) -> None:
    file.seek(0)
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        while chunk := file.read(1 << 20):
            if "\0" in (text := decoder.decode(chunk)):
                raise InputError(_NOT_TEXT)
            line += text.count("\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        if b"\0" in chunk and encoding == "utf-8":
            raise InputError(_NOT_TEXT) from None
        line += before.count(b"\n")
        raise InputError(
            f"Line {line} is not valid {encoding}; name the file's encoding with `encoding` (such as cp1252, cp1251 or "
            "cp932), or save it as UTF-8."
        ) from None


def find_encoding(file: BinaryIO, hints: Hints) -> str:
    file.seek(0)
    found = chardet.detect(
        file.read(2 * _SAMPLE_BYTES), max_bytes=_SAMPLE_BYTES, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    encoding = found if found in _MARKED else hints.encoding or ("utf-8" if found in (None, "ascii") else found)
    try:
        "".encode(encoding)
    except LookupError:
        raise InputError(f"`encoding` is {encoding!r}; give one such as utf-8, cp1252 or cp1251.") from None
    _check(file, encoding)
    if encoding == "cp1252" and not hints.encoding:
        # Code pages agree on digits and separators, so another one would only spell the names differently.
        warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give `encoding`.")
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
