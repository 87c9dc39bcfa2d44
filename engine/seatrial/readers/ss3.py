"""A Stock Synthesis assessment, 3.24 or 3.30, as one stock and one fleet.

The females are followed, scaled up to the recruits of both sexes, so SSB and its response to
fishing are exact. The males enter through the catch weight: all that is caught for each female.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.numerics.roots import find_root
from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Stated, key_name, rounded
from seatrial.readers.mean_f import APICAL, SAME_SCALE, ReportedF, set_f_ages
from seatrial.readers.ss3_report import Report, Row
from seatrial.study import ceilings

_CURVES = {2: "ricker", 3: "beverton-holt", 4: "constant", 6: "beverton-holt"}
_OTHER_F = {
    "Exploit(bio)": "the catch over the summary biomass",
    "Exploit(num)": "the catch over the summary numbers",
    "sum(full_Fs)": "the sum of each fleet's own apical F, which is higher if they peak apart",
}
_INDEX_UNITS = {"0": "numbers", "1": "biomass", "30": "ssb"}
_MSY_CAVEAT = (
    "Stock Synthesis takes MSY from its own benchmark years, fleet shares and both sexes; "
    "ours is from the last three years as one fleet."
)


def _total(
    rows: list[Row],
    years: range,
    count: int,
    weight: Callable[[Row], Floats | float] = lambda _: 1.0,
) -> Floats:
    values = np.zeros((len(years), count))
    for row in rows:
        if (year := int(row.number("yr"))) in years:
            values[year - years.start] += row.at_age(count) * weight(row)
    return values


class _Yearly:
    """Rows of AGE_SELEX, which are left out of years in which they do not change."""

    def __init__(self, report: Report, count: int) -> None:
        self._name, self._count = report.name, count
        self._rows: dict[tuple[str, str, str], dict[int, Row]] = defaultdict(dict)
        for row in report.rows("AGE_SELEX", "factor"):
            self._rows[
                row.text("factor"), row.text("fleet"), row.text("morph", row.text("sex"))
            ].setdefault(int(row.number("yr")), row)

    def has(self, factor: str, fleet: str, morph: str) -> bool:
        return (factor, fleet, morph) in self._rows

    def get(self, factor: str, fleet: str, morph: str, year: float) -> Floats:
        if not self.has(factor, fleet, morph):
            raise InputError(
                f"{self._name}: AGE_SELEX has no {factor} for morph {morph}. "
                "Run Stock Synthesis with detailed output."
            )
        rows = self._rows[factor, fleet, morph]
        return rows[max((own for own in rows if own <= year), default=min(rows))].at_age(
            self._count
        )


def read_ss3(report: Report, name: str) -> Assessment:
    series = [row for row in report.rows("TIME_SERIES", "era") if row.text("era") == "TIME"]
    opening = [
        row
        for row in report.rows("NUMBERS_AT_AGE", "beg/mid")
        if row.text("beg/mid") == "B" and row.text("seas") == "1"
    ]
    if not series or not opening:
        raise InputError(f"{report.name}: has no past years. Run the model again to a finish.")
    years = range(int(series[0].number("yr")), int(series[-1].number("yr")) + 1)
    count = sum(column.isdecimal() for column in opening[0].columns)
    ceilings.require_within(len(years), ceilings.HISTORY_YEARS, "years")
    ceilings.require_within(count, ceilings.AGES, "ages")
    if len(years) < 3 or count < 3 or re.search(r"(?m)^ *\d+ +\S*Herm_", report.text):
        raise InputError(
            f"{report.name}: sex change, or fewer than three years or ages, cannot be represented."
        )
    yearly, females = _Yearly(report, count), [row for row in opening if row.text("sex") == "1"]
    virgin, virgin_females = (
        sum((row.at_age(count) for row in rows if row.text("era") == "VIRG"), np.zeros(count))
        for rows in (opening, females)
    )
    youngest = int(
        virgin_females[0] == 0
    )  # recruits that settle later in the year are first seen at age 1
    scale = round(float(ratio(virgin[youngest], virgin_females[youngest], 1.0)), 4)
    numbers = _total(females, range(years.start, years.stop + 1), count)
    numbers = numbers if numbers[-1].any() else numbers[:-1]
    present = numbers[: len(years)]
    spawning = ratio(
        _total(
            females,
            years,
            count,
            lambda row: yearly.get("Fecund", "NA", row.text("morph"), row.number("yr")),
        ),
        present,
    )
    mortality = _mortality(report, years, count)
    dead = [
        row
        for row in report.rows("CATCH_AT_AGE", "era")
        if row.text("type", "dead") == "dead" and row.text("era") == "TIME"
    ]
    caught = _total([row for row in dead if row.text("sex") == "1"], years, count)
    weight = _total(
        dead,
        years,
        count,
        lambda row: yearly.get("bodywt", row.text("fleet"), row.text("morph"), row.number("yr")),
    )
    if (
        np.isnan(numbers).any()
        or np.isnan(caught + weight + spawning + mortality).any()
        or not caught.any()
        or mortality.min() <= 0
    ):
        raise InputError(
            f"{report.name}: its tables at age have gaps, or no catch. "
            "Run the model again to a finish."
        )
    catch_weight = np.where(
        caught > 0,
        ratio(weight, caught * scale),
        ratio(weight.sum(axis=0), caught.sum(axis=0) * scale),
    )
    f = find_root(
        lambda f: f / (f + mortality) * -np.expm1(-f - mortality) - ratio(caught, present),
        0 * caught,
        0 * caught + 10,
    )
    notes = [
        "Fleets are joined into one, and the catch includes dead discards. "
        "Growth in length is not imported."
    ]
    if scale != 1:
        notes.append(
            f"Sexes: females are followed, times {scale:g}. SSB is of females, as in the report; "
            "catch weights include the males."
        )
    for what, column, rows in (
        ("areas", "area", opening),
        ("seasons", "seas", series),
        ("growth morphs of females", "morph", females),
    ):
        if (levels := len({row.text(column) for row in rows})) > 1:
            notes.append(
                f"Its {levels} {what} are summed into one; the future loses their differences."
            )
    # SSB may be in eggs, so `weight` is only a stand-in; with `maturity` it gives the exact
    # fecundity.
    biology = {
        "natural_mortality": mortality,
        "weight": np.maximum(spawning, catch_weight),
        "catch_weight": catch_weight,
    }
    biology["maturity"], first = ratio(spawning / scale, biology["weight"]), 0
    recruitment = _recruitment(report, years, notes)
    if (timing := _spawning_time(report)) or not present[:, 0].all():
        first, recruitment["r0"] = 1, scale * float(virgin_females[1])
        biology |= dict.fromkeys(
            ("mortality_before_spawning", "fishing_before_spawning"), np.full(present.shape, timing)
        )
        notes.append(
            "Spawning or settlement is not on 1 January, so recruits are counted at age 1 and any "
            "catch of age 0 is left out."
        )
    by_age = {key: values[:, first:, None] for key, values in biology.items()}
    found = Assessment(
        name,
        years,
        range(first, count),
        scale * numbers[:, first:, None],
        f[:, first:, None],
        by_age,
        _stated(report, series),
        notes,
        recruitment=recruitment,
    )
    found.indices = _indices(report, found, yearly)
    _set_f_basis(report, found, two_sexes=scale != 1)
    return found


def _set_f_basis(report: Report, found: Assessment, two_sexes: bool) -> None:
    """Each version gives the line another name, but its text is the same."""
    basis = re.search(
        r"(\S*);_with_F=([^;\s]+)(?:;_for_ages_(unweighted_)?(\d+)_+(\d+))?", report.text
    )
    notes = found.f_notes
    if basis is None:
        set_f_ages(found, [])
        return
    if basis[4] is None:
        notes.append(f"{APICAL} The report's is {_OTHER_F.get(basis[2], basis[2])}.")
    else:
        first, last = int(basis[4]), int(basis[5])
        within = found.ages[0] <= first <= last <= found.ages[-1]
        gap = _weighting_gap(found, first, last) if within and not basis[3] else None
        if gap is not None and gap > SAME_SCALE:
            notes.append(
                f"CHECK: {APICAL} The report's is the mean over ages {first}-{last} weighted by "
                f"numbers, which cannot be represented: the plain mean is {gap:.0%} off it."
            )
        else:
            set_f_ages(found, [ReportedF("the report", (first, last))])
            if gap is not None:
                notes.append(
                    "The report weights those ages by numbers; our plain mean is within "
                    f"{SAME_SCALE:.0%} of that in the last three years."
                )
    if found.f_ages and two_sexes:
        notes.append("Our F is that of the females; the report's is of both sexes.")
    if "(F)/(" in basis[1]:
        notes.append(f"The report's yearly F values are ratios, {basis[1]}; ours are not.")


def _weighting_gap(found: Assessment, first: int, last: int) -> float:
    """How far the plain mean F lies from Z - M of these ages pooled, in the last three years."""
    ages = slice(found.ages.index(first), found.ages.index(last) + 1)
    f, mortality, numbers = (
        values[: len(found.years)][-3:, ages, 0]
        for values in (found.f, found.biology["natural_mortality"], found.numbers)
    )
    unfished = numbers * np.exp(-mortality)
    pooled = np.log(ratio(unfished.sum(axis=1), (unfished * np.exp(-f)).sum(axis=1), 1.0))
    return float(np.abs(ratio(f.mean(axis=1), pooled, 1.0) - 1).max())


def _mortality(report: Report, years: range, count: int) -> Floats:
    rows = [row for row in report.rows("Z_AT_AGE_Annual_1", "sex") if row.text("sex") == "1"]
    mortality = ratio(
        _total(rows, years, count - 1),
        _total(rows, years, count - 1, lambda row: ratio(1.0, row.at_age(count - 1))),
        np.nan,
    )
    return np.concatenate([mortality, mortality[:, -1:]], axis=1)  # the plus group's is not printed


def _spawning_time(report: Report) -> float:
    if (month := report.value("Spawn_month")) is not None:
        return (month - 1) / 12
    seasons = [
        row
        for row in report.rows("TIME_SERIES", "era")
        if row.text("era") == "VIRG" and row.text("area") == "1"
    ]
    return next((at for at, row in enumerate(seasons) if row.text("spawnbio") != "_"), 0) / max(
        len(seasons), 1
    )


def _recruitment(report: Report, years: range, notes: list[str]) -> dict[str, Any]:
    found = re.search(r"(?m)^SPAWN_RECRUIT\s+Function: *(\d+)|^(\d+) +# *SR_Function", report.text)
    number = int(found[1] or found[2]) if found else 0
    log_r0 = report.value(r"SR_LN\(R0\)")
    steepness = report.value(r"SR_BH_(?:flat_)?steep", r"SR_Ricker\w*")
    if (
        number not in _CURVES
        or log_r0 is None
        or abs(log_r0) > 100
        or (steepness is None and number != 4)
    ):
        raise InputError(
            f"{report.name}: stock-recruit function {number} cannot be represented. "
            "Use Beverton-Holt or Ricker."
        )
    curve: dict[str, Any] = {
        "type": _CURVES[number],
        "r0": rounded(np.exp(log_r0), 7),
        "sigma": report.value("SR_sigmaR") or 0.0,
    }
    if steepness is not None and number != 4:
        curve["steepness"] = (
            rounded(0.2 * np.exp(0.8 * min(steepness, 5)), 6) if number == 2 else steepness
        )
    if number == 6:
        notes.append("The flat top of the Beverton-Holt curve above SSB0 is left out.")
    if re.search(r"SR_regime_BLK\w+ +(?!0 )", report.text):
        notes.append("Regime shifts in recruitment are in the history, but not in the future.")
    return curve | {
        "autocorrelation": report.value("SR_autocorr") or 0.0,
        "biology_year": years.start,
    }


def _stated(report: Report, series: list[Row]) -> Stated:
    stated = Stated(
        ssb0=report.value("S(?:SB|PB)_Virgin"),
        msy=report.value("Dead_Catch_MSY", "TotYield_MSY"),
        msy_caveat=_MSY_CAVEAT,
    )
    for row in series:
        year = int(row.number("yr"))
        stated.ssb[year] = stated.ssb.get(year, 0) + (
            0 if row.text("spawnbio") == "_" else row.number("spawnbio")
        )
        stated.catch[year] = stated.catch.get(year, 0) + sum(
            row.number(column) for column in row.columns if column.startswith("dead(b)")
        )
    return stated


def _indices(
    report: Report, found: Assessment, yearly: _Yearly
) -> dict[str, tuple[dict[int, float], dict[str, Any]]]:
    """Each is in the units stated, or else in those that follow the report's expected values."""
    by_fleet, indices, units = defaultdict(list), dict[str, Any](), _index_units(report)
    for row in report.rows("INDEX_2", "obs", required=False):
        if (
            int(row.number("yr")) in found.years
            and row.text("obs") != "_"
            and row.text("use", "1") == "1"
            and min(row.number("obs"), row.number("exp")) > 0
        ):
            by_fleet[row.text("fleet")].append(row)
    for fleet, rows in by_fleet.items():
        label = rows[0].text("name", f"fleet {fleet}")
        stated = _INDEX_UNITS.get(units.get(fleet, ""))
        values = {int(row.number("yr")): row.number("obs") for row in rows}
        if fleet in units and stated is None:
            found.notes.append(
                f"Index {label} is of effort, recruitment or another quantity that cannot be "
                f"represented (units {units[fleet]}): left out."
            )
            continue
        if stated == "ssb" and len(values) >= 3:
            indices[key_name(label, list(indices))] = values, {"measure": "ssb"}
            continue
        timing = rounded(rows[-1].number("time", "0.5") % 1, 2)
        selectivity = found.f[-3:, :, 0].mean(axis=0)
        if yearly.has("Asel2", fleet, "1"):
            selectivity = np.nan_to_num(
                yearly.get("Asel2", fleet, "1", rows[-1].number("yr"))[found.ages.start :]
            )
        else:
            found.notes.append(
                f"The report has no selectivity for {label}: the fishery's stands in."
            )
        at = [int(row.number("yr")) - found.years.start for row in rows]
        seen = (
            found.numbers[at] * np.exp(-timing * (found.f + found.biology["natural_mortality"])[at])
        )[..., 0] * selectivity
        totals = {
            "biomass": (seen * found.biology["weight"][at, :, 0]).sum(axis=1),
            "numbers": seen.sum(axis=1),
        }
        gaps = {
            measure: np.log([row.number("exp") for row in rows] / total).std()
            for measure, total in totals.items()
            if total.min() > 0
        }
        if len(rows) < 3 or min(gaps.values(), default=1) > 0.25:
            found.notes.append(
                f"Index {label} is too short, or does not follow abundance: left out."
            )
            continue
        measure = min(gaps, key=gaps.__getitem__)
        if stated and gaps.get(stated, 1) <= 0.25:
            measure = stated
        elif stated:
            found.notes.append(
                f"CHECK: index {label} is of {stated}, but here only {measure} follows the "
                "report's fit to it, and stands in."
            )
        settings = {
            "measure": measure,
            "selectivity": [rounded(value) for value in selectivity / selectivity.max()],
            "timing": timing,
        }
        indices[key_name(label, list(indices))] = values, settings
    return indices


def _index_units(report: Report) -> dict[str, str]:
    """Stock Synthesis's code for each fleet, from INDEX_1."""
    table = re.search(r"(?m)^Fleet (.*?)Num=0/Bio=1.*\n((?:\d+ .*\n)*)", report.text)
    if table is None:
        return {}
    column = 1 + len(table[1].split())
    rows = (line.split() for line in table[2].splitlines())
    return {cells[0]: cells[column] for cells in rows if len(cells) > column}
