"""Whatever the bytes, a parser either loads them or raises the product's own error."""

import hashlib
import io
import json
import re
import struct
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE, FIXTURES

import ppicod
from ppicod._broadcast.portable.header import MAGIC
from ppicod._formats.read.draft import LAYOUTS

CELLS = [
    "1",
    "2",
    "0",
    "-3.5",
    "1,5",
    "inf",
    "no",
    "",
    " ",
    "NA",
    "Ann",
    "user",
    "item",
    "rating",
    "id",
    "#",
    "[1",
    "]",
    '"',
    "é",
    "1e999",
    "1st choice",
    "2nd choice",
    "Timestamp",
    "a>b",
]
TOKENS = [
    *CELLS,
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "&",
    "\\\\",
    "\\begin{bmatrix}",
    "\\end{",
    "{",
    "}",
    ":",
    "# NUMBER ALTERNATIVES: 2\n",
]
TABLES = st.builds(
    lambda rows, mark: "\n".join(mark.join(row) for row in rows),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5),
    st.sampled_from(",;\t "),
)
TEXTS = st.one_of(TABLES, TABLES, st.lists(st.sampled_from(TOKENS), max_size=20).map("".join))
OPTIONS = st.fixed_dictionaries(
    {"missing": st.sampled_from([None, "known", "last"])},
    optional={key: st.booleans() for key in ("header", "names", "scores", "transpose")}
    | {"layout": st.sampled_from(LAYOUTS), "drop": st.just([2]), "marker": st.just({0: "missing"})},
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "Alien", "..", "sum"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["Alien", "x"]), inner),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "input"


def loads_or_refuses(path, content, **options):
    path.write_bytes(content)
    try:
        problem = ppicod.read(path, **options)
    except ppicod.InputError as error:
        assert ";" in str(error) or ". " in str(error), "a message gives a cause and a remedy"
    else:
        assert np.isfinite(problem.ranks).any(axis=1).all()
        assert np.nanmin(problem.ranks) >= -1e100


@given(TEXTS, OPTIONS)
def test_text(scratch, text, options):
    loads_or_refuses(scratch, text.encode(), **options)


@given(TEXTS)
def test_holdings(scratch, text):
    (held := scratch.with_name("held")).write_bytes(text.encode())
    loads_or_refuses(scratch, b"Ann,1,2\nAnn,2,1\n1,Ann,1\n", known=held, layout="list", missing="last")


@given(st.binary(max_size=60), st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\x93NUMPY\x01\x00"]))
def test_bytes(scratch, data, magic):
    loads_or_refuses(scratch, magic + data)


@pytest.mark.parametrize(
    "save",
    [
        np.save,
        lambda file, ranks: scipy.io.savemat(file, {"P": ranks}),
        lambda file, ranks: pd.DataFrame(ranks).to_excel(file),
        lambda file, ranks: pd.DataFrame(ranks).to_csv(file, compression={"method": "gzip", "mtime": 0}),
        lambda file, ranks: pd.DataFrame(ranks).to_csv(file, compression="zip"),
    ],
    ids=["npy", "mat", "xlsx", "gzip", "zip"],
)
def test_damaged_binary_files(scratch, save):
    save(file := io.BytesIO(), EXAMPLE.ranks)
    rng = np.random.default_rng(0)
    for k in range(15 if file.getvalue().startswith(b"MATLAB") else 150):  # Each .mat file starts a process.
        data = bytearray(file.getvalue())
        data[rng.integers(len(data))] = rng.integers(256)
        loads_or_refuses(scratch, data[: rng.integers(len(data))] if k % 4 == 0 else data)


SAMPLES = [
    "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 2\n2 1 1\n",
    "%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3\n",
    "# name: P\n# type: int32 matrix\n# ndims: 2\n 2 2\n 1\n 2\n 3\n 4\n",
    "# name: P\n# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 1 1\n2 2 4\n",
    "c x\np edge 3 2\ne 1 2\ne 2 3\n",
    '[{"user": "a", "item": "b", "rank": 1}, {"user": "c", "item": "b", "rank": 2}]',
    "3\n1,a\n2,b\n3,c\n3,3,2\n2,3,{1,2}\n1,2\n",
    "array([[np.float64(2), float('inf')], [1, 2]], dtype=float32)",
    "Timestamp,Name,1st choice,2nd choice\n2024-03-01,a,x,y\n2024-03-02,b,y,x\n",
    "name,Rank,,\n,x,y,z\na,1st,2nd,3rd\nb,2nd,1st,3rd\n",
]


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_damaged_text_files(scratch, sample):
    rng, spares = np.random.default_rng(0), ["", "0", "-1", "7", "9" * 11, "nan", "x", "\n", ",", "{", "]", "1.5"]
    for _ in range(150):
        parts = re.findall(r"\w+|\W", sample)
        for k in rng.integers(len(parts), size=rng.integers(1, 4)):
            parts[k] = rng.choice([*spares, *parts[k - 2 : k]])
        loads_or_refuses(scratch, "".join(parts).encode(), missing="last")


def test_a_mat_file_that_crashes_scipy(scratch):
    scipy.io.savemat(file := io.BytesIO(), {"P": EXAMPLE.ranks})
    data = bytearray(file.getvalue())
    data[177] = 0x7F  # The type of the values.
    scratch.write_bytes(data)
    with pytest.raises(ppicod.InputError, match="damaged"):
        ppicod.read(scratch)


def mutated(document, data):
    parent = document
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not parent[key] or not isinstance(parent[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            parent[key] = data.draw(JSON)
            return json.dumps(document)
        parent = parent[key]


@given(st.data())
def test_plans(scratch, data):
    scratch.write_text(mutated(json.loads((FIXTURES / "plan-v1.json").read_text()), data))
    with suppress(ppicod.InputError, ppicod.CheckError):
        front = ppicod.read_plan(scratch)
        ppicod.verify(ppicod.read(FIXTURES / "films.csv"), front)
        assert {point.satisfaction for point in front.points} <= {13, 9, 8}


@given(st.data())
def test_broadcast_headers(data):
    original = (FIXTURES / "broadcast-v1.ppic").read_bytes()
    (size,) = struct.unpack(">I", original[10:14])
    text = mutated(json.loads(original[14 : 14 + size]), data).encode()
    start = MAGIC + struct.pack(">HI", 1, len(text)) + text
    truth = ppicod.decode_bytes(original, [b"Heat" * 3]).values()
    with suppress(ppicod.InputError, ppicod.CheckError):
        found = ppicod.decode_bytes(start + hashlib.sha256(start).digest() + original[46 + size :], [b"Heat" * 3])
        assert set(found.values()) <= set(truth)
