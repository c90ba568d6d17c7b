"""Options that several commands share."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

import typer

from ppicod._cli import terminal
from ppicod._errors import InputError

if TYPE_CHECKING:
    from ppicod._model.problems.problem import Problem


def switch(name: str, help: str) -> Any:
    return typer.Option(name, metavar="", help=help)  # Otherwise the help shows a type, as if it took a value.


ProblemPath = Annotated[
    str | None,
    typer.Argument(metavar="PROBLEM", help="A table, list, workbook, array or PrefLib file; - for standard input."),
]
PlanPath = Annotated[str, typer.Argument(metavar="PLAN", help="A plan from ppicod solve -o.")]
Example = Annotated[bool, switch("--example", help="Use the small example that comes with ppicod.")]
Field = Annotated[int, typer.Option(metavar="Q", help="The order of the field: a prime power up to 256.")]
Objective = Annotated[str, typer.Option(metavar="sum|max", help="Add the ranks decoded, or take the worst.")]
Demand = Annotated[
    str | None,
    typer.Option(
        "--demand", metavar="T|all", help="Messages that each receiver must decode; with --values, "
        "the most that it takes.",
        show_default="1, or all with --values",
    ),
]  # fmt: skip
Demands = Annotated[
    str | None, typer.Option(metavar="FILE", help="Lines of a receiver and its own demand; others get --demand.")
]
Require = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="A message that all who lack it must decode; repeatable.")
]
RequireFrom = Annotated[
    str | None, typer.Option(metavar="FILE", help="The same, for lines of a receiver and a message.")
]
Unserved = Annotated[
    float | None, typer.Option(metavar="RANK", help="A receiver may go without, which counts as this rank.")
]
Weights = Annotated[
    str | None, typer.Option(metavar="FILE", help="Lines of a receiver and how much it counts; others count 1.")
]
Stale = Annotated[
    float | None, typer.Option(metavar="P", help="For bundles: the chance that a holding is gone.", show_default="0.05")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.", show_default="all")]
Plot = Annotated[str | None, typer.Option(metavar="FIGURE", help="Draw to a .png, .svg or .pdf file.")]
Format = Annotated[str, typer.Option("--format", metavar="NAME", help="text, csv, latex or markdown.")]
Length = Annotated[int | None, typer.Option(metavar="L", help="Which point of the plan; needed if it has several.")]
Bytes = Annotated[
    str | None, typer.Option("--bytes", metavar="B", help="The best point that costs at most this, such as 1.5MB.")
]
Fit = Annotated[
    str | None,
    typer.Option(metavar="B", help="The best point whose whole broadcast, with its header, is at most this."),
]
Messages = Annotated[str | None, typer.Option(metavar="DIR", help="A folder of files named as the messages.")]
Map = Annotated[str | None, typer.Option("--map", metavar="FILE", help="Lines of name,path for other file names.")]
Force = Annotated[bool, switch("--force", help="Replace existing files.")]


EXAMPLE = Path(__file__).with_name("example.csv")
FILE_FLAGS = ("known", "exclude_from")
_USUAL = ("encoding utf-8", "encoding utf-8-sig", "cells separated by commas")


def _reading(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Reading the problem", show_default=False, **settings)


@dataclass
class Reading:
    """The flags that say how to read a problem."""

    missing: Annotated[
        str | None, _reading(metavar="MEANING", help="What a blank or absent value means: known, unwanted or last.")
    ] = None
    known: Annotated[
        str | None, _reading(metavar="FILE", help="Lines of a receiver and the messages that it holds.")
    ] = None
    scores: Annotated[
        bool, _reading("--scores", metavar="", help="Higher is better: turn each receiver's scores into ranks.")
    ] = False
    ranks: Annotated[bool, _reading("--ranks", metavar="", help="Lower is better, whatever the values look like.")] = (
        False
    )
    values: Annotated[
        bool, _reading("--values", metavar="", help="The cells are gains, such as expected views: maximise their sum.")
    ] = False
    header: Annotated[
        bool | None, _reading("--header/--no-header", metavar="", help="Whether the first row has names.")
    ] = None
    names: Annotated[
        bool | None, _reading("--names/--no-names", metavar="", help="Whether the first column has names.")
    ] = None
    transpose: Annotated[bool, _reading("--transpose", metavar="", help="The rows are messages.")] = False
    layout: Annotated[
        str | None,
        _reading(
            metavar="NAME",
            help="table; list (receiver, message, value); choices (ballots); "
            "wants (and has); 0/1 side information: holdings or requests; "
            "or a graph: edges, arcs (u holds v) or adjacency.",
        ),
    ] = None
    columns: Annotated[str | None, _reading(metavar="R,M,V", help="The columns of a list, by name or number.")] = None
    sheet: Annotated[str | None, _reading(metavar="NAME", help="The sheet of a workbook, by name or number.")] = None
    variable: Annotated[str | None, _reading(metavar="NAME", help="The variable in a .mat file.")] = None
    encoding: Annotated[str | None, _reading(metavar="NAME", help="The text encoding, such as cp1251.")] = None
    decimal: Annotated[str | None, _reading(metavar="point|comma", help="The decimal mark.")] = None
    drop: Annotated[
        list[str] | None, _reading(metavar="COLUMN", help="Leave out a column, by name or number; repeatable.")
    ] = None
    marker: Annotated[
        list[str] | None,
        _reading(metavar="N=MEANING", help="What a number stands for: known, unwanted, missing or rank; repeatable."),
    ] = None
    exclude: Annotated[
        list[str] | None, _reading(metavar="NAME", help="A message that may not be sent; repeatable.")
    ] = None
    exclude_from: Annotated[str | None, _reading(metavar="FILE", help="The same, one name on each line.")] = None
    notes: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[str | None]:
        """Those that it may read, besides the one that is named as the problem."""
        return [str(EXAMPLE), *(vars(self)[name] for name in FILE_FLAGS)]

    def announce(self, problem: Problem) -> None:
        notes = [note for note in self.notes if note not in _USUAL]
        terminal.print_notice(f"Read as: {'; '.join([*notes, self.direction(problem)])}")

    def direction(self, problem: Problem) -> str:
        from ppicod._model.results.front import roster_of

        if roster_of(problem).has_values:
            return "values, which are added up, and where higher is better"
        return "scores, where higher is better" if self.scores else "ranks, where lower is better"

    def given(self) -> dict[str, Any]:
        """The flags that were given, as a plan records them. It keeps no more of a path than the file's name."""
        given = {
            f.name: value for f in fields(self) if f.name != "notes" and (value := vars(self)[f.name]) != f.default
        }
        return given | ({name: Path(given[name]).name for name in FILE_FLAGS if name in given})

    def load(self, path: str | None, example: bool = False, has_requirements: bool = False) -> Problem:
        from ppicod._formats.read.draft import Hints
        from ppicod._formats.read.problems import read_with

        if (path is None) != example:
            raise InputError("Give a PROBLEM file or --example, but not both.")
        settings: dict[str, Any] = vars(self) | {"columns": self.columns.split(",") if self.columns else None}
        known = settings.pop("known")
        source = EXAMPLE if example else path
        with terminal.progress("reading") if path != "-" else nullcontext() as progress:
            return read_with(source, Hints(**settings, adds_messages=has_requirements, progress=progress), known)


