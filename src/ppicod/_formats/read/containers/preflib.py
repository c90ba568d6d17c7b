"""PrefLib's ordinal formats: .soc, .soi, .toc and .toi."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.entries import Entries, Pairs
from ppicod._model.problems.limits import check_sparse_size
from ppicod._model.problems.roster import name_all
from ppicod._text import format_count

SUFFIXES = (".soc", ".soi", ".toc", ".toi")
_OLD_START = re.compile(
    r"\s*[0-9]{1,9}\s*[\r\n]1,[^\r\n]*[^\W\d_][^\r\n]*[\r\n]+2,.*\n(?:(?s:.*)^[0-9]+,[0-9]+,[0-9]+\s*$)", re.MULTILINE
)
_NUMBER = re.compile(r"[0-9]{1,30}")
_PLACE = re.compile(r"\{([0-9,]*)\}|([0-9]+)")
_ENTRY = re.compile(rf"(?<![^,])(?:{_PLACE.pattern})(?:,|\Z)")


def _amount(metadata: dict[str, str], key: str) -> int:
    if not _NUMBER.fullmatch(metadata.get(key, "")):
        raise InputError(f"The header lacks a valid '# {key}: n' line; download the file again from PrefLib.")
    return int(metadata[key])


def _order(line: int, text: str, message_count: int) -> tuple[int, dict[int, int]]:
    """How many voters gave this order, and the rank of each alternative in it by its number."""
    voters, colon, order = re.sub(r"\s*([:,{}])\s*", r"\1", text).partition(":")
    if not colon or not _NUMBER.fullmatch(voters) or _ENTRY.sub("", order):
        raise InputError(f"Line {line} is not a PrefLib order; write it like '3: 1, {{2, 4}}, 3'.")
    ranks: dict[int, int] = {}
    places = [members for tied, alone in _PLACE.findall(order) if (members := re.findall("[0-9]+", tied or alone))]
    for rank, members in enumerate(places, 1):
        for member in members:
            if len(member) > 9 or int(member) > message_count or int(member) in ranks:
                raise InputError(
                    f"Line {line} has alternative {member[:20]}; use each of 1 to {message_count} at most once."
                )
            ranks[int(member)] = rank
    return int(voters), ranks


def _modern(lines: Iterator[str]) -> Iterator[str]:
    """The lines, rewritten if they are in the layout from before 2022: a count, the names, three totals, the orders."""
    first = next(lines, "")
    if not _NUMBER.fullmatch(first.strip()):
        yield from chain([first], lines)
        return
    yield f"# NUMBER ALTERNATIVES: {first}"
    for line, text in enumerate(lines, 2):
        start, _, rest = text.partition(",")
        if line <= int(first) + 1:
            if start.strip() != str(line - 1):
                raise InputError(
                    f"Line {line} should name alternative {line - 1}; download the file again from PrefLib."
                )
            yield f"# ALTERNATIVE NAME {line - 1}: {rest}"
        else:
            yield f"# NUMBER VOTERS: {start}" if line == int(first) + 2 else f"{start}: {rest}" if rest else text


def read(source: Source, hints: Hints) -> SparseDraft | None:
    is_marked = re.search(r"(?im)^#\s*NUMBER ALTERNATIVES\s*:", source.start.replace("\r", "\n"))
    if source.suffix not in SUFFIXES and not is_marked and not _OLD_START.match(source.start):
        return None
    metadata: dict[str, str] = {}
    orders, receiver_count, message_count, entry_count = [], 0, 0, 0
    for line, text in enumerate(map(str.strip, _modern(source.lines())), 1):
        if text.startswith("#"):
            key, _, value = text[1:].partition(":")
            metadata[" ".join(key.upper().split())] = value.strip()
        elif text:
            if metadata.get("DATA TYPE", "soc").lower() not in (suffix[1:] for suffix in SUFFIXES):
                raise InputError(f"PrefLib's type '{metadata['DATA TYPE']}' is not read; use soc, soi, toc or toi.")
            message_count = message_count or _amount(metadata, "NUMBER ALTERNATIVES")
            voters, ranks = _order(line, text, message_count)
            receiver_count, entry_count = receiver_count + voters, entry_count + voters * len(ranks)
            check_sparse_size(receiver_count, message_count, entry_count)
            if voters:
                orders.append((voters, ranks))
    if not receiver_count or not message_count:
        raise InputError("The file has no orders; download it again from PrefLib.")
    if "NUMBER VOTERS" in metadata and _amount(metadata, "NUMBER VOTERS") != receiver_count:
        raise InputError(
            f"The header promises {metadata['NUMBER VOTERS']} voters but the orders have {receiver_count}; the file "
            "is cut short or was edited, so download it again or correct NUMBER VOTERS."
        )
    sizes = np.repeat([len(ranks) for _, ranks in orders], [voters for voters, _ in orders])
    listed = np.concatenate([np.tile(np.array(list(ranks), np.int32), voters) for voters, ranks in orders])
    first = 0 if "ALTERNATIVE NAME 0" in metadata or (listed == 0).any() else 1  # Some files count from 0.
    listed -= first
    if listed.max(initial=0) >= message_count or (not first and f"ALTERNATIVE NAME {message_count}" in metadata):
        raise InputError(f"The file has both alternative 0 and alternative {message_count}; use 1 to {message_count}.")
    values = np.concatenate([np.tile(np.array(list(ranks.values()), float), voters) for voters, ranks in orders])
    entries = Entries(Pairs(np.arange(receiver_count, dtype=np.int32).repeat(sizes), listed), values)
    counts = format_count(receiver_count, "voter"), format_count(len(orders), "line")
    hints.notes.append("PrefLib orders: {} in {}".format(*counts))
    names = [clean_name(metadata.get(f"ALTERNATIVE NAME {j + first}", "")) or f"X{j + 1}" for j in range(message_count)]
    return SparseDraft(entries, name_all(None, receiver_count, "receiver"), names, heading="rank", naming="exact")
