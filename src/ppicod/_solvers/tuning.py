"""The tuning values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LoopTuning:
    least_pending: int = 6  # Jobs under way. With few, each builds on the latest results;
    most_pending: int = 16  # with many, more cores are busy,
    jobs_per_pending: int = 100  # which matters more the longer a run is.
    growth: float = 1 / 300  # A job grows by this share of all the work so far,
    most_work: int = 1_000_000_000  # up to what still lets a long run report now and then.
    overhead: int = 100_000  # The work of planning and recording a job.


@dataclass(frozen=True)
class ShareTuning:
    spacing: int = 128  # On a long front, costs one part in this apart are worth a point.
    end: float = 0.07  # For each end, beside 1 for the middle,
    last_row: float = 0.8  # and this over the rows for the short end, where one row fewer can be a large gain.
    wide: float = 8.0  # The middle has less if the last cost of the front is under this many times the first.
    near_end: float = 0.1  # The long end is worth a try if the front comes within this share of s*.


@dataclass(frozen=True)
class JobTuning:
    start_reach: float = 2.5  # A job starts from a point that is up to about this many away from its aim.
    carry_work: float = 1.5  # Of a job's own work: the most that it spends on the costs to one side.
    carry_steps: int = 10  # Each cost gets this small a part of what is left of that.
    carry_misses: int = 3  # Costs in a row without a gain, after which it gives up.
    leap_rate: float = 0.7  # Of the jobs at the short end, if that is at its bound.
    cover_rounds: int = 5  # A cover that gains goes on for up to this many times its work.
    rank_step: tuple[float, float] = (0.002, 0.1)  # For `max`: the share of the way to s* that a cover tries for.


LOOP, SHARES, JOBS = LoopTuning(), ShareTuning(), JobTuning()
