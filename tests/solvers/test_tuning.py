import re
from dataclasses import fields

import numpy as np
import pytest
from support import ROOT

from ppicod._solvers import tuning

SOURCE = "".join(path.read_text("utf-8") for path in (ROOT / "src/ppicod/_solvers").rglob("*.py"))


@pytest.mark.parametrize("name", [name for name in vars(tuning) if name.isupper() and len(name) > 1])
def test_each_value_is_in_its_range_and_in_use(name):
    for entry in fields(getattr(tuning, name)):
        low, high = entry.metadata["range"]
        assert low <= np.min(entry.default) <= np.max(entry.default) <= high, entry.name
        assert re.search(rf"\b{name}\.{entry.name}\b", SOURCE), entry.name
