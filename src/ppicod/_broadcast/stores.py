"""Where decoded messages wait for their hash check: temporary files, or memory."""

import filecmp
import io
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.portable.paths import make_room
from ppicod._file_names import TEMPORARY
from ppicod._formats.files import file_error, is_read_only, make_folder, publish, temporary_beside


class MemoryStore:
    def __init__(self) -> None:
        self._data: dict[int, bytearray] = {}

    def reset(self, j: int) -> None:
        self._data[j] = bytearray()

    def append(self, j: int, data: memoryview) -> None:
        self._data[j] += data

    def blob(self, j: int) -> Blob:
        return Blob(self.content(j))

    def scratch(self) -> BinaryIO:
        return io.BytesIO()

    def content(self, j: int) -> bytes:
        return bytes(self._data[j])


class FolderStore:
    """Hidden files in the output folder, so that taking the final name is one atomic step."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._paths = folder, dict[int, Path]()

    def reset(self, j: int) -> None:
        if j not in self._paths:
            self._paths[j] = temporary_beside(make_folder(self._folder) / "message")
        self._write(j, "wb", b"")

    def append(self, j: int, data: memoryview) -> None:
        self._write(j, "ab", data)

    def _write(self, j: int, mode: str, data: bytes | memoryview) -> None:
        try:
            with open(self._paths[j], mode) as file:
                file.write(data)
        except OSError as error:
            raise file_error("write in", self._folder, error) from None

    def blob(self, j: int) -> Blob:
        return Blob(self._paths[j])

    def scratch(self) -> BinaryIO:
        """A file that goes when it is closed. It is beside the others, since a temporary folder may be in memory."""
        return tempfile.TemporaryFile(prefix=TEMPORARY, dir=make_folder(self._folder))

    def publish(self, j: int, name: str, force: bool) -> Path | None:
        """Give a message its name. None if a different file has that name and must stay."""
        path = self._folder / name
        try:
            if not make_room(self._folder, name):
                return None
            must_stay = not path.is_symlink() and (path.is_dir() or is_read_only(path))
            publish(self._paths[j], path, force and not must_stay)
        except FileExistsError:
            return path if os.path.isfile(path) and filecmp.cmp(self._paths[j], path, shallow=False) else None
        except OSError as error:
            raise file_error("write", path, error) from None
        return path

    def discard(self) -> None:
        for path in self._paths.values():
            with suppress(OSError):
                path.unlink()
