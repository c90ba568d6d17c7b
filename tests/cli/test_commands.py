import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, FIXTURES, INSTANCES

import ppicod

SMALL, PLAN, FILMS = INSTANCES / "example-2x5.csv", FIXTURES / "plan-v1.json", FIXTURES / "films.csv"


def test_solve_prints_a_readable_front(cli):
    result = cli("solve", SMALL)
    lines = [line.split() for line in result.out.splitlines()]
    assert ["1", "3", "1.50", "50%", "yes", "3*"] in lines
    assert "whole front" in result.out


def test_weak_bounds_give_way_to_the_late_gain(cli):
    out = cli("solve", INSTANCES / "random-100x30.csv", "--iterations", 2000, "-o", "plan.json").out
    assert "gap" not in out
    assert "too weak to show" in out
    assert re.search(r"improved by \d+\.\d% in the second half of the run, so more time is likely", out)
    assert "lower_bound" in cli("show", "plan.json", "--format", "csv").out
    assert "second half" not in cli("show", "plan.json").out


def test_close_bounds_are_shown(cli, file):
    ranks = np.random.default_rng(0).random((150, 60)).argsort(axis=1) + 1
    ppicod.Problem(ranks).save(path := file(""))
    assert "gap" in cli("solve", path, "--iterations", 10).out


def test_json_is_the_plan_and_nothing_else(cli):
    result = cli("solve", SMALL, "--json", "-o", "plan.json")
    assert result.out == Path("plan.json").read_text()
    assert json.loads(result.out)["points"][0] == {
        "length": 1,
        "satisfaction": 3,
        "lower_bound": 3,
        "optimal": True,
        "code": [{"X3": 1}],
        "decodes": [["X3"], ["X3"]],
    }


def test_show_with_and_without_holdings(cli):
    out = cli("show", PLAN, "--length", 3).out
    assert "T1 = Alien ⊕ Heat" in out
    assert "north: Alien = T1 ⊕ Heat" in out
    plan = json.loads(PLAN.read_text()) | {"from the future": 1}
    del plan["holdings"]
    Path("plan.json").write_text(json.dumps(plan))
    assert "--problem" in cli("show", "plan.json", "--length", 3).out
    assert cli("show", "plan.json", "--length", 3, "--problem", FILMS).out == out


def test_a_higher_demand_goes_all_the_way(cli):
    problem = INSTANCES / "complete-4-2.csv"
    assert cli("solve", problem, "--demand", 2, "--field", 3, "-o", "plan.json").status == 0
    assert cli("verify", problem, "plan.json").status == 0
    lines = cli("show", "plan.json", "--receiver", "R1").out.splitlines()
    assert (lines[-1].count("X3 = "), lines[-1].count("X4 = ")) == (1, 1)


def test_verify(cli):
    Path("false.json").write_text(PLAN.read_text().replace('"satisfaction": 9', '"satisfaction": 10'))
    assert [cli("verify", FILMS, plan).status for plan in (PLAN, "false.json")] == [0, 1]
    for code, status in (
        ("0,0,1,0,0\n", 0),
        ("X3\n1\n", 0),
        ("[0 0 1 0 0]", 0),
        ("1,0,0,0,0\n", 1),
        ("0,0,2,0,0\n", 2),
    ):
        Path("code.csv").write_text(code)
        result = cli("verify", SMALL, "--code", "code.csv")
        assert (result.status, "satisfaction 3" in result.out) == (status, status == 0)


@pytest.mark.parametrize("content", ["1\n2\n", "1,2\n", "receiver,eta\nR2,2\nR1,1\n"])
def test_eta_from_a_file(cli, content):
    Path("eta.csv").write_text(content)
    result = cli("solve", SMALL, "--method", "prgrcov", "--alpha", 1, "--eta", "eta.csv", "--no-polish", "--json")
    assert [point["code"] for point in json.loads(result.out)["points"]] == [[{"X3": 1}]]


def test_generate_and_info(cli):
    Path("p.csv").write_text(
        cli("generate", "grouped", "--receivers", 9, "--messages", 7, "--known", 2, "--seed", 1).out
    )
    result = cli("info", "p.csv", "-o", "clean.csv", "--plot", "graph.pdf")
    assert ppicod.read("clean.csv") == ppicod.generate("grouped", receivers=9, messages=7, known=2, seed=1)
    for fact in ("separated by commas", "9 receivers", "s* = 9", "min(n, m) = 7", "|H| = 5", "GF(2) is too small"):
        assert fact in result.out


