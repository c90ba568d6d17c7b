"""Blocks that gain without being fitted to the receivers, and how many rows they should have."""

import math

import numpy as np

from ppicod._model.codes.code import code_entries
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import log_uniform
from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.blocks.codes import NO_BLOCKS, Blocks, sparing_rows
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
    near = run.uncoded.best(cost + max(1, round(cost / best_rows(run.ranks.held_share))))
    return next((guess.written for guess in unfitted_blocks(run, [near] if near else [])), NO_BLOCKS)


def unfitted_blocks(run: Run, plain: list[Outcome]) -> list[Blocks]:
    """The plain messages of each outcome, by size, as blocks that each spare a row. The estimates are guesses."""
    rows, sizes, ideal = best_rows(run.ranks.held_share), run.cost_function.sizes, run.archive.ideal
    if rows == 1 or not run.goal.sums:
        return []
    found = []
    for outcome in plain:
        messages = code_entries(outcome.code)[1]
        messages, count = (
            messages[np.argsort(-sizes[messages], kind="stable")],
            max(1, round(len(messages) / (rows + 1))),
        )
        if len(messages) >= 3 * count:
            spared = sum(int(sizes[part[-1]]) for part in np.array_split(messages, count))
            reach = 1 - (1 - run.ranks.held_share) ** (len(messages) / count - 1)
            estimate = ideal + (outcome.satisfaction - ideal) / reach + (1 - reach) * abs(ideal)
            found.append(
                Blocks(outcome.cost - spared, estimate, 2 * outcome.worst_regret, sparing_rows(messages, count))
            )
    return found
