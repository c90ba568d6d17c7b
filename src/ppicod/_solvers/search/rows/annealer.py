"""Runs the annealing kernel on a code of any length, a window of rows at a time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppicod._algebra.echelon import pack
from ppicod._jit.random import new_stream
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.search.rows.anneal import AnnealingParameters, AnnealingState, Tariff, anneal
from ppicod._solvers.search.rows.fitting import new_system
from ppicod._solvers.search.rows.gains import COUNTS, SEEN_SIZE, WISH, GainTable, SearchInstance
from ppicod._solvers.search.rows.tableau import LANES, WINDOW, Tableau, fresh_words
from ppicod._types import Array

_MOVES_PER_WINDOW = 80  # Changing the window costs about as much as ten moves.
_CALL_WORK = 40_000  # What the Python around one window costs.
_CACHE_SIZES = (3 << 20, 16 << 20, 32 << 20)  # Work takes about that much longer again for each that the words outgrow.
_NOISE = np.random.default_rng(0).gumbel(size=1 << 14)
MOST_MESSAGES = len(_NOISE) // 2
FREE = Tariff(size=np.empty(0), budget=0.0, price=0.0)


def row_costs(rows: Array, size: Array) -> Array:
    costs: Array = (rows[:, : len(size)] * size).max(axis=1, initial=0)
    return costs


@dataclass(frozen=True)
class AnnealingResult:
    regret: float  # Of `best`; inf if no code on the way served everyone.
    best: Array
    last: Array


class Annealer:
    """The scratch memory of one thread."""

    def __init__(self, instance: SearchInstance, stop: Array) -> None:
        count, width = len(instance.order), instance.lacked.shape[1] * LANES
        self._stop, self._words, self._system = stop, _aligned((count, width), np.uint32), new_system(count, width)
        self._slowdown = 1 + sum(self._words.nbytes > size for size in _CACHE_SIZES)
        has_more_places = instance.places.max() > 1
        self._table = GainTable(
            mask=np.empty(count, np.uint32),
            candidate=np.empty(count, np.uint32),
            penalty=np.empty(count, np.float32),
            kept=np.empty((instance.places.sum(), 1) if has_more_places else count, np.float32),
            first_places=np.append(0, instance.places.cumsum()),
            listed=np.empty(count + 1, np.int32),
            wishes=np.empty(2 * instance.order.size + 1, WISH),
            twins=np.empty(instance.order.size + 1 if has_more_places else 1, np.int32),
            seen=np.zeros(SEEN_SIZE, np.int32),
            counts=np.zeros(1, COUNTS),
            used=np.empty(width, np.uint8),
            score=np.empty(width, np.float32),
        )

    def anneal(
        self,
        instance: SearchInstance,
        rows: Array,
        length: int,
        parameters: AnnealingParameters,
        enough: float,
        budget: Budget,
        rng: np.random.Generator,
        tariff: Tariff = FREE,
    ) -> AnnealingResult:
        """Cut or pad `rows` to this length, then improve them until the regret is `enough`.

        They must start within the budget of the tariff.
        """
        self._tariff = tariff
        self._table.penalty[:], self._table.seen[:] = instance.base_penalty, 0
        rows = rows[rng.permutation(len(rows))][: length + WINDOW // 2]
        result, whole = AnnealingResult(math.inf, rows, rows), max(1, budget.work)
        while True:
            added = min(max(0, length - len(rows)), WINDOW)
            rows = np.vstack([rows, np.zeros((added, self._words.shape[1]), np.uint8)])
            part, moves = parameters, budget.moves
            if max(len(rows), length) > WINDOW:
                cooled = (parameters.end_temperature / parameters.start_temperature) ** min(1, 1 - budget.work / whole)
                now = parameters.start_temperature * cooled
                part = parameters._replace(start_temperature=now, end_temperature=now)
                moves = min(moves, _MOVES_PER_WINDOW if len(rows) >= length else 2 * added)
            step = self._window(
                instance, rows, min(length, len(rows)), part, enough, Budget(budget.work, moves), budget, rng
            )
            result = step if step.regret < result.regret else AnnealingResult(result.regret, result.best, step.last)
            if (budget.spent and len(rows) >= length) or budget.moves <= 0 or result.regret <= enough or self._stop[0]:
                return result
            rows = step.last[rng.permutation(len(step.last))]

    def _window(
        self,
        instance: SearchInstance,
        rows: Array,
        length: int,
        parameters: AnnealingParameters,
        enough: float,
        limit: Budget,
        budget: Budget,
        rng: np.random.Generator,
    ) -> AnnealingResult:
        """Anneal the last rows within `limit`, with the others frozen, and charge it to `budget`."""
        frozen, source = rows[:-WINDOW], rows[-WINDOW:]
        (count, width), words = self._words.shape, instance.lacked.shape[1]
        frozen_cost = float(row_costs(frozen, self._tariff.size).sum())
        stream, live = new_stream(rng), length - len(frozen)
        scratch = np.empty((width, words), np.int64), np.empty((2, words), np.int64), np.empty(width, np.uint32)
        fresh_words(self._words, instance.lacked, pack(frozen), *scratch, stream, self._stop)
        image, (span, dependent, shared) = np.zeros((len(source), count), np.uint32), np.zeros((3, count), np.uint32)
        tableau = Tableau(
            words=self._words,
            image=image,
            span=span,
            dependent=dependent,
            shared=shared,
            pending=np.empty(3 * count + 3, np.uint32),
        )
        state = AnnealingState(
            rows=np.zeros_like(source),
            best=source[:live].copy(),
            uses=frozen.sum(axis=0, dtype=np.int64),
            candidate=np.empty(width, np.uint8),
            replacement=np.empty(width, np.uint8),
            members=np.empty(width + 1, np.int64),
            tabu=np.empty(width, np.int64),
            noise=_NOISE,
            stream=stream,
            system=self._system,
            tariff=Tariff(size=self._tariff.size, budget=self._tariff.budget - frozen_cost, price=self._tariff.price),
            costs=np.zeros(len(source)),
        )
        self._table.counts["work"] = _CALL_WORK + count * (words + 2 * int(frozen.sum()) // 3 + 3 * words * len(frozen))
        regret, made = anneal(
            instance, tableau, self._table, state, parameters, source, live, enough, max(1, limit.moves),
            max(1, limit.work // self._slowdown), self._stop,
        )  # fmt: skip
        budget.spend(self._slowdown * int(self._table.counts["work"][0]), max(1, made))
        regret += self._tariff.price * frozen_cost
        return AnnealingResult(regret, np.vstack([frozen, state.best]), np.vstack([frozen, state.rows[:live]]))


def _aligned(shape: tuple[int, int], kind: Any) -> Array:
    """An array that starts on a cache line, as do its rows of whole vectors."""
    spare: Array = np.zeros(math.prod(shape) + 64, kind)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + math.prod(shape)].reshape(shape)
