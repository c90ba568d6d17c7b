"""The shortest code and its bound within 3 seconds, on shuffled problems whose optimum is known."""

import time

import index_coding
from common import header, row

import ppicod

CASES = [
    *(
        ("coded_caching", 8, 3),
        ("coded_caching", 8, 5),
        ("coded_caching", 9, 2),
        ("coded_caching", 9, 4),
        ("coded_caching", 9, 6),
    ),
    *(
        ("bipartite", 100),
        ("bipartite", 200),
        ("permutation", 100),
        ("permutation", 200),
        ("odd_hole", 101),
        ("odd_hole", 399),
    ),
    *(
        ("directed_cycle", 400),
        ("neighbours", 30, 11),
        ("neighbours", 60, 29),
        ("neighbours", 100, 37),
        ("neighbours", 60, 29, 1),
    ),
    ("odd_triples", 12),
]

if __name__ == "__main__":
    ppicod.solve(index_coding.shuffled(index_coding.neighbours(60, 29, 1)[0]), iterations=3000)  # Compiles.
    header("problem", "optimum", "found", "at least", "time")
    for family, *sizes in CASES:
        arcs, optimum = getattr(index_coding, family)(*sizes)
        problem, start = index_coding.shuffled(arcs), time.perf_counter()
        front = ppicod.solve(problem, time_limit=3)
        took = time.perf_counter() - start
        ppicod.verify(problem, front)
        row(
            f"{family.replace('_', ' ')} {', '.join(map(str, sizes))}",
            optimum,
            front.points[0].length,
            front.length_lower_bound,
            f"{took:.2f} s",
        )
