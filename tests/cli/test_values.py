"""Values, demands and requirements, from the files to the broadcast."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import ppicod
from ppicod._formats.write.clean import problem_text
from ppicod._model.problems import entries

VIEWS = "site,file,views\nn,a,120\nn,c,40\ns,b,90\ns,c,15.5\ns,d,30\ne,a,60\ne,b,70\ne,d,10\nidle,a,0\n"
CACHE = "site,file\nn,b\ns,a\ne,c\nelsewhere,a\n"
VALUES = [[120, 40, 0, 0], [0, 15.5, 90, 30], [60, 0, 70, 10], [0, 0, 0, 0]]
HELD = [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
PROBLEM = ppicod.Problem.from_values(VALUES, HELD, receivers=["n", "s", "e", "idle"], messages="acbd")
READ = ("views.csv", "--values", "--known", "cache.csv")


@pytest.fixture(autouse=True)
def files(file):
    file(VIEWS, "views.csv")
    file(CACHE, "cache.csv")
    for k, name in enumerate(["a", "b", "c", "d", "firmware"]):
        file(name * (100 + k), f"files/{name}.bin")


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    "text",
    [
        VIEWS,
        "".join(f"{views},x,{site},{name}\n" for site, name, views in csv.reader(VIEWS.splitlines())),
        VIEWS.replace(",", ";").replace("15.5", "15,5"),
        "site,a,c,b,d\nn,120,40,,0\ns,7,15.5,90,30\ne,60,,70,10\nidle,0,0,0,no\n",
        'site,top\nn,"[a:120, c:40]"\ns,"[b:90, c:15.5, d:30]"\ne,"[a:60, b:70, d:10]"\nidle,[]\n',
    ],
)
def test_every_layout_with_numbers_has_values(text, file, tmp_path):
    assert ppicod.read(file(text), values=True, known=tmp_path / "cache.csv") == PROBLEM


def test_tables_and_sparse_matrices_are_values_too():
    frame, names = pd.DataFrame(VALUES, PROBLEM.receivers, PROBLEM.messages), (PROBLEM.receivers, PROBLEM.messages)
    assert ppicod.Problem.from_values(frame, pd.DataFrame(np.array(HELD, bool), *names)) == PROBLEM
    assert (
        ppicod.Problem.from_values(csr_array(VALUES), csr_array(HELD), receivers=names[0], messages=names[1]) == PROBLEM
    )
    for known in (HELD[1:], [[2] * 4] * 4, pd.DataFrame(HELD, names[0], names[1][::-1])):
        with pytest.raises(ppicod.InputError, match="`known`"):
            ppicod.Problem.from_values(frame, known)


def test_a_hit_and_a_busy_site_are_no_doubt(file):
    text = "site,a,b,c\nx,1,9000,2\ny,2,8000,1\nz,3,9999,1\nw,7000,90000,5000\n"
    assert ppicod.read(file(text), values=True).ranks[3, 1] == -90000


@pytest.mark.parametrize("as_list", [False, True])
def test_the_clean_form_reads_back_as_values_and_never_as_ranks(as_list, file, monkeypatch):
    monkeypatch.setattr(entries, "_suits_dense", lambda _: False)
    sparse = ppicod.Problem.from_values(csr_array(VALUES), HELD)
    path = file("".join(problem_text(sparse, prefer_list=as_list)))
    assert ppicod.read(path) == ppicod.read(path, values=True) == sparse
    for flag in ("ranks", "scores"):
        with pytest.raises(ppicod.InputError, match=f"`{flag}` does not apply to a file that is marked"):
            ppicod.read(path, **{flag: True})


def test_all_that_a_person_reads_is_in_values(cli):
    solved = cli("solve", *READ, "--max-length", 1, "-o", "plan.json", "--plot", "front.svg", "--trace", "trace.csv")
    assert "the plan delivers 210; the best plain messages deliver 180, and none more." in solved.out
    assert "gains up to 16.7% of the uncoded value" in solved.out
    assert "1 receiver with no values ignored (elsewhere)" in solved.err
    cli("solve", *READ, "--method", "uncoded", "-o", "plain.json")
    texts = [
        solved.out, Path("trace.csv").read_text(), cli("show", "plan.json").out, cli("info", *READ).out,
        cli("show", "plan.json", "--format", "csv").out, cli("verify", "views.csv", "plan.json", "--proofs").out,
        cli("compare", "plan.json", "plain.json", "--against", "plain", "--plot", "both.svg").out.split("less")[0],
    ]  # fmt: skip
    for text in texts:
        assert "210" in text or "435.5" in text
        assert not [word for word in ("-210", "satisfaction", "rank", "served", "lower") if word in text]
    assert all("value (higher is better)" in Path(name).read_text() for name in ("front.svg", "both.svg"))
    rows = table(cli("show", "plan.json", "--by", "receiver", "--problem", "views.csv", "--format", "csv").out)
    assert [list(row.values()) for row in rows] == [
        ["e", "0", "0", "140"], ["s", "1", "90", "135.5"], ["n", "1", "120", "160"], ["idle", "0", "0", "0"],
    ]  # fmt: skip
    plan = json.loads(Path("plan.json").read_text())
    assert (plan["values"], plan["demand"], plan["points"][0]["value"]) == (True, "all", 210)


@pytest.mark.parametrize(
    "text",
    ["site,demand\nn,1\ns,2\n", "n 1\ns 2\ne ALL\n", "Intake\n\nSITE;town;Intake\r\nn;x;1.0\r\ns;y;2\r\ngone;z;4\r\n"],
)
def test_demands_limit_what_counts(text, cli, file):
    file(text, "intake.csv")
    assert cli("solve", *READ, "--demands", "intake.csv", "-o", "plan.json").status == 0
    front = ppicod.read_plan("plan.json")
    assert (front.demands, front[-1].value) == ((1, 2, 3, 0), 120 + 120 + 140)
    assert cli("verify", "views.csv", "plan.json", "--demands", "intake.csv").status == 0
    assert cli("verify", "views.csv", "plan.json", "--demands", file("n,2\n", "other.csv")).status == 1


def test_a_required_file_that_only_the_folder_has_reaches_everyone(cli, tmp_path):
    assert (
        cli("solve", *READ, "--sizes", "files", "--require", "firmware", "--demand", 1, "-o", "plan.json").status == 0
    )
    front = ppicod.read_plan("plan.json")
    assert (front[0].bytes, front[0].value, front.required) == (832, 0, {"firmware": None})
    assert cli("verify", "views.csv", "plan.json", "--proofs", "--require", "firmware").status == 0
    assert "idle: firmware = T" in cli("show", "plan.json", "--bytes", "1MB", "--problem", "views.csv").out
    assert cli("encode", "plan.json", "--bytes", "1MB", "--messages", "files", "-o", "b.ppic").status == 0
    assert cli("decode", "b.ppic", "-o", "idle", "--want", "firmware").status == 0
    assert (tmp_path / "idle" / "firmware.bin").read_text() == "firmware" * 104
    assert cli("advance", "views.csv", "plan.json", "--bytes", "1MB", "-o", "next.csv").status == 0
    following = ppicod.read("next.csv")
    assert following.receivers == PROBLEM.receivers
    assert following.known.sum(axis=1).tolist() == [3, 3, 3, 1]  # What it held, its one place, and the firmware.


def test_a_table_of_ranks_takes_a_required_message_from_its_holdings(cli, file):
    file("receiver,a,b\nx,1,2\ny,2,1\n")
    file("x,firmware\ny,a\n", "held.csv")
    file("receiver,message\ny,firmware.bin\nx,b\n", "must.csv")
    flags = "--known", "held.csv", "--require-from", "must.csv"
    assert cli("solve", "problem.csv", *flags, "-o", "plan.json").status == 0
    assert ppicod.read_plan("plan.json").required == {"b": ("x",), "firmware": ("y",)}
    assert cli("verify", "problem.csv", "plan.json").status == 0


def test_a_requirement_that_does_not_fit_is_named(cli):
    result = cli("solve", *READ, "--sizes", "files", "--require", "firmware", "--max-bytes", 500)
    assert result.status == 1
    assert "delivers the required 'firmware' (proved). The cheapest found takes 832 bytes" in result.err


def test_verify_notices_a_requirement_that_is_not_met(cli):
    cli("solve", *READ, "--max-length", 1, "-o", "plan.json")
    plan = json.loads(Path("plan.json").read_text())
    Path("plan.json").write_text(json.dumps(plan | {"required": {"d": ["idle"]}}))
    result = cli("verify", "views.csv", "plan.json")
    assert (result.status, "does not let 'idle' decode the required 'd'" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("flags", "side", "says"),
    [
        ("--unserved 3", "", "nobody has to be served"),
        ("--objective max", "", "added up"),
        ("--scores", "", "contradict"),
        ("--missing last", "", "worth nothing"),
        ("--method decodings --demand 1", "", "cannot take values"),
        ("--method prgrcov", "", "same number of messages"),
        ("--method rowbyrow --demand 1 --require a", "", "cannot take --require"),
        ("--demand many", "", "whole number, or all"),
        ("--demand 0", "", "at least 1"),
        ("--require firmware", "", "'firmware', which is not in the problem"),
        ("--require firmwar --sizes files", "", "'firmwar', which is neither"),
        ("--require A --sizes files", "", "one is called 'a'"),
        ("--require a --exclude a", "", "'a' is both required and excluded"),
        ("--require-from side.csv", "n,a\nelsewhere,b\n", "Line 2 has the receiver 'elsewhere'"),
        ("--require-from side.csv --sizes files", "nn,firmware\ns,firmware\n", "nn,firmware"),
        ("--demands side.csv", "n,1\ns,1.5\n", "Line 2: the demand of 's' is 1.5"),
        ("--demands side.csv", "n,-1\n", "the demand of 'n' is -1"),
        ("--demands side.csv", "n,1\nn,2\n", "Line 2 gives 'n' a second demand"),
        ("--demands side.csv", "n,1\nIdle,2\n", "one is called 'idle'"),
        ("--demands side.csv", "x,1\ny,2\n", "'x', which is not in the problem"),
        ("--demands side.csv --demand 0", "n,0\n", "Every demand is 0"),
    ],
)
def test_bad_options_name_their_cause(flags, side, says, cli, file):
    file(side, "side.csv")
    result = cli("solve", *READ, *flags.split())
    assert (result.status, says in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("command", "text", "says"),
    [
        ("solve --values", "site,file,views\nn,a,3\ns,b,-2\n", "'s' has the negative value -2 for 'b'"),
        ("solve --values", "site,a,b\nn,3,1\ns,-2,0\n", "'s' has the negative value -2 for 'a'"),
        ("solve --values", "site,a,b\nn,0,has\ns,0,0\n", "No receiver has anything to gain"),
        ("solve --values", "site,file,rank\nn,a,1\ns,b,2\n", "drop --values"),
        ("solve", VIEWS, "--values"),
        ("solve", "site,a,b,c\nn,3.5,4,4\ns,5,5,2\n", "--values"),
        ("solve --demands side.csv", "receiver,a,b\nn,1,inf\ns,1,2\n", "The demand of 'n' is 2, but it wants only 1"),
        ("cnf --values --length 1 --satisfaction 1 -o -", VIEWS, "is for ranks"),
        ("cnf --demand all --length 1 --satisfaction 1 -o -", "1,inf\ninf,1\n", "same number"),
    ],
)
def test_bad_problems_name_their_cause(command, text, says, cli, file):
    file("n,2\n", "side.csv")
    result = cli(*command.split(), file(text))
    assert (result.status, says in result.err) == (2, True), result.err


def test_plans_for_other_needs_are_not_compared():
    fronts = [ppicod.solve(PROBLEM, **options) for options in ({}, {"require": "d"}, {"demand": [1, 2, 3, 0]})]
    fronts += [ppicod.solve(PROBLEM, demand=[3, 2, 1, 0])]
    for one, other, says in ((0, 1, "requirements"), (0, 2, "demand"), (2, 3, "demands")):
        with pytest.raises(ppicod.InputError, match=f"differ in their {says}"):
            ppicod.compare({"one": fronts[one], "other": fronts[other]})


def test_a_sweep_takes_values_and_tells_a_demand_of_one_from_the_default(tmp_path):
    PROBLEM.save(tmp_path / "clean.csv")
    methods = [
        "exact",
        {"method": "exact", "label": "one", "demand": 1},
        {"method": "exact", "label": "all", "demand": "all"},
    ]
    experiment = {"problems": [str(tmp_path / "clean.csv")], "methods": methods}
    for _ in range(2):  # The second reads the results back.
        rows = ppicod.sweep(experiment, tmp_path / "results.csv", jobs=1, plot=tmp_path / "sweep.svg")
        assert {row["method"]: row["value"] for row in rows} == {"exact": 435.5, "one": 280, "all": 435.5}
    assert len({row["experiment"] for row in rows}) == 3
    assert "mean value within" in ppicod.compare(tmp_path / "results.csv").format()
