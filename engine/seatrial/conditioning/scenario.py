"""Conditioning a scenario, for the replicates that are asked for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from seatrial.conditioning import starts
from seatrial.conditioning.fit import Solution, fit_past
from seatrial.conditioning.history import Past, past_fishery
from seatrial.conditioning.past_data import PastData, past_data
from seatrial.conditioning.recent import recent_fishery, reported, reported_catches
from seatrial.errors import InputError, located
from seatrial.model import lanes as lane_values
from seatrial.model.allocation import RecentFishery, catch_shares
from seatrial.model.conditions import ConditionsByYear
from seatrial.model.equilibrium import Equilibria, Pattern
from seatrial.model.reference_points import ReferencePoints, reference_points
from seatrial.numerics.arrays import Floats
from seatrial.numerics.streams import Streams
from seatrial.study.changes import Change
from seatrial.study.distributions import has_distribution
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Fit, Simulated
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study, digest

_MOST_KEPT = 24


@dataclass(frozen=True)
class Conditioned:
    """A lane is a replicate; if all replicates share one past, there is one lane."""

    past: Past
    data: dict[str, PastData]
    estimates: dict[str, Floats]  # settings found by a fit
    solutions: list[Solution]

    @property
    def model(self) -> ModelSettings:
        return self.past.conditions.model

    @property
    def lanes(self) -> int:
        return int(self.past.latest.numbers.shape[1])

    @cached_property
    def conditions(self) -> ConditionsByYear:
        """With all that conditioning found."""
        own = self.past.conditions
        return ConditionsByYear(own.model, own.data, own.replicates, own.catchability, self.shares)

    @cached_property
    def reported_catch(self) -> Floats:
        """[year, fleet, lane]"""
        return reported_catches(self.past)

    @cached_property
    def last_catch(self) -> Floats:
        """[fleet, lane], as reported."""
        return self.reported_catch[-1] if self.past.years else reported(self.past.latest)

    @cached_property
    def recent(self) -> RecentFishery:
        return recent_fishery(self.past, self.reported_catch)

    @cached_property
    def shares(self) -> Floats:
        """[fleet, lane] of the TAC."""
        return catch_shares(self.past.conditions.future, self.recent.catch)

    @cached_property
    def equilibria(self) -> Equilibria:
        future, effort = self.conditions.future, self.recent.effort
        if len(self.model.all_stocks) > 1 and effort.any():
            pattern = Pattern(effort, of_effort=True)
        else:
            pattern = Pattern(self.shares, of_effort=False, fixed=effort * future.bycatch)
        return Equilibria(future, self.past.population.unfished, pattern, self.lanes)

    @cached_property
    def reference(self) -> ReferencePoints:
        return reference_points(self.equilibria)


def streams_for(study: Study, replicates: range) -> Streams:
    return Streams(study.file.simulation.seed, np.array(replicates), study.file.simulation.noise)


def drawn_models(
    study: Study,
    changes: Callable[[int], tuple[Change, ...]],
    replicates: range,
    year: int | None = None,
) -> list[ModelSettings]:
    """The settings of each replicate, given its changes by position."""
    uniform = cache(streams_for(study, replicates).uniform)

    def model(lane: int) -> ModelSettings:
        return study.settings(
            changes(lane), year, lambda key: float(uniform(f"setting/{key}")[lane])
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


def _identity(scenario: Scenario) -> str:
    return repr([change.identity() for change in past_changes(scenario)])


def past_key(study: Study, scenario: Scenario) -> str:
    """A digest of all that the scenario's past depends on."""
    if ("past key", _identity(scenario), scenario.name) not in study.memo:
        concerned = filter(None, (scenario, _shared_from(study, scenario)))
        changes = [[change.identity() for change in past_changes(one)] for one in concerned]
        tables, run = study.tables_named([study.model_values, changes]), study.file.simulation
        study.memo["past key", _identity(scenario), scenario.name] = digest(
            study.model_values, changes, tables, run.seed, run.noise, study.data.central
        )
    return str(study.memo["past key", _identity(scenario), scenario.name])


def varies_by_replicate(study: Study, scenario: Scenario) -> bool:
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


_kept: dict[tuple[str, range], Conditioned] = {}


def condition(study: Study, scenario: Scenario, replicates: range = range(1)) -> Conditioned:
    """The result is remembered, so asking again is free."""
    with located(study.label), located(f"scenario {scenario.name}"):
        name = past_key(study, scenario)
        if ("varies", name) not in study.memo:
            study.memo["varies", name] = not study.data.central and varies_by_replicate(
                study, scenario
            )
    # Always two or more lanes: NumPy sums a single one in another order, to other last digits.
    drawn = range(replicates.start, max(replicates.stop, replicates.start + 2))
    key = name, drawn if study.memo["varies", name] else range(1)
    conditioned = _kept.get(key)
    if conditioned is None:
        with located(study.label), located(f"scenario {scenario.name}"):
            conditioned = _condition(study, scenario, key[1])
        for oldest in list(_kept)[: max(0, len(_kept) - _MOST_KEPT)]:
            _kept.pop(oldest, None)
        _kept[key] = conditioned
    return conditioned


def _past_noise(model: ModelSettings, streams: Streams) -> Streams:
    method = model.conditioning
    if not isinstance(method, Simulated) or method.past == "smooth":
        return replace(streams, noisy=False)
    if method.past_seed is None:
        return streams
    return Streams(method.past_seed, streams.replicates * 0, streams.noisy)


def _condition(study: Study, scenario: Scenario, replicates: range) -> Conditioned:
    changes, lanes = past_changes(scenario), len(replicates)
    sampled = is_sampled(study, changes)
    models = drawn_models(study, lambda _: changes, replicates if sampled else replicates[:1])
    model, streams = lane_values.merge(models), streams_for(study, replicates)
    conditions = ConditionsByYear(model, study.data, streams.replicates)
    method, estimates, solutions = model.conditioning, {}, []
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
    shared = {}
    if source := _shared_from(study, scenario):
        if further := _shared_from(study, source):
            raise InputError(
                f"conditioning.data_from: {source.name} has no data of its own. "
                f"Name {further.name}."
            )
        shared = condition(study, source, replicates).data
    data = {key: past_data(key, past, noise, shared.get(key)) for key in model.series}
    conditioned = Conditioned(past, data, estimates, solutions)
    _ = conditioned.shares  # its errors name the scenario
    return conditioned
