"""File names as text, and as this system spells them. The stand-alone decoder has a copy of this module."""

from __future__ import annotations

import os

TEMPORARY = ".ppicod-"  # The start of the name of every unfinished file, and of every folder of such files.
_DEEPEST = 32


def for_system(name: str) -> str:
    """A name that the locale cannot spell, as the C locale cannot spell é, is written in UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="replace"))
    return name


def from_system(name: str) -> str:
    """The reverse, for a name from a folder or from the command line."""
    try:
        return os.fsencode(name).decode()
    except UnicodeError:
        return name


def stays_inside(path: str) -> bool:
    """Whether a name with slashes leads only down from a folder, and not too far."""
    parts = path.split("/")
    return len(parts) <= _DEEPEST and {"", ".", ".."}.isdisjoint(parts)
