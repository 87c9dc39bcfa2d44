"""Where each fish is counted. State is [cell, lane], with cells ordered stock, area, age."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.numerics.arrays import Floats, Integers, spread
from seatrial.study.schema.model_settings import ModelSettings


@dataclass(frozen=True)
class Layout:
    stocks: list[str]
    areas: list[str]
    fleets: list[str]
    ages: list[range]  # by stock; a stock with fewer than the most leaves its last cells empty
    plus_groups: list[bool]

    @classmethod
    def of(cls, model: ModelSettings) -> "Layout":
        stocks = model.all_stocks
        ages = [stock.age_range for stock in stocks.values()]
        plus_groups = [stock.plus_group for stock in stocks.values()]
        return cls(
            list(stocks), list(model.areas) or ["all"], list(model.fleets), ages, plus_groups
        )

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.stocks), len(self.areas), max(map(len, self.ages))

    @cached_property
    def cells(self) -> int:
        return int(np.prod(self.shape))

    @cached_property
    def older(self) -> Integers:
        """The cell that each cell's survivors enter; -1 if none."""
        older = np.arange(1, self.cells + 1).reshape(self.shape)
        for stock, ages in enumerate(self.ages):
            last = len(ages) - 1
            older[stock, :, last] = older[stock, :, last] - 1 if self.plus_groups[stock] else -1
            older[stock, :, last + 1 :] = -1
        return older.ravel()

    def unfold(self, values: Floats) -> Floats:
        """[cell, lane] seen as [stock, area, age, lane]."""
        return values.reshape(*self.shape, -1)

    def fold(self, by_stock: list[Floats], empty: float = 0.0) -> Floats:
        """[cell, lane] from each stock's [age, lane] or [area, age, lane]."""
        values = spread(empty, *self.shape, max(part.shape[-1] for part in by_stock))
        for stock, part in enumerate(by_stock):
            values[stock, :, : len(self.ages[stock])] = part
        return values.reshape(self.cells, -1)

    def at_age(self, values: Floats, stock: int) -> Floats:
        """One stock's [age, lane], summed over areas."""
        return np.asarray(self.unfold(values)[stock, :, : len(self.ages[stock])].sum(axis=0))

    @cached_property
    def membership(self) -> Floats:
        """[stock, cell, 1]: one where the cell is the stock's."""
        count = len(self.stocks)
        return np.repeat(np.eye(count), self.cells // count, axis=1)[:, :, None]
