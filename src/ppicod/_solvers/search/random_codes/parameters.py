"""The tuning of the search for random codes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EnsembleParameters:
    first_fill: float = 0.8  # Near the threshold of peeling, as low-density codes are,
    first_unknowns: float = 2.6  # and so is this.
    fill_step: float = 0.04
    unknowns_step: float = 0.35  # In the logarithm.
    sample_receivers: int = 3000
    sample_cells: int = 1 << 21
    most_entries: int = 1 << 16  # Of a code. Denser ones take too long to evaluate.
    draws: int = 10  # For one cost, at least.
    spacing: int = 24  # A shape that gains is tried at costs one part in this apart.
    jobs_per_sample: int = 16
    call_work: int = 200_000  # The Python around a draw, during which other threads wait.
    suitability: float = 3  # Beside 1 for blocks, at the most.
    crowded: int = 60  # It is less with fewer receivers for each message than this,
    enough_held: float = 0.4  # or with a smaller share held than this.
    most_short: int = 16  # A code that leaves out more is not worth mending.
    tolerance: float = 0.01  # A draw this near the best code on a sample is worth judging on everyone.


ENSEMBLES = EnsembleParameters()
