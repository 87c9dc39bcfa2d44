"""Applying a procedure to the real data, through the same code as in the closed loop."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.arrays import Floats, spread, stack
from seatrial.errors import InputError, located
from seatrial.evaluation.objectives import view_weights
from seatrial.evaluation.sheet import Sheet
from seatrial.evaluation.summaries import pooled_quantiles
from seatrial.observation.real_data import real_series, yearly_values
from seatrial.observation.records import Record
from seatrial.procedures.candidates import Candidate, sources
from seatrial.procedures.observations import Series
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.closed_loop import simulate
from seatrial.simulation.knowledge import central_case, knowledge_of
from seatrial.simulation.management import Manager, units_of
from seatrial.simulation.trajectories import observed_keys
from seatrial.study.study import Study

_LANES = 2  # as in the loop, which never runs one alone
_FIRST = np.zeros(1, dtype=np.int64)
_ENVELOPE_REPLICATES = 200


@dataclass(frozen=True)
class Working:
    """One management unit's advice for one year."""

    year: int
    unit: str
    value: list[float]  # a TAC; or effort over the last past year's, for all fleets or for each
    steps: dict[str, list[float]]
    warnings: list[str]


def _real_catches(study: Study) -> Floats:
    """[year, fleet, 1] of the past and of any years added since."""
    fleets, past = study.base.fleets.values(), study.past_years
    tables = [fleet.catch for fleet in fleets if fleet.catch]
    if not tables:
        return central_case(study).reported_catch[..., :1]
    last = past.stop - 1
    for table in tables:
        panel = study.data.series(table)
        last = max(last, *np.array(panel.years)[~np.isnan(panel.values[:, 0, 0])].tolist())
    years = range(past.start, last + 1)
    rows = [
        yearly_values(study.data, fleet.catch, years, _FIRST)
        if fleet.catch
        else np.zeros((len(years), 1))
        for fleet in fleets
    ]
    return stack(rows).transpose(1, 0, 2)


def _series(study: Study, key: str) -> Series:
    """A source without real data has the simulated past, free of noise."""
    if study.base.sources[key].history:
        return real_series(
            study.data,
            key,
            knowledge_of(study, ()).conditions,
            range(study.past_years.start, 10**6),
        )
    simulated = central_case(study).data[key].observed
    return Series(simulated.years, simulated.values[..., :1], simulated.ages)


def advise(study: Study, candidate: Candidate, last_tac: float | None = None) -> list[Working]:
    """The procedure is replayed from the first projected year, so its memory is as it would be."""
    with located(study.label), located(candidate.name):
        procedure, cycle = Procedure([candidate], _LANES), study.file.management
        if procedure.estimator and procedure.estimator.assessment(cycle.delay):
            raise InputError(
                "its estimator stands in for an assessment, and has no real data. "
                "Choose one that fits a model."
            )
        catches, past = _real_catches(study), study.past_years
        units = units_of(study, procedure)
        keys = {
            key
            for unit in units.values()
            for key in sources(study, candidate, unit.indices)
            if key in study.base.sources
        }
        series = {key: _series(study, key) for key in keys}
        added = catches[len(past) :]
        final = past.stop + len(added) + cycle.delay
        last = spread(
            catches[len(past) - 1] if past else central_case(study).last_catch[:, :1],
            catches.shape[1],
            _LANES,
        )
        records, workings = {key: Record(one, 0, _LANES) for key, one in series.items()}, []
        for name, unit in units.items():
            manager = Manager(
                study, procedure, unit, records, catches[: len(past)], last, final - past.stop + 1
            )
            manager.context.explaining = True
            for step, year in enumerate(range(past.stop, final + 1)):
                if year == final and last_tac is not None:
                    if candidate.sets_effort or len(units) > 1:
                        raise InputError(
                            "a last TAC applies only to a procedure that sets one TAC."
                        )
                    manager.replace_last_tac(spread(last_tac, _LANES))
                manager.advise(year)
                if step < len(added):
                    catch = spread(added[step], *last.shape)
                    manager.report(year, catch, catch.sum(axis=0))
            warnings = [
                f"{key} has no real data; its simulated past was used."
                for key in sorted(keys)
                if not study.base.sources[key].history
            ]
            if len(added) and last_tac is None and not candidate.sets_effort:
                warnings.append(
                    "The last TAC is taken to be the procedure's own advice for that year."
                )
            workings.append(_working(manager, final, name, warnings))
    return workings


