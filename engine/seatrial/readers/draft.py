"""A study in the making, with what its source stated and what had to be assumed."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.observation.kinds import SCHEMA
from seatrial.readers.agreed_points import AgreedPoints
from seatrial.readers.csv_text import csv_text
from seatrial.study.distributions import DRAWS
from seatrial.study.parameters import Parameters, parameter
from seatrial.study.study import Study, assemble
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.table import Table, find_table

LABEL = "the imported study"


class Facts(Parameters):
    """What a file may not tell. Each is a flag of `seatrial new`."""

    natural_mortality: float | None = parameter(
        None, "Natural mortality", "Needed with a plain table.", "per year", ge=0.01, le=3
    )
    maturity_age: float | None = parameter(
        None, "Age at 50% maturity", "Needed with a plain table.", "years", gt=0, le=100
    )
    max_age: int | None = parameter(
        None, "Age of the plus group", "Default: where 1% survive unfished.", "years", ge=2, le=150
    )
    growth_rate: float | None = parameter(
        None, "Von Bertalanffy k", "Default: M / 1.5.", "per year", gt=0, le=3
    )
    steepness: float | None = parameter(None, "Steepness", "Default: 0.7.", gt=0.2, le=1)
    depletion: list[float] | None = parameter(
        None,
        "Range of depletion now",
        "Default: fit to the index.",
        "SSB / unfished",
        min_length=2,
        max_length=2,
    )
    unit: str | None = parameter(None, "Unit of the catches", "Default: t.")
    catch: list[str] | None = parameter(
        None, "Columns of the catch", "They are summed. Default: by their names."
    )
    index: list[str] | None = parameter(None, "Columns of indices", "Default: by their names.")
    stock: str | None = parameter(None, "Which stock", "Where the files hold several.")

    @model_validator(mode="after")
    def _fractions(self) -> Self:
        if self.depletion and not 0 < self.depletion[0] <= self.depletion[1] < 1:
            raise ValueError(
                "the depletion should be two fractions between 0 and 1, the lower first."
            )
        return self

    def flags(self, names: str = "") -> list[str]:
        """Those that are given, of these `names` or of all."""
        given = [name for name in names.split() or type(self).model_fields if getattr(self, name)]
        return [f"--{name.replace('_', '-')}" for name in given]

    def refuse(self, names: str, reason: str) -> None:
        if flags := self.flags(names):
            raise InputError(
                f"{flags[0]} has no effect: {reason}. Leave it out, and edit the study instead."
            )


@dataclass
class Stated:
    """A source's own figures, to be set beside ours."""

    ssb: dict[int, float] = field(default_factory=dict)
    catch: dict[int, float] = field(default_factory=dict)
    ssb0: float | None = None
    msy: float | None = None
    ssb0_caveat: str = "Ours has the mean recruits and the recent biology; the source's may not."
    msy_caveat: str = "Ours has the recent selectivity and biology; the source's may not."
    points: AgreedPoints = field(default_factory=AgreedPoints)
    is_of_this_run: bool = True  # so that a wide gap can only be a misreading


