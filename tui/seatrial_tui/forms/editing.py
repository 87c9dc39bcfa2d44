"""Forms whose values become edits to the study."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from seatrial.api import InputError, Study
from seatrial.api.schema import (
    Definition,
    Edits,
    Setting,
    keys,
    read_changes,
    setting_for,
    settings_of,
)
from seatrial_tui.bench import Bench
from seatrial_tui.dialogs.dialog import Option, Picker
from seatrial_tui.forms.fields import Field, labelled, written
from seatrial_tui.forms.form import Form, Values
from seatrial_tui.plots.plot import Drawing

RANGE_HINT = "A range, as 0.1 to 0.3, is drawn for each replicate."


def edit_form(
    bench: Bench,
    heading: str,
    fields: Sequence[Field],
    edits: Callable[[Values], Edits],
    preview: Callable[[Study], tuple[str, Drawing | str]] | None = None,
    hint: str = "",
) -> None:
    def check(values: Values) -> Study:
        return bench.workspace.trial(edits(values))

    bench.app.push_screen(
        Form(
            heading,
            fields,
            check,
            lambda values: bench.edit(edits(values), "Saved."),
            preview,
            hint,
        )
    )


def new_name(values: Values, taken: Sequence[str], key: str = "name") -> str:
    if not values[key] or values[key] in taken:
        raise InputError(f"{key}: {'is taken. Choose another.' if values[key] else 'is needed.'}")
    return str(values[key])


def pick_setting(bench: Bench, heading: str, chosen: Callable[[Setting], object]) -> None:
    study = bench.workspace.definition
    options = [
        Option(
            one,
            labelled(one.label, one.unit, study.file.unit),
            written(one.value) if one.is_plain else "by age or year",
            one.about,
        )
        for one in settings_of(study.base)
    ]
    bench.app.push_screen(Picker(heading, ["Setting", "Now"], options, chosen))


def drawn(value: Any) -> Any:
    """In an operating model, a typed range is a uniform distribution."""
    return (
        {"uniform": [value["from"], value["to"]]}
        if isinstance(value, dict) and value.keys() == {"from", "to"}
        else value
    )


def setting_field(study: Definition, how: str, key: str, value: Any) -> Field:
    """`how` is "set" or "scale"."""
    setting = setting_for(study.base, key)
    label = (
        f"{setting.label}, multiplied by"
        if how == "scale"
        else labelled(setting.label, setting.unit, study.file.unit)
    )
    if isinstance(value, dict) and value.keys() == {"uniform"}:
        value = dict(zip(("from", "to"), value["uniform"], strict=True))
    now = (
        f"The study has {written(setting.value)}."
        if setting.is_plain and setting.value is not None
        else ""
    )
    kind = "list" if isinstance(value, list) else "value"
    options = [True, False] if isinstance(value, bool) else []
    return Field(
        f"{how}.{key}", label, value, f"{setting.about} {now}".strip(), kind, options, "unchanged"
    )


def change_fields(study: Definition, entry: Mapping[str, Any]) -> list[Field]:
    return [
        setting_field(study, how, change.key, change.value)
        for how in ("set", "scale")
        for change in read_changes("", entry.get(how, {}))
    ]


def change_tables(values: Values) -> dict[str, Any]:
    """The `set` and `scale` tables of a form made with `change_fields`; None where empty."""
    return {
        how: {
            key.removeprefix(f"{how}."): drawn(value)
            for key, value in values.items()
            if key.startswith(f"{how}.") and value is not None
        }
        or None
        for how in ("set", "scale")
    }


def changes_in_words(study: Definition, entry: Mapping[str, Any]) -> str:
    return (
        "; ".join(
            f"{field.label.replace(', multiplied by', ' x')} {field.text}"
            for field in change_fields(study, entry)
        )
        or "as written"
    )


def renamed(table: keys.Path, old: str | None, new: str, entry: Mapping[str, Any]) -> Edits:
    kept = {key: value for key, value in entry.items() if value is not None}
    return {(*table, new): kept} | ({(*table, old): None} if old not in (None, new) else {})
