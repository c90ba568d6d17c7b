"""`ppicod forecast` and `replay`."""

import os
from typing import Annotated

import typer

import ppicod
from ppicod._cli import options, outputs, terminal
from ppicod._errors import InputError, Interrupted
from ppicod._text import format_count

Log = Annotated[
    str, typer.Argument(metavar="LOG", help="Lines of a time, a site and a file; it may be compressed, or -.")
]
Sizes = Annotated[str, typer.Option(metavar="DIR|FILE", help="The files' folder, or lines of file,size.")]
Every = Annotated[str, typer.Option(metavar="TIME", help="The time between broadcasts, such as 12h.")]
Goal = Annotated[str, typer.Option(metavar="misses|bytes", help="What a broadcast is to save.")]


def _check_outputs(output: str | None, plot: str | None, sizes: str, *inputs: str | None) -> None:
    """Which files of a folder are inputs is known only from the log, so none of them may be replaced."""
    outputs.check_outputs(output, plot, sizes, *inputs)
    for path in filter(None, (output, plot)) if os.path.isdir(sizes) else ():
        is_inside = os.path.realpath(path).startswith(os.path.join(os.path.realpath(sizes), ""))
        if is_inside and os.path.exists(path):
            raise InputError(f"{path} is among the files of --sizes, and would be lost; write elsewhere, or delete it.")


def forecast(
    log: Log,
    sizes: Sizes,
    every: Every = "1d",
    goal: Goal = "misses",
    disk: Annotated[
        str | None, typer.Option(metavar="B", help="Each site's cache. Values are net of what a file pushes out.")
    ] = None,
    known: Annotated[
        str | None, typer.Option(metavar="FILE", help="What the sites really hold: lines of a site and a file.")
    ] = None,
    output: Annotated[str, options.output(metavar="CSV", help="Where to write.", show_default="standard output")] = "-",
) -> None:
    """Turn a log of requests into the values for the next broadcast."""
    from ppicod._formats.write.clean import problem_text

    _check_outputs(output, None, sizes, log, known)
    with terminal.progress("forecasting") as progress:
        problem = ppicod.forecast(log, sizes=sizes, every=every, goal=goal, disk=disk, known=known, progress=progress)
    if output == "-":
        terminal.print_file(problem_text(problem))
    else:
        problem.save(output)
    holdings = "all that it asked for; if not, give --disk or --known"
    if known or disk:
        holdings = f"what {known} says" if known else f"what a cache of {disk} would have kept"
    (terminal.print_notice if output == "-" else terminal.print_result)(
        f"Values of {format_count(len(problem.messages), 'file')} at {format_count(len(problem.receivers), 'site')}, "
        f"in {goal} saved. Each site is taken to hold {holdings}."
    )


def replay(
    log: Log,
    sizes: Sizes,
    disk: Annotated[str, typer.Option(metavar="B", help="Each site's cache, such as 2.5GB.")],
    size: Annotated[str, typer.Option("--bytes", metavar="B", help="The slot of each broadcast, such as 20MB.")],
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One to replay beside none and uncoded; repeatable.", show_default="all"),
    ] = None,
    every: Every = "1d",
    goal: Goal = "misses",
    warm_up: Annotated[int, typer.Option(metavar="N", help="The first periods, which only fill the caches.")] = 3,
    lost: Annotated[
        float, typer.Option(metavar="P", help="The chance that a held file vanishes after the plan has seen it.")
    ] = 0.0,
    stale: options.Stale = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each plan.")] = 1.0,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    output: Annotated[str | None, options.output(metavar="CSV", help="Save a row for each night and method.")] = None,
    plot: options.Plot = None,
) -> None:
    """Play a log of requests through caches, to see what each kind of broadcast would have saved."""
    from ppicod._nights.results import rows_text

    _check_outputs(output, plot, sizes, log)
    interrupted = False
    try:
        with terminal.progress("replaying") as progress:
            nights = ppicod.replay(
                log, sizes=sizes, disk=disk, bytes=size, method=method or None, every=every, goal=goal,
                warm_up=warm_up, lost=lost, stale=stale,
                time_limit=time_limit, seed=seed, jobs=jobs,
                progress=progress or terminal.each_stage(),
            )  # fmt: skip
    except Interrupted as interruption:
        nights, interrupted = interruption.replay, True
        terminal.print_notice(
            "Interrupted; " + ("these are the nights so far." if nights else "no night was done yet.")
        )
        if not nights:
            raise typer.Exit(outputs.INTERRUPTED) from None
    try:
        if output == "-":
            terminal.print_file([rows_text(nights)])
        elif output is not None:
            with outputs.finishing("the rows"):
                nights.save(output)
    finally:  # The result is shown even if the disk refuses it.
        for line in nights.format().splitlines():
            (terminal.print_notice if output == "-" else terminal.print_result)(line)
    if plot is not None:
        nights.plot(plot)
    if interrupted:
        raise typer.Exit(outputs.INTERRUPTED)
