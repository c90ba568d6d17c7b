"""The registry of constructors, by their names in the manual, in the order in which they run."""

from collections.abc import Callable

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.constructors.dense_codes import dense_code
from ppicod._solvers.search.constructors.greedy_blocks import greedy_blocks
from ppicod._solvers.search.constructors.mds_ladder import mds_ladder
from ppicod._solvers.search.constructors.null_space import null_space
from ppicod._solvers.search.constructors.prgrcov import prgrcov
from ppicod._solvers.search.constructors.user_sums import user_sums

CONSTRUCTORS: dict[str, Callable[[Run], None]] = {
    "sums for sets of users": user_sums,
    "greedy blocks": greedy_blocks,
    "PrGrCov": prgrcov,
    "dense code": dense_code,
    "MDS ladder": mds_ladder,
    "null space": null_space,
}


def construct(run: Run) -> None:
    for name, constructor in CONSTRUCTORS.items():
        if not run.stopped:
            run.turn_to(name)
            constructor(run)
