"""An operating model's values at age, as one tidy table."""

from collections.abc import Iterator
from typing import Any

from seatrial.model.layout import Layout
from seatrial.model.operating_model import OperatingModel
from seatrial.numerics.arrays import Floats
from seatrial.reporting.sheet import Sheet

_OF_FISH = ("natural_mortality", "weight", "catch_weight", "maturity", "fecundity")
_OF_GEAR = ("selectivity", "partial_f", "retained", "discarded")


def at_age_sheet(model: OperatingModel) -> Sheet:
    """Of its first replicate. Numbers and F are of the past alone: the future's are results."""
    layout, rows = model.layout, []
    fished = dict(zip(model.history.years, model.history.fished, strict=True))
    for year, conditions in model.conditions.items():
        values = {}
        if year in fished:
            conditions = fished[year].conditions  # with any selectivity noise
            values = {("numbers", ""): fished[year].numbers, ("f", ""): fished[year].f_at_age}
        values |= {(name, ""): getattr(conditions, name) for name in _OF_FISH}
        for name in _OF_GEAR:
            by_fleet = zip(layout.fleets, getattr(conditions, name), strict=True)
            values |= {(name, fleet): one for fleet, one in by_fleet}
        rows += [
            [quantity, fleet, year, *cell]
            for (quantity, fleet), by_cell in values.items()
            for cell in _cells(layout, by_cell)
        ]
    return Sheet(["quantity", "fleet", "year", "stock", "area", "age", "value"], rows)


def _cells(layout: Layout, values: Floats) -> Iterator[list[Any]]:
    unfolded = layout.unfold(values)[..., 0].tolist()
    for stock, ages, by_area in zip(layout.stocks, layout.ages, unfolded, strict=True):
        for area, by_age in zip(layout.areas, by_area, strict=True):
            yield from ([stock, area, *pair] for pair in zip(ages, by_age, strict=False))
