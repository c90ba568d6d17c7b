"""Octave's text format, which is what it saves by default, even under the name .mat."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from ppicod._errors import InputError
from ppicod._formats.read.containers.numeric import of_triples, parse_numbers, pick_variable
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import AnyDraft, Draft, Hints
from ppicod._model.problems.limits import check_size

_KEY = re.compile(r"[#%] (name|type|rows|columns|ndims|nnz|elements|length): (.*)")
_NUMERIC = re.compile(r"(global )?((sparse |float |u?int\d+ )?(bool |diagonal )?matrix|(float |u?int\d+ )?scalar|bool)")


@dataclass
class _Variable:
    keys: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def shape(self) -> tuple[int, ...]:
        keys = self.keys
        stated = [keys.get("rows", "1"), keys.get("columns", "1")]
        sizes = "".join(self.lines[:1]).split() if "ndims" in keys else stated
        if not all(re.fullmatch("[0-9]{1,12}", size) for size in [*sizes, keys.get("nnz", "0")]):
            raise InputError(f"The size of the Octave variable {keys['name']} is damaged; save it again.")
        return tuple(map(int, sizes))


def _variables(source: Source) -> dict[str, _Variable]:
    """The fields of a struct are listed like variables, so a name that repeats gets a number."""
    found, current = dict[str, _Variable](), _Variable()
    for line in map(str.rstrip, source.lines()):
        if key := _KEY.fullmatch(line):
            if key[1] == "name":
                found[key[2] + f"#{len(found) + 1}" * (key[2] in found)] = current = _Variable()
            current.keys[key[1]] = key[2]
        elif line and line[0] not in "#%":
            current.lines.append(line)
    return found


def read(source: Source, hints: Hints) -> AnyDraft | None:
    if not re.match(rb"(?:[#%].*\r?\n)*?[#%] name: .*\r?\n[#%] type: ", source.magic):
        return None
    variables = _variables(source)
    shapes = {name: v.shape() for name, v in variables.items() if _NUMERIC.fullmatch(v.keys.get("type", ""))}
    shapes = {name: shape for name, shape in shapes.items() if len(shape) == 2 and min(shape)}
    name = pick_variable(shapes, [name for name in variables if name not in shapes], hints.variable)
    keys, lines, shape = variables[name].keys, variables[name].lines, shapes[name]
    what = f"The Octave variable {name}"
    hints.notes.append(f"the Octave variable {name}")
    if "sparse" in keys["type"]:
        return of_triples(shape, parse_numbers(lines, 3 * int(keys.get("nnz", 0)), what).reshape(-1, 3), hints)
    check_size(*hints.oriented(shape))
    if "diagonal" in keys["type"]:
        np.fill_diagonal(cells := np.zeros(shape), parse_numbers(lines, min(shape), what))
    elif "ndims" in keys:  # One number a line, down the columns.
        cells = parse_numbers(lines[1:], math.prod(shape), what).reshape(shape, order="F")
    else:
        cells = parse_numbers(lines, math.prod(shape), what).reshape(shape)
    return Draft.of_array(cells, hints)
