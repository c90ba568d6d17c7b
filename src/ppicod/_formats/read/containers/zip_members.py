"""Unpacking a member of a zip in bounded memory, whatever size it claims.

`zipfile` bounds only deflate. It hands bzip2 and LZMA a whole block of input, which can unpack to gigabytes at once.
"""

import copy
import struct
import zlib
from collections.abc import Iterator
from typing import IO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

_PIECE = 1 << 20
_LEAST_DICTIONARY = 1 << 12  # That LZMA allows.


def _packed(archive: ZipFile, entry: ZipInfo) -> IO[bytes]:
    """The member's bytes as they lie in the archive."""
    stored = copy.copy(entry)
    stored.compress_type, stored.file_size = ZIP_STORED, entry.compress_size
    del stored.CRC  # It is that of the unpacked bytes.
    return archive.open(stored)


def _bzip2_pieces(packed: IO[bytes]) -> Iterator[bytes]:
    import bz2  # Python may be built without it, or without lzma.

    with bz2.BZ2File(packed) as stream:
        while piece := stream.read(_PIECE):
            yield piece


def _lzma_pieces(packed: IO[bytes], size: int) -> Iterator[bytes]:
    """The stream need not mark its end, so no more than `size` bytes are asked for."""
    import lzma

    try:
        settings, dictionary = struct.unpack("<4xBI", packed.read(9))
        options = {"lc": settings % 9, "lp": settings // 9 % 5, "pb": settings // 45}
        options |= {"id": lzma.FILTER_LZMA1, "dict_size": max(_LEAST_DICTIONARY, min(dictionary, size))}
        decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[options])
        while size and not decoder.eof:
            block = packed.read(_PIECE) if decoder.needs_input else b""
            if decoder.needs_input and not block:
                return
            yield (piece := decoder.decompress(block, min(size, _PIECE)))
            size -= len(piece)
    except (lzma.LZMAError, struct.error) as error:
        raise BadZipFile(f"damaged LZMA data: {error}") from None


def _pieces(archive: ZipFile, entry: ZipInfo) -> Iterator[bytes]:
    if entry.compress_type in (ZIP_STORED, ZIP_DEFLATED):
        longer = copy.copy(entry)
        longer.file_size += 1  # So that a member which goes on past its stated size shows it.
        with archive.open(longer) as stream:
            yield from iter(lambda: stream.read(_PIECE), b"")
    elif entry.compress_type in (ZIP_BZIP2, ZIP_LZMA):
        with _packed(archive, entry) as packed:
            is_bzip2 = entry.compress_type == ZIP_BZIP2
            yield from _bzip2_pieces(packed) if is_bzip2 else _lzma_pieces(packed, entry.file_size)
    else:
        raise BadZipFile(f"compression method {entry.compress_type} is not supported")


def member_pieces(archive: ZipFile, entry: ZipInfo) -> Iterator[bytes]:
    """The member's content, never more than its stated size. Raises BadZipFile if it is not as stated."""
    size = checksum = 0
    for piece in _pieces(archive, entry):
        size, checksum = size + len(piece), zlib.crc32(piece, checksum)
        if size > entry.file_size:
            raise BadZipFile(f"'{entry.filename}' is larger than it says")
        yield piece
    if checksum != entry.CRC:
        raise BadZipFile(f"'{entry.filename}' does not match its checksum")
