"""Index coding in the notation of the literature: (1|2,3), (2|1), (3|-) gives what each receiver wants and has."""

import re

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._formats.read.layouts.wants import Receiver, wants_draft
from ppicod._formats.read.text.lists import listed_names

_RECEIVER = re.compile(r"\(([^()|]+)\|([^()|]*)\)")
_BETWEEN = re.compile(r"[\s,;.\"{}\[\]]*")
_LATEX = re.compile(r"\\(?:left|right|q?quad|[,;! \\\[\]])|[$~&]|\\(?=[{}])|[#%].*")


def _plain(line: str) -> str:
    return _LATEX.sub(" ", re.sub(r"\\mid\b|\\vert\b|∣", "|", line).replace("\\emptyset", "-"))


def read(source: Source, hints: Hints) -> SparseDraft | None:
    lines = (text for line in source.start.splitlines() if (text := _plain(line).strip(' \t"{[')))
    if not any(_RECEIVER.match(next(lines, "")) for _ in range(2)):  # There may be a title.
        return None
    receivers: list[Receiver] = []
    for line, text in enumerate(map(_plain, source.lines()), 1):
        found = _RECEIVER.findall(text)
        if (receivers or found) and not _BETWEEN.fullmatch(rest := _RECEIVER.sub("", text)):
            raise InputError(
                f"Line {line} has '{rest.strip(' ,')[:40].strip()}'; write each receiver as in (1|2,3) or (3|-)."
            )
        for wants, has in found:
            receivers.append(Receiver(line, f"R{len(receivers) + 1}", listed_names(wants), listed_names(has)))
    return wants_draft(receivers, hints)
