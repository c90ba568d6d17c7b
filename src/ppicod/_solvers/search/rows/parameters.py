"""The tuning of the row search. No single setting suits every problem and length, so each job draws its own."""

from dataclasses import dataclass

import numpy as np

from ppicod._solvers.engine.budget import log_uniform
from ppicod._solvers.search.rows.anneal import AnnealingParameters

Range = tuple[float, float]


@dataclass(frozen=True)
class RowParameters:
    temperature: Range = (0.02, 0.09)
    short_temperature: float = 2.5  # Over the length: a higher top for short codes, whose optima are far apart,
    hot_moves: int = 1000  # if there are this many moves in which to settle again.
    cooling: float = 0.5  # The end temperature as a share of that.
    patient_rate: float = 0.2  # The share of jobs whose tabu search takes a second step without a gain.
    penalty_growth: Range = (30, 1500)  # Over all the moves of an anneal.
    sparsity_penalty: Range = (0, 15)  # Divided by the length: a short code has no room for heavy rows.
    fitting_rate: float = 0.9  # For dense codes, which let nearly everyone decode everything.
    cover_temperature: Range = (0.02, 0.07)
    cover_patience: Range = (1.5, 30)
    cover_receivers: int = 500  # With more, the patience grows: a move visits everyone, but a step only those left out.
    cover_penalty_growth: Range = (0.01, 0.2)

    least_work: int = 500_000  # Of a job, to repay its set-up,
    least_moves: int = 50  # and for this many moves besides.
    short_cover_work: int = 3  # Jobs at the short end get this many times the work, since each starts anew.
    freezing_share: int = 4  # A job's set-up would take at most this many times its work if the rows were dense.
    price_span: float = 1.2  # The slope of the front is taken this factor to either side of a cost,
    price_share: Range = (0.2, 1.1)  # and this share of it is charged, so that rows make room for each other.
    jobs_per_sample: int = 8
    suitability: float = 10  # Beside 1 for blocks, at the most.
    crowding: float = 16  # It is less with fewer receivers than the square of the messages over this,
    enough_held: float = 0.5  # or with a smaller share held than this,
    many_cells: int = 300_000  # and it halves with this many cells.

    def for_ranks(self, length: int, moves: int, dense: bool, rng: np.random.Generator) -> AnnealingParameters:
        """For lowering the total of the ranks in about this many moves."""
        coldest, hottest = self.temperature
        hottest = max(hottest, self.short_temperature / length * min(1.0, moves / self.hot_moves))
        temperature = log_uniform(rng, coldest, hottest)
        return AnnealingParameters(
            start_temperature=temperature,
            end_temperature=temperature * self.cooling,
            patience=1 + int(rng.random() < self.patient_rate),
            penalty_growth=log_uniform(rng, *self.penalty_growth) / max(moves, self.least_moves),
            sparsity_penalty=0.0 if dense else rng.uniform(*self.sparsity_penalty) / max(length, 4),
            fitting_rate=self.fitting_rate * dense,
        )

    def for_cover(self, length: int, receiver_count: int, dense: bool, rng: np.random.Generator) -> AnnealingParameters:
        """For serving everyone. The rising penalties keep the search moving, so it does not cool."""
        parameters, temperature = self.for_ranks(length, 0, dense, rng), log_uniform(rng, *self.cover_temperature)
        return parameters._replace(
            start_temperature=temperature,
            end_temperature=temperature,
            patience=2
            if dense
            else round(log_uniform(rng, *self.cover_patience) * max(1, receiver_count / self.cover_receivers)),
            penalty_growth=log_uniform(rng, *self.cover_penalty_growth),
        )


ROWS = RowParameters()
