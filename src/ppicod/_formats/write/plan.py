"""A front as JSON. docs/plan-format.md specifies it."""

import json
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ppicod._formats.files import write_text
from ppicod._model.codes.code import code_terms
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.problems.choice import Choice
from ppicod._model.problems.roster import Roster
from ppicod._model.results.front import (
    Front,
    budget_of,
    certificates_of,
    is_compact,
    is_uncoded_searched,
    plain_bounds_of,
    reading_of,
    roster_of,
    was_polished,
    witness_of,
)
from ppicod._model.results.point import bundling_of, choice_of, served_share, statistics_of
from ppicod._slices import row_slices
from ppicod._types import Array, PathLike

FORMAT, VERSION = "ppicod-plan", 5


def _json(value: object) -> str:
    """NumPy's scalars are written as Python's, so that one which slips into a front cannot lose a finished run."""
    return json.dumps(value, default=np.generic.item)


def _key(key: str, value: object) -> str:
    return f',\n "{key}": {_json(value)}'


def _receivers(roster: Roster) -> Iterator[str]:
    yield _key("receivers", roster.receivers)
    if roster.knows_holdings:
        yield ',\n "holdings": ['
        for rows in row_slices(len(roster.receivers), len(roster.messages), 1 << 20):
            yield ", " * bool(rows.start) + ", ".join(f'"{row.tobytes().hex()}"' for row in roster.holdings(rows))
        yield "]"


def _decodes(quoted: Array, choice: Choice) -> str:
    names = quoted[choice.messages].tolist()
    if (choice.counts == 1).all():
        return "], [".join(names)
    return "], [".join(", ".join(names[start:end]) for start, end in pairwise(choice.starts.tolist()))


def _certificate(certificate: Certificate) -> str:
    starts, links, tolls, prices, base = certificate
    entry = {"base": base, "tolls": tolls.tolist(), "prices": None if prices is None else prices.tolist()}
    chains = [chain.tolist() for chain in np.split(links, starts[1:-1])]
    return json.dumps(entry | {"receivers": chains}, separators=(",", ":"))


def plan_text(front: Front) -> Iterator[str]:
    """The plan in pieces. It is plain ASCII, so it survives any terminal and carries no escapes."""
    roster, compact = roster_of(front), is_compact(front)
    settings = {key: getattr(front, key) for key in ("method", "seed", "field", "objective", "demand", "max_length")}
    yield _json({"format": FORMAT, "version": VERSION, **settings})[:-1]
    yield _key("problem_digest", roster.digest)
    if budget := budget_of(front):
        yield _key("budget", {budget.option: budget.amount})
    if front.values:
        yield _key("values", True)
    for bundling in filter(None, map(bundling_of, front.points[:1])):
        yield _key("stale", bundling.stale)
    if front.unserved is not None:
        yield _key("unserved", front.unserved)
        if compact and roster.receiver_count:
            yield _key("receiver_count", roster.receiver_count)
    if was_polished(front) is not None:
        yield _key("polished", was_polished(front))
    if reading_of(front):
        yield _key("read_with", reading_of(front))
    yield _key("messages", roster.messages)
    if front.sizes is not None:
        yield _key("sizes", front.sizes) + _key("max_bytes", front.max_bytes)
    yield from () if compact else _receivers(roster)
    if roster.weights is not None:
        yield _key("weights", front.weights)
    if roster.demands is not None:
        yield _key("demands", front.demands)
    if roster.required:
        yield _key("required", {name: "all" if receivers is None else receivers for name, receivers in roster.required})
    yield _key("complete", front.complete) + _key("length_lower_bound", front.length_lower_bound)
    if witness := witness_of(front):
        yield _key(
            "length_witness",
            {"kind": witness.kind, "steps": [[step.receiver, *step.messages] for step in witness.steps]},
        )
    if front.uncoded:
        yield _key("uncoded", front.uncoded)
    if not is_uncoded_searched(front):
        yield _key("uncoded_searched", False)
    if front.uncoded and front.uncoded_messages and not compact:
        yield _key("uncoded_messages", front.uncoded_messages)
    if plain_bounds_of(front):
        yield _key("uncoded_bounds", front.uncoded_bounds)
    statistics = [statistics_of(point) for point in front.points]
    if statistics and all(statistics):
        yield _key("statistics", statistics)
    yield ',\n "points": ['
    quoted = np.array([json.dumps(name) for name in roster.messages], object)
    keys = ["length", *["bytes"] * (front.sizes is not None), "satisfaction", "lower_bound", "optimal"]
    keys += ["value"] if front.values else ["served"] * (front.unserved is not None)
    for k, point in enumerate(front.points):
        values = {key: getattr(point, key) for key in keys}
        if roster.weights is not None and (share := served_share(point)) is not None:
            values["served_share"] = share
        if bundling_of(point):
            values |= {key: getattr(point, key) for key in ("expected_value", "piece", "bundles")}
        code = _json(code_terms(point.code, roster.messages))
        yield f'{"," if k else ""}\n  {_json(values)[:-1]},\n   "code": {code}'
        if not compact:
            yield f',\n   "decodes": [[{_decodes(quoted, choice_of(point))}]]'
        yield "}"
    yield "]"
    if certificates := certificates_of(front):
        yield ',\n "chains": [\n  ' + ",\n  ".join(map(_certificate, certificates)) + "]"
    yield "}\n"


def write_plan(front: Front, path: PathLike) -> None:
    write_text(plan_text(front), path)
