"""A run's results as judged: the ranking, how sure it is, the tick tests and the tipping points."""

from functools import cached_property

from seatrial.analysis.certainty import Certainty, assess
from seatrial.analysis.ranking import Ranking, rank
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest, tick_tests
from seatrial.analysis.sensitivity import TippingPoint, tipping_points
from seatrial.errors import InputError


class Evaluation:
    """Each part is worked out when it is first read, and kept: make a new one as a run goes on."""

    def __init__(self, results: Results) -> None:
        self.results = results

    @cached_property
    def ranking(self) -> Ranking:
        return rank(self.results)

    @cached_property
    def certainty(self) -> Certainty:
        return assess(self.ranking)

    @cached_property
    def tick_tests(self) -> list[TickTest]:
        return tick_tests(self.results, self.ranking)

    @cached_property
    def tipping_points(self) -> list[TippingPoint]:
        return tipping_points(self.ranking)

    @cached_property
    def judged(self) -> list[int]:
        """The rows of the candidates that have finished, best first."""
        return [row for row in self.ranking.order.tolist() if self.ranking.is_judged(row)]

    def require_judged(self) -> None:
        if not self.judged:
            raise InputError(
                f"{self.results.folder}: no candidate has finished yet. "
                "Wait for the run, or resume it."
            )
