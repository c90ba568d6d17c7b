"""Matrices pasted from MATLAB, Python, Mathematica or LaTeX source."""

import re
from dataclasses import replace

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints, Row
from ppicod._formats.read.text.grid import Grid, find_grid

_LATEX = re.compile(r"\\begin\{(?:[bBpvV]?matrix|smallmatrix|array\}\s*\{[^}]*)\}")
_OPENING = re.compile(
    r"\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\(\s*)?\[[\s\[]*(?=[-+.\d\"'\u2212∞]|inf|nan|np\.|numpy\.|math\.|has|no)", re.I
)
_CLOSING = re.compile(r"\][\s);]*\Z")
_BETWEEN_ROWS = re.compile(r"\]\s*[,;]?\s*\[")
_BRACES = re.compile(r"\s*(?:\w+\s*=\s*)?\{\s*\{")
_TYPED = re.compile(r"""\b(?:np\.|numpy\.)?(?:float|u?int)\d*\(\s*['"]?([^()'"]*)['"]?\s*\)""")
_TYPE_ARGUMENT = re.compile(r",\s*(?:dtype|shape)\s*=\s*(?:\([^()]*\)|[^,()]*)")
_COMMENT = re.compile(r"(?<!\\)[%#][^\r\n]*")


def _plain(text: str) -> str:
    """Without comments, the types that Python prints around values, and Mathematica's braces."""
    text = _COMMENT.sub("", text)
    if _BRACES.match(text):
        return text.replace("\\[Infinity]", "inf").replace("{", "[").replace("}", "]")
    return _TYPE_ARGUMENT.sub("", _TYPED.sub(r"\1", text)).replace("np.nan", "nan").replace("math.nan", "nan")


def read(source: Source, hints: Hints) -> Grid | None:
    opens = _LATEX.search(source.start) or _OPENING.match(_plain(source.start))
    if not opens or not (found := _rows("".join(source.lines()))):
        return None
    hints.notes.append(found[0])
    return replace(find_grid(found[1], hints.notes, titles=False), is_matrix=True)


def _rows(text: str) -> tuple[str, list[Row]] | None:
    """The notation and the rows, numbered from 1; or None if the text is no such matrix after all."""
    text = _plain(text)
    if opening := _LATEX.search(text):
        body, end, rest = text[opening.end() :].partition("\\end{")
        if not end or _LATEX.search(rest):
            raise InputError("Expected one LaTeX matrix, from \\begin to \\end; paste exactly one.")
        body = re.sub(r"\\label\{[^}]*\}|\\hline|\\[,;!]|\$", "", body)
        body = re.sub(r"\\(?:text|mathrm|mathbf)\{([^}]*)\}", r"\1", body)
        rows = [row.split("&") for row in re.split(r"\\\\(?:\[[^\]]*\])?", body) if row.strip()]
        return "a LaTeX matrix", list(enumerate(rows, 1))
    opening, closing = _OPENING.match(text), _CLOSING.search(text.rstrip()[-64:])
    if not opening or not closing:
        return None
    body = text[opening.end() : text.rindex("]")]
    if opening[0].count("[") > 1 or _BETWEEN_ROWS.search(body):
        lines = _BETWEEN_ROWS.split(body.rstrip().rstrip(",").rstrip().removesuffix("]"))
        notation = "nested lists"
    else:
        lines = re.split(r"[;\r\n]", re.sub(r"\.\.\.[^\S\r\n]*(\r\n?|\n)", " ", body))
        notation = "a MATLAB matrix"
    cells = [re.split(r"\s*,\s*|\s+", line.strip().removesuffix(",").strip()) for line in lines if line.strip()]
    return notation, [(k, [cell.strip("'\"") for cell in row]) for k, row in enumerate(cells, 1)]
