"""Reading a million receivers. Give the `src` folder of another checkout to time that one beside this."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import header, measure, row
from synthetic import write_wishes

RECEIVERS, MESSAGES, REPEATS = 1_000_000, 10, 3


def write_table(path, name="r{}", cell=str, comment_every=RECEIVERS + 1, end="\n"):
    rng = np.random.default_rng(0)
    ranks = rng.random((RECEIVERS, MESSAGES)).argsort(axis=1) + 1
    with path.open("w", newline=end) as file:
        print("receiver", *(f"m{j}" for j in range(MESSAGES)), sep=",", file=file)
        for i, own in enumerate(ranks.tolist(), 1):
            cells = ",".join("inf" if rank > 7 else cell(rank) for rank in own)
            file.write(f"{name.format(i)},{cells}\n" + "# a remark\n" * (i % comment_every == 0))
    return {}


def write_list(path):
    ranks, _, held = write_wishes(RECEIVERS, 10_000, path.parent)
    Path(ranks).rename(path)
    return {"known": held, "missing": "unwanted"}


def write_top_lists(path):
    rng = np.random.default_rng(0)
    tops = (rng.integers(10_000, size=(RECEIVERS, 1)) + rng.integers(1, 900, (RECEIVERS, 10)).cumsum(axis=1)) % 10_000
    path.write_text("user,items\n" + "".join(f"{i},{';'.join(map(str, top))}\n" for i, top in enumerate(tops.tolist())))
    return {"layout": "choices", "missing": "unwanted"}


def write_graph(path):
    heads = (np.arange(RECEIVERS) + np.random.default_rng(0).integers(1, 1000, RECEIVERS)) % RECEIVERS
    path.write_text("".join(f"{tail} {head}\n" for tail, head in enumerate(heads.tolist())))
    return {"layout": "arcs", "header": False}


FILES = {
    "a table of 10 messages": write_table,
    "with fractions": lambda path: write_table(path, cell=lambda rank: str(rank + np.random.random())),
    "with names in quotes": lambda path: write_table(path, name='"r{}"'),
    "with CR line ends": lambda path: write_table(path, end="\r"),
    "with a comment every 20,000 rows": lambda path: write_table(path, comment_every=20_000),
    "with a comment every 10 rows": lambda path: write_table(path, comment_every=10),
    "top lists of 10": write_top_lists,
    "a list of wishes, and one of holdings": write_list,
    "a graph, with an arc from each": write_graph,
}


def reading(path, options, source):
    return [
        "env",
        f"PYTHONPATH={source}",
        sys.executable,
        "-c",
        f"import ppicod; ppicod.read({str(path)!r}, **{options!r})",
    ]


sources = [Path(__file__).parents[1] / "src", *sys.argv[1:]]
header("file", "size", "time", "memory", *["time over the other's", "memory over the other's"] * len(sources[1:]))
for title, write in FILES.items():
    with tempfile.TemporaryDirectory() as folder:
        options = write(path := Path(folder, "problem.csv"))
        runs = [[measure(reading(path, options, source)) for source in sources] for _ in range(REPEATS)]
        own, *others = np.min(runs, axis=0)
        size = sum(file.stat().st_size for file in Path(folder).iterdir())
        ratios = [f"{ratio:.2f}" for other in others for ratio in own / other]
        row(title, f"{size / 1e6:.0f} MB", f"{own[0]:.1f} s", f"{own[1]:.2f} GB", *ratios)
