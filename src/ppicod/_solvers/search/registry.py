"""The registry of searches, by their names in the manual."""

from collections.abc import Callable

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.base import Search
from ppicod._solvers.search.blocks.search import BlockSearch
from ppicod._solvers.search.bound_search import BoundSearch
from ppicod._solvers.search.ensembles.search import EnsembleSearch
from ppicod._solvers.search.rows.search import RowSearch

SEARCHES: dict[str, Callable[[Run], Search]] = {
    "blocks": BlockSearch,
    "random codes": EnsembleSearch,
    "rows": RowSearch,
    "the MAIS bound": BoundSearch,
}
