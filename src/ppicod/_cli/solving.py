"""`ppicod solve`."""

import os
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import typer

from ppicod._cli import options, outputs, terminal
from ppicod._errors import CheckError, InputError, Interrupted
from ppicod._solvers.methods import METHODS
from ppicod._text import format_list

_TABLE_SUFFIXES = {".tex": "latex", ".csv": "csv", ".md": "markdown", ".txt": "text"}
_SECOND_LOOK = 2.0  # Seconds for a run without the limit on the cost, which only informs an error.


def _eta(text: str, problem: Any) -> Any:
    from ppicod._formats.read.side_files.codes_and_etas import read_eta

    try:
        return text if text == "best" else float(text)
    except ValueError:
        if not os.path.exists(text):
            raise InputError(f"--eta is '{text}'; give a number, best, or a file with one per receiver.") from None
    return read_eta(text, problem)


def _cheapest_cost(solver: Callable[..., Any], time_limit: float | None, folder: str | None) -> int:
    """Of a short run of the default method, without the limit. Given a folder, it is that of the whole broadcast."""
    from ppicod._broadcast.outline import broadcast_size, outline
    from ppicod._broadcast.sender import files_in
    from ppicod._model.results.point import cost_of

    limit = _SECOND_LOOK if time_limit is None else min(time_limit, _SECOND_LOOK)
    point = solver(time_limit=limit)[0]
    return cost_of(point) if folder is None else broadcast_size(outline(point, files_in(folder, point)))


def _no_code(front: Any, cheapest: int) -> CheckError:
    """Only a proof lets it blame the problem."""
    from ppicod._formats.write.tables import format_cost
    from ppicod._model.results.front import budget_of

    flag, limit = ("--max-length", front.max_length) if front.sizes is None else ("--max-bytes", front.max_bytes)
    if budget := budget_of(front):
        flag, limit = f"--{budget.option}", budget.amount
    code = f"code within {format_cost(front, limit)} over GF({front.field})"
    aim = "serves every receiver" if front.unserved is None else "serves anyone"
    if front.required:
        delivers = f"delivers the required {format_list([repr(name) for name in front.required])}"
        aim = f"{aim} and {delivers}" if front.unserved is None and front.demand else delivers
    is_other = front.method not in ("auto", "search", "exact", "codes", "decodings")
    if cheapest <= limit:
        remedy = "use --method auto" if is_other else f"give it more time, or solve without {flag}"
        return CheckError(
            f"The method {front.method} fell short: it found no {code}, but there is one that {aim} with "
            f"{format_cost(front, cheapest)}; {remedy}."
        )
    verdict = f"The method {front.method} found no {code} that {aim}"
    if front.complete:
        verdict = f"No scalar linear {code} {aim} (proved)"
    elif front.sizes is None:
        verdict += f", though none is ruled out from length {front.length_lower_bound}"
    remedy = f"raise {flag} to {cheapest}" + " with --method auto" * is_other
    others = ", or let some receivers go without, with --unserved RANK" * (front.unserved is None)
    return CheckError(f"{verdict}. The cheapest found takes {format_cost(front, cheapest)}; {remedy}{others}.")


def _has_codes(plan: str) -> bool:
    """Whether a plan without points would take the place of anything."""
    from ppicod._formats.files import is_stream
    from ppicod._formats.read.plans import read_plan

    try:
        return not is_stream(plan) and os.path.isfile(plan) and os.path.getsize(plan) > 0 and len(read_plan(plan)) > 0
    except InputError:  # It may be of a later version.
        return True


def _check_trace(trace: str, others: dict[str, str | None], *inputs: str | None) -> None:
    from ppicod._formats.write.pictures import PICTURE_FORMATS

    if os.path.splitext(trace)[1].lower()[1:] not in ("csv", *PICTURE_FORMATS):
        raise InputError(f"--trace is {trace}; end the name in .csv for a table, or .png, .svg or .pdf for a figure.")
    for flag, other in others.items():
        if other is not None and os.path.realpath(other) == os.path.realpath(trace):
            raise InputError(f"{flag} and --trace are both {trace}; give them different names.")
    outputs.check_outputs(trace, None, *inputs)


def _save_trace(front: Any, trace: str) -> None:
    if trace.lower().endswith(".csv"):
        from ppicod._formats.files import write_text
        from ppicod._formats.write.export import trace_text

        write_text([trace_text(front)], trace)
    elif front.points:
        from ppicod._plotting.trace import plot_trace

        plot_trace(front, trace)


