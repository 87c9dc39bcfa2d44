"""Changes to an operating model's settings: for good, or over some projection years."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from seatrial.errors import InputError, located
from seatrial.numerics.arrays import Floats
from seatrial.study import distributions, keys
from seatrial.study.parameters import validate
from seatrial.study.schema.fleets import Gear
from seatrial.study.schema.model_settings import ModelSettings

# Settings that shape the arrays or the past, which a future year cannot alter.
_FIXED = [
    *("conditioning*", "history*", "*.history*", "*.ages", "*.plus_group", "*.first_year"),
    *("*.lag", "*.drift_from", "*.biology_year", "fleets.*.catch", "fleets.*.catch.*"),
    *("fleets.*.effort*", "fleets.*.selectivity_noise*", "stock", "*.stock", "*.measure"),
    *("*.r0", "*.ssb0"),
]
_BY_NAME = ("fleets.*.areas", "fleets.*.stocks", "*.recruit_shares", "*.movement", "*.movement.*")

# Changes are made in this order. Within a stage, every `set` comes before any `scale`.
LEVELS, SCENARIO, TEST, ESTIMATES, MEASURES, FUTURE = range(6)


@dataclass(frozen=True, eq=False)
class Change:
    origin: str  # where the study asks for it, for messages
    key: str
    value: Any
    multiply: bool = False
    from_year: int | None = None  # None: the past too
    to_year: int | None = None
    shape: str = "step"
    stage: int = TEST

    def strength(self, year: int | None, horizon: int) -> float:
        """How much of the change holds in a projection year, or in the past (None)."""
        if self.from_year is None:
            return 1.0
        if year is None or year < self.from_year:
            return 0.0
        if self.shape == "pulse":
            return float(year <= (self.to_year or self.from_year))
        if self.shape == "trend":
            span = max((self.to_year or horizon) - self.from_year + 1, 1)
            return min(1.0, (year - self.from_year + 1) / span)
        return 1.0

    def __eq__(self, other: object) -> bool:
        """By their text, since 1, 1.0 and true are different settings."""
        return repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash((self.origin, self.key))

    def identity(self) -> list[Any]:
        timing = self.from_year, self.to_year, self.shape, self.stage
        return [self.key, self.value, self.multiply, *timing]


def estimated_changes(estimates: Mapping[str, Floats], lane: int) -> tuple[Change, ...]:
    """That put a fit's values, [lane] or shared, in place of the starting ones."""
    return tuple(
        Change("conditioning", key, float(values[lane % len(values)]), stage=ESTIMATES)
        for key, values in estimates.items()
    )


def read_changes(origin: str, table: dict[str, Any], **timing: Any) -> list[Change]:
    """From a `set`, `scale` or `measures` table.

    A curve, a file or a distribution is one value, and so is a table by area or stock that a key
    in quotes sets. Any other table changes only the keys in it.
    """

    def flatten(values: Any, path: keys.Path) -> list[Change]:
        plain = not isinstance(values, dict) or distributions.is_distribution(values)
        if plain or "file" in values or ("type" in values and path[-1] != "recruitment"):
            return [Change(origin, keys.join(path), values, **timing)]
        return [found for key, value in values.items() for found in flatten(value, (*path, key))]

    def read(path: keys.Path, value: Any) -> list[Change]:
        is_whole = any(fnmatchcase(".".join(path), pattern) for pattern in _BY_NAME)
        if is_whole and not timing.get("multiply") and timing.get("shape") != "trend":
            return [Change(origin, keys.join(path), value, **timing)]
        return flatten(value, path)

    return [change for key, value in table.items() for change in read(keys.split(key), value)]


def apply_changes(
    schema: type[ModelSettings],
    values: dict[str, Any],
    changes: Sequence[Change],
    strengths: Sequence[float],
    probability: Callable[[str], float],
) -> ModelSettings:
    """The settings with `changes` made, and distributions drawn at `probability`."""
    values = distributions.draw(values, probability)
    model = validate(schema, values)
    phases: dict[tuple[int, bool], list[tuple[Change, float]]] = {}
    for change, strength in zip(changes, strengths, strict=True):
        if strength > 0:
            phases.setdefault((change.stage, change.multiply), []).append((change, strength))
    for _, phase in sorted(phases.items()):
        # The general before the particular, so that the order in the file means nothing.
        phase.sort(key=lambda pair: (len(keys.split(pair[0].key)), -pair[0].key.count("*")))
        current, steps = model.model_dump(), []
        for change, strength in phase:
            with located(change.origin), located(change.key):
                for path in targets(values, current, change):
                    _check_target(schema, current, path, change)
                    values = _changed(values, current, path, change, strength, probability)
            steps.append((change.origin, values))
        model = _validated(schema, steps)
    return model


