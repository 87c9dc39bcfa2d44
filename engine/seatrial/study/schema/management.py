"""Candidate procedures as a study writes them, and the management cycle."""

from typing import Any, Literal

from seatrial.study import ceilings
from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.values import Amount


class ProcedureEntry(Parameters):
    """One candidate, or a grid: any parameter may be a list or { from, to, step or count }."""

    estimator: dict[str, Any] | None = parameter(None, "Estimator", "A type and its parameters.")
    rule: dict[str, Any] = parameter(REQUIRED, "Rule", "A type and its parameters.")
    limits: dict[str, Any] = parameter({}, "TAC limits")
    control: Literal["catch", "effort"] = parameter(
        "catch",
        "What is limited",
        "Effort turns the rule's catch into the effort forecast to take it.",
    )
    together: list[str] = parameter(
        [], "Lists that vary together", 'Keys such as "rule.rate", paired in order, not crossed.'
    )
    sobol: int | None = parameter(
        None,
        "Sobol points",
        "Sample this many from the { from, to } ranges.",
        ge=2,
        le=ceilings.CANDIDATES,
    )
    measures: dict[str, Any] = parameter(
        {}, "Technical measures", "Gear settings and closed areas in force, by dotted key."
    )
    units: list[str] = parameter(
        [], "Management units", "Each gets its own advice. Default: as one."
    )
    on_failure: Literal["last-advice", "close", "use-estimate"] = parameter(
        "last-advice", "When a fit fails"
    )
    yardstick: bool = parameter(False, "Yardstick", "Shown for comparison, but never ranked.")
    about: str = parameter("", "Description")
    enabled: bool = parameter(True, "Switched on")


class ManagementUnit(Parameters):
    """Fleets that share one TAC, and the data it is set from."""

    fleets: list[str] = parameter(REQUIRED, "Fleets", min_length=1)
    indices: list[str] = parameter([], "Indices", "Default: all.")
    stock: str | None = parameter(None, "Stock that a shortcut assessment sees", "Default: all.")


class Management(Parameters):
    """The timing of advice."""

    delay: int = parameter(0, "Years from a decision to its catch", ge=0, le=10)
    agreed_catches: list[Amount] = parameter(
        [], "TACs already agreed", "For the first years.", "biomass"
    )
    last_tac: float | None = parameter(
        None, "Last TAC", "Default: the last catch.", "biomass", ge=0
    )
    units: dict[str, ManagementUnit] = parameter({}, "Management units")
