"""Conditioning a scenario, for the replicates that are asked for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from seatrial import lanes as lane_values
from seatrial.arrays import Floats, stack
from seatrial.conditioning import starts
from seatrial.conditioning.fit import Problem, Solution
from seatrial.conditioning.history import Past, past_fishery
from seatrial.conditioning.past_data import PastData, past_data
from seatrial.errors import InputError, located
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import yearly_values
from seatrial.population.conditions import ConditionsByYear
from seatrial.population.equilibrium import Equilibria, Pattern
from seatrial.population.reference_points import ReferencePoints, reference_points
from seatrial.study.changes import Change
from seatrial.study.distributions import has_distribution
from seatrial.study.scenarios import Scenario, require_scenarios
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Fit, Simulated
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.study import Study, digest

_MOST_KEPT = 24


@dataclass(frozen=True)
class Conditioned:
    """A lane is a replicate; if all replicates share one past, there is one lane."""

    conditions: ConditionsByYear
    past: Past
    data: dict[str, PastData]
    estimates: dict[str, Floats]  # settings found by a fit
    solutions: list[Solution]

    @property
    def model(self) -> OperatingModel:
        return self.conditions.model

    @property
    def lanes(self) -> int:
        return int(self.past.latest.numbers.shape[1])

    @cached_property
    def reported_catch(self) -> Floats:
        """[year, fleet, lane]: the study's tables, or else the model's own landings."""
        years, rows = self.conditions.past, []
        for number, fleet in enumerate(self.model.fleets.values()):
            if fleet.catch:
                rows.append(
                    yearly_values(
                        self.conditions.data, fleet.catch, years, self.conditions.replicates
                    )
                )
            else:
                landed = np.array([year.catch[number] for year in self.past.years]).reshape(
                    -1, self.lanes
                )
                rows.append(landed / (1 + self.model.implementation.past_unreported))
        return stack(rows).transpose(1, 0, 2)

    @cached_property
    def last_catch(self) -> Floats:
        """[fleet, lane]"""
        return self.reported_catch[-1] if self.past.years else self.past.latest.catch

    @cached_property
    def shares(self) -> Floats:
        """[fleet, lane] of the TAC."""
        return starts.catch_shares(self.model, self.last_catch)

    @cached_property
    def equilibria(self) -> Equilibria:
        effort = self.past.latest.effort
        of_effort = len(self.model.all_stocks) > 1 and bool(effort.any())
        pattern = Pattern(effort if of_effort else self.shares, of_effort)
        return Equilibria(
            self.conditions.future, self.past.population.unfished, pattern, self.lanes
        )

    @cached_property
    def reference(self) -> ReferencePoints:
        return reference_points(self.equilibria)

    @cached_property
    def warnings(self) -> list[str]:
        found = []
        if failed := sum(not solution.converged for solution in self.solutions):
            of = f" in {failed} of {self.lanes} replicates" if len(self.solutions) > 1 else ""
            found.append(f"The fit did not converge{of}: the data may not tell the stock's size.")
        if (short := self.past.shortfall > 1e-4).any():
            year = self.conditions.past[short.any(axis=(1, 2)).argmax()]
            found.append(
                f"Past fishing exceeds the cap from {year} in {short.any(axis=(0, 1)).mean():.0%} "
                f"of replicates, by up to {self.past.shortfall.max():.0%}."
            )
        if isinstance(method := self.model.conditioning, Depletion):
            reached = self.past.latest.ssb[0] / self.past.population.unfished.ssb[0]
            if (missed := np.abs(reached / method.depletion - 1) > 1e-4).any():
                found.append(
                    f"The depletion is out of reach in {missed.mean():.0%} of replicates, which "
                    "start at the nearest."
                )
        return found


def streams_for(study: Study, replicates: range) -> Streams:
    return Streams(study.file.simulation.seed, np.array(replicates), study.file.simulation.noise)


def drawn_models(
    study: Study,
    changes: Callable[[int], tuple[Change, ...]],
    replicates: range,
    year: int | None = None,
) -> list[OperatingModel]:
    """The settings of each replicate, given its changes by position."""
    uniform = cache(streams_for(study, replicates).uniform)

    def model(lane: int) -> OperatingModel:
        return study.model(changes(lane), year, lambda key: float(uniform(f"setting/{key}")[lane]))

    return [model(lane) for lane in range(len(replicates))]


def is_sampled(study: Study, changes: tuple[Change, ...]) -> bool:
    return has_distribution([study.model_values, [change.value for change in changes]])


def past_changes(scenario: Scenario) -> tuple[Change, ...]:
    return tuple(change for change in scenario.changes if change.from_year is None)


def _shared_from(study: Study, scenario: Scenario) -> Scenario | None:
    """Of several that answer to the name, the one most like `scenario`."""
    name = getattr(study.model(past_changes(scenario)).conditioning, "data_from", None)
    if name is None:
        return None
    with located("conditioning.data_from"):
        require_scenarios([name], study.reference_set)
    fitting = [one for one in study.reference_set if one.answers_to([name])]
    return max(fitting, key=lambda one: len(one.levels.items() & scenario.levels.items()))


def past_key(study: Study, scenario: Scenario) -> str:
    """A digest of all that the scenario's past depends on."""
    if ("past key", scenario.name) not in study.memo:
        changes = past_changes(scenario)
        source = _shared_from(study, scenario)
        identities = [
            [change.identity() for change in past_changes(one)] for one in (scenario, source) if one
        ]
        tables = study.tables_named([study.model(changes).model_dump(), study.model_values])
        run = study.file.simulation
        study.memo["past key", scenario.name] = digest(
            study.model_values, identities, tables, run.seed, run.noise
        )
    return str(study.memo["past key", scenario.name])


