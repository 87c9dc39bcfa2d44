"""From a procedure entry with lists and ranges to its candidates' settings."""

import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from seatrial.errors import InputError, located, require_known
from seatrial.study import ceilings, keys
from seatrial.study.parameters import REQUIRED, Parameters, parameter, validate
from seatrial.study.schema.management import ProcedureEntry

Point = dict[keys.Path, Any]


class _Range(Parameters):
    first: float = parameter(REQUIRED, "From")
    last: float = parameter(REQUIRED, "To")
    step: float | None = parameter(None, "Step", gt=0)
    count: int | None = parameter(None, "Count", ge=2)


def is_range(value: Any) -> bool:
    return isinstance(value, dict) and ("from" in value or "to" in value)


def _read_range(value: dict[str, Any]) -> _Range:
    if not {"from", "to"} <= set(value) <= {"from", "to", "step", "count"}:
        raise InputError("write a range as { from = 1, to = 2, step = 0.5 }, or with a count.")
    span = validate(
        _Range, {{"from": "first", "to": "last"}.get(key, key): value[key] for key in value}
    )
    if span.last <= span.first:
        raise InputError("`to` should be greater than `from`.")
    return span


def _range_values(value: dict[str, Any]) -> list[float]:
    span = _read_range(value)
    if (span.step is None) == (span.count is None):
        raise InputError(
            "give the range a step or a count, or the procedure a number of sobol points."
        )
    step = span.step or (span.last - span.first) / ((span.count or 2) - 1)
    count = span.count or (span.last - span.first) / step + 1 + 1e-9
    ceilings.require_within(count, ceilings.CANDIDATES, "candidates")
    return [_tidy(span.first + at * step, 10) for at in range(int(count))]


def _tidy(value: float, digits: int) -> float:
    """Rounded, so that a candidate's name tells its exact value."""
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() else rounded


def label(value: Any) -> str:
    if isinstance(value, list):
        return "_".join(map(label, value))
    return (
        f"{value:.10g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )


def varying(entry: ProcedureEntry, takes_list: Callable[[keys.Path], bool]) -> Point:
    """The entry's lists and ranges, by path. A parameter that takes a list needs nested lists."""
    found: Point = {}

    def visit(value: Any, path: keys.Path) -> None:
        if is_range(value):
            found[path] = value
        elif isinstance(value, dict):
            for key, inner in value.items():
                visit(inner, (*path, key))
        elif isinstance(value, list) and (
            not takes_list(path) or (value and isinstance(value[0], list))
        ):
            if not value:
                raise InputError(f"{keys.join(path)}: the list is empty. Give a value.")
            found[path] = value

    for part in ("estimator", "rule", "limits", "measures"):
        visit(getattr(entry, part), (part,))
    return found


def grid_points(entry: ProcedureEntry, values: Point) -> list[tuple[str, Point]]:
    """Each candidate's name suffix, and its values."""
    sampled = {path: value for path, value in values.items() if entry.sobol and is_range(value)}
    lists = _sobol(sampled, entry.sobol) if entry.sobol else {}
    for path in values.keys() - sampled.keys():
        with located(keys.join(path)):
            lists[path] = _range_values(values[path]) if is_range(values[path]) else values[path]
    with located("together"):
        for key in entry.together:
            require_known(key, map(keys.join, lists), "list or range at")
        paired = [keys.split(key) for key in entry.together]
        if len({len(lists[path]) for path in paired}) > 1:
            raise InputError("these lists differ in length. Give each the same number of values.")
    linked = [list(sampled), paired]
    groups = list(
        dict.fromkeys(
            tuple(next((group for group in linked if path in group), [path])) for path in values
        )
    )
    ceilings.require_within(
        math.prod(len(lists[group[0]]) for group in groups), ceilings.CANDIDATES, "candidates"
    )
    named = [path for path in values if path not in paired[1:]]
    points = []
    for positions in itertools.product(*(range(len(lists[group[0]])) for group in groups)):
        point = {
            path: lists[path][at]
            for group, at in zip(groups, positions, strict=True)
            for path in group
        }
        points.append(("".join(f"-{label(point[path])}" for path in named), point))
    return points


def _sobol(ranges: Point, count: int) -> dict[keys.Path, list[Any]]:
    from scipy.stats import qmc

    if not ranges:
        raise InputError("sobol: there is nothing to sample. Give a parameter as { from, to }.")
    with warnings.catch_warnings(action="ignore"):  # any count will do, not only a power of two
        sample = qmc.Sobol(len(ranges), scramble=False).random(count)
    lists = {}
    for (path, value), shares in zip(ranges.items(), np.transpose(sample), strict=True):
        with located(keys.join(path)):
            span = _read_range(value)
        width = span.last - span.first
        digits = 2 + math.ceil(math.log10(count * max(abs(span.first), abs(span.last)) / width))
        lists[path] = [_tidy(span.first + share * width, digits) for share in shares]
    return lists
