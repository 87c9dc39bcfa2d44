"""A fit of SAM, from the R package stockassessment."""

from typing import Any

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers import uncertainty
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import panel_of
from seatrial.readers.assessment import Survey
from seatrial.readers.draft import key_name, rounded
from seatrial.readers.mean_f import ReportedF
from seatrial.readers.r.values import RObject
from seatrial.study import ceilings

_CATCH, _AT_AGE, _BIOMASS, _SUM_OF_FLEETS = 0, 2, 3, 7  # `fleetTypes`
# By `keyBiomassTreat`. The other codes are of catch or of F.
_FOLLOWED: dict[str, dict[str, Any]] = {
    "0": {"measure": "ssb"},
    "2": {"fleet": "fishery"},
    "5": {"measure": "biomass"},
    "6": {"measure": "numbers"},
}
# Each quantity's data, the switch by which the fit estimates it, and that estimate.
_BIOLOGY = {
    "weight": ("stockMeanWeight", "stockWeightModel", "logSW"),
    "catch_weight": ("catchMeanWeight", "catchWeightModel", "logCW"),
    "maturity": ("propMat", "matureModel", "logitMO"),
    "natural_mortality": ("natMor", "mortalityModel", "logNM"),
    "fishing_before_spawning": ("propF", "", ""),
    "mortality_before_spawning": ("propM", "", ""),
}


def is_sam(one: RObject) -> bool:
    return one.has("pl", "logN") and one.has("conf", "keyLogFsta")


def add_biomass_index(
    tables: AgeTables, name: str, values: dict[int, float], code: str, timing: float
) -> None:
    if code not in (*_FOLLOWED, "-1"):
        tables.notes.append(f"{name} is no index of abundance (keyBiomassTreat {code}): left out.")
        return
    if code == "-1":
        tables.notes.append(
            f"{name} has no ages: taken as an index of SSB, as SAM does by default."
        )
    settings = _FOLLOWED.get(code, _FOLLOWED["0"])
    settings = settings | ({} if settings.get("measure") == "ssb" else {"timing": rounded(timing)})
    tables.indices[key_name(name, list(tables.indices))] = values, settings


def _exp(logs: Floats) -> Floats:
    return np.exp(np.minimum(logs, 200))


def read_sam(name: str, fit: RObject) -> AgeTables:
    data, conf = fit.get("data"), fit.get("conf")
    years = data.get("years").wholes()
    ages = range(conf.get("minAge").whole(), conf.get("maxAge").whole() + 1)
    ceilings.require_within(len(ages), ceilings.AGES, f"ages in {name}")
    tables = AgeTables(name, plus_group=conf.get("maxAgePlusGroup").number(1) != 0)
    numbers = _exp(fit.get("pl", "logN").shaped(len(ages), len(years)).T)
    kinds = data.get("fleetTypes").vector()
    states = conf.get("keyLogFsta").shaped(len(kinds), len(ages))[kinds == _CATCH]
    rates = _exp(fit.get("pl", "logF").shaped(None, len(years)))
    if not len(states) or not np.isin(states, range(-1, len(rates))).all():
        raise conf.get("keyLogFsta").fault("does not name the fit's states of F")
    by_fleet = np.vstack([rates, np.zeros(len(years))])[states.astype(int)].T  # [year, age, fleet]
    tables.panels["numbers"] = panel_of(f"{name}'s N", years, ages, numbers)
    tables.panels["f"] = panel_of(f"{name}'s F", years, ages, by_fleet.sum(axis=2))
    for role, (given, switch, estimated) in _BIOLOGY.items():
        is_estimated = bool(switch) and conf.get(switch).number(0) > 0
        source = fit.get("pl", estimated) if is_estimated else data.get(given)
        values = source.array(2, 3)[: len(years)]
        if is_estimated:
            values = 1 / (1 + _exp(-values)) if role == "maturity" else _exp(values)
            tables.notes.append(
                f"The {role.replace('_', ' ')} is the fit's estimate, not its data."
            )
        if values.ndim == 3:  # by fleet, each of which counts by its F
            if values.shape[1:] != by_fleet.shape[1:]:
                raise source.fault("does not have each age and fleet")
            shares = np.where(values >= 0, by_fleet[: len(values)] + 1e-12, 0.0)
            values = ratio(np.nansum(values * shares, axis=2), shares.sum(axis=2), np.nan)
        tables.panels[role] = panel_of(source.place, years[: len(values)], ages, values)
    _add_observations(tables, fit, years, ages)
    if conf.has("fbarRange") and len(span := conf.get("fbarRange").wholes()) == 2:
        tables.reported_f.append(ReportedF("the fit", (span[0], span[1])))
    _add_estimates(tables, fit.get("sdrep"), years, len(ages))
    if conf.get("noScaledYears").number(0):
        tables.notes.append(
            "The fit scaled some years' catches: the history has that, the reported catch does not."
        )
    if fit.get("opt", "convergence").number(0):
        tables.notes.append("CHECK: the fit says that it did not converge.")
    return tables


