"""What is asked of the names in every draft, whichever layout read it: is something in them still unparsed?"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import compress, filterfalse

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft
from ppicod._formats.read.text.lists import have_scores
from ppicod._formats.read.text.names import loosely

_SAMPLE_NAMES, _SAMPLE_ENTRIES = 1000, 20_000
_LONGEST_NAME = 100  # Of a receiver. Cutting an essay at each of its spaces would take quadratic time.
_SHUFFLED = 0.8  # Of the words, which turn up in other places too. Titles share fewer, such as "of" and "the".
_TWINNED = 0.1  # Of the messages. A large catalogue has a few twins by chance.
_LENGTHENED = 0.2  # Of the vertices. Where each edge has something beside it, about half are.
_LONERS = 0.05  # Of the receivers. If more share no message with anyone, the first may well be such too.
# Around a name: punctuation, a place or a score, but no sign or year.
_TRIMMINGS = re.compile(r"^[^\w+-]*(?:\d+(?:\.\s|\)|:(?!\d))\s*)?|\W*(?:\(\d{1,3}(?:\.\d+)?\))?$")
_NOTATION = re.compile(r"->|<-|[:;,]$|^[*<{]|[=}]|\s:\s")
_REMAINS = re.compile(r"""[\w.]+\([^)]*|'.*'|".*"|.+[,(] ?0\.\d+\)""")  # An open call, quotes or a score.
_LIST = re.compile(
    rf"{_REMAINS.pattern}|[\w.(]*[\[{{].*[\s,].*[\]}})]"  # In brackets.
    r"|.*[;|].*|.+>.+|\(?\d+(?:(?:, ?| )\d+){2,}\)?|\d+, ?\d+|\w+(?:,\w+){2,}"  # With marks between the messages.
    r"|.+:\d+\.\d+\W.+:\d+\.\d+"  # With scores.
)
_PADDING = re.compile(r"(?i)[-–—]+|-1|skipped|overvote|undervote")  # As programs pad lists and ballots.


def _is_unbalanced(name: str) -> bool:
    return any(name.count(opening) != name.count(closing) for opening, closing in ("()", "[]", "{}"))


def _cut_lists(names: Sequence[str]) -> list[str]:
    """Names such as `[310` beside `88]`, the dots of a long list, or a lone `>`. `(0, 10]` and `(:` are names."""
    excess = {name: sum(map(name.count, "([{")) - sum(map(name.count, ")]}")) for name in names}
    starts = [name for name in names if excess[name] > 0 and re.match(r"[\w.]*[(\[{]+\s*[^\s:;]", name)]
    signs = ["..."] * ("..." in excess) + [sign for sign in (">", "->") if sign in excess and "<" not in excess]
    return starts * any(count < 0 for count in excess.values()) + signs


def refuse_pieces(messages: Sequence[str], naming: str = "cells") -> None:
    if naming == "pieces":
        marked = filter(re.compile(r"[^\w ]").search, messages)  # Most names have no punctuation to judge.
        left = [name for name in marked if _NOTATION.search(name) or _is_unbalanced(name)]
        remedy = "write each edge as two names"
    else:
        left = _cut_lists(messages[:_SAMPLE_NAMES])
        remedy = "for lists of messages from the best, put each in one quoted cell and give `layout='choices'`"
    if left:
        raise InputError(
            f"It would give a name '{left[0][:60]}', so its notation was not understood; {remedy}, or give "
            "`names=True` if the names are right."
        )


def _doubt_lists(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str]) -> Iterator[str]:
    """A whole cell may be any name, such as `[0, 10]`, so lists in most of them are a doubt only on evidence.

    That is a part that is a message. Or else messages are shared less than true ones are, or receivers share parts.
    """
    count = len(draft.entries.values) if isinstance(draft, SparseDraft) else draft.values.size
    for names in (messages, receivers):
        if 2 * len(lists := [*filter(_LIST.fullmatch, names[:_SAMPLE_NAMES])]) <= len(names[:_SAMPLE_NAMES]):
            continue
        parts = [part for name in lists for part in re.findall(r"\w[\w.]*", name)]
        is_odd = count < 2 * max(draft.shape) if names is messages else len(set(parts)) < len(parts)
        if is_odd or _REMAINS.fullmatch(lists[0]) or not set(parts).isdisjoint(messages):
            yield (
                f"{lists[0][:60]} could be one name, or a list of messages from the best; for that give "
                "`layout='choices'`, with `scores=True` or `values=True` if each has a score, or else give "
                "`names=True`."
            )


def doubt_padding(draft: AnyDraft, messages: Sequence[str], hints: Hints) -> None:
    """Where the messages are whatever the receivers list. These are the ones that were not excluded."""
    is_listed = draft.naming == "pieces" or (isinstance(draft, SparseDraft) and draft.is_partial)
    if (
        not is_listed
        or draft.naming == "exact"
        or hints.names
        or not (found := [*filter(_PADDING.fullmatch, messages)])
    ):
        return
    if sum(bool(re.fullmatch(r"\W+\d*", name)) for name in messages) > 1:  # Among other signs, -1 is a name.
        found = [*filter(str.isalpha, found)]
    for name in found:
        remedy = "remove it" if draft.naming == "pieces" else "leave it out with `exclude`"
        hints.doubt(f"'{name}' could be a message or stand for none; {remedy}, or give `names=True` if it is one.")


def _doubt_spellings(draft: SparseDraft, sides: tuple[Sequence[str], Sequence[str]]) -> Iterator[str]:
    """Names that differ only in case or punctuation are two if some one receiver, or message, has both."""
    for what, names, own, other in zip(
        ("receiver", "message"), sides, draft.entries.cells, draft.entries.cells[::-1], strict=True
    ):
        spellings: dict[str, str] = {}
        for name in filterfalse(str.isdecimal, names):
            if (twin := spellings.setdefault(loosely(name), name)) != name:
                if not np.intersect1d(other[own == names.index(name)], other[own == names.index(twin)]).size:
                    yield (
                        f"'{twin}' and '{name}' could be one {what}; spell them alike, or give `names=True` if they "
                        "are two."
                    )
                break


def _doubt_header(draft: SparseDraft, receivers: Sequence[str], messages: Sequence[str]) -> Iterator[str]:
    """Headings that are not known look like a receiver, but like the only one that shares no message."""
    owners, columns = (side[:_SAMPLE_ENTRIES] for side in draft.entries.cells)
    shares = np.bincount(owners, np.bincount(columns)[columns] > 1) > 0
    first = [receivers[0], *(messages[k] for k in columns[owners == 0].tolist())]
    are_words = not any(name[:1].isdigit() for name in first) and (draft.lines is None or len(first) == 2)
    if are_words and len(shares) > 2 and not shares[0] and 1 - shares[1:].mean() <= _LONERS:
        yield (
            f"The first line ({', '.join(first[:4])}) shares nothing with the others, so it could be a header; give "
            "`header=True` or `header=False`."
        )


def _are_shuffled(names: Sequence[str]) -> bool:
    """Whether they have the same words in other orders, as lists do whatever separates them. `1-2` is a name."""
    words = [found for name in names for found in enumerate(re.findall(r"(?:[^\W_]|\.)+", name))]
    places = Counter(word for _, word in set(words))
    return len(words) > 2 * len(names) and sum(places[word] > 1 for _, word in words) > _SHUFFLED * len(words)


def _twins(listed: list[tuple[int, str]]) -> list[str]:
    """Names such as `1. Up` and `2. Up`. If some receiver has both, as with `C` and `C#`, they are two messages."""
    stems, groups = {name: _TRIMMINGS.sub("", name) for _, name in listed}, defaultdict[str, list[str]](list)
    for name, stem in stems.items():
        groups[stem].append(name)
    twins = [names for names in groups.values() if len(names) > 1]
    are_apart = len({(i, stems[name]) for i, name in listed}) == len(set(listed))
    return twins[0] if are_apart and len(twins) > max(1, _TWINNED * len(groups)) else []


def _joined(names: Sequence[str], messages: Container[str]) -> str | None:
    """One of them, if most are a name of their own and then a message, as `Ann:Up` is and `Voter 7` is not."""
    cuts = ((name, cut) for name in names for cut in re.finditer(r"[\s:,;|]+", name[:_LONGEST_NAME]))
    found = {name: name[: cut.start()] for name, cut in cuts if name[cut.end() :] in messages}
    return next(iter(found)) if 2 * len(set(found.values())) > max(2, len(names)) else None


def _doubt_entries(draft: SparseDraft, receivers: Sequence[str], messages: Sequence[str]) -> Iterator[str]:
    """Of ballots, and of lists without values: a name may still have its score, its place or other names in it."""
    owners, columns = (side[:_SAMPLE_ENTRIES].tolist() for side in draft.entries.cells)
    listed, remedy = [(i, messages[k]) for i, k in zip(owners, columns, strict=True)], ""
    firsts = dict(compress(listed, draft.entries.values[:_SAMPLE_ENTRIES] == 1))
    if joined := _joined(receivers[:_SAMPLE_NAMES], named := set(messages)) or _joined([*firsts.values()], named):
        doubt = f"'{joined[:60]}' could be one name, but it ends in a message"
        remedy = "that is a first choice, put commas before it and between the choices"
    elif have_scores(listed):
        doubt = f"Names such as {messages[0][:60]} have numbers in them"
        remedy = "those are scores, give `layout='choices'` and `scores=True` or `values=True`"
    elif twins := _twins(listed):
        doubt = f"'{twins[0][:60]}' and '{twins[1][:60]}' could be different messages"
        remedy = "they are one, list the names alone"
    elif len(set(owners)) == len(owners) and _are_shuffled(messages[:_SAMPLE_NAMES]):
        doubt = f"'{messages[0][:60]}' could be one name"
        remedy = "it lists messages from the best, put semicolons between them and give `layout='choices'`"
    if remedy:
        yield f"{doubt}. If {remedy}; if the names are right, give `names=True`."


def _doubt_vertices(vertices: Sequence[str]) -> Iterator[str]:
    """What stands beside the ends of each edge, as in `1. a -> b (2)`, gives a vertex a second name."""
    named = set(vertices)
    spaced = (name for name in vertices if " " in name and re.search(r"\d|[^\w ]", name))  # Unlike New York and York.
    longer = [name for name in spaced if sum(word in named for word in re.findall(r"[\w.]+", name)) == 1]
    if len(longer) > _LENGTHENED * len(vertices):
        yield (
            f"'{longer[0][:60]}' could be a vertex, but part of it is another; write each edge as two names alone, or "
            "give `names=True` if the names are right."
        )


def check_names(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str], hints: Hints) -> None:
    if isinstance(draft, SparseDraft) and draft.may_have_header:
        hints.doubt(*_doubt_header(draft, receivers, messages))
    if draft.is_clean or hints.names:
        return
    if draft.naming != "exact":
        refuse_pieces(messages, draft.naming)
        hints.doubt(*_doubt_lists(draft, receivers, messages))
    if draft.naming == "pieces":
        hints.doubt(*_doubt_vertices(messages))
    if isinstance(draft, SparseDraft) and draft.is_partial and not draft.has_values:
        hints.doubt(*_doubt_entries(draft, receivers, messages))
    if isinstance(draft, SparseDraft) and draft.is_spelled:
        hints.doubt(*_doubt_spellings(draft, (receivers if draft.lines is not None else (), messages)))
