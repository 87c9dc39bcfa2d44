"""What the age-structured estimators take as known: the written study's biology and gear."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from seatrial.errors import InputError
from seatrial.model.conditions import Conditions
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.observation.kinds.index import Index
from seatrial.procedures.components import Context, Estimate, require_one_population
from seatrial.procedures.estimators.age_model_kernel import IS_EFFORT, TARGET
from seatrial.procedures.estimators.own_effort import effort_scale, in_own_units, recorded_efforts
from seatrial.procedures.forecast import Forecast
from seatrial.procedures.observations import Observations
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import File

_MOST_PULSE = 1000.0
_EFFORT_SCALE = "effort scale"  # of the last fit that converged


@dataclass(frozen=True)
class AgeModel:
    """Arrays as `age_model_kernel` reads them, for some years and then that of the advice."""

    biology: Floats
    gear: Floats
    most: Floats
    surveys: Floats  # the indices, then the exploitable biomass, then SSB
    targets: Floats  # lacks the advice's year
    cap: float
    plus_group: bool

    @classmethod
    def of(cls, data: Observations, context: Context, first: int) -> "AgeModel":
        assumptions, scale = context.assumptions, context.memory.get(_EFFORT_SCALE, 1.0)
        by_year = [assumptions.during(year) for year in range(first, data.year + 1)]
        known = context.memory.setdefault("arrays", {})
        known |= {one: _arrays(one, data.indices) for one in set(by_year) - known.keys()}
        parts = zip(*(known[one] for one in by_year), strict=True)
        biology, gear, most, surveys = map(np.array, parts)
        targets = _targets(data, by_year[:-1], first, scale)
        future = assumptions.conditions
        plus_group = future.layout.plus_groups[0]
        return cls(biology, gear, most, surveys, targets, float(future.pulse_cap), plus_group)


def before_pulse(conditions: Conditions) -> Floats:
    """[age, 1]: the share that lives to be fished. Under Baranov the kernel finds it."""
    timing = conditions.catch_equation.timing if conditions.pulse_cap else 0.0
    return np.exp(-conditions.natural_mortality * timing)


def _arrays(conditions: Conditions, indices: Iterable[str]) -> tuple[Floats, ...]:
    mortality, equation = conditions.natural_mortality, conditions.catch_equation
    spawning_time, surveys = conditions.fishing_before_spawning, []
    for design in (conditions.designs[f"indices.{name}"] for name in indices):
        assert isinstance(design.source, Index)
        weights, timing = conditions.as_selected(design), design["timing"]
        if design.source.measure == "ssb":
            surveys.append((weights, spawning_time))
        else:
            fished = np.where(timing > equation.timing, 1.0, 0.0) if equation.is_pulse else timing
            surveys.append(
                (weights * np.exp(-timing * mortality), spread(fished, *mortality.shape))
            )
    surveys.append((conditions.exploitable[0], np.zeros_like(mortality)))
    surveys.append((conditions.spawning_weight, spawning_time))
    return (
        np.array([mortality, np.exp(-mortality)])[..., 0],
        np.array([conditions.partial_f, conditions.landed * before_pulse(conditions)])[..., 0],
        ratio(_MOST_PULSE if equation.is_pulse else equation.max_f, conditions.apex)[:, 0],
        np.array(surveys)[..., 0].transpose(1, 0, 2).copy(),
    )


def forecast_from(final: Floats, efforts: Floats, data: Observations, context: Context) -> Forecast:
    """E* is that on record, in the unit of the model's own `efforts` [year, fleet, lane]."""
    assert context.recent and data.catch.horizon is not None
    forecast, first = context.forecast(final, final[:1]), data.year - len(efforts)
    on_record = recorded_efforts(context.recent, first, data.first_year)
    on_record = on_record[: max(data.catch.horizon + 1 - first, 0)]  # a TAC says nothing of it
    scale = effort_scale(efforts[: len(on_record)], on_record)
    effort = np.where(forecast.allocation.bycatch, 1.0, scale) * context.recent.effort
    return replace(
        forecast, allocation=replace(forecast.allocation, effort=effort), status_quo=effort
    )


def keep_effort_scale(estimate: Estimate, context: Context) -> None:
    """For the next fit, whose last years may be known only by their limits on effort."""
    assert estimate.forecast and context.recent
    scale = ratio(estimate.forecast.allocation.effort, context.recent.effort, 1.0)
    earlier = context.memory.get(_EFFORT_SCALE, 1.0)
    context.memory[_EFFORT_SCALE] = np.where(estimate.converged, scale, earlier)


def fleet_sources(model: ModelSettings) -> list[str]:
    require_one_population(model)
    drivers = [
        fleet.catch if fleet.effort is None else fleet.effort for fleet in model.fleets.values()
    ]
    if model.history.last_year is None and not any(isinstance(one, File) for one in drivers):
        raise InputError("needs past catches, which this stock lacks. Give the study a history.")
    return [f"fleet_catches.{name}" for name in model.fleets]


def _targets(
    data: Observations, by_year: list[Conditions], first: int, scale: Floats | float
) -> Floats:
    """[row, year, fleet, lane]: each fleet's catch; or its limit, until the catch is reported."""
    reported = np.stack(
        [series.between(first, data.year).values for series in data.fleet_catches.values()], axis=1
    )
    targets = np.zeros((2, len(by_year), *reported.shape[1:]))
    targets[TARGET, : len(reported)] = reported
    for at, conditions in enumerate(by_year):
        bycatch = conditions.bycatch[:, 0]  # known by its effort alone
        if at >= len(reported) or bycatch.any():
            assert data._fishing
            planned = data._fishing(first + at)
            if at >= len(reported):
                targets[TARGET, at] = in_own_units(planned, scale).amounts
                targets[IS_EFFORT, at] = planned.by_effort
            efforts = np.where(planned.by_effort, planned.amounts, 0.0)
            targets[TARGET, at, bycatch], targets[IS_EFFORT, at, bycatch] = efforts[bycatch], 1.0
    return targets
