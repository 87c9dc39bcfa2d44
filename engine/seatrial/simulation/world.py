"""All of a scenario's future that does not depend on what a procedure does."""

from functools import cached_property

import numpy as np

from seatrial import lanes as lane_values
from seatrial.arrays import Floats, spread, stack
from seatrial.conditioning.history import settled
from seatrial.conditioning.scenario import condition, drawn_models, is_sampled, past_changes
from seatrial.conditioning.starts import catch_shares
from seatrial.numerics.streams import Streams
from seatrial.observation.sampling import Calibration, Sampler
from seatrial.population.conditions import Conditions, ConditionsByYear
from seatrial.population.equilibrium import Equilibria
from seatrial.population.reference_points import ReferencePoints
from seatrial.population.state import Population
from seatrial.procedures.observations import Series
from seatrial.study.changes import Change
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import Equilibrium
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.study import Study


class World:
    """For `copies` candidates: lanes run through the `replicates`, once for each."""

    def __init__(
        self,
        study: Study,
        scenario: Scenario,
        measures: tuple[Change, ...],
        replicates: range,
        copies: int,
    ) -> None:
        self.study = study
        self.replicates = replicates
        run = study.file.simulation
        self.conditioned = condition(study, scenario, replicates)
        self.years = range(study.past_years.stop, study.past_years.stop + run.years)
        self.draws = np.tile(
            np.arange(len(replicates)), copies
        )  # each lane's place in `replicates`
        self.lanes = len(self.draws)
        self.streams = Streams(run.seed, self.draws + replicates.start, run.noise)
        self._before = past_changes(scenario)
        self._after = measures + tuple(change for change in scenario.changes if change.from_year)
        self._conditions: dict[int, Conditions] = {}
        self._samplers: dict[str, Sampler] = {}

    def by_lane(self, values: Floats) -> Floats:
        """From the conditioned scenario's lanes to this world's; one lane stays shared."""
        return lane_values.select(values, self.draws)

    @cached_property
    def models(self) -> list[OperatingModel]:
        """The settings of each year; years alike share one object."""
        estimates = self.conditioned.estimates

        def changes(draw: int) -> tuple[Change, ...]:
            found = [
                Change("conditioning", key, float(values[draw % len(values)]))
                for key, values in estimates.items()
            ]
            return (*self._before, *found, *self._after)

        varied = is_sampled(self.study, changes(0)) or (estimates and self.conditioned.lanes > 1)
        built, models = {}, []
        for year in range(1, len(self.years) + 1):
            strengths = tuple(change.strength(year, len(self.years)) for change in self._after)
            if strengths not in built:
                drawn = drawn_models(
                    self.study, changes, self.replicates if varied else self.replicates[:1], year
                )
                built[strengths] = lane_values.select(lane_values.merge(drawn), self.draws)
            models.append(built[strengths])
        return models

    def conditions(self, step: int) -> Conditions:
        model = self.models[step]
        if id(model) not in self._conditions:
            if any(one.step_inputs.killed.ndim == 3 for one in self._conditions.values()):
                self._conditions.clear()  # a trend in per-lane arrays would fill the memory
            self._conditions[id(model)] = ConditionsByYear(
                model, self.study.data, self.streams.replicates
            ).future
        return self._conditions[id(model)]

    @cached_property
    def recruitment(self) -> Floats:
        """[year, stock, lane] multipliers, which carry on from the last past deviation."""
        known, by_stock = self.conditioned.past.recruitment_deviates, []
        given = int(self.conditioned.past.population.recruited)  # the first year's recruits may be
        for number, name in enumerate(self.models[0].all_stocks):
            curves = [model.all_stocks[name].recruitment for model in self.models][given:]
            start = None if known is None else self.by_lane(known[number])
            correlations = [curve.autocorrelation for curve in curves]
            deviates = self.streams.autocorrelated(
                f"recruitment/{name}", self.years[given:], correlations, start
            )
            rows = [
                self.streams.lognormal(curve.sigma, row)
                for curve, row in zip(curves, deviates, strict=True)
            ]
            by_stock.append([np.ones(self.lanes)] * given + rows)
        return np.ascontiguousarray(np.transpose(by_stock, (1, 0, 2)))

    @cached_property
    def shares(self) -> list[Floats]:
        """Each year's [fleet, lane] shares of the TAC."""
        last = self.by_lane(self.conditioned.last_catch)
        distinct = {id(model): model for model in self.models}
        shares = {key: catch_shares(model, last) for key, model in distinct.items()}
        return [shares[id(model)] for model in self.models]

    @cached_property
    def implementation(self) -> list[Floats]:
        """Each year's [fleet, lane] catch, or effort, as a multiple of what was allowed."""
        deviates, rows = self.streams.normal("implementation", self.years)[:, 0], []
        for model, row in zip(self.models, deviates, strict=True):
            errors = model.implementation
            noise = self.streams.lognormal(errors.sigma, row) if np.any(errors.sigma) else 1.0
            overruns = stack([np.atleast_1d(fleet.overrun) for fleet in model.fleets.values()])
            rows.append(overruns * errors.bias * (1 + errors.unreported) * noise)
        return rows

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
        return ReferencePoints(**lane_values.select(vars(self.conditioned.reference), self.draws))

    def past_series(self, key: str) -> Series:
        observed = self.conditioned.data[key].observed
        return Series(observed.years, self.by_lane(observed.values), observed.ages)

    def sampler(self, key: str) -> Sampler:
        if key not in self._samplers:
            data = self.conditioned.data[key]
            calibration = data.calibration and Calibration(
                self.by_lane(data.calibration.level), self.by_lane(data.calibration.anchor)
            )
            settings = [model.sources[key] for model in self.models]
            last = data.observed.years[-1:].tolist()
            self._samplers[key] = Sampler(
                key, self.years, settings, self.streams, calibration, self.years.start, *last
            )
        return self._samplers[key]

    def start(self, target_ssb: Floats | None) -> tuple[Population, Floats, Floats]:
        """The population on the first day, with the last past catch and effort [fleet, lane]."""
        conditioned, method = self.conditioned, self.conditioned.model.conditioning
        population = conditioned.past.population.lanes(self.draws)
        catch = self.by_lane(conditioned.last_catch)
        effort = self.by_lane(conditioned.past.latest.effort)
        if isinstance(method, Equilibrium) and method.at_rule_target and target_ssb is not None:
            model = lane_values.select(conditioned.model, self.draws)
            pattern = conditioned.equilibria.pattern
            conditions = ConditionsByYear(model, self.study.data, self.streams.replicates).future
            pattern = type(pattern)(self.by_lane(pattern.shares), pattern.of_effort)
            year = Equilibria(conditions, population.unfished, pattern, self.lanes).where(
                "ssb", target_ssb
            )
            population = settled(year, population.unfished)
            catch = year.catch
            effort = year.effort
        if isinstance(method, Equilibrium) and method.variability:
            cohorts = conditioned.conditions.future.layout.unfold(population.numbers)
            for number, (name, stock) in enumerate(self.models[0].all_stocks.items()):
                deviates = self.streams.normal(f"starting numbers/{name}", [0], cohorts.shape[2])[0]
                cohorts[number] *= self.streams.lognormal(stock.recruitment.sigma, deviates)
        return population, spread(catch, len(catch), self.lanes), effort
