import hashlib
import json
import shutil
import subprocess
import zlib
from math import inf
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, FIXTURES, INSTANCES, instance

import ppicod
from ppicod._algebra.field import gf
from ppicod._broadcast import outline


def contents(names, seed=0):
    rng = np.random.default_rng(seed)
    sizes = [0, 1, 4096, 9001, 0, 70, 12288, 5000]
    return {name: rng.bytes(sizes[k % 8]) for k, name in enumerate(names)}


def folder(path, files):
    Path(path).mkdir()
    for name, data in files.items():
        Path(path, name).write_bytes(data)
    return path


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(outline, "block_size", lambda *_: 4096)


@pytest.mark.parametrize("field", [2, 256])
def test_every_receiver_gets_its_bytes_at_every_point(cli, field):
    problem = instance("random-20x8")
    data = contents(problem.messages)
    folder("all", {f"{name}.bin": content for name, content in data.items()})
    assert cli("solve", INSTANCES / "random-20x8.csv", "-o", "plan.json").status == 0
    front = ppicod.read_plan("plan.json")
    if field == 256:
        point = ppicod.evaluate(problem, ppicod.bounds(problem, field=256).mds)
        assert point.code.matrix.max() > 1
        front = ppicod.Front((point,), False, "mds", 0, 256, "sum", 1, None, point._roster)
        front.save("plan.json")
    for point in front.points:
        assert (
            cli("encode", "plan.json", "--length", point.length, "--messages", "all", "-o", "b", "--force").status == 0
        )
        for known, can in zip(problem.known, ppicod.decodable(problem, point.code), strict=True):
            folder("have", {f"own-{j}": data[problem.messages[j]] for j in np.flatnonzero(known)})
            assert cli("decode", "b", "--have", "have", "-o", "new").status == 0
            got = {path.stem: path.read_bytes() for path in Path("new").iterdir()}
            assert got.items() <= data.items()
            assert got.keys() >= {problem.messages[j] for j in np.flatnonzero(can)}
            shutil.rmtree("have")
            shutil.rmtree("new")


@pytest.mark.parametrize("field", [2, 4, 16, 256])
def test_the_container_is_as_specified(field, tmp_path):
    """An independent reading of docs/broadcast-format.md."""
    matrix = np.random.default_rng(field).integers(0, field, (12, 8))
    point = ppicod.evaluate(ppicod.Problem([[1] * 8], receivers=["secret"]), matrix, field)
    data = contents([f"X{j}" for j in range(1, 9)])
    blob = ppicod.encode_bytes(point, data)
    assert blob[:10] == b"\x89PPIC\r\n\x1a\x00\x03"
    assert b"secret" not in blob
    end = 14 + int.from_bytes(blob[10:14])
    header, position = json.loads(blob[14:end]), end + 32
    assert hashlib.sha256(blob[:end]).digest() == blob[end:position]
    assert [m["sha256"] for m in header["messages"]] == [hashlib.sha256(d).hexdigest() for d in data.values()]
    for row in header["rows"]:
        expected = np.zeros(max(header["messages"][j]["size"] for j, _ in row), np.uint8)
        for j, coefficient in row:
            message = np.frombuffer(data[header["messages"][j]["name"]], np.uint8)
            for shift in range(0, 8, field.bit_length() - 1):
                expected[: len(message)] ^= gf(field).multiply[coefficient, message >> shift & field - 1] << shift
        for offset in range(0, len(expected), header["block"]):
            block = expected[offset : offset + header["block"]].tobytes()
            assert blob[position : (position := position + len(block) + 4)] == block + zlib.crc32(block).to_bytes(4)
    assert position == len(blob)
    assert ppicod.decode_bytes(blob) == data
    with open(tmp_path / "stream", "wb") as stream:
        sent = ppicod.encode(point, folder(tmp_path / "all", data), stream)
    assert (tmp_path / "stream").read_bytes() == blob
    assert (sent.total, sent.uncoded) == (len(blob), len(data[point.decodes[0][0]]))


def test_version_1_broadcasts_still_decode():
    data = (FIXTURES / "broadcast-v1.ppic").read_bytes()
    assert ppicod.decode_bytes(data, [b"Heat" * 3]) == {"Alien": b"Alien" * 3, "Rocky": b"Rocky" * 3}
    assert ppicod.decode_bytes(data, {"x": b"Up" * 3}, want="Jaws") == {"Jaws": b"Jaws" * 3}


def test_equal_messages_are_still_delivered():
    point = ppicod.evaluate(ppicod.Problem([[1, inf]]), [[1, 1]])
    for content in (b"", b"same"):
        blob = ppicod.encode_bytes(point, {"X1": content, "X2": content})
        assert ppicod.decode_bytes(blob, {"X2": content}) == {"X1": content}


def test_a_pipe_carries_it_and_a_map_names_the_files(cli):
    problem = ppicod.Problem([[1, inf], [inf, 1]], messages=["Face/Off, Part 2", "Up"])
    ppicod.solve(problem).save("plan.json")
    folder("a", {"film.mp4": b"first" * 400_000})
    folder("b", {"film.mp4": b"second"})
    Path("map.csv").write_text('name,path\n"Face/Off, Part 2",a/film.mp4\nUp,b/film.mp4\n')
    sent = subprocess.run(
        [*COMMAND, "encode", "plan.json", "--map", "map.csv", "-o", "-"], capture_output=True, check=True
    )
    assert b"2,000,006 bytes" in sent.stderr
    for have, other in ("ab", "ba"):
        subprocess.run([*COMMAND, "decode", "-", "--have", have, "-o", f"new-{have}"], input=sent.stdout, check=True)
        assert [path.read_bytes() for path in Path(f"new-{have}").iterdir()] == [Path(other, "film.mp4").read_bytes()]


@pytest.mark.parametrize(
    ("field", "files", "message"),
    [
        (3, ["X1", "X2"], "GF(3), whose symbols do not fill a byte"),
        (2, ["X1"], "no file for 'X2'"),
        (2, ["X1", "X2.a", "X2.b"], "any of X2.a, X2.b"),
    ],
)
def test_the_sender_refuses(cli, field, files, message):
    ppicod.solve(ppicod.Problem([[1, inf], [inf, 1]]), field=field).save("plan.json")
    result = cli("encode", "plan.json", "--messages", folder("all", dict.fromkeys(files, b"x")), "-o", "b")
    assert (result.status, Path("b").exists()) == (2, False)
    assert message in result.err


@pytest.mark.parametrize(
    ("lines", "sent"),
    [
        ("oak,new/a\nelm,new/b\n", b"new oak"),
        ("Where the files are\n\npath,name\nnew/a,oak\nnew/b,elm\n", b"new oak"),
        ("new/a,oak\nnew/b,elm\n", b"new oak"),
        ("Oak,new/a\nelm,new/b\n", None),
    ],
)
def test_a_map_never_lets_an_older_file_go_out(lines, sent, cli):
    ppicod.solve(ppicod.Problem([[1, inf], [inf, 1]], messages=["oak", "elm"])).save("plan.json")
    folder("new", {"a": b"new oak", "b": b"new elm"})
    for name, content in {"oak": "old oak", "elm": "old elm", "map.csv": lines}.items():
        Path(name).write_text(content)
    outcome = cli("encode", "plan.json", "--messages", ".", "--map", "map.csv", "-o", "out.ppic")
    if sent is None:
        assert "one is called 'oak'" in outcome.err
        assert not Path("out.ppic").exists()
    else:
        assert ppicod.decode_bytes(Path("out.ppic").read_bytes(), [b"new elm"]) == {"oak": sent}
