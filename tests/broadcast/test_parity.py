"""Bundles of real files, through both decoders."""

import io
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import raptorq
from support import FIXTURES

import ppicod
from ppicod._broadcast import outline
from ppicod._broadcast.portable import raptor
from ppicod._broadcast.portable.header import Parity, read_header

RNG = np.random.default_rng(5)
DATA = {f"X{j + 1}": RNG.bytes(int(size)) for j, size in enumerate(RNG.lognormal(9, 0.8, 30))}
HELD = RNG.random((5, 30)) < np.array([[0.7], [0.7], [0.6], [0.9], [0]])
VALUES = RNG.integers(1, 30, HELD.shape) * np.array([[9], [9], [9], [9], [0.1]])
VALUES[:, 0], HELD[:, 0] = 500, False
SLOT, RICH, EMPTY = 90_000, 3, 4


def filled(folder, names):
    Path(folder).mkdir()
    for name in names:
        Path(folder, name).write_bytes(DATA[name])
    return folder


def held_by(site):
    return [name for name, is_held in zip(DATA, HELD[site], strict=True) if is_held]


@pytest.fixture
def point(cli):
    problem = ppicod.Problem.from_values(VALUES, HELD)
    front = ppicod.solve(problem, "bundles", sizes=filled("library", DATA), fit=SLOT, iterations=40, require=["X1"])
    front.save("plan.json")
    assert cli("encode", "plan.json", "--messages", "library", "-o", "cast").status == 0
    assert len(front[0].bundles) == 1
    return front[0]


@pytest.fixture(params=["ppicod", "stand-alone"])
def decode(request, cli):
    cli("decoder", "-o", "decode.py")
    runs = iter(range(99))

    def run(names, *flags):
        """The status, the names of what was recovered, and the complaints."""
        arguments = ["cast", "--have", have := filled(f"have-{next(runs)}", names), "-o", f"{have}-new", *flags]
        if request.param == "ppicod":
            status, _, errors = cli("decode", *arguments)
        else:
            result = subprocess.run([sys.executable, "-I", "decode.py", *arguments], capture_output=True, text=True)
            status, errors = result.returncode, result.stderr
        files = list(Path(f"{have}-new").glob("*"))
        assert all(path.read_bytes() == DATA[path.name] for path in files)
        return status, {path.name for path in files}, errors

    return run


def parts_of(broadcast):
    header = read_header(file := io.BytesIO(broadcast))
    return header, file.read()


