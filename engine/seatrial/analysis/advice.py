"""Applying a procedure to the real data, through the same code as in the closed loop."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.analysis.objectives import view_weights
from seatrial.analysis.summaries import pooled_quantiles
from seatrial.errors import InputError, located
from seatrial.numerics.arrays import Floats, spread, stack
from seatrial.observation.kinds.mean_length import ABOVE_LC
from seatrial.observation.real_data import yearly_values
from seatrial.observation.records import Record
from seatrial.observation.source import series_of
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.observations import Series
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.assumptions import (
    AS_WRITTEN,
    as_written,
    assumptions_of,
    central_case,
    central_study,
    written_series,
)
from seatrial.simulation.closed_loop import block_for, simulate
from seatrial.simulation.fishery import Fishery
from seatrial.simulation.ledger import CatchReport
from seatrial.simulation.management import Management, Unit, read_sources
from seatrial.simulation.stock import Stock
from seatrial.simulation.trajectories import observed_keys
from seatrial.study.drawn import Drawn
from seatrial.study.study import Study
from seatrial.study.tables.panel import Panel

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
    data, fleets, past = as_written(study).data, study.base.fleets, study.past_years
    tables = [fleet.catch for fleet in fleets.values() if fleet.catch]
    last = past.stop - 1
    for table in tables:
        panel = data.series(table)
        last = max(last, *np.array(panel.years)[~np.isnan(panel.values[:, 0, 0])].tolist())
    added, known = range(past.stop, last + 1), central_case(study)
    rows = []
    for (name, fleet), recent in zip(fleets.items(), known.history.recent.catch, strict=True):
        if added and not fleet.catch and recent.any():
            raise InputError(
                f"fleets.{name}: its catch of {added[0]} is not known. Give it a `catch`."
            )
        none = np.zeros((len(added), 1))
        rows.append(yearly_values(data, Drawn(fleet.catch), added, _FIRST) if fleet.catch else none)
    return np.concatenate([known.history.reported_catch, stack(rows).transpose(1, 0, 2)])


def _series(study: Study, key: str) -> Series:
    """A source without real data has the simulated past, free of noise."""
    if series_of(study.base)[key].history:
        return written_series(study, key, range(study.past_years.start, 10**6))
    return central_case(study).history.data[key].observed


def _due(study: Study, keys: Iterable[str]) -> dict[str, int]:
    """For each source with real data, the year in which its last value can first be read."""
    real = {key: one for key, one in study.base.sources.items() if key in keys and one.history}
    return {
        key: int(years[-1]) + source.lag
        for key, source in real.items()
        if len(years := _series(study, key).years)
    }


def _year_of_decision(study: Study, due: dict[str, int], last_catch: int) -> int:
    """The year after the last catch; or later, for newer data, if the catches' lag allows."""
    latest = last_catch + study.base.catch_reports.lag
    return max([last_catch + 1, *(min(year, latest) for year in due.values())])


def advise(study: Study, candidate: Candidate, last_tac: float | None = None) -> list[Working]:
    """The procedure is replayed from the first projected year, so its memory is as it would be."""
    with located(study.label), located(candidate.name):
        procedure, cycle = Procedure([candidate], _LANES), study.file.management
        if procedure.estimator and procedure.estimator.assessment(cycle.delay, 1):
            raise InputError(
                "its estimator stands in for an assessment, and has no real data. "
                "Choose one that fits a model."
            )
        if last_tac is not None and not 0 <= last_tac < np.inf:
            raise InputError("the last TAC should be a number, zero or more.")
        if last_tac is not None and (candidate.sets_effort or len(candidate.entry.units) > 1):
            raise InputError("a last TAC applies only to a procedure that sets one TAC.")
        past, keys = study.past_years, read_sources(study, procedure)
        added = _real_catches(study)[len(past) :]
        last_catch, due = past.stop + len(added) - 1, _due(study, keys)
        final = _year_of_decision(study, due, last_catch) + cycle.delay
        biology = study.data.yearly_biology(study.base) if candidate.forecasts else []
        management, limits_before = _replay(study, candidate, added, biology, final, last_tac)
    warnings = [
        f"{'mean_length' if key == ABOVE_LC else key} has no real data; "
        "its simulated past was used."
        for key in sorted(keys)
        if not series_of(study.base)[key].history
    ]
    if last_tac is None and not candidate.sets_effort:
        if final > past.stop + len(cycle.agreed_catches):
            warnings.append("The last TAC is taken to be the procedure's own advice for that year.")
        elif final == past.stop and cycle.last_tac is None and not _has_catches(study):
            warnings.append("The last TAC is the model's own catch. Give --last-tac.")
    if candidate.sets_effort and cycle.agreed_catches:
        warnings.append("The effort that took the agreed catches is the operating model's.")
    warnings += _unread_rows(study, biology, due, last_catch)
    by_effort = management.limits_effort(final)
    cure = f" Give --last-tac{', or the fleets a `share`' if candidate.entry.units else ''}."
    return [
        working_of(unit, before, final, by_effort, candidate, list(warnings), cure)
        for unit, before in zip(management.units, limits_before, strict=True)
    ]