def test_no_code_within_the_length(cli):
    result = cli("solve", FILMS, "--max-length", 1)
    assert (result.status, "(proved)" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve"], "--example"),
        (["solve", "absent.csv"], "absent.csv"),
        (["solve", "."], "folder"),
        (["solve", SMALL, "--field", 6], "5 or 7"),
        (["solve", SMALL, "--method", "prgrcov", "--alpha", 2], "--alpha"),
        (["solve", SMALL, "--method", "prgrcov", "--eta", 0], "'R1'"),
        (["solve", SMALL, "--method", "prgrcov", "--eta", "tight"], "--eta"),
        (["solve", SMALL, "--alpha", 1], "--method prgrcov"),
        (["solve", SMALL, "--method", "magic"], "choose one of"),
        (["solve", SMALL, "--demand", 4], "'R1' wants only 3"),
        (["solve", SMALL, "--time-limit", "nan"], "--time-limit"),
        (["solve", SMALL, "--jobs", 0], "--jobs"),
        (["solve", SMALL, "--seed", -1], "--seed"),
        (["solve", SMALL, "--sheet", 1], "--sheet"),
        (["solve", SMALL, "--plot", "front.gif"], ".png"),
        (["solve", SMALL, "-o", "nowhere/plan.json"], "does not exist"),
        (["solve", "mine.csv", "-o", "mine.csv"], "also an input"),
        (["show", PLAN, "--length", 7], "2, 3, 4"),
        (["show", PLAN, "--receiver", "north"], "--length"),
        (["show", SMALL], "not JSON"),
        (["verify", SMALL], "--code"),
        (["decode", SMALL, "-o", "new"], "not a ppicod broadcast"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    Path("mine.csv").write_text("1,inf\n")
    result = cli(*arguments)
    said = [line for line in result.err.splitlines() if not line.startswith("Read as: ")]
    assert (result.status, result.out, len(said)) == (2, "", 1)
    assert message in said[0]


def test_names_stay_text_on_any_terminal(tmp_path):
    table = "receiver,[bold]x[/bold],\x1b[2Jé映\n[/red],1,inf\nZoë,inf,1\n".encode()
    plan, ascii_only = tmp_path / "plan.json", os.environ | {"PYTHONIOENCODING": "ascii"}
    output = b"".join(
        subprocess.run([*COMMAND, *arguments], input=table, env=ascii_only, capture_output=True, check=True).stdout
        for arguments in (["solve", "-", "-o", plan], ["show", plan], ["info", "-"])
    )
    assert rb"T1 = [bold]x[/bold] + \x1b[2J\xe9\u6620" in output
    assert b"\x1b" not in output


def test_help_loads_no_numerical_library():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "solve", "--help"], capture_output=True, text=True
    )
    assert "--method" in result.stdout
    assert not any(name in result.stderr for name in ("numpy", "numba", "matplotlib"))


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v5-bundles.json", "plan-v5-chains.json"])
def test_showing_a_plan_and_loading_the_encoder_need_no_compiler(name):
    script = "import ppicod, sys; ppicod.encode; ppicod.read_plan(sys.argv[1]).format(); print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script, FIXTURES / name], capture_output=True, text=True, check=True)
    assert "numba" not in result.stdout.split()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_on_a_terminal_and_ctrl_c(tmp_path):
    problem, plan = INSTANCES / "random-200x50.csv", tmp_path / "plan.json"
    ours, theirs = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", problem, "--time-limit", "300", "-o", plan],
        stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        os.close(theirs)
        seen = b""
        while b"round" not in seen:
            seen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    assert process.returncode == 130
    ppicod.verify(ppicod.read(problem), front := ppicod.read_plan(plan))
    assert front.points


def test_compilation_is_announced_and_needs_no_cache_folder():
    script = (
        "from ppicod._jit import cache; from ppicod._cli.main import main; cache.KernelCache._folders = lambda _: ()"
    )
    no_cache = [sys.executable, "-c", f"{script}; main()"]
    result = subprocess.run([*no_cache, "verify", FILMS, PLAN], capture_output=True, text=True)
    assert (result.returncode, "valid" in result.stdout) == (0, True)
    assert result.stderr.startswith("Compiling")
    result = subprocess.run([*no_cache, "compile"], capture_output=True, text=True)
    assert (result.returncode, "set NUMBA_CACHE_DIR" in result.stderr) == (2, True)


def test_compile_reports_each_step(cli):
    status, out, err = cli("compile")
    assert (status, out) == (0, "Every kernel was compiled already.\n")
    assert re.search(r"\[\d+/\d+\] compiling the block search", err)


def test_a_run_that_the_clock_ends_says_so_and_claims_nothing_about_coding(cli):
    problem = INSTANCES / "random-200x50.csv"
    out = cli("solve", problem, "--time-limit", 0, "-o", "plan.json").out
    assert (
        "The time limit of 0 s ended the run. For more, raise --time-limit, or solve again with --start plan.json."
        in out
    )
    assert "gains nothing" not in out + cli("show", "plan.json").out
    result = cli("solve", problem, "--time-limit", 0, "--json")
    assert json.loads(result.out)["points"]
    assert "--start" in result.err


def test_a_run_that_ends_by_itself_does_not_blame_the_clock(cli, file):
    out = cli("solve", file("who,a,b\nAnn,1,2\nBob,2,1\n"), "--time-limit", 600).out
    assert "time limit" not in out
    assert "Coding gains nothing over plain messages here." in out
    assert "time limit" not in cli("solve", INSTANCES / "random-100x30.csv", "--iterations", 1, "--time-limit", 600).out


@pytest.mark.parametrize(
    ("flags", "both"),
    [
        ("solve --example --demand 1 --demand 3", "--demand is given more than once, as 1 and 3"),
        ("solve --example -o a.json --output=b.json", "a.json and b.json"),
        ("info --example --header --no-header", "--header and --no-header"),
        ("generate random --seed 1 --seed 2", "--seed"),
    ],
)
def test_an_option_of_one_value_is_not_given_two(flags, both, cli):
    result = cli(*flags.split())
    assert (result.status, result.out, both in result.err) == (2, "", True)


def test_the_same_value_may_be_repeated(cli):
    assert cli("solve", "--example", "--demand", 2, "--demand", 2, "--compact", "--compact").status == 0
