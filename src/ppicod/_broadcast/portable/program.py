"""The command: find the files that are held, carry out the steps a block at a time, and keep what passes its hash."""

from __future__ import annotations

import argparse
import filecmp
import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from ppicod._broadcast.portable.elimination import Elimination, Step, products
from ppicod._broadcast.portable.header import Header, read_header
from ppicod._broadcast.portable.holdings import Holdings, files_in, lost_to_outdated, recognise
from ppicod._broadcast.portable.paths import local_file_name, make_room
from ppicod._broadcast.portable.raptor import Unbundler
from ppicod._broadcast.portable.work import Meter, Patience
from ppicod._errors import CheckError, InputError
from ppicod._file_names import TEMPORARY

_KEPT_BYTES = 1 << 24  # Of first blocks, which a dense code reads thousands of times each.
_SALVAGE = "Fetch the broadcast again, or let ppicod decode save what its intact blocks still give."


def _sha256(path: Path) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while piece := file.read(1 << 20):
            digest.update(piece)
    return digest.hexdigest()


def _sha256_if_readable(path: Path) -> str:
    try:
        return _sha256(path)
    except OSError as error:
        _say(f"Warning: {path} is not used, because it cannot be read: {error.strerror}.", is_error=True)
        return ""


def _holdings(header: Header, folder: str | None) -> tuple[list[Path], Holdings]:
    if folder is not None and not os.path.isdir(folder):
        raise InputError(f"{folder} is not a folder; give the folder with this receiver's files.")
    paths = [] if folder is None else list(files_in(folder))
    files = [(path.as_posix(), path.stat().st_size) for path in paths]
    held = recognise(header, files, lambda some: [_sha256_if_readable(paths[k]) for k in some])
    for k in held.outdated:
        _say(f"Warning: {paths[k]} is not used, because it is outdated or altered.", is_error=True)
    return paths, held


class _Values:
    """The rows are in the broadcast, and every other value is in a file of its own."""

    def __init__(self, header: Header, broadcast: BinaryIO, held: dict[int, Path], scratch: Path) -> None:
        self._header, self._broadcast, self._start = header, broadcast, broadcast.tell()
        self._paths, self._scratch, self._room = dict(held), scratch, _KEPT_BYTES
        self._kept: dict[int, bytes] = {}
        if (shortfall := self._start + header.parity_starts[0] - broadcast.seek(0, os.SEEK_END)) > 0:
            raise CheckError(f"The broadcast is truncated by {shortfall:,} bytes. {_SALVAGE}")

    def _read(self, value: int, offset: int, size: int) -> bytes:
        """At most a block. It is short, or empty, where the value has ended."""
        header, row = self._header, value - len(self._header.messages)
        if value in self._paths:
            with open(self._paths[value], "rb") as file:
                file.seek(offset)
                return file.read(size)
        if row < 0 or offset >= header.lengths[row]:
            return b""
        self._broadcast.seek(self._start + header.position(row, offset))
        return self._broadcast.read(min(size, header.lengths[row] - offset))

    def _block(self, value: int, offset: int, size: int) -> bytes:
        if not offset and value in self._kept:
            return self._kept[value][:size]
        data = self._read(value, offset, self._header.block if self._room > 0 and not offset else size)
        if self._room > 0 and not offset:
            self._kept[value], self._room = data, self._room - len(data)
        return data[:size]

    def compute(self, step: Step) -> Path:
        """A block is multiplied by translating its bytes, and added as one long integer."""
        tables, block = products(self._header.field), self._header.block
        with open(path := self._scratch / str(step.value), "xb") as file:
            for offset in range(0, step.size, block):
                size, total = min(block, step.size - offset), 0
                for source, factor in zip(step.sources, step.factors):
                    data = self._block(source, offset, size)
                    total ^= int.from_bytes(data if factor == 1 else data.translate(tables[factor]), "little")
                file.write(total.to_bytes(size, "little"))
        self._paths[step.value] = path
        return path


def _publish(temporary: Path, path: Path) -> bool:
    """Give a finished file its name. False if a file with other bytes has that name, and so stays."""
    with open(temporary, "ab") as file:
        os.fsync(file.fileno())
    try:
        os.link(temporary, path)  # Unlike a rename, this never replaces anything.
    except OSError:
        if os.path.lexists(path):
            return path.is_file() and filecmp.cmp(temporary, path, shallow=False)
        os.rename(temporary, path)  # This disk has no links.
    return True


