"""What other programs save: archives, Matrix Market, Octave, JSON, DIMACS and pasted code."""

import gzip
import io
import re
import tracemalloc
import zipfile
from math import inf

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import EXAMPLE

from ppicod import InputError, minrank, read
from ppicod._formats.read.containers import archives

TEXT = b"2,inf,1,inf,2\ninf,1,2,1,inf\n"


COMPRESSIONS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


def zipped(compression=zipfile.ZIP_DEFLATED, **files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(ranks=content)], ids=["gzip", "zip"])
def test_archives(pack, file, monkeypatch):
    assert read(file(pack(TEXT))) == EXAMPLE
    with pytest.raises(InputError, match=r"cannot be unpacked|not a zip file"):
        read(file(pack(TEXT)[:-9]))
    monkeypatch.setattr(archives, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        read(file(pack(TEXT * 100)))


@pytest.mark.parametrize("compression", COMPRESSIONS[:2])
def test_a_zip_with_any_byte_damaged_is_read_whole_or_refused(compression, file):
    whole, refused = zipped(compression, ranks=TEXT), 0
    assert read(file(whole)) == EXAMPLE
    for k in range(4, len(whole)):
        try:
            assert read(file(whole[:k] + bytes([whole[k] ^ 0x55]) + whole[k + 1 :])) == EXAMPLE
        except InputError:
            refused += 1
    assert refused >= len(TEXT)


@pytest.mark.parametrize("name", ["ranks.csv", "content.xml"])
@pytest.mark.parametrize("compression", COMPRESSIONS[1:])
def test_a_member_that_understates_its_size_takes_little_memory(compression, name, file):
    packed = bytearray(zipped(compression, **{name: bytes(40 << 20)}))
    for place in (22, packed.rindex(b"PK\x01\x02") + 24):
        packed[place : place + 4] = (100).to_bytes(4, "little")
    path = file(bytes(packed))
    tracemalloc.start()
    with pytest.raises(InputError, match=r"larger than it says|CRC|another method than deflate; unpack"):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 << 20


def test_an_archive_of_several_files(file):
    with pytest.raises(InputError, match=r"2 files \(a, b\); unpack"):
        read(file(zipped(a=TEXT, b=TEXT)))


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("cells", [[[2, 0, 1], [0, 1, 2]], [[2, 0], [0, 1]], [[2, 3], [3, 0]]])
def test_matrix_market(form, cells, tmp_path):
    scipy.io.mmwrite(path := tmp_path / "ranks.mtx", form(cells))
    expected = np.where(cells, cells, 0 if form is np.array else inf)
    assert read(path, missing="known", ranks=True, marker={0: "rank"}).ranks.tolist() == expected.tolist()


OCTAVE = "# Created by Octave 8.4.0\n# name: n\n# type: scalar\n2\n\n\n# name: P\n# type: "


@pytest.mark.parametrize(
    "body",
    [
        "matrix\n# rows: 2\n# columns: 3\n 1 2 3\n 4 5 6\n",
        "int32 matrix\n# ndims: 2\n 2 3\n 1\n 4\n 2\n 5\n 3\n 6\n",
        "sparse matrix\n# nnz: 6\n# rows: 2\n# columns: 3\n1 1 1\n2 1 4\n1 2 2\n2 2 5\n1 3 3\n2 3 6\n",
    ],
)
def test_octave(body, file):
    assert read(file(OCTAVE + body, "ranks.mat"), ranks=True).ranks.tolist() == [[1, 2, 3], [4, 5, 6]]
    two = file(OCTAVE + body + "\n\n# name: Q\n# type: matrix\n# rows: 2\n# columns: 2\n 1 Inf\n 2 1\n")
    assert read(two, variable="Q").ranks.tolist() == [[1, inf], [2, 1]]
    with pytest.raises(InputError, match="`variable` from n, P, Q"):
        read(two)
    with pytest.raises(InputError, match="Octave variable P"):
        read(file(OCTAVE + body[:-3]))


@pytest.mark.parametrize(
    "content",
    [
        "[[2, float('inf'), 1, float(\"inf\"), 2], [math.inf, 1, 2, 1, np.inf]]",
        "[[np.float64(2), np.float64(inf), np.int64(1), inf, 2], [inf, 1, 2, 1, inf]]",
        "array([[ 2., inf,  1., inf,  2.],\n       [inf,  1.,  2.,  1., inf]], dtype=float32)",
        "[2, inf, 1, inf, 2],\n[inf, 1, 2, 1, inf]\n",
        "P = {{2, Infinity, 1, Infinity, 2}, {Infinity, 1, 2, 1, \\[Infinity]}};",
    ],
)
def test_pasted_code(content, file):
    assert read(file(content)) == EXAMPLE


def test_preflib_from_before_2022(file):
    problem = read(file("3\n1,oak \n2,elm \n3,ash \n3,3,2\n2,3,{1,2}\n1,2\n", "trees.toi"), missing="known")
    assert problem.messages == ("oak", "elm", "ash")
    assert problem.ranks.tolist() == [[2, 2, 1], [2, 2, 1], [inf, 1, inf]]


@pytest.mark.parametrize("lines", [False, True])
def test_json_records(lines, file):
    frame = pd.DataFrame({"user": ["ana", "bo", "bo"], "item": ["oak", "oak", "elm"], "rank": [1, 2, 1]})
    assert read(file(frame.to_json(orient="records", lines=lines)), missing="known") == read(frame, missing="known")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b'{"ana": {"oak": 1}}', "JSON is nested.*orient='records'"), (b"PAR1\x15\x04\x15", "Parquet.*read_parquet")],
)
def test_other_formats_are_named_with_the_way_in(content, message, file):
    with pytest.raises(InputError, match=message):
        read(file(content))


