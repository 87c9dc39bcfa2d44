"""Stocks and the areas they live in."""

from typing import Literal, Self

from pydantic import model_validator

from seatrial.study import ceilings
from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.values import AtAge, Length, Ogive, Share, Span, Weight


class Recruitment(Parameters):
    """The stock-recruit curve, and the variation about it."""

    type: Literal["beverton-holt", "ricker", "shepherd", "hockey-stick", "constant"] = parameter(
        "beverton-holt", "Stock-recruit curve"
    )
    steepness: float = parameter(
        0.7, "Steepness", "Share of unfished recruitment at 20% of unfished SSB.", gt=0.2, le=20
    )
    r0: float | None = parameter(None, "Unfished recruits", "Or give ssb0.", gt=0)
    ssb0: float | None = parameter(
        None, "Unfished SSB", "A first guess where conditioning finds it.", "biomass", gt=0
    )
    shape: float = parameter(
        1.0, "Shepherd exponent", "1 is Beverton-Holt; more gives a dome.", gt=0
    )
    breakpoint: float = parameter(0.2, "Hockey-stick breakpoint", unit="share of SSB0", gt=0, le=1)
    sigma: float = parameter(0.6, "Recruitment variability", unit="SD of logs", ge=0, le=3)
    autocorrelation: float = parameter(0.0, "Recruitment autocorrelation", gt=-1, lt=1)
    multiplier: float = parameter(1.0, "Recruitment multiplier", "For a run of poor years.", ge=0)
    capacity: float = parameter(1.0, "Carrying capacity multiplier", "Scales both axes.", gt=0)
    biology_year: int | None = parameter(
        None, "Year whose biology defines SSB0", "By default, the biology of the projection."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.r0 is not None and self.ssb0 is not None:
            raise ValueError("give r0 or ssb0, not both.")
        if self.type == "beverton-holt" and self.steepness > 1:
            raise ValueError("a Beverton-Holt steepness is at most 1. Give a fraction.")
        if self.type == "shepherd" and 5 * self.steepness * 0.2**self.shape >= 1:
            raise ValueError(
                f"with this shape, steepness must be below {0.2 ** (1 - self.shape):.3g}."
            )
        return self


class Stock(Parameters):
    """One stock. Numbers times weight is biomass, in the unit of the catches."""

    ages: Span = parameter(REQUIRED, "Ages", "[first, last]. Fish recruit at the first.")
    plus_group: bool = parameter(True, "Plus group", "Survivors of the last age stay in it.")
    natural_mortality: AtAge = parameter(REQUIRED, "Natural mortality", unit="per year")
    length: Length | None = parameter(None, "Length at age")
    weight: Weight = parameter(REQUIRED, "Weight at age in the stock")
    catch_weight: Weight | None = parameter(None, "Weight at age in the catch", "Default: weight.")
    maturity: Ogive = parameter(REQUIRED, "Maturity at age", "Age 0 never spawns.")
    fecundity: Weight | None = parameter(
        None, "Spawning output of a mature fish", "Such as eggs; SSB has its unit. Default: weight."
    )
    mortality_before_spawning: AtAge = parameter(0.0, "Share of M before spawning")
    fishing_before_spawning: AtAge = parameter(0.0, "Share of F before spawning")
    recruitment: Recruitment = parameter(Recruitment.model_construct(), "Recruitment")
    f_ages: Span | None = parameter(None, "Ages of mean F", "Default: the sum of fleets' apical F.")
    price: float = parameter(0.0, "Price", unit="per unit of landed weight", ge=0)
    recruit_shares: dict[str, Share] = parameter(
        {}, "Recruits by area", "Default: by size of area."
    )
    mixing: float = parameter(
        0.0, "Mixing", "Share of fish that settle anew each year, by size of area.", ge=0, le=1
    )
    movement: dict[str, dict[str, Share]] = parameter(
        {}, "Movement", "Yearly share that moves, as from = { to = share }; before mixing."
    )

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if (
            not 2 <= self.ages[1] - self.ages[0] + 1 <= ceilings.AGES
            or self.ages[0] > ceilings.AGES
        ):
            raise ValueError(f"ages should span from 2 to {ceilings.AGES} ages, not {self.ages}.")
        if self.f_ages and not self.ages[0] <= self.f_ages[0] <= self.f_ages[1] <= self.ages[1]:
            raise ValueError(f"f_ages should lie within the ages {self.ages}.")
        return self

    @property
    def age_range(self) -> range:
        return range(self.ages[0], self.ages[1] + 1)


class Area(Parameters):
    """Part of the range. Each stock has a population in each area."""

    size: float = parameter(1.0, "Relative size", gt=0)
    closed: bool = parameter(False, "Closed to fishing")
    displaced: float = parameter(
        1.0, "Effort displaced", "Share of a closed area's effort that moves outside.", ge=0, le=1
    )
