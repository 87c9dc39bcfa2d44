"""The ages over which a source averages F, so that its F values keep their meaning in a study."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.assessment import Assessment
from seatrial.study.tables.text import read_text

APICAL = "F is apical: that of the most fished age."
SAME_SCALE = 0.05  # the gap within which two measures of F are taken for one
_ROUNDING = 0.01
_HEADING = re.compile(
    r"(?:mean[\W_]*)?f(?:[\W_]*(?:bar|mean))?[\W_]*(?:ages?[\W_]*)?(\d+)(?:[\W_]+|\s*to\s*)(\d+)\W*"
)
# SAM's R package writes `$fbarRange`; its earlier, compiled form has only a comment above the ages.
_SAM_RANGE = r"(?:\$fbarRange|#[^\n]*fbar range)"
_SAM_PLUS_GROUP = r"(?:\$maxAgePlusGroup|#[^\n]*considered a plus group)"
_CONFIGURATIONS = ("", "conf*/", "model/", "run/", "data/", "boot*/*/", "boot*/initial/*/")


@dataclass(frozen=True)
class ReportedF:
    """What one file tells of the mean F: its ages, its values by year, or both."""

    source: str
    ages: tuple[int, int] | None = None
    values: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class SamConfiguration:
    reported_f: list[ReportedF]
    plus_group: bool | None = None
    biomass_kinds: list[str] = field(default_factory=list)  # `keyBiomassTreat`, by fleet


def ages_in_heading(label: str) -> tuple[int, int] | None:
    """From such as `F2_5` or `Fbar(3-7)`."""
    found = _HEADING.fullmatch(label.strip().lower())
    return (int(found[1]), int(found[2])) if found else None


def read_sam_configuration(folder: Path, given: Iterable[Path] = ()) -> SamConfiguration:
    """From a file that was `given`, or else from where SAM and TAF projects keep `model.cfg`."""
    roots = [folder]
    if folder.resolve().name.lower() == "data":
        roots.append(folder.resolve().parent)
    kept = (
        path
        for root in roots
        for place in _CONFIGURATIONS
        for path in sorted(
            root.glob(f"{place}*.[cC][fF][gG]"), key=lambda path: path.stem.lower() != "model"
        )
    )
    for path in (*(path for path in given if path.suffix.lower() == ".cfg"), *kept):
        text = read_text(path) if path.is_file() else ""
        if (cells := _entry(text, _SAM_RANGE)) is not None:
            if len(cells) != 2 or not all(re.fullmatch(r"\d{1,3}", cell) for cell in cells):
                raise InputError(
                    f"{path.name}: fbarRange should be the first and last age. Correct it."
                )
            return SamConfiguration(
                [ReportedF(path.name, (int(cells[0]), int(cells[1])))],
                plus_group=(_entry(text, _SAM_PLUS_GROUP) or [])[:1] != ["0"],
                biomass_kinds=_entry(text, r"\$keyBiomassTreat") or [],
            )
    return SamConfiguration([])


def _entry(text: str, heading: str) -> list[str] | None:
    """The cells between `heading` and the next, without comments."""
    found = re.search(rf"(?mi)^[ \t]*{heading}[^\n]*\n(?:[ \t]*(?:#[^\n]*)?\r?\n)*([^$#]*)", text)
    return found[1].split() if found else None


def set_f_ages(found: Assessment, reports: list[ReportedF]) -> None:
    """Stated ages come first. Failing them, a series of mean F shows its own."""
    stated = next((report for report in reports if report.ages), None)
    if stated and stated.ages:
        first, last = stated.ages
        if not found.ages[0] <= first <= last <= found.ages[-1]:
            found.f_notes.append(
                f"CHECK: {APICAL} {stated.source} gives ages {first}-{last} for mean F, which are "
                f"not within the study's {found.ages[0]}-{found.ages[-1]}."
            )
            return
        found.f_ages = stated.ages
        found.f_notes.append(f"F is the mean over ages {first}-{last}, as {stated.source} states.")
        if (gap := _gaps(found, stated.values).get(stated.ages, 0)) > SAME_SCALE:
            found.f_notes.append(
                f"CHECK: the F of {stated.source} differs from that plain mean by {gap:.0%}. "
                "It may be weighted, or from another run."
            )
        return
    for report in reports:
        gaps = _gaps(found, report.values)
        # Ages with one F fit alike; the widest range then stands for them all.
        best = min(gaps, key=lambda ages: (round(gaps[ages], 9), ages[0] - ages[1]), default=None)
        if best and gaps[best] <= _ROUNDING:
            found.f_ages = best
            found.f_notes.append(
                f"F is the mean over ages {best[0]}-{best[1]}, which reproduces the mean F of "
                f"{report.source}."
            )
            return
    reason = (
        f"No plain mean over ages reproduces the mean F of {reports[0].source}."
        if reports
        else "The files state no ages for mean F."
    )
    found.f_notes.append(f"{APICAL} {reason} Set stock.f_ages before using an agreed F in a rule.")


def _gaps(found: Assessment, values: dict[int, float]) -> dict[tuple[int, int], float]:
    """For each range of ages, how far its mean F lies from `values`, as a share of them."""
    years = [year for year in found.years if values.get(year, 0) > 0]
    if len(years) < 3:
        return {}
    theirs = np.array([values[year] for year in years])
    f: Floats = found.f[[found.years.index(year) for year in years], :, 0]
    return {
        (found.ages[first], found.ages[last]): float(
            np.abs(f[:, first : last + 1].mean(axis=1) - theirs).sum() / theirs.sum()
        )
        for first in range(len(found.ages))
        for last in range(first, len(found.ages))
    }