def test_dimacs(file):
    cycle = "c a pentagon\np edge 5 5\n" + "".join(f"e {v} {v % 5 + 1}\n" for v in range(1, 6))
    assert minrank(read(file(cycle))) == 3
    with pytest.raises(InputError, match="promises 5 edges"):
        read(file(cycle[:-6]))


def test_a_very_hidden_sheet_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([9, 9])
    for row in (["oak", "elm"], [1, 2]):
        (book["ranks"] if "ranks" in book else book.create_sheet("ranks")).append(row)
    book.active = 1
    book.worksheets[0].sheet_state = "veryHidden"
    book.save(path := tmp_path / "book.xlsx")
    assert read(path).ranks.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("stored", "asks", "rank"),
    [("", True, None), ("<v>0</v>", True, None), ("<v>0</v>", False, 0), ("<v>2</v>", True, 2)],
)
def test_a_formula_needs_its_result(stored, asks, rank, file):
    book = openpyxl.Workbook()
    book.active.append(["receiver", "a", "b"]), book.active.append(["Ann", 1, "=B2+1"])
    book.create_sheet("values").append([3, "inf"])
    book.calculation.fullCalcOnLoad = asks
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        parts = {
            name: re.sub("</f><v ?(/>|></v>)", f"</f>{stored}", archive.read(name).decode())
            for name in archive.namelist()
        }
    path = file(zipped(**parts))
    assert read(path, sheet="values").ranks.tolist() == [[3, inf]]
    if rank is None:
        with pytest.raises(InputError, match="'Sheet' has formulas that were never calculated"):
            read(path, sheet="Sheet", missing="last")
    else:
        assert read(path, sheet="Sheet").ranks.tolist() == [[1, rank]]


def test_a_formula_without_a_result_in_ods(tmp_path, file):
    pd.DataFrame({"a": [1], "b": [7]}).to_excel(tmp_path / "book.ods", index=False, engine="odf")
    with zipfile.ZipFile(tmp_path / "book.ods") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    cell = r'<table:table-cell[^>]*value="7".*?</table:table-cell>'
    parts["content.xml"] = re.sub(cell, '<table:table-cell table:formula="of:=[.A2]+1"/>', parts["content.xml"])
    with pytest.raises(InputError, match="never calculated"):
        read(file(zipped(**parts)), missing="last")
