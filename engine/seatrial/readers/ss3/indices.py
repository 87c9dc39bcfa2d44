"""A report's indices of abundance."""

import itertools
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from seatrial.readers.assessment import Assessment, Indices
from seatrial.readers.draft import key_name, rounded
from seatrial.readers.ss3.by_age import Changing
from seatrial.readers.ss3.report import Report, Row
from seatrial.readers.ss3.survey_selectivity import length_part

_UNITS = {"0": "numbers", "1": "biomass", "30": "ssb"}
_MOST_MISFIT = 0.25  # SD of logs between the report's expected values and ours


def read_indices(report: Report, found: Assessment, selected: Changing) -> Indices:
    """Each is in the units stated, or else in those that follow the report's expected values."""
    by_fleet, indices, units = defaultdict(list), Indices(), _units(report)
    for row in report.rows("INDEX_2", "obs", required=False):
        is_used = row.text("obs") != "_" and row.text("use", "1") == "1"
        if row.year in found.years and is_used and min(row.number("obs"), row.number("exp")) > 0:
            by_fleet[row.text("fleet")].append(row)
    for fleet, rows in by_fleet.items():
        label, stated = rows[0].text("name", f"fleet {fleet}"), _UNITS.get(units.get(fleet, ""))
        if fleet in units and stated is None:
            found.notes.append(
                f"Index {label} is of effort, recruitment or another quantity that cannot be "
                f"represented (units {units[fleet]}): left out."
            )
            continue
        if len({row.year for row in rows}) < len(rows):
            season = Counter(row.text("seas", "1") for row in rows).most_common(1)[0][0]
            rows = [row for row in rows if row.text("seas", "1") == season]
            found.notes.append(f"Index {label} has several values a year: season {season} is used.")
        settings = (
            {"measure": "ssb"}
            if stated == "ssb"
            else _design(report, rows, stated, found, selected)
        )
        if settings is None or len(rows) < 3:
            found.notes.append(
                f"Index {label} is too short, or does not follow abundance: left out."
            )
        else:
            values = {row.year: row.number("obs") for row in rows}
            indices[key_name(label, list(indices))] = values, settings
    return indices


def _design(
    report: Report, rows: list[Row], stated: str | None, found: Assessment, selected: Changing
) -> dict[str, Any] | None:
    last, fleet = rows[-1], rows[-1].text("fleet")
    label, timing = last.text("name", f"fleet {fleet}"), rounded(last.number("time", "0.5") % 1, 2)
    selectivity = found.f[-3:, :, 0].mean(axis=0)
    if selected.has("Asel2", fleet):
        given = selected.get("Asel2", fleet, "1", last.text("seas", "1"), last.year)
        selectivity = np.maximum(np.nan_to_num(given), 0)
    elif selected.has("Asel", fleet):  # 3.24 gives the product for fishing fleets alone
        given = selected.get("Asel", fleet, "1", last.text("seas", "1"), last.year)
        selectivity = np.maximum(
            np.nan_to_num(given * length_part(report, fleet, last.year, len(given))), 0
        )
    else:
        found.notes.append(
            f"CHECK: the report has no selectivity for {label}: the fishery's stands in."
        )
    at = [row.year - found.years.start for row in rows]
    decline = (found.f + found.biology["natural_mortality"])[at]
    seen = (found.numbers[at] * np.exp(-timing * decline))[..., 0] * selectivity
    totals = {
        "biomass": (seen * found.biology["weight"][at, :, 0]).sum(axis=1),
        "numbers": seen.sum(axis=1),
    }
    gaps = {
        measure: np.log([row.number("exp") for row in rows] / total).std()
        for measure, total in totals.items()
        if total.min() > 0
    }
    if min(gaps.values(), default=1) > _MOST_MISFIT:
        return None
    measure = min(gaps, key=gaps.__getitem__)
    if stated and gaps.get(stated, 1) <= _MOST_MISFIT:
        measure = stated
    elif stated:
        found.notes.append(
            f"CHECK: index {label} is of {stated}, but here only {measure} follows the "
            "report's fit to it, and stands in."
        )
    scaled = [rounded(value) for value in selectivity / selectivity.max()]
    return {"measure": measure, "selectivity": scaled, "timing": timing}


def _units(report: Report) -> dict[str, str]:
    """Stock Synthesis's code for each fleet, from INDEX_1."""
    for lines in report.sections("INDEX_1"):
        for _, header in itertools.islice(lines, 5):
            if "Num=0/Bio=1" in header:
                column = header.index("Num=0/Bio=1")
                rows = itertools.takewhile(lambda line: "".join(line[1][:1]).isdecimal(), lines)
                return {cells[0]: cells[column] for _, cells in rows if len(cells) > column}
    return {}
