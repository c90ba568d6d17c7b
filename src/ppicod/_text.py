"""Numbers and names as a person reads them."""

import math
import unicodedata
from collections.abc import Sequence

# The controls of the direction of writing, and the two code points that XML forbids.
_UNSHOWN = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def integer_if_whole(value: float) -> int | float:
    """A whole value as an int, so that it prints without a fraction."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def format_number(value: float, digits: int = 15) -> str:
    """A whole number keeps all its digits, and a fraction those that are not rounding error."""
    return str(exact) if isinstance(exact := integer_if_whole(value), int) else f"{value:.{digits}g}"


def format_count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def format_magnitude(amount: int) -> str:
    """A count that may have thousands of digits."""
    return f"{amount:,}" if amount < 10**13 else f"about 10^{math.log10(amount):.0f}"


def format_list(names: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(map(str, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def escape_controls(text: str) -> str:
    """Spell out the characters that a terminal would obey rather than show, or that an SVG file cannot hold."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in _UNSHOWN else c for c in text
    )
