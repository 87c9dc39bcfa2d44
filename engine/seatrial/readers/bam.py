"""The output of the Beaufort Assessment Model, its `.rdat`. Names vary from stock to stock."""

import re

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.agreed_points import AgreedPoints
from seatrial.readers.alignment import panel_of
from seatrial.readers.assessment import BevertonHolt, caught_share, spawning_settings
from seatrial.readers.draft import key_name, rounded
from seatrial.readers.inference import TIMING
from seatrial.readers.r.values import RObject

_TONNES_IN_KLB = 0.45359237
_IN_TONNES = {"mt": 1.0, "klb": _TONNES_IN_KLB, "kg": 1e-3, "lb": _TONNES_IN_KLB / 1e3, "g": 1e-6}


def is_bam(one: RObject) -> bool:
    return one.has("N.age") and one.has("t.series")


def _first(holder: RObject, *patterns: str) -> tuple[str, RObject] | None:
    names = (name for pattern in patterns for name in holder.names if re.fullmatch(pattern, name))
    return next(((name, holder.get(name)) for name in names if holder.has(name)), None)


def _multiple(run: RObject, key: str) -> float:
    unit = run.get("info", key).text().lower()
    words = {"billion": 1e9, "million": 1e6, "1000": 1e3, "thousand": 1e3}
    return next((multiple for word, multiple in words.items() if word in unit), 1.0)


def _known(values: Floats) -> Floats:
    """It writes a gap as -99999."""
    return np.where(values >= 0, values, np.nan)


def read_bam(name: str, run: RObject) -> AgeTables:
    parameters, by_age = run.get("parms"), run.get("a.series")
    years = range(parameters.get("styr").whole(), parameters.get("endyr").whole() + 1)
    ages, tables = by_age.get("age").wholes(), AgeTables(name, plus_group=True)

    def matrix(source: RObject) -> Floats:
        values = source.shaped(None, len(ages))
        if len(values) < len(years) or len(years) < 3:
            raise source.fault("lacks some of the years")
        return _known(values[: len(years)])

    thousands = _multiple(run, "units.naa") / 1e3  # of fish, in its unit of numbers
    numbers, f = matrix(run.get("N.age")) * thousands, matrix(run.get("F.age"))
    mortality = by_age.get("M").shaped(len(ages)) * np.ones_like(f) if by_age.has("M") else None
    if run.has("Z.age") and (
        mortality is None or not np.allclose(f + mortality, matrix(run.get("Z.age")), atol=1e-3)
    ):
        mortality = np.round(matrix(run.get("Z.age")) - f, 5)
    found = _first(by_age, *(rf"(whole)?(wgt|weight)\.{unit}" for unit in _IN_TONNES))
    found = found or _first(by_age, r"weight\.(spawn|middle)")  # in tonnes
    if mortality is None or found is None:
        raise by_age.fault("lacks M, or a weight such as wgt.mt")
    weight = (
        1e3
        * _IN_TONNES.get(found[0].rpartition(".")[2], 1)
        * found[1].shaped(len(ages))
        * np.ones_like(f)
    )
    timing = parameters.get("spawn.time").number(0)
    if not 0 <= timing <= 1 or not (mortality > 0).all():
        raise parameters.fault("has an impossible time of spawning, or M")
    ssb = _series(run, "SSB", years)
    spawners = numbers * np.exp(-timing * (f + mortality))
    output = _spawning_output(by_age, spawners / thousands, ssb, tables.notes) / thousands
    values = {"numbers": numbers, "f": f, "natural_mortality": mortality}
    values |= spawning_settings(
        output, weight, tables.notes, "egg" in run.get("info", "units.ssb").text()
    ) | dict.fromkeys(TIMING, np.full(f.shape, timing))
    values["catch_weight"] = _catch_weight(
        tables, run, years, numbers * caught_share(f, mortality), weight
    )
    tables.panels = {
        role: panel_of(f"{name}'s {role}", years, ages, one) for role, one in values.items()
    }
    tables.stated.ssb = dict(zip(years, ssb.tolist(), strict=True))
    _add_indices(tables, run, years, len(ages))
    _add_reference_points(tables, parameters, thousands)
    tables.notes.append(
        "Numbers are in thousands, weights in kg and catches in t; SSB is in "
        f"{run.get('info', 'units.ssb').text() or 'its own unit'}. "
        "The past catches are the fitted ones, with dead discards. Not used: compositions."
    )
    return tables


def _series(run: RObject, name: str, years: range) -> Floats:
    series = run.get("t.series")
    pairs = dict(
        zip(series.get("year").vector().tolist(), _known(series.get(name).vector()), strict=False)
    )
    return np.array([pairs.get(year, np.nan) for year in years])


def _spawning_output(by_age: RObject, spawners: Floats, ssb: Floats, notes: list[str]) -> Floats:
    """In its own unit of numbers. It is given for one year, though maturity may have changed."""
    found = _first(by_age, "reprod", r"reprod\.endyr", r"reprod.*")
    if found is None or not (ssb > 0).all():
        raise by_age.fault("lacks the spawning output (reprod), or the SSB of some year")
    output = np.nan_to_num(found[1].shaped(spawners.shape[1]))
    output[0] *= by_age.get("age").number() > 0
    factors = ratio(ssb, (spawners * output).sum(axis=1), 1.0)
    if np.allclose(factors, 1, atol=1e-3):
        return output * np.ones_like(spawners)
    notes.append(
        f"Spawning output at age is given once ({found[0]}). It was scaled by {factors.min():.3g} "
        f"to {factors.max():.3g} to give each year's stated SSB."
    )
    return np.asarray(output * factors[:, None])


