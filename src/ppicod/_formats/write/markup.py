"""Tables as aligned text, LaTeX, Markdown and HTML. Whatever a cell holds stays text."""

import html
import re
import unicodedata
from collections.abc import Sequence

from ppicod._text import escape_controls

Rows = Sequence[Sequence[str]]  # The first has the headings.

_GAP = 2  # Spaces between columns.
_TEX_WORDS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_TEX_SYMBOLS = {"ε": r"$\varepsilon$", "±": r"$\pm$"}
_TEX_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"  # In TeX's default font.


def _widths(rows: Rows) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _aligned(rows: Rows, gap: int = _GAP) -> list[str]:
    widths, spaces = _widths(rows), " " * gap
    return [spaces.join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def _span(widths: Sequence[int], gap: int = _GAP) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _fitted(rows: Rows, width: int) -> list[str]:
    return _aligned(rows, _GAP if _span(_widths(rows)) <= width else 1)


def as_text(
    rows: Rows, width: int | None = None, stacks_headings: bool = False, minor: Sequence[str] = ()
) -> list[str]:
    """To fit a `width`, headings take two lines, and then the columns close up.

    Failing that they go on below, beside the first one again. Those with the `minor` headings are the first to go.
    """
    rows = [[escape_controls(cell) for cell in row] for row in rows]
    if width is None or _span(_widths(rows)) <= width:
        return _aligned(rows)
    others = sorted(range(1, len(rows[0])), key=lambda k: rows[0][k] in minor)
    if stacks_headings:
        halves = [heading.rpartition(" ") for heading in rows[0]]
        rows = [[half[0] for half in halves], [half[2] for half in halves], *rows[1:]]
    widths, blocks = _widths(rows), [[0]]
    for k in others:
        if len(blocks[-1]) > 1 and _span([widths[j] for j in (*blocks[-1], k)], 1) > width:
            blocks.append([0])
        blocks[-1].append(k)
    parts = ([[row[k] for k in sorted(block)] for row in rows] for block in blocks)
    return [line for part in parts for line in ["", *_fitted(part, width)]][1:]


def _tex_character(character: str) -> str:
    if character in _TEX_WORDS:
        return rf"\text{_TEX_WORDS[character]}{{}}"
    if character in _TEX_SYMBOLS:
        return _TEX_SYMBOLS[character]
    if character.isascii():
        return "\\" + character if character in "#$%&_{}" else f"{{{character}}}" if character in "[]*" else character
    parts = unicodedata.normalize("NFD", character)
    if character in "ßæÆøØœŒłŁ" or (character < "ƀ" and len(parts) == 2 and parts[1] in _TEX_ACCENTS):
        return character
    # XeLaTeX and LuaLaTeX take any character. pdfLaTeX would stop at it, so it gets the number.
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"


def _tex(cell: str) -> str:
    if re.fullmatch(r"-[0-9.]+", cell):
        return f"$-${cell[1:]}"
    return re.sub(r"([-`'!?])(?=[-`'])", r"\1{}", "".join(map(_tex_character, escape_controls(cell))))  # No ligatures.


def as_latex(rows: Rows) -> list[str]:
    """A tabular that needs no package."""
    top, *body = [" & ".join(map(_tex, row)) + r" \\" for row in rows]
    return [
        rf"\begin{{tabular}}{{{'r' * len(rows[0])}}}",
        r"\hline",
        top,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
    ]


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", escape_controls(text))


def as_markdown(rows: Rows) -> list[str]:
    cells = [list(map(_markdown, row)) for row in rows]
    return [f"| {' | '.join(row)} |" for row in (cells[0], ["---:"] * len(cells[0]), *cells[1:])]


def marked_up(
    rows: Rows, format: str, width: int | None = None, stacks_headings: bool = False, minor: Sequence[str] = ()
) -> str:
    if format == "text":
        lines = as_text(rows, width, stacks_headings, minor)
    else:
        lines = as_latex(rows) if format == "latex" else as_markdown(rows)
    return "".join(f"{line}\n" for line in lines)


def as_notes(lines: Sequence[str], format: str) -> str:
    """Sentences beside a table. In LaTeX they are comments, from which to write a caption."""
    if format == "latex":
        return "".join(f"% {escape_controls(line).replace('ε', 'epsilon')}\n" for line in lines)
    return "".join(f"{_markdown(line) if format == 'markdown' else escape_controls(line)}\n" for line in lines)


def as_html(rows: Rows, caption: str, note: str) -> str:
    top, *body = (
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th", *["td"] * (len(rows) - 1)], rows, strict=True)
    )
    table = f"<table><thead>{top}</thead><tbody>{''.join(body)}</tbody></table>"
    return f"<p>{html.escape(caption)}</p>{table}<p>{html.escape(note)}</p>"
