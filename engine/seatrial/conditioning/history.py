"""Taking a population through the past years (docs/model.md, "Conditioning")."""

from dataclasses import dataclass, field

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.errors import located
from seatrial.model.allocation import FleetTargets
from seatrial.model.equilibrium import steady_state
from seatrial.model.fishing import FishedYear
from seatrial.model.recruitment import Unfished
from seatrial.model.selectivity_noise import SelectivityWalk
from seatrial.model.state import Population, settled
from seatrial.numerics.arrays import TINY, Flags, Floats, Integers, ratio, spread, stack
from seatrial.numerics.streams import Deviate, Streams
from seatrial.observation.real_data import yearly_values
from seatrial.observation.residuals import standardised
from seatrial.study.schema.values import File


@dataclass(frozen=True)
class Fishery:
    """What the fleets did: `targets` [year, fleet, lane] are true landings, or efforts."""

    targets: Floats
    by_effort: Flags  # [fleet, 1]

    @property
    def catches(self) -> Floats:
        """[year, lane] of the fleets that are driven by them."""
        return np.asarray(np.where(self.by_effort, 0.0, self.targets).sum(axis=1))


def past_fishery(conditions: ConditionsByYear) -> Fishery:
    past, rows = conditions.past, []
    for name, fleet in conditions.drawn.each("fleets").items():
        key = "catch" if fleet.written.effort is None else "effort"
        given = fleet.part(key)
        with located(f"fleets.{name}.{key}"):
            if isinstance(given.written, File):
                row = yearly_values(conditions.data, given, past, conditions.replicates)
            else:
                row = np.ones((len(past), 1)) * (0.0 if given.written is None else given.numbers())
        rows.append(row * (1 + conditions.unreported) if key == "catch" else row)
    fleets = conditions.settings.fleets.values()
    by_effort = np.array([[fleet.effort is not None] for fleet in fleets])
    return Fishery(stack(rows).transpose(1, 0, 2), by_effort)


@dataclass
class Past:
    conditions: ConditionsByYear
    start: FishedYear  # the state that held before the first year
    years: list[FishedYear]
    population: Population  # at the start of the projection
    shortfall: Floats  # [year, fleet, lane]: share of the catch or effort that the cap cut off
    recruitment: list[Deviate]  # by stock: that of the last year class that is already there
    selectivity_deviates: dict[str, Floats] = field(default_factory=dict)
    given_over_curve: list[Floats] = field(default_factory=list)  # recruits, where they were given

    def fished(self, year: int) -> FishedYear:
        return self.years[year - self.conditions.past.start]

    @property
    def fell_short(self) -> Flags:
        """[year, fleet, lane]: where the cap cut off enough to matter."""
        return self.shortfall > 1e-4

    @property
    def latest(self) -> FishedYear:
        """The last past year, or the state before the first."""
        return self.years[-1] if self.years else self.start


def unfished_state(conditions: ConditionsByYear, unfished: Unfished) -> FishedYear:
    first = conditions[conditions.past.start]
    return steady_state(first, unfished, np.zeros((len(first.partial_f), unfished.ssb.shape[1])))


def run_past(
    conditions: ConditionsByYear,
    start: FishedYear,
    unfished: Unfished,
    fishery: Fishery,
    streams: Streams | None = None,
    multipliers: Floats | None = None,
    given: dict[int, Floats] | None = None,
    redraws: Integers | None = None,
) -> Past:
    """From `start` through the past.

    Recruitment is on the curve, or that times `multipliers` [year, stock, lane], or random if there
    are `streams`. Numbers [cell, lane] that are `given` for a year replace the model's own.
    `redraws` [lane] count the random series of recruits that were passed over.
    """
    past, lanes = conditions.past, start.numbers.shape[1]
    population = settled(start, unfished)
    curves = conditions.future.recruitment
    deviates, over_curve = [Deviate() for _ in curves], []
    if multipliers is None:
        multipliers = np.ones((len(past), len(curves), lanes))
    for stock, name in enumerate(conditions.settings.all_stocks):
        if streams and past:
            correlations = [curves[stock].autocorrelation] * len(past)
            series = streams.autocorrelated(
                f"past recruitment/{name}", past, correlations, None, redraws
            )
            multipliers[:, stock] = streams.lognormal(curves[stock].sigma, series)
            deviates[stock] = Deviate.known(series[-1])
    walk, years = streams and SelectivityWalk(conditions.drawn, streams, {}), []
    for step, calendar_year in enumerate(range(past.start, past.stop + 1)):
        today = conditions[calendar_year]
        if given and calendar_year in given:
            numbers = spread(given[calendar_year], *population.numbers.shape)
            population.numbers, population.recruited = np.nan_to_num(numbers), False
            if not np.isnan(numbers).any():
                population.recruited = True
                if step:  # the spawners of the first year's recruits are not known
                    recruits = today.layout.at_age(numbers, 0)[0]
                    over_curve.append(ratio(recruits, population.expected_recruits(today, 0), 1.0))
                    deviates[0] = standardised(np.log(over_curve[-1] + TINY), curves[0].sigma)
        if calendar_year in past:
            if given and not population.recruited:
                deviates[0] = deviates[0].later(1, curves[0].autocorrelation)
            population.recruit(today, multipliers[step])
            today = walk.vary(today, calendar_year) if walk else today
            targets = FleetTargets(fishery.targets[step], fishery.by_effort)
            years.append(population.fish(today, targets, detail=True))
            population.age_and_move(years[-1])
    achieved = np.array([np.where(fishery.by_effort, year.effort, year.catch) for year in years])
    # Effort that can catch nothing, as in a closed area, is not short of anything.
    idle = np.array([fishery.by_effort & (year.conditions.apex == 0) for year in years])
    shortfall = np.zeros((len(past), len(start.effort), lanes))
    if years:
        shortfall = np.where(idle, 0.0, 1 - ratio(achieved, fishery.targets, 1.0))
    last = walk.last if walk else {}
    return Past(conditions, start, years, population, shortfall, deviates, last, over_curve)
