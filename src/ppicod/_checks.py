"""Checks of simple options."""

import math
import re
from collections.abc import Collection
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from ppicod._errors import InputError


def check_integer(option: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{option} is {value!r}; give a whole number of at least {least}.")
    return int(value)


def as_float(value: Any) -> float:
    """A whole number or a fraction that is too large for a double becomes an infinity."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def check_range(option: str, value: object, low: float, high: float = math.inf) -> float:
    if isinstance(value, Real) and math.isinf(as_float(value)):
        value = as_float(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{option} is {value!r}; give a number {span}.")
    return float(value)


def check_choice(option: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{option} is {value!r}; choose one of: {', '.join(allowed)}.")
    return value


UNITS = {"": 1, "b": 1, "byte": 1, "bytes": 1}
for _power, _letter in enumerate("kmgt", 1):
    UNITS |= {f"{_letter}b": 1000**_power, f"{_letter}ib": 1024**_power}
_BYTES = re.compile(r"\s*(\d{1,20}\.?\d{0,20}(?:e[-+]?\d\d?)?)\s*([a-z]*)\s*", re.ASCII)
MAX_BYTES = 1 << 62


def check_bytes(option: str, value: object) -> int:
    """From a whole number, or text such as 1.5MB or 2GiB. With a unit, a part of a byte is dropped."""
    parts = _BYTES.fullmatch(str(value).lower())
    if parts and parts[2] in UNITS:
        amount = Fraction(parts[1]) * UNITS[parts[2]]
        if (amount.denominator == 1 or UNITS[parts[2]] > 1) and amount <= MAX_BYTES:
            return int(amount)
    raise InputError(f"{option} is {value!r}; give a whole number of bytes, not below 0, or one such as 1.5MB or 2GiB.")
