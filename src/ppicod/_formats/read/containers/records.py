"""JSON records: an array of objects, or an object a line. Their keys become a header."""

import json
import re
from itertools import chain

from ppicod._errors import InputError
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.grid import Grid, find_grid

_WAY_IN = (
    "give an array of records, as pandas writes with orient='records', or save it as CSV. For a dictionary of lists, "
    "give `layout='choices'` or `layout='arcs'`"
)


def _is_row(record: object) -> bool:
    """A list is one cell, as a top list is in CSV."""
    return isinstance(record, dict) and not any(isinstance(value, dict) for value in record.values())


def read(source: Source, hints: Hints) -> Grid | None:
    if not re.match(r'\s*\[?\s*\{\s*"[^"]*"\s*:', source.start):
        return None
    text = "".join(source.lines()).strip()
    try:
        records = json.loads(text if text[0] == "[" else "[" + re.sub(r"\}\s*[\r\n]\s*\{", "},{", text) + "]")
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON ({error}); correct it.") from None
    if records[0].get("format") == "ppicod-plan":
        raise InputError("This is a plan in JSON, not a problem; give the problem's file here.")
    if not all(map(_is_row, records)) or (len(records) == 1 and any(isinstance(v, list) for v in records[0].values())):
        raise InputError(f"This JSON is nested, so its rows and columns are not evident; {_WAY_IN}.")
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    rows = (["" if (value := record.get(key)) is None else str(value) for key in keys] for record in records)
    hints.notes.append("JSON records")
    return find_grid(enumerate(chain([keys], rows)), hints.notes, titles=False, comments=False)
