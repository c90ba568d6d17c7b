"""CSV and its kin: what any text is taken for that no other format claims."""

from dataclasses import replace

from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.grid import Grid, find_grid
from ppicod._formats.read.text.separators import SEPARATORS, sniff


def read(source: Source, hints: Hints) -> Grid:
    feed = sniff(source.lines())
    hints.notes.append(f"cells separated by {SEPARATORS[feed.separator]}")
    return replace(find_grid(feed.rows(), hints.notes, feed.separator, hints.titles), feed=feed)
