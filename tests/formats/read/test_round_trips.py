"""A random problem, written in any layout, reads back equal or is refused. It never just differs."""

import numpy as np
import pytest

import ppicod

RECEIVERS = ["ana", "bo", "cy", "di", "ed", "flo", "gus", "hal", "ivy", "jo", "kit", "lee"]
MESSAGES = ["oak", "elm", "ash", "fir", "yew", "box", "bay", "fig"]
SEEDS = 80
ORDINALS = ["1st", "2nd", "3rd", "4th", "5th", "6th"]


def table(receivers, messages, ranks, rng):
    rows = [[name, *(f"{rank:g}" for rank in row)] for name, row in zip(receivers, ranks, strict=True)]
    return [rng.choice(["", "name", "user", "id"]), *messages], rows


def form(receivers, messages, ranks, rng):
    header, rows = table(receivers, messages, ranks, rng)
    return ["Timestamp", "Name", *header[1:]], [[f"2024-03-01 10:{k:02}", *row] for k, row in enumerate(rows)]


def triples(receivers, messages, ranks, _rng):
    cells = zip(*np.nonzero(np.isfinite(ranks)), strict=True)
    return ["user", "item", "rank"], [[receivers[i], messages[j], f"{ranks[i, j]:g}"] for i, j in cells]


def bare_triples(*problem):
    return None, triples(*problem)[1]


def numbered_triples(*problem):
    header, rows = triples(*problem)
    return header, [[str(k), *row] for k, row in enumerate(rows, 1)]


def orders(messages, ranks):
    return [[messages[j] for j in np.argsort(row) if np.isfinite(row[j])] for row in ranks]


def ballots(receivers, messages, ranks, _rng):
    width = max(map(len, listed := orders(messages, ranks)))
    rows = [[name, *row, *[""] * (width - len(row))] for name, row in zip(receivers, listed, strict=True)]
    return ["name", *(f"{place} choice" for place in ORDINALS[:width])], rows


def packed_ballots(receivers, messages, ranks, _rng):
    return ["name", "ranking"], [[n, ">".join(row)] for n, row in zip(receivers, orders(messages, ranks), strict=True)]


def holdings(receivers, messages, ranks, rng):
    return table(receivers, messages, np.isinf(ranks) * 1, rng)


def requests(receivers, messages, ranks, rng):
    return table(receivers, messages, np.isfinite(ranks) * 1, rng)


def arcs(receivers, _messages, ranks, _rng):
    rows = [[receivers[i], receivers[j]] for i, j in zip(*np.nonzero(np.isinf(ranks)), strict=True)]
    return None, rows + [[name] for name in receivers]


def adjacency(*problem):
    return holdings(*problem)


WRITERS = {
    table: "table", form: "table", triples: "list", bare_triples: "list", numbered_triples: "list", ballots: "choices",
    packed_ballots: "choices", holdings: "holdings", requests: "requests", arcs: "arcs", adjacency: "adjacency",
}  # fmt: skip


def random_problem(layout, rng):
    n, m = rng.integers(4, 9), rng.integers(2, 7)
    receivers, messages = (
        [str(name) for name in rng.permutation([pool, range(1, 9), range(101, 140)][rng.integers(3)])[:count]]
        for pool, count in zip((RECEIVERS, MESSAGES), (n, m), strict=True)
    )
    if layout in ("arcs", "adjacency"):
        return receivers, receivers, np.where(np.eye(n), 1, np.where(rng.random((n, n)) < 0.5, np.inf, np.nan))
    ranks = np.full((n, m), np.inf)
    for row in ranks:
        lacked = rng.permutation(m)[: rng.integers(1, m + 1)]
        row[lacked] = 1 if layout in ("holdings", "requests") else np.arange(1, len(lacked) + 1)
    return receivers, messages, ranks


def cells_of(receivers, messages, ranks):
    """Order aside, and without the messages that everybody holds, which a list cannot show."""
    shown = np.flatnonzero(~np.isinf(ranks).all(axis=0))
    return {(name, messages[j]): str(ranks[i, j]) for i, name in enumerate(receivers) for j in shown}


