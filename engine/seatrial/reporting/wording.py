"""Numbers and objectives in words, the same in the terminal, the app and the report."""

import math

from seatrial.analysis.objectives import objective_unit
from seatrial.statistics.catalogue import BIOMASS, FRACTION, STATISTICS
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE
from seatrial.study.schema.evaluation import Objective


def number(value: float, unit: str = "") -> str:
    if math.isnan(value):
        return "-"
    if unit == FRACTION:
        if 0 < value < 0.0005 or 0.9995 < value < 1 - 1e-6:
            return "<0.1%" if value < 0.5 else ">99.9%"
        return f"{value:.1%}".replace(".0%", "%")
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def counted(count: int, noun: str) -> str:
    """As "1 core" or "2,000 candidates"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def change(value: float, unit: str) -> str:
    rounded = round(value, 3) + 0.0 if unit == FRACTION else value
    return f"+{number(rounded, unit)}" if rounded > 0 else number(rounded, unit)


def unit_label(unit: str, biomass: str) -> str:
    """What follows a column's name."""
    return {BIOMASS: f", {biomass}", FRACTION: "", "": ""}.get(unit, f", {unit}")


def heading(measure: Measure, biomass: str) -> str:
    """As "Catch of trawl, t"."""
    part = f" of {measure.part}" if measure.part else ""
    return f"{measure.statistic.label}{part}{unit_label(measure.statistic.unit, biomass)}"


def objective_value(objective: Objective, value: float) -> str:
    return number(value, objective_unit(objective))


def view_name(view: str) -> str:
    return "reference set" if view == REFERENCE else view


def gap(difference: float, unit: str) -> str:
    return (
        f"{abs(difference) * 100:.2g} points".replace("1e+02", "100")
        if unit == FRACTION
        else number(abs(difference))
    )


def aim(objective: Objective) -> str:
    if objective.threshold is None:
        return "highest" if objective.sign > 0 else "lowest"
    return (
        f"{'>=' if objective.sign > 0 else '<='} {objective_value(objective, objective.threshold)}"
    )


def describe(objective: Objective) -> str:
    statistic = STATISTICS[objective.statistic]
    label = statistic.label + "".join(
        f" of {part}" for part in (objective.stock, objective.fleet) if part
    )
    if objective.value is not None and objective.summary.startswith("chance"):
        summary = f"chance {objective.summary[7:]} {number(objective.value, statistic.unit)}"
    else:
        summary = (
            f"{objective.quantile:.0%} quantile"
            if objective.summary == "quantile"
            else objective.summary
        )
    years = (
        "all years"
        if objective.years is None
        else f"years {objective.years[0]}-{objective.years[1]}"
    )
    scenarios = ", ".join(objective.scenarios or objective.weights)
    combined = {"pooled": "pooled", "mean": "averaged", "worst": "worst"}[objective.combine]
    where = scenarios if len(objective.scenarios) == 1 else f"{scenarios or 'scenarios'} {combined}"
    return f"{label} ({summary}, {years}, {where}) {aim(objective)}"
