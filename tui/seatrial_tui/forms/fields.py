"""A form's fields, and values as people type them."""

import re
import typing
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from seatrial.api import InputError
from seatrial.api.schema import Parameters, inline_toml, keys, takes_list, unit_of

DEFAULT = "default"
_RANGE = re.compile(r"(\S+) +to +(\S+)(?: +(by|in) +(\S+))?")


@dataclass(frozen=True)
class Field:
    key: str  # dotted, within the form; empty for a heading
    label: str
    value: Any = None
    about: str = ""
    kind: str = "value"  # "text" is taken as typed; "list" is always a list
    options: Sequence[Any] = ()  # makes it a choice
    hint: str = ""

    def read(self, text: str) -> Any:
        """None if it is left empty."""
        if self.options:
            return next(
                (
                    option
                    for option in (*self.options, self.value)
                    if written(option, DEFAULT) == text
                ),
                None,
            )
        if not text.strip() or self.kind == "text":
            return text.strip() or None
        value = typed(text.strip())
        if self.kind == "span" and (span := re.fullmatch(r"(\d+) *(?:-|to) *(\d+)", text.strip())):
            return [int(span[1]), int(span[2])]
        return [value] if self.kind == "list" and not isinstance(value, list) else value

    @property
    def text(self) -> str:
        if self.kind == "span" and self.value and isinstance(self.value[0], int):
            return f"{self.value[0]}-{self.value[1]}"
        return written(self.value, DEFAULT if self.options else "")


def typed(text: str) -> Any:
    """`0.2`, `20%`, a list `1, 2`, a range `1 to 3 by 0.5` or `1 to 3 in 5`, or any TOML value."""
    if text[0] in '[{"':
        return keys.parse_value(text)
    if span := _RANGE.fullmatch(text):
        step = {{"by": "step", "in": "count"}[span[3]]: typed(span[4])} if span[3] else {}
        return {"from": typed(span[1]), "to": typed(span[2]), **step}
    if re.search(r"\d,\d", text) and ", " not in text and "." not in text:
        raise InputError(
            "use a point for decimals, no thousands separators, and a space after each comma of a "
            "list."
        )
    if "," in text:
        return [typed(part.strip()) for part in text.split(",") if part.strip()]
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})? *%?", text):
        return (
            float(f"{float(text[:-1]) / 100:.12g}")
            if text.endswith("%")
            else int(text)
            if text.lstrip("+-").isdecimal()
            else float(text)
        )
    return {"yes": True, "true": True, "no": False, "false": False}.get(text.lower(), text)


def written(value: Any, absent: str = "") -> str:
    if value is None or value == [] or value == {}:
        return absent
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list) and not any(isinstance(one, list | dict) for one in value):
        listed = ", ".join(map(written, value))
        return f"{listed}," if len(value) == 1 and not isinstance(value[0], str) else listed
    if isinstance(value, dict) and {"from", "to"} <= value.keys():
        step = "".join(
            f" {word} {written(value[key])}"
            for key, word in (("step", "by"), ("count", "in"))
            if key in value
        )
        return f"{written(value['from'])} to {written(value['to'])}{step}"
    return inline_toml(value) if isinstance(value, list | dict) else str(value)


def labelled(label: str, unit: str, biomass: str) -> str:
    return f"{label}, {biomass if unit == 'biomass' else unit}" if unit else label


def _parts(annotation: Any) -> list[Any]:
    return [
        annotation,
        *(part for argument in typing.get_args(annotation) for part in _parts(argument)),
    ]


def fields_of(
    model: type[Parameters],
    values: Mapping[str, Any],
    prefix: str = "",
    *,
    biomass: str = "t",
    only: Collection[str] = (),
    options: Mapping[str, Sequence[Any]] | None = None,
) -> list[Field]:
    """A field that the study leaves out shows its default."""
    fields = []
    for name in only or model.model_fields:
        field, value = model.model_fields[name], values.get(name)
        parts, default = _parts(field.annotation), None if field.is_required() else field.default
        literals = [
            one
            for part in parts
            if typing.get_origin(part) is typing.Literal
            for one in typing.get_args(part)
        ]
        is_list = takes_list(model, name)
        choices = (options or {}).get(name) or (
            [] if is_list else [True, False] if bool in parts else literals
        )
        if isinstance(value, list) and not is_list:
            choices = []  # a grid over them
        kind = (
            "span"
            if is_list and int in parts
            else "list"
            if is_list
            else "text"
            if str in parts
            and all(typing.get_origin(part) is not dict for part in parts)
            and not isinstance(value, list)
            else "value"
        )
        choices = [None, *choices] if choices and type(None) in parts else choices
        label = labelled(field.title or name, unit_of(field), biomass)
        fields.append(
            Field(
                prefix + name,
                label,
                default if value is None else value,
                field.description or "",
                kind,
                choices,
                "needed" if field.is_required() else "default",
            )
        )
    return fields


def table_of(
    model: type[Parameters], values: Mapping[str, Any], prefix: str = ""
) -> dict[str, Any]:
    """What to write for a model: the form's values under `prefix`, less those at their default."""
    own = {name: values.get(prefix + name) for name in model.model_fields}
    return {
        name: value
        for name, value in own.items()
        if value is not None and value != model.model_fields[name].default
    }
