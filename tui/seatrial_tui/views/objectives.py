"""The objectives as a funnel: edit them, and see the survivors change."""

from dataclasses import replace
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api import InputError
from seatrial.api.display import describe, unit_label
from seatrial.api.findings import funnel_table
from seatrial.api.schema import STATISTICS, Edits, Objective, available_statistics, free_name
from seatrial_tui.dialogs.dialog import Option, Picker
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import Field, fields_of, table_of
from seatrial_tui.forms.form import Values
from seatrial_tui.forms.switches import switch, tick
from seatrial_tui.views.view import View
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line, Note

_AIMS = {
    "at least": "at_least",
    "at most": "at_most",
    "rank: highest first": "maximise",
    "rank: lowest first": "minimise",
}
_FIELDS = ("years", "summary", "quantile", "value", "scenarios", "combine", "level", "name")


class ObjectivesView(View):
    KEY = "o"
    NAME = "objectives"
    ABOUT = "The funnel: edit the objectives, and see who survives"
    BINDINGS = [
        Binding(
            "space",
            "switch",
            "on/off",
            id="objective.switch",
            tooltip="Switch this objective on or off",
        ),
        Binding("enter", "edit", "edit", id="objective.edit", tooltip="Edit this objective"),
        Binding("a", "add", "add", id="objective.add", tooltip="Add an objective"),
        Binding("d", "delete", "delete", id="objective.delete", tooltip="Remove this objective"),
        Binding(
            "plus,equals_sign",
            "move(-1)",
            "priority",
            key_display="+/-",
            id="objective.raise",
            tooltip="Move it up the order (- moves it down)",
        ),
        Binding(
            "minus",
            "move(1)",
            "lower",
            show=False,
            key_display="-",
            id="objective.lower",
            tooltip="Move it down the order",
        ),
    ]

    def compose(self) -> ComposeResult:
        self._funnel = Line(classes="strong")
        self.grid = Grid(frozen=2, classes="fitted")
        self._meaning = Note(classes="purpose")
        self._fallen = Grid()
        self._notes = Note(classes="strong")
        self._fallen.cursor = -1  # until the user moves into it
        yield from (self._funnel, self.grid, self._meaning, self._fallen, self._notes)

    @property
    def _objectives(self) -> list[Objective]:
        return self.bench.workspace.definition.file.objectives

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action == "add" or bool(self._objectives)

    def show(self) -> None:
        findings = self.shared.findings
        sheet = funnel_table(self._objectives, findings)
        self.grid.show_rows(
            ["on", *sheet.header],
            [
                [tick(one.enabled), *row]
                for one, row in zip(self._objectives, sheet.rows, strict=True)
            ],
            "With no objective, mean catch ranks them. Press a to add one.",
        )
        if findings:
            self._funnel.show(findings.funnel_line("→").replace(" | ", " ─ "))
            self._notes.show("\n".join(findings.notes()))
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        objective = self._objectives[self.grid.cursor] if self._objectives else None
        self._meaning.show(describe(objective) if objective else "")
        findings = self.shared.findings
        if findings and objective and objective in findings.objectives:
            came = findings.arrivals(objective)
            self._fallen.show(came.header, came.count, came.line, "No candidate came this far.")
        else:
            self._fallen.show_rows([], [])

    def action_switch(self) -> None:
        self.bench.edit(
            switch(
                ("objectives", str(self.grid.cursor + 1)),
                not self._objectives[self.grid.cursor].enabled,
            )
        )

    def action_delete(self) -> None:
        self.bench.edit(
            {("objectives", str(self.grid.cursor + 1)): None}, "Removed. Press u to undo."
        )

    def action_move(self, by: int) -> None:
        at, workspace = self.grid.cursor, self.bench.workspace
        if 0 <= at + by < len(self._objectives) and self.bench.attempt(
            lambda: workspace.swap_objectives(at, at + by)
        ):
            self.grid.move_to(at + by)

    def action_edit(self) -> None:
        self._form(
            self.grid.cursor, self.bench.workspace.definition.values["objectives"][self.grid.cursor]
        )

    def action_add(self) -> None:
        def chosen(name: str) -> None:
            statistic = STATISTICS[name]
            aim = {"at_least" if statistic.better > 0 else "at_most": None}
            self._form(
                len(self._objectives),
                {
                    "name": free_name(statistic.label, [one.name for one in self._objectives]),
                    "statistic": name,
                    **aim,
                },
            )

        options = [
            Option(one.name, one.label, one.about)
            for one in available_statistics(self.bench.workspace.definition)
        ]
        self.app.push_screen(
            Picker("What does the objective measure?", ["Statistic", "What it is"], options, chosen)
        )

    def _form(self, at: int, entry: dict[str, Any]) -> None:
        study, statistic = self.bench.workspace.definition, STATISTICS[entry["statistic"]]
        aim = next(
            label for label, key in _AIMS.items() if key in entry or entry.get("goal") == key
        )
        parts = {"stock": list(study.base.stocks), "fleet": list(study.base.fleets)}
        named = [
            kind for kind, names in parts.items() if len(names) > 1 and kind in statistic.parts
        ]
        threshold = Field(
            "threshold",
            f"Threshold{unit_label(statistic.unit, study.file.unit)}",
            entry.get(_AIMS[aim]),
            f"{statistic.about} A share may be typed as 90%.",
        )
        fields = [
            threshold,
            Field("aim", "Aim", aim, options=list(_AIMS)),
            *fields_of(Objective, entry, only=(*named, *_FIELDS), options=parts),
        ]

        def edits(values: Values) -> Edits:
            key = _AIMS[values["aim"]]
            if key.startswith("at_") and type(values["threshold"]) not in (int, float):
                raise InputError("threshold: give a number.")
            own = (
                {"name": None, "statistic": statistic.name}
                | table_of(Objective, values)
                | {name: entry[name] for name in ("weights", "enabled") if name in entry}
            )
            own |= {key: values["threshold"]} if key.startswith("at_") else {"goal": key}
            return {
                ("objectives", str(at + 1)): {
                    name: value for name, value in own.items() if value is not None
                }
            }

        editing.edit_form(
            self.bench,
            f"Objective on {statistic.label}",
            [
                replace(one, about="As 11-20. Default: all.") if one.key == "years" else one
                for one in fields
            ],
            edits,
        )
