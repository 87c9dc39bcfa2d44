"""The slots of an FLStock, whether they came as an R object or as a table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import by_year, on_axes, summed_catches
from seatrial.readers.assessment import f_for
from seatrial.readers.collapsing import Layers, collapsed
from seatrial.readers.units import thousands_apart

_ROLES = {
    "stock.n": "numbers",
    "harvest": "f",
    "catch.n": "catch",
    "catch.wt": "catch_weight",
    "stock.wt": "weight",
    "mat": "maturity",
    "m": "natural_mortality",
    "harvest.spwn": "fishing_before_spawning",
    "m.spwn": "mortality_before_spawning",
}
SLOTS = (*_ROLES, "landings.n", "landings.wt", "discards.n", "discards.wt")
_IN_THOUSANDS = {
    r"thousands?|1000s?|10\^3|1e\+?0*3|'?000'?s?": 1.0,
    r"millions?|10\^6|1e\+?0*6|1000000": 1e3,
}
_LIGHTEST_IN_GRAMS = 30.0  # a stock whose heaviest age is lighter than this may well be in kg


@dataclass(frozen=True)
class Quant:
    layers: Layers
    units: str = ""

    @property
    def is_empty(self) -> bool:
        return not any((panel.values >= 0).any() for panel in self.layers.values())

    def totals(self) -> dict[int, float]:
        """By year, over its layers; of the first iteration."""
        parts = [by_year(panel) for panel in self.layers.values()]
        return {year: sum(part.get(year, 0) for part in parts) for year in parts[0]}

    def times(self, factor: float) -> "Quant":
        scaled = {at: replace(one, values=one.values * factor) for at, one in self.layers.items()}
        return replace(self, layers=scaled)


def stock_tables(name: str, given: Mapping[str, Quant]) -> AgeTables:
    tables = AgeTables(name)
    tables.stated.is_of_this_run = False  # totals go stale
    slots = {slot: quant for slot, quant in given.items() if not quant.is_empty}
    for slot in ("stock.n", "catch.n", "catch.wt"):  # a new object may hold zeros for NA
        if slot in slots and not any((one.values > 0).any() for one in slots[slot].layers.values()):
            del slots[slot]
    if "landings.n" in slots and not {"catch.n", "catch.wt"} <= slots.keys():
        slots = _whole_catch(slots, tables.notes) | slots
    if "catch" in slots:
        tables.stated.catch = slots["catch"].totals()
    _convert_by_labels(slots, tables)
    if "harvest" in slots:
        slots["harvest"] = _as_f(slots, tables.notes)
    layers = {role: slots[slot].layers for slot, role in _ROLES.items() if slot in slots}
    tables.panels = collapsed(name, layers, tables.notes)
    if (count := max((panel.values.shape[2] for panel in tables.panels.values()), default=1)) > 1:
        tables.notes.append(
            f"Its {count} iterations become replicates, in turn. "
            "Our medians are compared with its first."
        )
    return tables


def _whole_catch(slots: Mapping[str, Quant], notes: list[str]) -> dict[str, Quant]:
    parts = [part for part in ("landings", "discards") if f"{part}.n" in slots]
    notes.append(f"The catch is its {' and '.join(parts)}, each in the years that it has.")
    summed = {
        place: summed_catches(
            [
                (
                    slots[f"{part}.n"].layers[place],
                    slots.get(f"{part}.wt", Quant({})).layers.get(place),
                )
                for part in parts
                if place in slots[f"{part}.n"].layers
            ]
        )
        for place in slots["landings.n"].layers
    }
    return {
        slot: Quant(
            {place: one[role] for place, one in summed.items()}, slots.get(like, Quant({})).units
        )
        for slot, role, like in (
            ("catch.n", "catch", "landings.n"),
            ("catch.wt", "catch_weight", "landings.wt"),
        )
        if all(role in one for one in summed.values())
    }


def _convert_by_labels(slots: dict[str, Quant], tables: AgeTables) -> None:
    """To tonnes. Labels are free text and can be wrong, so the totals have the last word."""

    def thousands(slot: str) -> float | None:
        label = slots[slot].units.strip().lower() if slot in slots else ""
        return next(
            (size for name, size in _IN_THOUSANDS.items() if re.fullmatch(name, label)), None
        )

    weights = slots.get("catch.wt") or slots.get("stock.wt")
    if not weights or weights.is_empty:
        return
    heaviest = max(float(np.nan_to_num(one.values).max()) for one in weights.layers.values())
    in_grams = weights.units.strip().lower() in ("g", "gr", "grams", "gram")
    counts = {
        slot: thousands(slot) or thousands(other) or 1.0
        for slot, other in (("stock.n", "catch.n"), ("catch.n", "stock.n"))
    }
    gap = None
    if (
        "catch.n" in slots
        and tables.stated.catch
        and weights.layers.keys() == slots["catch.n"].layers.keys()
    ):
        years = list(tables.stated.catch)
        products = sum(
            np.nansum(
                on_axes(one, years, one.ages)
                * on_axes(weights.layers[at], years, one.ages)[..., :1],
                axis=1,
            )[:, 0]
            for at, one in slots["catch.n"].layers.items()
        )
        with np.errstate(all="ignore"):
            gap = thousands_apart(products / np.array([*tables.stated.catch.values()]))
    if in_grams and heaviest < _LIGHTEST_IN_GRAMS and counts["catch.n"] == 1 and gap in (1, None):
        tables.notes.append("CHECK: weights are labelled as grams, but are taken as kilograms.")
        in_grams = False
    factors = {slot: count / (1e3 if in_grams else 1) for slot, count in counts.items()}
    if set(factors.values()) != {1.0}:
        slots |= {
            slot: slots[slot].times(factor) for slot, factor in factors.items() if slot in slots
        }
        tables.notes.append(
            f"Units: by their labels, numbers were multiplied by {factors['catch.n']:g}, so that "
            "with the weights they give tonnes."
        )
        if gap == 1:
            tables.stated.catch = {
                year: value * factors["catch.n"] for year, value in tables.stated.catch.items()
            }


def _as_f(slots: Mapping[str, Quant], notes: list[str]) -> Quant:
    harvest = slots["harvest"]
    label = harvest.units.strip().lower()
    if label in ("", "na") or set(label.split()) == {"na"}:
        notes.append("The units of `harvest` are not given: taken as F.")
    elif label == "hr":
        notes.append(
            "`harvest` is a harvest rate: F is that which takes the same share of each age."
        )
        if "m" not in slots or slots["m"].layers.keys() != harvest.layers.keys():
            raise InputError(
                "a harvest rate needs the slot `m`, by the same seasons and units. Give it."
            )
        layers = {}
        for place, panel in harvest.layers.items():
            mortality = on_axes(slots["m"].layers[place], panel.years, panel.ages)
            shares, known = np.nan_to_num(panel.values), np.nan_to_num(mortality, nan=1.0)
            values = f_for(shares, np.ones(1), known) + 0 * panel.values * mortality
            layers[place] = replace(
                panel, values=values, rows=np.broadcast_to(panel.rows, values.shape)
            )
        return Quant(layers)
    elif label != "f":
        name = next(iter(harvest.layers.values())).name
        raise InputError(
            f"{name}: is in '{label:.20}', not in F or a harvest rate. Convert it to F."
        )
    return harvest
