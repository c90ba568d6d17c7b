"""The search for random codes, as the ladder sees it."""

import numpy as np

from ppicod._solvers.engine.run import Run
from ppicod._solvers.search.improver import Improver
from ppicod._solvers.search.job import Aim, Job, Part
from ppicod._solvers.search.random_codes.drawing import Ensemble
from ppicod._solvers.search.random_codes.job import CALL_WORK, RandomCodeJob, Sample
from ppicod._solvers.tuning import RANDOM
from ppicod._solvers.wishes.appeal import most_used

_LEAST_SAMPLE, _SAMPLE_CELLS = 64, 1 << 21


class RandomCodeImprover(Improver):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._size = min(
            run.receiver_count,
            RANDOM.sample_receivers,
            max(_LEAST_SAMPLE, _SAMPLE_CELLS // run.message_count),
        )
        self._shapes: dict[int, dict[int, Ensemble]] = {2: {}, run.goal.field: {}}  # By order, and by cost.
        self._useful, self._jobs = run.shared(most_used), 0

    def suitability(self, part: Part) -> float:
        """The more receivers there are for each message, the less a code can be fitted to them."""
        run = self.run
        crowding = min(1.0, run.receiver_count / run.message_count / RANDOM.crowded)
        holding = min(1.0, run.ranks.held_share / RANDOM.enough_held)
        return RANDOM.suitability * crowding * holding**2 if part is Part.MIDDLE else 0.0

    def least_work(self, aim: Aim) -> int:
        each = 50 + 8 * aim.length  # The work for a receiver.
        return RANDOM.draws * (CALL_WORK + each * self._size) + each * self.run.receiver_count // 2

    def plan(self, aim: Aim, rng: np.random.Generator) -> Job:
        run = self.run
        if self._jobs % RANDOM.jobs_per_sample == 0:
            self._sample = Sample(run, np.sort(rng.choice(run.receiver_count, self._size, replace=False)), self._useful)
        self._jobs += 1
        shapes = self._shapes[order := int(rng.choice([2, run.goal.field]))]
        nearest = min(shapes, key=lambda other: abs(other - aim.cost), default=0)
        return RandomCodeJob(run, self._sample, order, shapes.get(nearest, Ensemble()), aim, rng)

    def record(self, job: Job) -> None:
        assert isinstance(job, RandomCodeJob)
        super().record(job)
        self._shapes[job.order] |= job.shapes
