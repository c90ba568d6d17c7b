"""The largest problem accepted. Readers check before they allocate."""

from ppicod._errors import InputError
from ppicod._text import format_magnitude

MAX_RECEIVERS = 2_000_000
MAX_MESSAGES = 1_000_000
MAX_CELLS = 200_000_000  # Of a dense matrix.
MAX_ENTRIES = 200_000_000  # Of a sparse one: the ranks and holdings that are listed.
MAX_RANK = 1e100  # Keeps every sum of ranks finite.
_FULL_MESSAGES = 100_000  # Readers of version-1 plans accept no more.


def _check(amount: int, limit: int, what: str, remedy: str = "keep fewer receivers or messages") -> None:
    if amount > limit:
        raise InputError(
            f"The problem has {format_magnitude(amount)} {what} or more, and the limit is {limit:,}; {remedy}."
        )


def check_sparse_size(receivers: int, messages: int, entries: int = 0) -> None:
    _check(receivers, MAX_RECEIVERS, "receivers")
    _check(messages, MAX_MESSAGES, "messages")
    _check(entries, MAX_ENTRIES, "entries")


def check_size(receivers: int, messages: int) -> None:
    """For a dense matrix."""
    check_sparse_size(receivers, messages)
    remedy = "keep fewer receivers or messages, or list only the ranks and holdings that there are"
    _check(receivers * messages, MAX_CELLS, "cells (receivers × messages)", remedy)


def fits_in_full(receivers: int, messages: int) -> bool:
    """Whether files may spell out every receiver and message: a table of ranks, or a plan that is not compact."""
    return receivers * messages <= MAX_CELLS and messages <= _FULL_MESSAGES
