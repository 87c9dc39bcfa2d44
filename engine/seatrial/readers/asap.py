"""The output of ASAP 3, its `.rdat`."""

from pathlib import Path

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers import admb
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import panel_of
from seatrial.readers.assessment import BevertonHolt
from seatrial.readers.draft import rounded
from seatrial.readers.inference import TIMING
from seatrial.readers.mean_f import ReportedF
from seatrial.readers.r.values import RObject

_MEASURES = {1: "biomass", 2: "numbers"}


def is_asap(one: RObject) -> bool:
    return one.has("N.age") and one.has("WAA.mats")


def is_asap_input(text: str) -> bool:
    return text.lstrip().upper().startswith("# ASAP VERSION")


def read_asap(name: str, run: RObject, errors: list[Path]) -> AgeTables:
    """`errors` are the `.std` and `.cor` files that lie with it."""
    numbers = run.get("N.age").array(2)
    first, options = run.get("parms", "styr").whole(), run.get("options")
    years, ages = range(first, first + len(numbers)), range(1, numbers.shape[1] + 1)

    def matrix(*path: str) -> Floats:
        return run.get(*path).shaped(*numbers.shape)

    def by_fleet(key: str) -> Floats:
        return run.get(key).shaped(None, len(years))

    rates = weighed = np.zeros(numbers.shape)
    for fleet in range(1, len(by_fleet("catch.pred")) + 1):
        for fate, weights in (("directed", "catch"), ("discarded", "discard")):
            own = matrix("fleet.FAA", f"FAA.{fate}.fleet{fleet}") + 1e-12 * (fate == "directed")
            rates, weighed = (
                rates + own,
                weighed + own * matrix("WAA.mats", f"WAA.{weights}.fleet{fleet}"),
            )
    values = {
        "numbers": numbers,
        "f": matrix("F.age"),
        "natural_mortality": matrix("M.age"),
        "maturity": matrix("maturity"),
        "weight": matrix("WAA.mats", "WAA.ssb"),
        "catch_weight": np.round(ratio(weighed, rates), 10),
    } | dict.fromkeys(TIMING, np.full(numbers.shape, options.get("frac.yr.spawn").number()))
    tables = AgeTables(name, plus_group=True)
    if options.get("isfecund").number(0):  # what it calls maturity is then fecundity
        values |= {"fecundity": values["maturity"], "maturity": 1.0 * (values["maturity"] > 0)}
        tables.notes.append(
            "SSB is the source's spawning output, whatever unit is shown beside it."
        )
    tables.panels = {
        role: panel_of(f"{name}'s {role}", years, ages, one) for role, one in values.items()
    }
    tables.stated.ssb = dict(zip(years, run.get("SSB").shaped(len(years)).tolist(), strict=True))
    catch = by_fleet("catch.pred").sum(axis=0) + by_fleet("discard.pred").sum(axis=0)
    tables.stated.catch = dict(zip(years, catch.tolist(), strict=True))
    if run.has("catch.obs") and run.has("discard.obs"):
        observed = (by_fleet("catch.obs") + by_fleet("discard.obs")).sum(axis=0)
        if (gap := np.abs(ratio(catch, observed, 1.0) - 1)).max() > 0.2:
            tables.notes.append(
                f"CHECK: the fitted catch of {years[int(gap.argmax())]} is {gap.max():.0%} "
                "off the observed."
            )
    span = options.get("Freport.agemin").whole(), options.get("Freport.agemax").whole()
    reported = dict(zip(years, run.get("F.report").vector().tolist(), strict=False))
    tables.reported_f.append(ReportedF("the run", span, reported))
    _add_indices(tables, run, len(ages))
    _add_curve(tables, run)
    if found := admb.ssb_errors(errors, "SSB", tables.stated.ssb):
        tables.uncertainty = found[0]
    elif errors:
        tables.notes.append(f"{errors[0].name} does not hold this run's SSB: not used.")
    tables.notes.append("The past catches are the fitted ones. Not used: age compositions.")
    return tables


def _add_indices(tables: AgeTables, run: RObject, ages: int) -> None:
    count, control = len(run.get("index.obs")), run.get("control.parms")
    for at in range(count):
        pairs = zip(
            run.get("index.year").member(at).wholes(),
            run.get("index.obs").member(at).vector(),
            strict=False,
        )
        month, unit = (
            control.get(key).shaped(count)[at] for key in ("index.month", "index.units.aggregate")
        )
        selectivity = np.nan_to_num(run.get("index.sel").shaped(count, ages)[at])
        tables.indices[f"index_{at + 1}"] = (
            {year: float(value) for year, value in pairs if value > 0},
            {
                "measure": _MEASURES.get(unit, "numbers"),
                "selectivity": list(map(rounded, ratio(selectivity, selectivity.max()))),
                # A month counts from 1, and -1 is the mean over the year.
                "timing": 0.5 if month < 0 else rounded(min(max(month - 1, 0) / 12, 1)),
            },
        )


def _add_curve(tables: AgeTables, run: RObject) -> None:
    """R = alpha S/(beta + S), at the median. A steepness of 1 means that none was fitted."""
    curve = run.get("SR.parms")
    alpha, beta = curve.get("SR.alpha").number(0), curve.get("SR.beta").number(0)
    if curve.get("SR.steepness").number(1) < 0.99 and alpha > 0 and beta > 0:
        mean = np.exp(np.nan_to_num(run.get("SR.resids", "logR.dev").vector()).clip(-9, 9)).mean()
        tables.curve = BevertonHolt(np.array([alpha / beta]), np.array([alpha])).times(float(mean))
        tables.stated.ssb0 = curve.get("SR.S0").number(0) or None
        tables.notes.append(f"Mean recruits are {mean:.3g} times ASAP's curve, as in the past.")
