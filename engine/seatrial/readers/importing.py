"""Writing an imported study, with a report that sets our figures beside the source's."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from seatrial.conditioning.summary import Summary, summarise
from seatrial.errors import InputError, located
from seatrial.readers.defaults import complete
from seatrial.readers.draft import Draft, Facts, Stated
from seatrial.readers.recognise import read_draft
from seatrial.reporting.wording import number
from seatrial.runs.manifest import plan_manifest
from seatrial.study.document import study_text
from seatrial.study.files import write_text
from seatrial.study.loading import STUDY_FILE, require_empty

REPORT = "import-report.txt"
_ORDER = [
    "unit",
    "stock",
    "fishing",
    "fleets",
    "indices",
    "surveys_at_age",
    "catch_at_age",
    "mean_length",
    "catch_reports",
    "implementation",
    "history",
    "conditioning",
    "reference",
    "scenarios",
    "robustness",
    "procedures",
    "management",
    "simulation",
    "statistics",
    "objectives",
]
_SSB_TOLERANCE = 0.01
_CATCH_TOLERANCE = 0.05
_MSY_TOLERANCE = 0.1


def import_study(sources: Sequence[Path], folder: Path, facts: Facts) -> str:
    """Nothing is written unless the study is ready to run. Returns the report."""
    require_empty(folder)
    draft = read_draft(sources, facts)
    draft.notes[:0] = facts.unused
    with located(str(sources[0])):
        complete(draft)
        draft.values["unit"] = facts.unit or draft.values.get("unit", "t")
        draft.values = {"title": draft.title} | {
            key: draft.values[key] for key in _ORDER if draft.values.get(key)
        }
        report = _report(draft)
    for name, text in draft.tables.items():
        write_text(folder / name, text)
    write_text(folder / REPORT, report)
    write_text(
        folder / STUDY_FILE,
        study_text({"format": 1, **draft.values}, f"Imported. {REPORT} lists what was assumed."),
    )
    return report


def _report(draft: Draft) -> str:
    study = draft.study()
    plan_manifest(study)
    summaries = {one.name: summarise(study, one) for one in study.scenarios if not one.test}
    lines, notes = [draft.title], list(draft.notes)
    for name, stated in (draft.stated or {next(iter(summaries)): Stated()}).items():
        lines += [
            "",
            f"{f'Scenario {name}':<28} {'ours':>12} {'the source':>12} {'gap':>8}",
            *_comparison(summaries[name], stated, notes),
        ]
    notes += [
        f"{name}: {warning}" for name, summary in summaries.items() for warning in summary.warnings
    ]
    wrapped = [
        textwrap.fill(note, 74, initial_indent="- ", subsequent_indent="  ") for note in notes
    ]
    return "\n".join([*lines, "", "Assumed, collapsed or left out:", *wrapped, ""])


def _comparison(summary: Summary, stated: Stated, notes: list[str]) -> list[str]:
    def line(label: str, ours: float, theirs: float | None) -> str:
        return (
            f"{label:<28} {number(ours):>12} "
            f"{'not given' if theirs is None else number(theirs):>12} "
            f"{f'{round(ours / theirs - 1, 4) + 0.0:+.2%}' if theirs else '':>8}"
        ).rstrip()

    lines = []
    for label, key, own, tolerance in (
        ("SSB", "ssb", stated.ssb, _SSB_TOLERANCE),
        ("Catch", "catch", stated.catch, _CATCH_TOLERANCE),
    ):
        ours = dict(zip(summary.years, summary.history[key], strict=True))
        lines += [
            line(f"{label} {year}", ours[year], own.get(year))
            for year in (summary.years[0], summary.years[-1])
        ]
        if gaps := {
            year: abs(value / own[year] - 1) for year, value in ours.items() if own.get(year)
        }:
            worst = max(gaps, key=gaps.__getitem__)
            lines.append(line(f"{label} {worst}, the widest gap", ours[worst], own[worst]))
            if gaps[worst] > 0.25 and key == "ssb":
                raise InputError(
                    f"our SSB for {worst} is {number(ours[worst])}, but the source's is "
                    f"{number(own[worst])}. "
                    "Something in it, such as its units or its timing, cannot be represented."
                )
            if gaps[worst] > tolerance:
                cause = (
                    "Ours follows from numbers, F and weights at age; "
                    "the source's may be landings alone, or rest on other weights."
                    if key == "catch"
                    else "Check weights, maturity and the time of spawning."
                )
                notes.append(f"CHECK: {label} differs by up to {gaps[worst]:.0%}. {cause}")
    if stated.ssb0 and abs(summary.ssb0 / stated.ssb0 - 1) > _SSB_TOLERANCE:
        notes.append(
            "CHECK: SSB0 differs by more than 1%. Ours is R0 times SSB per recruit under the "
            "first year's biology; the source's virgin biology is another."
        )
    if stated.msy and abs(summary.msy / stated.msy - 1) > _MSY_TOLERANCE:
        notes.append(f"CHECK: MSY differs by more than 10%. {stated.msy_caveat}")
    return [*lines, line("SSB0", summary.ssb0, stated.ssb0), line("MSY", summary.msy, stated.msy)]
