"""The tuning of the solver for plain messages. A unit of work is two or three nanoseconds."""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class PlainParameters:
    heat: Range = (0.04, 0.6)  # Hot suits random ranks, and cold suits distances, so each search draws its own.
    growth: Range = (0.02, 0.3)  # Of a penalty in a move. Slow finds better ranks, and fast serves everyone sooner.
    price_share: Range = (0.3, 1.0)  # Below 1, the cost stays near the budget.
    anew_rate: float = 0.5  # The share of covers that start greedily, since the best so far may be a dead end.

    bound_share: float = 0.5  # Of a job's work, for relaxing and what follows from it.
    carry_share: float = 0.1  # Of the work at one cost: on searching from the cost before, or from the relaxation,
    search_share: float = 0.8  # and from the best so far.

    near: float = 0.4  # A relaxation starts from the multipliers of a cost that differs by at most this share.
    kept_multipliers: int = 2_000_000  # 16 MB.
    narrow_gap: float = 0.003  # Branching that has failed on a wider gap will probably fail again,
    partial_rate: float = 0.5  # so this often it sets out to prove
    partial: float = 0.3  # only this share of it.

    most_costs: int = 512  # On the ladder. A longer front is thinned anyway.
    first_points: int = 24  # Of the greedy front. The first round fills it in,
    fine_step: float = 0.003  # at steps of this share of the satisfaction.
    first_limits: int = 12  # For `max`, the greedy covers.
    jobs: int = 8  # In a round, for the costs between the ends.
    least_work: int = 3_000_000  # Of a job: enough to repay its set-up,
    work_per_place: int = 100  # and for some passes over the receivers.
    growth_of_jobs: float = 1 / 16  # A job grows by this share of all the work so far,
    most_work: int = 1_000_000_000  # up to what still lets a long run report now and then.
    point_work: int = 2  # A cost gets at least this many times the work of an evaluation.

    # The fixed work of the method `uncoded`: a fifth of a second, and at most a second, on two cores.
    least_baseline: int = 150_000_000
    baseline_per_wish: int = 2000
    most_baseline: int = 700_000_000
    closing: float = 0.8  # It goes on up to that while each round leaves at most this share of the unproved steps.

    wide_gap: float = 0.01  # After that, a cost gets less work if its gap is narrower than this,
    closed_share: float = 0.03  # down to this share.
    work_per_move: int = 20_000  # What a move of `iterations` stands for where only plain messages are searched.


PLAIN = PlainParameters()
