"""The registry of searches, in the order in which they offer their first codes."""

from collections.abc import Callable

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Search
from ppicod._solvers.search.blocks.search import BlockSearch
from ppicod._solvers.search.bound_search import BoundSearch
from ppicod._solvers.search.ensembles.search import EnsembleSearch
from ppicod._solvers.search.null_space import NullSpaceSearch
from ppicod._solvers.search.published import PrGrCovSweep
from ppicod._solvers.search.rows.search import RowSearch

SEARCHES: dict[str, Callable[[Run], Search]] = {
    "PrGrCov": PrGrCovSweep,
    "blocks": BlockSearch,
    "random codes": EnsembleSearch,
    "rows": RowSearch,
    "null space": NullSpaceSearch,
    "the MAIS bound": BoundSearch,
}


def started_searches(run: Run) -> dict[str, Search]:
    """Each has offered its first codes, as far as the time allowed."""
    searches = {name: make(run) for name, make in SEARCHES.items()}
    for search in searches.values():
        if not run.stopped:
            search.start()
    return searches
