"""No command loses a file, or lets an old one pass for its result."""

import os
import signal
from pathlib import Path

import pytest
from support import FIXTURES, pairs

import ppicod
from ppicod._formats.write import plan
from ppicod._solvers.engine.run import Run

FILMS = FIXTURES / "films.csv"
SOLVE = "solve", FILMS, "-o", "plan.json"
STALE = "plan.json was not written: it is from an earlier run"


@pytest.fixture
def good(cli):
    cli(*SOLVE)
    return Path("plan.json").read_bytes()


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("flags", [[], ["--start", "plan.json"], ["--method", "grcov"]])
def test_a_run_without_a_code_leaves_a_good_plan(flags, good, cli):
    result = cli(*SOLVE, "--max-length", 1, *flags)
    assert (result.status, STALE in result.err, Path("plan.json").read_bytes()) == (1, True, good)


def test_the_proof_that_there_is_no_code_is_saved_where_nothing_is_lost(cli):
    for field in (2, 3):
        assert cli(*SOLVE, "--max-length", 1, "--field", field).status == 1
        front = ppicod.read_plan("plan.json")
        assert (front.points, front.complete, front.field) == ((), True, field)


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_during_the_save(presses, good, cli, ctrl_c, monkeypatch):
    def interrupted(front, text=plan.plan_text):
        for _ in range(presses):
            ctrl_c()
        yield from text(front)

    monkeypatch.setattr(plan, "plan_text", interrupted)
    result = cli(*SOLVE, "--seed", 7)
    assert (result.status, os.listdir(), "satisfaction" in result.out) == (130, ["plan.json"], True)
    assert (ppicod.read_plan("plan.json").seed, STALE in result.err) == ((7, False) if presses == 1 else (0, True))


def test_ctrl_c_while_the_start_is_taken_in(good, cli, ctrl_c, monkeypatch):
    def confirm(run, *arguments, real=Run.confirm, calls=[], **keywords):  # noqa: B006
        calls.append(1)
        if len(calls) == 2:
            ctrl_c()
            while not run.abort[0]:
                os.sched_yield()
        return real(run, *arguments, **keywords)

    monkeypatch.setattr(Run, "confirm", confirm)
    result = cli(*SOLVE, "--start", "plan.json")
    assert (result.status, STALE in result.err) == (130, True)
    assert pairs(ppicod.read_plan("plan.json")) == [(2, 13), (3, 9), (4, 8)]


@pytest.mark.parametrize("fault", ["problem", "weights", "ctrl-c"])
def test_advance_writes_both_files_or_neither(fault, cli, file, ctrl_c, monkeypatch):
    def sync(descriptor, real=os.fsync):
        if fault == "ctrl-c" and not synced:
            ctrl_c()
        synced.append(descriptor)
        (part,) = [p for p in Path().glob("*.part") if p.stat().st_ino == os.fstat(descriptor).st_ino] or [None]
        if part and fault == ("weights" if part.read_text().startswith("receiver,weight") else "problem"):
            raise OSError(28, "No space left on device")
        real(descriptor)

    cli(*SOLVE, "--weights", file("north,3", "weights.csv"))
    outputs, synced = [file("old", "next.csv"), file("old", "next-weights.csv")], []
    monkeypatch.setattr(os, "fsync", sync)
    result = cli("advance", FILMS, "plan.json", "--length", 2, "-o", outputs[0], "--next-weights", outputs[1])
    is_kept = [path.read_text() == "old" for path in outputs]
    assert (result.status, is_kept) == ((130, [False, False]) if fault == "ctrl-c" else (2, [True, True]))


@pytest.mark.parametrize("content", ["notes", "def rows(problem): ...", '{"format": "other"}', "\0"])
def test_a_plan_replaces_no_other_kind_of_file(content, cli, file):
    path = file(content, "plan.json")
    result = cli(*SOLVE)
    assert (result.status, "is not a plan" in result.err, path.read_text()) == (2, True, content)


@pytest.mark.parametrize(
    "content",
    ["", '{"format": "ppicod-plan", "vers', '{\n  "a": "' + "x" * 9999 + '",\n  "format":"ppicod-plan"}'],
    ids=len,
)
def test_a_plan_replaces_a_plan_or_an_empty_file(content, cli, file):
    path = file(content, "plan.json")
    assert (cli(*SOLVE).status, len(ppicod.read_plan(path))) == (0, 3)


@pytest.mark.parametrize(
    "command",
    [
        "solve problem.csv --sizes films -o films/a.json",
        "solve problem.csv --sizes films --plot films/b.png",
        "solve problem.csv --sizes films --trace films/c.csv",
        "advance problem.csv plan.json --fit 1MB --messages films -o films/c.csv",
        "advance problem.csv plan.json --fit 1MB --messages films --map map.csv -o map.csv",
        "advance problem.csv plan.json --fit 1MB --messages films -o next.csv --next-weights films/c.csv",
        "encode plan.json --messages films --force -o films/c.csv",
        "info - -o problem.csv",
    ],
)
def test_no_command_replaces_a_file_that_it_read(command, cli, file, monkeypatch):
    problem = file("receiver,a,b,c\nAnn,1,no,no\nBob,no,1,no\nCy,no,no,1\n")
    file("", "films/a.json"), file("B", "films/b.png"), file("C", "films/c.csv"), file("a,a.json", "map.csv")
    ppicod.solve(ppicod.read(problem), weights=[1, 2, 3]).save("plan.json")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    with open(problem) as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        result = cli(*command.split())
    assert (result.status, "is also an input" in result.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


@pytest.mark.parametrize("name", ["cast", "mine"])
def test_decode_replaces_neither_the_broadcast_nor_a_file_that_it_used(name, cli, file):
    point = ppicod.solve(ppicod.Problem([[1, "has"], ["has", 1]], messages=[name, "b"]))[0]
    file(ppicod.encode_bytes(point, {name: b"one", "b": b"two"}), "cast"), file("two", "mine")
    before = Path(name).read_bytes()
    result = cli("decode", "cast", "--have", ".", "-o", ".", "--force")
    assert (result.status, "or an input" in result.err, Path(name).read_bytes()) == (1, True, before)
