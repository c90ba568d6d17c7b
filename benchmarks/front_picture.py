"""Draws docs/fronts.png, which has `auto` beside the PrGrCov sweep and no coding, and that run's docs/trace.png."""

from pathlib import Path

from common import INSTANCES

import ppicod
from ppicod._plotting.trace import plot_trace

DOCS = Path(__file__).parent.parent / "docs"

problem = ppicod.read(INSTANCES / "random-200x50.csv")
front = ppicod.solve(problem)
greedy = ppicod.solve(problem, "prgrcov", max_length=front.points[-1].length).points
figure = front.plot()
axes = figure.axes[0]
axes.plot(
    [p.length for p in greedy],
    [p.satisfaction for p in greedy],
    "s",
    color="#e69f00",
    markersize=4,
    label="PrGrCov, best of a sweep",
)
axes.legend()
figure.savefig(DOCS / "fronts.png", metadata={"Software": None})
plot_trace(front, DOCS / "trace.png")
