"""One slot to fill with bundles and plain files, and how a filling of it is made final."""

from dataclasses import replace

import numpy as np

from ppicod._model.codes.bundles import MOST_PIECES, SPARE, Bundle, Bundling
from ppicod._model.codes.code import code_support, plain_code
from ppicod._model.evaluation.bundles import slack_of
from ppicod._model.evaluation.outcome import Outcome
from ppicod._solvers.engine.budget import Budget
from ppicod._solvers.engine.framing import Framing
from ppicod._solvers.engine.run import Run
from ppicod._solvers.tuning import BUNDLES
from ppicod._types import Array

_ALIGNMENT = 8  # Of a piece, in bytes. Libraries for RaptorQ ask for 4 or 8.


def expected_value(outcome: Outcome | None) -> float:
    return outcome.bundling.expected_value if outcome and outcome.bundling else -np.inf


class Slot:
    def __init__(self, run: Run) -> None:
        self._run, self.sizes, self.limit = run, run.cost_function.sizes, run.archive.max_cost
        self.framing = run.options.framing or Framing.free(run.message_count)
        self.plain_costs = self.sizes + self.framing.plain

    def piece_for(self, extent: float, usual_size: float) -> int:
        """As small as is worth while for files of the usual size, and as a bundle of so many bytes allows."""
        slot = min(self.limit, self.sizes.sum())
        worth_while = min(slot / BUNDLES.parity_pieces, usual_size / BUNDLES.pieces_per_file)
        least = max(worth_while, max(extent, slot) / MOST_PIECES, BUNDLES.least_piece)
        return int(-(-least // _ALIGNMENT)) * _ALIGNMENT

    def bundling(self, piece: int, bundles: list[Bundle]) -> Bundling:
        return Bundling(piece, tuple(bundles), self.sizes, self._run.options.stale)

    def room_left(self, plain: Array, bundling: Bundling) -> int:
        framing, parity = self.framing, sum(bundle.pieces for bundle in bundling.bundles)
        frames = (
            framing.member[bundling.members].sum() + framing.piece * parity + framing.bundle * len(bundling.bundles)
        )
        return int(self.limit - self.plain_costs[plain].sum() - bundling.cost - frames)

    def as_filling(self, plain: Outcome) -> Outcome | None:
        """Of plain files alone, if they fit."""
        bundling = replace(self.bundling(self.piece_for(0, 0), []), expected_value=-plain.satisfaction)
        return replace(plain, bundling=bundling) if self.room_left(code_support(plain.code), bundling) >= 0 else None

    def made_common(self, bundling: Bundling) -> Bundling:
        """For a search that saw only a sample: without its last members, until those that it missed decode it too."""
        while bundling.bundles and (short := -int(slack_of(self._run.ranks, bundling).min())) > 0:
            members, parity = bundling.bundles[0]
            kept = members[: max(0, int((bundling.pieces[members[::-1]].cumsum() > short).sum()) - 1)]
            bundling = self.bundling(bundling.piece, [Bundle(kept, parity)] * bool(bundling.pieces[kept].any()))
        return bundling

    def _tidied(self, plain: Array, bundling: Bundling) -> tuple[Array, Bundling]:
        """A bundle that saves nothing goes plainly, and so does an empty file. Room that is left goes to parity."""
        bundles = list[Bundle]()
        for members, parity in bundling.bundles:
            cost = parity * (bundling.piece + self.framing.piece) + self.framing.member[members].sum()
            is_kept = (self.sizes[members] > 0) & (cost < self.plain_costs[members].sum())
            plain = np.append(plain, members[~is_kept])
            bundles += [Bundle(np.sort(members[is_kept]), parity)] * bool(is_kept.any())
        left = max(0, self.room_left(plain, self.bundling(bundling.piece, bundles)))
        for b, (members, parity) in enumerate(bundles):
            enough = min(int(bundling.pieces[members].sum()) + SPARE, MOST_PIECES)
            more = max(0, min(left // (bundling.piece + self.framing.piece), enough - parity))
            bundles[b], left = Bundle(members, parity + more), left - more * (bundling.piece + self.framing.piece)
        return np.sort(plain), self.bundling(bundling.piece, bundles)

    def confirm(self, plain: Array, bundling: Bundling, budget: Budget) -> Outcome | None:
        """Evaluate it exactly, without the files that nobody takes. None if it is no valid filling."""
        run, (plain, bundling) = self._run, self._tidied(plain, bundling)
        if self.room_left(plain, bundling) < 0 or not len(plain) + len(bundling.bundles):
            return None
        code = plain_code(plain, run.message_count, run.goal.field)
        outcome = Outcome.of(run.needs, code, stop=run.stop, bundling=bundling)
        budget.spend(run.work_of(outcome))
        if run.stopped or len(outcome.short) or outcome.gives_nothing:
            return None
        if len(untaken := outcome.untaken):
            bundles = [Bundle(np.setdiff1d(members, untaken), parity) for members, parity in bundling.bundles]
            return self.confirm(np.setdiff1d(plain, untaken), self.bundling(bundling.piece, bundles), budget)
        return replace(outcome, cost=int(self.sizes[plain].sum()) + bundling.cost)


def best_filling(run: Run) -> Outcome | None:
    """Plain files win a tie, since they need no decoder."""
    plain = filter(None, map(Slot(run).as_filling, reversed(run.uncoded.outcomes)))
    return max(next(plain, None), run.bundled, key=expected_value)
