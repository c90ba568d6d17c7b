"""Text that is said to be edges or arcs: in cells, or in one of the notations in which people write graphs."""

import re
from collections.abc import Callable, Iterable, Iterator

from ppicod._errors import InputError
from ppicod._formats.read.containers import delimited
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, Row, SparseDraft
from ppicod._formats.read.layouts.edge_lists import of_rows, without_gaps
from ppicod._formats.read.text.grid import Grid
from ppicod._formats.read.text.lists import listed_names, split
from ppicod._formats.read.text.separators import sniff

_DATA = re.compile(r"""(?<=[^\s:=>])[\s,;|]+"?\{(?:["'].*)?\}"?(?=[\s,;|]*$)""")  # NetworkX's, at the end of a line.
_INNER_DATA = re.compile(r",\s*\{(?:['\"][^{}]*)?\}(?=\))")
_ARROW = re.compile(r"(<-+>|<=>|↔|-+>|=>|→|<-+|←|--)")
_DASH = re.compile(r"([–—]|\s-\s|(?<=\d)-(?=\d))")  # It is also part of many names.
_GROUP = re.compile(r"[(\[{]([^()\[\]{}]+)[)\]}]")
_TUPLE = re.compile(r"\([^()]*,[^()]*\)")  # A vertex, if all are such, as in a lattice.
_FILLER = re.compile(r"(?:\w+\s*=)?[\s,;.$\\()\[\]{}]*")
_QUOTED = re.compile(rf"(?<![\w'])'(\w[^']*{_ARROW.pattern}[^']*|(?<=^')[^':]*:[^']*(?='$))'")  # A whole statement.
_SIGNATURE = re.compile(r"^# GMT ", re.MULTILINE)  # NetworkX puts this above an adjacency list.


def _arrows(text: str) -> Iterator[list[str]]:
    """As in `a -> b -> c; d -> e, f; g -> {h i}`. A line without a head, or with two, goes both ways."""
    link = _ARROW if _ARROW.search(text) else _DASH
    for statement in split(text, rf";|,(?=[^,;]*?{link.pattern})"):
        parts = link.split(statement)
        groups = [listed_names(part, whole=len(parts) > 1 and "{" not in part) for part in parts[::2]]
        if len(parts) > 1 and all(_TUPLE.search(p) and _FILLER.fullmatch(_TUPLE.sub("", p)) for p in parts[::2]):
            groups = list(map(_TUPLE.findall, parts[::2]))
        yield from ([name] for name in groups[0])
        for tails, arrow, heads in zip(groups, parts[1::2], groups[1:], strict=False):
            points_on, points_back = arrow[-1] in ">→", arrow[0] in "<←"
            yield from ([u, v] for u in tails for v in heads if points_on or not points_back)
            yield from ([v, u] for u in tails for v in heads if points_back or not points_on)


def _neighbours(text: str) -> Iterator[list[str]]:
    """As in `a: b c`, or a dictionary of lists."""
    for entry in re.split(r"(?<=[\]})]),(?=[^,]*:)", text):
        vertex, _, others = entry.partition(":")
        for u in listed_names(re.sub(r"^\w+\s*=", "", vertex), whole=True):
            yield from ([u], *([u, v] for v in listed_names(others)))


def _pairs(text: str) -> Iterator[list[str]]:
    """As in `(a, b), (b, c)`. What follows the second vertex is data."""
    return (listed_names(group)[:2] for group in _GROUP.findall(text))


def _is_groups(text: str) -> bool:
    return bool(_GROUP.search(text) and _FILLER.fullmatch(_GROUP.sub("", text)))


def _has_arrows(text: str) -> bool:
    """A bare dash must be all that joins the line."""
    is_dashed = _DASH.search(text) and re.fullmatch(r"\w+\s*[-–—]\s*\w+(?:[,;]\s*\d+-\d+)*;?", text)
    return bool(_ARROW.search(text) or is_dashed)


