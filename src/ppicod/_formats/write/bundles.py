"""What to say of a plan of bundles."""

import math
from collections.abc import Iterator

import numpy as np

from ppicod._formats.write.gains import describe_any_code
from ppicod._formats.write.tables import format_bound, format_size
from ppicod._model.codes.bundles import SPARE, Bundling
from ppicod._model.codes.code import code_support
from ppicod._model.problems.roster import Roster
from ppicod._model.results.front import Front, budget_of, has_bundles, plain_bounds_of, roster_of
from ppicod._model.results.point import Point, bundling_of, cost_of, sends_plainly
from ppicod._slices import row_slices
from ppicod._text import format_count, format_list
from ppicod._types import Array

_DIGITS = 6  # Of a value that is a mean or a bound.
_UNEVEN = 0.5  # Sizes whose deviation is this share of their mean lose much to padding in a row.
_MOST_NAMES = 20  # Of what one receiver gets.


def _amount(value: float) -> str:
    return f"{float(f'{value:.{max(_DIGITS, len(str(round(value))))}g}'):,.15g}"


def _bytes(size: int) -> str:
    return format_size(size) if size >= 1000 else format_count(size, "byte")


def _describe_gain(front: Front, expected: float) -> str:
    """Against the bound, which is for the whole slot."""
    found, (_, bound) = -front.uncoded[-1][1], plain_bounds_of(front)[0]
    most = float(format_bound(front, bound))
    plain = f"The best plain files found deliver {_amount(found)}, and none more"
    plain += "" if -bound <= found else f" than {most:,.15g}"
    if expected <= most:
        return f"{plain}, so no gain over them is proved."
    gain = f"{_amount(expected - most)}" + (
        f", or {math.floor(1000 * (expected / most - 1)) / 10:.1f}%" if most else ""
    )
    return f"{plain}. So it gains at least {gain}."


def describe_bundles(front: Front) -> Iterator[str]:
    """The lines under the table."""
    point, bundling = front[0], bundling_of(front[0])
    assert bundling
    parts = f"{format_count(len(bundling.members), 'file')} in {format_count(len(bundling.bundles), 'bundle')}"
    yield f"At {format_count(cost_of(point), 'byte')}, the plan sends {parts}, and {point.length:,} plainly."
    delivers = f"It delivers {_amount(-point.satisfaction)}"
    if sends_plainly(point):
        yield f"{delivers}. No bundle that was found beats plain files here, and they need no decoder."
        yield from filter(None, [describe_any_code(front)])
        return
    if bundling.stale:
        gone = f"{100 * bundling.stale:g}% of them are gone"
        yield f"{delivers} if the holdings are right, and {_amount(bundling.expected_value)} on average if {gone}."
    else:
        yield f"{delivers} if the holdings are right. A receiver that has lost a file may get nothing of its bundle."
    if front.uncoded and plain_bounds_of(front):
        yield _describe_gain(front, bundling.expected_value)
    yield from filter(None, [describe_any_code(front)])
    yield "That is for one night. To see what it would save over many, run ppicod replay on a log of requests."


def suggest_bundles(front: Front) -> str | None:
    """For a code on whole files."""
    if not front.values or front.sizes is None or has_bundles(front):
        return None
    if np.std(front.sizes) <= _UNEVEN * np.mean(front.sizes):
        return None
    needs = [] if budget_of(front) else ["with `bytes` or `fit`"]
    needs += [] if front.demand == "all" else ["with no demands"]
    flags = " and ".join(needs)
    return f"The files differ much in size, which pads a row. Try `method='bundles'`{', ' * bool(flags)}{flags}."


def _slack(roster: Roster, bundling: Bundling) -> Array:
    parts = []
    for rows in row_slices(len(roster.receivers), len(roster.messages), 1 << 20):
        is_held = np.unpackbits(roster.holdings(rows), axis=1, bitorder="little").view(bool)
        parts.append(bundling.slack(is_held[:, bundling.members]))
    return np.vstack(parts)


def explain_bundles(point: Point, receivers: list[str] | None) -> Iterator[str]:
    """Each bundle and the plain files; and for these receivers, how near each is to the edge."""
    roster, names, bundling = roster_of(point), np.array(roster_of(point).messages, object), bundling_of(point)
    assert bundling
    chosen = [roster.receiver(name) for name in receivers or ()]
    slack = _slack(roster, bundling) if roster.receivers and roster.knows_holdings else None
    if bundling.bundles:
        yield f"Files are cut into pieces of {format_count(bundling.piece, 'byte')}."
        yield f"To decode a bundle, a receiver needs {SPARE} more pieces of parity than it lacks of the files."
    for b, (members, parity) in enumerate(bundling.bundles):
        files = f"{format_count(len(members), 'file')} ({_bytes(int(bundling.sizes[members].sum()))})"
        decoders = "" if slack is None else f" {(slack[:, b] >= 0).sum():,} of {len(slack):,} receivers decode it."
        yield ""
        sent = f"{format_count(parity, 'piece')} of parity ({_bytes(parity * bundling.piece)})"
        yield f"Bundle {b + 1}: {files}, with {sent}.{decoders}"
        yield "  " + ", ".join(names[members])
    plain = code_support(point.code)
    yield from [""] * bool(bundling.bundles)
    yield f"Sent plainly: {format_count(len(plain), 'file')} ({_bytes(int(bundling.sizes[plain].sum()))})."
    yield from ["  " + ", ".join(names[plain])] * bool(len(plain))
    for i in chosen:
        yield ""
        yield f"{roster.receivers[i]}: {format_list(point.decodes[i], _MOST_NAMES) or 'nothing'}"
        for b, pieces in enumerate([] if slack is None else slack[i].tolist(), 1):
            edge = (
                f"has {format_count(pieces, 'piece')} to spare"
                if pieces >= 0
                else f"is short by {format_count(-pieces, 'piece')}"
            )
            yield f"  In bundle {b}, it {edge}."
