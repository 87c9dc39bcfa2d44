"""A study's real observations, from its tables."""

import numpy as np

from seatrial.errors import located
from seatrial.model.conditions import Conditions
from seatrial.model.curves import by_lane
from seatrial.model.series import Series
from seatrial.numerics.arrays import Floats, Integers
from seatrial.observation.source import kind_of
from seatrial.study.data import Data
from seatrial.study.drawn import Drawn
from seatrial.study.schema.values import File


def yearly_values(data: Data, table: Drawn[File], years: range, replicates: Integers) -> Floats:
    """[year, lane] of a series that must be complete, such as a catch."""
    return by_lane(data.series(table.written).during(years), replicates)[:, 0] * table["scale"]


def real_series(
    data: Data, key: str, conditions: Conditions, years: range, replicates: Integers
) -> Series:
    """The source's observations within `years`."""
    design, layout = conditions.designs[key], conditions.layout
    source, ages = kind_of(design), design.ages
    assert source.history
    with located(f"{source.written_key(key)}.history"):
        if ages:
            panel = data.yearly(source.history)
            if layout.plus_groups[design.stock]:
                panel = panel.pooled_at(layout.ages[design.stock][-1])
            panel = panel.at_ages(ages)
        else:
            panel = data.series(source.history)
            panel.refuse(panel.values == 0, "zero has no logarithm. Write NA if it is missing.")
        values = source.cleaned(by_lane(panel, replicates) * design["history.scale"])
    kept = np.isin(panel.years, years) & ~np.isnan(values).all(axis=(1, 2))
    return Series(np.array(panel.years)[kept], values[kept] if ages else values[kept, 0], ages)
