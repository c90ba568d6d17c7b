"""`ppicod generate`, `reproduce` and `sweep`."""

from typing import Annotated

import typer

import ppicod
from ppicod._cli import options, outputs, terminal
from ppicod._errors import CheckError
from ppicod._text import format_count


def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="random, grouped, bernoulli, complete or circular.")],
    receivers: Annotated[int | None, typer.Option(metavar="N", help="How many receivers.", show_default="20")] = None,
    messages: Annotated[int, typer.Option(metavar="M", help="How many messages.")] = 8,
    known: Annotated[
        list[int] | None,
        typer.Option(
            metavar="H",
            help="How many each holds: on average for bernoulli; repeatable for complete.",
            show_default="3/8 of M",
        ),
    ] = None,
    density: Annotated[
        float | None, typer.Option(metavar="P", help="For bernoulli: the chance of lacking a message.")
    ] = None,
    ranks: Annotated[
        str | None,
        typer.Option(metavar="random|equal", help="For bernoulli, complete and circular.", show_default="equal"),
    ] = None,
    seed: options.Seed = 0,
    output: Annotated[str, options.output(metavar="CSV", help="Where to write.", show_default="standard output")] = "-",
) -> None:
    """Write a synthetic problem as CSV."""
    from ppicod._formats.write.clean import problem_text

    outputs.check_outputs(output, None)
    problem = ppicod.generate(
        family, receivers=receivers, messages=messages, known=known or None, density=density, seed=seed, ranks=ranks
    )
    if output == "-":
        terminal.print_file(problem_text(problem))
    else:
        problem.save(output)


def reproduce(
    output: Annotated[str, options.output(metavar="DIR", help="The folder for figures and data.")],
    instances: Annotated[int, typer.Option(metavar="N", help="Problems behind each mean.")] = 1000,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
) -> None:
    """Draw the figures of the paper, each with its CSV."""
    from ppicod._experiments.reproduce import reproduce

    outputs.check_folder(output)
    with terminal.progress("reproducing") as progress:
        figures = reproduce(output, seed, instances, jobs, progress)
    for path in figures:
        terminal.print_result(str(path))


def sweep(
    experiment: Annotated[
        str, typer.Argument(metavar="EXPERIMENT", help="A TOML file: family or problems, grid, repetitions, methods.")
    ],
    output: Annotated[
        str, options.output(metavar="CSV", help="The results; an existing file is resumed or extended. - prints them.")
    ],
    jobs: options.Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    plot: options.Plot = None,
) -> None:
    """Run methods over a grid of parameters, into tidy CSV."""
    outputs.check_outputs(output, plot, experiment)
    try:
        with terminal.progress("sweeping") as progress:
            rows = ppicod.sweep(experiment, output, jobs=jobs, scheduler=scheduler, plot=plot, progress=progress)
    except KeyboardInterrupt:
        if output != "-":
            terminal.print_notice(f"Interrupted. The finished tasks are in {output}; run the same command to go on.")
        raise typer.Exit(outputs.INTERRUPTED) from None
    if output != "-":
        tasks = format_count(len({row["task"] for row in rows}), "task")
        terminal.print_result(f"{tasks}, {format_count(len(rows), 'row')} in {output}")
    if failed := [row for row in rows if row["error"]]:
        raise CheckError(
            f"{format_count(len(failed), 'task')} failed; see the error column, and run again to retry. "
            f"The first, with {failed[0]['method']}: {failed[0]['error']}"
        )
