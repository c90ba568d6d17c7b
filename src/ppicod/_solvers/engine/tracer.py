"""Notes who improved the archive, and when."""

from ppicod._jit.clock import compilation
from ppicod._model.results.curves import Curve, best_within
from ppicod._model.results.trace import BOUND, CODE, Improvement, convergence
from ppicod._model.results.yardstick import Yardstick
from ppicod._text import integer_if_whole


class Tracer:
    def __init__(self) -> None:
        self.source, self.began = "", compilation.clock()
        self._noted: dict[tuple[str, int, float], Improvement] = {}
        self._halfway: float | None = None

    @property
    def seconds(self) -> float:
        return compilation.clock() - self.began

    def note(self, kind: str, cost: int, satisfaction: float) -> None:
        """A code that only ties is no improvement, so the credit stays with the first."""
        improvement = Improvement(self.seconds, self.source, kind, int(cost), integer_if_whole(satisfaction))
        self._noted.setdefault((kind, cost, satisfaction), improvement)

    def note_halfway(self) -> None:
        """Of a run that counts its moves, whose output must not depend on the clock. Only the first call counts."""
        self._halfway = self._halfway or self.seconds

    def trace(self, final: Curve) -> tuple[Improvement, ...]:
        """Without the codes that would have been points, had a long front not been thinned."""

        def led_to_a_point(noted: Improvement) -> bool:
            best = best_within(final, noted.cost)
            return best is not None and best <= noted.satisfaction

        return tuple(noted for noted in self._noted.values() if noted.kind == BOUND or led_to_a_point(noted))

    def late_gain(self, final: Curve, yardstick: Yardstick, has_expired: bool) -> float | None:
        """The share by which the front improved in the second half of the run. None if no limit ended that."""
        halfway = self.seconds / 2 if has_expired else self._halfway
        if halfway is None or not final:
            return None
        early = [noted for noted in self.trace(final) if noted.kind == CODE and noted.seconds <= halfway]
        return 1 - 1 / float(convergence(early, final, yardstick)[-1]) if early else 1.0
