"""`forecast`: from a log of requests to the values for the next broadcast."""

from collections.abc import Callable
from typing import Any

from ppicod._checks import MAX_BYTES, check_bytes, check_choice
from ppicod._digits import rounded
from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.problems import holdings_in
from ppicod._model.problems.problem import Problem, adopt_ranks
from ppicod._model.problems.values import ranks_of_values
from ppicod._nights.caches import Caches, by_site
from ppicod._nights.history import History
from ppicod._nights.rates import GOALS, Rates

_DIGITS = 4  # Of a value. More would say nothing, and would make the file several times as long.


def forecast(
    log: Any,
    *,
    sizes: Any,
    every: Any = "1d",
    goal: str = "misses",
    disk: int | str | None = None,
    known: Any = None,
    progress: Callable[[str], None] | None = None,
) -> Problem:
    """What each file would be worth to each site in the period after a log of requests, as a `Problem` with values.

    Args:
        log: A path, a DataFrame, or a mapping from headings to columns. Each request has a time, a site and a file.
        sizes: The bytes of each file, as a mapping by name, a folder or a file.
        every: The time between broadcasts, such as "12h", or a `timedelta`.
        goal: Whether the values count "misses" or fetched "bytes".
        disk: The bytes of each site's cache. The values are then net of what a file would push out. Without it, a site
            is taken to hold all that it has asked for.
        known: What each site really holds, as for `read`. It takes the place of what the log suggests.
        progress: Called with a line of status now and then.

    Example:
        >>> log = {"time": [1, 2, 3], "site": ["north", "south", "south"], "file": ["a", "b", "a"]}
        >>> problem = ppicod.forecast(log, sizes={"a": 900, "b": 700})
        >>> ppicod.solve(problem, length=1)[0].decodes
        (('b',), ())
    """
    goal, room = check_choice("`goal`", goal, GOALS), MAX_BYTES if disk is None else check_bytes("`disk`", disk)
    history = History.read(log, sizes, every, progress)
    if room < history.sizes.min():
        raise InputError(f"`disk` is {room:,} bytes, which holds no file of the log; give it with a unit, as in 2.5GB.")
    _, asking, asked, sites, files = history.requests
    (rates := Rates(history, goal)).observe(history.night_count)
    (simulated := Caches(len(sites), history.sizes, room)).serve(by_site(asking, asked, len(sites)))
    caches = simulated
    if known is not None:
        owners, held = holdings_in(known, sites, list(files), True, Hints(values=True, progress=progress))
        caches = Caches(len(sites), history.sizes, room)
        caches.held = by_site(owners[held < len(files)], held[held < len(files)], len(sites))
    worths = rates.worths(caches)
    ranks = ranks_of_values(
        rounded(rates.values(worths, simulated), _DIGITS), caches.holdings(len(sites), worths.files)
    )
    return adopt_ranks(ranks, sites, [files[j] for j in worths.files.tolist()], has_values=True)