def pieces(point, names):
    return sum(-(-len(DATA[name]) // point.piece) for name in names)


def slack(point, site):
    (bundle,) = point.bundles
    return bundle["pieces"] - pieces(point, set(bundle["messages"]) - set(held_by(site)))


def damage(point, count):
    """The last so many pieces of parity."""
    cast = bytearray(Path("cast").read_bytes())
    for k in range(count):
        cast[-9 - k * (point.piece + 4)] ^= 1
    Path("cast").write_bytes(cast)


def test_each_site_gets_what_the_plan_says_and_the_slot_is_full(point, decode):
    assert 0.97 * SLOT <= Path("cast").stat().st_size <= SLOT
    for site, promised in enumerate(point.decodes):
        assert decode(held_by(site))[:2] == (0, set(promised))
    assert len(point.decodes[EMPTY]) == point.length < len(point.decodes[0])


def test_a_site_that_is_short_is_told_by_how_much(point, decode):
    assert f"short by {-slack(point, EMPTY):,} pieces" in decode([])[2]
    status, _, errors = decode([], "--want", point.bundles[0]["messages"][0])
    assert (status, "short by" in errors) == (1, True)


def test_a_held_file_that_is_gone_comes_back(point, decode):
    gone = min(set(held_by(RICH)) & set(point.bundles[0]["messages"]), key=lambda name: len(DATA[name]))
    assert decode(set(held_by(RICH)) - {gone})[:2] == (0, {*point.decodes[RICH], gone})


def test_damage_costs_only_its_pieces(point, decode):
    whole = Path("cast").read_bytes()
    damage(point, slack(point, RICH) - 2)
    assert decode(held_by(RICH))[:2] == (0, set(point.decodes[RICH]))
    Path("cast").write_bytes(whole[: -(slack(point, RICH) - 2) * (point.piece + 4)])
    assert decode(held_by(RICH))[:2] == (0, set(point.decodes[RICH]))
    Path("cast").write_bytes(whole)
    damage(point, slack(point, RICH) + 3)
    status, names, errors = decode(held_by(RICH))
    assert (status, names) == (1, set(point.decodes[EMPTY]) - set(held_by(RICH)))
    assert all(part in errors for part in ("short by 3 pieces", "damaged"))


def test_the_bare_library_decodes_it_as_the_format_says_whatever_the_stripes(point, monkeypatch):
    monkeypatch.setattr(raptor, "_WIDEST", 24)
    broadcast, stream = ppicod.encode_bytes(point, DATA), io.BytesIO()
    ppicod.encode(point, "library", stream)
    assert broadcast == stream.getvalue() == Path("cast").read_bytes()
    assert ppicod.decode_bytes(broadcast, [DATA[name] for name in held_by(0)]).keys() == set(point.decodes[0])
    (header, body), size = parts_of(broadcast), point.piece
    names = [header.messages[j].name for j in header.bundles[0].messages]
    block = b"".join(DATA[name].ljust(size * pieces(point, [name]), b"\0") for name in names)
    owners, parity = [name for name in names for _ in range(pieces(point, [name]))], body[header.parity_starts[0] :]
    symbols = {k: block[k * size : (k + 1) * size] for k, name in enumerate(owners) if name in held_by(0)}
    symbols |= {len(owners) + k: parity[k * (size + 4) :][:size] for k in range(header.bundles[0].pieces)}
    decoder = raptorq.Decoder.with_defaults(len(block), size)
    assert next(filter(None, (decoder.decode(k.to_bytes(4, "big") + data) for k, data in symbols.items()))) == block


def test_without_the_library_the_plain_files_still_arrive(point, cli, monkeypatch):
    cli("decoder", "-o", "decode.py")
    command = [sys.executable, "-I", "-S", "decode.py", "cast", "--have", filled("have", held_by(0)), "-o", "new"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, "pip install 'raptorq" in result.stderr) == (1, True)
    assert {path.name for path in Path("new").iterdir()} == set(point.decodes[EMPTY]) - set(held_by(0))
    monkeypatch.setitem(sys.modules, "raptorq", None)
    assert "pip install 'raptorq" in cli("encode", "plan.json", "--messages", "library", "-o", "other").err
    assert not Path("other").exists()


@pytest.mark.parametrize(
    "forge",
    [
        lambda header, members, parity: {"piece": 0},
        lambda header, members, parity: {"piece": 1},
        lambda header, members, parity: {"piece": 251},
        lambda header, members, parity: {"piece": 1 << 48},
        lambda header, members, parity: {"piece": 8.5},
        lambda header, members, parity: {"bundles": (Parity(members, 0),)},
        lambda header, members, parity: {"bundles": (Parity(members, 1 << 24),)},
        lambda header, members, parity: {"bundles": (Parity(members, parity),) * 2},
        lambda header, members, parity: {"bundles": (Parity([*members, 999], parity),)},
        lambda header, members, parity: {"bundles": (Parity(members, parity), Parity([], 5))},
        lambda header, members, parity: {"bundles": (Parity(members[::-1], parity),)},
    ],
)
def test_a_forged_header_gives_an_error_and_no_wrong_file(forge, point, decode):
    header, body = parts_of(Path("cast").read_bytes())
    Path("cast").write_bytes(outline.pack(replace(header, **forge(header, *header.bundles[0]))) + body)
    status, _, errors = decode(held_by(RICH))
    assert status in (1, 2)
    assert not any(word in errors for word in ("Traceback", "panic"))


def test_a_file_that_has_grown_is_refused(point, cli):
    name = point.bundles[0]["messages"][0]
    Path("library", name).write_bytes(DATA[name] + bytes(point.piece))
    assert f"'{name}' has grown" in cli("encode", "plan.json", "--messages", "library", "-o", "other").err


def test_the_stored_broadcast():
    stored = (FIXTURES / "broadcast-v3-bundles.ppic").read_bytes()
    assert ppicod.decode_bytes(stored, [b"Heat" * 900, b"Up" * 700]) == {"Alien": b"Alien" * 500, "Jaws": b"Jaws"}