def _replay(
    study: Study,
    candidate: Candidate,
    added: Floats,  # [year, fleet, 1]: real catches since the past
    biology: list[Panel],
    final: int,
    last_tac: float | None,
) -> tuple[Management, list[Floats]]:
    """Management as it stands after advising for the `final` year, and its limits before that."""
    block, procedure = block_for(central_study(study), AS_WRITTEN, [candidate], range(_LANES))
    years, delay = range(block.years.start, final + 1), study.file.management.delay
    records = {
        key: Record(_series(study, key), 0, _LANES) for key in read_sources(study, procedure)
    }
    allocation = block.allocations[0]
    management = Management(study, procedure, block.on_record, records, [allocation] * len(years))
    stock, fishery = Stock(block), Fishery(block)
    for step, year in enumerate(years):
        known = min([year - delay - 1, *(panel.years[-1] for panel in biology)])
        for unit in management.units:
            unit.context.explaining = True
            if biology and known >= years.start:
                unit.context.assumptions = assumptions_of(study, candidate.measures, known)
        if year == final and last_tac is not None:
            management.replace_last_tac(spread(last_tac, _LANES))
        limits_before = [unit.last.limit for unit in management.units]
        targets = fishery.implement(years.start, management.advise(year, management.estimate(year)))
        if step < len(added):
            catch = spread(added[step], *block.on_record.last_catch.shape)
            management.take_report(year, CatchReport(catch, catch.sum(axis=0)))
            targets = allocation.of_catches((1 + study.base.implementation.unreported) * catch)
        if candidate.sets_effort and management.is_agreed(year):
            # No table holds the effort that took an agreed catch, so the model gives it. As
            # written, and without noise, every projected year has the conditions of the first.
            stock.recruit(years.start)
            fished = stock.fish(years.start, targets)
            stock.age_and_move(fished)
            management.note_effort(fishery.report(years.start, fished))
    return management, limits_before


def _has_catches(study: Study) -> bool:
    return any(fleet.catch for fleet in study.base.fleets.values())


def _unread_rows(study: Study, biology: list[Panel], due: dict[str, int], last: int) -> list[str]:
    """`last` is the last year of catches, which sets the year of the advice."""
    found, now = [], _year_of_decision(study, due, last)
    for key, year in sorted(due.items()):
        source = study.base.sources[key]
        if year > max(now, last + source.lag):
            found.append(f"{key} has later years, not used: the catches end in {last}. Add theirs.")
        elif year + source.every <= now and source.available:
            found.append(f"{key} ends in {year - source.lag}, but later years are due. Add them.")
    ends = {panel.name: min(panel.years[-1], last) for panel in biology}
    if short := [name for name, end in ends.items() if end < last]:
        found.append(
            f"Biology and gear are read only up to {min(ends.values())}. Add the years since to "
            f"{', '.join(short)}."
        )
    return found


def working_of(
    unit: Unit,
    before: Floats,
    year: int,
    by_effort: bool,
    candidate: Candidate,
    warnings: list[str],
    cure: str = "",  # for a fishery that is locked shut
) -> Working:
    """Of the first lane."""
    decision, steps = unit.decision, {}
    if decision is None:
        warnings.append(
            "No decision is due: this TAC was already agreed, or set in an earlier year."
        )
    else:
        between: dict[str, Floats | float] = {}
        if by_effort:
            between["Last multiple of effort"] = before
        elif np.atleast_1d(unit.context.part)[0] != 1:
            between = {"This unit's part of it": unit.context.part, "This unit's last TAC": before}
        steps = {
            "Last TAC, catch or effort": unit.context.previous,
            **decision.estimate.steps(),
            **decision.advice.steps,
            "Advice before the limits": decision.advice.value,
            **between,
            "Advice after the limits": decision.advised.limit,
        }
        if decision.failed[0]:
            warnings.append(
                "The fit FAILED or data are lacking, so the fallback applies: "
                f"{candidate.entry.on_failure}."
            )
        if np.any(np.atleast_1d(decision.locked)[..., 0]):
            warnings.append(f"The fishery is shut, and this procedure cannot open it.{cure}")

    def first_lane(values: Floats | float) -> list[float]:
        return [float(value) for value in np.atleast_2d(values)[:, 0]]

    value = first_lane(unit.last.limit if by_effort else unit.last.catch)
    shown = {label: first_lane(values) for label, values in steps.items()}
    return Working(year, unit.name, value, shown, warnings)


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
    years = min(max(year for _, year in new) - past.stop + 1, horizon)
    trial = study.changed({"simulation.noise": True, "simulation.years": years, "robustness": {}})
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
        if quantity == "catch":  # the real one is as reported
            hidden = [
                trial.settings(one.changes).implementation.unreported
                for one in trial.scenarios
                if one.name in weights
            ]
            simulated = simulated / (1 + np.array(hidden))[:, None]
        low, high = pooled_quantiles(simulated, np.array(list(weights.values())), (0.025, 0.975))
        slack = 0.05 if quantity == "catch" else 0.0  # a simulated catch may have no spread at all
        if value < low * (1 - slack) or value > high * (1 + slack):
            warnings.append(
                f"Exceptional circumstances: {label} is {value:.4g}, outside the simulated 95% "
                f"range of {low:.4g} to {high:.4g}."
            )
    return warnings
