"""What a reader must know before taking a comparison at face value."""

from collections.abc import Iterator, Mapping, Sequence, Set
from statistics import fmean

from ppicod._model.results.contests import Contest, epsilons

_MOST_REMARKS = 6


def polish_remarks(polished: Mapping[str, Set[bool]]) -> list[str]:
    """Each method has the settings that it was run with, and none if it leaves no choice."""
    titles = (({True}, "Polished"), ({False}, "Not polished"), ({True, False}, "Polished at some grid points"))
    groups = ((title, [name for name, own in polished.items() if own == settings]) for settings, title in titles)
    line = " ".join(f"{title}: {', '.join(names)}." for title, names in groups if names)
    return [line] * bool(line)


def _mean_epsilons(contest: Contest, least_cost: int = 0) -> dict[str, float]:
    solved = [epsilons(curves, least_cost) for curves in contest.problems if any(curves.values())]
    return {name: fmean(one[name] for one in solved) for name in contest.curves if solved}


def _lead(contest: Contest, method: str, rival: str) -> list[int]:
    """The last run of costs at which its mean is better, if that is most of them and it is nowhere worse afterwards."""
    run: list[int] = []
    for cost in reversed(costs := contest.costs):
        differences = contest.differences(method, rival, cost)
        if differences is not None and fmean(differences) < 0:
            run.append(cost)
        elif run or differences is None or fmean(differences) > 0:
            break
    return run[::-1] if 2 * len(run) >= sum(cost <= run[0] for cost in costs if run) else []


def _decided_by_short_codes(contest: Contest, unit: str) -> Iterator[str]:
    whole = _mean_epsilons(contest)
    where = ", ".join(f"{key} = {value}" for key, value in contest.setting.items())
    for method in whole:
        for rival in (name for name in whole if whole[name] < whole[method]):
            lead = _lead(contest, method, rival)
            if len(lead) > 1 and (rest := _mean_epsilons(contest, lead[0]))[method] < rest[rival]:
                yield (
                    f"Short codes alone put {method} behind {rival} in ε{f' at {where}' * bool(where)}: it is better "
                    f"at every {unit} from {lead[0]:,} to {lead[-1]:,}."
                )


def short_code_remarks(contests: Sequence[Contest], unit: str) -> list[str]:
    """ε is the worst factor along a front, and one more transmission is a large factor at its short end."""
    lines = [line for contest in contests for line in _decided_by_short_codes(contest, unit)]
    more = [f"The same holds in {len(lines) - _MOST_REMARKS:,} more cases."] * (len(lines) > _MOST_REMARKS)
    return lines[:_MOST_REMARKS] + more
