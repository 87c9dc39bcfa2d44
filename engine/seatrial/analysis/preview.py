"""A first look at a candidate: starting values that suit the stock, and the shape of its rule."""

from dataclasses import replace
from typing import Any

import numpy as np

from seatrial.conditioning.summary import conditioned_sample, summarise
from seatrial.errors import InputError
from seatrial.numerics.arrays import spread
from seatrial.observation.records import Record
from seatrial.observation.truth import mean_length, true_values
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.components import Component, Estimate, Rule, Scale
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.observations import Series
from seatrial.procedures.procedure import Procedure
from seatrial.reporting.charts import Chart, Curve
from seatrial.simulation.assessment import assessor_for
from seatrial.simulation.management import Management, read_sources
from seatrial.simulation.world import World
from seatrial.study.schema.model_settings import ABOVE_LC
from seatrial.study.study import Study

_POINTS = 41


def stock_scale(study: Study) -> Scale:
    """From the first reference scenario."""
    scenario, model = study.scenarios[0], study.base
    conditioned, summary = conditioned_sample(study, scenario), summarise(study, scenario)
    latest = conditioned.past.latest
    index = length = catchability = reference_length = 1.0
    if names := [name for name, one in model.indices.items() if one.available] or list(
        model.indices
    ):
        data = conditioned.data[f"indices.{names[0]}"]
        index = float(np.median(data.calibration.level))
        catchability = index / float(np.median(data.calibration.anchor))
    if model.mean_length:
        sampled = conditioned.data["mean_length"].calibration.level
        shares = true_values("mean_length", model.mean_length, latest)
        lengths = mean_length(latest.conditions, model.mean_length, shares) * sampled
        length = float(np.median(lengths))
        curves = latest.conditions.curves[latest.conditions.sampled_stock(model.mean_length)]
        largest = getattr(curves.stock.length, "l_inf", curves.length.max())
        lc = conditioned.data[ABOVE_LC].calibration.smallest
        reference_length = float(np.median((0.75 * lc + 0.25 * largest) * sampled))
    catch = float(np.median(conditioned.last_catch.sum(axis=0))) or summary.msy / 2
    if not summary.depletion > 0:
        raise InputError(f"scenario {scenario.name} ends without spawners. Check its last years.")
    points = (summary.ssb0, summary.msy, summary.ssb_msy, summary.f_msy, summary.harvest_msy)
    return Scale(
        catch,
        index,
        length,
        summary.depletion * summary.ssb0,
        *points,
        catchability,
        reference_length,
    )


def suggested(component: type[Component], scale: Scale) -> dict[str, Any]:
    return {
        "type": component.name,
        **{
            key: value if isinstance(value, int) else float(f"{value:.3g}")
            for key, value in component.suggest(scale).items()
        },
    }


def lacks(study: Study, component: type[Component]) -> str:
    """Why the stock's data do not allow this component; empty if they do."""
    blank: dict[str, Any] = {
        name: None for name, field in component.model_fields.items() if field.is_required()
    }
    blank |= {"rate": 1.0} if component.name == "chr" else {}  # a given rate needs no lengths
    try:
        component.model_construct(**blank).sources(study.base)
    except InputError as error:
        return str(error).split(". ")[0].removesuffix(".")
    return ""


def estimators_for(rule: type[Rule]) -> list[str]:
    """Those that provide what the rule needs with its default settings, its usual one first."""
    needed = rule.model_construct().needed()
    able = [
        name for name, estimator in ESTIMATORS.items() if needed and needed <= estimator.provides
    ]
    return sorted(able, key=lambda name: name != (rule.usual_estimator or {}).get("type"))


def rule_preview(study: Study, candidate: Candidate) -> tuple[str, Chart | None]:
    """Next year's advice in the first scenario, and how it would vary with what the rule reads."""
    if candidate.code:
        return "Your own code runs only when you start a run.", None
    world = World(study, study.scenarios[0], candidate.measures, range(2), 1)
    procedure = Procedure([candidate], 2)
    start, conditions = world.start(candidate.forecasts_effort), world.conditions(0)
    records = {key: Record(world.past_series(key), 0, 2) for key in read_sources(study, procedure)}
    management = Management(study, procedure, start.handover, records, 1)
    management.cycle = management.cycle.model_copy(update={"agreed_catches": []})
    start.population.recruit(conditions, np.ones_like(world.recruitment[0]))
    year, unit, assessor = (
        world.years.start,
        management.units[0],
        assessor_for(world, procedure, exact=True),
    )
    abundance = assessor.assess(year, start.population, conditions) if assessor else None
    data, context = management.observations(year, unit), unit.context
    management.advise(year, world.allocation(conditions, start.handover.recent), abundance)
    decision = unit.decision
    assert decision
    value = decision.advised.limit
    what = "effort multiple" if candidate.sets_effort else "TAC"
    amount = (
        f"{np.mean(value[..., 0]):,.4g}"
        if candidate.sets_effort
        else f"{value[0]:,.5g} {study.file.unit}"
    )
    sentence = f"{candidate.name}: {what} for {year} would be {amount}" + (
        ", as the fit fails or data are lacking." if decision.failed[0] else "."
    )
    reads = next(
        (
            name
            for name in ("slope", "index", "length", "series", "biomass", "numbers", "gompertz")
            if name
            in candidate.rule.needed()
            - ({"series"} if "biomass" in candidate.rule.needed() else set())
        ),
        None,
    )
    if reads is None or decision.failed[0]:
        return sentence, None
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
    curves = [Curve("rule", x, np.array(advised)[:, 0])]
    if not candidate.sets_effort:
        curves += [Curve("within limits", x, np.array(limited), "past")] * (
            not np.allclose(limited, curves[0].y, equal_nan=True)
        )
        curves.append(Curve("next year", np.array([now]), value[:1], "points"))
    label = {
        "slope": "index slope",
        "length": "mean length",
        "biomass": f"estimated biomass, {study.file.unit}",
    }.get(field, "latest index" if reads == "series" else "recent index")
    return sentence, Chart(f"TAC, {study.file.unit}", label, "", curves)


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
