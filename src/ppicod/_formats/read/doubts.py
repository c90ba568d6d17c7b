"""Numbers that are probably not ranks: markers, side information, and columns about the receivers."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from ppicod._checks import check_choice
from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, Ignored, SparseDraft
from ppicod._model.problems.cells import KNOWN, UNWANTED
from ppicod._model.problems.entries import ABSENT
from ppicod._model.problems.labels import role
from ppicod._text import format_number
from ppicod._types import Array

_MEANINGS = {"known": KNOWN, "unwanted": UNWANTED, "missing": ABSENT, "rank": None}
_SAMPLE = 1 << 17  # Cells. What is frequent enough to matter shows in these.
_OUT_OF_SCALE, _FAR_OUT = 2, 20  # Times the largest rank in the other columns.
_SMALL = 5  # A scale reaches at least this far, whatever a few rows show.
_ABOUT_RECEIVERS = ("time", "person", "key", "index", "receiver")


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


def sample(draft: AnyDraft) -> tuple[Array, Array, bool]:
    """The receiver and the number in the cells of some receivers, and whether all of those cells are numbers."""
    if isinstance(draft, SparseDraft):
        owners, values = draft.entries.cells.receivers, draft.entries.values
        kept = np.flatnonzero(owners <= len(draft.receivers) * _SAMPLE // max(1, len(owners)))
        owners, values = owners[kept], values[kept]
    else:
        cells = draft.values[:: 1 + draft.values.size // _SAMPLE]
        owners, values = np.arange(len(cells)).repeat(cells.shape[1]), cells.ravel()
    is_number = np.isfinite(values) & (values > ABSENT)
    return owners[is_number], values[is_number], bool(np.isfinite(values).all())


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


def warn_of_markers(draft: AnyDraft, owners: Array, values: Array, all_numbers: bool, hints: Hints) -> bool:
    """From its sample. Returns whether the values may be something else than ranks or scores."""
    if isinstance(draft, Draft) and all_numbers and np.unique(values).tolist() == [0, 1] and not hints.scores:
        if hints.layout is None and not hints.marker:
            warn(
                "Every cell is 0 or 1, and they were read as ranks. For side information, give `layout='holdings'` "
                "(1 is held) or `layout='requests'` (1 is lacked); for a graph, `layout='adjacency'`."
            )
        return True
    longest = draft.shape[1] if isinstance(draft, Draft) else min(draft.shape[1], np.bincount(owners).max(initial=0))
    if (value := _likely_marker(owners, values, longest)) is None or value in markers(hints):
        return False
    warn(
        "%s was read as a %s, but looks like a marker. Say what it means with `marker`: %s=known, =unwanted, "
        "=missing or =rank.", format_number(value), "score" if hints.scores else "rank", format_number(value),
    )  # fmt: skip
    return True


def without_metadata(draft: Draft, hints: Hints) -> Draft:
    """Skip a column whose heading and numbers both say that it is about the receiver. Warn if only one does."""
    if (names := draft.messages) is None or hints.transpose or len(names) < 2:
        return draft
    cells = draft.values[:: 1 + draft.values.size // _SAMPLE]
    sizes = np.abs(np.where((cells == ABSENT) | np.isinf(cells), np.nan, cells))
    lowest, highest = np.fmin.reduce(sizes, axis=0), np.fmax.reduce(sizes, axis=0, initial=0)
    is_about = np.array([role(name) in _ABOUT_RECEIVERS for name in names]) & ~np.isinf(cells).any(axis=0)
    usual = max(1.0, float(np.median(highest[~is_about]))) if not is_about.all() else math.inf
    scale = max(usual, highest[~is_about].max(initial=_SMALL))
    is_skipped = is_about & (lowest > _OUT_OF_SCALE * scale) & (not hints.header)
    for j in np.flatnonzero(is_skipped).tolist():
        warn("The column '%s' was skipped, as it has no ranks. To keep it, give `header=True`.", names[j])
        hints.ignored.append(Ignored(str(names[j]), j + 1, []))
    for j in np.flatnonzero((is_about | (lowest > _FAR_OUT * usual)) & ~is_skipped)[:3].tolist():
        warn("The column '%s' was read as a message. If it is about the receivers, leave it out with `drop`.", names[j])
    if not is_skipped.any():
        return draft
    return replace(draft, values=draft.values.compress(~is_skipped, axis=1), messages=[*compress(names, ~is_skipped)])
