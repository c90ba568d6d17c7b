"""The settings that a job of the search over rows draws."""

import numpy as np

from ppicod._solvers.engine.budget import log_uniform
from ppicod._solvers.search.rows.anneal import AnnealingParameters
from ppicod._solvers.tuning import ROWS


def for_ranks(length: int, moves: int, dense: bool, rng: np.random.Generator) -> AnnealingParameters:
    """For lowering the total of the ranks in about this many moves."""
    coldest, hottest = ROWS.temperature
    hottest = max(hottest, ROWS.short_temperature / length * min(1.0, moves / ROWS.hot_moves))
    temperature = log_uniform(rng, coldest, hottest)
    return AnnealingParameters(
        start_temperature=temperature,
        end_temperature=temperature * ROWS.cooling,
        patience=1,
        penalty_growth=log_uniform(rng, *ROWS.penalty_growth) / max(moves, ROWS.least_moves),
        sparsity_penalty=0.0 if dense else rng.uniform(*ROWS.sparsity_penalty) / max(length, 4),
        fitting_rate=ROWS.fitting_rate * dense,
    )


def for_cover(length: int, receiver_count: int, dense: bool, rng: np.random.Generator) -> AnnealingParameters:
    """For serving everyone. The rising penalties keep the search moving, so it does not cool."""
    parameters, temperature = for_ranks(length, 0, dense, rng), log_uniform(rng, *ROWS.cover_temperature)
    return parameters._replace(
        start_temperature=temperature,
        end_temperature=temperature,
        patience=2
        if dense
        else round(log_uniform(rng, *ROWS.cover_patience) * max(1, receiver_count / ROWS.cover_receivers)),
        penalty_growth=log_uniform(rng, *ROWS.cover_growth),
    )
