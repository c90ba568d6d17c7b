"""Short arguments that no code, linear or not, has fewer than so many transmissions; and their checks.

Both rest on one fact. If receivers decode d1, …, dk, and each lacks its own message and all the later ones, then
someone who holds everything else can decode those k in turn, so at least k symbols were sent.
"""

from typing import NamedTuple

import numpy as np

from ppicod._errors import CheckError, InputError
from ppicod._model.problems.needs import Needs
from ppicod._slices import row_slices
from ppicod._types import Array

MAIS, NESTED = "mais", "nested"
MOST_NESTED = 1024  # Receivers in a witness. Every pair of them is compared.


class Step(NamedTuple):
    receiver: str
    messages: tuple[str, ...] = ()  # For MAIS: some that it must decode, or all that it would take.


class Witness(NamedTuple):
    """For MAIS, an acyclic chain: the receiver of each step lacks the messages of all later ones.

    For nested side information, receivers among whom each finds, whatever it decodes, a next one that holds more.
    """

    kind: str
    steps: tuple[Step, ...]


def supersets(held: Array) -> list[Array]:
    """For each receiver, those that hold all that it does and more, from the one that holds least."""
    words, sizes, found = np.packbits(held, axis=1), held.sum(axis=1), []
    by_size = np.argsort(sizes, kind="stable")
    for i in range(len(held)):
        larger = by_size[sizes[by_size] > sizes[i]]
        found.append(larger[~(words[i] & ~words[larger]).any(axis=1)] if len(larger) else larger)
    return found


def nesting_depths(ranks: Array, places: Array) -> tuple[Array, list[Array]]:
    """The length that a chain from each receiver forces, and the next receivers that it needs for that."""
    held, wanted = ranks == np.inf, np.isfinite(ranks)
    depths, above, needs = places.copy(), supersets(held), [np.empty(0, np.int64)] * len(ranks)
    for i in np.argsort(-held.sum(axis=1), kind="stable"):
        if len(above[i]):
            onward = held[above[i]][:, wanted[i]] * depths[above[i], None]
            # It decodes a message for each place, so it can avoid only all but that many of the deep ones.
            depths[i] = max(places[i], 1 + np.sort(onward.max(axis=0))[places[i] - 1])
            needs[i] = np.unique(above[i][onward.argmax(axis=0)[onward.max(axis=0) >= depths[i] - 1]])
    return depths, needs


def _rows_of(needs: Needs, receivers: Array) -> tuple[Array, Array]:
    """The rows of these receivers that must be served, each with the place of its receiver among them."""
    rows, places = [], []
    for first, end in ((0, needs.scored), (needs.scored, len(needs.owners))):
        found = first + needs.owners[first:end].searchsorted(receivers)
        some = np.flatnonzero(found < end)
        some = some[(needs.owners[found[some]] == receivers[some]) & (needs.fallback[found[some]] == np.inf)]
        rows.append(found[some])
        places.append(some)
    return np.concatenate(rows), np.concatenate(places)


def _chain_length(needs: Needs, receivers: Array, sets: list[list[int]], steps: tuple[Step, ...]) -> int:
    messages = np.array([j for members in sets for j in members], np.int64)
    if len(np.unique(messages)) < len(messages):
        raise CheckError("The witness of the length is false: it counts a message twice.")
    step_of, counts = np.arange(len(sets)).repeat([len(members) for members in sets]), np.zeros(len(sets), np.int64)
    rows, places = _rows_of(needs, receivers)
    for part in row_slices(len(rows), len(messages)):
        block, own = needs.ranks.block(rows[part], messages), places[part, None]
        for k in own[((block == np.inf) & (step_of >= own)).any(axis=1), 0][:1]:
            raise CheckError(
                f"The witness of the length is false: '{steps[k].receiver}' holds a message of its step or a later one."
            )
        elsewhere = needs.ranks.wanted_counts[rows[part]] - (np.isfinite(block) & (step_of == own)).sum(axis=1)
        np.maximum.at(counts, places[part], needs.places[rows[part]] - elsewhere)
    return int(counts.sum())


def witnessed_length(witness: Witness, needs: Needs) -> int:
    """The bound that the witness proves. Raises CheckError if it is no valid argument."""
    roster = needs.problem._roster
    try:
        receivers = np.array([roster.receiver(step.receiver) for step in witness.steps], np.int64)
        sets = [[roster.message(name) for name in step.messages] for step in witness.steps]
    except InputError as error:
        raise CheckError(f"The witness of the length is for another problem. {error}") from None
    if witness.kind == MAIS:
        return _chain_length(needs, receivers, sets, witness.steps)
    if len(receivers) > MOST_NESTED:
        raise CheckError(f"The witness of the length has more than {MOST_NESTED:,} receivers, too many to check.")
    rows = _rows_of(needs, np.unique(receivers))[0]
    return int(nesting_depths(needs.ranks.block(rows), needs.places[rows])[0].max(initial=0))
