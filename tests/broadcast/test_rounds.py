"""Sending by a plan in bytes, round after round."""

import io
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES
from synthetic import dense, wishes

import ppicod
from ppicod._model.problems.problem import rank_matrix


def library(problem, seed=0):
    rng = np.random.default_rng(seed)
    return {name: rng.bytes(int(rng.integers(4000)) * (k != 3)) for k, name in enumerate(problem.messages)}


def write(files, folder):
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.mark.parametrize("field", [2, 256])
def test_the_payload_is_what_the_plan_says(field, tmp_path):
    problem = dense("random-40x14")
    files = library(problem)
    folder = write(files, tmp_path / "library")
    for point in ppicod.solve(problem, "search", field=field, sizes=folder, iterations=3000).points:
        sent = ppicod.encode(point, folder, stream := io.BytesIO())
        assert (sent.coded, sent.saved) == (point.bytes, 0)
        for known, (name,) in list(zip(problem.known, point.decodes, strict=True))[::5]:
            have = {other: files[other] for other, held in zip(problem.messages, known, strict=True) if held}
            assert ppicod.decode_bytes(stream.getvalue(), have, want=name) == {name: files[name]}


def test_encode_sends_the_cheapest_basis_and_warns(tmp_path, caplog):
    files, problem = {"X1": bytes(5000), "X2": b"ab", "X3": b"cd"}, ppicod.Problem([[inf, 1, 2], [inf, 2, 1]])
    point = ppicod.evaluate(problem, [[1, 1, 0], [1, 0, 1]])
    sent = ppicod.encode(point, folder := write(files, tmp_path / "library"), stream := io.BytesIO())
    assert (sent.coded, sent.saved, sent.uncoded) == (5002, 4998, 4)
    assert "plainly would take 4 bytes" in caplog.text
    assert ppicod.decode_bytes(stream.getvalue(), [files["X1"]]) == {"X2": b"ab", "X3": b"cd"}
    ppicod.encode(ppicod.solve(problem, sizes=[5000, 90, 2]).points[-1], folder, io.BytesIO())
    assert "'X2' has 2 bytes, not 90" in caplog.text


def test_a_lost_packet_is_named_as_a_cause():
    point = ppicod.evaluate(ppicod.Problem([[1]]), [[1]])
    data = ppicod.encode_bytes(point, {"X1": np.random.default_rng(0).bytes(9000)})
    for start in (30, 2000):
        with pytest.raises(ppicod.CheckError, match="Bytes may be missing"):
            ppicod.decode_bytes(data[:start] + data[start + 1400 :])


def test_everyone_holds_all_that_they_could_decode():
    problem = ppicod.Problem([[1, inf, "no", 7], [inf, 2, 1, "no"], [3, 1, 9, 4]], receivers="abc")
    after = problem.after(ppicod.evaluate(problem, [[1, 1, 0, 0], [0, 0, 1, 0]]))
    assert after.receivers == ("a", "c")
    np.testing.assert_array_equal(after.ranks, [[inf, inf, inf, 7], [3, 1, inf, 4]])
    assert after.after(ppicod.evaluate(after, np.eye(4))) is None
    with pytest.raises(ppicod.InputError, match="these messages"):
        ppicod.Problem([[1, nan]], missing="known").after(ppicod.evaluate(after, np.eye(4)))


@pytest.mark.parametrize("missing", ["known", "unwanted", "last"])
def test_a_sparse_problem_advances_as_a_dense_one(missing):
    sparse = wishes(400, 300, missing=missing)
    code = np.eye(300, dtype=int)[:60]
    code[20:, 60:100] = np.eye(40)
    code[50:, 5] = 1
    point = ppicod.evaluate(sparse, code, unserved=99)
    ours, whole = sparse.after(point), ppicod.Problem(sparse.ranks, missing="unwanted").after(point)
    wanted = [np.isfinite(problem.ranks).any(axis=0) for problem in (ours, whole)]
    assert ours.receivers == whole.receivers
    assert list(np.array(ours.messages)[wanted[0]]) == list(np.array(whole.messages)[wanted[1]])
    np.testing.assert_array_equal(ours.ranks[:, wanted[0]], whole.ranks[:, wanted[1]])
    assert sparse.after(ppicod.evaluate(sparse, np.eye(300))) is None


@pytest.mark.parametrize("missing", ["unwanted", "last"])
def test_what_everyone_now_holds_is_not_listed(missing):
    before = wishes(2000, 1000, missing=missing)
    after = before.after(ppicod.evaluate(before, np.eye(200, 1000), unserved=99))
    assert rank_matrix(after).entry_count < rank_matrix(before).entry_count


def test_rounds_end(cli):
    Path("now.csv").write_text((FIXTURES / "films.csv").read_text())
    for _ in range(7):
        assert cli("solve", "now.csv", "-o", "plan.json").status == 0
        result = cli(
            "advance",
            "now.csv",
            "plan.json",
            "--length",
            ppicod.read_plan("plan.json").points[0].length,
            "-o",
            "next.csv",
        )
        if not Path("next.csv").exists():
            break
        assert "still want something" in result.out
        Path("next.csv").replace("now.csv")
    assert (result.status, result.out.startswith("Nobody is left")) == (0, True)


@pytest.mark.parametrize("in_bytes", [False, True])
def test_fit_sends_the_best_point_whose_whole_broadcast_fits(in_bytes, tmp_path):
    problem = dense("random-40x10")
    folder = write(library(problem), tmp_path / "library")
    front = ppicod.solve(problem, "search", sizes=folder if in_bytes else None, unserved=9, iterations=500)
    totals = [ppicod.encode(point, folder, io.BytesIO()).total for point in front]
    for budget in {total - less for total in totals for less in (0, 1)} - {min(totals) - 1}:
        sent = ppicod.encode(front, folder, stream := io.BytesIO(), fit=budget)
        assert len(stream.getvalue()) == sent.total <= budget
        assert sent.point is [point for point, total in zip(front, totals, strict=True) if total <= budget][-1]
    with pytest.raises(ppicod.InputError, match=f"smallest broadcast takes {min(totals):,} bytes"):
        ppicod.encode(front, folder, tmp_path / "cast", fit=min(totals) - 1)
    assert not (tmp_path / "cast").exists()
