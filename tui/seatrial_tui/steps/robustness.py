"""Step 3: the robustness tests."""

from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api.outcomes import Triage
from seatrial.api.schema import Edits, Setting, Test, free_name, offered_tests
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import Field, fields_of, table_of
from seatrial_tui.forms.form import Values
from seatrial_tui.forms.switches import switch, tick
from seatrial_tui.steps.step import Step
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Note

_FIELDS = ("from_year", "to_year", "shape", "plausibility", "scenarios", "about")


def _when(test: dict[str, Any]) -> str:
    first, last = test.get("from_year"), test.get("to_year")
    spans = {
        "step": f"year {first} on",
        "pulse": f"years {first}-{last or first}",
        "trend": f"trend {first}-{last or 'end'}",
    }
    return spans[test.get("shape", "step")] if first else "past too"


class RobustnessStep(Step):
    PURPOSE = "Less likely futures that a good candidate should survive too. Next: 4"
    BINDINGS = [
        Binding(
            "space", "switch", "on/off", id="test.switch", tooltip="Switch this test on or off"
        ),
        Binding(
            "enter",
            "edit",
            "edit",
            id="test.edit",
            tooltip="Edit its size, timing and plausibility",
        ),
        Binding(
            "a", "add", "add your own", id="test.add", tooltip="Add a test that changes any setting"
        ),
        Binding(
            "d", "delete", "delete", id="test.delete", tooltip="Remove this test from the study"
        ),
        Binding(
            "t",
            "triage",
            "triage",
            id="triage",
            tooltip="Find the telling tests, under a constant catch",
        ),
    ]

    def compose(self) -> ComposeResult:
        self.grid, self._detail = Grid(frozen=2), Note(classes="detail")
        self._tests: dict[str, dict[str, Any]] = {}
        yield from (self.grid, self._detail)

    @property
    def _name_chosen(self) -> str:
        return list(self._tests)[self.grid.cursor]

    def show(self) -> None:
        own = self.definition.values.get("robustness", {})
        offered = {
            name: test | {"enabled": False}
            for name, test in offered_tests(self.definition.base).items()
        }
        # Lines keep their places, so that a tick does not move the one under the cursor.
        known = {**own, **offered, **own}
        self._tests = {name: known[name] for name in (*self._tests, *known) if name in known}
        rows = [
            [
                tick(test.get("enabled", True)),
                name,
                _when(test),
                test.get("plausibility", "medium"),
                test.get("about") or editing.changes_in_words(self.definition, test),
            ]
            for name, test in self._tests.items()
        ]
        self.grid.show_rows(["on", "test", "when", "plausible", "what happens"], rows)
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        test = self._tests[self._name_chosen]
        where = ", ".join(test.get("scenarios", [])) or "every reference scenario"
        changes = editing.changes_in_words(self.definition, test)
        self._detail.show(f"{test.get('about', '')}\nIn {where}: {changes}".strip())

    def action_switch(self) -> None:
        name, test = self._name_chosen, self._tests[self._name_chosen]
        if name in self.definition.file.robustness:
            self.bench.edit(switch(("robustness", name), not test.get("enabled", True)))
        else:
            self.bench.edit(editing.renamed(("robustness",), None, name, test | {"enabled": None}))

    def _form(self, name: str | None, test: dict[str, Any], suggested: str = "") -> None:
        others = [one for one in self.definition.file.robustness if one != name]
        changes = editing.change_fields(self.definition, test)
        if (
            name is None
            and changes[0].key.startswith("set.")
            and isinstance(changes[0].value, float)
        ):
            changes.append(
                editing.setting_field(
                    self.definition, "scale", changes[0].key.removeprefix("set."), None
                )
            )

        def edits(values: Values) -> Edits:
            own = table_of(Test, values) | editing.change_tables(values)
            if own.get("about") == test.get("about") and any(
                values[field.key] != field.value for field in changes
            ):
                own["about"] = None  # it described the old size
            return editing.renamed(("robustness",), name, editing.new_name(values, others), own)

        fields = [
            *changes,
            *fields_of(Test, test, only=_FIELDS),
            Field("name", "Name", name or free_name(suggested, list(self._tests)), kind="text"),
        ]
        editing.edit_form(self.bench, f"Test {name}" if name else "A new test", fields, edits)

    def action_edit(self) -> None:
        self._form(self._name_chosen, self._tests[self._name_chosen])

    def action_add(self) -> None:
        def chosen(setting: Setting) -> None:
            change = (
                {"set": {setting.key: setting.value}}
                if setting.is_plain
                else {"scale": {setting.key: 1.2}}
            )
            self._form(None, change | {"from_year": 1}, "my-test")

        editing.pick_setting(self.bench, "What changes?", chosen)

    def action_delete(self) -> None:
        self.bench.edit({("robustness", self._name_chosen): None}, "Removed. Press u to undo.")

    def action_triage(self) -> None:
        def done(found: Triage) -> None:
            keep = partial(self.bench.edit, found.edits, found.reminder)
            self.present(
                "Which tests tell?",
                found.table(),
                "Press y to keep only the telling tests switched on.",
                keep,
            )

        if self.definition.file.robustness:
            self.bench.compute_slowly(
                "Projecting every test under a constant catch...",
                self.study.change({}).triage_tests,
                done,
            )
        else:
            self.bench.tell("Switch on some tests first.")
