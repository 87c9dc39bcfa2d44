"""Step 1: the scenarios, the factors behind them, and how they fit the past."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api.display import Chart
from seatrial.api.reference_set import ReferenceSet
from seatrial.api.schema import keys
from seatrial_tui.forms import editing, factors
from seatrial_tui.forms.fields import written
from seatrial_tui.forms.switches import switch, tick, toggled
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Plot
from seatrial_tui.steps.step import Step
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
            "n",
            "update",
            "newer files",
            id="stock.update",
            tooltip="Bring a newer assessment into this study",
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
        self._set = ReferenceSet(self.study)
        self._asked = False  # whether the set's conditioning has been asked for
        self._plot_number = 0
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
        if not self._asked or self._set.study is not self.study:
            self._set, self._asked = ReferenceSet(self.study), True
            for position, scenario in enumerate(self._set.scenarios):
                self.bench.compute(
                    f"summary {scenario.name}",
                    partial(self._set.condition, position),
                    lambda _: self._fill(),
                    _CONDITIONING,
                )
            self.bench.compute("span", self._set.warnings, self._warn)
        self._fill()
        self.on_grid_moved()

    def _warn(self, warnings: list[str]) -> None:
        own = self._set.table().notes
        self._warnings.show("\n".join(f"! {warning}" for warning in [*own[:2], *warnings]))
        self._warnings.display = bool(own or warnings)

    def _fill(self) -> None:
        study = self.definition
        if self._levels is None:
            sheet = self._set.table()
            rows = [
                [
                    tick(one.enabled),
                    *row,
                    ", ".join(one.levels.values()) if study.file.scenarios else "",
                ]
                for one, row in zip(self._set.scenarios, sheet.rows, strict=True)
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
                partial(self._set.charts, self.grid.cursor),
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
                    not keys.look_up(self.definition.values, (*table, name)).get("enabled", True),
                )
            )
        elif self._levels is None:
            scenario = self.definition.reference_set[self.grid.cursor]
            skipped = self.definition.file.skip.scenarios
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
            factors.removal(self.definition, *self._levels[self.grid.cursor]),
            "Removed. Press u to undo.",
        )
        self.refresh_bindings()

    def action_add_factor(self) -> None:
        editing.pick_setting(
            self.bench, "What is uncertain?", partial(factors.add_factor, self.bench)
        )

    def action_update(self) -> None:
        from seatrial_tui.forms.updating import update_stock  # the readers are slow to import

        update_stock(self.bench)

    def action_stock(self) -> None:
        editing.pick_setting(
            self.bench, "Which setting?", partial(factors.edit_setting, self.bench)
        )