def _catch_weight(
    tables: AgeTables, run: RObject, years: range, caught: Floats, weight: Floats
) -> Floats:
    """Stock weights, scaled in each year to the weight landed and discarded dead."""
    total = np.zeros(len(years))
    for fate in "LD":
        if found := _first(
            run.get("t.series"), *(rf"total\.{fate}\.(\w+\.)?{unit}" for unit in ("klb", "mt"))
        ):
            total += (
                np.nan_to_num(_series(run, found[0], years))
                * _IN_TONNES[found[0].rpartition(".")[2]]
                * (
                    _multiple(run, "units.landings")
                    if found[0].endswith("mt") and "mt" in run.get("info", "units.landings").text()
                    else 1
                )
            )
        elif fate == "L":
            tables.notes.append(
                "There is no total of landings by weight: stock weights stand in for the catch's."
            )
            return weight
    tables.stated.catch = dict(zip(years, total.tolist(), strict=True))
    factors = np.where(total > 0, ratio(total, (caught * weight).sum(axis=1), 1.0), 1.0)
    if not np.allclose(factors, 1, atol=1e-3):
        tables.notes.append(
            f"Catch weights are the stock's times {factors.min():.3g} to {factors.max():.3g}, "
            "to give each year's stated catch "
            f"({run.get('info', 'units.landings').text() or 'as landed'})."
        )
    return np.asarray(weight * np.round(factors, 5)[:, None])


def _add_indices(tables: AgeTables, run: RObject, years: range, ages: int) -> None:
    for column in run.get("t.series").names:
        if found := re.fullmatch(r"U\.(.+)\.ob", column):
            values = dict(zip(years, _series(run, column, years).tolist(), strict=True))
            settings: dict[str, object] = {"fleet": "fishery"}
            if given := _first(run.get("sel.age"), rf"sel\.[mv]\.{re.escape(found[1])}"):
                selectivity = np.nan_to_num(given[1].vector().reshape(-1, order="F")).clip(0)
                if (
                    len(selectivity) % ages == 0
                    and (last := selectivity.reshape(ages, -1)[:, -1]).any()
                ):
                    settings = {"selectivity": list(map(rounded, last / last.max()))}
            tables.indices[key_name(found[1], list(tables.indices))] = (
                {year: value for year, value in values.items() if value > 0},
                settings | {"measure": "numbers", "timing": 0.5},
            )
    if tables.indices:
        tables.notes.append("The units of its indices are not given: taken as numbers at mid-year.")


def _add_reference_points(tables: AgeTables, parameters: RObject, thousands: float) -> None:
    def value(*patterns: str) -> float:
        found = _first(parameters, *patterns)
        return max(found[1].number(0), 0) if found else 0.0

    # Its model of mean recruitment is a curve with a steepness of one.
    steepness, r0 = min(value(r"BH\.steep") or 1, 1), value(r"(BH|Mean)\.R0", "R0")
    ssb0 = r0 * value(r"BH\.Phi0") or value("SSB0")
    if steepness > 0.2 and r0 and ssb0 and not value(r"Ricker\..*"):
        curve = BevertonHolt.of(*np.array([[steepness], [r0 * thousands], [ssb0]]))
        tables.curve = curve.times(value(r"(BH|Mean)\.biascorr") or 1.0)
        if 0 < (sigma := value(r"R\.sigma\.par", r"R\.sigma\.logdevs")) < 3:
            tables.curve.variation.update(
                sigma=rounded(sigma), autocorrelation=min(rounded(value(r"R\.autocorr")), 0.9)
            )
        tables.stated.ssb0 = value("SSB0") * (value(r"(BH|Mean)\.biascorr") or 1.0) or None
    # The benchmark is the one on which its MSST rests; a yield curve without a peak has no other.
    proxies = [name[5:] for name in parameters.names if re.fullmatch(r"msst\.F\d+", name)]
    same = [
        name
        for name in proxies
        if abs(value(f"msst.{name}") - value("msst")) <= 1e-4 * value("msst")
    ]
    is_proxy = not 0 < value("Fmsy") < 2 or bool(proxies and steepness >= 0.99)
    name = next(iter(same or ([*proxies, "F30"] if is_proxy else ["Fmsy"])))
    if name == "Fmsy":
        tables.stated.msy = value(r"msy\.klb") * _TONNES_IN_KLB or None
        tables.stated.msy_caveat = (
            "BAM's MSY is of landings alone, under its own weights and selectivity. Ours includes "
            "dead discards, and has the last three years'."
        )
    f_msy = value(name) if 0 < value(name) < 2 else None
    tables.stated.points = AgreedPoints(
        "the run",
        value(f"msst.{name}", "msst") or None,
        f_msy=f_msy,
        limit_name="the MSST",
        f_name=name.upper(),
    )
