"""The stand-alone decoder, in a Python that can import nothing but its standard library."""

import io
import subprocess
import sys
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES

import ppicod
from ppicod._broadcast import outline
from ppicod._broadcast.portable.header import read_header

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


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.ppic")), ids=lambda path: path.name)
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
