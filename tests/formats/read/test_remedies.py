"""A refusal is of use only if the flag that it names settles the doubt."""

import json

import pytest
from support import FIXTURES

INPUTS = FIXTURES / "doubts"
CASES = {case["file"]: case["args"] for case in json.loads((INPUTS / "cases.json").read_text())}
REMEDIES = {
    "bits-a.csv": "--layout holdings",
    "choice-n-a.csv": "--layout choices --missing last",
    "choices-header-a.csv": "--header --names",
    "ids-as-ranks-a.csv": "--layout choices --missing last",
    "marker-zero-a.csv": "--marker 0=known",
    "nameless-ballots-a.csv": "--no-names",
    "points-liked-a.csv": "--scores",
    "stars-held-a.csv": "--scores",
    "stars-missing-known-a.csv": "--ranks",
    "stars-small-a.csv": "--scores",
    "stars-wide-a.csv": "--ranks",
}


@pytest.mark.parametrize("name", REMEDIES)
def test_the_flag_that_is_named_settles_it(name, cli):
    arguments, remedy = [INPUTS / word if word == name else word for word in CASES[name]], REMEDIES[name].split()
    refusal = cli("info", *arguments)
    assert refusal.status == 2
    assert remedy[0] in refusal.err
    assert cli("info", *arguments, *remedy)[::2] == (0, "")