@options.reads_problem
def solve(
    reading: options.Reading,
    path: options.ProblemPath = None,
    example: options.Example = False,
    method: Annotated[str, typer.Option(metavar="NAME", help=", ".join(METHODS) + "; or module:function.")] = "auto",
    field: options.Field = 2,
    objective: options.Objective = "sum",
    demand: options.Demand = None,
    demands: options.Demands = None,
    require: options.Require = None,
    require_from: options.RequireFrom = None,
    unserved: options.Unserved = None,
    weights: options.Weights = None,
    max_length: Annotated[int | None, typer.Option(metavar="L", help="Ignore longer codes.")] = None,
    sizes: Annotated[
        str | None,
        typer.Option(
            metavar="DIR|FILE", help="The messages' folder, or lines of message,size. The cost is then bytes."
        ),
    ] = None,
    max_bytes: Annotated[
        str | None, typer.Option(metavar="B", help="Ignore codes that cost more, such as 1.5MB.")
    ] = None,
    length: Annotated[int | None, typer.Option(metavar="L", help="Find only the best code within this length.")] = None,
    size: Annotated[
        str | None, typer.Option("--bytes", metavar="B", help="Find only the best code within these bytes.")
    ] = None,
    fit: Annotated[
        str | None, typer.Option(metavar="B", help="The same for the whole broadcast, with its header.")
    ] = None,
    stale: options.Stale = None,
    start: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A plan or a matrix to start from; repeatable.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="When to stop.", show_default="10 for auto and search")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after about N search moves, for a repeatable result.")
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    alpha: Annotated[list[float] | None, typer.Option(metavar="A", help="PrGrCov's alpha, 0 to 1; repeatable.")] = None,
    eta: Annotated[
        list[str] | None, typer.Option(metavar="E|best|PATH", help="PrGrCov's worst accepted rank; repeatable.")
    ] = None,
    polish: Annotated[
        bool | None,
        options.switch("--polish/--no-polish", help="Polish a method of your own, or run a greedy one as published."),
    ] = None,
    as_json: Annotated[bool, options.switch("--json", help="Print the plan instead of the table.")] = False,
    output: Annotated[str | None, options.output(metavar="PLAN", help="Save the plan.")] = None,
    compact: Annotated[bool, options.switch("--compact", help="Leave the receivers out of the plan.")] = False,
    plot: options.Plot = None,
    trace: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Save what was found when, and by what: .csv, .png, .svg or .pdf."),
    ] = None,
) -> None:
    """Find the trade-off between length and satisfaction or value, with a code for each point."""
    import ppicod
    from ppicod._api.own_functions import describe
    from ppicod._cli.reports import describe_expiry, print_front
    from ppicod._formats.read.side_files.codes_and_etas import is_plan
    from ppicod._formats.read.side_files.requirements import matched
    from ppicod._formats.read.side_files.sizes import message_files
    from ppicod._formats.write.plan import plan_text
    from ppicod._model.results.front import with_reading

    matrices = [file for file in start or () if not is_plan(file)]  # A plan may be continued in place.
    inputs = path, *reading.files, sizes, weights, demands, require_from, *(eta or ()), *matrices
    outputs.check_outputs(output, plot, *inputs)
    outputs.check_outputs(None, plot, *start or ())
    outputs.check_plan_output(output)
    if trace is not None and method in METHODS and METHODS[method].cuts_files:
        raise InputError(f"--trace follows a front of codes, and --method {method} finds none; drop it.")
    if trace is not None:
        _check_trace(trace, {"-o": output, "--plot": plot}, *inputs, *start or ())
    if output and (form := _TABLE_SUFFIXES.get(os.path.splitext(output)[1].lower())):
        terminal.print_notice(
            f"Warning: {output} will be a plan, in JSON. For a table, save the plan as plan.json, and run: "
            f"ppicod show plan.json --format {form} > {output}"
        )
    problem, interrupted = reading.load(path, example, bool(require or require_from)), False
    reading.announce(problem)
    asked = options.asked(problem, demand, demands, require, require_from)
    if sizes is not None and os.path.isdir(sizes):
        files = message_files(sizes, problem.messages)
        for name in matched(asked["require"], problem)[1] if asked["require"] else ():
            with suppress(InputError):  # Solving says what is wrong with it.
                files += message_files(sizes, (name,))
        for written in (output, plot, trace):
            outputs.check_outputs(written, None, *files)
    etas = [_eta(text, problem) for text in eta] if eta else None
    solver = partial(
        ppicod.solve, problem, field=field, objective=objective, seed=seed, jobs=jobs, compact=compact,
        sizes=sizes, start=start or None, unserved=unserved, weights=weights, **asked,
    )  # fmt: skip
    try:
        with terminal.progress("solving") as progress:
            front = solver(
                method=method, max_length=max_length, max_bytes=max_bytes, time_limit=time_limit, iterations=iterations,
                alpha=alpha or None, eta=etas, polish=polish, progress=progress, length=length, bytes=size, fit=fit,
                stale=stale,
            )  # fmt: skip
    except Exception as error:
        if ":" not in method or isinstance(error, InputError | CheckError):
            raise
        where = traceback.extract_tb(error.__traceback__)[-1]
        raise CheckError(f"{method} failed at line {where.lineno} of {where.filename}: {describe(error)}") from None
    except Interrupted as interruption:
        front, interrupted = interruption.front, True
        terminal.print_notice(
            "Interrupted; " + ("this is the best front so far." if front.points else "no code was found yet.")
        )
        if not front.points:
            raise typer.Exit(outputs.INTERRUPTED) from None
    front = with_reading(front, reading.given())
    try:
        if output is not None and output != "-" and (front.points or not _has_codes(output)):
            with outputs.finishing("the plan"), terminal.progress(f"writing {output}"):
                front.save(output)
    finally:  # The result is shown even if the disk refuses it.
        prints_plan = as_json or output == "-"
        if prints_plan:
            terminal.print_file(plan_text(front))
        elif front.points:
            print_front(front, plan=output, problem=problem)
    if expiry := describe_expiry(front, None if output == "-" else output):
        (terminal.print_notice if prints_plan else terminal.print_result)(expiry)
    if plot is not None and front.points:
        front.plot(plot)
    if trace is not None:
        _save_trace(front, trace)
    if interrupted:
        raise typer.Exit(outputs.INTERRUPTED)
    if not front.points:
        with terminal.progress("looking beyond the limit"):
            named_sizes = front.sizes and dict(zip(front.messages, front.sizes, strict=True))
            again = partial(solver, sizes=named_sizes, weights=front.weights)  # A pipe cannot be read twice.
            raise _no_code(front, _cheapest_cost(again, time_limit, None if fit is None else sizes))
