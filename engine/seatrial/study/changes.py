"""Changes to an operating model's settings: for good, or over some projection years."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from seatrial.errors import InputError, located
from seatrial.parameters import validate
from seatrial.study import distributions, keys
from seatrial.study.schema.operating_model import OperatingModel

# Settings that shape the arrays or the past, which a future year cannot alter.
_FIXED = [
    *("conditioning*", "history*", "*.history*", "*.ages", "*.plus_group", "*.first_year"),
    *("*.lag", "*.drift_from", "*.biology_year", "fleets.*.catch", "fleets.*.catch.*"),
    *("fleets.*.effort*", "fleets.*.selectivity_noise*", "stock", "*.stock", "*.measure"),
    *("indices.*.catchability", "surveys_at_age.*.catchability", "*.r0", "*.ssb0"),
]
_NAMED = ("stocks", "areas", "fleets", "indices", "surveys_at_age", "age_compositions")


@dataclass(frozen=True)
class Change:
    origin: str  # where the study asks for it, for messages
    key: str
    value: Any
    multiply: bool = False
    from_year: int | None = None  # None: the past too
    to_year: int | None = None
    shape: str = "step"

    def strength(self, year: int | None, horizon: int) -> float:
        """How much of the change holds in a projection year, or in the past (None)."""
        if self.from_year is None:
            return 1.0
        if year is None or year < self.from_year:
            return 0.0
        if self.shape == "pulse":
            return float(year <= (self.to_year or self.from_year))
        if self.shape == "trend":
            return min(
                1.0, (year - self.from_year + 1) / ((self.to_year or horizon) - self.from_year + 1)
            )
        return 1.0

    def identity(self) -> list[Any]:
        return [self.key, self.value, self.multiply, self.from_year, self.to_year, self.shape]


def read_changes(origin: str, table: dict[str, Any], **timing: Any) -> list[Change]:
    """From a `set`, `scale` or `measures` table.

    A curve, a file or a distribution is one value. Any other table changes only the keys in it.
    """

    def flatten(values: Any, path: keys.Path) -> list[Change]:
        plain = not isinstance(values, dict) or distributions.is_distribution(values)
        if plain or "file" in values or ("type" in values and path[-1] != "recruitment"):
            return [Change(origin, keys.join(path), values, **timing)]
        return [found for key, value in values.items() for found in flatten(value, (*path, key))]

    return [change for key, value in table.items() for change in flatten(value, keys.split(key))]


def apply_changes(
    values: dict[str, Any],
    changes: Sequence[Change],
    strengths: Sequence[float],
    probability: Callable[[str], float],
) -> OperatingModel:
    """The operating model with `changes` made, and distributions drawn at `probability`."""
    values = distributions.draw(values, probability)
    model = validate(OperatingModel, values)
    groups: dict[str, list[tuple[Change, float]]] = {}
    for change, strength in zip(changes, strengths, strict=True):
        if strength > 0:
            groups.setdefault(change.origin, []).append((change, strength))
    for origin, group in groups.items():
        with located(origin):
            current = model.model_dump()
            for change, strength in group:
                with located(change.key):
                    for path in keys.expand(current, keys.split(change.key)):
                        _check_target(current, path, change)
                        value = distributions.draw(change.value, probability, path)
                        if change.multiply or change.shape == "trend":
                            value = _blend(
                                keys.look_up(current, path), value, change.multiply, strength
                            )
                        values = keys.with_value(values, path, value)
            model = validate(OperatingModel, values)
    return model


def _check_target(current: dict[str, Any], path: keys.Path, change: Change) -> None:
    if path[0] in _NAMED:
        keys.look_up(current, path[:2])  # a mistyped name must not make a new fleet or index
    whole = len(path) < (3 if path[0] in _NAMED else 2)
    if change.from_year and (whole or any(fnmatchcase(".".join(path), fixed) for fixed in _FIXED)):
        raise InputError(
            "this cannot change in a future year. Leave out from_year, or change another key."
        )


def _blend(old: Any, value: Any, multiply: bool, strength: float) -> Any:
    """Part of the way from `old` to `value`, or to `old` times `value`."""
    if isinstance(old, list):
        values = value if isinstance(value, list) and len(value) == len(old) else [value] * len(old)
        return [_blend(*pair, multiply, strength) for pair in zip(old, values, strict=True)]
    if multiply and isinstance(old, dict) and "file" in old:
        return {**old, "scale": _blend(old["scale"], value, multiply, strength)}
    if type(old) not in (int, float) or type(value) not in (int, float):
        raise InputError("only a number can be scaled or follow a trend. Use set, as a step.")
    return old + strength * ((old * value if multiply else value) - old)
