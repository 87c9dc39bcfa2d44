"""What the age-structured estimators assume: known biology, and the catch taken as a pulse."""

from dataclasses import dataclass

import numpy as np

from seatrial.arrays import Floats
from seatrial.errors import InputError
from seatrial.population.conditions import Conditions
from seatrial.procedures.components import Knowledge, require_one_population
from seatrial.procedures.observations import Observations
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.schema.values import File


@dataclass(frozen=True)
class AgeModel:
    """Arrays are [age], or [fleet or index, age]. A pulse at mid-year stands in for Baranov."""

    survival: Floats
    before_pulse: Floats
    killed: Floats
    landed: Floats  # weight per fish alive on 1 January, per unit of effort
    index_weights: Floats  # the fishing before a survey is ignored
    spawning: Floats
    exploitable: Floats
    cap: float
    plus_group: bool

    @classmethod
    def of(cls, conditions: Conditions, indices: list[str]) -> "AgeModel":
        mortality = conditions.mortality[:, 0]
        before = np.exp(
            -mortality * (conditions.model.fishing.timing if conditions.pulse_cap else 0.5)
        )
        weights = []
        for index in (conditions.model.indices[name] for name in indices):
            time = 0.0 if index.measure == "ssb" else index.timing
            weights.append(conditions.index_weights(index) * np.exp(-time * conditions.mortality))
        return cls(
            np.exp(-mortality),
            before,
            conditions.killed[..., 0].copy(),
            conditions.landed[..., 0] * before,
            np.array(weights)[..., 0].copy(),
            conditions.spawning_weight[:, 0].copy(),
            conditions.exploitable[0, :, 0].copy(),
            conditions.pulse_cap or 0.95,
            conditions.layout.plus_groups[0],
        )


def fleet_sources(model: OperatingModel) -> list[str]:
    require_one_population(model)
    drivers = [
        fleet.catch if fleet.effort is None else fleet.effort for fleet in model.fleets.values()
    ]
    if model.history.last_year is None and not any(isinstance(one, File) for one in drivers):
        raise InputError("needs past catches, which this stock lacks. Give the study a history.")
    return [f"fleet_catches.{name}" for name in model.fleets]


def fleet_catches(data: Observations, knowledge: Knowledge, first: int) -> Floats:
    """[year, fleet, lane] up to the year before the advice; by the shares until reported."""
    reported = np.stack(
        [series.between(first, data.year).values for series in data.fleet_catches.values()], axis=1
    )
    waiting = data.catches(first)[len(reported) :]
    if not len(waiting):
        return reported
    return np.concatenate([reported, waiting[:, None] * knowledge.baseline.shares])
