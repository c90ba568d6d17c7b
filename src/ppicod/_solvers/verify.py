"""`verify`: check a front against its problem, and on request prove its bounds again."""

from collections.abc import Callable

from ppicod._checks import check_range
from ppicod._errors import InputError
from ppicod._model.evaluation.verification import check_front
from ppicod._model.problems.problem import Problem
from ppicod._model.results.front import Front

_TIME_LIMIT = 60.0  # Ample for whatever `auto` has proved in its default time.


def verify(
    problem: Problem,
    front: Front,
    *,
    proofs: bool = False,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> None:
    """Raise CheckError unless every code, choice and value in the front is true of the problem.

    Without `proofs`, the claims `lower_bound`, `optimal` and `complete` are checked only for consistency. So is
    `length_lower_bound`, unless the front has a witness for it, which is checked in full. So are `uncoded_bounds`.
    `uncoded` is recomputed from `uncoded_messages`, and without those only its impossible values are refused.

    Args:
        problem: A `Problem`.
        front: A `Front` for it.
        proofs: Prove those claims again. One that is false, or is not settled in time, raises CheckError. For a false
            one, the error's `better` is a `Point` that refutes it.
        time_limit: In seconds, for the proofs. By default 60.
        progress: Called with a line of status several times a second, during the proofs.

    Example:
        >>> swap = ppicod.Problem([[1, "has"], ["has", 1]], messages=["a", "b"])
        >>> ppicod.verify(swap, ppicod.solve(swap), proofs=True)
    """
    if time_limit is not None and not proofs:
        raise InputError("`time_limit` is for the proofs; give `proofs=True`, or drop it.")
    limit = _TIME_LIMIT if time_limit is None else check_range("`time_limit`", time_limit, 0)
    check_front(problem, front)
    if proofs:
        from ppicod._solvers.claims import prove_claims  # It loads all the searches.

        prove_claims(problem, front, limit, progress)
