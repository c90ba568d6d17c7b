"""Recovering messages from coded rows that may be cut short or damaged."""

import hashlib
import math
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from typing import BinaryIO, Protocol

from ppicod._broadcast.blobs import Blob
from ppicod._broadcast.portable.elimination import Elimination, Step, TooTangled, products
from ppicod._broadcast.portable.header import CHECKSUM, Header
from ppicod._broadcast.portable.work import Meter, Patience
from ppicod._broadcast.stripes import Input, Stripes

_FEW_TARGETS = 8  # For so few, it costs little to find out whether direct sums beat the steps of the elimination.


class Store(Protocol):
    """Where messages wait until they have passed their hash."""

    def reset(self, j: int) -> None: ...
    def append(self, j: int, data: memoryview) -> None: ...
    def blob(self, j: int) -> Blob: ...
    def scratch(self) -> BinaryIO: ...


def _direct(steps: list[Step], target: Step, field: int) -> Step:
    """One of the steps as a sum of inputs alone. From a dense code, one message then costs a row and not a matrix."""
    multiples, tables = {target.value: 1}, products(field)
    for step in reversed(steps):
        if multiple := multiples.pop(step.value, 0):
            for source, factor in zip(step.sources, step.factors.translate(tables[multiple]), strict=True):
                multiples[source] = multiples.get(source, 0) ^ factor
    terms = {source: multiple for source, multiple in multiples.items() if multiple}
    return target._replace(sources=list(terms), factors=bytes(terms.values()))


def _cheapest_steps(elimination: Elimination, targets: set[int], field: int) -> list[Step]:
    steps = elimination.steps_for(targets)
    if len(targets) > _FEW_TARGETS:
        return steps
    direct = [_direct(steps, step, field) for step in steps if step.value in targets]
    return min(direct, steps, key=lambda steps: sum(len(step.sources) * step.size for step in steps))


class Recovery:
    """Decodes on trust first, since the hashes have the last word. Checksums are read only after a failure."""

    def __init__(
        self, header: Header, body: Blob, start: int, held: dict[int, Blob], pool: Executor, patience: Patience
    ) -> None:
        self._header, self._body, self._start, self._pool = header, body, start, pool
        self._held, self._patience = dict(held), patience
        self._intact = Elimination(header, held, range(len(header.rows)), patience)
        self.decodable = self._intact.decodable  # What an intact broadcast would yield.
        self.shortfall = start + header.body_size - body.size
        self.damaged: set[int] = set()  # Rows with a block that fails its checksum.

    def _arrived(self, targets: Sequence[int]) -> set[int]:
        """Those for which no byte is needed from beyond the end of a truncated broadcast."""
        header, reach = self._header, dict[int, float]()  # How many bytes of each value can be had, if not all.
        for r, length in enumerate(header.lengths if self.shortfall > 0 else ()):
            blocks, rest = divmod(
                max(0, self._body.size - self._start - header.position(r, 0)), header.block + CHECKSUM.size
            )
            present: float = blocks * header.block + min(rest, header.block)
            if present < length:
                reach[len(header.messages) + r] = present
        for step in self._intact.steps_for(targets) if reach else ():
            present = min(reach.get(source, math.inf) for source in step.sources)
            if step.value not in self.decodable or present < header.messages[step.value].size:
                reach[step.value] = present
        return {j for j in targets if j not in reach}

    def _read_row(self, row: int, offset: int, into: memoryview) -> None:
        position = self._start + self._header.position(row, offset)
        self._body.read(position, into[: max(0, self._body.size - position)])

    @contextmanager
    def _decoding(self, targets: set[int], store: Store, good: list[int]) -> Iterator[Stripes]:
        """Stripes that fill the store. At the end, the targets that have their hashes are added to `good`."""
        header, digests = self._header, {j: hashlib.sha256() for j in targets}

        def write(j: int, _offset: int, data: memoryview) -> None:
            digests[j].update(data)
            store.append(j, data)

        for j in targets:
            store.reset(j)
        inputs = {j: Input(blob.size, blob.read) for j, blob in self._held.items()}
        for r, length in enumerate(header.lengths):
            inputs[len(header.messages) + r] = Input(length, partial(self._read_row, r))
        with Stripes(
            inputs, {j: partial(write, j) for j in targets}, header.field, header.block, self._pool
        ) as stripes:
            yield stripes
        good += [j for j in targets if digests[j].hexdigest() == header.messages[j].sha256]

    def _intact_blocks(self, row: int) -> set[int]:
        header, intact = self._header, set()
        room = memoryview(bytearray(min(header.block, header.lengths[row]) + CHECKSUM.size))
        for offset in range(0, header.lengths[row], header.block):
            piece = room[: min(header.block, header.lengths[row] - offset) + CHECKSUM.size]
            position = self._start + header.position(row, offset)
            if position + len(piece) > self._body.size:
                break
            self._body.read(position, piece)
            if CHECKSUM.pack(zlib.crc32(piece[: -CHECKSUM.size])) == piece[-CHECKSUM.size :]:
                intact.add(offset)
            else:
                self.damaged.add(row)
        return intact

    def _salvage(self, targets: set[int], stripes: Stripes) -> None:
        """From the intact blocks alone, which may be other rows at each offset. A message is zero past its end."""
        header, setting, steps = self._header, None, list[Step]()
        intact = list(self._pool.map(self._intact_blocks, range(len(header.rows))))
        rows, unknown = list(range(len(header.rows))), set(range(len(header.messages))) - self._held.keys()
        for offset in count(0, header.block):
            if not (targets := {j for j in targets if header.messages[j].size > offset}):
                return
            rows = [r for r in rows if header.lengths[r] > offset]
            unknown = {j for j in unknown if header.messages[j].size > offset}
            if setting != (setting := ([r for r in rows if offset in intact[r]], unknown)):
                known = {j for r in setting[0] for j, _ in header.rows[r]} - unknown
                elimination = Elimination(header, known, setting[0], self._patience)
                steps = elimination.steps_for(targets := targets & elimination.decodable)
            stripes.compute(steps, offset)

    def recover(self, targets: Sequence[int], store: Store) -> list[int]:
        """Put as many of these decodable messages in the store as possible. Returns those that are right."""
        good: list[int] = []
        with self._decoding(arrived := self._arrived(targets), store, good) as stripes:
            steps = _cheapest_steps(self._intact, arrived, self._header.field)
            stripes.compute_all(steps, Meter("Decoding", sum(step.work for step in steps), self._patience).advance)
        if lost := set(targets) - set(good):
            for blob in self._held.values():
                blob.check_unchanged()
            self._held |= {j: store.blob(j) for j in good}
            with self._decoding(lost, store, good) as stripes, suppress(TooTangled):
                self._salvage(lost, stripes)
        return sorted(good)
