"""Public benchmarks of three special cases: the p-median problem, set cover and graph colouring.

In the first two nobody holds anything. A colouring is an index code for the complement of its graph.
The folder has the gzipped files, which are not in the project: pmed*.txt.gz and scp*.txt.gz from J. E. Beasley's
OR-Library, *.tsp.gz from G. Reinelt's TSPLIB, and *.col.gz from the second DIMACS challenge. The optima for TSPLIB are
from Duran-Mateluna, Ales and Elloumi (European Journal of Operational Research 308, 2023). Needs SciPy.
"""

import argparse
import gzip
from pathlib import Path

import numpy as np
from common import header, pairs, row, within
from scipy.sparse.csgraph import floyd_warshall
from scipy.spatial.distance import cdist

import ppicod

# Lengths, and the optimum at each.
MEDIANS = {
    "pmed15": ([100], [1729]),
    "pmed25": ([167], [1828]),
    "pmed30": ([200], [1989]),
    "pmed38": ([5], [11060]),
    "pmed40": ([90], [5128]),
    "rl1304": (
        [5, 10, 20, 50, 100, 200, 300, 400, 500],
        [3099073, 2134295, 1412108, 795012, 491639, 268573, 177326, 128332, 97024],
    ),
    "fl1400": ([5, 10, 20, 50, 100, 200, 300, 400], [174877, 100601, 57191, 28486, 15962, 8806, 6109, 4648]),
}
COVERS = {"scp41": 38, "scpa1": 38, "scpc1": 43, "scpd1": 24, "scpclr12": 23, "scpcyc08": 342}
COLOURINGS = {"le450_15a": 15, "le450_15c": 15, "le450_25c": 25, "DSJC250.5": 28, "DSJC250.9": 72, "DSJC500.5": 47}


def graph_ranks(file):
    count = int(file.readline().split()[0])
    roads = np.full((count, count), np.inf)
    for one, other, length in np.loadtxt(file, int).tolist():  # A road that is listed again takes its later length.
        roads[min(one, other) - 1, max(one, other) - 1] = length
    return floyd_warshall(roads, directed=False)


def map_ranks(file):
    places = np.loadtxt([line for line in file if line.strip()[:1].isdigit()], usecols=(1, 2))
    return np.floor(cdist(places, places))


def cover_ranks(file):
    count, width, *rest = map(int, file.read().split())
    ranks, start = np.full((count, width), np.nan), width
    for i in range(count):
        end = start + 1 + rest[start]
        ranks[i, np.array(rest[start + 1 : end]) - 1], start = 1, end
    return ranks


def colouring_ranks(file):
    edges = np.loadtxt([line for line in file if line.startswith("e")], int, usecols=(1, 2)) - 1
    ranks = np.where(np.eye(edges.max() + 1), 1, np.inf)
    ranks[*edges.T] = ranks[*edges.T[::-1]] = np.nan
    return ranks


def shuffled(folder, name):
    (path,) = folder.glob(f"{name}.???.gz")
    by_suffix = {".tsp": map_ranks, ".col": colouring_ranks}
    read = by_suffix.get(path.suffixes[-2], cover_ranks if name.startswith("scp") else graph_ranks)
    with gzip.open(path, "rt") as file:
        ranks, rng = read(file), np.random.default_rng(0)
    return ppicod.Problem(rng.permutation(rng.permutation(ranks), axis=1), missing="unwanted")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    header("problem", "lengths", "found over optimum, worst", "bound over optimum, worst", "proved")
    for name, (lengths, optima) in MEDIANS.items():
        front = ppicod.solve(shuffled(folder, name), max_length=lengths[-1])
        found = np.array([within(pairs(front), length) for length in lengths])
        bounds = np.array([max((p.lower_bound for p in front if p.length >= length), default=0) for length in lengths])
        row(
            name, " to ".join(map(str, sorted({lengths[0], lengths[-1]}))), f"{(found / optima).max():.4f}",
            f"{(bounds / optima).min():.4f}", f"{(bounds == found).sum()} of {len(lengths)}",
        )  # fmt: skip
    header("problem", "best known length", "found", "at least")
    for name, known in (COVERS | COLOURINGS).items():
        front = ppicod.solve(shuffled(folder, name))
        row(name, known, front[0].length, front.length_lower_bound)
