"""Step 2: the candidate procedures."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from seatrial.api import InputError, Tuning, catalogue
from seatrial.api.catalogue import RULES, Candidate, Catalogue
from seatrial.api.outcomes import Suspects
from seatrial_tui.forms import procedures as forms
from seatrial_tui.forms.switches import switch, tick, toggled
from seatrial_tui.forms.tuning import tune_form
from seatrial_tui.plots.plot import Drawing, Plot
from seatrial_tui.steps.step import Step
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line

_MOST_LISTED = 30


class ProceduresStep(Step):
    PURPOSE = "The candidates to compare: each turns data into a TAC. Next: 3"
    BINDINGS = [
        Binding(
            "space",
            "switch",
            "on/off",
            id="procedure.switch",
            tooltip="Switch this procedure or candidate on or off",
        ),
        Binding(
            "enter",
            "edit",
            "edit",
            id="procedure.edit",
            tooltip="Edit its parameters; a list or a range makes a grid",
        ),
        Binding(
            "a", "add", "add", id="procedure.add", tooltip="Add a procedure from the catalogue"
        ),
        Binding("d", "delete", "delete", id="procedure.delete", tooltip="Remove this procedure"),
        Binding(
            "t",
            "tune",
            "tune",
            id="tune",
            tooltip="Tune to a target, or search for the best parameters",
        ),
        Binding(
            "c",
            "check",
            "check",
            id="suspects",
            tooltip="Check it without noise, and against a constant catch",
        ),
    ]

    def compose(self) -> ComposeResult:
        self.grid = Grid(frozen=2, classes="fitted")
        self._sentence = Line(classes="strong")
        self._plot = Plot()
        self._lines: list[
            tuple[str, list[Candidate], bool]
        ] = []  # entry, its candidates, whether a member
        yield from (self.grid, self._sentence, self._plot)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._lines) or action == "add"

    def show(self) -> None:
        known = {name for name, _, _ in self._lines}
        study, rows, self._lines = self.definition, [], []
        for name, entry in study.file.procedures.items():
            try:
                members = catalogue.members(self.study, name)
                about = entry.about or catalogue.summary_of(RULES[entry.rule["type"]])
            except InputError as error:  # only one that is switched off can be wrong
                members, about = [], str(error)
            count = sum(one.name not in study.file.skip.candidates for one in members)
            self._lines.append((name, members, False))
            rows.append([tick(entry.enabled), name, f"{count:,}" if entry.enabled else "0", about])
            for one in members if entry.enabled and 1 < len(members) <= _MOST_LISTED else []:
                self._lines.append((name, [one], True))
                rows.append(
                    [tick(one.name not in study.file.skip.candidates), f"  {one.name}", "", ""]
                )
        self.grid.show_rows(
            ["on", "procedure", "n", "what it does"],
            rows,
            "There is no procedure yet. Press a to add one.",
        )
        if known and (added := [at for at, line in enumerate(self._lines) if line[0] not in known]):
            self.grid.call_after_refresh(self.grid.action_move, added[0] - self.grid.cursor)
        self.refresh_bindings()
        self.on_grid_moved()

    @property
    def _chosen(self) -> tuple[str, list[Candidate], bool]:
        return self._lines[self.grid.cursor]

    def on_grid_moved(self) -> None:
        def shown(found: tuple[str, Drawing | str]) -> None:
            self._sentence.show(found[0])
            self._plot.show(found[1])

        shown(("", ""))
        if self._lines and self._chosen[1]:
            name, members, single = self._chosen
            work = partial(forms.preview, self.study, name, members[0].name if single else None)
            self.bench.compute(
                "plot", work, shown, "Applying the rule; a model's first fit also compiles it..."
            )

    def action_switch(self) -> None:
        name, members, single = self._chosen
        if single:
            self.bench.edit(
                {
                    ("skip", "candidates"): toggled(
                        self.definition.file.skip.candidates, members[0].name
                    )
                }
            )
        else:
            self.bench.edit(
                switch(("procedures", name), not self.definition.file.procedures[name].enabled)
            )

    def action_edit(self) -> None:
        name, members, _ = self._chosen
        if members:
            forms.edit_procedure(self.bench, name, self.definition.values["procedures"][name])

    def action_add(self) -> None:
        self.bench.compute(
            "catalogue",
            partial(Catalogue, self.study),
            partial(forms.choose_rule, self.bench),
            "Sizing up the stock...",
        )

    def action_delete(self) -> None:
        self.bench.edit(
            {("procedures", self._chosen[0]): None}, f"Removed {self._chosen[0]}. Press u to undo."
        )

    def action_tune(self) -> None:
        def done(tuning: Tuning) -> None:
            entries = tuning.edits_beside(self.definition.file.procedures)
            offer = "Press y to add the tuned candidates to the study." if entries else ""
            self.present(
                "Tuned",
                tuning.table(),
                offer,
                lambda: self.bench.edit(entries, "Added. Press r to run them."),
            )

        if members := self._chosen[1]:
            tune_form(self.bench, members[len(members) // 2], done)

    def action_check(self) -> None:
        study, members = self.study.change({}), self._chosen[1][:_MOST_LISTED]

        def done(found: Suspects) -> None:
            self.present("First checks", found.table())

        self.bench.with_trust(
            lambda: self.bench.compute_slowly(
                "Checking without noise, and against a constant catch...",
                partial(catalogue.first_checks, study, members),
                done,
            )
        )
