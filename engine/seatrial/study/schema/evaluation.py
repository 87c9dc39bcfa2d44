"""What is measured, and the objectives that candidates must meet."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.values import Amount, Span


class Limit(Parameters):
    """The limit reference point (Blim, MBAL). Give one of these."""

    depletion: float | None = parameter(None, "Limit as a share of SSB0", gt=0, lt=1)
    ssb_msy: float | None = parameter(None, "Limit as a share of SSB at MSY", gt=0)
    ssb: float | None = parameter(None, "Limit as SSB", unit="biomass", gt=0)

    @model_validator(mode="after")
    def _one(self) -> Self:
        if sum(value is not None for value in dict(self).values()) != 1:
            raise ValueError("give one of depletion, ssb_msy and ssb.")
        return self


class Statistics(Parameters):
    """Periods and definitions of the performance statistics."""

    periods: list[Span] = parameter([], "Periods", "Default: 1-5, 6-10, 11-20 and the rest.")
    limit: Limit = parameter(Limit.model_construct(depletion=0.2), "Limit", "Default: 20% of SSB0.")
    stock_limits: dict[str, Limit] = parameter({}, "Limits by stock")
    aav: Literal["sum", "within-period", "mean-ratio"] = parameter("sum", "Definition of AAV")
    final_depletion: Literal["last-year", "year-after"] = parameter(
        "last-year", "Final depletion in"
    )
    discount_rate: float = parameter(0.05, "Discount rate", unit="per year", ge=0, le=1)


class Objective(Parameters):
    """A test that candidates must pass, or the measure that ranks them."""

    name: str = parameter(REQUIRED, "Name", min_length=1)
    statistic: str = parameter(REQUIRED, "Statistic")
    years: Span | None = parameter(None, "Projection years", "Default: all.")
    summary: Literal["mean", "median", "quantile", "chance-above", "chance-below"] = parameter(
        "mean", "Summary over replicates"
    )
    quantile: float = parameter(0.05, "Quantile", "For the summary `quantile`.", ge=0, le=1)
    value: float | None = parameter(None, "Value to compare with", "For a chance above or below.")
    at_least: float | None = parameter(None, "At least")
    at_most: float | None = parameter(None, "At most")
    goal: Literal["maximise", "minimise"] | None = parameter(
        None, "Rank by it", "In place of a threshold."
    )
    scenarios: list[str] = parameter([], "Scenarios", "Default: the reference set.")
    weights: dict[str, Amount] = parameter(
        {}, "Own scenario weights", "Others then count for nothing."
    )
    combine: Literal["pooled", "mean", "worst"] = parameter(
        "pooled", "Scenarios combined as", "One weighted sample, a weighted mean, or the worst."
    )
    stock: str | None = parameter(None, "Stock")
    fleet: str | None = parameter(None, "Fleet")
    level: Annotated[int, Field(ge=1)] | None = parameter(
        None, "Level", "Neighbours with the same number are applied together."
    )
    enabled: bool = parameter(True, "Switched on")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sum(aim is not None for aim in (self.at_least, self.at_most, self.goal)) != 1:
            raise ValueError("give one of at_least, at_most and goal.")
        if self.summary.startswith("chance") and self.value is None:
            raise ValueError(f"the summary {self.summary} needs a value to compare with.")
        if self.stock and self.fleet:
            raise ValueError("name a stock or a fleet, not both.")
        return self

    @property
    def threshold(self) -> float | None:
        return self.at_most if self.at_least is None else self.at_least

    @property
    def sign(self) -> int:
        """1 if more is better, else -1."""
        return 1 if self.at_least is not None or self.goal == "maximise" else -1
