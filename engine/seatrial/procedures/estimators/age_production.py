"""The two-parameter age-structured production model that Rademeyer et al. (2007) describe."""

import numpy as np

from seatrial.arrays import Floats, spread
from seatrial.numerics import least_squares
from seatrial.numerics.kernels import helper, kernel
from seatrial.numerics.vector import (
    WIDTH,
    Vector,
    any_lane,
    exp,
    load,
    log,
    minimum,
    scratch,
    splat,
    store,
    where,
)
from seatrial.parameters import parameter
from seatrial.population.equilibrium import Pattern, per_recruit
from seatrial.procedures.components import Context, Estimate, Knowledge
from seatrial.procedures.estimators.age_model import AgeModel, fleet_catches, fleet_sources
from seatrial.procedures.estimators.indices import IndexEstimator
from seatrial.procedures.observations import Observations
from seatrial.study.schema.operating_model import OperatingModel

_SURVIVAL, _SPAWNING, _UNFISHED = range(3)


@helper
def _weighed(weights: Floats, row: int, numbers: Floats, part: int) -> Vector:
    total = splat(0.0)
    for age in range(weights.shape[1]):
        total += weights[row, age] * load(numbers, part, age)
    return total


@kernel
def _predict(
    point: Floats,  # steepness, log SSB0
    active: Floats,
    predicted: Floats,  # [3, row of `weights`, year, lane]
    catches: Floats,  # [year, fleet, lane]
    biology: Floats,  # survival, spawning weight, unfished numbers per unit of SSB0
    killed: Floats,
    landed: Floats,
    weights: Floats,
    cap: float,
    plus_group: bool,
    recruit_age: int,
    final: Floats,
    # scratch [3, age]: like the next two, a value over SSB0 and its two derivatives
    numbers: Floats,
    depletion: Floats,  # [3, year]
    effort: Floats,  # [3, fleet]
) -> None:
    ages = biology.shape[1]
    for lane in range(0, len(active), WIDTH):
        if not any_lane(load(active, lane) > 0):
            continue
        h, log_ssb0 = load(point, 0, lane), load(point, 1, lane)
        per_ssb0 = exp(-log_ssb0)
        for part in range(3):
            for age in range(ages):
                store(biology[_UNFISHED, age] * (part == 0), numbers, part, age)
        for year in range(len(catches) + 1):
            if recruit_age == 0 or year == 0:
                for part in range(3):
                    store(_weighed(biology, _SPAWNING, numbers, part), depletion, part, year)
            born = max(year - recruit_age, 0)
            x = load(depletion, 0, born)
            inverse = 1 / (1 - h + (5 * h - 1) * x)
            scale = 4 * biology[_UNFISHED, 0] * inverse * inverse
            store(scale * h * x / inverse, numbers, 0, 0)
            store(scale * (h * (1 - h) * load(depletion, 1, born) + x * (1 - x)), numbers, 1, 0)
            store(scale * h * (1 - h) * load(depletion, 2, born), numbers, 2, 0)
            for part in range(3):
                store(_weighed(biology, _SPAWNING, numbers, part), depletion, part, year)
            for row in range(len(weights)):
                total = _weighed(weights, row, numbers, 0)
                store(log(total) + log_ssb0, predicted, 0, row, year, lane)
                store(_weighed(weights, row, numbers, 1) / total, predicted, 1, row, year, lane)
                store(_weighed(weights, row, numbers, 2) / total + 1, predicted, 2, row, year, lane)
            if year == len(catches):
                break
            for fleet in range(len(killed)):
                inverse = 1 / (_weighed(landed, fleet, numbers, 0) + 1e-300)
                rate = load(catches, year, fleet, lane) * per_ssb0 * inverse
                store(rate, effort, 0, fleet)
                store(-rate * _weighed(landed, fleet, numbers, 1) * inverse, effort, 1, fleet)
                store(-rate * (_weighed(landed, fleet, numbers, 2) * inverse + 1), effort, 2, fleet)
            for age in range(ages - 1, -1, -1):
                taken, present = splat(0.0), load(numbers, 0, age)
                for fleet in range(len(killed)):
                    taken += killed[fleet, age] * load(effort, 0, fleet)
                for part in range(3):
                    left = load(numbers, part, age) * (1 - minimum(taken, cap))
                    for fleet in range(len(killed) if part else 0):
                        left -= where(
                            taken < cap,
                            present * killed[fleet, age] * load(effort, part, fleet),
                            0.0,
                        )
                    left *= biology[_SURVIVAL, age]
                    if age == ages - 1:
                        store(left if plus_group else splat(0.0), numbers, part, age)
                    else:
                        store(
                            left + load(numbers, part, age + 1) if age == ages - 2 else left,
                            numbers,
                            part,
                            age + 1,
                        )
        for age in range(ages):
            store(load(numbers, 0, age) / per_ssb0, final, age, lane)


