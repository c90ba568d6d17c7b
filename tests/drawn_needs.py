"""Small problems with values, demands and requirements in every combination."""

from math import inf

import numpy as np
from scipy.sparse import csr_array

import ppicod


def drawn(seed, receivers=6, width=5):
    """A problem, the keywords of `solve`, and the same as matrices."""
    rng, has_values = np.random.default_rng([seed, 47]), seed % 2 == 0
    cells = rng.integers(1, 9, (receivers, width)) / rng.choice([1, 1, 4, 10])
    held, is_wanted = rng.random(cells.shape) < rng.uniform(0.2, 0.5), rng.random(cells.shape) < 0.75
    for i in range(receivers):
        j = rng.integers(width)
        held[i, j], is_wanted[i, j] = False, True
    is_wanted[2] &= not has_values or rng.random() < 0.5  # It may have nothing to gain.
    for matrix in (cells, held, is_wanted):
        matrix[1] = matrix[0]  # Equal rows, which get other demands.
    wanted, options = (is_wanted & ~held).sum(axis=1), {"field": int(rng.choice([2, 2, 3])) if width < 6 else 2}
    if has_values:
        values = np.where(is_wanted, cells, 0)
        problem = ppicod.Problem.from_values(csr_array(values) if seed % 4 else values, held)
    else:
        problem = ppicod.Problem(np.where(held, inf, np.where(is_wanted, cells, np.nan)), missing="unwanted")
        options |= [{}, {}, {"unserved": float(np.median(cells)) + 0.5}, {"objective": "max"}][rng.integers(4)]
    is_free = has_values or "unserved" in options
    demands = rng.integers(0, np.maximum(wanted, 3 * is_free) + 1)
    demands[:2] = 1, min(2, wanted[1]) * rng.integers(2)
    options["demand"] = [demands.tolist(), ["all", *demands[1:].tolist()], "all", 1][kind := rng.integers(4)]
    demands = [demands, np.append(wanted[0], demands[1:]), wanted, np.ones(receivers, int)][kind]
    required = np.zeros(cells.shape, bool)
    if (kind := rng.integers(3)) == 1:
        required[:, j := rng.integers(width)] = True
        options["require"] = problem.messages[j]
    elif kind == 2:
        required = rng.random(cells.shape) < 0.12
        options["require"] = {
            name: np.array(problem.messages)[row].tolist()
            for name, row in zip(problem.receivers, required, strict=True)
        }
    if rng.random() < 0.35:
        options["sizes"] = rng.integers(1, 20, width).tolist()
    if rng.random() < 0.35 and "objective" not in options:
        options["weights"] = (rng.integers(1, 7, receivers) / 2).tolist()
    return problem, options, (demands, required & ~held, 0 if has_values else options.get("unserved", inf))