def _say(line: str, is_error: bool = False) -> None:
    """Names come from the sender, so a terminal must not obey them."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    stream = sys.stderr if is_error else sys.stdout
    print(shown.encode(stream.encoding, "backslashreplace").decode(stream.encoding), file=stream)


def _recover(header: Header, broadcast: BinaryIO, arguments: argparse.Namespace, scratch: Path) -> list[str]:
    """Write the messages beside the scratch folder. Returns why any are missing."""
    wanted, (paths, held) = header.positions_of(arguments.want), _holdings(header, arguments.have)
    start, files, owned = broadcast.tell(), {j: paths[k] for j, k in held.files.items()}, held.owned
    values = _Values(header, broadcast, files, scratch)
    known = held.files.keys() | {j for j, entry in enumerate(header.messages) if not entry.size}
    patience = Patience(lambda line: _say(line, is_error=True), not arguments.no_work_limit)
    elimination = Elimination(header, known, range(len(header.rows)), patience)
    for j in lost_to_outdated(header, held, known | elimination.decodable, patience):
        _say(f"Warning: That costs this receiver '{header.messages[j].name}'.", is_error=True)
    sought = wanted or set(range(len(header.messages))) - owned
    targets = sought & (known | elimination.decodable)
    copies = [Step(j, header.messages[j].size, [j], b"\1") for j in targets & known]
    steps, made = [*elimination.steps_for(targets - known), *copies], {}
    meter = Meter("Decoding", sum(step.work for step in steps), patience)
    for step in steps:
        made[step.value] = values.compute(step)
        meter.advance(step.work)
    unbundler = Unbundler(header, broadcast, start, known, lambda j: files[j].open("rb", 0), patience)
    with tempfile.TemporaryFile(dir=scratch) as room:
        for j, parts in unbundler.recover(sought, room):
            made[j] = scratch / str(j)
            targets.add(j)
            with open(made[j], "xb") as file:
                file.writelines(parts)
    for note in unbundler.notes:
        _say(f"Warning: {note}", is_error=True)
    faults = [f"Cannot decode '{header.messages[j].name}' with the files held." for j in sorted(wanted - targets)]
    faults += unbundler.faults
    for j in sorted(targets):
        entry, name = header.messages[j], local_file_name(header.messages[j].file, j)
        path = scratch.parent / name
        if _sha256(made[j]) != entry.sha256:
            faults.append(f"Could not recover '{entry.name}': the broadcast is damaged or altered. {_SALVAGE}")
        elif not make_room(scratch.parent, name):
            faults.append(f"Not written, because a file or a link to elsewhere stands for a folder of {path}; move it.")
        elif _publish(made[j], path):
            _say(f"Recovered {entry.name}: {path} ({entry.size:,} bytes, SHA-256 checked)")
        else:
            faults.append(f"Not written, because another file exists under that name: {path}; move it away.")
    if not targets and not faults:
        faults.append(f"Nothing to decode: the files held match {len(owned):,} of {len(header.messages):,} messages.")
    return faults


def _decode(arguments: argparse.Namespace) -> list[str]:
    source, output = arguments.broadcast, arguments.output
    with ExitStack() as stack:
        broadcast: BinaryIO = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
        header = read_header(broadcast)
        os.makedirs(output, exist_ok=True)
        scratch = Path(output, Path(tempfile.mkdtemp(prefix=TEMPORARY, dir=output)).name)
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        if not broadcast.seekable():  # Rows are needed in any order, so a stream waits on disk.
            stream, broadcast = broadcast, stack.enter_context(open(scratch / "stream", "w+b"))
            while piece := stream.read(min(header.body_size - broadcast.tell(), 1 << 20)):
                broadcast.write(piece)
            broadcast.seek(0)
        return _recover(header, broadcast, arguments, scratch)


def _with_flag(message: str) -> str:
    return message.replace("`work_limit=False`", "--no-work-limit")


class _Once(argparse.Action):
    """The parser would keep only the last value."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, values):
            parser.error(f"{option_string} is given more than once; keep one.")
        setattr(namespace, self.dest, values)


def main() -> int:
    """The exit status is 1 if a message could not be decoded, and 2 for bad input."""
    parser = argparse.ArgumentParser(description="Recover messages from a ppicod broadcast and this receiver's files.")
    parser.add_argument("broadcast", metavar="BROADCAST", help="from ppicod encode; - for standard input")
    parser.add_argument("--have", metavar="DIR", action=_Once, help="this receiver's files, under any names")
    parser.add_argument("--want", metavar="NAME", action="append", default=[], help="only this message; repeatable")
    parser.add_argument(
        "-o", "--output", metavar="DIR", action=_Once, required=True, help="the folder for the new files"
    )
    parser.add_argument("--no-work-limit", action="store_true", help="solve entangled rows however long that takes")
    arguments = parser.parse_args()
    try:
        faults = _decode(arguments)
    except (InputError, CheckError) as error:
        _say(f"Error: {_with_flag(str(error))}", is_error=True)
        return 1 if isinstance(error, CheckError) else 2
    except OSError as error:
        _say(f"Error: {error}; check the path, its permissions and the free space.", is_error=True)
        return 2
    except MemoryError:
        _say("Error: Out of memory; close other programs, or decode on a machine with more.", is_error=True)
        return 2
    except KeyboardInterrupt:
        return 130
    for fault in faults:
        _say(f"Error: {_with_flag(fault)}", is_error=True)
    return 1 if faults else 0
