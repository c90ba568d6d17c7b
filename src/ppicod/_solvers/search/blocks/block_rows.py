"""Blocks that gain without being fitted to the receivers, and how many rows they should have."""

import math

import numpy as np

from ppicod._model.codes.code import code_entries
from ppicod._solvers.engine.budget import log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, sparing_rows
from ppicod._solvers.tuning import BLOCKS
from ppicod._types import Array


def best_rows(held_share: float) -> int:
    """Of a block with one member more, which any field allows: those that deliver most for each row, or else 1.

    A sum of two delivers no more than a plain message to receivers that hold half the messages at random. Four rows
    on five messages deliver 17 % more.
    """
    rows = np.arange(1, 256)
    yields = (1 - (1 - held_share) ** rows) * (rows + 1) / rows
    return int(rows[yields.argmax()]) if yields.max() > 1 + BLOCKS.least_yield else 1


def most_rows(held_share: float, field: int) -> float:
    """Of a useful MDS block: a typical receiver lacks that many of as many members as the field allows."""
    return max(best_rows(held_share), (field + 1) * (1 - held_share))


def rows_to_fill(run: Run, cost: int, rng: np.random.Generator) -> int:
    """For blocks of one size that fill the cost: as large as the field allows, or the best with a spare member."""
    best = run.archive.best(cost)
    length = best.code.length * (cost + 1) / (best.cost + 1) if best else 1  # Empty files make a cost of 0.
    rows = min(length, most_rows(run.ranks.held_share, run.goal.field)) * log_uniform(rng, 0.5, 2.0)
    return max(1, math.ceil(length / math.ceil(length / rows)) - int(rng.choice([0, 0, 1, 2])))


def unfitted_within(run: Run, cost: int) -> Array:
    """Blocks that each spare a row, from the best plain messages that would then fit the cost; or none."""
    rows = best_rows(run.ranks.held_share)
    if rows == 1 or not (near := run.uncoded.best(cost + max(1, round(cost / rows)))):
        return NO_BLOCKS
    messages = code_entries(near.code)[1]
    by_size = messages[np.argsort(-run.cost_function.sizes[messages], kind="stable")]
    count = max(1, round(len(messages) / (rows + 1)))
    return sparing_rows(by_size, count) if len(messages) >= 3 * count else NO_BLOCKS
