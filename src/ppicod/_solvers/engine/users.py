"""Receivers that hold the same messages decode the same from any code, so they are one *user*."""

from typing import NamedTuple

import numpy as np

from ppicod._slices import row_slices
from ppicod._solvers.engine.run import Run
from ppicod._types import Array

_MOST_CELLS = 1 << 22  # Of the users. Those who work on them go through all these cells many times.
_MOST_READ = 1 << 27  # Cells of the receivers: about a second's reading.
_SEVERAL = 2  # In the mean.


class Users(NamedTuple):
    of_row: Array  # The user of each row in the table of receivers.
    rows: Array  # The first row of each user.
    held: Array


def users_of(run: Run) -> Users | None:
    """None if there are too many, or if the run was stopped."""
    numbers, of_row = dict[bytes, int](), list[int]()
    if run.ranks.cell_count > _MOST_READ:
        return None
    for rows in row_slices(*run.ranks.shape):
        packed = np.packbits(run.ranks.block(rows) == np.inf, axis=1)
        of_row += (numbers.setdefault(bits, len(numbers)) for bits in map(bytes, packed))
        if len(numbers) * run.message_count > _MOST_CELLS or run.stopped:
            return None
    packed = np.frombuffer(b"".join(numbers), np.uint8).reshape(len(numbers), -1)
    held = np.unpackbits(packed, axis=1, count=run.message_count).view(bool)
    return Users(np.array(of_row), np.unique(of_row, return_index=True)[1], held)


def needed_by(run: Run, users: Users) -> Array:
    """For each user, the messages that some receiver of it must decode, since that has a place for every wish."""
    table, needed = run.receivers, np.zeros_like(users.held)
    choice = table.first_choices.take(rows := np.flatnonzero(has_no_choice(run)))
    needed[users.of_row[rows].repeat(choice.counts), choice.messages] = True
    return needed


def has_no_choice(run: Run) -> Array:
    """For each receiver, whether it must decode all that it wants."""
    is_forced: Array = run.receivers.must_be_served & (run.receivers.places == run.ranks.wanted_counts)
    return is_forced


def needy_users(run: Run) -> Users | None:
    """None unless no receiver has a choice, and the users need several messages each."""
    users = run.shared(users_of) if has_no_choice(run).all() else None
    return users if users and run.receivers.places.sum() >= _SEVERAL * len(users.rows) else None
