"""Forms for the reference set: factors, their levels, and the base's own settings."""

import re
from typing import Any

from seatrial.api import InputError
from seatrial.api.schema import Definition, Edits, Setting, free_name, keys
from seatrial_tui.bench import Bench
from seatrial_tui.forms import editing
from seatrial_tui.forms.fields import Field, written
from seatrial_tui.forms.form import Values

_WEIGHT = "A number, or high, medium or low."


def add_factor(bench: Bench, setting: Setting) -> None:
    study, how = bench.workspace.definition, "set" if setting.is_plain else "scale"
    now = setting.value if setting.is_plain else 1.0
    suggested = (
        [not now, now]
        if isinstance(now, bool)
        else [float(f"{now * times:.3g}") for times in (0.8, 1)]
        if isinstance(now, float) and now
        else [now]
    )
    name = free_name(
        re.sub(r"\W+", "-", setting.label.partition(" (")[0].lower()), list(study.file.reference)
    )

    def edits(values: Values) -> Edits:
        levels = values["values"] or []
        weights = values["weights"] or [1] * len(levels)
        if len({written(level) for level in levels}) < max(len(levels), 2):
            raise InputError("values: give two or more that differ.")
        if len(weights) != len(levels):
            raise InputError("weights: give one for each value.")
        table = {
            written(level): {"weight": weight, how: {setting.key: level}}
            for level, weight in zip(levels, weights, strict=True)
        }
        return {("reference", editing.new_name(values, list(study.file.reference))): table}

    fields = [
        Field(
            "values",
            "Its values" if setting.is_plain else "Its multipliers",
            suggested,
            f"One for each level, with commas. {setting.about}",
            "list",
        ),
        Field("weights", "Their weights", None, _WEIGHT, "list", hint="equal"),
        Field("name", "Name of the factor", name, kind="text"),
    ]
    editing.edit_form(bench, f"A new factor: {setting.label}", fields, edits)


def edit_level(bench: Bench, table: keys.Path, name: str, as_new: bool = False) -> None:
    """Of a factor, or of `scenarios`. A new level starts as a copy of this one."""
    study = bench.workspace.definition
    siblings = keys.look_up(study.values, table)
    entry = siblings[name]
    changes = editing.change_fields(study, entry)
    for other in siblings.values():  # a level that leaves a setting as written may still set it
        known = [field.key for field in changes]
        for field in editing.change_fields(study, other):
            if field.key not in known:
                how, _, key = field.key.partition(".")
                changes.append(editing.setting_field(study, how, key, None))

    def edits(values: Values) -> Edits:
        own = {**entry, "weight": values["weight"], **editing.change_tables(values)}
        return editing.renamed(
            table, None, editing.new_name(values, list(siblings)) if as_new else name, own
        )

    fields = [*changes, Field("weight", "Weight", entry.get("weight"), _WEIGHT, hint="1")]
    if as_new:
        fields.insert(0, Field("name", "Name", free_name("new", list(siblings)), kind="text"))
    editing.edit_form(
        bench,
        f"A new level of {table[-1]}" if as_new else f"{table[-1]}: {name}",
        fields,
        edits,
        hint="",
    )


def removal(study: Definition, table: keys.Path, name: str) -> Edits:
    """A factor goes when one level is left. Tests that named what is gone take the rest."""
    levels = list(keys.look_up(study.values, table))
    whole = len(levels) <= (2 if table[0] == "reference" else 1)
    gone = levels if whole else [name]
    edits = dict[keys.Path, Any]({table if whole else (*table, name): None})
    for own, scenario in study.file.scenarios.items():
        if table[0] == "reference" and scenario.levels.get(table[-1]) in gone:
            edits["scenarios", own, "levels", table[-1]] = None
    for own, test in study.file.robustness.items():
        left = [
            "/".join(part for part in one.split("/") if part not in gone) for one in test.scenarios
        ]
        if left != test.scenarios:
            edits["robustness", own, "scenarios"] = list(filter(None, left)) or None
    return edits


def edit_setting(bench: Bench, setting: Setting) -> None:
    study, path = bench.workspace.definition, keys.split(setting.key)
    try:
        value = keys.look_up(study.values, path)
    except InputError:
        value = setting.value
    field = editing.setting_field(study, "set", setting.key, value)
    overridden = any(
        change.key == setting.key and not change.multiply
        for one in study.reference_set
        for change in one.changes
    )
    hint = "Some scenarios set their own value." if overridden else editing.RANGE_HINT
    editing.edit_form(
        bench,
        "Change the stock as written",
        [field],
        lambda values: {path: editing.drawn(values[field.key])},
        hint=hint,
    )
