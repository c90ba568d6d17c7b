"""`replay`: what each kind of broadcast would have saved on a log of requests."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppicod._checks import check_bytes, check_choice, check_integer, check_range
from ppicod._errors import InputError, Interrupted
from ppicod._machine import usable_cores
from ppicod._model.problems.choice import Choice
from ppicod._nights.caches import Caches, by_site
from ppicod._nights.history import History
from ppicod._nights.own_forecasts import own_worths
from ppicod._nights.planners import CODED, METHODS, NONE, PLAIN, Broadcast, Planner, by_yield, solving
from ppicod._nights.rates import GOALS, Rates, Worths
from ppicod._nights.results import Replay, Tally
from ppicod._types import Array

_MOST_NIGHTS = 10_000  # More come from a stray time, or would take days.
_OTHER_SLOTS = (0.5, 1.5, 2, 3, 5)  # Times the slot. Plain files are replayed in these too, as a measure for the codes.


def _chances(sites: Array, files: Array, seed: int, night: int) -> Array:
    """Uniform from 0 to 1. They are hashed (by SplitMix64), so every method loses the same holdings."""
    z = (sites << 32 | files).astype(np.uint64) + np.random.default_rng([seed, night]).bit_generator.random_raw(1)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
    chances: Array = (z >> np.uint64(11)) / 2.0**53
    return chances


@dataclass
class _Fleet:
    """The sites under one way to fill the slot."""

    caches: Caches
    planner: Planner | None

    def night(self, worths: Worths, values: Array, asked: Choice, is_lost: Callable[[Choice], Array] | None) -> Tally:
        caches, files = self.caches, worths.files
        values = values * ~(is_held := caches.holdings(len(values), files))
        broadcast = self.planner(values, is_held, caches.sizes[files]) if self.planner else Broadcast()
        if is_lost:
            caches.lose(is_lost(caches.held))
            is_held = caches.holdings(len(values), files)
        sites, places = np.nonzero(broadcast.decoded(is_held) & (values > 0))
        order = (
            values[sites, places] / np.maximum(caches.sizes[files[places]], 0.5)
        ).argsort()  # The best stay longest.
        caches.serve(by_site(sites[order], files[places[order]], len(asked)))
        return Tally(len(asked.messages), *caches.serve(asked), broadcast.sent_bytes, broadcast.promised)


def _methods(method: str | Iterable[str] | None) -> list[str]:
    given = CODED if method is None else [method] if isinstance(method, str) else method
    return list(dict.fromkeys([NONE, PLAIN, *(check_choice("`method`", name, METHODS) for name in given)]))


def _check_history(history: History, warm_up: int, disk: int, slot: int) -> None:
    if history.night_count <= warm_up:
        raise InputError(
            f"{history.describe_span()}, and the first {warm_up} only fill the caches; give a longer log, or lower "
            "`warm_up` or `every`."
        )
    if history.night_count > _MOST_NIGHTS:
        raise InputError(
            f"{history.describe_span()}, and the limit is {_MOST_NIGHTS:,}; check its times, or raise `every`."
        )
    for option, amount in (("disk", disk), ("bytes", slot)):
        if amount < history.sizes.min():
            raise InputError(
                f"`{option}` is {amount:,} bytes, which holds no file of the log; give it with a unit, as in 20MB."
            )


def replay(
    log: Any,
    *,
    sizes: Any,
    disk: int | str,
    bytes: int | str,
    method: str | Iterable[str] | None = None,
    every: Any = "1d",
    goal: str = "misses",
    warm_up: int = 3,
    lost: float = 0.0,
    stale: float | None = None,
    time_limit: float = 1.0,
    seed: int = 0,
    jobs: int | None = None,
    forecast: Callable[[dict[str, Any]], Any] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Replay:
    """Play a log through a cache at each site, with a broadcast before each period, and count what that saves.

    The result is a sequence of dictionaries, one for each night and method, so `pandas.DataFrame` takes it. It has the
    `summary` of each method and the `verdict`, and `format`, `save` and `plot`. Ctrl-C raises `Interrupted`, whose
    `replay` has the nights so far.

    Args:
        log, sizes, every, goal: As for `forecast`.
        disk: The bytes of each site's cache.
        bytes: Of each broadcast.
        method: One or several to replay, by default all that suit. "none" and "uncoded" are always there.
        warm_up: The first periods, which only fill the caches.
        lost: The chance that a held file vanishes between a plan and its broadcast.
        stale: The chance of that for which bundles are planned, by default 0.05.
        time_limit: In seconds, for each plan.
        seed, jobs: As for `solve`.
        forecast: A function of your own. It gets the requests so far, as a mapping from "time", "site" and "file" to
            arrays, and returns a `Problem` with values. The holdings in that are not used.
        progress: Called with a line of status before each plan.

    Example:
        >>> log = {"time": [1, 2, 90_000], "site": ["north", "south", "south"], "file": ["a", "b", "a"]}
        >>> nights = ppicod.replay(log, sizes={"a": 900, "b": 900}, disk=5000, bytes=900, warm_up=1, method="auto")
        >>> [(row["method"], row["misses"]) for row in nights][::2]
        [('none', 1), ('auto', 0)]
    """
    goal, disk, slot = check_choice("`goal`", goal, GOALS), check_bytes("`disk`", disk), check_bytes("`bytes`", bytes)
    warm_up, lost = check_integer("`warm_up`", warm_up, 0), check_range("`lost`", lost, 0, 1)
    seed, time_limit = check_integer("`seed`", seed, 0), check_range("`time_limit`", time_limit, 0)
    if forecast is not None and not callable(forecast):
        raise InputError(f"`forecast` is a {type(forecast).__name__}; give a function of the requests so far.")
    stale = None if stale is None else check_range("`stale`", stale, 0, 1)
    options = {"time_limit": time_limit, "seed": seed, "jobs": usable_cores(jobs)}
    planners: dict[str | float, Planner | None] = {
        name: None if name == NONE else solving(name, slot, stale, **options) for name in _methods(method)
    }
    if len(planners) > 2:
        planners |= {times: by_yield(int(times * slot)) for times in _OTHER_SLOTS}
    history = History.read(log, sizes, every, progress)
    _check_history(history, warm_up, disk, slot)
    requests, rates, nights = history.requests, Rates(history, goal), list[dict[str | float, Tally]]()

    def asked_in(first: int, end: int) -> Choice:
        rows = history.rows(first, end)
        return by_site(requests.sites[rows], requests.files[rows], len(requests.site_names))

    (warm := Caches(len(requests.site_names), history.sizes, disk)).serve(asked_in(0, warm_up))
    fleets = {key: _Fleet(warm.copy(), planner) for key, planner in planners.items()}

    def play(night: int) -> dict[str | float, Tally]:
        rates.observe(night)
        worths = own_worths(forecast, history, night) if forecast else rates.worths(fleets[NONE].caches)
        asked, tallies = asked_in(night, night + 1), {}

        def is_lost(held: Choice) -> Array:
            return _chances(held.owners, held.messages, seed, night) < lost

        for key, fleet in fleets.items():
            if progress and isinstance(key, str):
                progress(f"night {night + 1} of {history.night_count}: {key}")
            values = worths.cells if forecast else rates.values(worths, fleet.caches)
            tallies[key] = fleet.night(worths, values, asked, is_lost if lost else None)
        return tallies

    try:
        nights.extend(map(play, range(warm_up, history.night_count)))
    except KeyboardInterrupt:
        raise Interrupted(None, Replay(tuple(nights), warm_up + 1, goal, disk, slot)) from None
    return Replay(tuple(nights), warm_up + 1, goal, disk, slot)
