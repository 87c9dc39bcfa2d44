"""How an operating model gets its history and its starting state."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.values import AtAge, File


class History(Parameters):
    """The past years. By default, those that the fleets' tables cover."""

    first_year: int | None = parameter(
        None, "First year", "Without a past, the first projected.", ge=0, le=9999
    )
    last_year: int | None = parameter(
        None, "Last year", "Later rows are new data for `advise`.", ge=0, le=9999
    )
    recent_years: int = parameter(
        3,
        "Years averaged",
        "The future takes this many last years' mean of tables by age, and of the fleets' shares.",
        ge=1,
    )


class Fit(Parameters):
    """Start unfished, and fit SSB0 to the indices and age compositions."""

    type: Literal["fit"]
    recruitment_deviations: bool = parameter(True, "Estimate yearly recruitment")
    estimate: list[str] = parameter([], "Further settings to estimate", "Dotted keys.")
    uncertainty: bool = parameter(False, "Draw each replicate from the fit's uncertainty")
    bias_correction: bool = parameter(
        True,
        "Past noise is centred as the future's is",
        "False puts curve and catchability at the past's median; it only serves to reproduce "
        "studies that did so.",
    )


class UncertainStart(Parameters):
    start_cv: float = parameter(
        0.0,
        "CV of the starting numbers",
        "One error for all ages of the first projected year.",
        ge=0,
        le=3,
    )


class Simulated(UncertainStart):
    past: Literal["smooth", "random"] = parameter(
        "smooth", "The past", "Smooth has no recruitment, selectivity or observation noise."
    )
    past_seed: int | None = parameter(None, "Seed of one shared random past", "Default: one each.")


class Depletion(Simulated):
    """Start unfished, and solve for SSB0 (given catches) or catchability (given effort)."""

    type: Literal["depletion"]
    depletion: float = parameter(
        REQUIRED, "Depletion", "SSB/SSB0 in the last past year.", gt=0, lt=1
    )
    data_from: str | None = parameter(
        None, "Scenario whose simulated past data are shared", "Catchability is rescaled to them."
    )


class Equilibrium(Simulated):
    """Start at an equilibrium, then go through any past years.

    Give one of `depletion`, `ssb` and `f`. With none, the fleets' constant efforts set it.
    """

    type: Literal["equilibrium"]
    depletion: float | None = parameter(None, "Starting depletion", gt=0, le=1)
    ssb: float | None = parameter(None, "Starting SSB", unit="biomass", gt=0)
    f: float | None = parameter(None, "Starting F", ge=0)
    at_rule_target: bool = parameter(
        False, "Start a candidate at its rule's target SSB, if it has one"
    )
    variability: bool = parameter(False, "Give each starting age its own recruitment noise")

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if sum(level is not None for level in (self.depletion, self.ssb, self.f)) > 1:
            raise ValueError("give only one of depletion, ssb and f.")
        return self


class Numbers(UncertainStart):
    """Start from given numbers at age, as an assessment provides."""

    type: Literal["numbers"]
    numbers: AtAge = parameter(
        REQUIRED, "Numbers at age", "On 1 January of the first year, or by year for any of them."
    )
    past_factors: File | None = parameter(
        None, "Factors on past numbers", "By year and replicate: draws from the assessment."
    )
    start_factors: File | None = parameter(
        None,
        "Factors on the starting numbers",
        "By age and replicate, for the first projected year.",
    )


Conditioning = Annotated[Fit | Depletion | Equilibrium | Numbers, Field(discriminator="type")]
