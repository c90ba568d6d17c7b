"""A plan knows which ranks it is for."""

import hashlib
import struct
import zlib
from math import inf, isnan

import numpy as np
import pytest
from scipy.sparse import csr_array
from support import awkward

import ppicod
from ppicod._model.problems.problem import rank_matrix
from ppicod._model.problems.sparse_ranks import SparseRanks
from ppicod._model.results.front import roster_of


def as_specified(problem):
    def word(cell):
        (bits,) = struct.unpack("<Q", struct.pack("<d", -inf if isnan(cell) else cell + 0.0))
        return bits ^ bits >> 32

    factors = [int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little") | 1 for name in problem.messages]
    sums = [
        (zlib.crc32(name.encode()) + sum(word(cell) * f for cell, f in zip(row, factors, strict=True))) % 2**64
        for name, row in zip(problem.receivers, problem.ranks.tolist(), strict=True)
    ]
    return hashlib.sha256(struct.pack(f"<{len(sums)}Q", *sorted(sums))).hexdigest()[:32]


@pytest.mark.parametrize("seed", range(6))
def test_the_order_does_not_matter_and_each_cell_does(seed):
    problem = awkward(seed)
    names = {"receivers": problem.receivers[::-1], "messages": problem.messages[::-1]}
    digests = {roster_of(ppicod.Problem(problem.ranks[::-1, ::-1], missing="unwanted", **names)).digest}
    assert digests == {as_specified(problem)}
    for cell in np.ndindex(problem.ranks.shape):
        ranks = problem.ranks.copy()
        ranks[cell] = np.nextafter(ranks[cell], inf) if np.isfinite(ranks[cell]) else 1
        digests.add(roster_of(ppicod.Problem(ranks, missing="unwanted")).digest)
    assert len(digests) == 1 + problem.ranks.size


@pytest.mark.parametrize("missing", ["unwanted", "last", "known"])
def test_sparse_storage_does_not_matter(missing):
    problem = ppicod.Problem(csr_array(np.eye(300) + 2 * np.eye(300, k=5)), missing=missing)
    assert isinstance(rank_matrix(problem), SparseRanks)
    assert roster_of(problem).digest == as_specified(problem)


@pytest.mark.parametrize("compact", [False, True])
def test_plans_for_other_ranks_are_refused(compact, tmp_path):
    """They differ in a rank that no point takes, so nothing else could tell."""
    problems = ppicod.Problem([[1, 2, 3], [2, 1, 3]]), ppicod.Problem([[1, 2, 3], [2, 1, 4]])
    paths = [tmp_path / "one.json", tmp_path / "other.json"]
    for problem, path in zip(problems, paths, strict=True):
        ppicod.solve(problem, compact=compact).save(path)
    with pytest.raises(ppicod.InputError, match="differ in their ranks"):
        ppicod.compare(paths)
    with pytest.raises(ppicod.CheckError, match="made for other ranks"):
        ppicod.verify(problems[1], ppicod.read_plan(paths[0]))