def number_or_word(demand: str | None) -> int | str | None:
    return int(demand) if demand and re.fullmatch(r"\s*[+-]?\d{1,30}\s*", demand) else demand


def asked(
    problem: Problem, demand: str | None, demands: str | None, require: list[str] | None, require_from: str | None
) -> dict[str, Any]:
    """The keywords `demand` and `require`, from their flags."""
    from ppicod._formats.read.side_files.demands import read_demands
    from ppicod._formats.read.side_files.requirements import read_requirements

    usual, pairs = number_or_word(demand), [] if require_from is None else [read_requirements(require_from, problem)]
    return {
        "demand": usual if demands is None else read_demands(demands, problem, usual),
        "require": [*(require or ()), *pairs] or None,
    }


def reads_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the flags of `Reading`, and pass them to it as its first argument."""
    hints = get_type_hints(Reading, include_extras=True)
    flags = [
        inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=hints[f.name])
        for f in fields(Reading)
        if f.name != "notes"
    ]
    parameters = [*list(inspect.signature(command).parameters.values())[1:], *flags]

    @wraps(command)
    def wrapper(**given: Any) -> None:
        command(Reading(**{flag.name: given.pop(flag.name) for flag in flags}), **given)

    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _dash_if_standard(path: str | None) -> str | None:
    from ppicod._formats.files import is_standard_output

    return "-" if path is not None and is_standard_output(path) else path


def output(metavar: str, help: str, **settings: Any) -> Any:
    """The option -o. Its value is "-" for any name of standard output."""
    return typer.Option("--output", "-o", metavar=metavar, help=help, callback=_dash_if_standard, **settings)
