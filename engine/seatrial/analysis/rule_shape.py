"""A first look at a candidate: next year's advice, and how it varies with what the rule reads."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.conditioning.scenario import condition
from seatrial.model.series import Series
from seatrial.numerics.arrays import Floats, spread
from seatrial.observation.records import Record
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.components import Estimate
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.assessment import assessor_for
from seatrial.simulation.block import Block
from seatrial.simulation.management import Management, read_sources
from seatrial.study.study import Study

_POINTS = 41
_READINGS = ("slope", "index", "length", "series", "biomass", "numbers", "gompertz")


@dataclass(frozen=True)
class Response:
    """The advice over a range of what the rule `reads`. Arrays are [point]."""

    reads: str  # one of the estimator's quantities
    now: float
    values: Floats
    advised: Floats
    limited: Floats


@dataclass(frozen=True)
class RuleShape:
    year: int
    limit: float  # a TAC, or the mean multiple of effort
    failed: bool
    response: Response | None = None


def rule_shape(study: Study, candidate: Candidate) -> RuleShape:
    """In the first scenario, as if no catches were agreed."""
    model = condition(study, study.scenarios[0], range(2), candidate.measures)
    block = Block(model, forecasts_effort=candidate.forecasts_effort)
    procedure, year, population = Procedure([candidate], 2), model.years.start, block.population()
    records = {key: Record(block.past_series(key), 0, 2) for key in read_sources(study, procedure)}
    management = Management(study, procedure, block.on_record, records, block.allocations[:1])
    management.cycle = management.cycle.model_copy(update={"agreed_catches": []})
    population.recruit(block.conditions[0], np.ones_like(block.recruitment_noise[0]))
    assessor = assessor_for(block, procedure, management.cycle.delay, exact=True)
    abundance = assessor.assess(year, population) if assessor else None
    unit = management.units[0]
    data, context = management.observations(year, unit), unit.context
    management.advise(year, management.estimate(year, abundance))
    decision = unit.decision
    assert decision
    shape = RuleShape(
        year, float(np.mean(decision.advised.limit[..., 0])), bool(decision.failed[0])
    )
    needed = candidate.rule.needed()
    needed = needed - {"series"} if "biomass" in needed else needed
    reads = next((name for name in _READINGS if name in needed), None)
    if reads is None or shape.failed:
        return shape
    multiples = (
        np.linspace(0.85, 1.15, _POINTS) if reads == "length" else np.linspace(0.02, 2.5, _POINTS)
    )
    field = {"series": "index", "numbers": "biomass", "gompertz": "biomass"}.get(reads, reads)
    series = decision.estimate.series
    now = float(
        series.recent(1).mean()[0]
        if series and reads == "series"
        else getattr(decision.estimate, field)[0]
    )
    x = np.linspace(-0.3, 0.3, _POINTS) if reads == "slope" else now * multiples
    advised = []
    with np.errstate(all="ignore"):
        for multiple, slope in zip(multiples, x, strict=True):
            estimate = (
                replace(decision.estimate, slope=spread(slope, 2))
                if reads == "slope"
                else _scaled(decision.estimate, multiple)
            )
            trial = replace(
                context,
                last_advice=data.last_tac,
                memory={
                    key: one
                    for key, one in context.memory.items()
                    if key not in ("decisions", "next buffer", "started")
                },
            )
            advised.append(np.maximum(procedure.rule.advise(estimate, data, trial).value, 0))
    limited = [procedure.limiter.apply(one, context.previous, 1)[0] for one in advised]
    response = Response(reads, now, x, np.array(advised)[:, 0], np.array(limited))
    return replace(shape, response=response)


def _scaled(estimate: Estimate, multiple: float) -> Estimate:
    """As if the stock, or its latest indicator, were `multiple` times as large."""
    names = ("index", "length", "biomass", "standard_error", "ssb", "depletion")
    scaled = replace(estimate, **{name: getattr(estimate, name) * multiple for name in names})
    if series := estimate.series:
        scaled.series = Series(
            series.years, np.concatenate([series.values[:-1], series.values[-1:] * multiple])
        )
    if estimate.forecast:
        scaled.forecast = replace(estimate.forecast, numbers=estimate.forecast.numbers * multiple)
    if "state" in estimate.details:
        x, variance = estimate.details["state"]
        scaled.details = {**estimate.details, "state": (x + np.log(multiple), variance)}
    return scaled
