"""Fleets, the catch equation, and how advice becomes catch."""

from typing import Any, Literal

from pydantic import model_validator

from seatrial.study.parameters import Parameters, parameter
from seatrial.study.schema.values import File, Ogive, Share, Yearly


class SelectivityNoise(Parameters):
    """Lognormal variation of selectivity by year and age."""

    sigma: float = parameter(0.0, "Selectivity variability", unit="SD of logs", ge=0, le=3)
    year_correlation: float = parameter(0.0, "Correlation between years", gt=-1, lt=1)
    age_correlation: float = parameter(0.0, "Correlation between ages", gt=-1, lt=1)


class Gear(Parameters):
    """How a fleet meets a stock."""

    selectivity: Ogive = parameter(
        1.0, "Selectivity", "Scaled to a maximum of one, before any shift or cut."
    )
    selectivity_shift: float = parameter(
        0.0, "Selectivity shift", "Moves selectivity to older fish, as a larger mesh does.", "years"
    )
    smallest_caught: float = parameter(0.0, "Smallest length caught", "Smaller fish escape.", ge=0)
    catchability: float = parameter(1.0, "Catchability", "Apical F per unit of effort.", ge=0)
    retention: Ogive = parameter(1.0, "Share kept", "The rest of the catch is discarded.")
    size_limit: float = parameter(
        0.0, "Minimum landing length", "Smaller fish are discarded.", ge=0
    )
    highgrading: Ogive = parameter(0.0, "Highgrading", "Share of legal fish that are discarded.")
    discard_survival: float = parameter(0.0, "Survival of discards", ge=0, le=1)


class Fleet(Gear):
    """A fleet. It also takes the keys of a gear, which hold for every stock."""

    catch: File | None = parameter(None, "Past landings", "By year.", "biomass")
    effort: Yearly | None = parameter(
        None,
        "Past effort",
        "By year, or one level. If given, it drives the history, not the catch.",
    )
    share: float | None = parameter(
        None, "Share of the TAC", "Default: its share of the recent catch.", ge=0
    )
    overrun: float = parameter(
        1.0, "Catch as a multiple of its share", "On top of the common bias.", ge=0
    )
    selectivity_noise: SelectivityNoise | None = parameter(None, "Selectivity noise")
    cost: float = parameter(0.0, "Cost", unit="per unit of effort", ge=0)
    areas: dict[str, Share] = parameter({}, "Effort by area", "Default: by size of area.")
    stocks: dict[str, Gear] = parameter(
        {},
        "Gear by stock",
        "If given, only these stocks are caught; keys left out are the fleet's.",
    )
    quota: list[str] = parameter([], "Stocks that count against the TAC", "Default: all.")

    @model_validator(mode="before")
    @classmethod
    def _hand_down_gear(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not isinstance(values.get("stocks"), dict):
            return values
        common = {key: value for key, value in values.items() if key in Gear.model_fields}
        gears = {
            name: common | own if isinstance(own, dict) else own
            for name, own in values["stocks"].items()
        }
        return {**values, "stocks": gears}


class Fishing(Parameters):
    """The catch equation."""

    equation: Literal["baranov", "pulse"] = parameter("baranov", "Catch equation")
    timing: float = parameter(0.5, "Time of the pulse", unit="share of the year", ge=0, le=1)
    max_harvest: float = parameter(0.95, "Most that a pulse takes of any age", gt=0, lt=1)
    max_f: float = parameter(
        3.0, "Highest F under Baranov's equation", "Fleets on the same fish share it.", gt=0, le=50
    )
    exploitable_fleet: str | None = parameter(
        None,
        "Fleet whose selectivity defines exploitable biomass",
        "Default: all, weighted by their shares of the TAC.",
    )


class Implementation(Parameters):
    """The ways in which the catch, or the effort, departs from the advice."""

    bias: float = parameter(1.0, "Catch as a multiple of the TAC", "Reported in full.", ge=0)
    sigma: float = parameter(0.0, "Implementation error", unit="SD of logs", ge=0, le=3)
    unreported: float = parameter(
        0.0, "Unreported catch", "Taken on top, unseen by the procedure.", "share of reported", ge=0
    )
    past_unreported: float = parameter(
        0.0, "Unreported catch in the past", unit="share of reported", ge=0
    )
    bargaining: float = parameter(
        0.0, "Bargaining", "How far the TAC is moved back to the last catch.", ge=0, le=1
    )