def varies_by_replicate(study: Study, scenario: Scenario) -> bool:
    changes = past_changes(scenario)
    model = study.model(changes)
    method = model.conditioning
    random = isinstance(method, Simulated) and method.past == "random" and method.past_seed is None
    source = _shared_from(study, scenario)
    drawn = (
        random
        or getattr(method, "uncertainty", False)
        or is_sampled(study, changes + (past_changes(source) if source else ()))
    )
    return drawn or any("replicate" in table.columns for table in study.data.tables.values())


_kept: dict[tuple[str, range], Conditioned] = {}


def condition(study: Study, scenario: Scenario, replicates: range = range(1)) -> Conditioned:
    """The result is remembered, so asking again is free."""
    if ("varies", scenario.name) not in study.memo:
        study.memo["varies", scenario.name] = varies_by_replicate(study, scenario)
    # Always two or more lanes: NumPy sums a single one in another order, to other last digits.
    drawn = range(replicates.start, max(replicates.stop, replicates.start + 2))
    key = past_key(study, scenario), drawn if study.memo["varies", scenario.name] else range(1)
    conditioned = _kept.get(key)
    if conditioned is None:
        with located(study.label), located(f"scenario {scenario.name}"):
            conditioned = _condition(study, scenario, key[1])
        for oldest in list(_kept)[: max(0, len(_kept) - _MOST_KEPT)]:
            _kept.pop(oldest, None)
        _kept[key] = conditioned
    return conditioned


def _condition(study: Study, scenario: Scenario, replicates: range) -> Conditioned:
    changes, lanes = past_changes(scenario), len(replicates)
    sampled = is_sampled(study, changes)
    models = drawn_models(study, lambda _: changes, replicates if sampled else replicates[:1])
    model, streams = lane_values.merge(models), streams_for(study, replicates)
    conditions = ConditionsByYear(model, study.data, streams.replicates)
    method, estimates, solutions = model.conditioning, {}, []
    noise = replace(streams, noisy=False)
    if isinstance(method, Simulated) and method.past == "random":
        noise = (
            streams
            if method.past_seed is None
            else Streams(method.past_seed, streams.replicates * 0, streams.noisy)
        )
    _ = conditions.future, conditions[conditions.past.start]  # their errors name their own keys
    past_fishery(conditions)
    with located("conditioning"):
        if isinstance(method, Fit):
            problems = [
                Problem(one, method, study.data, np.array([replicate]))
                for one, replicate in zip(models, replicates, strict=False)
            ]
            solutions = [problem.solve() for problem in problems]
            parameters = _draw_parameters(solutions, streams, method.uncertainty)
            conditions, past = problems[0].run(parameters, model)
            estimates = {
                key: setting.value(free)
                for (key, setting), free in zip(
                    problems[0].settings.items(), parameters[1:], strict=False
                )
            }
        elif isinstance(method, Depletion):
            past = starts.solve_depletion(conditions, method, lanes, noise if noise.noisy else None)
        elif isinstance(method, Equilibrium):
            past = starts.start_at_equilibrium(
                conditions, method, lanes, noise if noise.noisy else None
            )
        else:
            past = starts.start_from_numbers(conditions, method, lanes)
    source, shared = _shared_from(study, scenario), {}
    if source and past_changes(source) != changes:
        if (further := _shared_from(study, source)) and further != source:
            raise InputError(
                f"conditioning.data_from: {source.name} has no data of its own. "
                f"Name {further.name}."
            )
        shared = condition(study, source, replicates).data
    data = {key: past_data(key, conditions, past, noise, shared.get(key)) for key in model.sources}
    return Conditioned(conditions, past, data, estimates, solutions)


def _draw_parameters(solutions: list[Solution], streams: Streams, uncertain: bool) -> Floats:
    """[parameter, lane]: the best fit, or a draw from the normal approximation about it."""
    deviates = streams.normal("fit", [0], len(solutions[0].parameters))[0] * uncertain
    columns = []
    for lane, deviate in enumerate(deviates.T):
        solution = solutions[lane % len(solutions)]
        columns.append(solution.parameters + solution.covariance_root @ deviate)
    return np.array(columns).T.copy()
