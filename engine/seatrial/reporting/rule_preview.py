"""A candidate's advice for next year in words, and the shape of its rule as a chart."""

import numpy as np

from seatrial.analysis.rule_shape import rule_shape
from seatrial.procedures.candidates import Candidate
from seatrial.reporting.charts import Chart, Curve
from seatrial.study.study import Study

_AXES = {
    "slope": "index slope",
    "index": "recent index",
    "length": "mean length",
    "series": "latest index",
}


def rule_preview(study: Study, candidate: Candidate) -> tuple[str, Chart | None]:
    if candidate.code:
        return "Your own code runs only when you start a run.", None
    shape, unit = rule_shape(study, candidate), study.file.unit
    if candidate.sets_effort:
        advice = f"effort multiple for {shape.year} would be {shape.limit:,.4g}"
    else:
        advice = f"TAC for {shape.year} would be {shape.limit:,.5g} {unit}"
    ending = ", as the fit fails or data are lacking." if shape.failed else "."
    sentence = f"{candidate.name}: {advice}{ending}"
    if not (response := shape.response):
        return sentence, None
    curves = [Curve("rule", response.values, response.advised)]
    if not candidate.sets_effort:
        if not np.allclose(response.limited, response.advised, equal_nan=True):
            curves.append(Curve("within limits", response.values, response.limited, "past"))
        curves.append(
            Curve("next year", np.array([response.now]), np.array([shape.limit]), "points")
        )
    axis = _AXES.get(response.reads, f"estimated biomass, {unit}")
    return sentence, Chart(f"TAC, {unit}", axis, "", curves)
