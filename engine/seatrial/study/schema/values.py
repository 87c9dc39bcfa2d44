"""Ways to give a quantity: a number, a list by age, a table in a file, or a curve."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from seatrial.study.parameters import REQUIRED, Parameters, parameter


def _ordered(span: list[int]) -> list[int]:
    if len(span) != 2 or not 0 <= span[0] <= span[1]:
        raise ValueError(f"should be [first, last], in order, not {span}.")
    return span


Span = Annotated[list[int], AfterValidator(_ordered)]
Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class File(Parameters):
    """Values from a table beside the study: by year, by age, or both, and maybe by replicate."""

    file: str = parameter(REQUIRED, "File", "CSV, text or xlsx, relative to the study file.")
    column: str | None = parameter(None, "Column", "Leave out if the columns are headed by ages.")
    where: dict[str, str] = parameter(
        {}, "Rows", "Keep the rows with these values in these columns."
    )
    scale: float = parameter(1.0, "Multiplier", "Applied to every value, to change units.", ge=0)
    sheet: str | None = parameter(None, "Sheet", "Of a workbook with several.")
    decimal: Literal[".", ","] | None = parameter(
        None, "Decimal mark", "Where the file cannot show it."
    )


class Curve(Parameters):
    of: Literal["age", "length"] = parameter("age", "Function of")


class Logistic(Curve):
    """Rises through 50% at `at50` and 95% at `at95`."""

    type: Literal["logistic"]
    at50: float = parameter(REQUIRED, "50% point")
    at95: float | None = parameter(None, "95% point", "Or give `width`.")
    width: float | None = parameter(None, "Distance from the 50% to the 95% point", gt=0)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if (self.at95 is None) == (self.width is None):
            raise ValueError("give either at95 or width.")
        if self.at95 is not None and self.at95 <= self.at50:
            raise ValueError("at95 should be greater than at50.")
        return self


class Hill(Curve):
    """x^power / (x^power + at50^power)."""

    type: Literal["hill"]
    at50: float = parameter(REQUIRED, "50% point", gt=0)
    power: float = parameter(REQUIRED, "Power", gt=0, le=50)


class KnifeEdge(Curve):
    """Zero below `at`, one from there on."""

    type: Literal["knife-edge"]
    at: float = parameter(REQUIRED, "First age or length included")


class DoubleLogistic(Curve):
    """A dome: a rising logistic curve times a falling one."""

    type: Literal["double-logistic"]
    at50: float = parameter(REQUIRED, "Midpoint of the rise")
    slope: float = parameter(REQUIRED, "Slope of the rise", gt=0)
    width: float = parameter(REQUIRED, "Distance to the midpoint of the fall", ge=0)
    falling_slope: float = parameter(REQUIRED, "Slope of the fall", gt=0)


class DoubleNormal(Curve):
    """A dome of two half bell curves that meet at `peak`."""

    type: Literal["double-normal"]
    at5: float = parameter(REQUIRED, "5% point of the rise")
    peak: float = parameter(REQUIRED, "Full selection")
    final: float = parameter(1.0, "Value at the asymptotic length or last age", ge=0, le=1)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.at5 >= self.peak:
            raise ValueError("at5 should be less than peak.")
        return self


class LengthPower(Parameters):
    """Weight = a (length x length_scale)^b."""

    type: Literal["length-power"]
    a: float = parameter(REQUIRED, "Coefficient", gt=0)
    b: float = parameter(3.0, "Exponent", gt=0, le=5)
    length_scale: float = parameter(1.0, "Length multiplier", "10 if a is for mm, not cm.", gt=0)
    mid_year: bool = parameter(False, "Mid-year", "The mean of this age's and the next's weight.")


class VonBertalanffy(Parameters):
    """Length = l_inf (1 - exp(-k (age - t0)))."""

    type: Literal["von-bertalanffy"]
    l_inf: float = parameter(REQUIRED, "Asymptotic length", gt=0)
    k: float = parameter(REQUIRED, "Growth rate", unit="per year", gt=0)
    t0: float = parameter(0.0, "Age at length zero", unit="years")
    first_length: float | None = parameter(None, "Length at the first age", "In place of t0.", ge=0)


def _form(value: Any) -> str | None:
    if isinstance(value, Parameters):
        value = dict(value)
    if isinstance(value, dict):
        return "<file>" if "file" in value else value.get("type")
    return "<list>" if isinstance(value, list) else "<number>"


_Amounts = (
    Annotated[Amount, Tag("<number>")]
    | Annotated[list[Amount], Tag("<list>")]
    | Annotated[File, Tag("<file>")]
)
AtAge = Annotated[_Amounts, Discriminator(_form)]
Length = Annotated[
    _Amounts | Annotated[VonBertalanffy, Tag("von-bertalanffy")], Discriminator(_form)
]
Weight = Annotated[_Amounts | Annotated[LengthPower, Tag("length-power")], Discriminator(_form)]
Ogive = Annotated[
    _Amounts
    | Annotated[Logistic, Tag("logistic")]
    | Annotated[Hill, Tag("hill")]
    | Annotated[KnifeEdge, Tag("knife-edge")]
    | Annotated[DoubleLogistic, Tag("double-logistic")]
    | Annotated[DoubleNormal, Tag("double-normal")],
    Discriminator(_form),
]
Yearly = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[File, Tag("<file>")], Discriminator(_form)
]
