"""The best plain messages by integer programming: the textbook model of the p-median problem, solved by HiGHS."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


def best_plain(ranks, cost, sizes=None, seconds=None):
    """The least sum of ranks within the cost, or inf if nothing serves everyone; and None if the time ran out.

    There is a variable for each message, which is 1 if it is sent, and one for each wish, which is 1 if it is taken.
    """
    receivers, messages = np.nonzero(np.isfinite(ranks))
    (count, width), wishes = ranks.shape, np.arange(len(receivers))
    takes = sparse.csr_array((np.ones(len(wishes)), (receivers, width + wishes)), (count, width + len(wishes)))
    needs = sparse.csr_array((np.ones(len(wishes)), (wishes, messages)), (len(wishes), width))
    costs = np.append(np.ones(width) if sizes is None else sizes, np.zeros(len(wishes)))
    result = milp(
        np.append(np.zeros(width), ranks[receivers, messages]),
        integrality=np.arange(len(costs)) < width,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(takes, 1, 1),
            LinearConstraint(sparse.hstack([-needs, sparse.eye_array(len(wishes))]), ub=0),
            LinearConstraint(costs, ub=cost + 0.5),
        ],
        options={"mip_rel_gap": 0} | ({"time_limit": seconds} if seconds else {}),
    )
    if result.status:
        return math.inf if result.status == 2 else None
    return np.fmin(ranks[:, result.x[:width] > 0.5], np.inf).min(axis=1).sum()
