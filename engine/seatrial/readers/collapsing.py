"""Seasons, sexes and areas as one stock in yearly steps, with the same survivors, SSB and yield."""

from collections.abc import Mapping

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.alignment import on_axes, panel_of
from seatrial.readers.assessment import caught_share
from seatrial.study import ceilings
from seatrial.study.tables.panel import Panel

Layers = Mapping[tuple[int, int], Panel]  # by season and by part (a sex or an area), both from 0
_TIMING = ("fishing_before_spawning", "mortality_before_spawning")


def collapsed(name: str, tables: Mapping[str, Layers], notes: list[str]) -> dict[str, Panel]:
    """Mortality is by season, and fish grow older on 1 January."""
    every = [panel for layers in tables.values() for panel in layers.values()]
    seasons, parts = (
        max((place[axis] for layers in tables.values() for place in layers), default=0) + 1
        for axis in (0, 1)
    )
    if seasons == parts == 1:
        return {role: layers[0, 0] for role, layers in tables.items()}
    years = sorted({year for panel in every for year in panel.years})
    ages = sorted({age for panel in every for age in panel.ages})
    size = seasons * parts * len(years) * len(ages) * max(one.values.shape[2] for one in every)
    ceilings.require_within(size, ceilings.TABLE_CELLS, f"values in {name}")
    if not years or not ages or "natural_mortality" not in tables:
        raise InputError(f"{name}: its seasons or areas need natural mortality by age. Give it.")

    def stacked(role: str, layers: Layers) -> Floats:
        """[season, part, year, age, replicate]. One layer of biology holds for all."""
        counts = [max(place[axis] for place in layers) + 1 for axis in (0, 1)]
        is_whole = len(layers) == seasons * parts
        is_shared = (
            role not in ("numbers", "f", "catch", "natural_mortality") or counts[0] == seasons
        )
        if not is_whole and not (is_shared and role not in ("numbers", "catch")):
            first = next(iter(layers.values())).name
            raise InputError(f"{first}: lacks some of the seasons, sexes or areas. Give them all.")
        rows = [
            layers.get((min(season, counts[0] - 1), min(part, counts[1] - 1)))
            for season in range(seasons)
            for part in range(parts)
        ]
        blank = np.full((len(years), len(ages), 1), np.nan)
        arrays = np.broadcast_arrays(*(on_axes(one, years, ages) if one else blank for one in rows))
        return np.reshape(arrays, (seasons, parts, *arrays[0].shape))

    values = {role: stacked(role, layers) for role, layers in tables.items()}
    if len({one.shape[-1] for one in values.values()} - {1}) > 1:
        raise InputError(f"{name}: its tables differ in their number of iterations. Check them.")
    kinds = [f"{seasons} seasons"] * (seasons > 1) + [f"{parts} sexes or areas"] * (parts > 1)
    notes.append(
        f"Its {' and '.join(kinds)} are made one, with the same survivors, SSB and weight caught. "
        "The future loses their differences."
    )
    named = {role: next(iter(layers.values())).name for role, layers in tables.items()}
    with np.errstate(all="ignore"):
        yearly = _yearly(values)
    return {role: panel_of(named.get(role, name), years, ages, one) for role, one in yearly.items()}


def _yearly(values: dict[str, Floats]) -> dict[str, Floats]:
    mortality = values["natural_mortality"]
    assessed = "numbers" in values and "f" in values
    numbers = values["numbers"] if assessed else np.ones_like(mortality)
    f = values["f"] if assessed else np.zeros_like(mortality)
    numbers, f, mortality = np.broadcast_arrays(numbers, f, mortality)
    # Recruits may enter in a later season.
    is_there = np.logical_or.accumulate(numbers > 0, axis=0)
    is_there[:, :, :, 1:] = True
    f, mortality = np.where(is_there, f, 0.0), np.where(is_there, mortality, 0.0)
    opening = np.take_along_axis(numbers, is_there.argmax(axis=0)[None], axis=0)[0]
    total = opening.sum(axis=0)
    shares = np.where(total > 0, opening / total, 1 / len(opening))

    found = {"natural_mortality": -np.log((shares * np.exp(-mortality.sum(axis=0))).sum(axis=0))}
    natural = found["natural_mortality"] = np.where(
        found["natural_mortality"] > 0, found["natural_mortality"], np.nan
    )
    left = (numbers[-1] * np.exp(-f[-1] - mortality[-1])).sum(axis=0)
    fishing = np.where(left > 0, np.maximum(-np.log(left / total) - natural, 0), 0 * left)
    fishing = np.where(f.any(axis=(0, 1)), fishing, 0.0) if assessed else 0 * natural
    if assessed:
        found |= {"numbers": total.copy(), "f": fishing}
        found["numbers"][:, 0] = np.where(total[:, 0] > 0, total[:, 0], np.nan)

    weights = values.get("catch_weight", values.get("weight"))
    caught = numbers * caught_share(f, mortality) if assessed else values.get("catch")
    if weights is not None and caught is not None:
        # Yearly rates catch other numbers than seasonal ones; the weight makes up for it.
        count = total * caught_share(fishing, natural) if assessed else caught.sum(axis=(0, 1))
        weight = np.nansum(caught * weights, axis=(0, 1))
        found["catch_weight"] = np.where(count > 0, weight / count, weights.max(axis=(0, 1)))
    if "catch" in values:
        found["catch"] = values["catch"].sum(axis=(0, 1))
        if assessed and weights is not None:
            weight = np.nansum(values["catch"] * weights, axis=(0, 1)) + 0 * found["catch"]
            found["catch"] = np.where(weight > 0, weight / found["catch_weight"], found["catch"])
    if "maturity" in values and weights is not None:
        found |= _spawning(values, numbers, (f, mortality), (fishing, natural), total)
    return found


def _spawning(
    values: dict[str, Floats],
    numbers: Floats,
    seasonal: tuple[Floats, Floats],
    yearly: tuple[Floats, Floats],
    opening: Floats,
) -> dict[str, Floats]:
    """In the first season that has mature fish, and a time of spawning if any has."""
    timing = [values.get(key, np.zeros_like(values["maturity"])) for key in _TIMING]
    season = int(((values["maturity"] > 0) & ~np.isnan(timing[1])).any(axis=(1, 2, 3, 4)).argmax())
    present, shares = numbers[season], [np.nan_to_num(one[season]) for one in timing]
    weight = values.get("weight", values.get("catch_weight", numbers))[season]
    escaping = np.exp(-shares[0] * seasonal[0][season] - shares[1] * seasonal[1][season])
    output = (present * np.nan_to_num(weight * values["maturity"][season]) * escaping).sum(axis=0)
    found = {}
    for key, share, rates in zip(_TIMING, shares, seasonal, strict=True):
        before = (rates[:season].sum(axis=0) + share * rates[season]).sum(axis=0)
        found[key] = np.minimum(ratio(before, rates.sum(axis=(0, 1))), 1)
    spawners = opening * np.exp(-found[_TIMING[0]] * yearly[0] - found[_TIMING[1]] * yearly[1])
    mean = np.where(
        present.sum(axis=0) > 0,
        np.nansum(present * weight, axis=0) / present.sum(axis=0),
        weight.mean(axis=0),
    )
    per_fish = np.where(spawners > 0, output / spawners, mean * values["maturity"][season].mean(0))
    found["weight"] = np.maximum(mean, per_fish)
    return found | {"maturity": np.round(ratio(per_fish, found["weight"]), 8)}
