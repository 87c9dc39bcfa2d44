"""The settings that all data share. Each kind adds its own, in `observation/kinds`."""

from typing import ClassVar

from seatrial.study.parameters import Parameters, parameter
from seatrial.study.schema.values import File


class Source(Parameters):
    table: ClassVar[str]  # of the study file
    label: ClassVar[str]  # of that table, in forms and the reference page
    several: ClassVar[bool] = True  # written as [table.NAME]; or else there is one, as [table]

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


class CatchReports(Parameters):
    """Landings by fleet as procedures see them."""

    lag: int = parameter(1, "Catch data lag", unit="years", ge=1, le=50)
    sigma: float = parameter(0.0, "Error in future catch reports", unit="SD of logs", ge=0, le=3)
