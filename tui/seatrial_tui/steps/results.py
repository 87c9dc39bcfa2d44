"""Step 5: the views of the results, and what can be taken from them."""

from functools import partial

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container

from seatrial.api.display import Sheet, write_csv
from seatrial.api.findings import Findings
from seatrial_tui.paths import short_path
from seatrial_tui.steps.step import Step
from seatrial_tui.views.certainty import CertaintyView
from seatrial_tui.views.factors import FactorsView
from seatrial_tui.views.objectives import ObjectivesView
from seatrial_tui.views.plots import PlotsView
from seatrial_tui.views.ranking import RankingView
from seatrial_tui.views.robustness import RobustnessView
from seatrial_tui.views.statistics import StatisticsView
from seatrial_tui.views.view import Shared, View
from seatrial_tui.widgets.labels import Line

_VIEWS: list[type[View]] = [
    RankingView,
    StatisticsView,
    ObjectivesView,
    PlotsView,
    RobustnessView,
    CertaintyView,
    FactorsView,
]


class ResultsStep(Step):
    PURPOSE = "Which candidates meet the objectives, and how sure that is. Next: e exports"
    BINDINGS = [
        *(
            Binding(
                view.KEY,
                f"view({at})",
                view.NAME,
                show=False,
                id=f"view.{view.NAME}",
                tooltip=view.ABOUT,
            )
            for at, view in enumerate(_VIEWS)
        ),
        Binding("e", "export", "export", id="export", tooltip="Write the four CSV files"),
        Binding("w", "write_table", "write", id="write", tooltip="Write the table in view as CSV"),
        Binding(
            "y",
            "copy",
            "copy",
            id="copy",
            tooltip="Copy the table in view to your own clipboard, even over SSH",
        ),
        Binding(
            "h", "report", "report", id="report", tooltip="Write the HTML report for a meeting"
        ),
        Binding(
            "v",
            "advise",
            "advise",
            id="advise",
            tooltip="Apply the chosen candidate to the real data",
        ),
    ]

    def compose(self) -> ComposeResult:
        self.shared = Shared(self.bench)
        self._tabs = Line()
        self._banner = Line(classes="banner")
        self.views, self._current = [kind(self.shared) for kind in _VIEWS], 0
        yield from (self._tabs, self._banner, Container(*self.views, id="views"))

    @property
    def view(self) -> View:
        return self.views[self._current]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        tabular = action not in ("write_table", "copy") or not isinstance(self.view, PlotsView)
        return action == "view" or (self.shared.findings is not None and tabular)

    def enter(self) -> None:
        self.show()
        self.action_view(self._current)

    def action_view(self, at: int) -> None:
        self._current, tabs = at, Text()
        for number, view in enumerate(self.views):
            view.display = number == at
            style = Style(reverse=number == at) + Style.from_meta(
                {"@click": f"app.simulate_key({view.KEY!r})"}
            )
            tabs.append(
                view.KEY, style + Style(bold=True, color=None if number == at else "cyan")
            ).append(f" {view.NAME}", style).append("  ")
        tabs.rstrip()
        self._tabs.show(tabs)
        self.view.enter()
        self.refresh_bindings()

    def progressed(self) -> None:
        # Replacing a pending refresh at every tick would keep any from being shown.
        waiting = any(map(self.bench.app.quick.is_pending, ("ranking", "depth", "view")))
        if not waiting or not (self.bench.status and self.bench.status.active):
            self.show()

    def show(self) -> None:
        def ranked() -> Findings | None:
            findings = self.bench.workspace.findings()
            return findings and findings.ranked()

        self.bench.compute("ranking", ranked, self._ranked, "Ranking...")

    def _ranked(self, findings: Findings | None) -> None:
        earlier, status = self.shared.findings, self.bench.status
        if findings:
            self.bench.compute("depth", findings.deepened, self._take)
        # While a run fills in, the columns that come second would flicker.
        if not (findings and earlier and findings.continues(earlier) and status and status.active):
            self._take(findings)

    def _take(self, findings: Findings | None) -> None:
        self.shared.take(findings)
        banner = ""
        if findings is None:
            banner = "There are no results yet. Press r to run."
        elif findings.stale:
            banner = "STALE: the study has changed since these results. Press r to update them."
        elif not self.definition.file.simulation.noise:
            banner = "A noise-free trial: no basis for a choice."
        self._banner.show(banner)
        self._banner.display = bool(banner)
        self.view.show()
        self.refresh_bindings()

    def _save(self, doing: str, work: "partial[str]") -> None:
        self.bench.compute("export", work, self.bench.tell, doing)
        self.bench.tell("")

    def action_export(self) -> None:
        def export(findings: Findings) -> str:
            folder = self.bench.workspace.export_folder
            notes = findings.export(folder).notes
            kind = "STALE CSV" if findings.stale else "CSV"
            return " ".join([f"Wrote four {kind} files in {short_path(folder)}.", *notes[-1:]])

        self._save("Exporting...", partial(export, self.shared.ready))

    def action_report(self) -> None:
        def write(findings: Findings) -> str:
            findings.write_report(path := self.bench.workspace.export_folder / "report.html")
            return f"Wrote {short_path(path)}"

        self._save("Writing the report...", partial(write, self.shared.ready))

    def action_write_table(self) -> None:
        def write(sheet: Sheet, name: str) -> str:
            write_csv(path := self.bench.workspace.export_folder / f"view-{name}.csv", sheet.csv())
            return f"Wrote {short_path(path)}"

        self._save("", partial(write, self.view.sheet(), self.view.NAME))

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(self.view.sheet().csv())
        self.bench.tell(
            "Sent to your clipboard as CSV. If your terminal refuses that, w writes a file."
        )

    def action_advise(self) -> None:
        study, name = self.study.change({}), self.shared.candidate

        self.bench.with_trust(
            lambda: self.bench.compute_slowly(
                "Applying it to the real data...",
                lambda: study.advise(name).table(),
                partial(self.present, "Advice from the real data"),
            )
        )
