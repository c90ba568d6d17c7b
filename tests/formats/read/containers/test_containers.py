import io
import zipfile
from datetime import date
from math import inf, nan

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlwt
from support import EXAMPLE

from ppicod import InputError, Problem, read

FRAME = pd.DataFrame([[2, inf, 1.5], [inf, 1, 2]], ["Ann", "Bob"], ["Alien", 1917, "Up"])
ORDERS = """\
# DATA TYPE: toi
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: Tea: green
# ALTERNATIVE NAME 2: Coffee
# ALTERNATIVE NAME 3: Water
2: {1, 3}, 2
1: 2
"""


@pytest.mark.filterwarnings("error::DeprecationWarning:ppicod")
@pytest.mark.parametrize("name", ["book.xlsx", "book.ods"])
def test_workbooks(name, tmp_path):
    with pd.ExcelWriter(path := tmp_path / name) as book:
        pd.DataFrame([["Read me first"]]).to_excel(book, sheet_name="Notes", header=False, index=False)
        FRAME.to_excel(book, sheet_name="Ranks", startrow=2, startcol=1)
    assert read(path) == Problem(FRAME)
    with pd.ExcelWriter(path) as book:
        FRAME.to_excel(book, sheet_name="One")
        (FRAME * 2).to_excel(book, sheet_name="Two")
    assert read(path, sheet="two") == read(path, sheet=2) == Problem(FRAME * 2)
    for sheet in (None, "Three"):
        with pytest.raises(InputError, match="`sheet` from One, Two"):
            read(path, sheet=sheet)


def test_stored_numbers_are_not_doubted(tmp_path):
    pd.DataFrame([[1.125, "inf", "2,5"]]).to_excel(path := tmp_path / "book.xlsx", header=False, index=False)
    assert read(path).ranks.tolist() == [[1.125, inf, 2.5]]


def test_old_excel(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("ranks")
    for (i, j), rank in np.ndenumerate(EXAMPLE.ranks):
        sheet.write(i, j, "Inf" if rank == inf else rank)
    book.save(path := tmp_path / "book.xls")
    assert read(path) == EXAMPLE


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [("XFD1048576", 1, "limit"), ("B2", date(2020, 1, 2), "Line 2, column 2"), ("B2", "1.200", "`decimal")],
)
def test_stray_cells(place, value, message, tmp_path):
    book = openpyxl.Workbook()
    for row in ([2, "inf", 1], ["inf", 1, 2]):
        book.active.append(row)
    book.active[place] = value
    book.save(path := tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=message):
        read(path)


def test_repeated_ods_cells_are_counted_before_loading(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "book.ods", "w") as book:
        book.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="16000" office:value-type="float"/>',
        )
    with pytest.raises(InputError, match="limit"):
        read(path)


def test_npy(tmp_path, file):
    np.save(path := tmp_path / "ranks.npy", np.where(EXAMPLE.known, nan, EXAMPLE.ranks).T.astype(np.float32))
    assert read(path, transpose=True, missing="known", ranks=True) == EXAMPLE
    with pytest.raises(InputError, match="cut short"):
        read(file(path.read_bytes()[:-4], "cut.npy"))
    np.save(path, np.array([[1, None]]))
    with pytest.raises(InputError, match="never unpickled"):
        read(path)
    np.lib.format.write_array_header_1_0(
        header := io.BytesIO(), {"descr": "<f8", "fortran_order": False, "shape": (10**12, 9)}
    )
    with pytest.raises(InputError, match="limit"):
        read(file(header.getvalue(), "huge.npy"))


def test_mat(tmp_path):
    scipy.io.savemat(path := tmp_path / "ranks.mat", {"P": EXAMPLE.ranks, "n": 2, "note": "text"})
    assert read(path) == EXAMPLE
    scipy.io.savemat(path, {"A": np.eye(2), "P": EXAMPLE.ranks})
    assert read(path, variable="P") == EXAMPLE
    with pytest.raises(InputError, match="`variable` from A, P"):
        read(path)


def test_a_scalar_is_not_taken_for_the_matrix(tmp_path):
    scipy.io.savemat(path := tmp_path / "ranks.mat", {"S": scipy.sparse.csc_array([[2.0, 0], [1, 3]]), "n": 2})
    assert read(path, missing="known", ranks=True).ranks.tolist() == [[2, inf], [1, 3]]
    scipy.io.savemat(path, {"run": {"P": EXAMPLE.ranks, "seed": 4}, "n": 2})
    assert read(path) == EXAMPLE


@pytest.mark.parametrize(
    ("missing", "last"), [("last", [2, 1, 2]), ("known", [inf, 1, inf]), ("unwanted", [nan, 1, nan])]
)
@pytest.mark.parametrize("name", ["drinks.toi", "drinks.txt"])
def test_preflib(missing, last, name, file):
    problem = read(file(ORDERS, name), missing=missing)
    np.testing.assert_array_equal(problem.ranks, [[1, 2, 1], [1, 2, 1], last])
    assert problem.messages == ("Tea: green", "Coffee", "Water")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("", "", "`missing"),
        ("2: {", "1000000000000: {", "limit is 2,000,000"),
        ("ALTERNATIVES: 3", "ALTERNATIVES: 1000000000", "limit is 1,000,000"),
        ("1: 2\n", "", "cut short"),
        ("1: 2\n", "1: 4\n", "Line 8 has alternative 4"),
        ("1: 2\n", "1: 2,2\n", "at most once"),
        ("1: 2\n", "1: 2 3\n", "Line 8 is not"),
        ("toi", "wmd", "wmd"),
    ],
)
def test_preflib_refusals(old, new, message, file):
    with pytest.raises(InputError, match=message):
        read(file(ORDERS.replace(old, new), "drinks.toi"))
