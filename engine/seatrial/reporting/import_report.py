"""The report of an import: our figures beside the source's, and what was assumed."""

import textwrap
from collections.abc import Iterator

from seatrial.conditioning.summary import grouped_warnings
from seatrial.readers.comparison import CATCH_TOLERANCE, MSY_TOLERANCE, SSB_TOLERANCE, Comparison
from seatrial.readers.importing import Imported
from seatrial.reporting.wording import number

_SSB_CAUSE = "Check weights, maturity and the time of spawning."
_CATCH_CAUSE = (
    "Ours follows from numbers, F and weights at age; "
    "the source's may be landings alone, or rest on other weights."
)


def import_notes(imported: Imported) -> list[str]:
    """Those that ask for a check come first."""
    notes = [
        *imported.draft.notes,
        *(note for one in imported.comparisons for note in _checks(one)),
    ]
    notes += grouped_warnings(imported.summaries)
    return sorted(dict.fromkeys(notes), key=lambda note: not note.startswith("CHECK"))


def import_report(imported: Imported) -> str:
    lines, notes = [imported.draft.title], import_notes(imported)
    for comparison in imported.comparisons:
        lines += ["", *_table(comparison)]
    wrapped = [
        textwrap.fill(note, 74, initial_indent="- ", subsequent_indent="  ") for note in notes
    ]
    return "\n".join([*lines, "", "Assumed, collapsed or left out:", *wrapped, ""])


def refusal(comparison: Comparison) -> str:
    """Why an import whose SSB is far from the source's is not written."""
    ssb = comparison.ssb
    year = ssb.widest_year
    assert year is not None
    return (
        f"our SSB for {year} is {number(ssb.ours[year])}, but the source's is "
        f"{number(ssb.theirs[year])}. "
        "Something in it, such as its units or its timing, cannot be represented."
    )


def _line(label: str, ours: float, theirs: float | None) -> str:
    stated = "not given" if theirs is None else number(theirs)
    gap = f"{round(ours / theirs - 1, 4) + 0.0:+.2%}" if theirs else ""
    return f"{label:<28} {number(ours):>12} {stated:>12} {gap:>8}".rstrip()


def _table(comparison: Comparison) -> Iterator[str]:
    summary, stated = comparison.summary, comparison.stated
    yield f"{f'Scenario {comparison.scenario}':<28} {'ours':>12} {'the source':>12} {'gap':>8}"
    for label, pair in (("SSB", comparison.ssb), ("Catch", comparison.catch)):
        for year in (summary.years[0], summary.years[-1]):
            yield _line(f"{label} {year}", pair.ours[year], pair.theirs.get(year))
        if (widest := pair.widest_year) is not None:
            yield _line(f"{label} {widest}, the widest gap", pair.ours[widest], pair.theirs[widest])
    yield _line("SSB0", summary.ssb0, stated.ssb0)
    yield _line("MSY", summary.msy, stated.msy)


def _checks(comparison: Comparison) -> Iterator[str]:
    for label, pair, tolerance, cause in (
        ("SSB", comparison.ssb, SSB_TOLERANCE, _SSB_CAUSE),
        ("Catch", comparison.catch, CATCH_TOLERANCE, _CATCH_CAUSE),
    ):
        if (widest := pair.widest_year) is not None and pair.differs_by(tolerance):
            yield f"CHECK: {label} differs by up to {pair.gap(widest):.0%}. {cause}"
    if comparison.ssb0_differs:
        yield (
            f"CHECK: SSB0 differs by more than {SSB_TOLERANCE:.0%}. {comparison.stated.ssb0_caveat}"
        )
    if comparison.msy_differs:
        yield f"CHECK: MSY differs by more than {MSY_TOLERANCE:.0%}. {comparison.stated.msy_caveat}"
