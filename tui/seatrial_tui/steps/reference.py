"""Step 1: the scenarios, the factors behind them, and how they fit the past."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.conditioning.summary import Summary, span_warnings, summarise
from seatrial.reporting import displays
from seatrial.reporting.charts import Chart
from seatrial.reporting.scenario_charts import scenario_charts
from seatrial.runs.review.checks import review
from seatrial.study import keys
from seatrial_tui.forms import editing, factors
from seatrial_tui.forms.fields import written
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Plot
from seatrial_tui.steps.step import Step, switch, tick, toggled
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Note

_CONDITIONING = "Conditioning the scenarios; the first time, this also compiles the engine..."


class ReferenceStep(Step):
    PURPOSE = "The plausible states of the stock that candidates are judged on. Next: 2"
    BINDINGS = [
        Binding(
            "space", "switch", "on/off", id="reference.switch", tooltip="Switch this line on or off"
        ),
        Binding(
            "f",
            "list_factors(True)",
            "factors",
            id="factors",
            tooltip="Show the factors, their levels and weights",
        ),
        Binding(
            "f,escape",
            "list_factors(False)",
            "scenarios",
            id="scenarios",
            tooltip="Back to the scenarios",
        ),
        Binding(
            "enter",
            "edit(False)",
            "edit",
            id="level.edit",
            tooltip="Edit this level and its weight",
        ),
        Binding(
            "l", "edit(True)", "add level", id="level.add", tooltip="Add a level to this factor"
        ),
        Binding(
            "d",
            "delete",
            "delete",
            id="level.delete",
            tooltip="Remove this level; with one left, the factor goes",
        ),
        Binding(
            "a",
            "add_factor",
            "add factor",
            id="factor.add",
            tooltip="Add an uncertainty to the reference set",
        ),
        Binding(
            "s",
            "stock",
            "stock",
            id="stock",
            tooltip="Change a setting of the stock, fleets or data",
        ),
        Binding(
            "p",
            "next_plot",
            "next plot",
            id="reference.plot",
            tooltip="History, fit to each index, selectivity",
        ),
    ]

    def compose(self) -> ComposeResult:
        self.grid = Grid(frozen=2, classes="fitted")
        self._warnings = Note(classes="warning")
        self._plot = Plot()
        self._levels: list[tuple[keys.Path, str]] | None = None  # while the factors are shown
        self._summaries: dict[str, Summary] = {}
        self._summarised, self._plot_number = None, 0
        yield from (self.grid, self._warnings, self._plot)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "list_factors":
            return parameters[0] == (self._levels is None)
        return (
            bool(self._levels)
            if action in ("edit", "delete")
            else action != "next_plot" or self._levels is None
        )

    def show(self) -> None:
        study = self.study
        if self._summarised is not study:
            self._summarised, self._summaries = study, {}  # type: ignore[assignment]
            for scenario in study.reference_set:
                self.bench.compute(
                    f"summary {scenario.name}",
                    partial(summarise, study, scenario),
                    partial(self._conditioned, scenario.name),
                    _CONDITIONING,
                )
            self.bench.compute("span", lambda: review(study) + span_warnings(study), self._warn)
        self._fill()
        self.on_grid_moved()

    def _conditioned(self, name: str, summary: Summary) -> None:
        self._summaries[name] = summary
        self._fill()

    def _warn(self, warnings: list[str]) -> None:
        own = displays.scenarios_display(self.study.reference_set, self._summaries, "").notes
        self._warnings.show("\n".join(f"! {warning}" for warning in [*own[:2], *warnings]))
        self._warnings.display = bool(own or warnings)

    def _fill(self) -> None:
        study = self.study
        if self._levels is None:
            sheet = displays.scenarios_display(
                study.reference_set, self._summaries, study.file.unit
            )
            rows = [
                [
                    tick(one.enabled),
                    *row,
                    ", ".join(one.levels.values()) if study.file.scenarios else "",
                ]
                for one, row in zip(study.reference_set, sheet.rows, strict=True)
            ]
            self.grid.show_rows(["on", *sheet.header, "levels"], rows)
            return
        self._levels = [
            (("reference", factor), level)
            for factor, levels in study.file.reference.items()
            for level in levels
        ]
        self._levels += [(("scenarios",), name) for name in study.file.scenarios]
        rows = []
        for table, name in self._levels:
            entry = keys.look_up(study.values, (*table, name))
            words = ", ".join(entry.get("levels", {}).values()) or editing.changes_in_words(
                study, entry
            )
            rows.append(
                [
                    tick(entry.get("enabled", True)),
                    table[-1],
                    name,
                    written(entry.get("weight", 1)),
                    words,
                ]
            )
        self.grid.show_rows(
            ["on", "factor", "level", "weight", "what it changes"],
            rows,
            "There is no factor yet. Press a to add one.",
        )

    def on_grid_moved(self) -> None:
        def plot(charts: list[Chart]) -> None:
            self._plot.show(drawing([charts[self._plot_number % len(charts)]]))

        if self._levels is None:
            self.bench.compute(
                "plot",
                partial(scenario_charts, self.study, self.study.reference_set[self.grid.cursor]),
                plot,
                _CONDITIONING,
            )

    def action_next_plot(self) -> None:
        self._plot_number += 1
        self.on_grid_moved()

    def action_list_factors(self, factors_shown: bool) -> None:
        self._levels, self._plot.display = [] if factors_shown else None, not factors_shown
        self.grid.set_class(not factors_shown, "fitted")
        self.grid.move_to(0)
        self.show()
        self.refresh_bindings()

    def action_switch(self) -> None:
        if self._levels:
            table, name = self._levels[self.grid.cursor]
            self.bench.edit(
                switch(
                    (*table, name),
                    not keys.look_up(self.study.values, (*table, name)).get("enabled", True),
                )
            )
        elif self._levels is None:
            scenario = self.study.reference_set[self.grid.cursor]
            skipped = self.study.file.skip.scenarios
            if scenario.enabled or scenario.name in skipped:
                self.bench.edit({("skip", "scenarios"): toggled(skipped, scenario.name)})
            else:
                self.bench.tell("One of its levels is switched off. Press f to see them.")

    def action_edit(self, as_new: bool) -> None:
        assert self._levels
        factors.edit_level(self.bench, *self._levels[self.grid.cursor], as_new)

    def action_delete(self) -> None:
        assert self._levels
        self.bench.edit(
            factors.removal(self.study, *self._levels[self.grid.cursor]),
            "Removed. Press u to undo.",
        )
        self.refresh_bindings()

    def action_add_factor(self) -> None:
        editing.pick_setting(
            self.bench, "What is uncertain?", partial(factors.add_factor, self.bench)
        )

    def action_stock(self) -> None:
        editing.pick_setting(
            self.bench, "Which setting?", partial(factors.edit_setting, self.bench)
        )
