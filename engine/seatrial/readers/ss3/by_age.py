"""A report's tables at age, summed over its fleets, areas, seasons and growth morphs."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.ss3.report import Report, Row


def total(
    rows: Iterable[Row],
    years: range,
    count: int,
    weight: Callable[[Row], Floats | float] = lambda _: 1.0,
) -> Floats:
    """[year, age]"""
    values = np.zeros((len(years), count))
    for row in rows:
        if row.year in years and (own := row.at_age(count)).any():
            values[row.year - years.start] += own * weight(row)
    return values


def morph_of(row: Row) -> str:
    return row.text("morph", row.text("sex", "1"))


class Changing:
    """Rows that are left out of the years in which they do not change, by what they are of."""

    def __init__(self, rows: Iterable[Row], count: int, sexes: dict[str, str], name: str) -> None:
        self._count, self._sexes, self._name = count, sexes, name
        self._rows: dict[tuple[str, str], dict[tuple[str, str], dict[int, Row]]] = {}
        for row in rows:
            layers = self._rows.setdefault(
                (row.text("factor", ""), row.text("fleet", "")), defaultdict(dict)
            )
            layers[morph_of(row), row.text("seas", "1")].setdefault(row.year, row)
        self._found: dict[tuple[str, ...], tuple[list[int], dict[int, Row]]] = {}

    def has(self, factor: str, fleet: str) -> bool:
        return (factor, fleet) in self._rows

    def get(self, factor: str, fleet: str, morph: str, season: str, year: int) -> Floats:
        """A morph or a season that has no rows takes those of another of the same sex."""
        if (key := (factor, fleet, morph, season)) not in self._found:
            if not self.has(factor, fleet):
                raise InputError(
                    f"{self._name}: AGE_SELEX has no {factor} for fleet {fleet}. "
                    "Run Stock Synthesis with detailed output."
                )
            layers, sex = self._rows[factor, fleet], self._sexes.get(morph)
            nearest = min(
                layers,
                key=lambda one: (self._sexes.get(one[0]) != sex, one[0] != morph, one[1] != season),
            )
            self._found[key] = sorted(layers[nearest]), layers[nearest]
        years, rows = self._found[key]
        return rows[years[max(bisect_right(years, year) - 1, 0)]].at_age(self._count)


def opening_numbers(rows: list[Row], years: range, count: int) -> Floats:
    """[year, age] on 1 January, with each morph's recruits as they are when they settle."""
    numbers = total((row for row in rows if row.text("seas") == "1"), years, count)
    settled: dict[tuple[int, str], dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        if row.year in years and (recruits := row.number("0")) > 0:
            settled[row.year, morph_of(row)][row.number("seas")] += recruits
    numbers[:, 0] = 0
    for (year, _), by_season in settled.items():
        numbers[year - years.start, 0] += by_season[min(by_season)]
    return numbers


def natural_mortality(report: Report, sexes: set[str], years: range, virgin: Floats) -> Floats:
    """[year, age]: the decline without fishing; where that is not given, the virgin stock's."""
    count = len(virgin)
    with np.errstate(all="ignore"):
        usual = np.round(np.log(virgin[:-2] / virgin[1:-1]), 4)
    usual = np.pad(np.where(np.isfinite(usual), usual, usual[-1]), (0, 1), "edge")
    sums, counts = np.zeros((2, len(years), count - 1))
    for row in report.rows("Z_AT_AGE_Annual_1", "sex", required=False):
        if row.text("sex") in sexes and row.year in years:
            rates = row.at_age(count - 1, strictly=False)
            sums[row.year - years.start] += np.where(rates > 0, rates, 0.0)
            counts[row.year - years.start] += rates > 0
    # Where fish change sex, one sex's decline is not its mortality.
    given = np.where((counts > 0) & (len(sexes) == 1), sums / np.maximum(counts, 1), usual)
    return np.pad(given, ((0, 0), (0, 1)), "edge")  # the plus group's is not printed
