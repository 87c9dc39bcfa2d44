"""XSA's forecast: the written fleets, with their gear made to exert the F at age that it found.

XSA itself knows no fleets. Keeping them gives F, exploitable biomass, shares, bycatch and measures
the meaning that they have everywhere else.
"""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.model.conditions import Conditions
from seatrial.model.fishing import fish
from seatrial.numerics.arrays import Flags, Floats, last_of, ratio, spread
from seatrial.procedures.components import Assumptions, Context
from seatrial.procedures.estimators.own_effort import effort_scale, in_own_units, recorded_efforts
from seatrial.procedures.forecast import Forecast
from seatrial.procedures.observations import Observations


@dataclass(frozen=True)
class Correction:
    """From some years of an analysis."""

    factor: Floats  # [age, lane]: XSA's F over that of the written gear
    unexplained: Floats  # [age, lane]: F where the written gear has none, for each unit of its apex
    effort: Floats  # [fleet, lane]: the mean of those years

    def of(self, written: Conditions) -> Conditions:
        apex = np.where(written.bycatch, 0.0, written.apex)[:, None]
        selectivity = written.selectivity * self.factor + np.where(apex > 0, self.unexplained, 0.0)
        selectivity *= ratio(written.selectivity.max(axis=1), selectivity.max(axis=1))[:, None]
        return replace(
            written,
            selectivity=selectivity,
            partial_f=written.partial_f * self.factor + apex * self.unexplained,
            retained=written.retained * self.factor + apex * self.unexplained,
            discarded=written.discarded * self.factor,
        )


def assumed_effort(assumptions: Assumptions) -> Floats:
    """[fleet, 1]"""
    base = assumptions.baseline
    return base.effort if base.effort.any() else ratio(base.shares, base.conditions.apex)


class Analysed:
    """The fishery in the years of an analysis. `numbers` and `f` are [year, age, lane]."""

    def __init__(
        self,
        first: int,
        numbers: Floats,
        f: Floats,
        recent_years: int,
        data: Observations,
        context: Context,
    ) -> None:
        self._data, self._context, self._numbers = data, context, numbers
        self._years, self._targets = np.arange(first, first + len(f)), data.fishing(first)
        self._f = -np.expm1(-f) if context.assumptions.conditions.pulse_cap else f  # a share
        landing = [
            spread(((targets.amounts > 0) & ~self._gear(year).bycatch).any(axis=0), data.lanes)
            for year, targets in zip(self._years.tolist(), self._targets, strict=False)
        ]
        self._fished = np.array(landing, dtype=bool) & (f > 0).any(axis=1)
        self._fished &= np.isfinite(numbers).all(axis=(0, 1))  # or the gear too would be NaN
        self._efforts: dict[int, Floats] = {}
        as_written = Correction(np.ones(1), np.zeros(1), assumed_effort(context.assumptions))
        self._recent = self._correction(self._fished, recent_years, as_written)

    def _gear(self, year: int) -> Conditions:
        """The future's, which has the procedure's measures only once they are in force."""
        baseline = self._context.assumptions.baseline
        return baseline.conditions if year >= self._data.first_year else baseline.before_measures

    def _effort_in(self, at: int) -> Floats:
        """[fleet, lane]: at which the written gear takes that year's catches from XSA's numbers."""
        if at not in self._efforts:
            gear, targets = self._gear(self._years[at]), self._targets[at]
            year = fish(gear, self._numbers[at], targets.amounts, by_effort=targets.by_effort)
            self._efforts[at] = year.effort
        return self._efforts[at]

    def _recent_effort(self) -> Floats:
        """E* on record, in XSA's own unit."""
        recent = self._context.recent
        assert recent
        on_record = recorded_efforts(recent, self._years[0], self._data.first_year)
        on_record = np.where(
            self._fished[: len(on_record), None], on_record[: len(self._years)], 0.0
        )
        for row, targets in zip(on_record, self._targets, strict=False):
            row[...] = np.where(targets.amounts > 0, row, 0.0)
        own, needed = np.zeros_like(on_record), last_of(on_record > 0, 1) & (recent.effort > 0)
        for at in np.flatnonzero(needed.any(axis=(1, 2))).tolist():
            own[at] = self._effort_in(at)
        return effort_scale(own, on_record) * recent.effort

    def _correction(self, fished: Flags, years: int, otherwise: Correction) -> Correction:
        """Over the last `years` of those that are `fished` [year, lane]."""
        counted = last_of(fished, years)
        efforts = np.zeros((len(otherwise.effort), self._data.lanes))
        found, written = np.zeros((2, *self._f.shape[1:]))
        apical = np.zeros(self._data.lanes)
        for at in np.flatnonzero(counted.any(axis=1)).tolist():
            gear = self._gear(self._years[at])
            effort = np.where(counted[at], self._effort_in(at), 0.0)
            efforts += effort
            found += np.where(counted[at], self._f[at], 0.0)
            written += (gear.partial_f * effort[:, None]).sum(axis=0)
            apical += np.where(gear.bycatch, 0.0, gear.apex * effort).sum(axis=0)
        known = counted.any(axis=0)
        return Correction(
            np.where(known, ratio(found, written, 1.0), otherwise.factor),
            np.where(known, ratio(np.where(written > 0, 0, found), apical), otherwise.unexplained),
            np.where(known, ratio(efforts, counted.sum(axis=0)), otherwise.effort),
        )

    def forecast(self, survivors: Floats) -> Forecast:
        """On 1 January after the last year, with the gear and the status quo of recent years."""
        context, first, recent = self._context, self._data.first_year, self._recent
        last_past = self._correction(self._fished & (self._years < first)[:, None], 1, recent)
        forecast = context.forecast(survivors, survivors[:1])
        allocation, before = forecast.allocation, self._gear(first - 1)

        def f_of(correction: Correction, effort: Floats) -> Floats:
            return replace(forecast, conditions=correction.of(before)).f_of(effort)

        # The last past year's effort must exert that year's F, whatever the recent gear.
        effort, steady = last_past.effort, np.where(before.bycatch, last_past.effort, 0.0)
        wanted = f_of(last_past, effort) - f_of(recent, steady)
        scale = ratio(np.maximum(wanted, 0), f_of(recent, effort - steady))
        effort = scale * self._recent_effort()
        effort = np.where(allocation.bycatch | before.bycatch, allocation.effort, effort)
        return replace(
            forecast,
            conditions=recent.of(forecast.conditions),
            allocation=replace(allocation, effort=effort),
            status_quo=recent.effort,
        )

    def carried_forward(self, forecast: Forecast) -> Forecast:
        """To the year of the advice. Efforts on record become XSA's own, as multiples of E*."""
        assert self._context.recent
        per_effort = ratio(forecast.allocation.effort, self._context.recent.effort, 1.0)
        fishing = [in_own_units(one, per_effort) for one in self._targets[len(self._years) :]]
        years = range(self._years[-1] + 1, self._data.year)
        return forecast.through(fishing, [self._recent.of(self._gear(year)) for year in years])
