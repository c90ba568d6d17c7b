"""An open file, and the glimpses of it from which its format is told."""

import os
from contextlib import ExitStack, closing
from functools import cached_property
from itertools import islice
from typing import BinaryIO

from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.encodings import Text, find_encoding

_START_LINES, _START_WIDTH, _MAGIC_BYTES = 64, 4096, 256


class Source(ExitStack):
    def __init__(self, file: BinaryIO, name: str, hints: Hints) -> None:
        super().__init__()
        self.file, self.name, self.hints = file, name, hints
        self.suffix = os.path.splitext(name)[1].lower()
        self.magic = file.read(_MAGIC_BYTES)
        file.seek(0)

    @cached_property
    def encoding(self) -> str:
        return find_encoding(self.file, self.hints)

    def _report(self, share: float) -> None:
        if self.hints.progress:
            self.hints.progress(f"reading {os.path.basename(self.name)}: {share:.0%}")

    def lines(self) -> Text:
        """The text from its start. Only the latest of these may be read."""
        return self.enter_context(closing(Text(self.file, self.encoding, self._report)))

    @cached_property
    def start(self) -> str:
        """The first lines of the text, each cut short."""
        with closing(self.lines()) as text:
            return "".join(line[:_START_WIDTH] for line in islice(text, _START_LINES))