def _working(manager: Manager, year: int, unit: str, warnings: list[str]) -> Working:
    decision, steps = manager.decision, {}
    if decision is None:
        warnings.append(
            "No decision is due: this TAC was already agreed, or set in an earlier year."
        )
    else:
        steps = {
            "Last TAC, catch or effort": manager.context.previous,
            **decision.estimate.steps(),
            **decision.advice.steps,
        }
        steps |= {
            "Advice before the limits": decision.advice.value,
            "Advice after the limits": decision.value,
        }
        if decision.failed[0]:
            warnings.append(
                "The fit FAILED or data are lacking, so the fallback applies: "
                f"{manager.procedure.first.entry.on_failure}."
            )

    def first_lane(values: Floats | float) -> list[float]:
        return [float(value) for value in np.atleast_2d(values)[:, 0]]

    return Working(
        year,
        unit,
        first_lane(manager.limit),
        {label: first_lane(values) for label, values in steps.items()},
        warnings,
    )


def exceptional_circumstances(study: Study, candidate: Candidate) -> list[str]:
    """New observations, and catches, outside the 95% range simulated for the reference set."""
    past, horizon = study.past_years, study.file.simulation.years
    new: dict[Any, Any] = {}
    for quantity, key in observed_keys(study.base).items():
        if study.base.sources[key].history:
            series = _series(study, key).between(past.stop, 10**6)
            new |= {
                (quantity, year): value
                for year, value in zip(
                    series.years.tolist(), series.values[:, 0].tolist(), strict=True
                )
            }
    new |= {
        ("catch", past.stop + step): float(row.sum())
        for step, row in enumerate(_real_catches(study)[len(past) :])
    }
    if not new:
        return []
    trial = study.changed({"simulation.noise": True})
    weights, warnings = view_weights(study), []
    wanted = {quantity for quantity, _ in new}
    parts = [
        simulate(trial, one, [candidate], range(_ENVELOPE_REPLICATES), wanted)
        for one in trial.scenarios
        if one.name in weights
    ]
    for (quantity, year), value in new.items():
        label = f"{quantity.removeprefix('observed:')} in {year}"
        if year - past.stop >= horizon:
            warnings.append(f"{label} is beyond the years that were simulated.")
            continue
        simulated = np.stack([part[quantity][year - past.stop] for part in parts])
        low, high = pooled_quantiles(simulated, np.array(list(weights.values())), (0.025, 0.975))
        slack = 0.05 if quantity == "catch" else 0.0  # a simulated catch may have no spread at all
        if value < low * (1 - slack) or value > high * (1 + slack):
            warnings.append(
                f"Exceptional circumstances: {label} is {value:.4g}, outside the simulated 95% "
                f"range of {low:.4g} to {high:.4g}."
            )
    return warnings


def advice_display(
    study: Study, candidate: Candidate, workings: list[Working], exceptional: list[str]
) -> Sheet:
    def text(values: list[float]) -> str:
        return ", ".join(f"{value:.6g}" for value in values)

    rows, result = [], "Effort multiple" if candidate.sets_effort else "TAC"
    for one in workings:
        unit = f"{one.unit}: " if one.unit else ""
        rows += [[unit + label, text(values)] for label, values in one.steps.items()]
        rows.append(
            [
                f"{unit}{result} for "
                f"{one.year}{'' if candidate.sets_effort else f', {study.file.unit}'}",
                text(one.value),
            ]
        )
    return Sheet(
        [candidate.name, "value"],
        rows,
        [*dict.fromkeys(warning for one in workings for warning in one.warnings), *exceptional],
    )
