"""Bytes that can be read at any offset, in a file or in memory, and a check that they stayed the same."""

import hashlib
import io
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ppicod._errors import CheckError, InputError
from ppicod._formats.files import file_error


class Blob:
    """A file is opened for each read, so that thousands of messages need no more descriptors than one."""

    def __init__(self, source: Path | bytes, label: str | None = None) -> None:
        self.source = source
        self.label = label or (str(source) if isinstance(source, Path) else "data in memory")
        self._seen = self._state()
        self.size = self._seen[0]

    def _state(self) -> tuple[int, ...]:
        if not isinstance(self.source, Path):
            return (len(self.source),)
        try:
            status = os.stat(self.source)
        except OSError as error:
            raise file_error("read", self.label, error) from None
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{self.label} is not a regular file; name one.")
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino

    def _changed(self) -> CheckError:
        return CheckError(f"{self.label} changed while it was being read; try again when nothing is writing to it.")

    def check_unchanged(self) -> None:
        try:
            same = self._state() == self._seen
        except InputError:
            same = False
        if not same:
            raise self._changed()

    def read(self, offset: int, into: memoryview) -> None:
        if not isinstance(self.source, Path):
            into[:] = memoryview(self.source)[offset : offset + len(into)]
            return
        try:
            with open(self.source, "rb", buffering=0) as file:
                file.seek(offset)
                while len(into) and (size := file.readinto(into)):
                    into = into[size:]
        except FileNotFoundError:
            raise self._changed() from None
        except OSError as error:
            raise file_error("read", self.label, error) from None
        if len(into):
            raise self._changed()

    def open(self) -> BinaryIO:
        """For many small reads. The caller has the faults of reading to deal with."""
        try:
            return self.source.open("rb", 0) if isinstance(self.source, Path) else io.BytesIO(self.source)
        except FileNotFoundError:
            raise self._changed() from None
        except OSError as error:
            raise file_error("read", self.label, error) from None

    def pieces(self) -> Iterator[memoryview]:
        """All the bytes in order. Each piece is overwritten by the next."""
        room = memoryview(bytearray(min(self.size, 1 << 20)))
        for offset in range(0, self.size, 1 << 20):
            self.read(offset, piece := room[: self.size - offset])
            yield piece

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for piece in self.pieces():
            digest.update(piece)
        return digest.hexdigest()
