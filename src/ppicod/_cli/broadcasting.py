"""`ppicod encode`, `decode`, `decoder` and `advance`."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

import ppicod
from ppicod._checks import check_bytes
from ppicod._cli import options, outputs, terminal
from ppicod._cli.plan_problem import lacked_flags, problem_of
from ppicod._errors import CheckError, InputError
from ppicod._text import format_count

_LARGEST_TABLE = 1 << 22  # Cells. The next round of a larger sparse problem is written as a list.


def _point_and_files(
    front: Any, length: int | None, size: str | None, fit: str | None, folder: str | None, table: str | None
) -> tuple[Any, dict[str, Path]]:
    """The point that the flags pick, and the path of each message that was considered."""
    from ppicod._broadcast.sender import choices_in, fitting_point, needed_names
    from ppicod._formats.read.side_files.catalogue import find_files
    from ppicod._formats.read.side_files.maps import read_map

    if folder is None and table is None:
        raise InputError("Say where the messages are, with --messages DIR or --map FILE.")
    points = (
        choices_in(front) if fit is not None and length is None and size is None else [front.at(length, bytes=size)]
    )
    names = needed_names(points)
    found = find_files(names, folder, read_map(table, folder, front.messages, names) if table else {}, front.messages)
    paths = dict(zip(names, found, strict=True))
    return points[0] if fit is None else fitting_point(points, paths, fit), paths


def encode(
    plan: options.PlanPath,
    output: Annotated[str, options.output(metavar="BROADCAST", help="Where to write; - for standard output.")],
    length: options.Length = None,
    size: options.Bytes = None,
    fit: options.Fit = None,
    messages: options.Messages = None,
    table: options.Map = None,
    force: options.Force = False,
) -> None:
    """Encode files into the broadcast for one point of a plan."""
    from ppicod._broadcast.sender import needed_names
    from ppicod._formats.read.side_files.catalogue import added_endings
    from ppicod._formats.write.tables import format_own
    from ppicod._model.results.front import measure_of

    if output == "-" and sys.stdout.isatty():
        raise InputError("A broadcast is binary; send standard output to a file or a pipe, or give -o a name.")
    outputs.check_outputs(output, None, plan, table)
    with terminal.progress("encoding"):
        point, paths = _point_and_files(ppicod.read_plan(plan), length, size, fit, messages, table)
        outputs.check_outputs(output, None, *paths.values())
        target = sys.stdout.buffer if output == "-" else output
        sent = ppicod.encode(point, paths, target, force=force, fit=fit, bytes=size)
    report = terminal.print_notice if output == "-" else terminal.print_result
    if fit is not None:
        flag = f"--length {point.length}" if point.bytes is None else f"--bytes {point.bytes}"
        reached = f"{measure_of(point)} {format_own(point, point.satisfaction)}"
        report(f"The best point that fits is that of {flag}, with {reached}.")
    parts = format_count(point.length, "transmission")
    if point.bundles is not None:
        parts = (
            f"{format_count(point.length, 'plain file')} and the parity of {format_count(len(point.bundles), 'bundle')}"
        )
    report(f"Sent {format_count(sent.total, 'byte')}: {sent.coded:,} in {parts}, plus the header and checksums.")
    if endings := added_endings({name: paths[name] for name in needed_names([point])}):
        counts = [f"{count:,} {ending}" for ending, count in endings.most_common()]
        report(f"The files that stood for messages have these endings: {', '.join(counts)}.")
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
    no_work_limit: Annotated[
        bool, options.switch("--no-work-limit", help="Solve entangled rows however long that takes.")
    ] = False,
) -> None:
    """Recover messages from a broadcast and the files that this receiver has."""
    outputs.check_folder(output)
    recovered: dict[str, Path] = {}
    try:
        with terminal.progress("decoding"):
            source = sys.stdin.buffer if broadcast == "-" else broadcast
            recovered = ppicod.decode(source, have, output, want=want, force=force, work_limit=not no_work_limit)
    except CheckError as error:
        recovered = error.recovered
        raise
    finally:
        for name, path in recovered.items():
            terminal.print_result(
                f"Recovered {name}: {path} ({format_count(path.stat().st_size, 'byte')}, SHA-256 checked)"
            )


def decoder(
    output: Annotated[str, options.output(metavar="FILE", help="Where to write, such as decode.py; - to print it.")],
) -> None:
    """Write a decoder for the receivers: one file that needs only Python."""
    from ppicod._broadcast.standalone import decoder_source
    from ppicod._formats.files import write_text

    if output == "-":
        return terminal.print_file([decoder_source()])
    write_text([decoder_source()], output)
    terminal.print_result(f"A receiver runs: python {output} BROADCAST --have DIR -o DIR")


@options.reads_problem
def advance(
    reading: options.Reading,
    path: Annotated[str, typer.Argument(metavar="PROBLEM", help="The problem; - for standard input.")],
    plan: options.PlanPath,
    output: Annotated[str, options.output(metavar="CSV", help="The next problem; - to print it.")],
    length: options.Length = None,
    size: options.Bytes = None,
    fit: options.Fit = None,
    messages: options.Messages = None,
    table: options.Map = None,
    next_weights: Annotated[
        str | None, typer.Option(metavar="CSV", help="Save the plan's weights for the receivers that are left.")
    ] = None,
) -> None:
    """Write the problem of the next round, once one point of a plan has been sent."""
    from ppicod._formats.files import staged_text, write_text
    from ppicod._formats.write.clean import problem_text, weights_text
    from ppicod._model.evaluation.verification import check_names, check_point
    from ppicod._model.problems.problem import rank_matrix
    from ppicod._model.results.front import budget_of, is_plan_of

    if next_weights == "-" or (next_weights and os.path.realpath(next_weights) == os.path.realpath(output)):
        raise InputError("--next-weights needs a file of its own; give it another name than -o.")
    if fit is None and (messages or table):
        raise InputError("--messages and --map only tell --fit which point was sent; add --fit, or drop them.")
    front = ppicod.read_plan(plan)
    if fit is not None and not (messages or table) and budget_of(front) == ("fit", check_bytes("--fit", fit)):
        fit = None  # Its one point is known to fit.
    weights = front.weights
    if next_weights is not None and weights is None:
        raise InputError("The plan was solved without --weights, so there are none to save; drop --next-weights.")
    point, files = (
        (front.at(length, bytes=size), {})
        if fit is None
        else _point_and_files(front, length, size, fit, messages, table)
    )
    for written in (output, next_weights):
        outputs.check_outputs(written, None, path, plan, table, *reading.files, *files.values())
    with problem_of(front, path, reading, output, next_weights) as problem:
        check_names(problem, front)
        if lacked_flags(reading, front):  # So the user has not vouched for this reading.
            check_point(problem, front, point)
            if not is_plan_of(front, problem):
                terminal.print_notice("Warning: The point holds, but the problem has changed since the plan was made.")
    with terminal.progress("advancing"):
        following = problem.after(point)
    report = terminal.print_notice if output == "-" else terminal.print_result
    if following is None:
        stale = f" {output} is from earlier, and was left as it is." if os.path.isfile(output) else ""
        report(f"Nobody is left: every receiver now holds all that it wants, so no problem was written.{stale}")
        return
    pieces = problem_text(following, prefer_list=rank_matrix(following).cell_count > _LARGEST_TABLE)
    with outputs.finishing("the next round"), terminal.progress(f"writing {output}"), ExitStack() as together:
        if weights and next_weights is not None:
            named = dict(zip(problem.receivers, weights, strict=True))
            together.enter_context(
                staged_text([weights_text({r: named[r] for r in following.receivers})], next_weights)
            )
        terminal.print_file(pieces) if output == "-" else write_text(pieces, output)
    wanted = rank_matrix(following).wanted_counts
    report(f"{(wanted > 0).sum():,} of {format_count(len(problem.receivers), 'receiver')} still want something.")
    if weights and next_weights is None and len(following.receivers) < len(problem.receivers):
        report("A file of weights may not name those who have left; --next-weights FILE saves one without them.")
    if front.demands and len(following.receivers) < len(problem.receivers):
        report("A file of demands may not name those who have left.")
    if isinstance(front.demand, int) and not front.demands and wanted.min() < front.demand and front.unserved is None:
        report(f"Some want only {wanted.min()} more, so solve the next round with --demand {wanted.min()}.")
