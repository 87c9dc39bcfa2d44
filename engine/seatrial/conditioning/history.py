"""Taking a population through the past years."""

from dataclasses import dataclass, field

import numpy as np

from seatrial.arrays import TINY, Floats, ratio, spread, stack
from seatrial.errors import InputError, located
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import yearly_values
from seatrial.observation.selectivity_noise import SelectivityWalk
from seatrial.population.conditions import ConditionsByYear
from seatrial.population.equilibrium import steady_state
from seatrial.population.fishing import Year
from seatrial.population.recruitment import Unfished
from seatrial.population.state import Population
from seatrial.study.schema.values import File


@dataclass(frozen=True)
class Fishery:
    """What the fleets did: `targets` [year, fleet, lane] are catches, or efforts."""

    targets: Floats
    by_effort: bool


def past_fishery(conditions: ConditionsByYear) -> Fishery:
    model, past = conditions.model, conditions.past
    by_effort, rows = any(fleet.effort is not None for fleet in model.fleets.values()), []
    for name, fleet in model.fleets.items():
        given = fleet.effort if by_effort else fleet.catch
        with located(f"fleets.{name}.{'effort' if by_effort else 'catch'}"):
            if given is None and fleet.catch:
                raise InputError("another fleet has an effort history, so this one needs one too.")
            if isinstance(given, File):
                rows.append(yearly_values(conditions.data, given, past, conditions.replicates))
            else:
                rows.append(np.ones((len(past), 1)) * (0.0 if given is None else given))
    raised = 1.0 if by_effort else 1 + model.implementation.past_unreported
    return Fishery(stack(rows).transpose(1, 0, 2) * raised, by_effort)


@dataclass
class Past:
    years: list[Year]
    population: Population  # at the start of the projection
    latest: Year  # the last past year, or the equilibrium before the first
    shortfall: Floats  # [year, fleet, lane]: share of the catch or effort that the cap cut off
    recruitment_deviates: Floats | None = None  # [stock, lane], standardised; None if unknown
    selectivity_deviates: dict[str, Floats] = field(default_factory=dict)


def settled(year: Year, unfished: Unfished) -> Population:
    """A population that has long been in the state `year`."""
    memory = max(1, *(ages.start for ages in year.conditions.layout.ages))
    return Population(year.numbers.copy(), unfished, [year.ssb] * memory, recruited=True)


def unfished_state(conditions: ConditionsByYear, unfished: Unfished) -> Year:
    first = conditions[conditions.past.start]
    return steady_state(first, unfished, np.zeros((len(first.killed), unfished.ssb.shape[1])))


def run_past(
    conditions: ConditionsByYear,
    start: Year,
    unfished: Unfished,
    fishery: Fishery,
    streams: Streams | None = None,
    log_deviations: Floats | None = None,
    given: dict[int, Floats] | None = None,
) -> Past:
    """From `start` through the past.

    Recruitment is on the curve, or off it by `log_deviations` [year, lane], or random if there are
    `streams`. Numbers [cell, lane] that are `given` for a year replace the model's own.
    """
    past = conditions.past
    population = settled(start, unfished)
    lanes = start.numbers.shape[1]
    curves = [own.stock.recruitment for own in conditions.future.curves]
    multipliers, deviates = np.ones((len(past), len(curves), lanes)), np.zeros((len(curves), lanes))
    if log_deviations is not None:
        multipliers[:, 0] = np.exp(log_deviations)
        deviates[0] = ratio(log_deviations[-1], curves[0].sigma)
    elif streams and past:
        for stock, (name, curve) in enumerate(
            zip(conditions.model.all_stocks, curves, strict=True)
        ):
            series = streams.autocorrelated(
                f"past recruitment/{name}", past, [curve.autocorrelation] * len(past)
            )
            multipliers[:, stock] = streams.lognormal(curve.sigma, series)
            deviates[stock] = series[-1]
    walk, years = streams and SelectivityWalk(streams, {}), []
    for step, calendar_year in enumerate(range(past.start, past.stop + 1)):
        today = conditions[calendar_year]
        if given and calendar_year in given:
            expected = population.expected_recruits(today, 0)
            population.numbers = spread(
                np.nan_to_num(given[calendar_year]), *population.numbers.shape
            )
            population.recruited = not np.isnan(given[calendar_year][0]).any()
            if population.recruited:
                residual = np.log(today.layout.at_age(population.numbers, 0)[0] + TINY) - np.log(
                    expected + TINY
                )
                deviates[0] = np.clip(ratio(residual, curves[0].sigma) + curves[0].sigma / 2, -3, 3)
        if calendar_year in past:
            population.recruit(today, multipliers[step])
            today = walk.vary(today, calendar_year) if walk else today
            years.append(
                population.step(
                    today, fishery.targets[step], by_effort=fishery.by_effort, detail=True
                )
            )
    achieved = np.array([year.effort if fishery.by_effort else year.catch for year in years])
    shortfall = 1 - ratio(
        achieved.reshape(len(past), len(start.effort), lanes), fishery.targets, 1.0
    )
    # A smooth past says nothing of the last deviation, so the future starts from a fresh draw.
    known = bool(past) and bool(given or streams or log_deviations is not None)
    last = (
        walk.last if walk else {name: np.zeros(lanes) for name in conditions.model.fleets if past}
    )
    return Past(
        years,
        population,
        years[-1] if years else start,
        shortfall,
        deviates if known else None,
        last,
    )
