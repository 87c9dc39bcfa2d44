"""Catches and indices without ages, in neutral form."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.alignment import by_year
from seatrial.readers.assessment import listed
from seatrial.study.tables.panel import Panel

_SLIP = 200


@dataclass(frozen=True)
class IndexKind:
    """What an index follows, on 1 January."""

    part: str  # of the stock: total, spawning or vulnerable
    in_numbers: bool = False
    selectivity: tuple[float, ...] = ()  # from age 0


@dataclass(frozen=True)
class ProductionFit:
    """What a production model found. Arrays are [draw]."""

    source: str
    msy: float
    harvest_msy: float
    depletion: Floats  # of biomass, in the last year


@dataclass
class CatchIndex:
    name: str
    catch: dict[int, float]
    indices: dict[str, dict[int, float]]
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # what the file tells of Facts
    stock: dict[str, Any] = field(
        default_factory=dict
    )  # settings of [stock] that it gives outright
    recruitment_sigma: float | None = None
    weight_exponent: float | None = None
    selectivity: dict[str, Any] | None = None
    last_tac: float | None = None
    kinds: dict[str, IndexKind] = field(default_factory=dict)  # of the indices that state theirs
    fit: ProductionFit | None = None


def summed_catch(parts: list[Panel], notes: list[str]) -> dict[int, float]:
    """From the first year that has a catch to the last. Between them, no part may have a gap."""
    years = sorted({year for part in parts for year in by_year(part)})
    if len(years) < 3 or not sum(np.nansum(part.values) for part in parts) > 0:
        raise InputError(
            f"{parts[0].name}: has fewer than three years of catch. Give the whole history."
        )
    span = range(years[0], years[-1] + 1)
    if outside := sorted({year for part in parts for year in part.years} - set(span)):
        notes.append(
            f"No catch is given for {listed(outside)}: the history is {span[0]}-{span[-1]}."
        )
    series = [by_year(part.during(span)) for part in parts]
    totals = np.array([sum(one[year] for one in series) for year in span])
    for at in range(3, len(span)):
        before, after = totals[max(at - 5, 0) : at].max(), totals[at : at + 5].max()
        if totals[at] > _SLIP * before > 0 or totals[at - 1] > _SLIP * after > 0:
            notes.append(
                f"CHECK: the catch changes more than {_SLIP}-fold in {span[at]}. Is its unit "
                "another?"
            )
    return dict(zip(span, totals.tolist(), strict=True))


def index_values(panel: Panel, notes: list[str]) -> dict[int, float]:
    values = by_year(panel)
    if zeros := [year for year, value in values.items() if not value]:
        notes.append(
            f"{panel.name} is zero in {listed(zeros)}, which has no logarithm: taken as missing."
        )
    return {year: value for year, value in values.items() if value}
