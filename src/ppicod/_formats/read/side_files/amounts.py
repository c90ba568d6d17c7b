"""A column of amounts as people write them, with thousands grouped and either decimal mark."""

import re
import unicodedata

from ppicod._errors import InputError
from ppicod._formats.read.text.numbers import STORED_NUMBER

AMOUNT = re.compile(r"(\d[\d.,]*)([a-zA-Z]*)")  # A number and its unit.
_MEANT = re.compile(r"(?!\d\d?\.\d\d?\.\d{4})[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?[a-zA-Z%]{0,5}")
_GROUPING = re.compile(r"(?<=\d)[\s'’_](?=\d{3}(?!\d))")


def without_spaces(cell: str) -> str:
    """Before a unit, or between thousands. An apostrophe or an underscore there is as a space."""
    return re.sub(r"\s+(?=[a-zA-Z])", "", _GROUPING.sub("", unicodedata.normalize("NFKC", cell)))


def is_amount(cell: str) -> bool:
    """Whether it is meant as a number, though perhaps as one that will be refused."""
    return bool(_MEANT.fullmatch(without_spaces(cell.strip().removesuffix(STORED_NUMBER))))


def _groups_thousands(mark: str, numbers: list[str], in_bytes: bool, is_local: bool) -> bool:
    """Whether a point or a comma does, from all the numbers of the column. Raises if that cannot be told."""
    marked, other = [number for number in numbers if mark in number], ",."[mark == ","]
    if not marked or not all(re.fullmatch(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d+)?", n) for n in marked):
        return False
    if any(number.count(mark) > 1 or other in number for number in marked):
        return True
    if in_bytes:  # A byte has no parts, but a program may print three zeros for them.
        return mark == "," or len(marked) < len(numbers) or not all(number.endswith(".000") for number in marked)
    if is_local and not any(other in number for number in numbers):
        raise InputError(f"'{marked[0]}' could be a fraction or a number of thousands; write it without grouping.")
    return mark == "," or (is_local and any("," in number for number in numbers))


def grouping_marks(numbers: list[str], in_bytes: bool, is_local: bool) -> list[str]:
    return [mark for mark in ",." if _groups_thousands(mark, numbers, in_bytes, is_local)]


def ungrouped(number: str, marks: list[str]) -> str:
    """With a point as its decimal mark."""
    return "".join(c for c in number if c not in marks).replace(",", ".")
