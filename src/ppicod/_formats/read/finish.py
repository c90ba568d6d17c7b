"""From a draft to a problem: holdings, scores and gaps."""

from dataclasses import replace

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import AnyDraft, Draft, Hints, SparseDraft
from ppicod._model.problems.cells import KNOWN, UNWANTED, fill_missing
from ppicod._model.problems.entries import ABSENT, ConflictError, Pairs, ranks_of_entries
from ppicod._model.problems.problem import Problem, adopt_ranks
from ppicod._model.problems.ranks import DenseRanks, RankMatrix
from ppicod._model.problems.values import cells_as_ranks, entries_as_ranks
from ppicod._slices import row_slices
from ppicod._text import format_count
from ppicod._types import Array

Names = tuple[str, ...]


def finish(draft: AnyDraft, receivers: Names, messages: Names, held: Pairs | None, hints: Hints) -> Problem:
    """A held message counts as held whatever value it had."""
    filling = replace(hints, missing=hints.missing or "unwanted") if hints.values else hints
    if isinstance(draft, Draft):
        ranks, gaps = _dense(draft, receivers, messages, held, filling)
    else:
        ranks, gaps = _sparse(draft, receivers, messages, held, filling)
    if gaps and hints.missing:
        hints.notes.append(f"{format_count(gaps, 'missing value')} taken as {hints.missing}")
    return adopt_ranks(ranks, receivers, messages, hints.values)


def _dense(draft: Draft, receivers: Names, messages: Names, held: Pairs | None, hints: Hints) -> tuple[RankMatrix, int]:
    if added := len(messages) - draft.shape[1]:
        draft.values = np.hstack([draft.values, np.full((len(receivers), added), UNWANTED)])
    if hints.values:
        draft.values = cells_as_ranks(draft.values, receivers, messages)
    if held is not None:
        draft.values[held] = KNOWN
    absent = draft.values == ABSENT
    for rows in row_slices(*draft.values.shape) if hints.scores else ():
        _rank_scores(draft.values[rows], absent[rows])
    fill_missing(draft.values, absent, hints.missing, receivers, messages)
    return DenseRanks(draft.values), int(absent.sum())


def _sparse(
    draft: SparseDraft, receivers: Names, messages: Names, held: Pairs | None, hints: Hints
) -> tuple[RankMatrix, int]:
    entries = entries_as_ranks(draft.entries, receivers, messages) if hints.values else draft.entries
    if hints.values and entries.otherwise is not None and np.isfinite(entries.otherwise).any():
        raise InputError("With values, 'otherwise' must be has or no; correct it.")
    if held is not None:
        entries = replace(
            entries, held=Pairs(*map(np.append, entries.held, held)) if len(entries.held.receivers) else held
        )
    try:
        return ranks_of_entries(entries, receivers, messages, hints.missing, hints.scores)
    except ConflictError as conflict:
        first, second = conflict.args
        where = "Two entries" if draft.lines is None else f"Lines {draft.lines[first]} and {draft.lines[second]}"
        raise InputError(
            f"{where} give '{receivers[entries.cells.receivers[first]]}' different values for "
            f"'{messages[entries.cells.messages[first]]}'; keep one."
        ) from None


def _rank_scores(values: Array, absent: Array) -> None:
    """In each row, the highest score becomes 1, the next different one 2, and so on."""
    scored = np.isfinite(values) & ~absent
    keys = np.where(scored, -values, np.inf)
    order = np.argsort(keys, axis=1)
    ordered = np.take_along_axis(keys, order, axis=1)
    steps = np.ones(values.shape)
    steps[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    np.put_along_axis(keys, order, steps.cumsum(axis=1), axis=1)
    np.copyto(values, keys, where=scored)
