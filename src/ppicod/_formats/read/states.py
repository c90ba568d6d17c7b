"""Cells beside a receiver or a message that may say whether their line counts."""

import re
from collections.abc import Iterable

from ppicod._formats.read.text.numbers import BITS
from ppicod._model.problems.labels import heads_holdings, words_of

_LETTERS = {"y": "1", "t": "1", "n": "0", "f": "0"}  # As databases write them. In a matrix, they would be names.
_STATUS = re.compile(r"(?i)status|(?<![a-z])(state|result|outcome)(?![a-z])")
_DONE = re.compile(r"(?i)ok|done|complete(d)?|success(ful)?|succeeded|finished|active|valid|present|ready|hit")
_UNDONE = re.compile(
    r"(?i)((is|was|not|un)[\W_]*)?(fail(ed|ure)?|error|partial|incomplete|pending|queued|abort(ed)?|cancell?ed|corrupt(ed)?"
    r"|evicted|deleted|removed|purged|expire[sd]|missing|inactive|disabled|lifted|revoked)([\W_]+(at|on))?|not[\W_].*"
)
_LACKED = re.compile(r"(?i)lack(s|ed|ing)?|(want|need)(s|ed)?|wish(es|list)?|absent|not|uncached")
_DATE = re.compile(
    r"\d{4}[-/]\d\d?[-/]\d\d?([T ].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d)?|1\d{9}(\d{3})?"
)


def bit(cell: str) -> str | None:
    """ "1" or "0", for a word that is a yes or a no. A blank is a no."""
    return BITS.get(word := cell.strip().lower()) or _LETTERS.get(word)


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell.strip()))


def says_yes(cell: str) -> bool:
    return bit(cell) == "1" or bool(_DONE.fullmatch(cell.strip())) or heads_holdings(cell)


def says_no(text: str) -> bool:
    """Of a cell or a heading: whether it tells of something that failed or is gone."""
    return bool(_UNDONE.fullmatch(text.strip()))


def heads_lacked(heading: str) -> bool:
    """Whether it says that the messages under it are not held, as `missing_files` and `wants` do."""
    return any(says_no(word) or _LACKED.fullmatch(word) for word in words_of(heading))


def is_state(heading: str, cells: Iterable[str]) -> bool:
    words = {cell.strip() for cell in cells}
    return bool(_STATUS.search(heading)) or heads_holdings(heading) or (any(words) and all(map(bit, words)))
