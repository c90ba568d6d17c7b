"""Opening files with errors that a person can act on, and writing them all or not at all."""

import csv
import errno
import io
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import BinaryIO

from ppicod._errors import InputError
from ppicod._file_names import TEMPORARY
from ppicod._machine import takes_files
from ppicod._types import PathLike

_MOST_LINKS = 8
_SPLITTERS = ";\t\r\n"
_REMEDIES = {
    errno.ENOENT: "check the path",
    errno.EACCES: "check its permissions",
    errno.EISDIR: "name a file, not a folder",
    errno.ENOSPC: "the disk is full, so free some space or write elsewhere",
    errno.EFBIG: "the file is larger than this disk or account allows, so write elsewhere",
}
# Hidden files, and those that a file manager leaves behind.
CLUTTER = re.compile(r"(?:^|[/\\])(?:\.(?!\.?[/\\])|__MACOSX[/\\]|(?:thumbs\.db|desktop\.ini)$)", re.IGNORECASE)


def file_error(action: str, path: object, error: OSError) -> InputError:
    remedy = _REMEDIES.get(error.errno or 0, "check the path and the disk")
    return InputError(f"Cannot {action} {path}: {error.strerror or error}; {remedy}.")


@contextmanager
def opened(path: PathLike) -> Iterator[BinaryIO]:
    """A seekable binary file. "-" is standard input."""
    try:
        if os.fspath(path) == "-":
            yield io.BytesIO(sys.stdin.buffer.read())
        else:
            with open(path, "rb") as file:
                yield file if file.seekable() else io.BytesIO(file.read())
    except OSError as error:
        raise file_error("read", path, error) from None


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Put the name of the file before any complaint about its content."""
    try:
        yield
    except InputError as error:
        if not isinstance(source, str | os.PathLike) or str(error).startswith("Cannot read"):
            raise
        raise type(error)(f"{'Standard input' if source == '-' else source}: {error}") from None


def csv_text(rows: Iterable[Iterable[object]], quote_all: bool = False) -> str:
    """A cell is quoted if some program would split it. The writer does so for what it thinks may end a line."""
    sink = SimpleNamespace(write=(lines := list[str]()).append)
    csv.writer(sink, lineterminator=_SPLITTERS, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL).writerows(
        rows
    )
    return "".join([f"{line.removesuffix(_SPLITTERS)}\n" for line in lines])


def temporary_beside(path: Path) -> Path:
    return path.with_name(f"{TEMPORARY}{secrets.token_hex(6)}.part")


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _link(temporary: Path, path: Path) -> bool:
    """Unlike a check followed by a rename, this cannot lose a race. False where the disk has no links."""
    try:
        os.link(temporary, path)
    except OSError:
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, "File exists", str(path)) from None
        return False
    temporary.unlink()
    return True


def publish(temporary: Path, path: Path, overwrite: bool) -> None:
    """Force a finished file to disk, then give it its name in one step. Raises FileExistsError unless `overwrite`."""
    _sync(temporary, os.O_WRONLY)
    if overwrite and path.is_file():
        temporary.chmod(stat.S_IMODE(path.stat().st_mode))
    if overwrite or not _link(temporary, path):
        os.replace(temporary, path)
    with suppress(OSError):  # Not every system can sync a folder.
        _sync(path.parent, os.O_RDONLY)


def _descriptor(path: PathLike) -> int | None:
    """The open file of this process that a path such as /dev/stdout stands for."""
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        if found := re.fullmatch(rf"/(?:dev|proc/self|proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(found[1])
        if not os.path.islink(name):
            break
        name = os.path.normpath(os.path.join(os.path.dirname(name), os.readlink(name)))
    return None


def is_standard_output(path: PathLike) -> bool:
    return os.fspath(path) == "-" or _descriptor(path) == 1


def is_stream(path: PathLike) -> bool:
    """Whether the path is a pipe, a device or a file that is open already, which must never be replaced."""
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or _descriptor(path) is not None


def is_read_only(path: PathLike) -> bool:
    """The mode counts even for root, who could override it."""
    return os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222)


@contextmanager
def atomic(path: PathLike, overwrite: bool = True) -> Iterator[BinaryIO]:
    """A file that takes its name only when the block ends without an error."""
    target = Path(os.path.realpath(path))
    temporary = temporary_beside(target)
    try:
        if is_stream(path):
            if (descriptor := _descriptor(path)) == 1:
                sys.stdout.flush()
            # Opening its path again would empty a file that the shell appends to.
            with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
                yield file
            return
        check_writable(path)
        with open(temporary, "xb") as file:
            yield file
        publish(temporary, target, overwrite)
    except OSError as error:
        raise file_error("write", path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def staged_text(pieces: Iterable[str], path: PathLike) -> Iterator[None]:
    """The text is on the disk before the block, and takes its name after it. So files can be replaced together."""
    with atomic(path) as file:
        file.writelines(piece.encode(errors="backslashreplace") for piece in pieces)
        file.flush()
        if not is_stream(path):
            os.fsync(file.fileno())
        yield


def write_text(pieces: Iterable[str], path: PathLike) -> None:
    with staged_text(pieces, path):
        pass


def is_one_of(path: PathLike, inputs: Iterable[PathLike | None]) -> bool:
    """Under any name. Standard input may be a file too."""
    for source in filter(None, inputs) if os.path.exists(path) else ():
        with suppress(OSError, ValueError):
            if os.path.samestat(os.stat(sys.stdin.fileno() if source == "-" else source), os.stat(path)):
                return True
    return False


def check_writable(path: PathLike, *inputs: PathLike | None) -> None:
    """Refuse an output path that cannot work, or is one of the inputs, before any time is spent."""
    if is_stream(path):
        return
    folder = Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder; name a file.")
    if not folder.is_dir():
        raise InputError(f"Cannot write {path}: the folder {folder} does not exist; create it first.")
    if not takes_files(folder):
        raise InputError(f"Cannot write {path}: the folder {folder} is read-only or full; write elsewhere.")
    if is_read_only(path):
        raise InputError(f"Cannot write {path}: it is read-only; make it writable, or give another name.")
    if is_one_of(path, inputs):
        raise InputError(f"{path} is also an input, which would be lost; give the output another name.")


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error("create the folder", path, error) from None
    return Path(path)
