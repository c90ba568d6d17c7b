"""`ppicod encode`, `decode` and `advance`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import ppicod
from ppicod._cli import options, terminal
from ppicod._cli.inspecting import pick_point
from ppicod._errors import CheckError, InputError
from ppicod._text import format_count

_LARGEST_TABLE = 1 << 22  # Cells. The next round of a larger sparse problem is written as a list.


def encode(
    plan: options.PlanPath,
    output: Annotated[str, options.output(metavar="BROADCAST", help="Where to write; - for standard output.")],
    length: options.Length = None,
    size: options.Bytes = None,
    messages: Annotated[
        str | None, typer.Option(metavar="DIR", help="A folder of files named as the messages.")
    ] = None,
    table: Annotated[
        str | None, typer.Option("--map", metavar="FILE", help="Lines of name,path for other file names.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Encode files into the broadcast for one point of a plan."""
    from ppicod._broadcast.sender import needed_names
    from ppicod._formats.catalogue import find_files, read_map

    if messages is None and table is None:
        raise InputError("Say where the messages are, with --messages DIR or --map FILE.")
    if output == "-" and sys.stdout.isatty():
        raise InputError("A broadcast is binary; send standard output to a file or a pipe, or give -o a name.")
    options.check_outputs(output, None, plan, table)
    front = ppicod.read_plan(plan)
    point = pick_point(front, length, size)
    names = needed_names(point)
    paths = find_files(names, messages, read_map(table, messages, front.messages) if table else {}, front.messages)
    with terminal.progress("encoding"):
        target = sys.stdout.buffer if output == "-" else output
        sent = ppicod.encode(point, dict(zip(names, paths, strict=True)), target, force=force)
    report = terminal.print_notice if output == "-" else terminal.print_result
    report(
        f"Sent {format_count(sent.total, 'byte')}: {sent.coded:,} in {format_count(point.length, 'transmission')}, "
        "plus the header and checksums."
    )
    if sent.saved:
        report(f"Sent other rows than the plan's, which decode the same and save {format_count(sent.saved, 'byte')}.")
    share = f"; the broadcast is {sent.total / sent.uncoded:.0%} of that" if sent.uncoded else ""
    report(f"Sending each chosen message once takes {format_count(sent.uncoded, 'byte')}{share}.")


def decode(
    broadcast: Annotated[str, typer.Argument(metavar="BROADCAST", help="From ppicod encode; - for standard input.")],
    output: Annotated[str, options.output(metavar="DIR", help="The folder for the new files.")],
    have: Annotated[str | None, typer.Option(metavar="DIR", help="This receiver's files, under any names.")] = None,
    want: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this message; repeatable.")] = None,
    force: options.Force = False,
) -> None:
    """Recover messages from a broadcast and the files that this receiver has."""
    options.check_folder(output)
    recovered: dict[str, Path] = {}
    try:
        with terminal.progress("decoding"):
            source = sys.stdin.buffer if broadcast == "-" else broadcast
            recovered = ppicod.decode(source, have, output, want=want, force=force)
    except CheckError as error:
        recovered = error.recovered
        raise
    finally:
        for name, path in recovered.items():
            terminal.print_result(
                f"Recovered {name}: {path} ({format_count(path.stat().st_size, 'byte')}, SHA-256 checked)"
            )


@options.reads_problem
def advance(
    reading: options.Reading,
    path: Annotated[str, typer.Argument(metavar="PROBLEM", help="The problem; - for standard input.")],
    plan: options.PlanPath,
    output: Annotated[str, options.output(metavar="CSV", help="The next problem; - to print it.")],
    length: options.Length = None,
    size: options.Bytes = None,
) -> None:
    """Write the problem of the next round, once one point of a plan has been sent."""
    from ppicod._formats.files import write_text
    from ppicod._formats.output.clean import problem_text
    from ppicod._model.problem import rank_matrix
    from ppicod._model.verification import check_names

    options.check_outputs(output, None, path, plan, reading.known)
    front, problem = ppicod.read_plan(plan), reading.load(path)
    check_names(problem, front)
    with terminal.progress("advancing"):
        following = problem.after(pick_point(front, length, size))
    report = terminal.print_notice if output == "-" else terminal.print_result
    if following is None:
        stale = f" {output} is from earlier, and was left as it is." if os.path.isfile(output) else ""
        report(f"Nobody is left: every receiver now holds all that it wants, so no problem was written.{stale}")
        return
    pieces = problem_text(following, prefer_list=rank_matrix(following).cell_count > _LARGEST_TABLE)
    with terminal.progress(f"writing {output}"):
        terminal.print_file(pieces) if output == "-" else write_text(pieces, output)
    report(f"{len(following.receivers):,} of {format_count(len(problem.receivers), 'receiver')} still want something.")
    fewest = int(rank_matrix(following).wanted_counts.min())
    if fewest < front.demand and front.unserved is None:
        report(f"Some want only {fewest} more, so solve the next round with --demand {fewest}.")
