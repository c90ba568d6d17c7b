"""`replay` and `forecast`."""

import csv
from collections import OrderedDict, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ppicod
from ppicod._nights import planners, rates
from ppicod._nights.results import Replay, Tally

pytestmark = pytest.mark.usefixtures("cli")  # For its folder.

DAY, BRIEF = 86_400, {"time_limit": 0.03, "jobs": 1}


def drawn(seed, sites=6, files=80, days=6, requests=1500):
    rng = np.random.default_rng(seed)
    appeal = rng.lognormal(0, 1, files)
    log = {
        "time": rng.integers(DAY * days, size=requests) + 19_000 * DAY,
        "site": [f"s{i}" for i in rng.integers(sites, size=requests)],
        "file": [f"f{j}" for j in rng.choice(files, requests, p=appeal / appeal.sum())],
    }
    return pd.DataFrame(log), {f"f{j}": int(size) for j, size in enumerate(rng.lognormal(9, 1, files))}


def written(log, sizes):
    log.to_csv("log.csv", index=False)
    Path("sizes.csv").write_text("file,bytes\n" + "".join(f"{name},{size}\n" for name, size in sizes.items()))
    return "log.csv", "--sizes", "sizes.csv"


def lru(log, sizes, disk):
    caches, missed = defaultdict(OrderedDict), defaultdict(list)
    for time, site, name in log.sort_values("time", kind="stable").itertuples(index=False):
        if caches[site].pop(name, None) is None:
            missed[time // DAY - 18_999].append(sizes[name])
        if sizes[name] <= disk:
            caches[site][name] = sizes[name]
        while sum(caches[site].values()) > disk:
            caches[site].popitem(last=False)
    return caches, missed


@pytest.mark.parametrize(("seed", "disk"), [(0, 30_000), (1, 100_000), (2, 400_000), (3, 10**9)])
def test_with_no_broadcast_it_is_a_plain_lru(seed, disk):
    log, sizes = drawn(seed)
    nights = ppicod.replay(log, sizes=sizes, disk=disk, bytes=20_000, method="none", warm_up=seed, **BRIEF)
    caches, missed = lru(log, sizes, disk)
    rows = [(row["night"], row["misses"], row["fetched_bytes"]) for row in nights if row["method"] == "none"]
    assert rows == [(night, len(missed[night]), sum(missed[night])) for night in range(seed + 1, 7)]
    problem = ppicod.forecast(log, sizes=sizes, disk=disk)
    for site, is_held in zip(problem.receivers, problem.known, strict=True):
        assert set(np.array(problem.messages)[is_held]) == set(caches[site])


def test_nothing_is_saved_where_no_file_is_asked_for_on_two_days():
    log, sizes = drawn(0, requests=900)
    log["file"] += "-" + (log["time"] // DAY).astype(str)
    sizes = {name: sizes[name.partition("-")[0]] for name in log["file"]}
    nights = ppicod.replay(log, sizes=sizes, disk="1GB", bytes=50_000, **BRIEF)
    assert all(row["sent_bytes"] > 0 for row in nights if row["method"] != "none")
    assert {(row["misses_saved"], row["bytes_saved"], row["plain_slot"] % 50_000) for row in nights.summary} == {
        (0, 0, 0)
    }
    assert nights.verdict.startswith("Coding did not pay on this log, and nor did plain files")


SWAP = {"time": [1, 2, DAY + 1, DAY + 2], "site": list("nsns"), "file": list("abba")}


def test_a_sum_serves_two_sites_unless_their_files_are_lost():
    options = {"sizes": {"a": 900, "b": 900}, "disk": 9000, "bytes": 900, "warm_up": 1, "method": "auto"}
    assert [row["misses"] for row in ppicod.replay(SWAP, **options)] == [2, 1, 0]
    assert [row["misses"] for row in ppicod.replay(SWAP, **options, lost=1)] == [2, 1, 2]


def test_every_method_loses_the_same_holdings(monkeypatch):
    log, sizes = drawn(1)
    monkeypatch.setattr(planners, "solve", lambda *_, **__: type("Empty", (), {"points": ()}))
    kept, lossy = (ppicod.replay(log, sizes=sizes, disk="1GB", bytes=9000, lost=lost) for lost in (0, 0.3))
    assert {row["misses_saved"] for row in lossy.summary} == {0}
    assert lossy[0]["misses"] > kept[0]["misses"]


def test_a_plan_sees_nothing_of_its_own_night(monkeypatch):
    (log, sizes), seen = drawn(2), []
    monkeypatch.setattr(
        "ppicod._nights.replay.solving", lambda *_, **__: lambda *shown: (seen.append(shown), planners.Broadcast())[1]
    )
    is_last, other = log["time"] >= 19_005 * DAY, drawn(3, sites=9)[0]
    for last in (log[is_last], other[other["time"] >= 19_005 * DAY]):
        ppicod.replay(pd.concat([last, log[~is_last]]), sizes=sizes, disk=200_000, bytes=9000, warm_up=5, method="none")
    assert seen[0][0].any()
    assert all(map(np.array_equal, *seen))


def test_a_forecast_of_ones_own_is_shown_only_the_past():
    (log, sizes), lasts = drawn(4), []

    def foresight(past):
        lasts.append(night := int(past["time"].max() // DAY))
        coming = log[log["time"] // DAY == night + 1]
        return ppicod.Problem.from_values(pd.crosstab(coming["site"], coming["file"]).clip(upper=1))

    options = {"sizes": sizes, "disk": "1GB", "bytes": 30_000, "method": "none", **BRIEF}
    own, usual = (ppicod.replay(log, **options, forecast=forecast).summary[1] for forecast in (foresight, None))
    assert lasts == [19_002, 19_003, 19_004]
    assert own["misses_saved"] >= own["promised"] > usual["misses_saved"]
    with pytest.raises(ppicod.InputError, match=r"returned dict with no values; return ppicod\.Problem\.from_values"):
        ppicod.replay(log, **options, forecast=dict)


def test_values_follow_the_sites_that_are_alike_and_the_goal():
    asked = {"n1": "abcd", "n2": "abc", "s1": "wxyz", "s2": "wxy"}
    log = pd.DataFrame(
        [(7, site, name) for site, names in asked.items() for name in names], columns=["time", "site", "file"]
    )
    sizes = dict.fromkeys("abcdwxyz", 1000)
    misses, fetched = (ppicod.forecast(log, sizes=sizes, goal=goal) for goal in ("misses", "bytes"))
    values = pd.DataFrame(-misses.ranks, misses.receivers, misses.messages)
    assert values.loc["n2", "d"] > 100 * values.loc["n2", "z"] >= 0
    assert np.allclose(fetched.ranks, 1000 * misses.ranks, equal_nan=True)


def test_a_full_disk_lowers_the_values_and_a_cache_log_replaces_the_holdings():
    log, sizes = drawn(5, requests=500)
    Path("cache.csv").write_text("site,file\ns0,f2\ns1,f2\ns1,gone\n")
    roomy, full = (ppicod.forecast(log, sizes=sizes, disk=disk, known="cache.csv") for disk in (None, 200_000))
    held = {(roomy.receivers[i], roomy.messages[j]) for i, j in np.argwhere(roomy.known)}
    assert held == {("s0", "f2"), ("s1", "f2")}
    assert np.nansum(roomy.ranks[~roomy.known]) < 1.2 * np.nansum(full.ranks[~full.known]) < 0


def test_a_large_catalogue_is_cut_to_the_files_that_promise_most(monkeypatch):
    monkeypatch.setattr(rates, "_MOST_CELLS", 0)
    monkeypatch.setattr(rates, "_FEWEST_FILES", 2)
    log = {"time": [1] * 8, "site": list("nseweenn"), "file": list("aaaabcbd")}
    assert ppicod.forecast(log, sizes={"a": 1, "b": 10, "c": 10, "d": 99}).messages == ("b", "c")


def replay_of(plain, coded):
    """From what each saved on each night."""
    nights = (
        {key: Tally(999, 500 - saved, 0, 0, 0) for key, saved in {"none": 0, "uncoded": a, "auto": b, 2: 2 * a}.items()}
        for a, b in zip(plain, coded, strict=True)
    )
    return Replay(tuple(nights), 1, "misses", 10**6, 1000)


@pytest.mark.parametrize(
    ("coded", "says"),
    [
        ([150, 149, 151], "50.0% more misses than plain files. To save as much, they need a slot of 1.50 kB."),
        ([300, 300, 300], "they need a slot of over 2.00 kB."),
        ([110, 111, 109], "Coding paid on this log: auto saved 10.0% more"),
        ([50, 90, 250], "may have paid on this log: auto saved 30.0% more misses than plain files, but"),
        ([102, 102, 102], "did not pay on this log, or hardly: auto saved 2.0% more"),
        ([100, 90, 100], "did not pay on this log: no code saved more misses than plain files did."),
    ],
)  # fmt: skip
def test_the_verdict_says_no_more_than_the_nights_show(coded, says):
    assert says in replay_of([100] * 3, coded).verdict


def test_the_commands(cli):
    log = written(*drawn(6))
    result = cli(
        "replay", *log, "--disk", "300kB", "--bytes", "20kB", "--time-limit", 0.03, "-o", "r.csv", "--plot", "r.svg"
    )
    rows = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert list(rows[0]) == ["night", "method", "requests", "misses", "fetched_bytes", "sent_bytes"]
    assert {row["night"] for row in rows} == {"4", "5", "6"}
    assert all(0 < int(row["sent_bytes"]) <= 20_000 for row in rows if row["method"] != "none")
    saved = sum(int(row["misses"]) * {"none": 1, "uncoded": -1}.get(row["method"], 0) for row in rows)
    assert ["uncoded", str(saved)] in [line.split()[:2] for line in result.out.splitlines()]
    assert result.out.splitlines()[-1].startswith("Coding ")
    assert "night 6 of 6" in result.err
    assert Path("r.svg").stat().st_size > 1000
    assert cli("forecast", *log, "--disk", "300kB", "-o", "views.csv").status == 0
    assert ppicod.read("views.csv") == ppicod.forecast("log.csv", sizes="sizes.csv", disk="300kB")


def test_ctrl_c_prints_and_saves_the_nights_so_far(cli, monkeypatch):
    calls, solve = iter(range(99)), planners.solve

    def interrupted(*arguments, **options):
        if next(calls) == 2:
            raise KeyboardInterrupt
        return solve(*arguments, **options)

    monkeypatch.setattr(planners, "solve", interrupted)
    result = cli("replay", *written(*drawn(6)), "--disk", "1GB", "--bytes", "20kB", "--method", "none", "-o", "r.csv")
    assert (result.status, result.out[:9], len(pd.read_csv("r.csv"))) == (130, "2 nights,", 4)


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--warm-up 6", "and the first 6 only fill the caches; give a longer log, or lower --warm-up"),
        ("--every 1s", "and the limit is 10,000; check its times"),
        ("--every 2", "--every is '2'; give a time"),
        ("--method prgrcov", "choose one of: none, uncoded"),
        ("--lost 5", "give a number from 0 to 1"),
        ("--goal views", "choose one of: misses, bytes"),
        ("-o log.csv", "also an input"),
    ],
)
def test_bad_options_are_refused(flags, says, cli):
    result = cli("replay", *written(*drawn(7)), "--disk", "1GB", "--bytes", "20kB", *flags.split())
    assert (result.status, says in result.err) == (2, True), result.err


def test_a_file_with_no_size_and_a_slot_with_no_unit_are_refused(cli):
    log, sizes = drawn(7)
    assert (
        "--bytes is 17 bytes, which holds no file"
        in cli("replay", *written(log, sizes), "--disk", "1GB", "--bytes", 17).err
    )
    del sizes["f3"]
    assert "--sizes has no size for 'f3'" in cli("forecast", *written(log, sizes)).err


def test_no_file_of_the_library_is_replaced(cli):
    Path("library").mkdir()
    Path("library/a.csv").write_text("data")
    Path("log.csv").write_text("1,north,a.csv\n")
    assert cli("forecast", "log.csv", "--sizes", "library", "-o", "library/a.csv").status == 2
    assert Path("library/a.csv").read_text() == "data"
