"""Numbers that stand for something else, as 99 may for a held message."""

import math
import re
from collections.abc import Mapping

import numpy as np

from ppicod._checks import check_choice
from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Draft, Hints
from ppicod._formats.read.patterns import Sample
from ppicod._model.problems.cells import KNOWN, UNWANTED
from ppicod._model.problems.entries import ABSENT
from ppicod._text import format_number
from ppicod._types import Array

_MEANINGS = {"known": KNOWN, "unwanted": UNWANTED, "missing": ABSENT, "rank": None}
_OUT_OF_SCALE, _FAR_OUT = 2, 5  # Times the nearest other value: for a round number among ranks, and otherwise.


def markers(hints: Hints) -> dict[float, str]:
    given = [hints.marker] if isinstance(hints.marker, str) else hints.marker or {}
    pairs = given.items() if isinstance(given, Mapping) else [str(text).partition("=")[::2] for text in given]
    try:
        found = {float(value): meaning for value, meaning in pairs}
    except (TypeError, ValueError):
        found = {math.nan: ""}
    if not all(map(math.isfinite, found)):
        raise InputError(f"`marker` is {hints.marker!r}; give a number and its meaning, as in 99=known.")
    return {
        value: check_choice(f"The meaning of `marker` {value:g}", meaning, _MEANINGS)
        for value, meaning in found.items()
    }


def apply_markers(draft: AnyDraft, hints: Hints) -> None:
    values = draft.values if isinstance(draft, Draft) else draft.entries.values
    for value, meaning in markers(hints).items():
        if (replacement := _MEANINGS[meaning]) is not None:
            values[found := values == value] = replacement
            hints.notes.append(f"{format_number(value)} as {meaning} in {int(found.sum()):,} cells")


def _far_out(values: Array, message_count: int, is_lenient: bool) -> float | None:
    """The lowest or the highest, if it is out of scale, and is round or comes again."""
    levels, counts = np.unique(values, return_counts=True)
    for end, inner in ((0, 1), (-1, -2)) if len(levels) > 1 else ():
        is_round = bool(re.fullmatch(r"-?(9+8?|10{2,})", format_number(levels[end])))
        factor = _OUT_OF_SCALE if is_round and not is_lenient else _FAR_OUT
        is_suspect = is_round or (counts[end] > 1 and not is_lenient)
        if is_suspect and abs(levels[end]) > max(message_count, factor * abs(levels[inner])):
            return float(levels[end])
    return None


def _below_the_scale(owners: Array, values: Array) -> float | None:
    levels = np.unique(values)
    if len(levels) > 1 and levels[0] <= 0 and (levels[1] >= 1 or levels[0] == -1 <= levels[1] - 1):
        # Ranks from 0 have the lowest once for each receiver.
        counts = np.bincount(owners[values == levels[0]], minlength=owners.max() + 1)[np.unique(owners)]
        return float(levels[0]) if levels[0] < 0 or (counts != 1).any() else None
    return None


def doubt_markers(draft: AnyDraft, sample: Sample, hints: Hints) -> None:
    longest = draft.shape[1] if isinstance(draft, Draft) else min(draft.shape[1], np.bincount(sample.owners).max())
    value = _far_out(sample.values, longest, hints.scores or draft.is_clean)
    has_no_gaps_to_fill = hints.scores and not isinstance(draft, Draft)  # So in a list of scores, 0 is one of them.
    if value is None and not (has_no_gaps_to_fill and 0 in sample.values):
        value = _below_the_scale(*sample)
    if value is None or value in markers(hints) or sample.counts_ties:
        return
    shown = format_number(value)
    remedy = f"what it means with `marker`: {shown}=known, =unwanted, =missing or =rank"
    if draft.is_clean:
        warn("%s was read as a rank. If it is a marker, say %s.", shown, remedy)
    else:
        hints.doubt(f"{shown} could be a {'score' if hints.scores else 'rank'} or a marker; say {remedy}.")
