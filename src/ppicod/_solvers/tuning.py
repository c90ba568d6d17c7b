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


LOOP, SHARES = LoopTuning(), ShareTuning()
