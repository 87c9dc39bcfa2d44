"""All of a scenario's future that does not depend on what a procedure does."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from seatrial.conditioning.history import settled
from seatrial.conditioning.past_data import calibrated_at
from seatrial.conditioning.recent import reported
from seatrial.conditioning.scenario import condition, drawn_models, is_sampled, past_changes
from seatrial.errors import located
from seatrial.model import lanes as lane_values
from seatrial.model.allocation import Allocation, FleetTargets, RecentFishery
from seatrial.model.conditions import Conditions, ConditionsByYear
from seatrial.model.equilibrium import Equilibria
from seatrial.model.fishing import Year
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.state import Population
from seatrial.numerics.arrays import Floats, ratio, spread, stack
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import check_lag
from seatrial.observation.sampling import Sampler
from seatrial.procedures.observations import Series
from seatrial.simulation.ledger import FisheryRecord
from seatrial.study.changes import FUTURE, Change, estimated_changes
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import Equilibrium
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study

Value = TypeVar("Value")


@dataclass(frozen=True)
class Start:
    population: Population  # on the first day
    handover: FisheryRecord
    last_landings: Floats  # [stock, fleet, lane], the true ones


class World:
    """For `copies` candidates: lanes run through the `replicates`, once for each."""

    def __init__(
        self,
        study: Study,
        scenario: Scenario,
        measures: tuple[Change, ...],
        replicates: range,
        copies: int,
        target_ssb: Floats | None = None,  # [lane], of the candidates' rule
    ) -> None:
        self.study = study
        self.replicates = replicates
        run = study.file.simulation
        self.conditioned = condition(study, scenario, replicates)
        self.years = range(study.past_years.stop, study.past_years.stop + run.years)
        self.draws = np.tile(np.arange(len(replicates)), copies)  # each lane's place in them
        self.lanes = len(self.draws)
        self.streams = Streams(run.seed, self.draws + replicates.start, run.noise)
        self._place = f"{study.label}: scenario {scenario.name}"
        self._before, self._measures = past_changes(scenario), measures
        self._after = measures + tuple(change for change in scenario.changes if change.from_year)
        self._conditions: dict[int, Conditions] = {}
        self._samplers: dict[str, Sampler] = {}
        self._at_target = getattr(self.conditioned.model.conditioning, "at_rule_target", False)
        self._target_ssb = target_ssb if self._at_target else None

    def suits(self, target_ssb: Floats | None) -> bool:
        """Whether candidates with this target start from the same state."""
        if target_ssb is None or self._target_ssb is None:
            return not self._at_target or target_ssb is self._target_ssb
        return np.array_equal(target_ssb, self._target_ssb)

    def by_lane(self, values: Value) -> Value:
        """From the conditioned scenario's lanes to this world's; one lane stays shared."""
        return lane_values.select(values, self.draws)

    def _model(self, later: tuple[Change, ...], year: int) -> ModelSettings:
        """The conditioned settings, with the `later` changes as they stand in a projection year."""
        estimates = self.conditioned.estimates

        def changes(draw: int) -> tuple[Change, ...]:
            return (*self._before, *estimated_changes(estimates, draw), *later)

        varied = is_sampled(self.study, changes(0)) or (estimates and self.conditioned.lanes > 1)
        with located(self._place):
            drawn = drawn_models(
                self.study, changes, self.replicates if varied else self.replicates[:1], year
            )
        return self.by_lane(lane_values.merge(drawn))

    def _by_year(self, model: ModelSettings) -> ConditionsByYear:
        found = self.conditioned.conditions
        solved = self.by_lane(found.catchability), self.by_lane(found.fleet_mix)
        return ConditionsByYear(
            model, self.study.data, self.streams.replicates, *solved, self.conditioned.model
        )

    @cached_property
    def past(self) -> ConditionsByYear:
        """Of the past years, and of a future without changes or measures."""
        return self._by_year(self.by_lane(self.conditioned.model))

    @cached_property
    def unchanged_future(self) -> Conditions:
        """Under the procedure's measures, but before any test has begun."""
        return (
            self._by_year(self._model(self._measures, 1)) if self._measures else self.past
        ).future

    @cached_property
    def models(self) -> list[ModelSettings]:
        """The settings of each year; years alike share one object."""
        built, models = {}, []
        for year in range(1, len(self.years) + 1):
            strengths = tuple(change.strength(year, len(self.years)) for change in self._after)
            if strengths not in built:
                built[strengths] = self._model(self._after, year)
            models.append(built[strengths])
        return models

    def conditions(self, step: int) -> Conditions:
        model = self.models[step]
        if id(model) not in self._conditions:
            if any(one.step_inputs.killed.ndim == 3 for one in self._conditions.values()):
                self._conditions.clear()  # a trend in per-lane arrays would fill the memory
            with located(self._place):
                conditions = self._by_year(model).future
                for key, source in model.sources.items():
                    check_lag(key, source, conditions, self.study.file.management.delay)
            self._conditions[id(model)] = conditions
        return self._conditions[id(model)]

    def allocation(self, conditions: Conditions, recent: RecentFishery) -> Allocation:
        """For one of this world's own conditions."""
        if "shares" not in conditions.memo:
            with located(self._place):
                conditions.memo["shares"] = Allocation.of(conditions, recent)
        known: Allocation = conditions.memo["shares"]
        return known if known.effort is recent.effort else replace(known, effort=recent.effort)

    @cached_property
    def recruitment(self) -> Floats:
        """[year, stock, lane] multipliers, which carry on from the last past deviation."""
        past, by_stock = self.conditioned.past, []
        given = int(past.population.recruited)  # the first year's recruits may be
        for name, last in zip(self.models[0].all_stocks, past.recruitment, strict=True):
            curves = [model.all_stocks[name].recruitment for model in self.models][given:]
            correlations = [curve.autocorrelation for curve in curves]
            deviates = self.streams.autocorrelated(
                f"recruitment/{name}", self.years[given:], correlations, self.by_lane(last)
            )
            rows = [
                self.streams.lognormal(curve.sigma, row)
                for curve, row in zip(curves, deviates, strict=True)
            ]
            by_stock.append([np.ones(self.lanes)] * given + rows)
        return np.ascontiguousarray(np.transpose(by_stock, (1, 0, 2)))

    @cached_property
    def _departures(self) -> list[tuple[Floats | None, Floats | None]]:
        deviates, rows = self.streams.normal("implementation", self.years)[:, 0], []
        past = self.by_lane(self.conditioned.model.implementation.past_unreported)
        for model, row in zip(self.models, deviates, strict=True):
            errors = model.implementation
            noise = self.streams.lognormal(errors.sigma, row) if np.any(errors.sigma) else 1.0
            of_catch = _overruns(model) * errors.bias * (1 + errors.unreported) * noise
            # The past effort already took the past's unreported catch.
            of_effort = of_catch / (1 + past)
            rows.append(tuple(None if (one == 1).all() else one for one in (of_catch, of_effort)))
        return rows  # type: ignore[return-value]

    def implemented(self, step: int, orders: FleetTargets, limits_effort: bool) -> FleetTargets:
        """From what the fleets are allowed to what they set out to do."""
        multiple = self._departures[step][limits_effort]
        if multiple is None:
            return orders
        if not limits_effort and orders.by_effort is not False:  # a fleet outside the TAC
            multiple = np.where(orders.by_effort, _overruns(self.models[step]), multiple)
        return FleetTargets(orders.targets * multiple, orders.by_effort)

    def before_error(self, step: int, effort: Floats) -> Floats:
        """The limits under which the fleets would have exerted this `effort`."""
        multiple = self._departures[step][True]
        return effort if multiple is None else ratio(effort, multiple)

    @cached_property
    def reporting(self) -> list[Floats | None]:
        """Each year's reported catch over the true one, [lane]; None where they are the same."""
        deviates, rows = self.streams.normal("catch reports", self.years)[:, 0], []
        for model, row in zip(self.models, deviates, strict=True):
            sigma, hidden = model.catch_reports.sigma, model.implementation.unreported
            rows.append(
                self.streams.lognormal(sigma, row) / (1 + hidden)
                if np.any(sigma) or np.any(hidden)
                else None
            )
        return rows

    @cached_property
    def reference(self) -> ReferencePoints:
        return self.by_lane(self.conditioned.reference)

    def past_series(self, key: str) -> Series:
        observed = self.conditioned.data[key].observed
        return Series(observed.years, self.by_lane(observed.values), observed.ages)

    def sampler(self, key: str) -> Sampler:
        if key not in self._samplers:
            data, settings = self.conditioned.data[key], [one.series[key] for one in self.models]
            calibration, carried = self.by_lane(data.calibration), self.by_lane(data.carried)
            if year := self._steady_at_target:
                calibration = calibrated_at(key, year, calibration)
            self._samplers[key] = Sampler(
                key, self.years, settings, self.streams, self.years.start, calibration, carried
            )
        return self._samplers[key]

    @cached_property
    def _steady_at_target(self) -> Year | None:
        if self._target_ssb is None:
            return None
        pattern = self.by_lane(self.conditioned.equilibria.pattern)
        unfished = self.conditioned.past.population.lanes(self.draws).unfished
        states = Equilibria(self.past.future, unfished, pattern, self.lanes)
        return states.where("ssb", self._target_ssb)

    def start(self, forecasts_effort: bool = False) -> Start:
        """`forecasts_effort`: the procedure needs a unit of effort even if nobody has fished."""
        conditioned, method = self.conditioned, self.conditioned.model.conditioning
        population, latest = conditioned.past.population.lanes(self.draws), conditioned.past.latest
        catch, recent = self.by_lane(conditioned.last_catch), self.by_lane(conditioned.recent)
        effort, landings = self.by_lane(latest.effort), self.by_lane(latest.landings)
        if year := self._steady_at_target:
            population = settled(year, population.unfished)
            catch, effort, landings = reported(year), year.effort, year.landings
            recent = replace(recent, effort=effort)
        if isinstance(method, Equilibrium) and method.variability:
            cohorts = latest.conditions.layout.unfold(population.numbers)
            for number, (name, stock) in enumerate(conditioned.model.all_stocks.items()):
                deviates = self.streams.normal(f"starting numbers/{name}", [0], cohorts.shape[2])[0]
                sigma = self.by_lane(stock.recruitment.sigma)
                cohorts[number] *= self.streams.lognormal(sigma, deviates)
        if population.recruited and any(one.stage == FUTURE for one in self._after):
            population.revise_recruits(self.unchanged_future, self.conditions(0))
        apex = self.by_lane(conditioned.conditions.future.apex)
        shares = self.by_lane(conditioned.shares)
        bycatch = self.by_lane(conditioned.conditions.future.bycatch)
        if forecasts_effort:
            fished = (recent.effort * ~bycatch).any(axis=0)
            recent = replace(
                recent, effort=np.where(fished | bycatch, recent.effort, ratio(shares, apex))
            )
        handover = FisheryRecord(
            conditioned.model,
            conditioned.conditions.past,
            self.by_lane(conditioned.reported_catch),
            spread(catch, len(catch), self.lanes),
            effort,
            recent,
            Allocation(shares, recent.effort, bycatch),
            apex,
        )
        return Start(population, handover, landings)


def _overruns(model: ModelSettings) -> Floats:
    return stack([np.atleast_1d(fleet.overrun) for fleet in model.fleets.values()])
