"""gzip, and a zip with one file."""

import copy
import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from itertools import accumulate
from typing import BinaryIO, cast

from ppicod._errors import InputError
from ppicod._formats.files import CLUTTER
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._text import format_list

MAX_UNPACKED = 1 << 31
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_GREATEST_RATIO = 1032  # That deflate can reach.
_PIECE, _IN_MEMORY = 1 << 22, 1 << 26
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"}


def _check(size: int) -> None:
    if size > MAX_UNPACKED:
        raise InputError(
            f"It unpacks to more than the limit of {MAX_UNPACKED >> 30} GiB; unpack it yourself if it is meant to."
        )


def may_exceed_limit(file: BinaryIO) -> bool:
    """Whether a deflated file is large enough to unpack to more than the limit."""
    return file.seek(0, 2) * _GREATEST_RATIO > MAX_UNPACKED


def _gzip_pieces(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file)
    yield from iter(lambda: stream.read(_PIECE), b"")


def member_pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """`zipfile` unpacks only deflate in bounded memory, whatever size a member claims."""
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("The archive is compressed by another method than deflate; unpack it yourself.")
    longer = copy.copy(entry)
    longer.file_size += 1  # So that a member which goes on past its stated size shows it.
    with archive.open(longer) as stream:
        yield from iter(lambda: stream.read(_PIECE), b"")
        if stream.tell() > entry.file_size:
            raise zipfile.BadZipFile(f"'{entry.filename}' is larger than it says")


def _inner(source: Source) -> tuple[str, Iterator[bytes]] | None:
    """The name and the content of the file inside."""
    if source.magic.startswith(GZIP):
        # The last four bytes give the size only modulo 4 GiB, so it is counted before anything is stored.
        for size in accumulate(map(len, _gzip_pieces(source.file))) if may_exceed_limit(source.file) else ():
            _check(size)
        return source.name.removesuffix(".gz"), _gzip_pieces(source.file)
    try:
        archive = source.enter_context(zipfile.ZipFile(source.file)) if source.magic.startswith(ZIP) else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None  # The reader of workbooks says what is wrong with it.
    if archive is None or _WORKBOOK_PARTS & set(archive.namelist()):
        return None
    files = [entry for entry in archive.infolist() if not entry.is_dir() and not CLUTTER.search(entry.filename)]
    if len(files) != 1:
        names = format_list([entry.filename for entry in files])
        raise InputError(f"The archive has {len(files)} files ({names}); unpack it, and name the one to read.")
    _check(files[0].file_size)  # No more than that is ever read.
    return files[0].filename, member_pieces(archive, files[0])


def unpacked(source: Source, hints: Hints) -> Source:
    """The file inside, or the source itself if it is no archive."""
    try:
        if (inner := _inner(source)) is None:
            source.file.seek(0)
            return source
        file = source.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115 - source closes it
        for piece in inner[1]:
            file.write(piece)
    except InputError:
        raise
    except (EOFError, OSError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise InputError(f"The archive cannot be unpacked ({error}); fetch it again, or unpack it yourself.") from None
    hints.notes.append("unpacked")
    file.seek(0)
    return source.enter_context(Source(cast(BinaryIO, file), inner[0], hints))
