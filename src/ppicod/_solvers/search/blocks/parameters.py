"""The tuning of the block search. No single setting suits every problem and cost, so each job draws its own."""

from dataclasses import astuple, dataclass

import numpy as np

from ppicod._solvers.engine.budget import log_uniform
from ppicod._solvers.search.blocks.anneal import Parameters

Range = tuple[float, float]


@dataclass(frozen=True)
class Shares:
    """Of the work, for each kind of move, in the order of `moves`. A regrouping is hard to undo, so it is rare."""

    rebuild: float = 0
    admit: float = 0
    exchange: float = 0
    extend: float = 0
    regroup: float = 0
    cycle: float = 0


@dataclass(frozen=True)
class BlockParameters:
    temperature: Range = (0.03, 0.2)  # Of the spread of what a block is worth. Hot suits few blocks, and cold many.
    cover_temperature: Range = (0.03, 0.17)
    cooling: float = 0.3  # The end temperature as a share of that.
    carry_temperature: float = 0.015  # For the costs beside a gain, which get too few moves to recover from heat.
    penalty_growth: Range = (5, 35)  # In the logarithm, for a receiver that stays short for a whole job.
    severity: Range = (0.002, 0.3)  # At first, being short costs this share of what a row is worth, beyond the ranks.
    cover_growth: Range = (0.4, 25)  # In steps for a move of each block, where all that counts is to serve everyone.
    price_share: Range = (0.4, 1.0)  # Of the worth of a byte. Below 1, the cost stays near the budget.
    shares: Shares = Shares(rebuild=2.5, admit=3, exchange=0.8, extend=0.4, regroup=0.04, cycle=0.05)
    cover_shares: Shares = Shares(rebuild=0.6, admit=7, exchange=0.6, extend=0.2, regroup=0.008, cycle=0.5)

    # The penalties of the greedy passes rise as these powers of the receivers. High ones suit the short end.
    severity_powers: tuple[float, ...] = (1, 0)
    deep: int = 32  # With this many wishes each, nearly everyone is served at once, and both passes would be alike.
    least_yield: float = 0.005  # That blocks of several rows must promise beyond plain messages.
    first_share: float = 0.05  # Of the time limit, for evaluating the greedy front.
    rough_step: float = 1.3  # A greedy pass has a code evaluated at once when its cost has changed by this factor.
    step: float = 0.003  # Between the points of a greedy front, as a share of the satisfaction.
    spacing: int = 128  # Its costs are at least one part in this apart.
    cover_severity: float = 1.5  # Of the greedy covers that weigh ranks,
    cover_wishes: float = 0.001  # which may have this many wishes in all for each unit of work in the time limit.
    first_limits: int = 12  # For `max`, the greedy covers.
    reach: Range = (0.85, 1.35)  # A job looks at wishes up to this many times the worst regret near its cost.
    kept_wishes: int = 12_000_000  # In the lists that are kept for later jobs.
    hope: float = 0.06  # Receivers that combine blocks rarely gain more than this share of the satisfaction.
    most_evaluation: float = 0.05  # Of the time limit. A code that would take longer to evaluate is passed over.
    regroup_rate: float = 0.1  # The share of jobs that start anew with larger blocks.
    pace: float = 0.5  # On a small problem. It doubles
    cached_size: int = 9000  # with this many receivers and messages, which outgrow the cache.
    least_work: int = 5_000_000  # Of a job: enough to repay its set-up,
    work_per_wish: int = 60  # which goes through the wishes a few times,
    work_per_block: int = 40_000  # and for some five moves a block.
    many_blocks: int = 3000  # With more, each matters too little to deserve that.

    def draw(self, field: int, shrinks: bool, is_uniform: bool, rng: np.random.Generator) -> Parameters:
        """Where all rows cost the same, the budget leaves nothing to price."""
        temperature = log_uniform(rng, *(self.cover_temperature if shrinks else self.temperature))
        shares = self.cover_shares if shrinks else self.shares
        return Parameters(
            field=field,
            shrinks=shrinks,
            start_temperature=temperature,
            end_temperature=temperature * (1 if shrinks else self.cooling),
            penalty_growth=log_uniform(rng, *(self.cover_growth if shrinks else self.penalty_growth)),
            price_share=0.0 if is_uniform else rng.uniform(*self.price_share),
            shares=np.array(astuple(shares), float),
        )


BLOCKS = BlockParameters()
