"""The plots."""

from collections.abc import Callable
from dataclasses import dataclass

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api.display import Chart, Measure
from seatrial.api.findings import Findings
from seatrial.api.plots import Plots
from seatrial_tui.dialogs.dialog import Option
from seatrial_tui.plots import bars
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Drawing, Plot
from seatrial_tui.views.view import PERIOD_KEY, SCENARIO_KEY, View
from seatrial_tui.widgets.labels import Line


@dataclass(frozen=True)
class Request:
    """All that a plot depends on, fixed before it goes to the background."""

    plots: Plots
    name: str
    marked: list[str]
    scenario: str
    quantity: str
    measures: tuple[Measure, Measure]
    replicate: int
    past_years: int


def _charts(*found: Chart | None) -> Drawing | None:
    return drawing([chart for chart in found if chart]) if any(found) else None


def _worms(ask: Request) -> Drawing | None:
    return _charts(ask.plots.worms(ask.name, ask.quantity, ask.scenario, ask.past_years))


def _overlaid(ask: Request) -> Drawing | None:
    return _charts(
        ask.plots.overlay(ask.name, ask.marked, ask.quantity, ask.scenario, ask.past_years)
    )


def _by_candidate(ask: Request) -> Drawing | None:
    found = ask.plots.by_candidate(ask.name, ask.measures[0], ask.scenario)
    return bars.intervals(found) if found else None


def _by_scenario(ask: Request) -> Drawing | None:
    return bars.intervals(ask.plots.by_scenario(ask.name, ask.measures[0], ask.scenario))


def _trade_off(ask: Request) -> Drawing | None:
    return _charts(ask.plots.trade_off([ask.name, *ask.marked], *ask.measures, ask.scenario))


def _kobe(ask: Request) -> Drawing | None:
    found = ask.plots.kobe(ask.name, ask.scenario)
    return bars.kobe(found) if found else None


def _quilt(ask: Request) -> Drawing | None:
    found = ask.plots.quilt(ask.name, (ask.measures[0].first, ask.measures[0].last), ask.scenario)
    return bars.quilt(found) if found else None


def _replicate(ask: Request) -> Drawing | None:
    return _charts(*ask.plots.replicate(ask.name, ask.scenario, ask.replicate))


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
        return self.shared.findings is not None and action in (
            "turn",
            "step",
            "pick_scenario",
            *_PLOTS[self._kind][1].split(),
        )

    def enter(self) -> None:
        self.show()
        self.screen.set_focus(self)

    def draw(self, findings: Findings) -> None:
        shared, make = self.shared, _PLOTS[self._kind][0]
        self._kinds.show(
            Text(" ").join(
                Text(f"[{kind}]", "bold") if kind == self._kind else Text(kind) for kind in _PLOTS
            )
        )
        request = Request(
            findings.plots,
            shared.candidate,
            shared.marked,
            shared.scenario,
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
        names, order = self.shared.ready.names, self.shared.ready.order
        at = order.index(names.index(self.shared.candidate))
        self.shared.picked = names[order[(at + by) % len(order)]]
        self.show()

    def action_pick_quantity(self) -> None:
        options = [Option(*quantity) for quantity in self.shared.ready.plots.quantities()]
        self._pick("What is plotted?", options, lambda chosen: setattr(self, "_quantity", chosen))

    def action_pick_second(self) -> None:
        self.action_pick_statistic(1)

    def action_next_replicate(self) -> None:
        self._replicate += 1
        self.show()
