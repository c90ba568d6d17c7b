"""Fleets of caches and one slot to fill: what the default delivers, over what the best plain files do.

The tests draw fleets from here too.
"""

import numpy as np

import ppicod

# Sites, files, the share of them that a typical site holds, the share of all that the slot has, and how sizes differ.
FLEETS = (
    (40, 300, 0.5, 0.05, 0), (200, 400, 0.35, 0.1, 0), (200, 400, 0.35, 0.1, 1), (1000, 800, 0.2, 0.05, 0),
    (1000, 800, 0.2, 0.05, 1), (2000, 300, 0.1, 0.02, 0), (20_000, 2000, 0.2, 0.05, 0),
)  # fmt: skip


def fleet(sites, files, held_share, slot_share, spread, seed=0):
    """The problem, and its budget as keywords of `solve`. Each site has a taste, and holds what it asked for first."""
    rng = np.random.default_rng([seed, sites, files])
    genres, popularity = rng.integers(8, size=files), (1 / np.arange(5, files + 5) ** 0.7).astype(np.float32)
    rates = popularity * rng.gamma(2, size=(sites, 8)).astype(np.float32)[:, genres]
    first_requests = rng.standard_exponential(rates.shape, np.float32) / rates
    disks = (files * held_share * rng.uniform(0.6, 1.4, sites)).astype(int)
    held = first_requests < np.sort(first_requests, axis=1)[np.arange(sites), disks, None]
    problem = ppicod.Problem.from_values(np.ceil(rates * rng.uniform(50, 500, (sites, 1)).astype(np.float32)), held)
    if not spread:
        return problem, {"length": round(slot_share * files)}
    sizes = np.ceil(1e6 * rng.lognormal(0, spread, files)).astype(int)
    return problem, {"sizes": sizes, "bytes": int(slot_share * sizes.sum())}


def main():
    from common import header, row

    from ppicod._model.evaluation.staleness import stale_value
    from ppicod._model.evaluation.verification import needs_of

    header("fleet", "held", "slot", "sizes", "GF(2)", "GF(256)", "with 5 % gone", "any code, at most")
    for shape in FLEETS:
        problem, budget = fleet(*shape)
        fronts = [ppicod.solve(problem, field=field, **budget) for field in (2, 256)]
        plain = -min(front.uncoded[-1][1] for front in fronts)
        values = [front[0].value for front in fronts] + [stale_value(needs_of(problem, fronts[1]), fronts[1][0], 0.05)]
        values.append(-max(front[0].lower_bound for front in fronts))
        shares = (f"{100 * share:.0f} %" for share in shape[2:4])
        name, sizes = f"{shape[0]:,} × {shape[1]:,}", "unequal" if shape[4] else "equal"
        row(name, *shares, sizes, *(f"{value / plain:.3f}" for value in values))


if __name__ == "__main__":
    main()
