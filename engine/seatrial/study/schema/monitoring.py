"""The data that procedures see."""

from typing import Literal, Self

from pydantic import model_validator

from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.values import File, Ogive, Span


class Source(Parameters):
    history: File | None = parameter(None, "Past observations")
    first_year: int | None = parameter(
        None, "First year", "Without a history, simulate one from here."
    )
    available: bool = parameter(True, "Collected in the future")
    every: int = parameter(1, "Years between observations", ge=1)
    lag: int = parameter(
        1, "Data lag", "1: a decision sees the year before it.", "years", ge=0, le=50
    )
    sigma: float = parameter(0.2, "Observation error", unit="SD of logs", ge=0, le=5)
    stock: str | None = parameter(
        None, "Stock", "Default: all stocks for an index, else the first that it meets."
    )


class Survey(Source):
    fleet: str | None = parameter(None, "Fleet whose selectivity it has")
    selectivity: Ogive | None = parameter(None, "Own selectivity", "With neither, all ages count.")
    areas: list[str] = parameter([], "Areas covered", "Default: all.")
    timing: float = parameter(0.0, "Time of year", unit="share of the year", ge=0, le=1)
    catchability: float | None = parameter(
        None, "Catchability", "Default: from the history, or 1.", gt=0
    )
    bias: float = parameter(1.0, "Bias", "Multiplies future values.", gt=0)
    drift: float = parameter(0.0, "Catchability creep", unit="share per year", gt=-1, le=1)
    drift_from: int | None = parameter(
        None, "First year of creep", "Default: the projection's first."
    )
    bias_correction: bool = parameter(True, "Errors have mean one", "If false, median one.")


class Index(Survey):
    """An abundance index: catchability x abundance^hyperstability x error."""

    measure: Literal["biomass", "numbers", "ssb"] = parameter("biomass", "What it measures")
    hyperstability: float = parameter(
        1.0, "Hyperstability exponent", "Below 1 hides declines.", gt=0, le=5
    )
    autocorrelation: float = parameter(0.0, "Autocorrelation of errors", gt=-1, lt=1)
    from_fishery: bool = parameter(
        False,
        "A catch rate of its fleet",
        "It then follows the fish where that fleet fishes, and has no value while it does not.",
    )

    @model_validator(mode="after")
    def _has_fleet(self) -> Self:
        if self.from_fishery and not self.fleet:
            raise ValueError("from_fishery needs a fleet. Name one.")
        return self


class SurveyAtAge(Survey):
    """Indices of numbers at age, each age with its own catchability."""

    ages: Span = parameter(REQUIRED, "Ages")
    duration: float = parameter(
        0.0, "Duration", "It runs on from `timing`.", "share of the year", ge=0, le=1
    )


class AgeComposition(Source):
    """Shares by age in a fleet's landings."""

    fleet: str = parameter(REQUIRED, "Fleet")
    ages: Span | None = parameter(None, "Ages", "Default: all. Other ages are left out.")
    basis: Literal["numbers", "biomass"] = parameter(
        "numbers", "Shares of", "Biomass only serves to reproduce studies that used it."
    )
    error: Literal["logistic-normal", "multinomial-like"] = parameter(
        "logistic-normal", "Error", "The second has log variance sigma^2/share."
    )


class MeanLength(Source):
    """Mean mid-year length in a fleet's landings, from a sample with multinomial-like error."""

    fleet: str = parameter(REQUIRED, "Fleet")
    lc: float | None = parameter(
        None,
        "Length at first capture, Lc",
        "The ICES rules take the mean from here up. Default: from the recent landings.",
        ge=0,
    )


class CatchAtAge(Source):
    """Numbers landed or killed by all fleets, as far as they are reported."""


class CatchReports(Parameters):
    """Landings by fleet as procedures see them."""

    lag: int = parameter(1, "Catch data lag", unit="years", ge=1, le=50)
    sigma: float = parameter(0.0, "Error in future catch reports", unit="SD of logs", ge=0, le=3)