def targets(values: dict[str, Any], current: dict[str, Any], change: Change) -> list[keys.Path]:
    """Scaling a fleet's gear also scales what the fleet has for single stocks."""
    paths = keys.expand(current, keys.split(change.key))
    for path in list(paths) if change.multiply else []:
        if path[0] == "fleets" and len(path) > 2 and path[2] in Gear.model_fields:
            gears = values["fleets"].get(path[1], {}).get("stocks", {})
            own = [
                (*path[:2], "stocks", name, *path[2:]) for name in gears if path[2] in gears[name]
            ]
            paths += [one for one in own if keys.has(current, one)]
    return paths


def _changed(
    values: dict[str, Any],
    current: dict[str, Any],
    path: keys.Path,
    change: Change,
    strength: float,
    probability: Callable[[str], float],
) -> dict[str, Any]:
    """`values` are as a study would write them; `current` also has the defaults."""
    # A multiplier is drawn apart from the value that it multiplies, and from other multipliers.
    stream = (f"scaled by {change.origin}", *path) if change.multiply else path
    value = distributions.draw(change.value, probability, stream)
    if change.multiply or change.shape == "trend":
        # A stock's gear that is not written is its fleet's, which may just have been scaled.
        inherited = (*path[:2], *path[4:]) if path[:1] + path[2:3] == ("fleets", "stocks") else path
        written = next((one for one in (path, inherited) if keys.has(values, one)), None)
        old = keys.look_up(values, written) if written else keys.look_up(current, path)
        value = _blend(old, value, change.multiply, strength)
    changed: dict[str, Any] = keys.with_value(values, path, value)
    return changed


def _validated(
    schema: type[ModelSettings], steps: list[tuple[str, dict[str, Any]]]
) -> ModelSettings:
    """The last of the `steps`. Its error names the origin from which on they are all invalid."""
    try:
        return validate(schema, steps[-1][1])
    except InputError as error:
        blamed = steps[-1][0]
        for origin, values in reversed(steps[:-1]):
            with suppress(InputError):
                validate(schema, values)
                break
            blamed = origin
        raise InputError(f"{blamed}: {error}") from None


def _check_target(
    schema: type[ModelSettings], current: dict[str, Any], path: keys.Path, change: Change
) -> None:
    named, data = schema.named_tables(), [kind.table for kind in schema.kinds]
    if path[0] in named:
        keys.look_up(current, path[:2])  # a mistyped name must not make a new fleet or index
    whole = len(path) < (3 if path[0] in named else 2)
    is_fixed = any(fnmatchcase(".".join(path), pattern) for pattern in _FIXED)
    if change.from_year and (whole or is_fixed or (path[0] in data and path[-1] == "catchability")):
        raise InputError(
            "this cannot change in a future year. Leave out from_year, or change another key."
        )


def _blend(old: Any, value: Any, multiply: bool, strength: float) -> Any:
    """Part of the way from `old` to `value`, or to `old` times `value`."""
    if isinstance(old, list):
        values = value if isinstance(value, list) and len(value) == len(old) else [value] * len(old)
        return [_blend(*pair, multiply, strength) for pair in zip(old, values, strict=True)]
    if multiply and isinstance(old, dict) and "file" in old:
        return {**old, "scale": _blend(old.get("scale", 1.0), value, multiply, strength)}
    if multiply and isinstance(old, dict) and old.get("type") == "length-power":
        return {**old, "a": _blend(old["a"], value, multiply, strength)}
    if old is None:
        raise InputError(
            "this has no value to start from. Give it one in the study, or use a step."
        )
    if type(old) not in (int, float) or type(value) not in (int, float):
        raise InputError("only a number can be scaled or follow a trend. Use set, as a step.")
    return old + strength * ((old * value if multiply else value) - old)
