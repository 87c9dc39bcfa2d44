"""What the age-structured estimators take as known: the written study's biology and gear."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.arrays import Floats, ratio, spread
from seatrial.errors import InputError
from seatrial.population.conditions import Conditions
from seatrial.procedures.components import Context, Knowledge, require_one_population
from seatrial.procedures.observations import Observations
from seatrial.procedures.outlook import Outlook
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.schema.values import File

_MOST_PULSE = 1000.0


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
    def of(cls, data: Observations, knowledge: Knowledge, first: int) -> "AgeModel":
        by_year = [knowledge.during(year) for year in range(first, data.year + 1)]
        parts = zip(*(_arrays(one, tuple(data.indices)) for one in by_year), strict=True)
        biology, gear, most, surveys = map(np.array, parts)
        targets = np.stack([catches := fleet_catches(data, knowledge, first), 0 * catches])
        for at, conditions in enumerate(by_year[:-1]):
            if (bycatch := conditions.bycatch[:, 0]).any():  # known by its effort alone
                assert data._fishing
                orders = data._fishing(first + at)
                efforts = np.where(orders.by_effort, orders.targets, 0.0)
                targets[0, at, bycatch], targets[1, at, bycatch] = efforts[bycatch], 1.0
        future = knowledge.conditions
        plus_group = future.layout.plus_groups[0]
        return cls(biology, gear, most, surveys, targets, float(future.pulse_cap), plus_group)


def before_pulse(conditions: Conditions) -> Floats:
    """[age, 1]: the share that lives to be fished. Under Baranov the kernel finds it."""
    timing = conditions.model.fishing.timing if conditions.pulse_cap else 0.0
    return np.exp(-conditions.mortality * timing)


def _arrays(conditions: Conditions, indices: tuple[str, ...]) -> tuple[Floats, ...]:
    if ("age model", indices) not in conditions.memo:
        mortality, fishing = conditions.mortality, conditions.model.fishing
        spawning_time, surveys = conditions.fishing_before_spawning, []
        for index in (conditions.model.indices[name] for name in indices):
            if index.measure == "ssb":
                surveys.append((conditions.index_weights(index), spawning_time))
            else:
                time = (
                    float(index.timing > fishing.timing) if conditions.pulse_cap else index.timing
                )
                weights = conditions.index_weights(index) * np.exp(-index.timing * mortality)
                surveys.append((weights, time + 0 * mortality))
        surveys.append((conditions.exploitable[0], 0 * mortality))
        surveys.append((conditions.spawning_weight, spawning_time))
        conditions.memo["age model", indices] = (
            np.array([mortality, np.exp(-mortality)])[..., 0],
            np.array([conditions.killed, conditions.landed * before_pulse(conditions)])[..., 0],
            ratio(_MOST_PULSE if conditions.pulse_cap else fishing.max_f, conditions.apex)[:, 0],
            np.array(surveys)[..., 0].transpose(1, 0, 2).copy(),
        )
    found: tuple[Floats, ...] = conditions.memo["age model", indices]
    return found


def outlook_from(final: Floats, efforts: Floats, data: Observations, context: Context) -> Outlook:
    """The status quo is the model's own effort [year, fleet, lane] in the last year fished."""
    outlook = context.outlook(final, final[:1])
    bycatch, recent = outlook.allocation.bycatch, outlook.allocation.effort
    effort = spread(recent, len(recent), data.lanes)
    for row in efforts[: max(len(efforts) - (data.year - data.first_year), 0)]:
        effort = np.where((row * ~bycatch).any(axis=0) & ~bycatch, row, effort)
    allocation = replace(outlook.allocation, effort=effort)
    return replace(outlook, allocation=allocation, status_quo=effort)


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
    baseline, years = knowledge.baseline, range(data.year - len(waiting), data.year)
    shares = [baseline.past_shares if year < data.first_year else baseline.shares for year in years]
    return np.concatenate([reported, waiting[:, None] * np.array(shares)])