def _add_observations(tables: AgeTables, fit: RObject, years: list[int], ages: range) -> None:
    data, kinds = fit.get("data"), fit.get("data", "fleetTypes").vector()
    observed = _exp(data.get("logobs").vector())
    aux = data.get("aux").shaped(len(observed), None)
    if aux.shape[1] < 3:
        raise data.get("aux").fault("lacks the year, the fleet or the age")
    labels, is_span = data.get("fleetNames").labels(), not data.has("sampleTimes")
    starts, ends = (
        data.get(f"sampleTimes{end * is_span}").shaped(len(kinds)) for end in ("Start", "End")
    )
    times = (starts + ends) / 2
    codes, catch, caught_years = fit.get("conf", "keyBiomassTreat").labels(), [], set[int]()
    for at, kind in enumerate(kinds):
        rows = (aux[:, 1] == at + 1) & np.isin(aux[:, 0], years)
        label = labels[at] if at < len(labels) else f"fleet {at + 1}"
        if kind in (_CATCH, _SUM_OF_FLEETS):
            caught_years |= set(aux[rows & (observed > 0), 0].astype(int).tolist())
        if kind in (_CATCH, _AT_AGE):
            rows &= np.isin(aux[:, 2], ages)
            values = np.full((len(years), len(ages)), np.nan)
            values[np.searchsorted(years, aux[rows, 0]), aux[rows, 2].astype(int) - ages.start] = (
                observed[rows]
            )
            own = np.flatnonzero(~np.isnan(values).all(axis=0))
            if kind == _CATCH:
                catch.append(np.where(np.isin(range(len(ages)), own), values, 0.0))
            elif len(own) and 0 <= starts[at] <= ends[at] <= 1:
                panel = panel_of(
                    label, years, ages[own[0] : own[-1] + 1], values[:, own[0] : own[-1] + 1]
                )
                tables.surveys.append(Survey(label, panel, float(starts[at]), float(ends[at])))
        elif kind == _BIOMASS:
            rows &= observed > 0
            series = dict(
                zip(aux[rows, 0].astype(int).tolist(), observed[rows].tolist(), strict=True)
            )
            add_biomass_index(
                tables, label, series, codes[at] if at < len(codes) else "-1", times[at]
            )
        elif kind != _SUM_OF_FLEETS:
            tables.notes.append(
                f"{label} is of tags, or another kind of data that is not simulated: left out."
            )
    tables.last_year = max(caught_years, default=None)
    if not np.isnan(
        total := np.sum(catch, axis=0)[: years.index(tables.last_year or years[-1]) + 1]
    ).all(axis=1)[-1]:
        tables.panels["catch"] = panel_of(
            "the fit's catch at age", years[: len(total)], ages, total
        )


def _add_estimates(tables: AgeTables, report: RObject, years: list[int], ages: int) -> None:
    if not report.has("value"):
        return
    labels, values = np.array(report.get("value").names), report.get("value").finite().vector()
    errors = report.get("sd").finite().shaped(len(values))
    if len(labels) != len(values):
        raise report.get("value").fault("lacks its names")
    tables.stated.ssb, tables.stated.catch = (
        dict(zip(years, _exp(values[labels == label]).tolist(), strict=False))
        for label in ("logssb", "logCatch")
    )
    sds = errors[labels == "logssb"].tolist()
    found = uncertainty.from_errors("the fit", dict(zip(years, sds, strict=False)))
    if report.get("covSRpairs").axis(0)[: len(years)] == ["logssb"] * len(years):
        covariance = report.get("covSRpairs").array(2)[: len(years), : len(years)]
        if covariance.shape == (len(years),) * 2:
            found = uncertainty.from_covariance("the fit's covariance", years, covariance)
    for year, name in zip(years[::-1], ("covY", "covYm1"), strict=False):
        if found and report.has(name):
            covariance = report.get(name).array(2)[:ages, :ages]
            if covariance.shape == (ages, ages) and np.isfinite(covariance).all():
                found.covariances[year] = covariance
                found.source += f"; its {name} between ages" * (
                    year in years[-2:] and "between ages" not in found.source
                )
    tables.uncertainty = found
