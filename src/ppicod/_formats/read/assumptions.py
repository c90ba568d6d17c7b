"""What is asked of every draft, whichever layout read it: is all that was assumed said?"""

import re
from collections.abc import Sequence

import numpy as np

from ppicod._errors import log, warn
from ppicod._formats.read.doubts import markers, sample, warn_of_markers
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft, explains_gaps
from ppicod._formats.read.text.numbers import BITS
from ppicod._model.problems.labels import heads_holdings, role
from ppicod._text import format_number
from ppicod._types import Array

_PATTERNED = 0.9  # Of the receivers. A few may skip a rank, and some who give stars fit the pattern by chance.
_FEWEST_CELLS = 16  # A smaller table was probably typed by hand, in the form that the manual gives.
_HIGHEST_MARK = 10  # Of the usual scales.
_STATUS = re.compile(r"(?i)status|(?<![a-z])(state|result|outcome)(?![a-z])")


def _may_say_not_held(heading: str, words: set[str]) -> bool:
    """Whether it has a no or a zero; or, under a heading such as `received` or `status`, more than dates."""
    if heads_holdings(heading) or _STATUS.search(heading):
        return len(words) > 1 and not all(word[:1].isdigit() and BITS.get(word) != "0" for word in words)
    says_no = any(BITS.get(word) == "0" for word in words - {""})
    return says_no and (words <= BITS.keys() or (heading != "" and role(heading) is None))


def name_ignored(messages: Sequence[str], hints: Hints, of_known: bool = False) -> None:
    """Each is noted. One that seems to say who holds or wants what draws a warning too."""
    named = set(messages) if hints.ignored else set()
    while hints.ignored:
        heading, number, cells = hints.ignored.pop(0)
        title = (f"the column '{heading}'" if heading else f"column {number}") + " of `known`" * of_known
        hints.notes.append(f"{title} ignored")
        log.info("%s was ignored.", title[0].upper() + title[1:])
        words = {cell.strip().lower() for cell in cells}
        if of_known and _may_say_not_held(heading, words):
            warn("Lines count as held though %s was ignored. If it says which are, head it 'held', with 1 or 0.", title)
        elif heads_holdings(heading) and {BITS.get(word) for word in words - {""}} == {"0", "1"}:
            warn("What %s says was ignored. If it says what is held, give the file as `known` too.", title)
        elif any(len(named.intersection(map(str.strip, re.split("[;|>]", cell)))) > 1 for cell in cells):
            warn("There are lists of messages in %s, which was ignored.", title)


def _share_in_pattern(owners: Array, values: Array, most: int) -> float:
    """Of the receivers whose values go 1, 2, 3, or 0, 1, 2, perhaps with ties; or without ties up to `most`."""
    order = np.lexsort((values, owners))
    owners, values = owners[order], values[order]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    places = np.arange(len(owners)) - starts.repeat(np.diff(starts, append=len(owners)))
    is_whole, is_tie = (values >= 0) & (values % 1 == 0), (places > 0) & (values == np.roll(values, 1))
    counts = np.logical_and.reduceat(is_whole & (values <= places + min(1, values.min())), starts)
    return float((counts | np.logical_and.reduceat(is_whole & ~is_tie & (values <= most), starts)).mean())


def doubt_ranks(draft: AnyDraft, hints: Hints) -> None:
    """Values are ranks if a flag, their heading, the words inf and no among them, or their pattern says so."""
    if explains_gaps(draft):
        return
    owners, values, all_numbers = sample(draft)
    if hints.layout != "choices" and warn_of_markers(draft, owners, values, all_numbers, hints):
        return
    is_said = hints.scores or hints.ranks or "rank" in (role(draft.heading), *markers(hints).values())
    if is_said or not all_numbers or not len(values):
        return
    is_listed, count = isinstance(draft, SparseDraft) and draft.is_partial, draft.shape[1]
    # What a receiver holds may have had a rank, which leaves a gap among the others.
    if _share_in_pattern(owners, values, count if hints.missing == "known" else 0) >= _PATTERNED:
        return
    remedy = "If higher is better, give `scores=True`; if lower is, give `ranks=True`."
    if not is_listed and (values % 1 == 0).all() and np.median(values) > max(2 * count, _HIGHEST_MARK):
        warn(
            "Values such as %s were read as ranks, but look like identifiers. If each row lists messages from the "
            "best, give `layout='choices'`. %s", format_number(values.max()), remedy,
        )  # fmt: skip
    elif is_listed or len(values) >= _FEWEST_CELLS or np.abs(values).max() <= 1:
        under = f" under '{draft.heading}'" if draft.heading else ""
        warn("The values%s were read as ranks, though they do not go 1, 2, 3. %s", under, remedy)
