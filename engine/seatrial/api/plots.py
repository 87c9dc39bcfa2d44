"""What each plot of a run shows. A `view` is the reference set, a test or a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.objectives import view_weights
from seatrial.analysis.performance import QUANTITIES, yearly_quantities
from seatrial.reporting import bar_charts, charts
from seatrial.reporting.bar_charts import Intervals, Kobe, Quilt
from seatrial.reporting.charts import Chart
from seatrial.statistics.measures import Measure


@dataclass(frozen=True)
class Plots:
    """A plot is None, or a list is empty, until its candidates have results."""

    _evaluation: Evaluation

    def quantities(self) -> list[tuple[str, str, str]]:
        """Each yearly quantity's name, its label, and its stock if it is of one."""
        found = []
        for quantity in yearly_quantities(self._evaluation.results):
            name, _, stock = quantity.partition(":")
            found.append((quantity, QUANTITIES[name][0], stock))
        return found

    def worms(self, name: str, quantity: str, view: str, past_years: int = 500) -> Chart | None:
        return charts.worm_chart(self._evaluation.results, [name], quantity, view, past_years)

    def overlay(
        self, name: str, others: Sequence[str], quantity: str, view: str, past_years: int
    ) -> Chart | None:
        """Beside `others`, or else beside the best three."""
        results = self._evaluation.results
        best = [results.names[row] for row in self._evaluation.judged[:3]]
        names = list(dict.fromkeys([name, *(others or best)]))
        return charts.worm_chart(results, names, quantity, view, past_years)

    def by_candidate(self, name: str, measure: Measure, view: str) -> Intervals | None:
        return bar_charts.by_candidate(self._evaluation, measure, view, name)

    def by_scenario(self, name: str, measure: Measure, view: str) -> Intervals:
        return bar_charts.by_scenario(self._evaluation.results, measure, view, name)

    def trade_off(self, names: Sequence[str], x: Measure, y: Measure, view: str) -> Chart | None:
        evaluation = self._evaluation
        return charts.trade_off_chart(evaluation.results, evaluation.ranking, x, y, view, names)

    def kobe(self, name: str, view: str) -> Kobe | None:
        return bar_charts.kobe(self._evaluation.results, name, view)

    def quilt(self, name: str, period: tuple[int, int], view: str) -> Quilt | None:
        return bar_charts.quilt(self._evaluation, period, view, name)

    def replicate(self, name: str, view: str, replicate: int) -> list[Chart]:
        """In the view's first scenario. Replicates count from 0, and wrap round."""
        results = self._evaluation.results
        scenario = next(iter(view_weights(results.study, view)))
        return charts.replicate_charts(results, name, scenario, replicate % results.replicates)
