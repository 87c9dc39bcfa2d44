"""Conditioned scenarios as a table, and their fits in words."""

from collections.abc import Mapping, Sequence

from seatrial.conditioning.summary import Summary
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import number
from seatrial.statistics.catalogue import FRACTION
from seatrial.study.scenarios import Scenario


def scenarios_display(
    scenarios: Sequence[Scenario], summaries: Mapping[str, Summary | None], unit: str
) -> Sheet:
    header = [
        "scenario",
        "weight",
        f"SSB0, {unit}",
        "depletion",
        f"MSY, {unit}",
        "SSBMSY",
        "MSY rate",
        "fit",
    ]
    rows, notes = [], []
    for scenario in scenarios:
        row = [scenario.name, "test" if scenario.test else number(scenario.weight, FRACTION)]
        if found := summaries.get(scenario.name):
            fit = (
                ""
                if found.objective is None
                else f"{found.objective:.2f}" + ("" if found.converged else " FAILED")
            )
            row += [
                number(found.ssb0),
                number(found.depletion, FRACTION),
                number(found.msy),
                number(found.ssb_msy),
                number(found.harvest_msy, FRACTION),
                fit,
            ]
            notes += [f"{scenario.name}: {warning}" for warning in found.warnings]
        rows.append(row + [""] * (len(header) - len(row)))
    return Sheet(header, rows, notes)


def fit_sentence(summary: Summary) -> str:
    parts = (
        [] if summary.objective is None else ["converged" if summary.converged else "NOT converged"]
    )
    parts += [f"{key} = {value:.4g}" for key, value in summary.estimates.items()]
    for key, spread in summary.residual_sds.items():
        catchability = (
            f", q {summary.catchabilities[key]:.3g}" if key in summary.catchabilities else ""
        )
        parts.append(f"{key}: residual SD {spread:.3f}{catchability}")
    return "; ".join(parts)
