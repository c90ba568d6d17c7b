"""A row or a column that is unlike the others is a doubt, whatever it is called."""

import pandas as pd
import pytest

from ppicod import InputError, read

RANKS = pd.DataFrame(
    [[1, 3, 2], [3, 1, 2], [2, 1, 3], [2, 3, 1]], index=["ana", "bo", "cy", "di"], columns=["oak", "elm", "ash"]
).rename_axis("name")


@pytest.mark.parametrize("cells", [[6, 6, 6, 6], [0, 1, 2, 3], [450, 120, 900, 310], [1, 2, 2, 1]])
@pytest.mark.parametrize("place", [0, 3])
def test_a_column(cells, place, file):
    (table := RANKS.copy()).insert(place, "xyz", cells)
    with pytest.raises(InputError, match=r"The column 'xyz'.*`drop`"):
        read(path := file(table.to_csv()))
    assert read(path, drop=["xyz"]) == read(RANKS)
    assert "xyz" in read(path, header=True, ranks=True, marker={0: "rank"}).messages


@pytest.mark.parametrize("cells", [[8, 8, 8], [2, 2, 2.5], [117, 170, 96]])
def test_a_row(cells, file):
    (table := RANKS.astype(float)).loc["xyz"] = cells
    with pytest.raises(InputError, match=r"The row 'xyz'.*`names=True`"):
        read(path := file(table.to_csv()))
    assert "xyz" in read(path, names=True, ranks=True, marker={8: "rank"}).receivers
