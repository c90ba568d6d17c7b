"""Graphs in the DIMACS format, and in that of the PACE challenges, whose edges have no letter."""

import re

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.graphs import graph_draft
from ppicod._model.problems.limits import check_sparse_size

_SIZES = re.compile(r"p\s+[a-z]+\s+([0-9]{1,12})\s+([0-9]{1,12})\s*")
_LINK = re.compile(r"(?:([ea])\s+)?([0-9]{1,12})\s+([0-9]{1,12})(?:\s+\S+)?\s*")


def read(source: Source, hints: Hints) -> SparseDraft | None:
    lines = source.lines() if re.match(r"\s*[cp]\s", source.start) else ()
    if not _SIZES.fullmatch(next((line for line in lines if line.strip() and line[0] != "c"), "")):
        return None
    count, promised, kinds, pairs = 0, 0, set(), []
    for line, text in enumerate(source.lines(), 1):
        if not count and (sizes := _SIZES.fullmatch(text)):
            check_sparse_size(count := int(sizes[1]), count, promised := int(sizes[2]))
        elif (link := _LINK.fullmatch(text)) and all(1 <= int(end) <= count for end in link.groups()[1:]):
            kinds.add(link[1])
            pairs.append((int(link[2]) - 1, int(link[3]) - 1))
        elif text.strip() and text[0] not in "cn":
            raise InputError(
                f"Line {line} is not a DIMACS edge; write it like 'e 1 2', with vertices from 1 to {count}."
            )
    # Some files count each edge in both directions, and some list it in both.
    if len(kinds) > 1 or promised not in (len(pairs), 2 * len(pairs), len(pairs) / 2):
        raise InputError(
            f"The DIMACS header promises {promised} edges of one kind, and the file has {len(pairs)}; fetch it again."
        )
    tails, heads = np.array(pairs, np.int32).reshape(-1, 2).T
    return graph_draft(range(1, count + 1), tails, heads, "a" in kinds or hints.layout == "arcs", hints)
