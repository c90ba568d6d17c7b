"""The engine of both sides: it carries out steps on long values, one *stripe* at a time.

A stripe is the block at one offset of every value. If it does not fit in memory, the steps are taken in batches.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import compress, count, groupby
from tempfile import SpooledTemporaryFile
from typing import TypeVar

import numpy as np

from ppicod._broadcast.portable.elimination import Step
from ppicod._machine import usable_cores
from ppicod._types import Array

T = TypeVar("T")
Mover = Callable[[int, memoryview], None]  # It fills, or takes, the block at an offset.
Advance = Callable[[int], None]  # It is told the work that has been done since its last call.

MEMORY = 1 << 26  # Bytes for one stripe.
_SHARED_WIDTH = 1 << 15  # On fewer bytes, threads would only wait for each other's turn at the interpreter.


@dataclass(frozen=True)
class Input:
    size: int
    read: Mover


def combine(out: Array, inputs: Array, terms: Sequence[int], factors: bytes, field: int) -> None:
    """out = Σ factors[k] · inputs[terms[k]], on rows of 64-bit words."""
    if max(factors, default=0) > 1:
        from ppicod._broadcast.symbols import combine_symbols  # Binary codes never pay for loading Numba.

        combine_symbols(out, inputs, np.array(terms), np.frombuffer(factors, np.uint8), field)
    elif len(terms) < 2:
        out[:] = inputs[terms[0], : len(out)] if terms else 0
    else:
        np.bitwise_xor(inputs[terms[0], : len(out)], inputs[terms[1], : len(out)], out=out)
        for j in terms[2:]:
            out ^= inputs[j, : len(out)]


def _narrowed(steps: list[Step], most: int) -> Iterator[Step]:
    """A step with more sources than this becomes a chain of partial sums, whose values are negative."""
    partial_sums = count(-1, -1)
    for step in steps:
        starts = range(0, len(step.sources), most - 1) if len(step.sources) > most else range(0)
        earlier: list[int] = []
        for start in starts:
            value, part = step.value if start == starts[-1] else next(partial_sums), slice(start, start + most - 1)
            yield Step(value, step.size, [*step.sources[part], *earlier], step.factors[part] + b"\1" * len(earlier))
            earlier = [value]
        if not starts:
            yield step


def _batches(steps: list[Step], most: int) -> list[list[Step]]:
    """Runs of steps, each of which touches at most this many values."""
    batches, touched = list[list[Step]](), set[int]()
    for step in _narrowed(steps, most - 1):
        values = {step.value, *step.sources}
        if not batches or len(touched) + len(values - touched) > most:
            batches.append([])
            touched = set()
        batches[-1].append(step)
        touched |= values
    return batches


def _waves(batch: list[Step]) -> Iterator[list[Step]]:
    """Groups of steps that need only earlier groups, and so can be taken side by side."""
    depths: dict[int, int] = {}
    for step in batch:
        depths[step.value] = 1 + max((depths.get(source, 0) for source in step.sources), default=0)
    ordered = sorted(batch, key=lambda step: depths[step.value])
    return (list(wave) for _, wave in groupby(ordered, lambda step: depths[step.value]))


class Stripes(ExitStack):
    def __init__(
        self, inputs: Mapping[int, Input], outputs: Mapping[int, Mover], field: int, block: int, pool: Executor
    ) -> None:
        """Both are by value. A value is zero past its end, and so is one that is neither an input nor computed."""
        super().__init__()
        self._inputs, self._outputs, self._field, self._block, self._pool = inputs, outputs, field, block, pool
        self._words = np.empty((MEMORY // block, block // 8), np.uint64)
        self._bytes, self._cores = self._words.view(np.uint8), usable_cores()
        self._shelf = self.enter_context(SpooledTemporaryFile(MEMORY))  # noqa: SIM115 - closed with this object

    def compute_all(self, steps: list[Step], advance: Advance | None = None) -> None:
        for offset in range(0, max((step.size for step in steps), default=0), self._block):
            steps = self.compute(steps, offset, advance)

    def compute(self, steps: list[Step], offset: int, advance: Advance | None = None) -> list[Step]:
        """One stripe. Returns the steps without the values that had ended before it."""
        steps = self._not_ended(steps, offset)
        batches = _batches(steps, len(self._words))
        last_use = {source: k for k, batch in enumerate(batches) for step in batch for source in step.sources}
        shelved: dict[int, tuple[int, int]] = {}  # Where each result that a later batch needs is, and its size.
        shelf_end = 0
        for k, batch in enumerate(batches):
            width = min(self._block, -(-(max(step.size for step in batch) - offset) // 8) * 8)
            values = dict.fromkeys(value for step in batch for value in (*step.sources, step.value))
            slots = {value: slot for slot, value in enumerate(values)}
            for value in slots.keys() & shelved.keys():
                (position, size), room = shelved[value], self._bytes[slots[value], :width]
                self._shelf.seek(position)
                room[self._shelf.readinto(room[:size].data) :] = 0
            inputs = [(value, slot) for value, slot in slots.items() if value in self._inputs]
            self._in_parallel(partial(self._load, offset, width), inputs, width)
            for wave in _waves(batch):
                self._in_parallel(partial(self._take, offset, width, slots), wave, width)
                if advance:
                    advance(sum(step.work_within(offset + width) - step.work_within(offset) for step in wave))
            self._shelf.seek(shelf_end)
            for step in (step for step in batch if last_use.get(step.value, k) > k):
                shelved[step.value] = shelf_end, width
                shelf_end += self._shelf.write(self._bytes[slots[step.value], :width].data)
        return steps

    def _in_parallel(self, function: Callable[[T], None], items: Sequence[T], width: int) -> None:
        """Share the items between this thread and the pool. Every thread has finished when this returns or raises."""
        queue, threads = iter(items), min(self._cores, len(items)) if width >= _SHARED_WIDTH else 1

        def drain() -> None:
            for item in queue:
                function(item)

        helpers = [self._pool.submit(drain) for _ in range(threads - 1)]
        try:
            drain()
        finally:
            errors = [helper.exception() for helper in helpers]
        for error in filter(None, errors):
            raise error

    def _not_ended(self, steps: list[Step], offset: int) -> list[Step]:
        computed, kept = {step.value for step in steps if step.size > offset}, []
        for step in (step for step in steps if step.size > offset):
            stays = [v in computed or (v in self._inputs and self._inputs[v].size > offset) for v in step.sources]
            kept.append(
                Step(step.value, step.size, list(compress(step.sources, stays)), bytes(compress(step.factors, stays)))
            )
        return kept

    def _load(self, offset: int, width: int, placed: tuple[int, int]) -> None:
        source, room = self._inputs[placed[0]], self._bytes[placed[1], :width]
        source.read(offset, room[: source.size - offset].data)
        room[source.size - offset :] = 0

    def _take(self, offset: int, width: int, slots: dict[int, int], step: Step) -> None:
        size, slot = min(width, step.size - offset), slots[step.value]
        terms = [slots[source] for source in step.sources]
        combine(self._words[slot, : -(-size // 8)], self._words, terms, step.factors, self._field)
        self._bytes[slot, size:width] = 0
        if step.value in self._outputs:
            self._outputs[step.value](offset, self._bytes[slot, :size].data)
