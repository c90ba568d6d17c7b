"""The results file of a sweep: tidy CSV that can be appended to and resumed."""

import csv
import io
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ppicod._errors import InputError
from ppicod._experiments.experiment import Experiment
from ppicod._experiments.tasks import Result, Task
from ppicod._formats.files import atomic, check_writable, csv_text, file_error, is_standard_output, is_stream, opened
from ppicod._formats.read.text.names import clean_name, escape
from ppicod._text import escape_controls
from ppicod._types import PathLike

FORMAT = "ppicod-sweep-1"
_POINT = ("length", "satisfaction", "lower_bound", "optimal")
_TAIL = (*_POINT, "complete", "points", "seconds", "error", "task", "experiment", "format")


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
    later = (row[-1] for row in rows if row[-1] != FORMAT and row[-1].startswith("ppicod-sweep-"))
    return next((f"has the format {name}, which needs a later ppicod" for name in later), None)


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


class ResultsFile:
    """Holds the finished tasks. A task is finished when all the rows that it announces are there."""

    def __init__(self, path: PathLike, experiment: Experiment) -> None:
        self._path, self._experiment = Path(path), experiment
        self._columns = ["family", *sorted(experiment.grid), "repetition", "method", "seed", *_TAIL]
        self._heading = csv_text([self._columns]).encode()
        self.results: dict[int, Result] = {}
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
        if header != self._columns or any(
            len(r) == len(header) and r[-2] != self._experiment.fingerprint for r in rows
        ):
            raise self._refusal("holds results of a different experiment: the experiment file has changed")
        tasks: dict[int, list[dict[str, str]]] = {}
        try:
            for row in rows:
                cells = dict(zip(header, row, strict=True))
                tasks.setdefault(self._experiment.tasks[int(cells["task"])].number, []).append(cells)
            for number, group in tasks.items():
                first = group[0]
                if not first["error"] and len(group) == max(1, int(first["points"])):
                    points = [
                        tuple(json.loads(cells[key].lower()) for key in _POINT) for cells in group if cells["length"]
                    ]
                    self.results[number] = Result(points, first["complete"].lower() == "true", float(first["seconds"]))
        except (ValueError, IndexError):
            raise self._refusal("has a damaged row before its last") from None

    def _records(self, task: Task, result: Result) -> list[dict[str, Any]]:
        head = [
            task.family,
            *(task.setting[key] for key in sorted(task.setting)),
            task.repetition,
            task.label,
            task.seed,
        ]
        tail = [result.complete, len(result.points), round(result.seconds, 6), result.error, task.number]
        points: Sequence[Sequence[object]] = result.points or [(None,) * len(_POINT)]
        return [
            dict(zip(self._columns, [*head, *point, *tail, self._experiment.fingerprint, FORMAT], strict=True))
            for point in points
        ]

    def records(self) -> list[dict[str, Any]]:
        """All rows, in the order of the tasks."""
        tasks = self._experiment.tasks
        return [record for k in sorted(self.results) for record in self._records(tasks[k], self.results[k])]

    @staticmethod
    def _encode(records: list[dict[str, Any]]) -> bytes:
        rows = (
            [escape(escape_controls(v)) if isinstance(v, str) else v for v in record.values()] for record in records
        )
        return csv_text(rows).encode()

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
        content = self._heading + self._encode(self.records())
        if self._is_stream and is_standard_output(self._path):
            print(content.decode(), end="", flush=True)
            return
        with atomic(self._path) as file:
            file.write(content)
