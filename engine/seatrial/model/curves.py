"""A stock's quantities at age, in one year, from numbers, lists, tables or curves.

docs/model.md, "Biology".
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.study.data import Data
from seatrial.study.drawn import Drawn
from seatrial.study.schema import values
from seatrial.study.schema.stock import Stock
from seatrial.study.tables.panel import Panel

_LEAST_REPORTED = 0.1  # a fleet that selects less of the `f_ages` is not measured by them


def by_lane(panel: Panel, replicates: Integers) -> Floats:
    """A table with n replicates gives replicate r its column r mod n."""
    count = panel.values.shape[-1]
    return panel.values if count == 1 else np.take(panel.values, replicates % count, axis=-1)


def _logistic(x: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(x, -700, 700))))


@dataclass(frozen=True)
class AgeCurves:
    """Every result is [age, lane], the lane axis having length one if all lanes agree."""

    stock: Drawn[Stock]
    data: Data
    years: range  # one year, or the years whose mean stands for the future
    replicates: Integers  # [lane]

    @property
    def age_range(self) -> range:
        return self.stock.written.age_range

    @cached_property
    def ages(self) -> Floats:
        return np.array(self.age_range, dtype=float)[:, None]

    @cached_property
    def length(self) -> Floats:
        return self._length(0)

    @cached_property
    def mid_year_length(self) -> Floats:
        return (self.length + self._length(1)) / 2

    def _length(self, older: int) -> Floats:
        growth = self.stock.part("length")
        if growth.written is None:
            raise InputError("this needs lengths at age. Give the stock a `length`.")
        if not isinstance(growth.written, values.VonBertalanffy):
            lengths = self.amounts(growth)
            return np.concatenate([lengths[older:], lengths[-1:]])[: len(lengths)]
        l_inf, k = growth["l_inf"], growth["k"]
        if growth.written.first_length is None:
            grown = np.maximum(self.ages + older - growth["t0"], 0)
            return np.asarray(l_inf * -np.expm1(-k * grown))
        decay = np.exp(-k * (self.ages + older - self.ages[0]))
        return np.asarray(l_inf + (growth["first_length"] - l_inf) * decay)

    @property
    def asymptotic_length(self) -> Floats | None:
        """[lane]; None without a growth curve."""
        growth = self.stock.part("length")
        return growth["l_inf"] if isinstance(growth.written, values.VonBertalanffy) else None

    def amounts(self, given: Drawn[Any], most: float = np.inf) -> Floats:
        """From a number, a list or a table."""
        problem = f"{{value}} is above {most:g}. If it is a percentage, give a fraction."
        if isinstance(given.written, values.File):
            panel, scale = self.rows(given.written), given["scale"]
            panel.refuse(panel.values * scale.max() > most * (1 + 1e-6), problem)
            result = by_lane(panel, self.replicates).mean(axis=0) * scale
            return np.asarray(result * np.ones_like(self.ages))
        if isinstance(given.written, list) and (count := len(given.written)) != len(self.ages):
            raise InputError(
                f"has {count} values for {len(self.ages)} ages. Give one for each age."
            )
        result = given.numbers() * np.ones_like(self.ages)
        if result.max() > most:
            raise InputError(problem.format(value=f"{result.max():g}"))
        return np.asarray(result)

    def rows(self, source: values.File) -> Panel:
        """The part of a table that applies."""
        panel = self.data.panel(source)
        if panel.ages:
            panel = panel.at_ages(self.age_range)
        if panel.years:
            panel = panel.during(self.years)
        panel.refuse(np.isnan(panel.values), "the value is missing. Give it.")
        return panel

    def weight(self, given: Drawn[Any]) -> Floats:
        form = given.written
        if isinstance(form, values.File) and (
            len(self.years) > 1 or not self.data.panel(form).years
        ):
            refuse_unit_slips(self.data.panel(form))  # once, when the future is built
        if not isinstance(form, values.LengthPower):
            return self.amounts(given)
        lengths = [self.length, self._length(1)] if form.mid_year else [self.length]
        weights = [given["a"] * (one * given["length_scale"]) ** given["b"] for one in lengths]
        return np.asarray(sum(weights) / len(weights))

    def ogive(self, given: Drawn[Any], most: float = 1.0) -> Floats:
        form = given.written
        if not isinstance(form, values.Curve):
            return self.amounts(given, most)
        x = self.length if form.of == "length" else self.ages
        match form:
            case values.Logistic():
                width = given["width"] if form.at95 is None else given["at95"] - given["at50"]
                return _logistic(np.log(19) * (x - given["at50"]) / width)
            case values.Hill():
                power = given["power"]
                return np.asarray(x**power / (x**power + given["at50"] ** power))
            case values.KnifeEdge():
                return np.where(x >= given["at"], 1.0, 0.0)
            case values.DoubleLogistic():
                beyond = x - given["at50"]
                falling = _logistic(-given["falling_slope"] * (beyond - given["width"]))
                return _logistic(given["slope"] * beyond) * falling
        assert isinstance(form, values.DoubleNormal)
        peak, end = given["peak"], self.asymptotic_length if form.of == "length" else None
        rising = 0.05 ** (((x - peak) / (given["at5"] - peak)) ** 2)
        distance = ratio(x - peak, np.maximum((x[-1] if end is None else end) - peak, 0))
        return np.where(x <= peak, rising, np.maximum(given["final"], 1e-4) ** (distance**2))

    def selectivity(
        self, given: Drawn[Any], shift: Floats | float = 0.0, smallest: Floats | float = 0.0
    ) -> Floats:
        """Scaled to a maximum of one; then shifted and cut, so that sparing fish never adds F."""
        by_year = isinstance(given.written, values.File) and self.data.panel(given.written).years
        curve = self._mean_pattern(given) if by_year else self.ogive(given, np.inf)
        curve = ratio(curve, curve.max(axis=0))
        if np.any(shift):
            curve, position = np.broadcast_arrays(curve, np.arange(len(curve))[:, None] - shift)
            padded = np.concatenate([np.zeros_like(curve[:1]), curve, curve[-1:]])
            below, part = np.divmod(np.clip(position + 1, 0, len(curve)), 1)
            ends = [np.take_along_axis(padded, below.astype(int) + up, axis=0) for up in (0, 1)]
            curve = (1 - part) * ends[0] + part * ends[1]
        if np.any(smallest):
            curve = np.where(self.length >= smallest, curve, 0.0)
        return curve

    def rescaling(self, given: Drawn[Any]) -> Floats | float:
        """[lane]: gives the recent mean selectivity the last year's F for a unit of effort.

        Each year's effort is its apical F, which noise at one old age can double.
        """
        span = self.stock.written.f_ages
        if not (span and len(self.years) > 1 and isinstance(given.written, values.File)):
            return 1.0
        reported = (self.ages[:, 0] >= span[0]) & (self.ages[:, 0] <= span[1])
        last, mean = (
            curves.selectivity(given)[reported].mean(axis=0)
            for curves in (replace(self, years=self.years[-1:]), self)
        )
        return np.where(mean >= _LEAST_REPORTED, ratio(last, mean), 1.0)

    def _mean_pattern(self, given: Drawn[values.File]) -> Floats:
        """A year of zeros, as in a closure, has the pattern of the last year before it with one."""
        rows = by_lane(self.rows(given.written), self.replicates)
        if not rows.any(axis=1).all():
            panel = self.data.panel(given.written)
            panel = panel.at_ages(self.age_range) if panel.ages else panel
            table = by_lane(panel, self.replicates)
            fished = table.sum(axis=1) > 0  # [year, lane]
            latest = np.maximum.accumulate(
                np.where(fished, np.arange(len(table))[:, None], 0), axis=0
            )
            taken = np.maximum(latest, fished.argmax(axis=0))
            filled = np.take_along_axis(table, taken[:, None], axis=0)
            rows = filled[np.isin(panel.years, self.years)]
        return np.asarray(rows.mean(axis=0) * given["scale"] * np.ones_like(self.ages))


def refuse_unit_slips(weights: Panel) -> None:
    """A weight hundreds of times off its age's usual one, or the next age's, is a unit slip."""
    values = np.where(weights.values > 0, weights.values, np.nan)
    usual = np.sort(values, axis=0)[
        (np.isfinite(values).sum(axis=0).min(axis=1).clip(1) - 1) // 2, np.arange(values.shape[1])
    ]
    slipped = (values > 200 * usual) | (values < usual / 500)
    slipped[:, :-1] |= values[:, :-1] > 200 * values[:, 1:]
    slipped[:, 2:] |= values[:, 2:] > 200 * values[:, 1:-1]
    weights.refuse(
        slipped, "the weight {value} is far from the others: grams for kilograms? Use one unit."
    )
