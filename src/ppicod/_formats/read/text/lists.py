"""Lists of names in one cell or line: pasted from Python and its kin, or typed with any separator."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, repeat
from typing import Any

from ppicod._formats.read.text.names import clean_name

_KEYWORDS = r"\(\w+=[^=]*, ?\w+="
_TYPES = r"(?:np|numpy)\.\w+|array|\w*Array|tensor|Row|c|list|(?:frozen)?set"
# A type around a value, as in np.int64(7). Any name is one if a list or several keywords follow it.
_WRAPPER = rf"(?:{_TYPES}|[a-zA-Z][\w.]*(?=\([\[{{<]|{_KEYWORDS}))"
_DETAILS = r"(?<=\])(?:, \w+=[^,()]*)+|,\s*dtype=[^,()]*|<class [^>]*>,"  # What such a type says of itself.
_BRACKETED = re.compile(rf"{_WRAPPER}?([\[({{].*[\])}}])", re.DOTALL)
_TOKEN = re.compile(
    r"""[ub]?(?P<quoted>(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"))(?P<abuts>\s+(?=[ub]?['"]))?"""
    rf"""|{_WRAPPER}(?=\()|{_DETAILS}|(?P<bare>[^\s'"\[\](){{}},:][^"\[\](){{}},:]*)"""
)
_FLAT = re.compile(r"\[[\w ,.-]*\]")  # The usual list, which needs no parser.
_FLAT_TEXT = re.compile(r"""\[(['"])[^'"\\]*\1(?:, ?\1[^'"\\]*\1)*\]""")  # Nor does this, of names in quotes.
_ENCLOSED = re.compile(r"""\((?:(?!--)[^()<>→←↔])*\)|(?<!\w)"[^"]*"(?!\w)|(?<!\w)'[^']*'(?!\w)""")
_DEPTH_STEPS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)
_FLOAT = re.compile(r"\s*-?\d*(?:\.\d+|\d(?:\.\d+)?e-\d+)\s*")
SCORED = re.compile(r"(.+?)\s*[:=]\s*(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*")
CLOCK = re.compile(r"\d\d?:\d\d")
_SIGNS = frozenset(["", "-", "−", "–", "—", "∅", "ø", "Ø"])
# Exactly as programs and people write an empty list, or a gap. Nan and Null are names.
NOTHING = frozenset(["NaN", "nan", "N/A", "n/a", "NULL", "null", "NONE", "None", "none"])
GAPS = NOTHING | {"NA", "<NA>", "#N/A"}


def literal(text: str) -> Any:
    """Nested lists and dictionaries of text, or None. Whatever is bare is quoted first, so 007 and 1e3 stay names."""
    has_keywords = "Row(" in text or re.search(_KEYWORDS, text)

    def quote(token: re.Match[str]) -> str:
        if bare := token["bare"]:
            return repr((bare.partition("=")[2] or bare if has_keywords else bare).strip())
        return token["quoted"] + "," * bool(token["abuts"]) if token["quoted"] else ""

    if ":" not in _TOKEN.sub("", text):  # A set would lose its order.
        text = re.sub(rf"{_TOKEN.pattern}|[{{}}]", lambda token: {"{": "[", "}": "]"}.get(token[0], token[0]), text)
    try:
        return ast.literal_eval(_TOKEN.sub(quote, text).strip())
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def split(text: str, mark: str) -> list[str]:
    """At each match of a pattern that is outside quotes and round brackets, as the comma of `Up (US, 2009)` is not."""
    masked = _ENCLOSED.sub(lambda part: "_" * len(part[0]), text)
    cuts = [0, *(end for found in re.finditer(mark, masked) for end in found.span()), len(text)]
    return [text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


def are_floats(texts: Iterable[str]) -> bool:
    """As programs print scores, and seldom names."""
    return all(map(_FLOAT.fullmatch, texts))


def have_scores(listed: list[tuple[int, str]]) -> bool:
    """Of receivers and what they list: whether most of it is like `Up:4.5`, and unlike `python:3.9` and `10:30`.

    A receiver gives a message one score, and others give it others. A version follows no id, and seldom is below 1.
    """
    scored = [(i, parts[1].strip(), parts[2]) for i, entry in listed if (parts := SCORED.fullmatch(entry))]
    if 2 * len(scored) <= len(listed) or all(CLOCK.fullmatch(f"{name}:{number}") for _, name, number in scored):
        return False
    given = defaultdict[str, dict[int, str]](dict)
    if any(given[name].setdefault(i, number) != number for i, name, number in scored):
        return False
    varies = [len(set(numbers.values())) > 1 for numbers in given.values() if len(numbers) > 1]
    is_no_version = all(map(str.isdecimal, given)) or all(float(number) <= 1 for *_, number in scored)
    return 2 * sum(varies) > len(varies) or (is_no_version and any("." in number for *_, number in scored))


def is_bracketed(cell: str) -> bool:
    """Whether its first bracket closes at its end, unlike that of `(500) Days;Up (2009)`."""
    if not (parts := _BRACKETED.fullmatch(cell.strip())):
        return False
    steps = _DEPTH_STEPS
    if sum(parts[1].count(mark) * step for mark, step in steps.items()):  # Some title has an odd bracket.
        steps = {parts[1][0]: 1, ")]}"["([{".index(parts[1][0])]: -1}
    *inner, last = accumulate(map(steps.get, parts[1], repeat(0)))
    return all(inner) and not last


def _fields(entry: Any) -> list[str]:
    entry = entry.values() if isinstance(entry, dict) else [entry] if isinstance(entry, str) else entry
    return [str(field) for field in entry]


def entries(cell: str, mark: str) -> list[list[str]]:
    """Those of a list in brackets, or else between marks. Each is a name and whatever is paired with it."""
    text = clean_name(cell)
    if not is_bracketed(text) or (text[0] == "(" and mark in ">;|" and mark in text):
        text = text.replace("->", ">") if mark == ">" else text
        parts = split(text, ",") if mark == "," and "(" in text else text.split(None if mark == " " else mark)
        return [[part] for part in parts]
    if quoted := _FLAT_TEXT.fullmatch(text):
        listed = [[name] for name in text.split(quoted[1])[1::2]]
    elif not _FLAT.fullmatch(text) and len(found := literal(f"[{text}]") or []) == 1:
        whole = [found[0]] if isinstance(found[0], str) else found[0]
        listed = list(map(_fields, whole.items() if isinstance(whole, dict) else whole))
        if [*map(are_floats, listed[:3])] == [False, True] and len(listed[0]) == len(listed[1]) > 1:
            listed = list(map(list, zip(*listed, strict=True)))  # The messages, and then their scores.
    else:
        listed = [[part] for part in split(text[1:-1], ",")] if text[0] == "[" else [[text]]
    words = listed[0][0].split() if len(listed) == 1 == len(listed[0]) else []  # NumPy prints no commas.
    return [[word] for word in words] if words and all(re.search(r"\d|^\.\.\.$", word) for word in words) else listed


def has_brackets(cells: list[str]) -> bool:
    """Whether most are lists in brackets. A tuple such as (0, 1) may well be a name."""
    lists = [cell for cell in cells if is_bracketed(cell) and not cell.strip().startswith("(")]
    return 2 * len(lists) > len(cells) and any(len(entries(cell, ",")) > 1 for cell in lists)


def entry_names(cell: str, mark: str) -> list[str]:
    return [entry[0] for entry in entries(cell, mark) if entry]


def listed_names(text: str, whole: bool = False) -> list[str]:
    """The names in a list such as `a b`, `a, b` or `{'a', 'b'}`, or none for `-`. With `whole`, spaces part nothing."""
    text = clean_name(text).rstrip(",;").replace("set()", "")
    if is_bracketed(text) and re.search(rf"\b{_WRAPPER}\(", text) and re.search(r"[,\[{]", text):  # Not c(1).
        return entry_names(text, ",")
    is_title = text[:1] == "(" and text.count("(") == text.count(")") and not is_bracketed(text)  # As (500) Days.
    if not is_title and (text[:1] in "[{(" or text[-1:] in "]}" or (text[-1:] == ")" and "(" not in text)):
        text = text.strip("[]{}() ")
    if len(parts := split(text, r"[,;|\t]")) == 1 and not whole:
        parts = split(text, r"\s+")
    quotes = "'\"" if re.search(r"(?<![\w'])'", text) else '"'  # If no quote opens, the end of a' is a prime.
    names = (clean_name(part).strip(quotes) for part in parts)
    return [name for name in names if name not in _SIGNS]
