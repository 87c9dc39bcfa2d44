"""docs/model.md, "Rules"."""

from typing import Literal

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.procedures import per_recruit
from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import PerLane, parameter

Target = Literal["status-quo", "fmed", "f0.1", "fmax", "spawning-ratio"]


class ReferenceF(Rule):
    """The catch at status quo F, Fmed, F0.1, Fmax or F at a spawning ratio, or at their mean.

    With an MBAL, and SSB below it, the TAC is the mean of the catch at each target and the catch
    that would bring SSB to the MBAL in a year (ICES 1995, section 4.1.1.1). That the SSB meant is
    the forecast for the TAC's year is a reading. No target is taken above F = 2. The status quo
    is the F of recent effort: with `shortcut`, which knows catchability, it rises as that does.
    """

    name = "reference-f"
    cost = 20.0

    targets: list[Target] = parameter(
        ["f0.1"], "Targets", "status-quo, fmed, f0.1, fmax, spawning-ratio.", min_length=1
    )
    multiple: PerLane = parameter(1.0, "Multiple of the target F", ge=0)
    spawning_ratio: PerLane = parameter(
        0.4, "Spawning ratio", "SSB per recruit over its unfished value.", gt=0, lt=1
    )
    mbal: PerLane = parameter(
        0.0, "Minimum biologically acceptable level", "0 for none.", "biomass", ge=0
    )

    def idle(self) -> dict[str, str]:
        read = "spawning-ratio" in self.targets
        return {} if read else {"spawning_ratio": 'the targets lack "spawning-ratio"'}

    def needed(self) -> set[str]:
        return {"numbers", "history"} if "fmed" in self.targets else {"numbers"}

    def _f(self, target: str, estimate: Estimate) -> Floats:
        forecast = estimate.forecast
        assert forecast
        if target == "status-quo":
            return forecast.f_of(forecast.status_quo)
        if target == "fmed":
            ratios = estimate.details["recruits"] / estimate.details["ssb"]
            survival = np.median(ratios, axis=0) if len(ratios) else np.full(forecast.lanes, np.nan)
            return per_recruit.f_at_ssb_per_recruit(forecast, 1 / survival)
        if target == "spawning-ratio":
            return per_recruit.f_at_spawning_ratio(forecast, self.spawning_ratio)
        return per_recruit.f_at_yield_slope(forecast, 0.1 if target == "f0.1" else 0.0)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        assert estimate.forecast
        rates = {
            f"F at {target}": self.multiple * self._f(target, estimate) for target in self.targets
        }
        catch = estimate.catch_at(sum(rates.values()) / len(rates))
        if (low := estimate.ssb < self.mbal).any():
            catches = [
                *map(estimate.catch_at, rates.values()),
                estimate.forecast.catch_leaving(self.mbal),
            ]
            catch = np.where(low, sum(catches) / len(catches), catch)
        return Advice(catch, rates)
