"""A plan remembers how its problem was read."""

import json
import os
from pathlib import Path

import pytest

FLAGS = ["--scores", "--missing", "unwanted", "--known", "day/seen it.csv"]
COMMANDS = {
    "verify": lambda problem: ["verify", problem, "plan.json"],
    "show": lambda problem: ["show", "plan.json", "--length", 1, "--problem", problem, "--by", "receiver"],
    "advance": lambda problem: ["advance", problem, "plan.json", "--length", 1, "-o", "-"],
}


@pytest.fixture(params=[[], ["--compact"]], ids=["whole", "compact"])
def solved(request, cli, file):
    file("user,item,rating\nAnn,Up,5\nAnn,Heat,3\nBob,Heat,4\nBob,Jaws,2\n", "day/stars.csv")
    file("Ann,Jaws\n", "day/seen it.csv")
    assert cli("solve", "day/stars.csv", *FLAGS, *request.param, "-o", "plan.json").status == 0


@pytest.mark.usefixtures("solved")
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
class TestEachCommand:
    def test_it_takes_the_flags_of_the_plan_and_says_so(self, command, cli):
        told, untold = cli(*command("day/stars.csv"), *FLAGS), cli(*command("day/stars.csv"))
        assert (untold.status, untold.out) == (0, told.out)
        assert "with --missing unwanted --known 'seen it.csv' --scores" in untold.err
        assert "Read as" not in told.err

    def test_a_cleaned_file_needs_none(self, command, cli):
        told = cli(*command("day/stars.csv"), *FLAGS)
        assert cli("info", "day/stars.csv", *FLAGS, "-o", "clean.csv").status == 0
        assert cli(*command("clean.csv")) == told

    def test_it_asks_for_a_side_file_that_is_not_there(self, command, cli):
        os.rename("day/seen it.csv", "elsewhere.csv")
        refusal = cli(*command("day/stars.csv"))
        assert refusal.status == 2
        assert "no such file beside day/stars.csv; give its path with --known" in refusal.err
        assert cli(*command("day/stars.csv"), "--known", "elsewhere.csv").status == 0

    def test_flags_of_its_own_replace_those_of_the_plan(self, command, cli):
        refusal = cli(*command("day/stars.csv"), *FLAGS[1:])
        assert refusal.status == 2
        assert "The plan was solved with --scores." in refusal.err

    def test_another_side_file_of_that_name_is_noticed(self, command, cli):
        Path("day/seen it.csv").write_text("Ann,Heat\n")
        assert cli(*command("day/stars.csv")).status == 1

    @pytest.mark.parametrize("flags", [{"colour": "red"}, {"known": 3}, {"drop": [[]]}, {"notes": []}, {"known": None}])
    def test_what_is_no_flag_is_refused(self, command, flags, cli):
        plan = json.loads(Path("plan.json").read_text())
        Path("plan.json").write_text(json.dumps(plan | {"read_with": plan["read_with"] | flags}))
        assert "which is no flag" in cli(*command("day/stars.csv")).err


@pytest.mark.usefixtures("solved")
def test_a_side_file_of_the_plan_is_never_replaced(cli):
    assert cli(*COMMANDS["advance"]("day/stars.csv")[:-1], "day/seen it.csv").status == 2
    assert Path("day/seen it.csv").read_text() == "Ann,Jaws\n"


@pytest.mark.parametrize("flags", [["--scores"], ["--exclude", "Up"]])
def test_a_file_that_looks_clean_may_have_had_flags(flags, cli, file):
    path = file("receiver,Up,Heat,Jaws\nAnn,5,3,1\nBob,2,4,3\n")
    assert cli("solve", path, *flags, "-o", "plan.json").status == 0
    assert cli("verify", path, "plan.json").status == 0
