"""`ppicod cnf` and `compare`."""

from typing import Annotated

import typer

import ppicod
from ppicod._checks import check_choice
from ppicod._cli import options, outputs, terminal
from ppicod._errors import InputError


@options.reads_problem
def cnf(
    reading: options.Reading,
    length: Annotated[int, typer.Option(metavar="L", help="The most transmissions.")],
    satisfaction: Annotated[float, typer.Option(metavar="S", help="The worst satisfaction that will do.")],
    output: Annotated[str, options.output(metavar="FILE", help="Where to write; - to print it.")],
    path: options.ProblemPath = None,
    example: options.Example = False,
    objective: options.Objective = "sum",
    demand: Annotated[str, typer.Option(metavar="T", help="Messages that each receiver must decode.")] = "1",
    weights: options.Weights = None,
    # These are taken only so that the refusal can give its reason.
    field: Annotated[int, typer.Option(hidden=True)] = 2,
    unserved: Annotated[float | None, typer.Option(hidden=True)] = None,
    sizes: Annotated[str | None, typer.Option(hidden=True)] = None,
    demands: Annotated[str | None, typer.Option(hidden=True)] = None,
    require: Annotated[list[str] | None, typer.Option(hidden=True)] = None,
    require_from: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Write DIMACS CNF that is satisfiable exactly when a code over GF(2) is this short and this good."""
    from ppicod._formats.files import write_text
    from ppicod._formats.read.side_files.weights import read_weights
    from ppicod._formats.write.cnf import cnf_text
    from ppicod._model.problems.goal import Goal

    if sizes is not None:
        raise InputError("A formula counts transmissions, not bytes; drop --sizes.")
    if demands or require or require_from or isinstance(count := options.number_or_word(demand), str | None):
        raise InputError(
            "A formula gives every receiver the same number of messages; give that number as --demand, and drop "
            "--demands, --require and --require-from."
        )
    outputs.check_outputs(output, None, path, *reading.files, weights)
    problem = reading.load(path, example)
    reading.announce(problem)
    goal = Goal(field, objective, count, unserved, read_weights(weights, problem))
    text = cnf_text(problem, goal, length, satisfaction)
    with terminal.progress(f"writing {output}"):
        terminal.print_file(text) if output == "-" else write_text(text, output)


def compare(
    paths: Annotated[list[str], typer.Argument(metavar="PLAN...", help="Plans of one problem, or results of sweeps.")],
    against: Annotated[
        str | None, typer.Option(metavar="NAME", help="Also show each one's paired difference from this one.")
    ] = None,
    form: options.Format = "text",
    plot: options.Plot = None,
) -> None:
    """Put plans, or the methods of a sweep, side by side at equal cost."""
    from ppicod._formats.write.export import FORMATS

    form = check_choice("--format", form, FORMATS)
    outputs.check_outputs(None, plot, *paths)
    comparison = ppicod.compare(paths, against=against)
    terminal.print_file([comparison.format(form)])
    if plot is not None:
        comparison.plot(plot)
