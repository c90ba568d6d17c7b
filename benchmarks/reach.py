"""How far whole fronts are proved: `exact` on five seeds of each size, where receivers hold half the messages."""

import time
from statistics import median

from common import header, row

import ppicod

SEEDS, LIMIT = range(5), 15

ppicod.solve(ppicod.generate("random", receivers=100, messages=30), "exact", time_limit=0.5)  # Loads the kernels.
header("size", f"proved within {LIMIT} s", "fastest", "median", "slowest")
for receivers, messages in ((20, 14), (40, 16), (40, 18), (100, 13)):
    times, proved = [], 0
    for seed in SEEDS:
        problem = ppicod.generate("random", receivers=receivers, messages=messages, known=messages // 2, seed=seed)
        start = time.perf_counter()
        proved += ppicod.solve(problem, "exact", time_limit=LIMIT).complete
        times.append(time.perf_counter() - start)
    spread = (f"{t:.2f} s" if t < LIMIT else "unfinished" for t in (min(times), median(times), max(times)))
    row(f"{receivers} × {messages}", f"{proved} of {len(SEEDS)}", *spread)
