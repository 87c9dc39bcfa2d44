"""The catalogue of procedures, and the form for one."""

from functools import partial
from typing import Any

from seatrial.api import Study, catalogue
from seatrial.api.catalogue import ESTIMATORS, RULES, Catalogue, Component, Offer, Rule
from seatrial.api.schema import Edits, Index, Limits, ProcedureEntry, free_name
from seatrial_tui.bench import Bench
from seatrial_tui.dialogs.dialog import Option, Picker
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import Field, fields_of, table_of
from seatrial_tui.forms.form import Values
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Drawing

_HINT = "A list (1, 2) or range (1 to 3 by 0.5) makes a grid."
_GENERAL = ("control", "on_failure", "sobol", "units", "measures", "yardstick")


def _options(offers: list[Offer]) -> list[Option]:
    return [
        Option(
            one.component,
            one.component.name,
            catalogue.summary_of(one.component),
            one.about,
            one.obstacle,
        )
        for one in offers
    ]


def choose_rule(bench: Bench, offered: Catalogue) -> None:
    chosen = partial(_choose_estimator, bench, offered)
    bench.app.push_screen(
        Picker("Which rule?", ["Rule", "What it does"], _options(offered.rules()), chosen)
    )


def _choose_estimator(bench: Bench, offered: Catalogue, rule: type[Rule]) -> None:
    def chosen(estimator: type[Component] | None) -> None:
        edit_procedure(bench, None, offered.entry(rule, estimator))

    if options := _options(offered.estimators(rule)):
        heading = f"How does {rule.name} see the stock?"
        bench.app.push_screen(Picker(heading, ["Estimator", "What it does"], options, chosen))
    else:
        chosen(None)


def edit_procedure(bench: Bench, name: str | None, entry: dict[str, Any]) -> None:
    """A new one if `name` is None."""
    study = bench.workspace.definition
    rule = RULES[entry["rule"]["type"]]
    tables = {
        "rule": entry["rule"],
        "estimator": entry.get("estimator") or (None if rule.yardstick else rule.usual_estimator),
        "limits": entry.get("limits", {}),
    }
    models: dict[str, Any] = {
        "rule": rule,
        "estimator": tables["estimator"] and ESTIMATORS[tables["estimator"]["type"]],
        "limits": Limits,
    }
    fields, indices = [], {"index": list(Index.named(study.base))}
    for part, model in models.items():
        if model and (part != "limits" or not rule.yardstick or tables[part]):
            fields.append(
                Field("", f"{part.capitalize()}{'' if model is Limits else f': {model.name}'}")
            )
            fields += fields_of(
                model, tables[part], f"{part}.", biomass=study.file.unit, options=indices
            )
    others = [one for one in study.file.procedures if one != name]
    fields += [
        Field("", "General"),
        Field("name", "Name", name or free_name(rule.name, others), kind="text"),
        *fields_of(ProcedureEntry, entry, only=_GENERAL),
    ]

    def edits(values: Values) -> Edits:
        own = {key: value for key, value in entry.items() if key not in _GENERAL} | table_of(
            ProcedureEntry, values
        )
        for part, model in models.items():
            if model:
                written = {
                    key: values[f"{part}.{key}"]
                    for key in tables[part]
                    if values.get(f"{part}.{key}") is not None
                }
                own[part] = ({} if model is Limits else {"type": model.name}) | written | table_of(
                    model, values, f"{part}."
                ) or None
        return editing.renamed(("procedures",), name, editing.new_name(values, others), own)

    def previewed(trial: Study) -> tuple[str, Drawing | str]:
        edited = next(one for one in trial.definition.file.procedures if one not in others)
        return preview(trial, edited)

    heading = f"Procedure {name}" if name else "A new procedure"
    editing.edit_form(bench, heading, fields, edits, previewed, _HINT)


def preview(study: Study, procedure: str, name: str | None = None) -> tuple[str, Drawing | str]:
    sentence, chart = catalogue.preview(study, procedure, name)
    return sentence, drawing([chart]) if chart else ""
