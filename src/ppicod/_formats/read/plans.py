"""Loading a plan. docs/plan-format.md specifies the format."""

import json
import re
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ppicod._checks import MAX_BYTES
from ppicod._errors import InputError
from ppicod._formats.files import blamed_on, opened
from ppicod._formats.write.plan import FORMAT, VERSION
from ppicod._model.codes.bundles import MOST_PIECES, Bundle, Bundling
from ppicod._model.codes.code import code_from_entries
from ppicod._model.evaluation.certificate import Certificate
from ppicod._model.evaluation.witness import MAIS, NESTED, Step, Witness
from ppicod._model.problems.choice import NO_RANKS, Choice, starts_of
from ppicod._model.problems.goal import ALL, Goal
from ppicod._model.problems.limits import MAX_CELLS, check_size, check_sparse_size
from ppicod._model.problems.roster import Required, Roster, name_all
from ppicod._model.problems.weights import LEAST_WEIGHT, MOST_WEIGHT
from ppicod._model.results.front import BUDGET_OPTIONS, Front, SoleBudget
from ppicod._model.results.point import Point, Statistics
from ppicod._types import Array, PathLike

_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}
_START_BYTES = 1 << 10
_OBJECT, _FORMAT_KEY = re.compile(rb'\W*?\{\s*"'), re.compile(rb'"format"\s*:\s*"%s"' % FORMAT.encode())
# The version from which a key means anything, and the keys that a version cannot do without.
_SINCE = {"sizes": 2, "unserved": 3, "receiver_count": 3, "weights": 4, "problem_digest": 5}
_SINCE |= {"values": 5, "demands": 5, "required": 5, "stale": 5, "chains": 5}
_NEEDED = {1: ("receivers",), 3: ("unserved",), 4: ("weights",)}


def read_plan(path: PathLike) -> Front:
    """Load a plan. This checks its form; `verify` checks that it is true.

    Args:
        path: The file, or "-" for standard input.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.solve(swap).save("plan.json")
        >>> len(ppicod.read_plan("plan.json"))
        1
    """
    with opened(path) as file:
        data = file.read()
    with blamed_on(path):
        return _front(_document(data))


def names_its_format(path: PathLike) -> bool:
    """Whether a file calls itself a plan, even if it is damaged or of a later version."""
    with opened(path) as file:
        start = file.read(_START_BYTES)
        # Another program may have moved the key.
        return bool(_OBJECT.match(start) and (_FORMAT_KEY.search(start) or _FORMAT_KEY.search(start + file.read())))


def _broken(cause: str) -> InputError:
    return InputError(f"The plan is broken: {cause}; write it again with ppicod solve -o.")


