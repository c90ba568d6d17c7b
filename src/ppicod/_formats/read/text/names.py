"""Names in CSV files, where a spreadsheet would run some of them as formulas."""

import re
import unicodedata

# What a spreadsheet takes for a formula, or our own reader for a comment or padding.
_ACTIVE = re.compile(r"'*([=+\-@#%\s]|//)")
# A spreadsheet that splits on another separator than ours starts a cell here, and then pays no heed to our quotes.
_INNER = re.compile(r"""([;\t\r\n][ "]*)('*[=+\-@])""")


def _is_active(name: str) -> bool:
    return bool(_ACTIVE.match(name) or _INNER.search(name))


def escape(name: str) -> str:
    """Put an apostrophe, the spreadsheet's mark of text, before a name that needs one and before each such part."""
    return "'" + _INNER.sub(r"\1'\2", name) if _is_active(name) else name


def clean_name(cell: str) -> str:
    name = cell.strip()
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.strip("\u200b\ufeff").strip())
    if name.startswith("'") and _is_active(name):
        return _INNER.sub(lambda part: part[1] + part[2].removeprefix("'"), name[1:])
    return name


def clean_names(cells: list[str]) -> list[str]:
    """Most columns need no cleaning, which is far quicker to see for all cells at once."""
    joined = "".join(cells)
    is_clean = joined.isascii() and joined.isprintable() and " " not in joined and "'" not in joined
    return cells if is_clean else list(map(clean_name, cells))


def loosely(name: str) -> str:
    """Equal for names that are probably one name typed in two ways."""
    return unicodedata.normalize("NFKC", name).casefold().strip(".,;:!*_ ")
