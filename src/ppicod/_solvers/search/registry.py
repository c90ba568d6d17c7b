"""The registry of improvers, by their names in the manual."""

from collections.abc import Callable

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.improver import BlockImprover
from ppicod._solvers.search.disjoint.improver import DisjointImprover
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.random_codes.improver import RandomCodeImprover
from ppicod._solvers.search.rows.improver import RowImprover

IMPROVERS: dict[str, Callable[[Run], Improver]] = {
    "blocks": BlockImprover,
    "disjoint blocks": DisjointImprover,
    "random codes": RandomCodeImprover,
    "rows": RowImprover,
}
