"""Nights of a real log: what each kind of broadcast would have saved.

The folder has cran-requests.csv.gz and cran-sizes.csv. They derive from the anonymised download logs that RStudio
published for its CRAN mirror, for 1 to 15 May 2014. A site is one of the 60 busiest countries, and a file is a version
of a package. They are not part of this project.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from common import COMMAND, header, measure, row

import ppicod

METHODS = ("uncoded", "auto", "bundles", "common-bundle")
# The busiest so many sites, the slot, the goal, the share of the holdings that is lost, and the share planned for.
CASES = (
    (20, "85MB", "bytes", 0, 0), (20, "17MB", "misses", 0, 0), (60, "85MB", "bytes", 0, 0),
    (60, "17MB", "misses", 0, 0), (20, "85MB", "bytes", 0.05, 0), (20, "85MB", "bytes", 0.05, 0.05),
    (20, "85MB", "bytes", 0, 0.05),
)  # fmt: skip

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
log, sizes = pd.read_csv(folder / "cran-requests.csv.gz", keep_default_na=False), folder / "cran-sizes.csv"
header("sites", "slot", "goal", "lost", "`--stale`", *(f"`{method}`" for method in METHODS), "plain slot")
for sites, slot, goal, lost, stale in CASES:
    busiest = log[log.site.isin(log.site.value_counts().index[:sites])]
    nights = ppicod.replay(busiest, sizes=sizes, disk="2.5GB", bytes=slot, goal=goal, lost=lost, stale=stale)
    totals = pd.DataFrame(nights).groupby("method")["misses" if goal == "misses" else "fetched_bytes"].sum()
    shares = (f"{100 * (1 - totals[method] / totals['none']):.1f} %" for method in METHODS)
    largest = max(each["plain_slot"] for each in nights.summary)
    row(sites, f"{slot[:-2]} MB", goal, lost, stale, *shares, f"{largest / 1e6:.0f} MB")

header("requests", "seconds", "of which time limits", "memory")
with tempfile.TemporaryDirectory() as scratch:
    for times in (1, 10):
        log.loc[log.index.repeat(times)].to_csv(path := Path(scratch, "log.csv"), index=False)
        flags = ["--sizes", sizes, "--disk", "2.5GB", "--bytes", "17MB"]
        seconds, memory = measure([*COMMAND, "replay", path, *flags])
        row(f"{times * len(log):,}", f"{seconds:.0f}", f"up to {len(nights) - len(nights) // 5}", f"{memory:.2f} GB")