class AgeProduction(IndexEstimator):
    """An age-structured production model that estimates only SSB0 and steepness.

    The stock starts unfished and recruits lie on a Beverton-Holt curve. Biology and selectivity
    are taken as known.
    """

    name = "age-production"
    provides = {"biomass", "depletion", "msy", "numbers", "series"}
    cost = 200.0

    min_steepness: float = parameter(0.25, "Lowest steepness", gt=0.2, le=0.6)
    max_steepness: float = parameter(0.98, "Highest steepness", ge=0.6, lt=1)

    def sources(self, model: OperatingModel) -> list[str]:
        return super().sources(model) + fleet_sources(model)

    def model(self, data: Observations, knowledge: Knowledge, final: Floats) -> least_squares.Model:
        """It predicts each index, then the exploitable biomass, and fills `final` [age, lane]."""
        conditions = knowledge.conditions
        known = AgeModel.of(conditions, list(data.indices))
        catches = fleet_catches(data, knowledge, data.first_catch_year)
        unfished = per_recruit(conditions, np.zeros((len(known.killed), 1))).numbers[:, 0]
        fixed = (
            catches,
            np.array(
                [known.survival, known.spawning, unfished / (unfished * known.spawning).sum()]
            ),
            known.killed,
            known.landed,
            np.vstack([known.index_weights, known.exploitable]),
            known.cap,
            known.plus_group,
            conditions.layout.ages[0].start,
            final,
            scratch(3, len(unfished)),
            scratch(3, len(catches) + 1),
            scratch(3, len(known.killed)),
        )
        return lambda *arrays: _predict(*arrays, *fixed)  # type: ignore[call-arg]

    def estimate(self, data: Observations, context: Context) -> Estimate:
        knowledge, lanes = context.knowledge, data.lanes
        final = np.zeros((len(knowledge.conditions.mortality), lanes))
        model = self.model(data, knowledge, final)
        observed = self.logs(data, range(data.first_catch_year, data.year + 1))
        predicted = np.zeros((3, len(observed) + 1, *observed.shape[1:]))
        total = np.log(data.catches(data.first_catch_year).sum(axis=0) + 1e-9)
        bounds = np.array(
            [
                [spread(self.min_steepness, lanes), total - 6],
                [spread(self.max_steepness, lanes), total + 6],
            ]
        )
        starts = context.memory.get("starts", [np.array([bounds[0, 0], total + 1])])
        solution = least_squares.fit(
            model,
            observed,
            predicted,
            [*starts, np.array([np.full(lanes, 0.7), total + 0.5])],
            bounds,
        )
        context.memory["starts"] = [solution.point]
        model(solution.point, np.ones(lanes), predicted)
        steepness, ssb0 = solution.point[0], np.exp(solution.point[1])
        outlook = context.outlook(final, final[:1])
        if "per recruit" not in context.memory:
            context.memory["per recruit"] = _per_recruit_curves(knowledge)
        f, ssb_ratio, yield_ratio = context.memory["per recruit"]
        depletion = np.maximum((4 * steepness * ssb_ratio - 1 + steepness) / (5 * steepness - 1), 0)
        best, biomass = (depletion * yield_ratio).argmax(axis=0), outlook.biomass()
        return Estimate(
            solution.converged,
            biomass=biomass,
            standard_error=biomass * np.sqrt(solution.variance(*predicted[1:, -1, -1])),
            ssb=outlook.ssb(),
            depletion=outlook.ssb() / ssb0,
            ssb0=ssb0,
            f_msy=f[best],
            size_at_msy=depletion[best, np.arange(lanes)] * ssb0,
            series=self.combined(data),
            outlook=outlook,
            details={"steepness": steepness, "SSB0": ssb0},
        )


def _per_recruit_curves(knowledge: Knowledge) -> tuple[Floats, Floats, Floats]:
    """A fine grid of F; SSB per recruit over its unfished value; and yield per unit of SSB."""
    conditions = knowledge.conditions
    levels = np.append(0.0, np.geomspace(0.002, 0.9 * conditions.pulse_cap or 2.0, 600))
    year = per_recruit(
        conditions, Pattern(knowledge.baseline.shares, False).effort(conditions, levels)
    )
    return year.f[0], (year.ssb / year.ssb[0, 0]).T, (year.catch.sum(axis=0) / year.ssb).T
