"""A conditioned scenario in the few numbers and series that are shown and stored."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seatrial.conditioning.past import ConditionedPast, condition_past, is_sampled, past_changes
from seatrial.conditioning.warnings import warnings_of
from seatrial.errors import located
from seatrial.numerics.arrays import Floats
from seatrial.observation.relative import RelativeSource
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.conditioning import Fit
from seatrial.study.study import Study

_REPLICATES_SUMMARISED = 1000
_FITS_SUMMARISED = 100  # where each replicate has a fit of its own


@dataclass(frozen=True)
class Summary:
    """Medians over replicates, where they differ; totals over stocks, where there are several."""

    ssb0: float
    depletion: float
    msy: float
    ssb_msy: float
    harvest_msy: float
    f_msy: float
    converged: bool
    objective: float | None  # of a fit
    estimates: dict[str, float]
    catchabilities: dict[str, float]
    residual_sds: dict[str, float]
    warnings: list[str]
    years: list[int]
    history: dict[str, list[float]]  # ssb, catch, recruits, f; also `ssb:stock` and so on


def conditioned_sample(study: Study, scenario: Scenario) -> ConditionedPast:
    """The first replicates; and every column of a table by replicate, unless each needs a fit."""
    with located(study.label), located(f"scenario {scenario.name}"):
        model = study.settings(past_changes(scenario))
        columns = max((panel.values.shape[-1] for panel in study.data.panels(model)), default=1)
    most = max(_REPLICATES_SUMMARISED, columns)
    if isinstance(model.conditioning, Fit) and (columns > 1 or is_sampled(study, scenario.changes)):
        most = _FITS_SUMMARISED
    return condition_past(study, scenario, range(min(study.file.simulation.replicates, most)))


def summarise(study: Study, scenario: Scenario) -> Summary:
    def median(values: Floats) -> float:
        """A single replicate is conditioned beside a second, which is left out."""
        return float(np.median(np.atleast_1d(values)[..., : study.file.simulation.replicates]))

    conditioned = conditioned_sample(study, scenario)
    points = conditioned.reference
    past = conditioned.past
    stocks = list(conditioned.settings.all_stocks)
    history: dict[str, list[float]] = {}
    for year in past.years:
        values = {
            "ssb": year.ssb,
            "catch": year.stock_landings,
            "recruits": year.recruits,
            "f": year.f,
        }
        for name, by_stock in values.items():
            history.setdefault(name, []).append(
                median(by_stock.mean(axis=0) if name == "f" else by_stock.sum(axis=0))
            )
            for stock, row in zip(stocks, by_stock, strict=True) if len(stocks) > 1 else []:
                history.setdefault(f"{name}:{stock}", []).append(median(row))
    data = {key: conditioned.history.data[key] for key in conditioned.settings.sources}
    return Summary(
        ssb0=median(points.ssb0.sum(axis=0)),
        depletion=median(past.latest.ssb.sum(axis=0) / points.ssb0.sum(axis=0)),
        msy=median(points.msy.sum(axis=0)),
        ssb_msy=median(points.ssb_msy.sum(axis=0)),
        harvest_msy=median(points.harvest_msy.mean(axis=0)),
        f_msy=median(points.f_msy.mean(axis=0)),
        converged=all(solution.converged for solution in conditioned.solutions),
        objective=median(np.array([one.objective for one in conditioned.solutions]))
        if conditioned.solutions
        else None,
        estimates={key: median(values) for key, values in conditioned.history.estimates.items()},
        catchabilities={
            key: median(catchability)
            for key, source in conditioned.settings.sources.items()
            if isinstance(source, RelativeSource) and not source.by_age
            if (catchability := data[key].calibration.catchability) is not None
        },
        residual_sds={
            key: one.residual_sd
            for key, one in data.items()
            if conditioned.settings.sources[key].history and np.isfinite(one.residual_sd)
        },
        warnings=list(dict.fromkeys(warnings_of(conditioned, study.file.management))),
        years=list(conditioned.conditions.past),
        history=history,
    )


def grouped_warnings(summaries: Mapping[str, Summary | None]) -> list[str]:
    """Each once, after the names of the scenarios that have it; without them if all do."""
    names: dict[str, list[str]] = {}
    for name, summary in summaries.items():
        for warning in summary.warnings if summary else []:
            names.setdefault(warning, []).append(name)
    return [
        warning
        if len(own) == len(summaries) > 1
        else f"{', '.join(own[:3])}{f' and {len(own) - 3} more' if len(own) > 3 else ''}: {warning}"
        for warning, own in names.items()
    ]


def span_warnings(study: Study) -> list[str]:
    """Rademeyer et al. (2007): a reference set should cover both productivity and status."""
    spans: dict[str, list[float]] = {"productivity (MSY/SSB0)": [], "status (depletion)": []}
    for conditioned in (conditioned_sample(study, one) for one in study.scenarios if not one.test):
        amounts = conditioned.reference.msy, conditioned.past.latest.ssb
        for values, amount in zip(spans.values(), amounts, strict=True):
            values += np.quantile(
                amount.sum(axis=0) / conditioned.reference.ssb0.sum(axis=0), (0.1, 0.9)
            ).tolist()
    narrow = [name for name, values in spans.items() if max(values) < 1.2 * min(values)]
    if not narrow:
        return []
    return [f"The reference set hardly varies in {' or '.join(narrow)}. Add a factor for it."]
