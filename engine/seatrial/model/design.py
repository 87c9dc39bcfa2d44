"""How a source of data meets the stock in one year."""

from collections.abc import Mapping
from dataclasses import dataclass

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.study.schema.sources import Source


@dataclass(frozen=True, eq=False)
class Design:
    """Read the source's numeric settings as `design["sigma"]`: they may vary by replicate."""

    key: str  # such as "indices.survey"
    source: Source  # for its names and switches
    numbers: Mapping[str, Floats]  # each [lane]; one that the study leaves unset is absent
    stock: int  # whose ages or lengths it shows
    ages: range  # empty if it gives one value a year
    fleet: int | None  # that it names
    has_fleet_selectivity: bool  # which then multiplies both kinds of weights
    weights_or_problem: Floats | str  # a table need not cover the years without a sample
    opening_weights: Floats | None = None  # that give its true value from the numbers of 1 January

    def __getitem__(self, key: str) -> Floats:
        return self.numbers[key]

    @property
    def weights(self) -> Floats:
        """[cell, lane]: what each fish adds to the source's true value."""
        if isinstance(self.weights_or_problem, str):
            raise InputError(self.weights_or_problem)
        return self.weights_or_problem
