"""Plots of a conditioned scenario: its history, its fits and its selectivity."""

import numpy as np

from seatrial.conditioning.summary import conditioned_sample, summarise
from seatrial.observation.source import sources_of
from seatrial.reporting.charts import Chart, Curve
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study


def scenario_charts(study: Study, scenario: Scenario) -> list[Chart]:
    conditioned = conditioned_sample(study, scenario)
    summary = summarise(study, scenario)
    unit = study.file.unit
    years, charts = np.array(summary.years, dtype=float), []
    if summary.years:
        for key, title, label, level in (
            ("ssb", "SSB", "SSBMSY", summary.ssb_msy),
            ("catch", "catch", "MSY", summary.msy),
        ):
            curves = [
                Curve(title, years, np.array(summary.history[key])),
                Curve(label, years[[0, -1]], np.full(2, level), "level"),
            ]
            charts.append(
                Chart(
                    f"{scenario.name}: past {title}, {unit}",
                    "year",
                    "The history that this scenario's futures start from.",
                    curves,
                )
            )
    for key, source in sources_of(conditioned.settings).items():
        data = conditioned.history.data[key]
        if fit := source.plot(data):
            curves = [
                Curve("model", fit.years, fit.expected),
                Curve("observed", fit.years, fit.observed, "points"),
            ]
            caption = (
                f"Residual SD {data.residual_sd:.2f}. "
                "Long runs on one side of the model mean a poor fit."
            )
            charts.append(
                Chart(
                    f"{scenario.name}: fit to {key.removeprefix('indices.').replace('_', ' ')}",
                    "year",
                    caption,
                    curves,
                )
            )
    conditions = conditioned.history.carried_on
    for stock, (name, ages) in enumerate(
        zip(conditions.layout.stocks, conditions.layout.ages, strict=True)
    ):
        patterns = {
            fleet: conditions.layout.unfold(pattern)[stock, 0, : len(ages)]
            for fleet, pattern in zip(conditions.layout.fleets, conditions.selectivity, strict=True)
        }
        curves = [
            Curve(fleet, np.array(ages, dtype=float), np.median(pattern, axis=-1))
            for fleet, pattern in patterns.items()
            if pattern.any()
        ]
        title = (
            f"{scenario.name}: "
            f"selectivity{f' for {name}' if len(conditions.layout.stocks) > 1 else ''}"
        )
        charts.append(
            Chart(title, "age", "How exposed each age is to each fleet in the future.", curves)
        )
    return charts
