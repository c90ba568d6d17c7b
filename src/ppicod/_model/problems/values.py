"""Values, which are gains. A problem keeps the value v as the rank −v, and one of 0 as unwanted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ppicod._errors import InputError
from ppicod._model.problems.arrays import is_sparse
from ppicod._model.problems.cells import KNOWN, UNWANTED
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.frames import as_frame, is_frame, split_frame
from ppicod._model.problems.limits import MAX_RANK
from ppicod._text import format_number
from ppicod._types import Array

Names = Sequence[str]


def _out_of_range(values: Array) -> Array:
    is_odd: Array = ((values < 0) & (values != ABSENT)) | ((values > MAX_RANK) & (values < np.inf))
    return is_odd


def _range_error(receiver: str, message: str, value: float) -> InputError:
    remedy = "give 0 for what is of no use" if value < 0 else f"scale the values to at most {MAX_RANK:g}"
    shown = f"{'negative ' * (value < 0)}value {format_number(value)}"
    return InputError(f"Receiver '{receiver}' has the {shown} for '{message}'; {remedy}.")


def _as_ranks(values: Array) -> Array:
    ranks = np.where((values > 0) & (values < np.inf), -values, values)
    ranks[values == 0] = UNWANTED
    return ranks


def ranks_of_values(values: Array, is_held: Array) -> Array:
    """Of values that need no check."""
    return np.where(is_held, KNOWN, _as_ranks(values))


def cells_as_ranks(cells: Array, receivers: Names, messages: Names) -> Array:
    """What is held, unwanted or `ABSENT` stays so."""
    for i, j in np.argwhere(_out_of_range(cells))[:1].tolist():
        raise _range_error(receivers[i], messages[j], float(cells[i, j]))
    return _as_ranks(cells)


def entries_as_ranks(entries: Entries, receivers: Names, messages: Names) -> Entries:
    for k in np.flatnonzero(_out_of_range(entries.values))[:1].tolist():
        i, j = (side[k] for side in entries.cells)
        raise _range_error(receivers[i], messages[j], float(entries.values[k]))
    return replace(entries, values=_as_ranks(entries.values))


def held_pairs(known: Any, receivers: Names, messages: Names) -> Pairs:
    """From a Boolean matrix. A table with labels must have those of the values, in their order."""
    if is_frame(known):
        known, *labels = split_frame(as_frame(known).as_numbers())
        for noun, theirs, ours in zip(("receivers", "messages"), labels, (receivers, messages), strict=True):
            if theirs is not None and tuple(map(str, theirs)) != tuple(ours):
                raise InputError(f"`known` has other {noun} than the values, or another order; align the two tables.")
    shape = len(receivers), len(messages)
    try:
        stored = known.tocoo() if is_sparse(known) else np.asarray(known)
        cells = stored.data if is_sparse(known) else stored
        if stored.shape != shape or not np.isin(cells, (0, 1)).all():
            raise ValueError
    except ValueError:
        raise InputError(
            f"`known` must be a Boolean matrix of {shape[0]:,} receivers and {shape[1]:,} messages, as the values are."
        ) from None
    return Pairs(*(side.astype(np.int32) for side in stored.nonzero()))
