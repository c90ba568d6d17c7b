"""Which of the problem's receivers or messages a cell of a side file names."""

import re
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.text.columns import Batch
from ppicod._formats.read.text.names import clean_name, loosely
from ppicod._text import format_count, format_list
from ppicod._types import Array

# The endings of files that only go with another: unfinished ones, backups, and checksums or signatures.
COMPANION = re.compile(
    r"~\Z|\.(part\w*|filepart|tmp|temp|\w*download|incomplete|unfinished|aria2|!qb|!ut|lock"
    r"|bak\d*|bk|bkp|backup|old|orig|prev|save|sw[op]"
    r"|(md5|sha-?\d*|b[23]|blake[23]\w?|crc\d*|xxh\d*|ck|check)(sums?)?|sums?|sfv|hash|digest|par2|sig|asc|minisig)\Z",
    re.IGNORECASE,
)
_EXTENSION = re.compile(r"\.(?=\d*[a-zA-Z])[a-zA-Z\d]{1,8}\Z")  # Unlike the end of python3.9.
_NO_FOLDER = re.compile(r"[,;|\t]|\s(#|\.?/|\s)|(^|\s)\S*(\d|\.\w)\S*\s")  # Other cells, or words about the file.


class Names:
    """The receivers or the messages."""

    def __init__(self, names: Sequence[str], noun: str, is_partial: bool = False) -> None:
        """Where the problem `is_partial`, it need not list a receiver that has nothing to gain."""
        self.is_partial = is_partial
        self._passed_over: dict[str, int] = {}
        self.noun, self.position = noun, dict(zip(names, range(len(names)), strict=True))

    def find(self, name: str) -> int:
        """Its position, or -1. It counts as it is, else as a path that ends in a message, else without extension."""
        if name in self.position:
            return self.position[name]
        if re.fullmatch(r"\d+\.0", name):  # pandas writes whole numbers so, in a column with gaps.
            return self.position.get(name[:-2], -1)
        if self.noun != "message":
            return -1
        path = name.replace("\\", "/").rstrip("/")
        starts = [0, *(slash.end() for slash in re.finditer("/", path))]
        for form in [path] if COMPANION.search(path) else [path, _EXTENSION.sub("", path)]:
            for start in starts:
                if form[start:] in self.position and self._are_folders(path[:start]):
                    return self.position[form[start:]]
        return -1

    def _are_folders(self, text: str) -> bool:
        words = re.findall(r"([^\s/]+)\s", text)
        return not _NO_FOLDER.search(text) and not any(word in self.position for word in words)

    def find_all(self, names: list[str]) -> Array:
        found = np.fromiter(map(self.position.get, names, repeat(-1)), np.int32, len(names))
        for k in np.flatnonzero(found < 0).tolist():
            found[k] = self.find(names[k])
        return found

    def misspelt(self, strangers: Sequence[str]) -> tuple[str, str] | None:
        """One of these that is nearly a name of ours, and that name."""
        ours = Names([loosely(name) for name in self.position], self.noun)
        pairs = ((name, k) for name in strangers if (k := ours.find(loosely(name))) >= 0)
        return next(((name, list(self.position)[k]) for name, k in pairs), None)

    def pass_over(self, batch: Batch, column: int, is_stranger: Array) -> None:
        """Take note of the lines with names that are not ours, or else refuse the first."""
        cells, codes = batch.columns[column]
        for k in np.sort(np.flatnonzero(is_stranger)[np.unique(codes[is_stranger], return_index=True)[1]]).tolist():
            if not self.is_partial or not (name := clean_name(cells[codes[k]])):
                raise self.stranger(f"Line {batch.lines[k]}", clean_name(cells[codes[k]]))
            self._passed_over.setdefault(name, int(batch.lines[k]))

    def passed_over(self, has_others: bool) -> str:
        """What to say of those. They are refused after all if one is nearly ours, or if the file has no others."""
        if not (names := list(self._passed_over)):
            return ""
        if (near := self.misspelt(names)) or not has_others:
            name = near[0] if near else names[0]
            raise self.stranger(f"Line {self._passed_over[name]}", name)
        return f"{format_count(len(names), self.noun)} with no values ignored ({format_list(names, 3)})"

    def stranger(self, where: str, name: str) -> InputError:
        near = self.misspelt([name])
        hint = f"one is called '{near[1]}'" if near else format_list(list(self.position))
        return InputError(
            f"{where} has the {self.noun} '{name[:60]}', which is not in the problem ({hint}); correct or remove it."
        )
