"""`ppicod show`, `verify` and `info`."""

from typing import Annotated, Any

import typer

import ppicod
from ppicod._checks import check_bytes, check_choice
from ppicod._cli import options, outputs, terminal
from ppicod._cli.plan_problem import problem_of
from ppicod._errors import CheckError, FalseClaim, InputError
from ppicod._text import format_count, format_list, format_number


def _check_fit(front: Any, fit: str) -> None:
    """Without the files, only a plan that was solved for a slot knows what fits it."""
    from ppicod._model.results.front import budget_of

    budget = budget_of(front)
    if not budget or budget.option != "fit" or budget.amount > check_bytes("--fit", fit):
        raise InputError(f"The plan was not solved with --fit {fit}; choose --length or --bytes, or drop --fit.")


def _print_report(point: Any, problem: Any, by: str, form: str, has_one_place: bool) -> None:
    from ppicod._formats.write.reports import receivers_text, report_text
    from ppicod._model.evaluation.reports import by_message, by_receiver

    report, width = (by_receiver if by == "receiver" else by_message)(point, problem), terminal.table_width()
    is_summary = by == "receiver" and form == "text"
    terminal.print_file(
        [receivers_text(report, has_one_place, width) if is_summary else report_text(report, form, width)]
    )


@options.reads_problem
def show(
    reading: options.Reading,
    plan: options.PlanPath,
    length: options.Length = None,
    size: options.Bytes = None,
    fit: Annotated[str | None, typer.Option(metavar="B", help="The slot that the plan was solved for.")] = None,
    receiver: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this receiver; repeatable.")] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="FILE", help="For --by, and for a plan that does not say who holds what.")
    ] = None,
    matrix: Annotated[bool, options.switch("--matrix", "Print the generator matrix of the point.")] = False,
    by: Annotated[
        str | None, typer.Option(metavar="receiver|message", help="Who does badly, or what each message is sent for.")
    ] = None,
    form: options.Format = "text",
    plot: options.Plot = None,
) -> None:
    """Print the front of a plan, or one point: its transmissions and recipes, its matrix, or a report."""
    from ppicod._cli.reports import print_front, print_point, print_witness
    from ppicod._formats.write.export import FORMATS, front_text, matrix_text

    form = check_choice("--format", form, FORMATS)
    if by is not None:
        check_choice("--by", by, ("receiver", "message"))
        if receiver or matrix:
            raise InputError("--by prints a table of its own; drop --receiver and --matrix.")
        if problem is None:
            raise InputError("--by needs the ranks or values, which a plan does not hold; add --problem FILE.")
    if receiver and (matrix or form != "text"):
        raise InputError("--receiver picks recipes, which are only text; drop it, or drop --matrix and --format.")
    outputs.check_outputs(None, plot, plan, problem, *reading.files)
    front, is_whole = ppicod.read_plan(plan), length is None and size is None and not (receiver or matrix or by)
    if fit is not None:
        _check_fit(front, fit)
    point = None if is_whole and len(front) != 1 else front.at(length, bytes=size)
    if plot is not None:
        front.plot(plot)
    if by is not None and problem is not None:
        with problem_of(front, problem, reading) as loaded:
            return _print_report(point, loaded, by, form, front.demand == 1)
    if matrix and point is not None:
        return terminal.print_file([matrix_text(point, form, terminal.table_width())])
    if form != "text":
        return terminal.print_file([front_text(front, form, None if point is None else [front.points.index(point)])])
    if is_whole:
        print_front(front, whole=True)
        print_witness(front)
        if point is not None:
            terminal.print_result()
    if point is None:
        return
    if problem is not None:
        from ppicod._model.evaluation.verification import check_names
        from ppicod._model.results.point import with_holdings

        with problem_of(front, problem, reading) as loaded:
            check_names(loaded, front)
        point = with_holdings(point, loaded)
    print_point(point, receiver)


def _check_weights(front: Any, problem: Any, weights: Any) -> None:
    """A plan has its own, which only the file can confirm."""
    from ppicod._model.evaluation.verification import check_names

    if weights is None:
        return
    check_names(problem, front)
    for name, given, planned in zip(problem.receivers, weights, front.weights or [1] * len(weights), strict=True):
        if given != planned:
            raise CheckError(
                f"'{name}' weighs {format_number(given)} in --weights, but {format_number(planned)} in the plan; solve "
                "again with that file, or drop the flag."
            )


def _check_asked(front: Any, problem: Any, asked: dict[str, Any]) -> None:
    """A plan has its own demands and requirements, which only the flags can confirm."""
    from ppicod._formats.read.side_files.requirements import matched
    from ppicod._model.evaluation.verification import check_names
    from ppicod._model.problems.asking import goal_for

    if asked["demand"] is None and asked["require"] is None:
        return
    check_names(problem, front)
    demand = front.demands or front.demand if asked["demand"] is None else asked["demand"]
    planned = [name if some is None else dict.fromkeys(some, name) for name, some in front.required.items()]
    require = planned if asked["require"] is None else matched(asked["require"], problem)[0]
    given = goal_for(problem, front.field, front.objective, demand, None, None, require)
    if isinstance(demand, int | str) and (given.stated_demand, None) != (front.demand, front.demands):
        planned_demand = "demands that differ" if front.demands else front.demand
        raise InputError(f"--demand is {demand}, but the plan is for {planned_demand}; drop the flag.")
    if (given.stated_demand, None if given.demands is None else tuple(given.demands)) != (front.demand, front.demands):
        raise CheckError("--demands has other demands than the plan; solve again with that file, or drop the flag.")
    if dict(given.required) != front.required:
        raise CheckError("The plan was made for other requirements; solve again with these, or drop the flags.")


