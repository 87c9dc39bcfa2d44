"""Conditioning a scenario's past, for the replicates that are asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from seatrial.conditioning import starts
from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.conditioning.fit import Solution, fit_past
from seatrial.conditioning.history import Past, past_fishery
from seatrial.conditioning.kept import Kept
from seatrial.conditioning.past_data import past_data
from seatrial.conditioning.recent import recent_fishery, reported_catches
from seatrial.conditioning.unfished import unfished_ssb
from seatrial.errors import InputError, located
from seatrial.model.allocation import catch_shares
from seatrial.model.equilibrium import Equilibria, Pattern
from seatrial.model.operating_model import History
from seatrial.model.past_data import PastData
from seatrial.model.reference_points import ReferencePoints, reference_points
from seatrial.numerics.streams import Streams
from seatrial.observation.source import series_of
from seatrial.study.changes import Change
from seatrial.study.distributions import has_distribution
from seatrial.study.drawn import side_by_side
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Fit, Simulated
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study, digest

FEWEST_KEPT, _MOST_BYTES_KEPT = 24, 200_000_000


@dataclass(frozen=True)
class ConditionedPast:
    """With all that it takes to judge it. If all replicates share one past, there is one lane."""

    past: Past
    conditions: ConditionsByYear  # with all that conditioning found
    history: History
    solutions: list[Solution]  # of a fit, by lane

    @property
    def settings(self) -> ModelSettings:
        return self.conditions.settings

    @property
    def lanes(self) -> int:
        return int(self.past.latest.numbers.shape[1])

    @cached_property
    def equilibria(self) -> Equilibria:
        future, effort = self.conditions.future, self.history.recent.effort
        if len(self.settings.all_stocks) > 1 and effort.any():
            pattern = Pattern(effort, of_effort=True)
        else:
            fixed = np.where(future.bycatch, effort, 0.0)
            pattern = Pattern(self.history.shares, of_effort=False, fixed=fixed)
        return Equilibria(future, self.past.population.unfished, pattern, self.lanes)

    @cached_property
    def reference(self) -> ReferencePoints:
        ssb0 = unfished_ssb(self.conditions, self.past.population.unfished)
        return reference_points(self.equilibria, ssb0)


def streams_for(study: Study, replicates: range) -> Streams:
    return Streams(study.file.simulation.seed, np.array(replicates), study.file.simulation.noise)


def drawn_settings(
    study: Study,
    changes: Callable[[int], tuple[Change, ...]],
    replicates: range,
    year: int | None = None,
) -> list[ModelSettings]:
    """The settings of each replicate, given its changes by position."""
    uniform = cache(streams_for(study, replicates).uniform)

    def model(lane: int) -> ModelSettings:
        return study.settings(
            changes(lane),
            year,
            lambda key: float(uniform(f"setting/{key}")[lane]),
            replicates[lane],
        )

    return [model(lane) for lane in range(len(replicates))]


def is_sampled(study: Study, changes: tuple[Change, ...]) -> bool:
    return has_distribution([study.model_values, [change.value for change in changes]])


def past_changes(scenario: Scenario) -> tuple[Change, ...]:
    return tuple(change for change in scenario.changes if change.from_year is None)


def _shared_from(study: Study, scenario: Scenario) -> Scenario | None:
    """Of several that answer to the name, the one most like `scenario`; never itself."""
    name = getattr(study.settings(past_changes(scenario)).conditioning, "data_from", None)
    if name is None:
        return None
    with located("conditioning.data_from"):
        fitting = named_scenarios([name], study.reference_set, strictly=True)
    source = max(fitting, key=lambda one: len(one.levels.items() & scenario.levels.items()))
    return None if past_changes(source) == past_changes(scenario) else source


def past_key(study: Study, scenario: Scenario) -> str:
    """A digest of all that the scenario's past depends on."""
    return study.once(_past_key, scenario)


def _past_key(study: Study, scenario: Scenario) -> str:
    concerned = filter(None, (scenario, _shared_from(study, scenario)))
    changes = [[change.identity() for change in past_changes(one)] for one in concerned]
    tables, run = study.tables_named([study.model_values, changes]), study.file.simulation
    return digest(study.model_values, changes, tables, run.seed, run.noise, study.data.central)


def varies_by_replicate(study: Study, scenario: Scenario) -> bool:
    return study.once(_varies_by_replicate, scenario)


