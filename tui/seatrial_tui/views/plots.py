"""The plots."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.analysis import performance as spreads
from seatrial.analysis.objectives import view_weights
from seatrial.analysis.summaries import Spread
from seatrial.reporting import charts
from seatrial.reporting.wording import heading
from seatrial.statistics.catalogue import STATISTICS
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE
from seatrial_tui.plots import bars
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Drawing, Plot
from seatrial_tui.screens.dialog import Option
from seatrial_tui.views.view import PERIOD_KEY, SCENARIO_KEY, Analysis, View
from seatrial_tui.widgets.labels import Line

_QUILT = ["catch", "aav", "depletion", "p_above_limit", "catch_p05", "final_depletion"]


@dataclass(frozen=True)
class Request:
    """All that a plot depends on, fixed before it goes to the background."""

    analysis: Analysis
    name: str
    marked: list[str]
    scenario: str
    where: str
    quantity: str
    measures: tuple[Measure, Measure]
    replicate: int
    past_years: int

    @property
    def rows(self) -> list[int]:
        ranking = self.analysis.ranking
        return [row for row in ranking.order.tolist() if ranking.is_judged(row)]

    @property
    def names(self) -> tuple[list[str], int]:
        """Those judged, in order, and the chosen one's place among them."""
        names = [self.analysis.ranking.names[row] for row in self.rows]
        return names, names.index(self.name) if self.name in names else -1

    @property
    def title(self) -> str:
        measure = self.measures[0]
        return f"{heading(measure, self.analysis.results.study.file.unit)}, years {measure.years}"


def _charts(*found: charts.Chart | None) -> Drawing | None:
    return drawing([chart for chart in found if chart]) if any(found) else None


def _worms(ask: Request) -> Drawing | None:
    return _charts(
        charts.worm_chart(
            ask.analysis.results, [ask.name], ask.quantity, ask.scenario, ask.past_years
        )
    )


def _overlaid(ask: Request) -> Drawing | None:
    names = list(dict.fromkeys([ask.name, *(ask.marked or ask.names[0][:3])]))
    return _charts(
        charts.worm_chart(ask.analysis.results, names, ask.quantity, ask.scenario, ask.past_years)
    )


def _by_candidate(ask: Request) -> Drawing | None:
    spread = spreads.performance(ask.analysis.results, ask.measures[0], ask.scenario)
    ordered = Spread(*(values[ask.rows] for values in vars(spread).values()))
    return (
        bars.intervals(
            f"{ask.title}, {ask.where}",
            ask.names[0],
            ordered,
            ask.measures[0].statistic.unit,
            ask.names[1],
        )
        if ask.rows
        else None
    )


def _by_scenario(ask: Request) -> Drawing | None:
    results = ask.analysis.results
    names = [REFERENCE, *(one.name for one in results.scenarios)]
    row = results.names.index(ask.name)
    table = np.array(
        [
            [
                values[row]
                for values in vars(spreads.performance(results, ask.measures[0], name)).values()
            ]
            for name in names
        ]
    )
    return bars.intervals(
        f"{ask.name}: {ask.title}",
        names,
        Spread(*table.T),
        ask.measures[0].statistic.unit,
        names.index(ask.scenario),
    )


def _trade_off(ask: Request) -> Drawing | None:
    return _charts(
        charts.trade_off_chart(
            ask.analysis.results,
            ask.analysis.ranking,
            *ask.measures,
            ask.scenario,
            [ask.name, *ask.marked],
        )
    )


def _kobe(ask: Request) -> Drawing | None:
    results = ask.analysis.results
    found = spreads.view_trajectories(results, ask.name, ask.scenario)
    return found and bars.kobe(
        f"{ask.name}: Kobe status, {ask.where}",
        results.study.past_years.stop,
        spreads.kobe_shares(results, *found),
    )


def _quilt(ask: Request) -> Drawing | None:
    first, ranking = ask.measures[0], ask.analysis.ranking
    medians = np.array(
        [
            spreads.performance(
                ask.analysis.results, Measure(name, first.first, first.last), ask.scenario
            ).median
            for name in _QUILT
        ]
    )
    compared = medians[:, ranking.eligible & ~np.isnan(medians).any(axis=0)]
    statistics = [STATISTICS[name] for name in _QUILT]
    return (
        bars.quilt(
            f"Years {first.years}, {ask.where}",
            ask.names[0],
            statistics,
            medians[:, ask.rows],
            compared,
            ask.names[1],
        )
        if compared.size
        else None
    )


