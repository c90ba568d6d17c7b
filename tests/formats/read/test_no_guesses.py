"""Files as users bring them give the right problem, or a refusal that names the cause. A warning will not do."""

import csv
import json
import re

import pytest
from support import FIXTURES

INPUTS = FIXTURES / "doubts"
CASES = json.loads((INPUTS / "cases.json").read_text())


def cells(table):
    return {(row["receiver"], name): cell for row in csv.DictReader(table.splitlines()) for name, cell in row.items()}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_is_read_rightly_or_refused(case, cli):
    arguments = [INPUTS / word if (INPUTS / word).is_file() else word for word in case["args"]]
    key = next((key for key in ("sizes", "weights", "table") if key in case), None)
    result = cli("solve", *arguments, "--json") if key in ("sizes", "weights") else cli("info", *arguments, "-o", "-")
    if result.status:
        assert result.status == 2
        assert re.search(
            case.get("or_says", "(?!)"), result.err.replace(str(INPUTS), "").partition(": ")[2].partition(": ")[2]
        ), result.err
    elif key == "table":
        assert cells(result.out) == cells(case["table"])
    else:
        assert json.loads(result.out)[key] == case[key]