@dataclass
class Draft:
    title: str
    values: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)  # CSV text by file name
    notes: list[str] = field(default_factory=list)
    stated: dict[str, Stated] = field(default_factory=dict)  # by scenario
    period: int | None = None  # between decisions
    best: dict[str, Any] = field(default_factory=dict)  # the values before any draws were added
    points: AgreedPoints = field(default_factory=AgreedPoints)
    seen_ssb: tuple[float, float] | None = None  # the least and the most, where the curve is ours
    _draws: dict[str, dict[str, Floats]] = field(default_factory=dict)  # by file, then column
    _parsed: dict[tuple[str, str], Table] = field(default_factory=dict)

    def study(self, **changed: Any) -> Study:
        for name, text in self.tables.items() - self._parsed.keys():
            self._parsed[name, text] = find_table(split_text(text, name))
        tables = {name: self._parsed[name, text] for name, text in self.tables.items()}
        return assemble(SCHEMA, {"format": 1, **self.values, **changed}, LABEL, None, tables)

    def best_study(self) -> Study:
        """At the best estimate, without its draws."""
        drawn = ("stock", "fleets", "conditioning", "reference", "scenarios")
        return self.study(**{key: self.best[key] for key in drawn if key in self.best})

    def at_age(self, name: str, years: Sequence[int], ages: Sequence[int], values: Floats) -> Any:
        """A setting for `values` [year, age, replicate]: a number, a list or a table."""
        values = values[..., :1] if (values == values[..., :1]).all() else values
        if np.allclose(values, values[:1, :, :1], rtol=1e-9, atol=0):
            row = [rounded(value, 8) for value in values[0, :, 0]]
            return row[0] if len(set(row)) == 1 else row
        return self.table(
            name, years, dict(zip(map(str, ages), values.transpose(1, 0, 2), strict=True))
        )

    def table(
        self,
        name: str,
        years: Sequence[int],
        columns: Mapping[str, Floats],
        digits: int | None = None,
    ) -> dict[str, Any]:
        """From columns [year] or [year, replicate]."""
        cells = np.stack(
            np.broadcast_arrays(*(column.reshape(len(years), -1) for column in columns.values())),
            axis=-1,
        )
        cells = np.where(np.abs(cells) < 1e-70, 0.0, cells)
        if digits:
            cells = np.array([rounded(value, digits) for value in cells.ravel().tolist()]).reshape(
                cells.shape
            )
        many = cells.shape[1] > 1 and not np.array_equal(
            cells, np.broadcast_to(cells[:, :1], cells.shape), equal_nan=True
        )
        rows = (
            [year, *([replicate + 1] if many else []), *cells[at, replicate].tolist()]
            for replicate in range(cells.shape[1] if many else 1)
            for at, year in enumerate(years)
        )
        axes = ["year", "replicate"] if many else ["year"]
        self.tables[f"{name}.csv"] = csv_text([*axes, *columns], rows)
        return {"file": f"{name}.csv"}

    def by_replicate(
        self, name: str, ages: Sequence[int], columns: Mapping[str, Floats]
    ) -> dict[str, Any]:
        """A setting for each column [age, replicate]: a list if its replicates agree."""
        varied = {label: one for label, one in columns.items() if (one != one[:, :1]).any()}
        if varied:
            cells = np.stack(list(varied.values()), axis=-1)
            rows = (
                [age, replicate + 1, *(rounded(value, 6) for value in cells[at, replicate])]
                for replicate in range(cells.shape[1])
                for at, age in enumerate(ages)
            )
            self.tables[f"{name}.csv"] = csv_text(["age", "replicate", *varied], rows)
        return {
            label: {"file": f"{name}.csv", "column": label}
            if label in varied
            else [rounded(value, 6) for value in column[:, 0]]
            for label, column in columns.items()
        }

    def draws(self, name: str, column: str, values: Floats | float) -> Any:
        """A setting for `values` [replicate]: a number, if they agree."""
        if not np.ptp(values):
            return float(np.ravel(values)[0])
        columns = self._draws.setdefault(name, {})
        columns[column] = np.asarray(values)
        rows = zip(
            *(map(rounded, one, itertools.repeat(6)) for one in columns.values()), strict=True
        )
        self.tables[f"{name}.csv"] = csv_text(
            ["replicate", *columns], ([number, *row] for number, row in enumerate(rows, 1))
        )
        return {DRAWS: {"file": f"{name}.csv", "column": column}}

    def series(
        self, name: str, columns: Mapping[str, Mapping[int, float]]
    ) -> dict[str, dict[str, Any]]:
        """One table of several yearly series, and the setting for each."""
        years = sorted({year for column in columns.values() for year in column})
        if not years:
            return {}
        table = self.table(
            name,
            years,
            {
                label: np.array([column.get(year, np.nan) for year in years])
                for label, column in columns.items()
            },
        )
        return {label: {**table, "column": label} for label in columns}


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def key_name(label: str, taken: Sequence[str] = ()) -> str:
    """A label as a plain key that is not `taken`, nor the name of an axis."""
    name = re.sub(r"\W+", "_", label.lower()).strip("_")[:40] or "series"
    while name in taken or name in (
        "year",
        "years",
        "yr",
        "age",
        "ages",
        "replicate",
        "iter",
        "iteration",
    ):
        name += "_2"
    return name


def schedule(years: Sequence[int], last: int) -> dict[str, Any]:
    """Whether a survey with these years goes on, and how often."""
    every = max(int(np.median(np.diff(years[-6:]))), 1) if len(years) > 1 else 1
    return (
        {"available": False}
        if years[-1] < last - max(every, 2)
        else {"every": every}
        if every > 1
        else {}
    )
