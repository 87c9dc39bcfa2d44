"""What a report means by F."""

import re
from dataclasses import replace

import numpy as np

from seatrial.numerics.arrays import ratio
from seatrial.readers.assessment import Assessment
from seatrial.readers.mean_f import APICAL, SAME_SCALE, ReportedF, set_f_ages
from seatrial.readers.ss3.report import Report

_OTHER_F = {
    "Exploit(bio)": "the catch over the summary biomass",
    "Exploit(num)": "the catch over the summary numbers",
    "sum(full_Fs)": "the sum of each fleet's own apical F, which is higher if they peak apart",
}


def set_f_basis(report: Report, found: Assessment, two_sexes: bool) -> None:
    """Each version gives the line another name, but its text is the same."""
    at = report.text.find(";_with_F=")
    basis = re.search(
        r"(\S*);_with_F=([^;\s]+)(?:;_for_ages_(unweighted_)?(\d+)_+(\d+))?",
        report.text[max(at - 100, 0) : at + 200],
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
            if 0 < (f_msy := report.value("annF_MSY", "Fstd_MSY") or 0) < 3:
                found.stated.points = replace(found.stated.points, source="the report", f_msy=f_msy)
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
