"""ImpGrCov, the improved greedy cover for PICOD(t). See docs/greedy.md.

A receiver keeps the messages that it lacks in *classes*, within which it knows every pairwise sum. In characteristic 2,
a sum therefore involves a class only if it meets that class an odd number of times.
"""

import numpy as np

from ppicod._errors import InputError
from ppicod._model.codes.code import Code
from ppicod._model.codes.components import independent_rows
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

_HELD = -1  # In place of a class, which is named by one of its members.
_TIE = 1e-12  # Scores this near, relatively, are equal.


def _grow(classes: Array, worth: Array, stop: Array) -> tuple[Array, Array]:
    """The messages of one sum, and the classes that it meets an odd number of times. `worth` is of decoding a class."""
    members, is_odd, score = np.zeros(classes.shape[1], bool), np.zeros(classes.shape, bool), 0.0
    lacks, receivers = classes != _HELD, np.arange(len(classes))[:, None]
    while not stop[0]:
        # With exactly one odd class, the sum of the worths of the odd classes is its worth.
        change = np.where(is_odd[receivers, classes], -1, 1) * lacks
        count = is_odd.sum(axis=1, keepdims=True) + change
        total = (worth * is_odd).sum(axis=1, keepdims=True) + change * worth[receivers, classes]
        scores = np.where(members, -np.inf, (total * (count == 1)).sum(axis=0))
        if scores.max() <= score * (1 + _TIE):
            break
        j = int(np.argmax(scores >= scores.max() * (1 - _TIE)))
        members[j], score = True, scores[j]
        is_odd[lacks[:, j], classes[lacks[:, j], j]] ^= True
    return members, is_odd


def impgrcov(run: Run) -> None:
    if run.goal.field % 2:
        raise InputError("`method='impgrcov'` relies on x + x = 0; use `field=2` or another power of two.")
    wanted, needed = np.isfinite(run.problem.ranks), np.full(run.receiver_count, run.goal.demand)
    classes, sent = np.where(run.problem.known, _HELD, np.arange(run.message_count)), []
    while len(needed):
        run.stage = f"{len(needed):,} receivers waiting"
        yields = np.zeros(classes.shape, np.int64)
        np.add.at(yields, (np.nonzero(wanted)[0], classes[wanted]), 1)
        yields, need = np.minimum(yields, needed[:, None]), needed[:, None] - needed.max()
        members, is_odd = _grow(classes, 2.0**need - 2.0 ** (need - yields), run.abort)
        if run.abort[0]:
            return
        sent.append(members)
        count, first = is_odd.sum(axis=1, keepdims=True), is_odd.argmax(axis=1, keepdims=True)
        met = np.take_along_axis(is_odd, classes, axis=1) & (classes != _HELD) & (count <= 2)
        classes = np.where(met, np.where(count == 1, _HELD, first), classes)
        needed = needed - (wanted & (classes == _HELD)).sum(axis=1)
        classes, wanted, needed = classes[needed > 0], (wanted & (classes != _HELD))[needed > 0], needed[needed > 0]
    code = Code(np.array(sent), run.goal.field)
    run.offer(independent_rows(code) if run.options.polish else code)
