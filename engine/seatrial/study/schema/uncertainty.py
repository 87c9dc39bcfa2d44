"""The reference set and the robustness tests."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from seatrial.errors import suggestion
from seatrial.study.parameters import Parameters, parameter

# The IWC discards trials of low plausibility; here they only count for little.
PLAUSIBILITY_WEIGHTS = {"high": 1.0, "medium": 0.5, "low": 0.25}


def _as_number(weight: Any) -> Any:
    if isinstance(weight, str) and weight not in PLAUSIBILITY_WEIGHTS:
        raise ValueError(
            f"give a number or a plausibility. {suggestion(weight, PLAUSIBILITY_WEIGHTS)}"
        )
    return PLAUSIBILITY_WEIGHTS[weight] if isinstance(weight, str) else weight


class Changes(Parameters):
    set: dict[str, Any] = parameter(
        {}, "Settings replaced", "By dotted key; * stands for every name."
    )
    scale: dict[str, Any] = parameter({}, "Settings multiplied", "By dotted key.")
    about: str = parameter("", "Description")
    enabled: bool = parameter(True, "Switched on")


class Level(Changes):
    """A level of a factor, or a named scenario."""

    weight: Annotated[float, BeforeValidator(_as_number), Field(ge=0)] = parameter(
        1.0, "Weight", 'A number, or "high" (1), "medium" (0.5) or "low" (0.25).'
    )


class NamedScenario(Level):
    """A scenario with a name of its own."""

    levels: dict[str, str] = parameter({}, "Levels", "The level of each factor that it takes.")


class Test(Changes):
    """A robustness test: a change made to reference scenarios."""

    plausibility: Literal["high", "medium", "low"] = parameter("medium", "Plausibility")
    scenarios: list[str] = parameter([], "Scenarios changed", "Default: the whole reference set.")
    from_year: int | None = parameter(
        None,
        "First projection year",
        "Leave out to change the past too, and condition again.",
        ge=1,
    )
    to_year: int | None = parameter(
        None, "Last projection year", "Where a pulse ends, or a trend reaches its full size.", ge=1
    )
    shape: Literal["step", "pulse", "trend"] = parameter("step", "Shape")

    @model_validator(mode="after")
    def _timed(self) -> Self:
        if not self.set and not self.scale:
            raise ValueError("the test changes nothing. Add set or scale.")
        if self.from_year is None and self.shape != "step":
            raise ValueError(f"a {self.shape} needs from_year.")
        if self.shape == "step" and self.to_year is not None:
            raise ValueError('a step never ends. Remove to_year, or set shape = "pulse".')
        if self.from_year and self.to_year and self.to_year < self.from_year:
            raise ValueError("to_year should not be before from_year.")
        return self
