"""The settings of an operating model that a person may want to vary, in the field's words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from seatrial.study import keys
from seatrial.study.parameters import Parameters, unit_of
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import File

_KINDS = {
    "stocks": "stock",
    "areas": "area",
    "fleets": "fleet",
    "indices": "index",
    "surveys_at_age": "survey",
    "age_compositions": "ages",
}
_STRUCTURAL = (
    "ages",
    "f_ages",
    "first_year",
    "last_year",
    "history",
    "fleet",
    "stock",
    "data_from",
    "estimate",
    "quota",
    "areas",
    "of",
    "biology_year",
)
_COMMON = ("steepness", "natural_mortality", "depletion", "sigma", "hyperstability")


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    unit: str
    about: str
    value: Any  # a number, text or flag; or a list or table, which can only be multiplied

    @property
    def is_plain(self) -> bool:
        return not isinstance(self.value, list | File)


def _walk(table: Parameters, path: keys.Path, owners: list[str]) -> Iterator[Setting]:
    for name, field in type(table).model_fields.items():
        value, label = getattr(table, name), field.title or name
        if isinstance(value, dict):
            for own, entry in value.items():
                if isinstance(entry, Parameters):
                    yield from _walk(
                        entry,
                        (*path, name, own),
                        [*owners, f"{own} {_KINDS.get(name, '')}".strip()],
                    )
        elif (
            (name in _STRUCTURAL and path)
            or name == "history"
            or value is None
            or field.title is None
        ):
            continue
        elif isinstance(value, Parameters) and not isinstance(value, File):
            yield from _walk(
                value,
                (*path, name),
                owners
                if name
                in ("stock", "recruitment", "implementation", "conditioning", "catch_reports")
                else [*owners, label[0].lower() + label[1:]],
            )
        else:
            where = f" ({', '.join(owners)})" if owners else ""
            yield Setting(
                keys.join((*path, name)),
                label + where,
                unit_of(field),
                field.description or "",
                value,
            )


def settings_of(model: ModelSettings) -> list[Setting]:
    """Those most often uncertain come first."""

    def place(setting: Setting) -> int:
        name = setting.key.rpartition(".")[2]
        return _COMMON.index(name) if name in _COMMON else len(_COMMON)

    return sorted(_walk(model, (), []), key=place)


def setting_for(model: ModelSettings, key: str) -> Setting:
    """Also for a key with `*`, or one that the base leaves unset."""
    path = keys.split(key)
    for setting in settings_of(model):
        own = keys.split(setting.key)
        if len(own) == len(path) and all(
            part in ("*", other) for part, other in zip(path, own, strict=True)
        ):
            label = f"{setting.label.partition(' (')[0]} (all)" if "*" in path else setting.label
            return Setting(key, label, setting.unit, setting.about, setting.value)
    return Setting(key, " ".join(path[-2:]).replace("_", " ").capitalize(), "", "", None)
