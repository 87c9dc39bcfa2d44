"""Tuning, triage and the analysis of variance, as tables."""

from collections.abc import Sequence

import numpy as np

from seatrial.analysis.factors import Term
from seatrial.analysis.objectives import objective_unit
from seatrial.analysis.triage import TELLING, Departure, Suspicion
from seatrial.analysis.tuning import Tuned
from seatrial.reporting import wording
from seatrial.reporting.sheet import Sheet
from seatrial.statistics.measures import Measure

REMINDER = "Run the full set of tests on the final choice."


def tuning_note(tuned: Tuned) -> str:
    """Empty if the aim was reached."""
    if tuned.reached:
        return ""
    if tuned.reach is None:
        return "no setting in these ranges meets every objective; the nearest is shown."
    low, high = tuned.reach.tried
    least, most = (wording.objective_value(tuned.objectives[0], one) for one in tuned.reach.gives)
    return (
        f"cannot be reached: {tuned.reach.key} from {low:.4g} to {high:.4g} "
        f"gives {least} to {most}."
    )


def tuned_display(found: Sequence[Tuned]) -> Sheet:
    rows = []
    for one in found:
        units = map(objective_unit, one.objectives)
        cells = [
            f"{wording.number(value, unit)} / {wording.number(fresh, unit)}"
            for unit, value, fresh in zip(units, one.values, one.confirmed, strict=True)
        ]
        rows.append(
            [
                one.original,
                ", ".join(
                    f"{key.partition('.')[2]} = {value:g}" for key, value in one.settings.items()
                ),
                *cells,
            ]
        )
    notes = ["Each cell: on the study's random numbers / on fresh ones. Tuning flatters the first."]
    notes += [f"{one.original}: {tuning_note(one)}" for one in found if not one.reached]
    return Sheet(
        ["candidate", "tuned", *(objective.name for objective in found[0].objectives)], rows, notes
    )


def triage_display(catch: float, departures: list[Departure], unit: str) -> Sheet:
    rows = [
        [
            one.test,
            f"{one.depletion:+.0%}",
            f"{one.catch:+.0%}",
            "keep"
            if one.size >= TELLING
            else "keep: acts in other ways"
            if one.telling
            else "like the reference set",
        ]
        for one in departures
    ]
    note = (
        f"Changes under a constant catch of {wording.number(catch)} {unit}, or if larger, "
        "under any candidate's measures or a constant effort where effort is limited. "
        f"A test tells if one is {TELLING:.0%} or more."
    )
    return Sheet(["test", "final SSB", "catch", "verdict"], rows, [note, REMINDER])


def suspects_display(found: list[Suspicion]) -> Sheet:
    rows = []
    for one in found:
        calm = f"FAILS {', '.join(one.missed_without_noise)}" if one.missed_without_noise else "ok"
        steady = (
            f"{'WORSE' if one.worse_than_constant else 'ok'} ({one.low_depletion:.1%} vs "
            f"{one.constant_low_depletion:.1%})"
        )
        rows.append(
            [one.procedure, "ERROR", one.error] if one.error else [one.procedure, calm, steady]
        )
    note = (
        "The last column sets the lower 5% of final depletion beside that of a constant catch with "
        "the same mean."
    )
    return Sheet(["candidate", "without noise", "against constant catch"], rows, [note])


def factors_display(terms: list[Term], measure: Measure, names: Sequence[str]) -> Sheet:
    total, rows = sum(term.squares for term in terms) or 1.0, []
    for term in terms:
        effects = ", ".join(
            f"{level} {wording.change(effect, measure.statistic.unit)}"
            for level, effect in (term.effects or {}).items()
        )
        p = "" if np.isnan(term.p) else "<0.001" if term.p < 0.001 else f"{term.p:.3f}"
        rows.append(
            [
                term.name,
                f"{term.squares / total:.1%}",
                str(term.freedom),
                "" if np.isnan(term.f) else wording.number(term.f),
                p,
                effects if term.freedom else "confounded with another factor",
            ]
        )
    note = (
        f"{measure.statistic.label}, years {measure.years}, under {', '.join(names)}. "
        "Go by the share of variance: enough replicates make any effect significant."
    )
    return Sheet(["source", "variance", "df", "F", "p", "main effects"], rows, [note])
