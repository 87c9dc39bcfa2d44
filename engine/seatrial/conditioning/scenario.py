"""From a scenario to its operating model: the conditioned past, and the future after it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from seatrial.conditioning.past import (
    ConditionedPast,
    condition_past,
    drawn_settings,
    is_sampled,
    past_changes,
    streams_for,
    two_or_more,
)
from seatrial.errors import located
from seatrial.model.allocation import catch_shares
from seatrial.model.conditions import Conditions
from seatrial.model.operating_model import Implementation, OperatingModel, Start
from seatrial.model.selectivity_noise import SelectivityWalk
from seatrial.numerics.arrays import Floats, spread, stack
from seatrial.numerics.streams import Streams
from seatrial.observation.source import kind_of
from seatrial.study.changes import Change, estimated_changes
from seatrial.study.drawn import Drawn, side_by_side
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import UncertainStart
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study

Changes = tuple[Change, ...]


@lru_cache(maxsize=2)  # successive blocks of a grid meet the same one
def condition(
    study: Study, scenario: Scenario, replicates: range, measures: Changes = ()
) -> OperatingModel:
    """`measures` are a procedure's changes of gear, shares and closures."""
    replicates = two_or_more(replicates)
    conditioned, streams = (
        condition_past(study, scenario, replicates),
        streams_for(study, replicates),
    )
    past, history = conditioned.past, conditioned.history
    years = range(history.years.stop, history.years.stop + study.file.simulation.years)
    later = measures + tuple(change for change in scenario.changes if change.from_year)

    def in_year(changes: Changes, year: int) -> tuple[Drawn[ModelSettings], Conditions]:
        """Under these `changes`, as they stand in a year of the projection, counted from 1."""
        if not any(change.strength(year, len(years)) for change in changes):
            return conditioned.conditions.drawn, history.carried_on
        drawn = _settings(study, scenario, replicates, conditioned, changes, year)
        return drawn, conditioned.conditions.changed(drawn, study).future

    with located(study.label), located(f"scenario {scenario.name}"):
        strengths = [
            tuple(change.strength(year, len(years)) for change in later)
            for year in range(1, len(years) + 1)
        ]
        distinct = {
            one: in_year(later, strengths.index(one) + 1) for one in dict.fromkeys(strengths)
        }
        settings, usual = zip(*(distinct[one] for one in strengths), strict=True)
        for _, conditions in distinct.values():
            for design in conditions.designs.values():
                kind_of(design).check_lag(design, conditions, study.file.management.delay)
        before_tests = usual[0] if later == measures else in_year(measures, 1)[1]
        shares = {one: catch_shares(one, history.recent.catch) for one in dict.fromkeys(usual)}
        walk = SelectivityWalk(settings[0], streams, past.selectivity_deviates)
        return OperatingModel(
            replicates=replicates,
            years=years,
            conditions={year: conditioned.conditions[year] for year in history.years}
            | {year: walk.vary(one, year) for year, one in zip(years, usual, strict=True)},
            before_tests=before_tests,
            history=history,
            start=_start(conditioned, streams, before_tests, usual[0]),
            recruitment_noise=_recruitment_noise(conditioned, streams, years, usual),
            implementation=_implementation(
                settings, [shares[one] for one in usual], history.unreported, streams, years
            ),
            catch_lag=conditioned.settings.catch_reports.lag,
            reference=conditioned.reference,
            streams=streams,
        )


def _settings(
    study: Study,
    scenario: Scenario,
    replicates: range,
    conditioned: ConditionedPast,
    later: Changes,
    year: int,
) -> Drawn[ModelSettings]:
    """The conditioned settings, with the `later` changes."""
    estimates = conditioned.history.estimates

    def changes(lane: int) -> Changes:
        return (*past_changes(scenario), *estimated_changes(estimates, lane), *later)

    varies = is_sampled(study, changes(0)) or (estimates and conditioned.lanes > 1)
    return side_by_side(
        drawn_settings(study, changes, replicates if varies else replicates[:1], year)
    )


def _start(
    conditioned: ConditionedPast, streams: Streams, before_tests: Conditions, first: Conditions
) -> Start:
    method, layout = conditioned.settings.conditioning, first.layout
    population = conditioned.past.population.lanes(np.arange(len(streams.replicates)))
    variation = np.ones((layout.cells, 1))
    if getattr(method, "variability", False):
        variation = spread(1.0, *population.numbers.shape)
        for number, name in enumerate(layout.stocks):
            deviates = streams.normal(f"starting numbers/{name}", [0], layout.shape[2])[0]
            sigma = conditioned.history.carried_on.recruitment[number].sigma
            layout.unfold(variation)[number] = streams.lognormal(sigma, deviates)
    if isinstance(method, UncertainStart):
        sigma = np.sqrt(
            np.log1p(conditioned.conditions.drawn.part("conditioning")["start_cv"] ** 2)
        )
        if sigma.any():
            variation = variation * streams.lognormal(sigma, streams.normal("start", [0])[0])
    population.begin(variation, before_tests, first)
    pattern = conditioned.equilibria.pattern if getattr(method, "at_rule_target", False) else None
    return Start(population.numbers, population.recruited, population.spawners, variation, pattern)


def _recruitment_noise(
    conditioned: ConditionedPast, streams: Streams, years: range, conditions: Sequence[Conditions]
) -> Floats:
    """[year, stock, lane], of mean one: AR(1) on from the last past deviation."""
    past, stocks = conditioned.past, conditions[0].layout.stocks
    noise = np.ones((len(years), len(stocks), len(streams.replicates)))
    given = 1 if past.population.recruited else 0  # years whose recruits are already there
    for number, (name, last) in enumerate(zip(stocks, past.recruitment, strict=True)):
        curves = [one.recruitment[number] for one in conditions[given:]]
        correlations = [curve.autocorrelation for curve in curves]
        deviates = streams.autocorrelated(f"recruitment/{name}", years[given:], correlations, last)
        for step, (curve, row) in enumerate(zip(curves, deviates, strict=True), given):
            noise[step, number] = streams.lognormal(curve.sigma, row)
    return noise


def _implementation(
    settings: Sequence[Drawn[ModelSettings]],
    shares: list[Floats],
    past_unreported: Floats,
    streams: Streams,
    years: range,
) -> Implementation:
    def by_year(*path: str) -> Floats:
        return stack([one.part(*path).numbers() for one in settings])

    def noise(stream: str, sigma: Floats) -> Floats:
        if not sigma.any():
            return np.ones_like(sigma)
        return streams.lognormal(sigma, streams.normal(stream, years)[:, 0])

    fleets, unreported = settings[0].written.fleets, by_year("implementation", "unreported")
    overrun = stack([by_year("fleets", name, "overrun") for name in fleets]).transpose(1, 0, 2)
    catch_error = overrun * by_year("implementation", "bias")[:, None] * (1 + unreported[:, None])
    catch_error = catch_error * noise("implementation", by_year("implementation", "sigma"))[:, None]
    return Implementation(
        shares=stack(shares),
        overrun=overrun,
        catch_error=catch_error,
        effort_error=catch_error / (1 + past_unreported),  # which the past effort already took
        unreported=unreported,
        reporting=noise("catch reports", by_year("catch_reports", "sigma")) / (1 + unreported),
        bargaining=by_year("implementation", "bargaining"),
    )
