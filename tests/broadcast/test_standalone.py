"""The stand-alone decoder, in a Python that can import nothing but its standard library."""

import ast
import io
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
import vermin
from support import COMMAND, FIXTURES

import ppicod
from ppicod._broadcast import outline
from ppicod._broadcast.portable.header import read_header
from ppicod._broadcast.standalone import decoder_source

DATA = {"a": b"first" * 2000, "b": b"second" * 3000, "c": b"third", "d": b""}
POINT = ppicod.evaluate(ppicod.Problem([[1, inf, 2, 3]], messages=DATA), [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.fixture
def decode(cli):
    assert cli("decoder", "-o", "decode.py").status == 0

    def run(broadcast, have, *flags, source="cast"):
        Path("cast").write_bytes(broadcast)
        Path("have").mkdir(exist_ok=True)
        for k, content in enumerate(have):
            Path("have", f"mine-{k}").write_bytes(content)
        command = [sys.executable, "-I", "-S", "decode.py", source, "--have", "have", "-o", "new", *flags]
        result = subprocess.run(command, input=broadcast, capture_output=True)
        assert b"Traceback" not in result.stderr
        return (
            result.returncode,
            {path.name: path.read_bytes() for path in Path("new").glob("*")},
            result.stderr.decode(),
        )

    return run


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*v[12].ppic")), ids=lambda path: path.name)
def test_every_fixture(path, decode):
    expected = ppicod.decode_bytes(path.read_bytes(), [b"Heat" * 3])
    status, files, _ = decode(path.read_bytes(), [b"Heat" * 3])
    assert (status, {Path(name).stem: content for name, content in files.items()}) == (0, expected)


@pytest.mark.parametrize("field", [2, 4, 16, 256])
def test_dense_codes_over_every_field(field, decode, monkeypatch):
    monkeypatch.setattr(outline, "block_size", lambda *_: 4096)
    rng = np.random.default_rng(field)
    data = {f"X{j + 1}": rng.bytes(int(rng.integers(1, 13_000))) for j in range(9)}
    point = ppicod.evaluate(ppicod.Problem([[inf] * 2 + [1] * 7]), rng.integers(0, field, (14, 9)), field)
    status, files, _ = decode(ppicod.encode_bytes(point, data), [data.pop("X1"), data.pop("X2")], source="-")
    assert (status, files) == (0, data)


def test_want(decode):
    broadcast = ppicod.encode_bytes(POINT, DATA)
    assert decode(broadcast, [], "--want", "c", "--want", "a")[:2] == (1, {"c": b"third"})
    assert "does not carry 'z'" in decode(broadcast, [], "--want", "z")[2]
    assert decode(broadcast, [DATA["b"]], "--want", "b")[:2] == (0, {"b": DATA["b"], "c": b"third"})


def test_damage_never_yields_wrong_bytes(decode):
    broadcast = ppicod.encode_bytes(POINT, DATA)
    status, files, error = decode(broadcast[:-2000], [DATA["b"]])
    assert (status, files, "truncated" in error, "ppicod decode" in error) == (1, {}, True, True)
    status, files, error = decode(broadcast[:2000] + b"?" + broadcast[2001:], [DATA["b"]])
    assert (status, files, "ppicod decode" in error) == (1, {"c": b"third", "d": b""}, True)


def test_nothing_is_overwritten(decode):
    Path("new").mkdir()
    Path("new/a").write_bytes(b"mine")
    Path("outside").write_bytes(b"theirs")
    Path("new/c").symlink_to("../outside")
    Path("new/d").write_bytes(b"")
    status, files, error = decode(ppicod.encode_bytes(POINT, DATA), [DATA["b"]])
    assert (status, files, error.count("another file exists")) == (1, {"a": b"mine", "c": b"theirs", "d": b""}, 2)


@pytest.mark.parametrize(
    ("change", "status"),
    [({"file": "../escape"}, 2), ({"file": "/tmp/x"}, 2), ({"size": 10**14}, 1), ({"size": -1}, 2)],
)
def test_hostile_headers(change, status, decode):
    header = read_header(stream := io.BytesIO(ppicod.encode_bytes(POINT, DATA)))
    messages = [replace(header.messages[0], **change), *header.messages[1:]]
    assert decode(outline.pack(replace(header, messages=messages)) + stream.read(), [DATA["b"]])[:2] == (status, {})
    assert not Path("escape").exists()


@pytest.fixture(params=["ppicod", "stand-alone"])
def either(request, cli):
    """Runs one of the two decoders on `cast`, in a process of its own."""
    assert cli("decoder", "-o", "decode.py").status == 0
    command = [*COMMAND, "decode"] if request.param == "ppicod" else [sys.executable, "-S", "decode.py"]

    def run(*flags, **variables):
        result = subprocess.run([*command, "cast", *flags], capture_output=True, env=os.environ | variables)
        assert b"Traceback" not in result.stderr
        return result.returncode, result.stderr.decode()

    return run


def test_what_a_killed_decoder_left_is_not_held(either):
    Path("cast").write_bytes(ppicod.encode_bytes(POINT, DATA))
    Path("home/.ppicod-killed").mkdir(parents=True)
    for name, content in (("b", DATA["b"]), (".ppicod-killed/0", DATA["a"]), (".ppicod-12.part", DATA["c"])):
        Path("home", name).write_bytes(content)
    assert either("--have", "home", "-o", "home") == (0, "")
    assert {name: Path("home", name).read_bytes() for name in DATA} == DATA


def test_a_file_stands_for_the_equal_message_of_its_stem(either):
    Path("cast").write_bytes(ppicod.encode_bytes(POINT, DATA | {"c": DATA["b"]}))
    Path("home").mkdir()
    Path("home/b.txt").write_bytes(DATA["b"])
    Path("home/a").write_bytes(b"an older version")
    status, error = either("--have", "home", "-o", "new")
    assert (status, sorted(os.listdir("new")), "outdated" in error) == (0, ["a", "c", "d"], True)


def test_held_files_are_found_through_links(either):
    Path("cast").write_bytes(ppicod.encode_bytes(ppicod.evaluate(SWAP, [[1, 1]]), {"X1": b"one", "X2": b"two"}))
    for folder in ("home", "disk"):
        Path(folder).mkdir()
    for link, target in (("home/up", ".."), ("home/self", "."), ("home/gone", "nowhere"), ("disk/back", "../home")):
        Path(link).symlink_to(target)
    Path("disk/film").write_bytes(b"two")
    assert either("--have", "home", "-o", "new")[0] == 1
    Path("home/usb").symlink_to("../disk")
    assert (either("--have", "home", "-o", "new"), os.listdir("new")) == ((0, ""), ["X1"])


TILES = {"maps/tile.dat": b"north", "old/maps/tile": b"south", "Maps": b"index"}


@pytest.fixture
def tiles(cli, file):
    problem = ppicod.Problem([[1, 1, 1]], messages=TILES)
    for name, content in TILES.items():
        Path("all", name).parent.mkdir(parents=True, exist_ok=True)
        Path("all", name + ".bin" * name.startswith("old")).write_bytes(content)
    assert ppicod.solve(problem, sizes="all").sizes == (5, 5, 5)
    ppicod.encode(ppicod.evaluate(problem, [[1, 0, 0], [0, 1, 0], [0, 0, 1]]), "all", "cast")


def saved_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_message_keeps_its_subfolders(is_stored, tiles, either):
    if is_stored:
        Path("cast").write_bytes((FIXTURES / "broadcast-v3.ppic").read_bytes())
    assert either("-o", "new") == (0, "")
    assert saved_in("new") == {"maps/tile.dat": b"north", "old/maps/tile.bin": b"south", "2-Maps": b"index"}
    Path("new/maps/tile.dat").write_bytes(b"stale")
    assert "outdated" in either("--have", "new", "-o", "newer")[1]
    assert saved_in("newer") == {"maps/tile.dat": b"north"}


@pytest.mark.parametrize("target", ["../outside", "../absent", None])
def test_no_link_leads_out_of_the_output_folder(target, tiles, either):
    Path("new").mkdir(), Path("outside").mkdir()
    Path("new/old").symlink_to(target) if target else Path("new/old").write_text("mine")
    status, error = either("-o", "new")
    assert (status, "Not written" in error, Path("new/maps/tile.dat").read_bytes()) == (1, True, b"north")
    assert (os.listdir("outside"), Path("absent").exists()) == ([], False)


@pytest.mark.parametrize("name", ["../secret", "{cwd}/secret", "maps/../../secret"])
def test_no_name_reaches_a_file_outside_the_senders_folder(name, tiles, file):
    file("secret", "secret")
    point = ppicod.solve(ppicod.Problem([[1]], messages=[name.format(cwd=Path.cwd())]))[0]
    with pytest.raises(ppicod.InputError, match="no file for"):
        ppicod.encode(point, "all", "leak")


def test_two_folders_of_held_files_are_refused(either):
    status, error = either("--have", "one", "--have", "other", "-o", "new")
    assert (status, "--have is given more than once" in error) == (2, True)


def test_the_message_that_an_outdated_file_costs_is_named(either):
    point = ppicod.evaluate(ppicod.Problem([[1, 1, 1]], messages="abc"), [[1, 1, 0], [0, 0, 1]])
    Path("cast").write_bytes(ppicod.encode_bytes(point, {"a": b"one", "b": b"two", "c": b"six"}))
    Path("home").mkdir()
    Path("home/c").write_bytes(b"old")
    assert "costs" not in either("--have", "home", "-o", "new")[1]
    Path("home/b.txt").write_bytes(b"old")
    assert "That costs this receiver 'a'." in either("--have", "home", "-o", "new")[1]


SWAP = ppicod.Problem([[1, inf], [inf, 1]])
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems spell every name")
def test_names_that_the_locale_cannot_spell(either):
    ppicod.solve(ppicod.Problem([[1, inf], [inf, 1]], messages=["café", "thé"])).save("plan.json")
    for name in ("all/café.txt", "all/thé.txt", "home/thé.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(Path(name).name.encode())
    encode = [*COMMAND, "encode", "plan.json", "--messages", "all", "-o", "cast"]
    subprocess.run(encode, env=os.environ | ASCII_LOCALE, check=True)
    assert either("--have", "home", "--want", "café", "-o", "new", **ASCII_LOCALE) == (0, "")
    assert Path("new/café.txt").read_bytes() == "café.txt".encode()


def test_too_little_memory(cli):
    Path("cast").write_bytes(ppicod.encode_bytes(POINT, DATA))
    Path("decode.py").write_text(decoder_source(), "utf-8")
    script = "import decode, sys; decode.Elimination = lambda *_: bytearray(1 << 62); sys.exit(decode.main())"
    result = subprocess.run([sys.executable, "-Bc", script, "cast", "-o", "new"], capture_output=True, text=True)
    assert (result.returncode, result.stderr[:20], os.listdir("new")) == (2, "Error: Out of memory", [])


def test_it_uses_nothing_newer_than_python_3_8():
    ast.parse(source := decoder_source(), feature_version=(3, 8))
    assert max(filter(None, vermin.detect(source))) <= (3, 8)
    assert "from __future__ import annotations" in source


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*v[12].ppic")), ids=lambda path: path.name)
def test_on_python_3_8_itself(path, cli, monkeypatch):
    monkeypatch.setenv("PYENV_VERSION", "3.8")
    if not shutil.which("python3.8") or subprocess.run(["python3.8", "-V"]).returncode:
        pytest.skip("needs Python 3.8")
    cli("decoder", "-o", "decode.py")
    Path("Heat").write_bytes(b"Heat" * 3)
    subprocess.run(["python3.8", "decode.py", path, "--have", ".", "-o", "new"], check=True)
    expected = ppicod.decode_bytes(path.read_bytes(), [b"Heat" * 3])
    assert {file.stem: file.read_bytes() for file in Path("new").iterdir()} == expected
