"""Families of synthetic problems."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ppicod._checks import check_choice, check_integer, check_range
from ppicod._errors import InputError, warn
from ppicod._model.problems.limits import check_size
from ppicod._model.problems.problem import Problem, adopt_ranks
from ppicod._slices import row_slices
from ppicod._types import Array

STRUCTURED = ("complete", "circular")  # These decide their own receivers.
FAMILIES = ("random", "grouped", "bernoulli", *STRUCTURED)
PARAMETERS = ("receivers", "messages", "known", "density", "ranks")


def generate(
    family: str,
    *,
    receivers: int | None = None,
    messages: int = 8,
    known: int | Sequence[int] | None = None,
    density: float | None = None,
    seed: int = 0,
    ranks: str | None = None,
) -> Problem:
    """A synthetic problem. The defaults are the paper's: 20 receivers that each hold 3 of 8 messages.

    random     each holds `known` messages at random and ranks the rest 1, 2, … at random.
    grouped    the same, but one half ranks from the first message on and the other from the middle one.
    bernoulli  each lacks each message with chance `density`, and at least one.
    complete   one receiver for every set of `known` messages (one size or several).
    circular   a receiver for each message, which holds the `known` messages after that one, cyclically.

    Args:
        family: One of those five.
        receivers, messages: How many.
        known: How many each holds.
        density: For bernoulli, the chance of lacking a message.
        seed: The random seed.
        ranks: For the last three: "equal" for all 1, as by default, or "random" for 1, 2, … at random.

    Example:
        >>> ppicod.generate("random", receivers=30, messages=10, known=4)
        <Problem: 30 receivers, 10 messages>
    """
    check_choice("The family", family, FAMILIES)
    message_count, rng = (
        check_integer("`messages`", messages, 1),
        np.random.default_rng(check_integer("`seed`", seed, 0)),
    )
    given = [3 * message_count // 8] if known is None else known if isinstance(known, Sequence) else [known]
    sizes = sorted({check_integer("`known`", size, 0) for size in given})
    if not sizes or sizes[-1] >= message_count:
        raise InputError(f"`known` is {known}, but a receiver must lack a message; give 0 to {message_count - 1}.")
    if density is not None and (family != "bernoulli" or known is not None):
        raise InputError("`density` is for the bernoulli family, in place of `known`; drop one of them.")
    if ranks is not None and family in ("random", "grouped"):
        raise InputError(
            f"The {family} family has ranks of its own; drop `ranks`, or use bernoulli, complete or circular."
        )
    if len(sizes) > 1 and family != "complete":
        raise InputError(f"The {family} family takes one `known`; only complete takes several.")
    are_random = check_choice("`ranks`", "equal" if ranks is None else ranks, ("equal", "random")) == "random"
    if family in STRUCTURED:
        problem = _structured(family, message_count, sizes, receivers)
    else:
        receiver_count = check_integer("`receivers`", 20 if receivers is None else receivers, 1)
        problem = _drawn(family, receiver_count, message_count, sizes[0], density, rng)
    return _ranked_at_random(problem, rng) if are_random else problem


def _ranked_at_random(problem: Problem, rng: np.random.Generator) -> Problem:
    ranks = problem.ranks.copy()
    for rows in row_slices(*ranks.shape):
        lacked = ranks[rows] < np.inf
        places = np.where(lacked, rng.random(lacked.shape), np.inf).argsort(axis=1).argsort(axis=1)
        ranks[rows] = np.where(lacked, places + 1, np.inf)
    return adopt_ranks(ranks)


def _drawn(
    family: str, receiver_count: int, message_count: int, known: int, density: float | None, rng: np.random.Generator
) -> Problem:
    check_size(receiver_count, message_count)
    chance = 1 - known / message_count if density is None else check_range("`density`", density, 0, 1)
    if chance == 0:
        raise InputError("`density` is 0, so nobody lacks anything; give a chance above 0.")
    ranks = np.empty((receiver_count, message_count))
    for rows in row_slices(receiver_count, message_count):
        shape = ranks[rows].shape
        if family == "bernoulli":
            ranks[rows] = np.where(_lacked(shape, chance, rng), 1, np.inf)
            continue
        places = rng.permuted(np.broadcast_to(np.arange(1, message_count + 1), shape), axis=1)
        lacked = places <= message_count - known
        if family == "grouped":
            second = np.arange(rows.start, rows.stop)[:, None] >= (receiver_count + 1) // 2
            from_middle = np.roll(
                np.roll(lacked, -(message_count // 2), axis=1).cumsum(axis=1), message_count // 2, axis=1
            )
            places = np.where(second, from_middle, lacked.cumsum(axis=1))
        ranks[rows] = np.where(lacked, places, np.inf)
    return adopt_ranks(ranks)


def _lacked(shape: tuple[int, ...], chance: float, rng: np.random.Generator) -> Array:
    """Independent trials, given that each row has a success: draw the first success, then the rest."""
    columns = np.arange(shape[1])
    weights = (1 - chance) ** columns
    first = rng.choice(shape[1], (shape[0], 1), p=weights / weights.sum())
    result: Array = (columns == first) | ((columns > first) & (rng.random(shape) < chance))
    return result


def _structured(family: str, message_count: int, sizes: list[int], receivers: int | None) -> Problem:
    check_size(1, message_count)
    is_circular = family == "circular"
    receiver_count = message_count if is_circular else sum(math.comb(message_count, size) for size in sizes)
    check_size(receiver_count, message_count)
    if receivers not in (None, receiver_count):
        warn("This %s problem has %d receivers; `receivers` is ignored.", family, receiver_count)
    if is_circular:
        first = np.where((np.arange(message_count) - 1) % message_count < sizes[0], np.inf, 1)
        return adopt_ranks(np.array([np.roll(first, i) for i in range(message_count)]))
    return Problem.pliable([held for size in sizes for held in combinations(range(message_count), size)], message_count)
