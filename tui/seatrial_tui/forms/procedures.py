"""The catalogue of procedures, and the form for one."""

import inspect
from functools import partial
from typing import Any

from seatrial.analysis.preview import estimators_for, lacks, suggested
from seatrial.procedures.candidates import expand_entry
from seatrial.procedures.components import QUANTITIES, Component, Rule, Scale
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limits
from seatrial.procedures.rules import RULES
from seatrial.reporting.rule_preview import rule_preview
from seatrial.study.document import Edits, free_name
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.study import Study
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import Field, fields_of, table_of
from seatrial_tui.plots.curves import drawing
from seatrial_tui.plots.plot import Drawing
from seatrial_tui.screens.dialog import Option, Picker
from seatrial_tui.screens.form import Values
from seatrial_tui.screens.workbench import Workbench

_HINT = "A list (1, 2) or range (1 to 3 by 0.5) makes a grid."
_GENERAL = ("control", "on_failure", "sobol", "units", "measures", "yardstick")


def summary_of(component: type[Component]) -> str:
    return inspect.cleandoc(component.__doc__ or "").partition("\n\n")[0].replace("\n", " ")


def _option(component: type[Component], needs: str, obstacle: str) -> Option:
    about = " ".join(inspect.cleandoc(component.__doc__ or "").split())
    return Option(component, component.name, summary_of(component), f"{needs}{about}", obstacle)


def choose_rule(bench: Workbench, scale: Scale) -> None:
    study, options = bench.workspace.study, []
    for rule in RULES.values():
        obstacles = [lacks(study, ESTIMATORS[name]) for name in estimators_for(rule)]
        needs = (
            " and ".join(QUANTITIES[need] for need in sorted(rule.model_construct().needed()))
            or "no estimate"
        )
        options.append(
            _option(
                rule,
                f"Needs {needs}. ",
                lacks(study, rule) or (obstacles[0] if obstacles and all(obstacles) else ""),
            )
        )
    bench.app.push_screen(
        Picker(
            "Which rule?",
            ["Rule", "What it does"],
            options,
            partial(_choose_estimator, bench, scale),
        )
    )


def _choose_estimator(bench: Workbench, scale: Scale, rule: type[Rule]) -> None:
    study, able = bench.workspace.study, estimators_for(rule)

    def chosen(estimator: type[Component] | None) -> None:
        entry: dict[str, Any] = {"estimator": suggested(estimator, scale)} if estimator else {}
        entry |= {"rule": suggested(rule, scale)} | (
            {} if rule.yardstick else {"limits": {"max_change": 0.2}}
        )
        edit_procedure(bench, None, entry)

    if not able or rule.yardstick or (rule.usual_estimator and "biomass" not in rule.needs):
        chosen(ESTIMATORS[able[0]] if able and not rule.yardstick else None)
        return
    options = [_option(ESTIMATORS[name], "", lacks(study, ESTIMATORS[name])) for name in able]
    bench.app.push_screen(
        Picker(
            f"How does {rule.name} see the stock?", ["Estimator", "What it does"], options, chosen
        )
    )


def edit_procedure(bench: Workbench, name: str | None, entry: dict[str, Any]) -> None:
    """A new one if `name` is None."""
    study = bench.workspace.study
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
    fields, indices = [], {"index": list(study.base.indices)}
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

    heading = f"Procedure {name}" if name else "A new procedure"
    editing.edit_form(
        bench,
        heading,
        fields,
        edits,
        lambda trial: preview(trial, next(iter(set(trial.file.procedures) - set(others)))),
        _HINT,
    )


def preview(study: Study, procedure: str, name: str | None = None) -> tuple[str, Drawing | str]:
    """Of the named candidate, or else of the middle one of the grid."""
    members = expand_entry(study, procedure, study.file.procedures[procedure])
    sentence, chart = rule_preview(
        study, next((one for one in members if one.name == name), members[len(members) // 2])
    )
    count = f" One of {len(members):,}." if len(members) > 1 and name is None else ""
    return sentence + count, drawing([chart]) if chart else ""
