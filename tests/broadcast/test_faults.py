import io
import subprocess
import sys
import time
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND

import ppicod
from ppicod._broadcast import blobs, outline
from ppicod._broadcast.outline import pack
from ppicod._broadcast.portable.header import read_header
from ppicod._broadcast.portable.paths import windows_file_name

DATA = {
    name: np.random.default_rng(size).bytes(size)
    for name, size in (("a", 9000), ("b", 20_000), ("c", 10_000), ("d", 100))
}
PROBLEM = ppicod.Problem([[1, inf, 2, 3]], messages=DATA)
POINT = ppicod.evaluate(PROBLEM, [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.fixture(autouse=True)
def blob(cli, monkeypatch):
    """A sender with everything, a receiver with b, and their broadcast."""
    monkeypatch.setattr(outline, "block_size", lambda *_: 4096)
    for name, data in [*((f"all/{name}", data) for name, data in DATA.items()), ("have/b", DATA["b"])]:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(data)
    ppicod.encode(POINT, "all", "cast")
    return Path("cast").read_bytes()


def saved():
    """The names in the output folder, having checked that every file there is whole and right."""
    files = {path.name: path.read_bytes() for path in Path("new").glob("*")}
    assert files.items() <= DATA.items()
    return "".join(sorted(files))


def position(blob, row, offset):
    header = read_header(stream := io.BytesIO(blob))
    return stream.tell() + header.position(row, offset)


def flipped(blob, *places):
    data = bytearray(blob)
    for place in places:
        data[place] ^= 1
    return bytes(data)


def decode(cli, data, *flags):
    Path("cast").write_bytes(data)
    return cli("decode", "cast", "--have", "have", "-o", "new", *flags)


@pytest.mark.parametrize(
    ("row", "offset", "status", "left"), [(0, 5000, 1, "cd"), (0, 9500, 0, "acd"), (1, 0, 1, "ad"), (2, 99, 1, "ac")]
)
def test_damage_costs_only_the_messages_that_it_touches(cli, blob, row, offset, status, left):
    result = decode(cli, flipped(blob, position(blob, row, offset)))
    assert (result.status, saved()) == (status, left)
    assert not status or f"damaged or altered in transmission {row + 1}" in result.err


@pytest.mark.parametrize(("row", "offset", "left"), [(0, 8999, ""), (0, 9000, "a"), (1, 5000, "a"), (2, 50, "ac")])
def test_truncation(cli, blob, row, offset, left):
    result = decode(cli, blob[: position(blob, row, offset)])
    assert (result.status, saved()) == (1, left)
    assert "truncated" in result.err


def test_spare_rows_stand_in_for_damaged_blocks():
    blob = ppicod.encode_bytes(ppicod.evaluate(PROBLEM, [[1, 0, 0, 0], [1, 1, 0, 0]]), DATA)
    damaged = flipped(blob, position(blob, 0, 10), position(blob, 1, 5000))
    assert ppicod.decode_bytes(damaged, [DATA["b"]]) == {"a": DATA["a"]}


def test_no_change_to_any_byte_yields_wrong_data(blob):
    for place in [*range(0, 700, 7), *range(700, len(blob), 997)]:
        for data in (flipped(blob, place), blob[:place]):
            try:
                found = ppicod.decode_bytes(data, [DATA["b"]])
            except (ppicod.CheckError, ppicod.InputError) as error:
                assert any(word in str(error) for word in ("damaged", "truncated"))
                found = getattr(error, "recovered", {})
            assert found.items() <= DATA.items()


def test_an_outdated_held_file_is_named(cli, blob):
    Path("have/b").write_bytes(flipped(DATA["b"], 3))
    result = decode(cli, blob, "--want", "a")
    assert (result.status, saved()) == (1, "")
    assert f"outdated or altered: {Path('have/b')}" in result.err
    result = decode(cli, blob)
    assert (result.status, saved(), "outdated" in result.err) == (0, "cd", True)


def test_want_and_nothing_to_decode(cli, blob):
    assert (decode(cli, blob, "--want", "c").status, saved()) == (0, "c")
    assert "does not carry 'z'" in decode(cli, blob, "--want", "z").err
    result = cli("decode", "cast", "--have", "all", "-o", "other")
    assert (result.status, "has every message" in result.err) == (1, True)


def test_existing_files_need_force(cli, blob):
    Path("new").mkdir()
    Path("new/a").write_bytes(b"mine")
    result = decode(cli, blob)
    assert (result.status, "--force" in result.err, Path("new/a").read_bytes()) == (1, True, b"mine")
    assert (decode(cli, blob, "--force").status, saved()) == (0, "acd")
    assert decode(cli, blob).status == 0  # The same bytes are there already.
    for target, force, message in (("cast", False, "force=True"), ("all/a", True, "also an input")):
        with pytest.raises(ppicod.InputError, match=message):
            ppicod.encode(POINT, "all", target, force=force)


@pytest.mark.parametrize("edit", [b"x" * 9000, b"short", b"longer" * 9000], ids=len)
@pytest.mark.parametrize("to_file", [True, False])
def test_a_source_that_changes(edit, to_file, monkeypatch):
    original = blobs.Blob.read

    def read(self, offset, into):
        original(self, offset, into)
        if self.label.endswith("a") and offset == 0:
            time.sleep(0.02)  # File times are coarse.
            Path("all/a").write_bytes(edit)

    monkeypatch.setattr(blobs.Blob, "read", read)
    with pytest.raises(ppicod.CheckError, match="a changed while"):
        ppicod.encode(POINT, "all", "second" if to_file else io.BytesIO())
    assert sorted(path.name for path in Path().iterdir()) == ["all", "cast", "have"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_disk_that_fills():
    import resource

    ppicod.solve(PROBLEM).save("plan.json")
    for command in (
        ["decode", "cast", "--have", "have", "-o", "new"],
        ["encode", "plan.json", "--messages", "all", "-o", "new/x"],
    ):
        result = subprocess.run(
            [*COMMAND, *command], capture_output=True, text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
        )  # fmt: skip
        assert (result.returncode, saved()) == (2, "")
        assert "Cannot write" in result.stderr
        assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    "command",
    [["decode", "cast", "--have", "have", "-o", "new"], ["encode", "plan.json", "--messages", "all", "-o", "new/x"]],
)
def test_a_kill_leaves_nothing_under_a_final_name(command):
    ppicod.solve(PROBLEM).save("plan.json")
    Path("new").mkdir()
    script = (
        "import os; from ppicod._broadcast import blobs, outline; from ppicod._cli.main import main\n"
        "read = blobs.Blob.read; outline.block_size = lambda *_: 4096\n"
        "blobs.Blob.read = lambda self, at, into: os._exit(9) if at == 8192 else read(self, at, into)\n"
        "main()"
    )
    assert subprocess.run([sys.executable, "-c", script, *command]).returncode == 9
    names = [path.name for path in Path("new").iterdir()]
    assert names
    assert all(name.startswith(".ppicod-") for name in names)


def with_first_entry(blob, **changes):
    header = read_header(stream := io.BytesIO(blob))
    return (
        pack(replace(header, messages=[replace(header.messages[0], **changes), *header.messages[1:]])) + stream.read()
    )


@pytest.mark.parametrize(
    "name",
    [
        "../escape",
        "{cwd}/escape",
        "..",
        ".",
        "",
        "a/../../escape",
        "a//b",
        "a/",
        "a/.ppicod-1/b",
        "a/" * 40 + "b",
        "a\\b",
        ".ppicod-1.part",
        "x\0",
        "\x1b[2J",
        "C",
        "y" * 300,
    ],
)
def test_names_cannot_leave_the_output_folder(cli, blob, name):
    result = decode(cli, with_first_entry(blob, file=name.format(cwd=Path.cwd())))
    assert (result.status, "refused" in result.err) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["all", "cast", "have"]


def test_names_that_only_windows_forbids(cli, blob):
    names = ["C:x", "NUL.txt", "why?", "end.", "null.txt"]
    assert [windows_file_name(name, 0) for name in names] == ["1-C_x", "1-_NUL.txt", "1-why_", "1-end_", "null.txt"]
    devices = ["CONIN$", "conout$.txt", "COM¹", "lpt³.x", "COM0"]
    assert [windows_file_name(name, 0) for name in devices] == [f"1-_{name}" for name in devices]
    assert decode(cli, with_first_entry(blob, file="Alien: Covenant")).status == 0
    assert sys.platform == "win32" or Path("new/Alien: Covenant").read_bytes() == DATA["a"]


def test_a_link_in_the_output_folder_is_not_followed(cli, blob):
    Path("new").mkdir()
    Path("new/a").symlink_to("../outside")
    assert decode(cli, blob).status == 1
    assert (decode(cli, blob, "--force").status, saved(), Path("outside").exists()) == (0, "acd", False)


def test_sizes_and_counts_are_checked_first(cli, blob):
    header = read_header(io.BytesIO(blob))
    for data, status, word in (
        (with_first_entry(blob, size=10**14), 1, "truncated"),
        (with_first_entry(blob, size=-1), 2, "impossible size"),
        (pack(replace(header, block=2**40)), 2, "block size"),
        (pack(replace(header, rows=[[]] * 9000, version=1)), 2, "more than 8,192"),
        (blob[:10] + b"\xff" * 4 + blob[14:], 1, "damaged"),
        (blob[:9] + b"\x04" + blob[10:], 2, "version 4"),
    ):
        result = decode(cli, data)
        assert (result.status, word in result.err, saved()) == (status, True, "")
