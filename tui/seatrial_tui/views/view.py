"""What the views share: the analysed results, and what the user has chosen to look at."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from textual.binding import Binding
from textual.containers import Vertical

from seatrial.analysis.certainty import Certainty
from seatrial.analysis.ranking import Ranking
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest
from seatrial.reporting.sheet import Sheet
from seatrial.statistics.measures import Measure, available, parts_of
from seatrial.study.scenarios import REFERENCE
from seatrial_tui.screens.dialog import Option, Picker
from seatrial_tui.screens.workbench import Workbench
from seatrial_tui.widgets.grid import Grid

SCENARIO_KEY = Binding(
    "g",
    "pick_scenario",
    "scenario",
    id="scenario",
    tooltip="Choose the reference set, a scenario or a test",
)
PERIOD_KEY = Binding("d", "next_period", "period", id="period", tooltip="Go on to the next period")


@dataclass(frozen=True)
class Analysis:
    """Only the background may read `results`; the rest is ready to show."""

    results: Results
    stale: bool
    ranking: Ranking
    certainty: Certainty | None = None
    tests: list[TickTest] = field(default_factory=list)


class Shared:
    def __init__(self, bench: Workbench) -> None:
        self.bench = bench
        self.analysis: Analysis | None = None
        self.picked: str | None = None  # until the user picks a candidate, the best is in view
        self.marked: list[str] = []
        self.scenario, self.period_number = REFERENCE, -1
        self.statistics: list[tuple[str, str | None]] = [("catch", None), ("depletion", None)]

    def take(self, analysis: Analysis | None) -> None:
        self.analysis = analysis
        if analysis:
            names = set(analysis.ranking.names)
            self.picked = self.picked if self.picked in names else None
            self.marked = [name for name in self.marked if name in names]
            if self.scenario not in analysis.results.manifest.scenarios:
                self.scenario = REFERENCE

    @property
    def ready(self) -> Analysis:
        assert self.analysis
        return self.analysis

    @property
    def candidate(self) -> str:
        return self.picked or self.ready.ranking.names[self.ready.ranking.order[0]]

    @property
    def period(self) -> tuple[int, int]:
        periods = self.ready.results.study.file.periods
        return periods[self.period_number % len(periods)]

    def measure(self, which: int = 0) -> Measure:
        name, part = self.statistics[which]
        return Measure(name, *self.period, part)

    @property
    def where(self) -> str:
        return "reference set" if self.scenario == REFERENCE else self.scenario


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
        return self.shared.analysis is not None

    def enter(self) -> None:
        self.show()
        self.screen.set_focus(self.grid)

    def show(self) -> None:
        if self.shared.analysis:
            self.draw(self.shared.analysis)

    def draw(self, analysis: Analysis) -> None:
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
            for one in self.shared.ready.results.scenarios
        ]
        self._pick("Which scenario?", options, lambda name: setattr(self.shared, "scenario", name))

    def action_next_period(self) -> None:
        self.shared.period_number += 1
        self.show()

    def action_pick_statistic(self, which: int = 0) -> None:
        study = self.shared.ready.results.study
        options = [
            Option((one.name, part), f"{one.label}{f' of {part}' if part else ''}", one.about)
            for one in available(study)
            for part in parts_of(study, one)
        ]
        self._pick(
            "Which statistic?",
            options,
            lambda chosen: self.shared.statistics.__setitem__(which, chosen),
        )