def _varies_by_replicate(study: Study, scenario: Scenario) -> bool:
    if study.data.central:
        return False
    for one in filter(None, (scenario, _shared_from(study, scenario))):
        changes = past_changes(one)
        model = study.settings(changes)
        method = model.conditioning
        if (
            (isinstance(method, Simulated) and method.past == "random" and method.past_seed is None)
            or getattr(method, "uncertainty", False)
            or is_sampled(study, changes)
            or any(panel.values.shape[-1] > 1 for panel in study.data.panels(model))
        ):
            return True
    return False


@dataclass(frozen=True)
class _Request:
    """Scenarios of any study that have the same past are the same request."""

    key: str
    replicates: range
    study: Study = field(compare=False)
    scenario: Scenario = field(compare=False)


def two_or_more(replicates: range) -> range:
    """NumPy sums a single lane in another order, to other last digits."""
    return range(replicates.start, max(replicates.stop, replicates.start + 2))


def condition_past(
    study: Study, scenario: Scenario, replicates: range = range(1)
) -> ConditionedPast:
    """Recent ones are remembered, so asking again is free."""
    with located(study.label), located(f"scenario {scenario.name}"):
        drawn = two_or_more(replicates) if varies_by_replicate(study, scenario) else range(1)
        return _conditioned(_Request(past_key(study, scenario), drawn, study, scenario))


def _past_noise(model: ModelSettings, streams: Streams) -> Streams:
    method = model.conditioning
    if not isinstance(method, Simulated) or method.past == "smooth":
        return replace(streams, noisy=False)
    if method.past_seed is None:
        return streams
    return Streams(method.past_seed, streams.replicates * 0, streams.noisy)


def _condition(request: _Request) -> ConditionedPast:
    study, scenario, replicates = request.study, request.scenario, request.replicates
    changes, lanes = past_changes(scenario), len(replicates)
    sampled = is_sampled(study, changes)
    models = drawn_settings(study, lambda _: changes, replicates if sampled else replicates[:1])
    model, streams = models[0], streams_for(study, replicates)
    conditions = ConditionsByYear(side_by_side(models), study.data, streams.replicates)
    method, estimates, solutions = conditions.settings.conditioning, {}, []
    noise = _past_noise(model, streams)
    _ = conditions.future, conditions[conditions.past.start]  # their errors name their own keys
    past_fishery(conditions)
    with located("conditioning"):
        if isinstance(method, Fit):
            fitted = fit_past(conditions, models, method, streams)
            past, estimates, solutions = fitted.past, fitted.estimates, fitted.solutions
        elif isinstance(method, Depletion):
            past = starts.solve_depletion(conditions, method, lanes, noise if noise.noisy else None)
        elif isinstance(method, Equilibrium):
            past = starts.start_at_equilibrium(
                conditions, method, lanes, noise if noise.noisy else None
            )
        else:
            past = starts.start_from_numbers(conditions, method, lanes)
    shared: Mapping[str, PastData] = {}
    if source := _shared_from(study, scenario):
        if further := _shared_from(study, source):
            raise InputError(
                f"conditioning.data_from: {source.name} has no data of its own. "
                f"Name {further.name}."
            )
        shared = condition_past(study, source, replicates).history.data
    data = {key: past_data(key, past, noise, shared.get(key)) for key in series_of(model)}
    catches = reported_catches(past)
    recent = recent_fishery(past, catches)
    shares = catch_shares(past.conditions.future, recent.catch)
    found = past.conditions.with_fleet_mix(shares)
    history = History(
        years=found.past,
        start=past.start,
        fished=tuple(past.years),
        reported_catch=catches,
        unreported=found.unreported,
        recent=recent,
        shares=shares,
        carried_on=found.future,
        data=data,
        catchability=found.fleet_catchability,
        estimates=estimates,
    )
    return ConditionedPast(past, found, history, solutions)


def _bytes(conditioned: ConditionedPast) -> int:
    """Roughly: a year holds a dozen arrays of the size of its numbers, and some small ones."""
    past = conditioned.past
    return 100_000 + (len(past.years) + 1) * (5000 + 12 * past.latest.numbers.nbytes)


_conditioned = Kept(_condition, _bytes, FEWEST_KEPT, _MOST_BYTES_KEPT)
