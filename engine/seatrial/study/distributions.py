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
DRAWS = "draws"  # { draws = TABLE }: a value for each replicate


def is_draws(value: Any) -> bool:
    table = value.get(DRAWS) if isinstance(value, dict) and len(value) == 1 else None
    return isinstance(table, dict) and "file" in table


def is_distribution(value: Any) -> bool:
    is_named = isinstance(value, dict) and len(value) == 1 and next(iter(value)) in FORMS
    return is_named or is_draws(value)


def with_draws(values: Any, pick: Callable[[dict[str, Any]], float]) -> Any:
    """`values` with each table of draws replaced by the number that `pick` takes from it."""
    if is_draws(values):
        return pick(values[DRAWS])
    if isinstance(values, dict):
        return {key: with_draws(value, pick) for key, value in values.items()}
    return [with_draws(value, pick) for value in values] if isinstance(values, list) else values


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