@pytest.mark.parametrize("is_told", [False, True], ids=["inferred", "told"])
@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
def test_never_different(writer, is_told, file):
    layout, equal = WRITERS[writer], 0
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        problem = random_problem(layout, rng)
        header, rows = writer(*problem, rng)
        rows = [rows[k] for k in rng.permutation(len(rows))]
        mark = rng.choice([",", ";", "\t"])
        path = file("".join(mark.join(row) + "\n" for row in filter(None, [header, *rows])))
        try:
            found = ppicod.read(path, missing="known", layout=layout if is_told else None)
        except ppicod.InputError:
            continue
        assert cells_of(found.receivers, found.messages, found.ranks) == cells_of(*problem), path.read_text()
        equal += 1
    assert equal > SEEDS / 5 or not is_told, "refusing everything is no pass"


@pytest.mark.parametrize("kind", ["receivers", "messages"])
@pytest.mark.parametrize("name", ["a\0b", "\ud800", " ", "\u200b", "é ", "e\u0301"], ids=ascii)
def test_a_name_that_could_not_be_read_back_is_not_saved(name, kind, tmp_path):
    with pytest.raises(ppicod.InputError, match="could not be read back"):
        ppicod.Problem([[1, 2], [2, 1]], **{kind: ["é", name]}).save(tmp_path / "problem.csv")
    assert list(tmp_path.iterdir()) == []


ODD_NAMES = ["1", "2", "0", "-1", "7.0", "NA", "[a", "1-2", "Up", "UP", "a;b", "skipped"]
HEADINGS = ["item", "rank", "has", "wants", "user", "total", "size", "1st", "2nd choice", "inf", "target", "no"]
NOTATIONS = ["(1|2)", "```", "\\begin{matrix}", "a;b;c;d", "x|y|z|w", "[1, 2]", "a -> b", "1,5", "(3 rows)", "---"]
LEVELS = [[0, 1], [1, 2, 3, 4, 5], [-1, 1, 2], [1, 2, 99], [0, 0.5, 7], [1, 2, 5000], [310, 42, 88], [1]]


def saved_problem(rng, odd):
    shape = rng.integers(1, 7, 2)
    ranks = rng.choice(LEVELS[rng.integers(len(LEVELS))], shape).astype(float)
    ranks[:, 1:][rng.random((shape[0], shape[1] - 1)) < rng.choice([0, 0.3])] = rng.choice([np.inf, np.nan])
    names = (
        [None, rng.permutation(odd)[:count].tolist(), usual[:count], list("123456")[:count]][rng.integers(4)]
        for usual, count in zip((RECEIVERS, MESSAGES), shape, strict=True)
    )
    receivers, messages = names
    return ppicod.Problem(
        ranks[:, rng.permutation(shape[1])], receivers=receivers, messages=messages, missing="unwanted"
    )


def test_what_was_saved_is_never_in_doubt(tmp_path):
    for seed in range(600):
        (problem := saved_problem(np.random.default_rng(seed), ODD_NAMES)).save(path := tmp_path / "problem.csv")
        assert ppicod.read(path) == problem, path.read_text()
        assert not path.read_text().startswith("receiver,message,")


@pytest.mark.parametrize("odd", [HEADINGS, NOTATIONS], ids=["headings", "notations"])
@pytest.mark.parametrize("has_values", [False, True])
def test_names_that_look_like_something_else_are_saved_so_that_they_read_back(has_values, odd, tmp_path):
    for seed in range(150):
        problem = saved_problem(np.random.default_rng(seed), odd)
        if has_values:
            names = {"receivers": problem.receivers, "messages": problem.messages}
            problem = ppicod.Problem.from_values(np.where(problem.known, 0, abs(problem.ranks)), problem.known, **names)
        problem.save(path := tmp_path / "problem.csv")
        assert ppicod.read(path) == problem, path.read_text()


def test_a_long_table_is_tried_at_its_end_too(tmp_path):
    ranks = np.vstack([np.tile([[1, 2], [2, 1]], (40_000, 1)), [500, 600]])
    problem = ppicod.Problem(ranks, receivers=[*range(80_000), "Total"], messages=["oak", "elm"])
    problem.save(path := tmp_path / "problem.csv")
    assert ppicod.read(path) == problem


def test_saving_logs_nothing(tmp_path, caplog):
    ppicod.Problem([[1, 99], [2, 1]], messages=["oak", "elm"]).save(path := tmp_path / "problem.csv")
    assert caplog.text == ""
    ppicod.read(path)
    assert "99 was read as a rank" in caplog.text