def _replicate(ask: Request) -> Drawing | None:
    results = ask.analysis.results
    scenario = next(iter(view_weights(results.study, ask.scenario)))
    return _charts(
        *charts.replicate_charts(results, ask.name, scenario, ask.replicate % results.replicates)
    )


# Each plot, and the actions that bear on it.
_PLOTS: dict[str, tuple[Callable[[Request], Drawing | None], str]] = {
    "worms": (_worms, "pick_quantity"),
    "overlay": (_overlaid, "pick_quantity"),
    "intervals": (_by_candidate, "pick_statistic next_period"),
    "scenarios": (_by_scenario, "pick_statistic next_period"),
    "trade-off": (_trade_off, "pick_statistic pick_second next_period"),
    "Kobe": (_kobe, ""),
    "quilt": (_quilt, "next_period"),
    "replicate": (_replicate, "next_replicate"),
}


class PlotsView(View, can_focus=True):
    KEY = "p"
    NAME = "plots"
    ABOUT = "Worms, overlays, intervals, trade-offs, Kobe status, the quilt, one replicate"
    BINDINGS = [
        Binding(
            "right",
            "turn(1)",
            "plot",
            key_display="←→",
            id="plot.next",
            tooltip="Go to the next or previous plot",
        ),
        Binding("left", "turn(-1)", show=False, id="plot.previous"),
        Binding(
            "down",
            "step(1)",
            "candidate",
            key_display="↑↓",
            id="plot.down",
            tooltip="Go to the next or previous candidate",
        ),
        Binding("up", "step(-1)", show=False, id="plot.up"),
        Binding("x", "pick_quantity", "quantity", id="quantity", tooltip="Choose what is plotted"),
        Binding("x", "pick_statistic", "statistic", id="statistic", tooltip="Choose the statistic"),
        Binding(
            "z",
            "pick_second",
            "vertical",
            id="second",
            tooltip="Choose the statistic on the vertical axis",
        ),
        Binding(
            "z",
            "next_replicate",
            "next replicate",
            id="replicate",
            tooltip="Show another replicate",
        ),
        SCENARIO_KEY,
        PERIOD_KEY,
    ]

    def compose(self) -> ComposeResult:
        self._kinds, self._plot = Line(), Plot()
        self._kind = "worms"
        self._quantity = "depletion"
        self._replicate = 0
        yield from (self._kinds, self._plot)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.shared.analysis is not None and action in (
            "turn",
            "step",
            "pick_scenario",
            *_PLOTS[self._kind][1].split(),
        )

    def enter(self) -> None:
        self.show()
        self.screen.set_focus(self)

    def draw(self, analysis: Analysis) -> None:
        shared, make = self.shared, _PLOTS[self._kind][0]
        self._kinds.show(
            Text(" ").join(
                Text(f"[{kind}]", "bold") if kind == self._kind else Text(kind) for kind in _PLOTS
            )
        )
        request = Request(
            analysis,
            shared.candidate,
            shared.marked,
            shared.scenario,
            shared.where,
            self._quantity,
            (shared.measure(0), shared.measure(1)),
            self._replicate,
            self.app.size.width // 5,
        )
        self.bench.compute(
            "view",
            lambda: make(request),
            lambda found: self._plot.show(found or f"{request.name} has no results here yet."),
            "Drawing...",
        )

    def action_turn(self, by: int) -> None:
        self._kind = list(_PLOTS)[(list(_PLOTS).index(self._kind) + by) % len(_PLOTS)]
        self.refresh_bindings()
        self.show()

    def action_step(self, by: int) -> None:
        ranking = self.shared.ready.ranking
        order = ranking.order.tolist()
        self.shared.picked = ranking.names[
            order[(order.index(ranking.names.index(self.shared.candidate)) + by) % len(order)]
        ]
        self.show()

    def action_pick_quantity(self) -> None:
        quantities = spreads.yearly_quantities(self.shared.ready.results)
        options = [
            Option(one, spreads.QUANTITIES[one.partition(":")[0]][0], one.partition(":")[2])
            for one in quantities
        ]
        self._pick("What is plotted?", options, lambda chosen: setattr(self, "_quantity", chosen))

    def action_pick_second(self) -> None:
        self.action_pick_statistic(1)

    def action_next_replicate(self) -> None:
        self._replicate += 1
        self.show()
