"""The results file of a sweep: tidy CSV that can be appended to and resumed."""

import csv
import io
import json
import os
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ppicod._errors import InputError, warn
from ppicod._experiments.experiment import Experiment
from ppicod._experiments.fingerprints import earlier_experiment
from ppicod._experiments.tasks import Result, Task
from ppicod._formats.files import atomic, check_writable, csv_text, file_error, is_standard_output, is_stream, opened
from ppicod._formats.read.text.names import clean_name, escape
from ppicod._text import escape_controls, format_list
from ppicod._types import PathLike

FORMAT, _EARLIER_FORMAT = "ppicod-sweep-2", "ppicod-sweep-1"
_POINT = ("length", "satisfaction", "lower_bound", "optimal")
_TASK = ("complete", "points", "seconds", "error", "length_lower_bound", "polished")
_TAIL = (*_POINT, *_TASK, "value", "task", "experiment", "functions", "format")
_ADDED = {
    "length_lower_bound": "",
    "polished": "",
    "value": "",
    "functions": "",
}  # What a row of the earlier format lacks.


def _table(data: bytes) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. Whatever follows the last line end was cut off in mid-write."""
    text = data[: data.rfind(b"\n") + 1].decode("utf-8-sig", errors="replace")
    try:
        header, *rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row] or [[""]]
    except csv.Error:
        return [""], []
    return header, rows


def _foreign(header: list[str], rows: list[list[str]]) -> str | None:
    """Why these are not results that can be read."""
    if header[-1] != "format":
        return "is not the results of a sweep"
    later = (row[-1] for row in rows if row[-1] not in (FORMAT, _EARLIER_FORMAT))
    return next(
        (f"has the format {f}, which needs a later ppicod" for f in later if f.startswith("ppicod-sweep-")), None
    )


def read_records(path: PathLike) -> list[dict[str, Any]]:
    """The rows of a results file, with each point as numbers. A task that lacks some of its rows has no point."""
    with opened(path) as file:
        header, rows = _table(file.read())
    if cause := _foreign(header, rows) or ("has no results yet" if not rows else None):
        raise InputError(f"{path} {cause}; give plans, or the file that ppicod sweep wrote.")
    try:
        records: list[dict[str, Any]] = [dict(zip(header, map(clean_name, row), strict=True)) for row in rows]
        counts = Counter(record["task"] for record in records)
        for record in records:
            has_point = record["length"] and counts[record["task"]] == int(record["points"])
            record["length"] = int(record["length"]) if has_point else None
            record["satisfaction"] = float(record["satisfaction"]) if has_point else None
            record["repetition"], record["method"] = int(record["repetition"]), str(record["method"])
    except (ValueError, KeyError):
        raise InputError(f"{path} has a damaged row; run the sweep again.") from None
    return sorted(records, key=lambda record: (len(record["task"]), record["task"]))


Rows = list[dict[str, str]]  # The cells of one task.


def _is_finished(rows: Rows) -> bool:
    return not rows[0]["error"] and len(rows) == max(1, int(rows[0]["points"]))


def _result(rows: Rows) -> Result:
    points = [tuple(json.loads(cells[key].lower()) for key in _POINT) for cells in rows if cells["length"]]
    bound = int(rows[0]["length_lower_bound"]) if rows[0]["length_lower_bound"] else None
    is_complete, seconds = rows[0]["complete"].lower() == "true", float(rows[0]["seconds"])
    return Result(points, is_complete, seconds, "", bound, has_values=bool(rows[0]["value"]))


def _is_edited(cells: dict[str, str], functions: Sequence[str]) -> bool:
    """Whether the row is from another version of one of these. A blank digest is not known."""
    return any(
        then and now and then != now for then, now in zip(cells["functions"].split("/"), functions, strict=False)
    )


def _cell(value: object) -> str:
    return "" if value is None else escape(escape_controls(value)) if isinstance(value, str) else str(value)


class ResultsFile:
    """Holds the finished tasks. Those that the experiment no longer has stay in the file, after its own."""

    def __init__(self, path: PathLike, experiment: Experiment) -> None:
        self._path, self._experiment = Path(path), experiment
        self._columns = ["family", *sorted(experiment.grid), "repetition", "method", "seed", *_TAIL]
        for key, _ in (Counter(self._columns) - Counter(set(self._columns))).most_common(1):
            raise InputError(f"'{key}' is a column of the results, so it cannot be a key of [grid]; rename it.")
        self._heading = csv_text([self._columns]).encode()
        self.results: dict[int, Result] = {}
        self._others: list[Rows] = []
        self._is_stream = is_standard_output(path) or is_stream(path)  # Gets all rows at the end, and has no past.
        if self._is_stream:
            return
        check_writable(path)
        if self._path.exists():
            with opened(path) as file:
                self._load(file.read())
        self.rewrite()

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self._path} {cause}. It was left as it is; give `output` another name, or delete it to start again."
        )

    def _load(self, data: bytes) -> None:
        if self._heading.startswith(data):
            return
        header, rows = _table(data)
        if cause := _foreign(header, rows):
            raise self._refusal(cause)
        tasks: dict[int, Rows] = {}
        try:
            for cells in (dict(zip(header, row, strict=True)) for row in rows):
                tasks.setdefault(int(cells["task"]), []).append(_ADDED | cells | {"format": FORMAT})
            groups = [tasks[number] for number in sorted(tasks)]
            self._give_digests(groups, header[1 : header.index("repetition")])
            current, edited = self._without_edited(list(filter(_is_finished, groups)))
            self._sort_out(current)
        except InputError:
            raise
        except (ValueError, LookupError):
            raise self._refusal("has a damaged row before its last") from None
        if edited:
            self._set_aside(data, edited)

    def _without_edited(self, finished: list[Rows]) -> tuple[list[Rows], list[str]]:
        """The tasks whose functions are as they were, and the labels of the others."""
        functions = {_cell(task.label): task.functions for task in self._experiment.tasks}
        family, current, edited = self._experiment.tasks[0].functions[0], [], dict[str, None]()
        for rows in finished:
            is_same_family = rows[0]["family"] == _cell(self._experiment.family.name)
            if is_same_family and _is_edited(rows[0], functions.get(rows[0]["method"], [family])):
                edited[clean_name(rows[0]["method"])] = None
            else:
                current.append(rows)
        if any(not rows[0]["functions"] and any(functions.get(rows[0]["method"], ())) for rows in current):
            warn("%s does not say which version of your functions made it; it is taken to be this one.", self._path)
        return current, list(edited)

    def _set_aside(self, data: bytes, edited: list[str]) -> None:
        """Rows of code that is gone cannot be made again, so a copy stays."""
        names = (self._path.with_stem(f"{self._path.stem}.before-edit-{k}") for k in count(1))
        with atomic(copy := next(name for name in names if not os.path.lexists(name)), overwrite=False) as file:
            file.write(data)
        warn(
            "A function has changed, so the tasks of %s run again. The earlier rows are in %s.",
            format_list(edited),
            copy,
        )

    def _give_digests(self, groups: list[Rows], keys: list[str]) -> None:
        """To rows that have only the fingerprint of their whole experiment."""
        if not groups or not (fingerprint := groups[0][0]["experiment"]).startswith("x"):
            return
        rows = [{key: clean_name(cell) for key, cell in group[0].items()} for group in groups]
        if not (earlier := earlier_experiment(self._experiment, fingerprint, keys, rows)):
            raise self._refusal("holds results of a different experiment: its family, seed or methods have changed")
        for cells in (cells for group in groups for cells in group):
            cells["experiment"] = earlier.tasks[int(cells["task"])].digest

    def _sort_out(self, finished: list[Rows]) -> None:
        """Into the results of tasks, and others that the new rows will not contradict."""
        tasks, saved = self._experiment.tasks, dict[tuple[str, ...], Rows]()
        keys = self._columns[: self._columns.index("method")]
        for rows in finished:  # Tasks that differ only in a key that their method ignores have one digest.
            cells = rows[0]
            saved[cells["experiment"], cells["method"]] = rows
            saved[cells["experiment"], cells["method"], *(cells.get(key, "") for key in keys)] = rows
        by_problem: dict[tuple[str, ...], list[Task]] = {}
        for task in tasks:
            problem, identity = tuple(map(_cell, self._head(task)[: len(keys)])), (task.digest, _cell(task.label))
            by_problem.setdefault(problem, []).append(task)
            if found := saved.get((*identity, *problem)) or saved.get(identity):
                self.results[task.number] = _result(found)
        current = {(task.digest, _cell(task.label)) for task in tasks}
        self._others = [rows for rows in finished if (rows[0]["experiment"], rows[0]["method"]) not in current]
        for cells, *_ in self._others:
            if cause := self._contradiction(cells, by_problem.get(tuple(cells.get(key, "") for key in keys), [])):
                raise self._refusal(f"holds results of a different experiment: {cause}")

    def _contradiction(self, cells: dict[str, str], rivals: list[Task]) -> str | None:
        """The `rivals` are the tasks that have this row's grid point and repetition."""
        if cells["family"] != _cell(self._experiment.family.name):
            return f"its family is {cells['family']}"
        if changed := sorted(cells.keys() ^ set(self._columns)):
            return f"its [grid] {'has' if changed[0] in cells else 'lacks'} the key '{changed[0]}'"
        if rivals and cells["seed"] != str(rivals[0].seed):
            return (
                "the seed" + f", read_with or the file {cells.get('problem')}" * ("problem" in cells) + " has changed"
            )
        if any(cells["method"] == _cell(task.label) for task in rivals):
            return f"the method '{cells['method']}' has changed, so it needs a new label"
        return None

    @staticmethod
    def _head(task: Task) -> list[Any]:
        return [
            task.family.name,
            *(task.setting[key] for key in sorted(task.setting)),
            task.repetition,
            task.label,
            task.seed,
        ]

    def _records(self, task: Task, result: Result) -> list[dict[str, Any]]:
        tail = [result.complete, len(result.points), round(result.seconds, 6), result.error]
        tail += [result.length_lower_bound, task.polished]
        last = [task.number, task.digest, "/".join(task.functions) * any(task.functions), FORMAT]
        rows: list[list[object]] = [
            [*point, *tail, 0 - point[1] if result.has_values else None] for point in result.points
        ] or [[*(None,) * len(_POINT), *tail, None]]
        return [dict(zip(self._columns, [*self._head(task), *row, *last], strict=True)) for row in rows]

    def records(self) -> list[dict[str, Any]]:
        """All rows of this experiment, in the order of the tasks."""
        tasks = self._experiment.tasks
        return [record for k in sorted(self.results) for record in self._records(tasks[k], self.results[k])]

    @staticmethod
    def _encode(records: list[dict[str, Any]]) -> bytes:
        return csv_text(map(_cell, record.values()) for record in records).encode()

    def append(self, task: Task, result: Result) -> None:
        self.results[task.number] = result
        if self._is_stream:
            return
        try:
            with open(self._path, "ab") as file:
                file.write(self._encode(self._records(task, result)))
        except OSError as error:
            raise file_error("write", self._path, error) from None

    def rewrite(self) -> None:
        numbered = enumerate(self._others, len(self._experiment.tasks))
        others = csv_text(
            map((cells | {"task": str(number)}).get, self._columns) for number, rows in numbered for cells in rows
        )
        content = self._heading + self._encode(self.records()) + others.encode()
        if self._is_stream and is_standard_output(self._path):
            print(content.decode(), end="", flush=True)
            return
        with atomic(self._path) as file:
            file.write(content)
