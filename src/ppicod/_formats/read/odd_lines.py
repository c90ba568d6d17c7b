"""Rows and columns of a table that are not like the others: sums, sizes, row numbers, or facts about the receivers."""

from dataclasses import replace

import numpy as np

from ppicod._formats.read.draft import Draft, Hints, Ignored
from ppicod._formats.read.patterns import Sample
from ppicod._model.problems.entries import ABSENT
from ppicod._model.problems.labels import role
from ppicod._types import Array

_SAMPLE = 1 << 17  # Cells.
_ENDS = 3  # Such lines stand this near an edge, unless their name or their scale gives them away.
_OUT_OF_SCALE, _FAR_OUT = 2, 20  # Times the largest number of the others, and times their usual largest.
_SMALL = 5  # A scale reaches at least this far, whatever a few rows show.
_ROUNDING = 0.051  # Of a mean with one decimal.
_ABOUT_RECEIVERS = ("time", "person", "key", "index", "receiver")
_ABOUT_EITHER = ("amount", "total")


def _numbers(cells: Array) -> Array:
    return np.where(np.isfinite(cells) & (cells > ABSENT), cells, np.nan)


def _sums_up(line: Array, others: Array) -> bool:
    sums, counts = np.nansum(others, axis=0), np.maximum(1, np.isfinite(others).sum(axis=0))
    is_mean = len(line) > 2 and (line % 1 > 0).any() and np.allclose(line, sums / counts, 0, _ROUNDING)
    return len(line) > 1 and bool(is_mean or np.allclose(line, sums))


def _oddity(lines: Array, k: int, are_receivers: bool, has_scale: bool) -> str | None:
    """How line k breaks the pattern of the others. Values have no scale, since a hit may be worth any amount."""
    line, others = lines[k], np.delete(lines, k, axis=0)
    if len(others) < 2 or np.isnan(others).all():
        return None
    if has_scale and np.nanmin(np.abs(line)) > _OUT_OF_SCALE * max(_SMALL, np.nanmax(np.abs(others))):
        return "is out of scale"
    if k == len(others) and _sums_up(line, others):
        return "sums up the others"
    if are_receivers:
        is_no_ranking = np.nanmax(line) > len(line) or (line % 1 > 0).any()
        is_odd = (
            is_no_ranking and not Sample.of_rows(line[None]).counts_ties and Sample.of_rows(others).strict_share == 1
        )
    elif (
        k < min(2, len(line) - 2)
        and line[0] in (0, 1)
        and (np.diff(line) == 1).all()
        and not Sample.of_rows(lines.T).counts_ties
    ):
        return "counts the rows"
    else:
        is_odd = (
            len(line) > 1 and Sample.of_rows(others.T).strict_share == 1 and Sample.of_rows(lines.T).strict_share <= 0.5
        )
    return "breaks the pattern 1, 2, 3 of the others" if is_odd and has_scale else None


def _first_odd(
    cells: Array, names: list[str], are_receivers: bool, is_clean: bool, has_scale: bool
) -> tuple[str, str] | None:
    """Among the rows of `cells`. One with inf or no in it has ranks. In the clean form, its name must tell too."""
    lines, roles = _numbers(cells), _ABOUT_EITHER if are_receivers else (*_ABOUT_EITHER, *_ABOUT_RECEIVERS)
    is_plain = np.asarray(np.isfinite(cells).all(axis=1) & np.isfinite(lines).any(axis=1))
    lowest, highest = np.fmin.reduce(np.abs(lines), axis=1), np.fmax.reduce(np.abs(lines), axis=1, initial=0)
    is_far = (lowest > _FAR_OUT * max(1.0, float(np.median(highest)))) & (len(lines) > 1) & has_scale
    ends = {*range(min(_ENDS, len(lines))), *range(max(0, len(lines) - _ENDS), len(lines))}
    named = {k for k in (ends if are_receivers else range(len(lines))) if role(names[k]) in roles}
    for k in sorted(named if is_clean else {*named, *ends, int(np.nan_to_num(lowest).argmax())}):
        if is_plain[k]:
            oddity = _oddity(lines, k, are_receivers, has_scale) or ("is out of scale" if is_far[k] else None)
            if oddity or (k in named and not is_clean):
                return names[k], oddity or "has the name of something else"
    return None


def doubt_odd_lines(draft: Draft, hints: Hints) -> None:
    """`header` vouches for the file's columns, and `names` for its rows."""
    if draft.is_of_values:
        return
    count, stride = len(draft.values), 1 + draft.values.size // _SAMPLE
    rows = np.unique(np.r_[0:count:stride, : min(_ENDS, count), max(0, count - _ENDS) : count])
    sample = Sample.of_rows(cells := draft.values[rows])
    if sample.strict_share == 1 or np.isin(sample.values, (0, 1)).all():
        return
    receivers = [] if draft.receivers is None else [str(draft.receivers[i]) for i in rows.tolist()]
    sides = (cells.T, list(map(str, draft.messages or ())), False), (cells, receivers, True)
    for (lines, names, are_receivers), is_row in zip(sides, hints.oriented((False, True)), strict=True):
        is_vouched = hints.names if is_row else hints.header
        if (
            names
            and not is_vouched
            and (found := _first_odd(lines, names, are_receivers, draft.is_clean, not hints.values))
        ):
            remedy = "remove it, or give `names=True`" if is_row else "leave it out with `drop`, or give `header=True`"
            hints.doubt(
                f"The {'row' if is_row else 'column'} '{found[0][:60]}' {found[1]}; {remedy} if it is a "
                f"{'receiver' if are_receivers else 'message'}."
            )
            return  # An odd column makes rows odd too.


def without_metadata(draft: Draft, hints: Hints) -> Draft:
    """Skip a column whose heading and numbers both say that it is about the receiver."""
    if (names := draft.messages) is None or hints.transpose or hints.header or draft.is_clean:
        return draft
    cells = draft.values[:: 1 + draft.values.size // _SAMPLE]
    is_about = np.array([role(name) in _ABOUT_RECEIVERS for name in names]) & ~np.isinf(cells).any(axis=0)
    if is_about.all() or not is_about.any():
        return draft
    sizes = np.abs(_numbers(cells))
    is_skipped = is_about & (
        np.fmin.reduce(sizes, axis=0) > _OUT_OF_SCALE * np.fmax.reduce(sizes[:, ~is_about], None, initial=_SMALL)
    )
    hints.ignored.extend(Ignored(str(names[j]), j + 1, []) for j in np.flatnonzero(is_skipped).tolist())
    kept = np.flatnonzero(~is_skipped)
    return replace(draft, values=draft.values.take(kept, axis=1), messages=[names[j] for j in kept.tolist()])
