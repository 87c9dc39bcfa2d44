"""Distributions, which may stand for any number of an operating model."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

from seatrial.errors import InputError
from seatrial.study import keys

FORMS = {
    "uniform": "[lower, upper]",
    "loguniform": "[lower above 0, upper]",
    "normal": "[mean, sd]",
    "lognormal": "[median, sd of logs]",
}


def is_distribution(value: Any) -> bool:
    return isinstance(value, dict) and len(value) == 1 and next(iter(value)) in FORMS


def has_distribution(values: Any) -> bool:
    return any(is_distribution(table) for _, table in keys.tables(values))


def draw(values: Any, probability: Callable[[str], float], path: keys.Path = ()) -> Any:
    """`values` with each distribution replaced by its quantile at `probability(key)`."""
    if is_distribution(values):
        return _quantile(values, probability(keys.join(path)), keys.join(path))
    if isinstance(values, dict):
        return {key: draw(value, probability, (*path, key)) for key, value in values.items()}
    if isinstance(values, list):
        return [draw(value, probability, (*path, str(at))) for at, value in enumerate(values, 1)]
    return values


def _quantile(distribution: dict[str, Any], probability: float, key: str) -> float:
    ((form, pair),) = distribution.items()
    valid = isinstance(pair, list) and [type(item) in (int, float) for item in pair] == [True, True]
    if valid and form == "loguniform":
        valid = 0 < pair[0] <= pair[1]
    if not valid or pair[1] < (pair[0] if form == "uniform" else 0):
        raise InputError(f"{key}: write {{ {form} = {FORMS[form]} }}, not {pair!r}.")
    if form == "uniform":
        return float(pair[0] + probability * (pair[1] - pair[0]))
    if form == "loguniform":
        return float(pair[0] * (pair[1] / pair[0]) ** probability)
    departure = pair[1] * NormalDist().inv_cdf(probability)
    return float(
        pair[0] + departure if form == "normal" else pair[0] * math.exp(min(departure, 50))
    )
