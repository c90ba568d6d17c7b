"""What the formats of numerical programs share: choosing a variable, and sparse or column-major data."""

from collections.abc import Iterable

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints, SparseDraft
from ppicod._model.problems.entries import ABSENT, Entries, Pairs
from ppicod._model.problems.limits import check_sparse_size
from ppicod._text import format_list
from ppicod._types import Array

Shapes = dict[str, tuple[int, ...]]
_SAVE = "save the matrix outside any cell array or table"


def pick_variable(matrices: Shapes, others: list[str], wanted: str | None) -> str:
    """`others` are not numeric. Scalars and vectors beside a matrix are its parameters."""
    if not matrices:
        raise InputError(f"The file has no numeric matrix; {_SAVE}.")
    choose = f"choose `variable` from {format_list(list(matrices), 20)}"
    if wanted is not None:
        if wanted not in matrices:
            raise InputError(f"There is no numeric matrix '{wanted}'; {choose}.")
        return wanted
    names = [name for name, shape in matrices.items() if min(shape) > 1]
    names = names or [name for name, shape in matrices.items() if max(shape) > 1]
    if not names and (others or len(matrices) > 1):
        raise InputError(f"The file's only numbers are scalars ({format_list(list(matrices))}); {_SAVE}.")
    if len(chosen := names or list(matrices)) > 1:
        raise InputError(f"The file has several matrices; {choose}.")
    return chosen[0]


def parse_numbers(lines: Iterable[str], count: int, what: str) -> Array:
    try:
        numbers = np.array(" ".join(lines).replace("NA", "nan").split(), float)
    except ValueError as error:
        raise InputError(f"{what} has something other than numbers ({str(error)[:80]}); save it again.") from None
    if len(numbers) != count:
        raise InputError(f"{what} should have {count:,} numbers, but has {len(numbers):,}; save it again.")
    return numbers


def of_triples(shape: tuple[int, ...], triples: Array, hints: Hints) -> SparseDraft:
    """From a row, a column and a value for each entry, counted from 1."""
    check_sparse_size(*hints.oriented(shape))
    places = triples[:, :2]
    if not min(shape) or not ((places >= 1) & (places <= shape) & (places == np.rint(places))).all():
        raise InputError(
            f"The sparse matrix has an entry outside its {shape[0]} rows and {shape[1]} columns; save it again."
        )
    entries = Entries(Pairs(*(places.T.astype(np.int32) - 1)), np.where(np.isnan(triples[:, 2]), ABSENT, triples[:, 2]))
    return SparseDraft.unnamed(entries, shape, hints)
