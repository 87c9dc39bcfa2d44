"""What the views share: the findings, and what the user has chosen to look at."""

from collections.abc import Callable
from typing import ClassVar

from textual.binding import Binding
from textual.containers import Vertical

from seatrial.api.display import REFERENCE, Measure, Sheet, view_name
from seatrial.api.findings import Findings
from seatrial_tui.bench import Bench
from seatrial_tui.dialogs.dialog import Option, Picker
from seatrial_tui.widgets.grid import Grid

SCENARIO_KEY = Binding(
    "g",
    "pick_scenario",
    "scenario",
    id="scenario",
    tooltip="Choose the reference set, a scenario or a test",
)
PERIOD_KEY = Binding("d", "next_period", "period", id="period", tooltip="Go on to the next period")


class Shared:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.findings: Findings | None = None
        self.picked: str | None = None  # until the user picks a candidate, the best is in view
        self.marked: list[str] = []
        self.scenario, self.period_number = REFERENCE, -1
        self.statistics: list[tuple[str, str | None]] = [("catch", None), ("depletion", None)]

    def take(self, findings: Findings | None) -> None:
        self.findings = findings
        if findings:
            names = set(findings.names)
            self.picked = self.picked if self.picked in names else None
            self.marked = [name for name in self.marked if name in names]
            if self.scenario not in (one.name for one in findings.scenarios):
                self.scenario = REFERENCE

    @property
    def ready(self) -> Findings:
        assert self.findings
        return self.findings

    @property
    def candidate(self) -> str:
        return self.picked or self.ready.best

    @property
    def period(self) -> tuple[int, int]:
        periods = self.ready.periods
        return periods[self.period_number % len(periods)]

    def measure(self, which: int = 0) -> Measure:
        name, part = self.statistics[which]
        return Measure(name, *self.period, part)

    @property
    def where(self) -> str:
        return view_name(self.scenario)


class View(Vertical):
    KEY: ClassVar[str]
    NAME: ClassVar[str]
    ABOUT: ClassVar[str]
    grid: Grid

    def __init__(self, shared: Shared) -> None:
        super().__init__()
        self.shared = shared
        self.bench = shared.bench
        self.display = False

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.shared.findings is not None

    def enter(self) -> None:
        self.show()
        self.screen.set_focus(self.grid)

    def show(self) -> None:
        if self.shared.findings:
            self.draw(self.shared.findings)

    def draw(self, findings: Findings) -> None:
        raise NotImplementedError

    def sheet(self) -> Sheet:
        """The table in view."""
        return Sheet(self.grid.header, [list(self.grid.row(at)) for at in range(self.grid.count)])

    def _pick(self, heading: str, options: list[Option], chosen: Callable[..., None]) -> None:
        def take(value: object) -> None:
            chosen(value)
            self.show()

        self.app.push_screen(Picker(heading, ["Name", "What it is"], options, take))

    def action_pick_scenario(self) -> None:
        options = [Option(REFERENCE, "reference set", "All reference scenarios, by their weights")]
        options += [
            Option(
                one.name,
                one.name,
                "robustness test" if one.test else ", ".join(one.levels.values()),
            )
            for one in self.shared.ready.scenarios
        ]
        self._pick("Which scenario?", options, lambda name: setattr(self.shared, "scenario", name))

    def action_next_period(self) -> None:
        self.shared.period_number += 1
        self.show()

    def action_pick_statistic(self, which: int = 0) -> None:
        options = [
            Option((one.name, part), f"{one.label}{f' of {part}' if part else ''}", one.about)
            for one, part in self.shared.ready.statistics()
        ]
        self._pick(
            "Which statistic?",
            options,
            lambda chosen: self.shared.statistics.__setitem__(which, chosen),
        )
