"""Real advice, and the realism of the simulated data, as tables."""

import numpy as np

from seatrial.analysis.advice import Working
from seatrial.analysis.realism import Scatter, compare_scatter
from seatrial.analysis.results import Results
from seatrial.procedures.candidates import Candidate
from seatrial.reporting.sheet import Sheet
from seatrial.study.study import Study


def advice_display(
    study: Study, candidate: Candidate, workings: list[Working], exceptional: list[str]
) -> Sheet:
    def text(values: list[float]) -> str:
        return ", ".join(f"{value:.6g}" for value in values)

    rows, result = [], "Effort multiple" if candidate.sets_effort else "TAC"
    for one in workings:
        unit = f"{one.unit}: " if one.unit else ""
        rows += [
            [unit + label, text(values)]
            for label, values in one.steps.items()
            if not np.isnan(values).all()
        ]
        rows.append(
            [
                f"{unit}{result} for "
                f"{one.year}{'' if candidate.sets_effort else f', {study.file.unit}'}",
                text(one.value),
            ]
        )
    return Sheet(
        [candidate.name, "value"],
        rows,
        [*dict.fromkeys(warning for one in workings for warning in one.warnings), *exceptional],
    )


def realism_display(found: list[Scatter]) -> Sheet:
    def simulated(values: list[float]) -> str:
        return f"{values[1]:.2f} ({values[0]:.2f} to {values[2]:.2f})"

    rows = [
        [
            one.indicator,
            "TOO KIND" if one.too_kind else "ok",
            f"{one.real_cv:.2f}",
            simulated(one.simulated_cv),
            f"{one.real_autocorrelation:.2f}",
            simulated(one.simulated_autocorrelation),
        ]
        for one in found
    ]
    note = (
        "CV and lag-1 autocorrelation (AC) about a log-linear trend. "
        "Real data above the simulated 90% range make the trials too kind."
    )
    return Sheet(
        ["indicator", "data", "real CV", "simulated CV", "real AC", "simulated AC"],
        rows,
        [note if rows else "No indicator has both five real and five simulated values."],
    )


def realism_sheet(results: Results, name: str) -> Sheet:
    if results.is_beyond_replay:
        note = "The data's realism is left out: it needs a replay, and another engine made the run."
        return Sheet([], [], [note])
    return realism_display(compare_scatter(results, name))


def steps_sheet(workings: list[Working], result: str) -> Sheet:
    """Each step's values, and then the `result`."""
    rows = [
        [one.year, one.unit, step, part, value]
        for one in workings
        for step, values in (*one.steps.items(), (result, one.value))
        for part, value in enumerate(values, 1)
        if not np.isnan(value)
    ]
    return Sheet(["year", "unit", "step", "part", "value"], rows)