@options.reads_problem
def verify(
    reading: options.Reading,
    path: Annotated[str, typer.Argument(metavar="PROBLEM", help="The problem; - for standard input.")],
    plan: Annotated[str | None, typer.Argument(metavar="PLAN", help="A plan for it.")] = None,
    code: Annotated[
        str | None, typer.Option(metavar="FILE", help="Score this encoding matrix instead of a plan.")
    ] = None,
    field: Annotated[int | None, typer.Option(metavar="Q", help="The field of --code.", show_default="2")] = None,
    objective: Annotated[str | None, typer.Option(metavar="sum|max", help="For --code.", show_default="sum")] = None,
    demand: options.Demand = None,
    demands: options.Demands = None,
    require: options.Require = None,
    require_from: options.RequireFrom = None,
    unserved: options.Unserved = None,
    weights: options.Weights = None,
    proofs: Annotated[bool, options.switch("--proofs", "Prove the plan's bounds again.")] = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For --proofs.", show_default="60")
    ] = None,
) -> None:
    """Recompute every code, choice and value in a plan, or score your own encoding matrix."""
    from ppicod._cli.reports import print_point
    from ppicod._formats.read.side_files.codes_and_etas import read_code
    from ppicod._formats.read.side_files.weights import read_weights
    from ppicod._model.results.front import in_own_units, witness_of
    from ppicod._model.results.point import cost_of

    if (plan is None) == (code is None):
        raise InputError("Give a PLAN or --code FILE, but not both.")
    if code is not None and (proofs or time_limit is not None):
        raise InputError("--proofs is for the bounds of a plan, and a matrix claims none; drop it and --time-limit.")
    goal: dict[str, Any] = {"field": field, "objective": objective, "unserved": unserved}
    goal = {key: value for key, value in goal.items() if value is not None}
    if code is not None:
        problem = reading.load(path, has_requirements=bool(require or require_from))
        goal |= {
            "weights": read_weights(weights, problem),
            **options.asked(problem, demand, demands, require, require_from),
        }
        print_point(ppicod.evaluate(problem, read_code(code, problem), **goal), None)
    elif plan is not None:
        front = ppicod.read_plan(plan)
        for key, value in goal.items():
            if getattr(front, key) != value:
                planned = "has none" if getattr(front, key) is None else f"is for {getattr(front, key)}"
                raise InputError(f"--{key} is {value}, but the plan {planned}; drop the flag.")
        try:
            with problem_of(front, path, reading) as problem:
                _check_weights(front, problem, read_weights(weights, problem))
                _check_asked(front, problem, options.asked(problem, demand, demands, require, require_from))
                with terminal.progress("verifying") as progress:
                    ppicod.verify(problem, front, proofs=proofs, time_limit=time_limit, progress=progress)
        except FalseClaim as refutation:
            print_point(refutation.better, None)
            raise
        pairs = format_list(
            [f"({cost_of(p)}, {format_number(in_own_units(p, p.satisfaction))})" for p in front.points], 8
        )
        terminal.print_result(
            f"The plan is valid: {format_count(len(front.points), 'point')}{', ' if pairs else ''}{pairs}."
        )
        if witness_of(front):
            terminal.print_result(f"The witness shows that no code is shorter than {front.length_lower_bound}.")
        terminal.print_result(
            "Codes, choices and values were recomputed. "
            + (
                "Every bound that it claims was proved again."
                if proofs
                else "Proofs of optimality were not repeated; --proofs does that."
            )
        )


@options.reads_problem
def info(
    reading: options.Reading,
    path: options.ProblemPath = None,
    example: options.Example = False,
    field: options.Field = 2,
    objective: options.Objective = "sum",
    demand: options.Demand = None,
    output: Annotated[
        str | None, options.output(metavar="CSV", help="Write the problem as clean CSV; - to print it.")
    ] = None,
    plot: options.Plot = None,
) -> None:
    """Say how a file was read and what its bounds are; draw its bipartite graph."""
    from ppicod._cli.reports import print_problem
    from ppicod._formats.write.clean import problem_text

    outputs.check_outputs(output, plot, path, *reading.files)
    problem = reading.load(path, example)
    if output == "-":
        terminal.print_file(problem_text(problem))
    else:
        print_problem(
            problem, [*reading.notes, reading.direction(problem)], field, objective, options.number_or_word(demand)
        )
        if output is not None:
            with terminal.progress(f"writing {output}"):
                problem.save(output)
    if plot is not None:
        from ppicod._plotting.graph import plot_graph

        plot_graph(problem, plot)
