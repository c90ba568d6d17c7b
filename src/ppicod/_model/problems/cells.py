"""What a cell can say. In memory, a held message is `inf` and an unwanted one is NaN."""

import math
import re
import unicodedata

import numpy as np

from ppicod._checks import check_choice
from ppicod._errors import InputError
from ppicod._types import Array

KNOWN = math.inf
UNWANTED = math.nan
MISSING_POLICIES = ("known", "unwanted", "last")
CELL_HELP = "write a number, inf (the receiver has the message) or no (it will not take it)"

_KNOWN_WORDS = frozenset(["inf", "infinity", "∞", "has", "\\infty", "np.inf", "numpy.inf", "math.inf"])
_MISSING_WORDS = frozenset(["", "na", "nan", "n/a", "#n/a", "<na>", "null", "none"])
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)


def normalise(text: str) -> str:
    text = text.strip()
    if not text.isascii():
        text = text.replace("\u2212", "-").strip("\u200b\ufeff ")
        # Full-width digits are digits, but a superscript or a fraction sign must not turn into one.
        if not any(unicodedata.category(c) == "No" for c in text):
            text = unicodedata.normalize("NFKC", text)
    return text.lower()


def parse_cell(text: str) -> float | None:
    """The cell's value, or None if it is missing. Raises ValueError for any other text."""
    word = normalise(text)
    if _NUMBER.fullmatch(word) and math.isfinite(value := float(word)):
        return value
    if word.strip("$").removeprefix("+") in _KNOWN_WORDS:
        return KNOWN
    if word == "no":
        return UNWANTED
    if word in _MISSING_WORDS:
        return None
    raise ValueError(text)


def check_policy(policy: str | None) -> None:
    if policy is not None:
        check_choice("`missing`", policy, MISSING_POLICIES)


def gap_error(receiver: str, message: str, gaps: int) -> InputError:
    return InputError(
        f"Receiver '{receiver}' has no value for message '{message}' ({gaps:,} missing in all); fill it in, or say "
        "what a gap means with `missing='known'`, `missing='unwanted'` or `missing='last'`."
    )


def fill_missing(
    ranks: Array, absent: Array, policy: str | None, receivers: tuple[str, ...], messages: tuple[str, ...]
) -> None:
    """Give the `absent` cells of `ranks` their meaning, in place."""
    check_policy(policy)
    if not absent.any():
        return
    if policy is None:
        i, j = np.unravel_index(absent.argmax(), absent.shape)
        raise gap_error(receivers[i], messages[j], int(absent.sum()))
    if policy == "last":
        worst = ranks.max(axis=1, where=np.isfinite(ranks) & ~absent, initial=-np.inf, keepdims=True)
        np.copyto(ranks, np.where(worst == -np.inf, 1, worst + 1), where=absent)
    else:
        ranks[absent] = KNOWN if policy == "known" else UNWANTED
