"""How many rows a block should have where it cannot be fitted to the receivers."""

import numpy as np

from ppicod._solvers.search.blocks.parameters import BLOCKS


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
