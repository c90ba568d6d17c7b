"""What is asked of every draft, whichever layout read it: is all that was assumed said, and all of it parsed?"""

import re
from collections.abc import Sequence

import numpy as np

from ppicod._errors import InputError, log, warn
from ppicod._formats.read.doubts import markers, sample, warn_of_markers
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft, explains_gaps
from ppicod._formats.read.text.lists import have_scores
from ppicod._formats.read.text.numbers import BITS
from ppicod._model.problems.labels import heads_holdings, role
from ppicod._text import format_number
from ppicod._types import Array

_PATTERNED = 0.9  # Of the receivers. A few may skip a rank, and some who give stars fit the pattern by chance.
_FEWEST_CELLS = 16  # A smaller table was probably typed by hand, in the form that the manual gives.
_HIGHEST_MARK = 10  # Of the usual scales.
_SAMPLE_NAMES, _SAMPLE_ENTRIES = 1000, 20_000
_NOTATION = re.compile(r"->|<-|[:;,]$|^[*<{]|[=}]|\s:\s")
_REMAINS = re.compile(r"""[\w.]+\([^)]*|'.*'|".*"|.+[,(] ?0\.\d+\)""")  # An open call, quotes or a score.
_LIST = re.compile(
    rf"{_REMAINS.pattern}|[\w.(]*[\[{{].*[\s,].*[\]}})]"  # In brackets.
    r"|.*[;|].*|.+>.+|\(?\d+(?:(?:, ?| )\d+){2,}\)?|\d+, ?\d+|\w+(?:,\w+){2,}"  # With marks between the messages.
    r"|.+:\d+\.\d+\W.+:\d+\.\d+"  # With scores.
)
_STATUS = re.compile(r"(?i)status|(?<![a-z])(state|result|outcome)(?![a-z])")
_PADDING = re.compile(r"(?i)[-–—]+|-1|skipped|overvote|undervote")  # As programs pad lists and ballots.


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
        log.info("%s was ignored.", title.capitalize())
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


def _is_unbalanced(name: str) -> bool:
    return any(name.count(opening) != name.count(closing) for opening, closing in ("()", "[]", "{}"))


def _cut_lists(names: Sequence[str]) -> list[str]:
    """Names such as `[310` beside `88]`, or the dots of a long list. `(0, 10]` and `(:` are names."""
    excess = {name: sum(map(name.count, "([{")) - sum(map(name.count, ")]}")) for name in names}
    starts = [name for name in names if excess[name] > 0 and re.match(r"[\w.]*[(\[{]+\s*[^\s:;]", name)]
    return starts * any(count < 0 for count in excess.values()) + ["..."] * ("..." in excess)


def check_names(messages: Sequence[str], naming: str, hints: Hints) -> None:
    """Refuse the remains of a notation."""
    if naming == "exact" or hints.names:
        return
    if naming == "pieces":
        left = [name for name in messages if _NOTATION.search(name) or _is_unbalanced(name)]
        remedy = "write each edge as two names"
    else:
        left = _cut_lists(messages[:_SAMPLE_NAMES])
        remedy = "for lists of messages from the best, put each in one quoted cell and give `layout='choices'`"
    if left:
        raise InputError(
            f"It would give a name '{left[0][:60]}', so its notation was not understood; {remedy}, or give "
            "`names=True` if the names are right."
        )


def doubt_lists(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str], hints: Hints) -> None:
    """A whole cell may be any name, such as `[0, 10]`, so lists in most of them only draw a warning, on evidence.

    That is a part that is a message. Or else messages are shared less than true ones are, or receivers share parts.
    """
    if draft.naming == "exact" or hints.names:
        return
    count = len(draft.entries.values) if isinstance(draft, SparseDraft) else draft.values.size
    for names in (messages, receivers):
        if 2 * len(lists := [*filter(_LIST.fullmatch, names[:_SAMPLE_NAMES])]) <= len(names[:_SAMPLE_NAMES]):
            continue
        parts = [part for name in lists for part in re.findall(r"\w[\w.]*", name)]
        is_odd = count < 2 * max(draft.shape) if names is messages else len(set(parts)) < len(parts)
        if is_odd or _REMAINS.fullmatch(lists[0]) or not set(parts).isdisjoint(messages):
            warn(
                "%s was read as one name, with its punctuation. If it lists messages from the best, give "
                "`layout='choices'`, with `scores=True` if each has a score; if the names are right, give "
                "`names=True`.", lists[0][:60],
            )  # fmt: skip


def doubt_messages(draft: AnyDraft, messages: Sequence[str], hints: Hints) -> None:
    """Where they are whatever the receivers list, a sign for none would become one, and so would each score of one."""
    if not isinstance(draft, SparseDraft) or not draft.is_partial or draft.naming == "exact" or hints.names:
        return
    signs = [name for name in messages if re.fullmatch(r"\W+\d*", name)]  # Among others, -1 is a name.
    found = [name for name in messages if _PADDING.fullmatch(name) and (len(signs) < 2 or name.isalpha())]
    if found and hints.exclude is None and hints.exclude_from is None:
        warn("'%s' was read as a message. If it stands for none, leave it out with `exclude`.", found[0])
    cells = np.transpose([side[:_SAMPLE_ENTRIES] for side in draft.entries.cells]).tolist()
    if not (draft.has_values or _LIST.fullmatch(messages[0])) and have_scores([(i, messages[k]) for i, k in cells]):
        warn(
            "Names such as %s were read with their numbers. If those are scores, give `layout='choices'` and "
            "`scores=True`; if the names are right, give `names=True`.", messages[0][:60],
        )  # fmt: skip
