"""What is asked of the names in every draft, whichever layout read it: is something in them still unparsed?"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from itertools import compress

from ppicod._errors import InputError, warn
from ppicod._formats.read.draft import AnyDraft, Hints, SparseDraft
from ppicod._formats.read.text.lists import have_scores

_SAMPLE_NAMES, _SAMPLE_ENTRIES = 1000, 20_000
_LONGEST_NAME = 100  # Of a receiver. Cutting an essay at each of its spaces would take quadratic time.
_SHUFFLED = 0.8  # Of the words, which turn up in other places too. Titles share fewer, such as "of" and "the".
_TWINNED = 0.1  # Of the messages. A large catalogue has a few twins by chance.
_LENGTHENED = 0.2  # Of the vertices. Where each edge has something beside it, about half are.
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


def _doubt_lists(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str]) -> bool:
    """A whole cell may be any name, such as `[0, 10]`, so lists in most of them only draw a warning, on evidence.

    That is a part that is a message. Or else messages are shared less than true ones are, or receivers share parts.
    Returns whether it warned.
    """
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
            return True
    return False


def _doubt_padding(messages: Sequence[str], remedy: str) -> None:
    found = [*filter(_PADDING.fullmatch, messages)]
    if found and sum(bool(re.fullmatch(r"\W+\d*", name)) for name in messages) > 1:  # Among other signs, -1 is a name.
        found = [*filter(str.isalpha, found)]
    if found:
        warn("'%s' was read as a message. If it stands for none, %s.", found[0], remedy)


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


def _doubt_entries(draft: SparseDraft, receivers: Sequence[str], messages: Sequence[str]) -> None:
    """Of ballots, and of lists without values: a name may still have its score, its place or other names in it."""
    owners, columns = (side[:_SAMPLE_ENTRIES].tolist() for side in draft.entries.cells)
    listed, remedy = [(i, messages[k]) for i, k in zip(owners, columns, strict=True)], ""
    firsts = dict(compress(listed, draft.entries.values[:_SAMPLE_ENTRIES] == 1))
    if joined := _joined(receivers[:_SAMPLE_NAMES], named := set(messages)) or _joined([*firsts.values()], named):
        doubt = f"'{joined[:60]}' was read as one name, though it ends in a message"
        remedy = "that is a first choice, put commas before it and between the choices"
    elif have_scores(listed):
        doubt = f"Names such as {messages[0][:60]} were read with their numbers"
        remedy = "those are scores, give `layout='choices'` and `scores=True`"
    elif twins := _twins(listed):
        doubt = f"'{twins[0][:60]}' and '{twins[1][:60]}' were read as different messages"
        remedy = "they are one, list the names alone"
    elif len(set(owners)) == len(owners) and _are_shuffled(messages[:_SAMPLE_NAMES]):
        doubt = f"'{messages[0][:60]}' was read as one name"
        remedy = "it lists messages from the best, put semicolons between them and give `layout='choices'`"
    if remedy:
        warn("%s. If %s; if the names are right, give `names=True`.", doubt, remedy)


def _doubt_vertices(vertices: Sequence[str]) -> None:
    """What stands beside the ends of each edge, as in `1. a -> b (2)`, gives a vertex a second name."""
    named = set(vertices)
    spaced = (name for name in vertices if " " in name and re.search(r"\d|[^\w ]", name))  # Unlike New York and York.
    longer = [name for name in spaced if sum(word in named for word in re.findall(r"[\w.]+", name)) == 1]
    if len(longer) > _LENGTHENED * len(vertices):
        warn(
            "'%s' was read as a vertex, though part of it is another. Write each edge as two names alone, or give "
            "`names=True` if the names are right.", longer[0][:60],
        )  # fmt: skip


def check_names(draft: AnyDraft, receivers: Sequence[str], messages: Sequence[str], hints: Hints) -> None:
    if draft.naming == "exact" or hints.names:
        return
    refuse_pieces(messages, draft.naming)
    is_doubted = _doubt_lists(draft, receivers, messages)
    if draft.naming == "pieces" and not is_doubted:
        _doubt_vertices(messages)
        _doubt_padding(messages, "remove it; if it is a vertex, give `names=True`")
    if isinstance(draft, SparseDraft) and draft.is_partial:  # The messages are whatever the receivers list.
        if hints.exclude is None and hints.exclude_from is None:
            _doubt_padding(messages, "leave it out with `exclude`")
        if not draft.has_values and not is_doubted:
            _doubt_entries(draft, receivers, messages)
