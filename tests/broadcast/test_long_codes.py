"""The elimination against the evaluator, stripes in batches, and codes beyond version 1."""

import io
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES

import ppicod
from ppicod._algebra.field import gf
from ppicod._broadcast import outline, stripes
from ppicod._broadcast.portable import elimination, header, work
from ppicod._model.codes.code import code_from_entries
from ppicod._solvers.search.constructors import dense_codes


@pytest.mark.parametrize("field", [2, 4, 16, 256])
def test_the_tables_are_those_of_the_field(field):
    assert [list(table[:field]) for table in elimination.products(field)] == gf(field).multiply.tolist()


def random_case(seed):
    rng, field = np.random.default_rng(seed), [2, 4, 16, 256][seed % 4]
    length, width = rng.integers(4, 24), 20
    matrix = rng.integers(1, field, (length, width)) * (rng.random((length, width)) < rng.choice([0.12, 0.2, 0.6]))
    held = rng.random(width) < rng.uniform(0, 0.6)
    held[0], matrix[0, 0] = False, 1
    problem = ppicod.Problem([np.where(held, np.inf, 1)])
    data = {name: rng.bytes(int(rng.integers(8, 10_000))) for name in problem.messages}
    have = [data[name] for name, has in zip(problem.messages, held, strict=True) if has]
    can = ppicod.decodable(problem, matrix, field)[0]
    expected = {name: data[name] for name, decodes in zip(problem.messages, can, strict=True) if decodes}
    return ppicod.evaluate(problem, matrix, field, unserved=2), data, have, expected


def recovered(*arguments, **options):
    try:
        return ppicod.decode_bytes(*arguments, **options)
    except ppicod.CheckError as error:
        return error.recovered


@pytest.mark.parametrize("seed", range(80))
def test_a_receiver_gets_just_what_the_evaluator_says_in_any_memory(seed, monkeypatch):
    monkeypatch.setattr(outline, "block_size", lambda *_: 4096)
    point, data, have, expected = random_case(seed)
    broadcast = ppicod.encode_bytes(point, data)
    assert recovered(broadcast, have) == expected
    monkeypatch.setattr(stripes, "MEMORY", 4096 * (4 + seed % 5))
    assert ppicod.encode_bytes(point, data) == broadcast
    assert recovered(broadcast, have) == expected
    monkeypatch.setattr(stripes, "_SHARED_WIDTH", 0)
    for name in list(expected)[-1:]:
        assert recovered(broadcast, have, want=name) == {name: data[name]}
    for harmed in (broadcast[:-3000], broadcast[:-9000] + bytes(10) + broadcast[-8990:]):
        assert recovered(harmed, have).items() <= expected.items()


def long_code(count, steps):
    """Row k is the sum of the messages these steps from k, around a circle."""
    rows = np.arange(count).repeat(len(steps))
    code = code_from_entries(rows, (rows + np.tile(steps, count)) % count, np.ones(len(rows)), (count, count), 2)
    return ppicod.evaluate(ppicod.Problem([[1] * count]), ppicod.Code([[1] + [0] * (count - 1)])), code


@pytest.mark.parametrize(("steps", "held"), [([0, 1], 1), ([0, 1, 2], 0)])
def test_a_long_circle_is_sent(steps, held):
    point, code = long_code(10_000, steps)
    data = {f"X{j + 1}": j.to_bytes(3) for j in range(10_000)}
    broadcast = ppicod.encode_bytes(replace(point, code=code), data)
    assert ppicod.decode_bytes(broadcast, [data["X1"]] * held) == dict(list(data.items())[held:])


def test_a_short_code_is_written_in_the_latest_version_too():
    data = ppicod.encode_bytes(ppicod.evaluate(ppicod.Problem([[1]]), [[1]]), {"X1": b"a"})
    assert header.read_header(io.BytesIO(data)).version == header.VERSION


def test_version_2_broadcasts_still_decode():
    data = (FIXTURES / "broadcast-v2.ppic").read_bytes()
    assert header.read_header(io.BytesIO(data)).version == 2
    assert ppicod.decode_bytes(data, [b"Heat" * 3]) == {name: name.encode() * 3 for name in ("Alien", "Jaws", "Up")}


def test_headers_that_would_take_too_much_are_refused(monkeypatch):
    rng, count = np.random.default_rng(0), 30_000
    rows = [[[int(j), 1] for j in {k, *rng.integers(count, size=5).tolist()}] for k in range(count)]
    entries = [header.Entry(str(j), str(j), 1, "0" * 64) for j in range(count)]
    tangle = outline.pack(header.Header(2, 4096, entries, rows, version=2))
    with pytest.raises(ppicod.InputError, match="entangled"):
        ppicod.decode_bytes(tangle)
    monkeypatch.setattr(header, "_MOST_MARKS", 1000)
    with pytest.raises(ppicod.InputError, match="too many values"):
        ppicod.decode_bytes(tangle)


def test_too_much_work_is_refused_before_any_is_done(cli):
    rng, count = np.random.default_rng(0), 8000
    rows = [[[int(j), 1] for j in {k, *rng.integers(count, size=9).tolist()}] for k in range(count)]
    entries = [header.Entry(str(j), str(j), 1, "0" * 64) for j in range(count)]
    tangle = header.Header(2, 4096, entries, rows, version=1)
    Path("cast").write_bytes(outline.pack(tangle) + bytes(tangle.body_size))
    cli("decoder", "-o", "decode.py")
    alone = subprocess.run([sys.executable, "decode.py", "cast", "-o", "new"], capture_output=True, text=True)
    ours = cli("decode", "cast", "-o", "new")
    assert (alone.returncode, alone.stderr) == (ours.status, ours.err)
    assert (ours.status, ours.err.count("\n"), "give --no-work-limit" in ours.err) == (2, 1, True)


def test_long_work_is_reported_and_the_limit_can_be_lifted(monkeypatch, caplog):
    point, code = long_code(101, [0, 1, 7, 30, 55])
    data = {f"X{j + 1}": j.to_bytes(3) for j in range(101)}
    broadcast = ppicod.encode_bytes(replace(point, code=code), data)
    caplog.clear()
    assert (ppicod.decode_bytes(broadcast), caplog.messages) == (data, [])
    monkeypatch.setattr(work, "_LONG_WORK", 1000)
    monkeypatch.setattr(elimination, "MOST_WORK", 1000)
    with pytest.raises(ppicod.InputError, match="work_limit=False"):
        ppicod.decode_bytes(broadcast)
    assert ppicod.decode_bytes(broadcast, work_limit=False) == data
    for title in ("Solving entangled rows", "Decoding"):
        assert {f"{title}: {share}%" for share in (0, 50, 100)} <= set(caplog.messages)


def test_the_densest_code_that_is_planned_is_within_the_limit():
    side = math.isqrt(dense_codes._DENSE_CELLS)
    assert 4 * side**2 // 2 * (side + work.OVERHEAD) < work.MOST_WORK