def _document(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except RecursionError:
        raise _broken("it is nested far deeper than any plan") from None
    except ValueError as error:
        raise _broken(f"it is not JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _broken(f'its "format" is not "{FORMAT}"')
    version = _get(document, "version", int)
    if version > VERSION:
        raise InputError(f"The plan has version {version}, and this ppicod reads up to {VERSION}; upgrade ppicod.")
    if version < 1:
        raise _broken(f"there is no version {version}")
    for key in _NEEDED.get(version, ()):
        if document.get(key) is None:
            raise _broken(f'"{key}" is missing')
    return {key: value for key, value in document.items() if version >= _SINCE.get(key, 1)}


def _get(entry: dict[str, Any], key: str, kind: type, where: str = "") -> Any:
    value = entry.get(key)
    if kind is float and type(value) in (int, float):
        if value is not None and -1e300 < value < 1e300:
            return value
    elif type(value) is kind:
        return value
    raise _broken(f'"{key}"{where} {"must be " + _KINDS[kind] if key in entry else "is missing"}')


def _optional(document: dict[str, Any], key: str, kind: type) -> Any:
    return None if document.get(key) is None else _get(document, key, kind)


def _names_and_holdings(document: dict[str, Any]) -> Roster:
    if "receivers" not in document:
        messages = _get(document, "messages", list)
        check_sparse_size(0, len(messages))
        if set(map(type, messages)) != {str}:
            raise _broken('"messages" must be a list of names')
        count = _optional(document, "receiver_count", int) or 0
        return Roster((), name_all(messages, len(messages), "message"), stated_count=max(0, count))
    receivers, messages = _get(document, "receivers", list), _get(document, "messages", list)
    check_size(len(receivers), len(messages))
    if not receivers or not messages or set(map(type, chain(receivers, messages))) != {str}:
        raise _broken('"receivers" and "messages" must be lists of names')
    holdings, size = None, -(-len(messages) // 8)
    if "holdings" in document:
        rows = _get(document, "holdings", list)
        try:
            if set(map(len, rows)) != {2 * size}:
                raise ValueError
            holdings = np.frombuffer(bytes.fromhex("".join(rows)), np.uint8).reshape(len(receivers), size)
        except (TypeError, ValueError):
            raise _broken(f'"holdings" must have {2 * size} hexadecimal digits for each receiver') from None
    return Roster(
        name_all(receivers, len(receivers), "receiver"), name_all(messages, len(messages), "message"), holdings
    )


def _required(document: dict[str, Any], roster: Roster) -> Required:
    required = _optional(document, "required", dict) or {}
    messages, receivers = (set(names if required else ()) for names in (roster.messages, roster.receivers))
    for name, some in required.items():
        is_list = type(some) is list and set(map(type, some)) == {str} and (not receivers or receivers.issuperset(some))
        if name not in messages or not (is_list or some == "all"):
            raise _broken('"required" must map names from "messages" to "all", or to lists of receivers')
    return tuple((name, None if some == "all" else tuple(some)) for name, some in required.items())


def _roster(document: dict[str, Any]) -> Roster:
    roster = replace(_names_and_holdings(document), stated_digest=_optional(document, "problem_digest", str))
    roster = replace(roster, required=_required(document, roster), has_values=bool(_optional(document, "values", bool)))
    if (demands := _optional(document, "demands", list)) is not None:
        is_valid = set(map(type, demands)) == {int} and 0 <= min(demands) <= max(demands) == document.get("demand")
        if not is_valid or max(demands) >= ALL or roster.receiver_count not in (0, len(demands)):
            raise _broken('"demands" must have a whole number for each receiver, of which "demand" is the largest')
        roster = replace(roster, demands=np.array(demands, np.int64), stated_count=len(demands))
    if "weights" not in document:
        return roster
    weights = _get(document, "weights", list)
    is_valid = set(map(type, weights)) <= {int, float} and all(LEAST_WEIGHT <= w <= MOST_WEIGHT for w in weights)
    if not is_valid or not weights or roster.receiver_count not in (0, len(weights)):
        raise _broken('"weights" must have a positive number for each receiver')
    return replace(roster, weights=np.array(weights, float), stated_count=len(weights))


def _pairs(document: dict[str, Any], key: str, first: type) -> list[tuple[Any, float]]:
    """An optional list of pairs of numbers."""
    pairs = _get(document, key, list) if key in document else []
    if any(type(pair) is not list or len(pair) != 2 for pair in pairs):
        raise _broken(f'"{key}" must list pairs of numbers')
    return [(_get({key: a}, key, first), _get({key: b}, key, float)) for a, b in pairs]


def _entries(document: dict[str, Any], key: str, count: int) -> list[Any] | None:
    """An optional list that goes with another. None also if a program has edited that one without knowing of this."""
    entries = _get(document, key, list) if key in document else None
    return entries if entries is not None and len(entries) == count else None


def _uncoded_messages(document: dict[str, Any], count: int, position: dict[str, int]) -> list[tuple[str, ...]] | None:
    if (sets := _entries(document, "uncoded_messages", count)) is None:
        return None
    for names in sets:
        if type(names) is not list or set(map(type, names)) != {str} or not position.keys() >= set(names):
            raise _broken('each entry of "uncoded_messages" must list names from "messages"')
    return list(map(tuple, sets))


def _uncoded_bounds(document: dict[str, Any], count: int) -> tuple[float | None, ...] | None:
    if (bounds := _entries(document, key := "uncoded_bounds", count)) is None:
        return None
    return tuple(None if bound is None else _get({key: bound}, key, float) for bound in bounds)


def _witness(document: dict[str, Any]) -> Witness | None:
    """None also for a kind that only a later version knows."""
    entry = _get(document, "length_witness", dict) if "length_witness" in document else {}
    if entry.get("kind") not in (MAIS, NESTED):
        return None
    steps = _get(entry, "steps", list, ' of "length_witness"')
    if any(type(step) is not list or set(map(type, step)) != {str} for step in steps):
        raise _broken('each step of "length_witness" must list a receiver and then messages')
    return Witness(entry["kind"], tuple(Step(step[0], tuple(step[1:])) for step in steps))


def _are_numbers(values: Any, kinds: set[type], least: float, most: float) -> bool:
    return type(values) is list and set(map(type, values)) <= kinds and all(least <= value <= most for value in values)


def _certificate(entry: Any) -> Certificate:
    if type(entry) is not dict:
        raise _broken('each of "chains" must be an object')
    chains, tolls, prices = _get(entry, "receivers", list, ' of "chains"'), entry.get("tolls"), entry.get("prices")
    if not all(_are_numbers(links, {int}, 0, MAX_CELLS) for links in chains):
        raise _broken('the "receivers" of "chains" must be lists of positions')
    if not _are_numbers(tolls, {int, float}, 0, 1e250) or len(tolls or ()) != len(chains):
        raise _broken('the "tolls" of "chains" must have a number for each chain, and none below 0')
    if prices is not None and not _are_numbers(prices, {int, float}, -1e250, 1e250):
        raise _broken('the "prices" of "chains" must be numbers')
    starts, links = starts_of(np.array(list(map(len, chains)))), np.array(list(chain.from_iterable(chains)), np.int64)
    base = _get(entry, "base", float, ' of "chains"')
    return Certificate(starts, links, np.array(tolls, float), None if prices is None else np.array(prices, float), base)


def _budget(document: dict[str, Any]) -> SoleBudget | None:
    if (entry := _optional(document, "budget", dict)) is None:
        return None
    if len(entry) != 1 or (option := next(iter(entry))) not in BUDGET_OPTIONS:
        raise _broken('"budget" must have one of "length", "bytes" and "fit"')
    return SoleBudget(option, _get(entry, option, int))


def _front(document: dict[str, Any]) -> Front:
    demand = ALL if document.get("demand") == "all" else _get(document, "demand", int)
    settings = _get(document, "field", int), _get(document, "objective", str), demand
    unserved, roster = _optional(document, "unserved", float), _roster(document)
    if roster.has_values and unserved != 0:
        raise _broken('"unserved" must be 0 in a plan with "values"')
    try:
        goal = Goal(*settings, unserved, roster.weights, roster.demands, roster.required, roster.has_values)
    except InputError as error:
        raise _broken(str(error).split(";")[0].replace("`", "")) from None
    if (sizes := _optional(document, "sizes", list)) is not None:
        if len(sizes) != len(roster.messages) or not all(
            type(size) is int and 0 <= size <= MAX_BYTES for size in sizes
        ):
            raise _broken('"sizes" must have a number of bytes for each message')
        roster = replace(roster, sizes=np.array(sizes, np.int64), max_bytes=_optional(document, "max_bytes", int))
    position = {name: j for j, name in enumerate(roster.messages)}
    entries = _get(document, "points", list)
    statistics = [Statistics(*pair) for pair in _pairs(document, "statistics", float)]
    if statistics and len(statistics) != len(entries):
        statistics = []  # Another program has edited the points, and kept a key that it does not know.
    stale = _optional(document, "stale", float)
    points = tuple(
        _point(entry, f" of point {k + 1}", goal, roster, position, statistics[k] if statistics else None, stale)
        for k, entry in enumerate(entries)
    )
    is_whole = points and sizes is None and _get(document, "complete", bool)
    implied = min(point.length for point in points) if is_whole else goal.least_length
    uncoded = _pairs(document, "uncoded", int)
    order = sorted(range(len(uncoded)), key=uncoded.__getitem__)
    names = _uncoded_messages(document, len(uncoded), position)
    return Front(
        points,
        _get(document, "complete", bool),
        _get(document, "method", str),
        _get(document, "seed", int),
        goal.field,
        goal.objective,
        goal.stated_demand,
        _optional(document, "max_length", int),
        roster,
        _uncoded=tuple(uncoded[k] for k in order),
        uncoded_messages=None if names is None else tuple(names[k] for k in order),
        uncoded_bounds=_uncoded_bounds(document, len(points)),
        length_lower_bound=_get(document, "length_lower_bound", int) if "length_lower_bound" in document else implied,
        sizes=None if sizes is None else tuple(sizes),
        max_bytes=roster.max_bytes,
        unserved=goal.unserved,
        _uncoded_searched=_optional(document, "uncoded_searched", bool) is not False,
        _polished=_optional(document, "polished", bool),
        _witness=_witness(document),
        _certificates=tuple(map(_certificate, _optional(document, "chains", list) or ())),
        _budget=_budget(document),
        _compact=not roster.receivers,
        _reading=document["read_with"] if type(document.get("read_with")) is dict else {},
    )


def _decode_counts(decodes: list[Any], where: str, goal: Goal, roster: Roster) -> Array:
    counts = np.array([len(names) if type(names) is list else -1 for names in decodes], np.int64)
    most, is_exact = goal.demand if goal.demands is None else goal.demands, goal.unserved is None and goal.demand != ALL
    if len(counts) != len(roster.receivers) or (len(counts) and ((counts > most) | (counts < most * is_exact)).any()):
        amount = goal.stated_demand if goal.demands is None else "the demand"
        raise _broken(
            f'"decodes"{where} must list {"up to " * (not is_exact)}{amount} for each of the {len(roster.receivers)} '
            "receivers"
        )
    if roster.receivers and len(roster.messages) < goal.demand < ALL and not goal.has_values:
        raise _broken('its "demand" is more than its messages')
    return counts


def _bundling(
    entry: dict[str, Any], goal: Goal, roster: Roster, position: dict[str, int], stale: float | None
) -> Bundling:
    takes_all = goal.has_values and goal.demand == ALL and goal.demands is None
    if roster.sizes is None or not takes_all or stale is None or not 0 <= stale <= 1:
        raise _broken('"bundles" need "values", "sizes", a "demand" of "all" and a "stale" from 0 to 1')
    piece, listed, bundles = _get(entry, "piece", int), _get(entry, "bundles", list), list[Bundle]()
    if not 0 < piece <= MAX_BYTES >> 17 or set(map(type, listed)) - {dict}:
        raise _broken('"piece" must be a number of bytes, and each of "bundles" an object')
    for bundle in listed:
        names, parity = _get(bundle, "messages", list, " of a bundle"), _get(bundle, "pieces", int, " of a bundle")
        if set(map(type, names)) != {str} or not position.keys() >= set(names):
            raise _broken('each bundle must list names from "messages"')
        members = np.array([position[name] for name in names])
        pieces = sum(-(-size // piece) for size in roster.sizes[members].tolist())
        if not 0 < min(pieces, parity) <= max(pieces, parity) <= MOST_PIECES:
            raise _broken(f"a bundle's files, and its parity, must each have from 1 to {MOST_PIECES:,} pieces")
        bundles.append(Bundle(members, parity))
    sent = [name for names in (*entry["code"], *(bundle["messages"] for bundle in listed)) for name in names]
    if len(set(sent)) < len(sent) or any(list(row.values()) != [1] for row in entry["code"]):
        raise _broken('beside "bundles", "code" must be plain, and no message may be sent twice')
    return Bundling(piece, tuple(bundles), roster.sizes, stale, _get(entry, "expected_value", float))


def _point(
    entry: Any, where: str, goal: Goal, roster: Roster, position: dict[str, int], statistics: Statistics | None,
    stale: float | None,
) -> Point:  # fmt: skip
    if not isinstance(entry, dict):
        raise _broken('each of "points" must be an object')
    rows, decodes = _get(entry, "code", list, where), _get(entry, "decodes", list, where) if roster.receivers else []
    if len(rows) != _get(entry, "length", int, where) or (
        set(map(type, rows)) != {dict} and (rows or not entry.get("bundles"))
    ):
        raise _broken(f'"code"{where} must have an object for each of its {entry["length"]} transmissions')
    values = [value for row in rows for value in row.values()]
    if not all(type(value) is int and 0 < value < goal.field for value in values):
        raise _broken(f"the coefficients{where} must be whole numbers from 1 to {goal.field - 1}")
    coded = [len(row) for row in rows if len(row) > 1]
    if len(coded) * max(len(coded), min(sum(coded), len(position))) > 50 * MAX_CELLS:
        raise _broken(f"the code{where} is larger than any problem needs")
    counts = _decode_counts(decodes, where, goal, roster)
    try:
        columns = np.array([position[name] for row in rows for name in row], np.int64)
        taken = np.array([position[name] for names in decodes for name in names], np.int32)
    except KeyError as error:
        raise _broken(f'the message {error}{where} is not in "messages"') from None
    except TypeError:
        raise _broken(f'"decodes"{where} must hold names of messages') from None
    if goal.has_values and _get(entry, "value", float, where) != -_get(entry, "satisfaction", float, where):
        raise _broken(f'"value"{where} must be the negative of its "satisfaction"')
    has_share = roster.weights is not None and goal.unserved is not None and "served_share" in entry
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return Point(
        code_from_entries(owners, columns, np.array(values), (len(rows), len(position)), goal.field),
        _get(entry, "satisfaction", float, where),
        _get(entry, "lower_bound", float, where),
        _get(entry, "optimal", bool, where),
        Choice(starts_of(counts), taken, NO_RANKS) if roster.receivers else None,
        roster,
        goal,
        bytes=None if roster.sizes is None else _get(entry, "bytes", int, where),
        served=None if goal.unserved is None or goal.has_values else _get(entry, "served", int, where),
        _served_share=_get(entry, "served_share", float, where) if has_share else None,
        _bundling=_bundling(entry, goal, roster, position, stale) if "bundles" in entry and goal.has_values else None,
        **(statistics._asdict() if statistics else {}),
    )
