"""The demand of each receiver, from a file."""

import re
from functools import partial

import numpy as np

from ppicod._formats.read.draft import Hints
from ppicod._formats.read.side_files.amounts import is_amount
from ppicod._formats.read.side_files.matching import Names
from ppicod._formats.read.side_files.receiver_numbers import numbers_by_receiver, report
from ppicod._formats.read.side_files.table import Kind, Table, side_contents
from ppicod._model.problems.asking import check_demand, usual_demand
from ppicod._model.problems.goal import ALL
from ppicod._model.problems.labels import role
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import roster_of
from ppicod._text import format_count, integer_if_whole
from ppicod._types import PathLike

_DEMANDS = Kind("demands", "a receiver and its demand, which is a whole number or all,")
_HEADING = re.compile(r"(?i)(?<![a-z])(demands?|intake|quota|limit|slots|places)(?![a-z])")


def _merit(table: Table, k: int) -> int:
    if _HEADING.search(heading := table.heading(k)):
        return 1 + (heading.lower() in ("demand", "demands"))
    if any(cell.lower() == "all" for cell in table.cells(k)):
        return 1
    return -(role(heading) not in (None, "value", "message") and heading.lower() != "count")


def _is_demand(cell: str) -> bool:
    return is_amount(cell) or cell.lower() == "all"


def _checked(label: str, demand: float | str) -> float:
    return check_demand(label, demand if isinstance(demand, str) else integer_if_whole(demand))


def read_demands(path: PathLike, problem: Problem, usual: int | str | None) -> list[int]:
    """A receiver that is not listed gets the `usual` one."""
    usual = usual_demand(problem) if usual is None else usual
    names, others = Names(problem.receivers, "receiver", roster_of(problem).has_values), check_demand("`demand`", usual)
    with side_contents(path, _DEMANDS, Hints()) as contents:
        table = Table(contents, _DEMANDS, [names], _HEADING.search, _is_demand)
        demands, source = numbers_by_receiver(table, names, "demand", partial(_merit, table), _checked)
        listed = demands[~np.isnan(demands)]
        ends = (
            "all" if end == ALL else int(end) for end in dict.fromkeys(np.sort(listed)[[0, -1]] if len(listed) else ())
        )
        span = f"{source}, {' to '.join(map(str, ends))}" if len(listed) else ""
        report(table, names, demands, format_count(len(listed), "demand") + span, usual)
    return list(map(int, np.where(np.isnan(demands), others, demands)))