# For each, whether a line is in it, and how that splits into pairs and lone vertices.
_NOTATIONS: dict[str, tuple[Callable[[str], object], Callable[[str], Iterable[list[str]]]]] = {
    "arrows": (_has_arrows, _arrows),
    "adjacency lists": (re.compile(r"""(?:"[^"]*"|[^,;\t:]+):(?:[^:]*$|\s*[\[{(])""").match, _neighbours),
    "pairs in brackets": (_is_groups, _pairs),
}


def _bare(line: str) -> str:
    return _INNER_DATA.sub("", _DATA.sub("", line)) if "{" in line else line


def _statements(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for line, text in enumerate(lines, 1):
        if not _FILLER.fullmatch(text := _bare(text).strip()) and not text.startswith(("#", "%", "//", "```")):
            yield line, text[1:-1] if re.fullmatch(r'"[^"]*"', text) else _QUOTED.sub(r"\1", text)


def _in_notation(notation: str, lines: Iterable[str], notes: list[str]) -> Iterator[Row]:
    (fits, rows_of), has_begun = _NOTATIONS[notation], False
    for line, text in _statements(lines):
        if fits(text):
            has_begun = True
            yield from ((line, cells) for cells in rows_of(text))
        elif not has_begun:
            notes.append(f"line {line} skipped as a title")
        elif len(names := listed_names(text.rstrip(";"))) == 1:
            yield line, names
        else:
            raise InputError(f"Line {line} is not written like the others, as {notation}; correct it.")


def _has_tuples(sample: list[str]) -> bool:
    """Whether the brackets are the vertices themselves, such as those of a lattice."""
    if not sample or not all(map(_is_groups, sample)):
        return False
    counts = {len(_GROUP.findall(text)) for text in sample}
    return len(sample) > 1 and (counts == {2} or any(re.search(r"\)\s+\(", text) for text in sample))


def _has_dashed_names(sample: list[str], hints: Hints) -> bool:
    """Whether lines such as `1-1,1-2` are one edge each. Two edges on each would not come again."""
    rows = [re.split(r"\s*[,;]\s*", text.rstrip(";")) for text in sample if re.match(r"\w+\s*[-–—]\s*\w+\s*[,;]", text)]
    names = [name for row in rows for name in row]
    if len(rows) < 2 or len(names) != 2 * len(rows) or any(map(_ARROW.search, names)):
        return False
    if len(set(names)) == len(names) and all(map(_has_arrows, sample)) and not hints.names:
        if hints.names is None:
            hints.doubt(f"'{names[0]}' could be a name or an edge; give `names=True` or `names=False`.")
        return False
    return True


def read(source: Source, hints: Hints) -> Grid | SparseDraft | None:
    if not hints.is_edge_list:
        return None
    sample = [text for _, text in _statements(source.start.splitlines())]
    is_adjacency = bool(_SIGNATURE.search(source.start))
    if _has_tuples(sample):
        rows = ((line, [group[0] for group in _GROUP.finditer(text)]) for line, text in _statements(source.lines()))
        return of_rows(list(rows), hints, is_adjacency)
    joined = [text for text in sample if len(listed_names(text)) > 1] or sample
    body = joined[len(joined) == 2 and not re.search(r"[,;\t:>]", joined[0]) :]  # A title must not outvote one line.
    for notation, (fits, _) in () if is_adjacency or _has_dashed_names(body, hints) else _NOTATIONS.items():
        if 2 * sum(bool(fits(text)) for text in body) > len(body):
            hints.notes.append(notation)
            return of_rows(without_gaps([*_in_notation(notation, source.lines(), hints.notes)]), hints, False)
    if is_adjacency:
        return of_rows([(line, listed_names(text)) for line, text in _statements(source.lines())], hints, True)
    return delimited.read(source, hints, sniff(map(_bare, source.lines())))
