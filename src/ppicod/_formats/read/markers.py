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
_OUT_OF_SCALE = 2  # Times the nearest other value.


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


def _likely_marker(owners: Array, values: Array, message_count: int) -> float | None:
    levels = np.unique(values)
    for value, nearest in ((levels[0], levels[1]), (levels[-1], levels[-2])) if len(levels) > 1 else ():
        is_round = re.fullmatch(r"-?(9+8?|10{2,})", format_number(value))
        if is_round and abs(value) > max(message_count, _OUT_OF_SCALE * abs(nearest)):
            return float(value)
    if len(levels) > 1 and levels[0] <= 0 and (levels[1] >= 1 or levels[0] == -1 <= levels[1] - 1):
        # Ranks from 0 have the lowest once for each receiver.
        counts = np.bincount(owners[values == levels[0]], minlength=owners.max() + 1)[np.unique(owners)]
        return float(levels[0]) if levels[0] < 0 or (counts != 1).any() else None
    return None


def doubt_markers(draft: AnyDraft, sample: Sample, hints: Hints) -> None:
    longest = draft.shape[1] if isinstance(draft, Draft) else min(draft.shape[1], np.bincount(sample.owners).max())
    if (value := _likely_marker(*sample, longest)) is None or value in markers(hints) or sample.counts_ties:
        return
    shown = format_number(value)
    remedy = f"what it means with `marker`: {shown}=known, =unwanted, =missing or =rank"
    if draft.is_clean:
        warn("%s was read as a rank. If it is a marker, say %s.", shown, remedy)
    else:
        hints.doubt(f"{shown} could be a {'score' if hints.scores else 'rank'} or a marker; say {remedy}.")
