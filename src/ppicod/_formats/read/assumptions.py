"""What is asked of every draft, whichever layout read it: would another reading give another problem?"""

import re
from collections.abc import Sequence

import numpy as np

from ppicod._errors import log
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, Ignored, SparseDraft, explains_gaps
from ppicod._formats.read.markers import doubt_markers, markers
from ppicod._formats.read.patterns import Sample
from ppicod._formats.read.states import bit, is_state, says_no, says_yes
from ppicod._model.problems.labels import heads_holdings, role
from ppicod._text import format_number
from ppicod._types import Array

_SAMPLE = 1 << 17  # Cells. What is frequent enough to matter shows in these.
_HIGHEST_MARK = 10  # Of the usual scales.
_ZERO = re.compile(r"\s*-?0(\.0*)?\s*")


def _follows_a_name(draft: SparseDraft, cells: list[str]) -> bool:
    """Whether a column of a list tells of the receiver or the message alone."""
    sides = (side[: len(cells)].tolist() for side in draft.entries.cells)
    return any(len(set(zip(side, cells, strict=False))) == len(set(side)) <= len(side) / 2 for side in sides)


def _meaning(column: Ignored, draft: AnyDraft, messages: set[str], has_known: bool) -> str | None:
    """What a column that was passed over may say."""
    heading, _, cells = column
    if heads_holdings(heading) and {bit(cell) for cell in cells} == {"0", "1"}:
        return (
            None
            if has_known
            else "what is held, for which give the file as `known` too, with that column headed 'held'"
        )
    if any(len(messages.intersection(map(str.strip, re.split("[;|>]", cell)))) > 1 for cell in cells):
        return "more about the messages that it lists, and if those are held, head it 'has'"
    if isinstance(draft, SparseDraft) and draft.has_line_per_pair:
        varies = is_state(heading, cells) and not all(map(says_yes, cells))
        is_zero = explains_gaps(draft) and role(heading) != "index" and any(map(_ZERO.fullmatch, cells))
        if is_zero or (varies and (explains_gaps(draft) or not _follows_a_name(draft, cells))):
            return "which lines count, as a state or a weight of 0 does, so remove those that do not"
    return "which lines count, so remove those that do not" if any(map(says_no, cells)) else None


def name_ignored(hints: Hints, whose: str = "") -> None:
    while hints.ignored:
        title = hints.ignored.pop(0).title + whose
        hints.notes.append(f"{title} ignored")
        log.info("%s was ignored.", title[0].upper() + title[1:])


def doubt_ignored(draft: AnyDraft, messages: Sequence[str], hints: Hints, has_known: bool) -> None:
    named, is_list = set(messages if hints.ignored else ()), isinstance(draft, SparseDraft) and draft.lines is not None
    for column in () if hints.columns else hints.ignored:
        if meaning := _meaning(column, draft, named, has_known):
            remedy = "choose the others with `columns`" if is_list else "leave it out with `drop`"
            hints.doubt(f"What is in {column.title} may say {meaning}; otherwise {remedy}.")


def _sampled(draft: AnyDraft) -> tuple[Array, Array]:
    """The receiver and the value in each cell of some receivers."""
    if isinstance(draft, Draft):
        cells = draft.values[:: 1 + draft.values.size // _SAMPLE]
        return np.arange(len(cells)).repeat(cells.shape[1]), cells.ravel()
    owners, values = draft.entries.cells.receivers, draft.entries.values
    kept = np.flatnonzero(owners <= len(draft.receivers) * _SAMPLE // max(1, len(owners)))
    return owners[kept], values[kept]


def doubt_values(draft: AnyDraft, hints: Hints) -> None:
    """Numbers are ranks if a flag, their heading, an inf among them, the clean form or their pattern says so."""
    if hints.values or explains_gaps(draft) or not len((sample := Sample.of(*(cells := _sampled(draft)))).values):
        return
    values, count, marked = sample.values, draft.shape[1], markers(hints).values()
    is_said = hints.scores or hints.ranks or draft.is_clean or "rank" in (role(draft.heading), *marked)
    if isinstance(draft, Draft) and np.isfinite(cells[1]).all() and np.unique(values).tolist() == [0, 1]:
        if is_said or hints.layout or hints.marker:
            return
        return hints.doubt(
            "Every cell is 0 or 1; give `layout='holdings'` (1 is held) or `layout='requests'` (1 is lacked) for side "
            "information, `layout='adjacency'` for a graph, or `ranks=True`."
        )
    if hints.layout != "choices":
        doubt_markers(draft, sample, hints)
    has_inf = np.isinf(cells[1]).any() and not draft.says_has and "known" not in marked
    has_gaps = hints.missing == "known" or not np.isfinite(cells[1]).all()
    if is_said or has_inf or hints.doubts or sample.are_ranks(count if has_gaps else None):
        return  # What is in doubt already, such as a marker, may be all that spoils the pattern.
    remedy = "`scores=True` if higher is better, `ranks=True` if lower is, or `values=True` for gains that add up"
    is_listed = isinstance(draft, SparseDraft) and draft.is_partial
    if not is_listed and (values % 1 == 0).all() and np.median(values) > max(2 * count, _HIGHEST_MARK):
        return hints.doubt(
            f"Values such as {format_number(values.max())} could be the ids of messages; give `layout='choices'` "
            f"if each row lists them from the best, {remedy}."
        )
    under = f" under '{draft.heading}'" if draft.heading else ""
    hints.doubt(f"The values{under} could be ratings or ranks, since they do not go 1, 2, 3; give {remedy}.")
