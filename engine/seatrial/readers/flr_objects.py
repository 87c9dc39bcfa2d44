"""FLR's objects in an R file: a stock, with its indices, its fit and its reference points."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from seatrial.readers import uncertainty
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.agreed_points import AgreedPoints, named_points
from seatrial.readers.alignment import by_year, on_axes, panel_of
from seatrial.readers.assessment import Survey
from seatrial.readers.draft import key_name, rounded
from seatrial.readers.flr_stock import SLOTS, Quant, stock_tables
from seatrial.readers.mean_f import ReportedF
from seatrial.readers.r.values import RObject
from seatrial.study.tables.panel import MISSING_CODES, Panel

_RESULTS = ("stock.n", "harvest")


def is_stock(one: RObject) -> bool:
    return {"stock.n", "catch.n", "m", "mat"} <= one.attributes.keys()


def is_index(one: RObject) -> bool:
    return {"index", "effort", "range"} <= one.attributes.keys()


def is_fit(one: RObject) -> bool:
    """Such as an FLSAM or an FLXSA."""
    return not is_stock(one) and all(one.has(slot) for slot in _RESULTS)


def _quant(one: RObject, by_age: bool = True) -> Quant:
    """Its axes are age, year, unit, season, area and iteration."""
    values = one.array(6, 5)
    values = np.where(np.isin(values, MISSING_CODES), np.nan, values).reshape(*values.shape[:5], -1)
    if np.array_equal(values, np.broadcast_to(values[..., :1], values.shape), equal_nan=True):
        values = values[..., :1]
    years, ages = one.whole_axis(1), one.whole_axis(0) if by_age else []
    if not by_age:
        values = values.sum(axis=0, keepdims=True)
    parts = itertools.product(range(values.shape[2]), range(values.shape[4]))
    layers = {
        (season, part): panel_of(
            one.place, years, ages, values[:, :, unit, season, area].swapaxes(0, 1)
        )
        for part, (unit, area) in enumerate(parts)
        for season in range(values.shape[3])
    }
    return Quant(layers, one.get("units").text())


def read_flr_stock(
    name: str, stock: RObject, others: Mapping[str, RObject]
) -> tuple[AgeTables, list[str]]:
    """With the names of the `others` that it used."""
    slots = {slot: _quant(stock.get(slot)) for slot in SLOTS if stock.has(slot)}
    if stock.has("catch") and not (stock.get("catch").vector() < 0).any():
        slots["catch"] = _quant(stock.get("catch"), by_age=False)
    fits = {label: one for label, one in others.items() if is_fit(one)}
    notes = []
    if not all(slot in slots for slot in _RESULTS) and len(fits) == 1:
        slots |= {slot: _quant(next(iter(fits.values())).get(slot)) for slot in _RESULTS}
        notes.append(f"Numbers and F are those of {next(iter(fits))}.")
    tables = stock_tables(name, slots)
    tables.notes += notes
    span = stock.get("range")
    if span.has("minfbar") and span.has("maxfbar"):
        tables.reported_f.append(
            ReportedF("its range", (span.get("minfbar").whole(), span.get("maxfbar").whole()))
        )
    tables.plus_group = span.has("plusgroup") or None
    used = [
        label
        for label, fit in fits.items()
        if not tables.uncertainty and _add_errors(tables, label, fit)
    ]
    used += list(fits) if notes else []
    for label, index in others.items():
        if is_index(index) and _add_index(tables, index.get("name").text() or label, index):
            used.append(label)
    for label, points in _reference_points(
        {f"{name}@{key}": stock.get(key) for key in ("refpts", "benchmark")} | dict(others)
    ):
        if not tables.stated.points:
            tables.stated.points = points
            used.append(label)
    return tables, used


def _reference_points(objects: Mapping[str, RObject]) -> Iterator[tuple[str, AgreedPoints]]:
    """From an FLPar, a named vector or a one-row table; or else from numbers of those names."""
    loose = []
    for label, one in objects.items():
        if one.numbers is not None and 0 < len(one) < 100_000 and (names := one.axis(0)):
            if len(one) % len(names) == 0:
                values = np.median(
                    np.nan_to_num(one.numbers).clip(0, 1e99).reshape(-1, len(names)), axis=0
                )
                yield label, named_points(label, zip(names, values.tolist(), strict=True))
        elif "data.frame" in one.classes:
            single = {
                key: column
                for key, column in one.members()
                if len(column) == 1 and column.numbers is not None
            }
            yield (
                label,
                named_points(label, [(key, column.number(0)) for key, column in single.items()]),
            )
        elif one.numbers is not None and len(one) == 1:
            loose.append((label.rpartition("$")[2], float(one.numbers[0])))
    yield "", named_points("the workspace", loose)


def _add_index(tables: AgeTables, name: str, index: RObject) -> bool:
    span, kind = index.get("range"), index.get("type").text().lower()
    start, end = sorted(span.get(key).number(0.5) for key in ("startf", "endf"))
    given = index.get("index" if index.has("index") or not index.has("catch.n") else "catch.n")
    if not given.has() or kind == "partial" or not 0 <= start <= end <= 1:
        return False
    is_by_age = all(label.isdecimal() for label in given.axis(0)) and kind not in ("biomass", "ssb")
    given = replace(given, numbers=np.where(given.vector() > 0, given.vector(), np.nan))
    panel = _quant(given, is_by_age).layers[0, 0]
    if not index.has("index"):
        effort = on_axes(_quant(index.get("effort"), False).layers[0, 0], panel.years, [0])
        panel = replace(panel, values=panel.values / np.where(effort > 0, effort, np.nan)[..., :1])
    if given.array().shape[2:5] != (1, 1, 1) or panel.values.shape[2] > 1:
        tables.notes.append(
            f"Of index {name}, only the first unit, season, area and iteration is used."
        )
    if not span.has("startf"):
        tables.notes.append(f"The timing of {name} is not given: taken as mid-year.")
    if is_by_age:
        tables.surveys.append(
            Survey(name, replace(panel, values=panel.values[..., :1]), start, end)
        )
        return True
    is_spawning = kind == "ssb" or given.axis(0) == ["-1"]
    settings = {"measure": "ssb"} if is_spawning else {"timing": rounded((start + end) / 2)}
    tables.notes.append(
        f"Index {name} has no ages: taken to follow {'SSB' if is_spawning else 'total biomass'}."
    )
    tables.indices[key_name(name, list(tables.indices))] = by_year(panel), settings
    return True


def _add_errors(tables: AgeTables, name: str, fit: RObject) -> bool:
    """Of an FLSAM whose numbers are the stock's. It may run a year longer."""
    numbers, labels = tables.panels.get("numbers"), np.array(fit.get("params", "name").labels())
    if numbers is None or numbers.values.shape[2] > 1 or "logssb" not in labels:
        return False
    own: Panel = _quant(fit.get("stock.n")).layers[0, 0]
    shared = on_axes(own, numbers.years, numbers.ages)[-1:, :, :1]
    if own.ages != numbers.ages or not np.allclose(shared, numbers.values[-1:], rtol=0.01):
        return False
    errors = fit.get("params", "std.dev").vector()
    sds = errors[labels == "logssb"] if len(errors) == len(labels) else errors[:0]
    found = uncertainty.from_errors(name, dict(zip(own.years, sds.tolist(), strict=False)))
    if fit.has("rescov") and (rows := np.array(fit.get("rescov").axis(0))).size:
        covariance = fit.get("rescov").array(2)

        def block(label: str, size: int) -> np.ndarray | None:
            at = np.flatnonzero(rows == label)
            return (
                covariance[np.ix_(at, at)]
                if len(at) == size and covariance.shape == (len(rows),) * 2
                else None
            )

        if (ssb := block("logssb", len(own.years))) is not None:
            found = uncertainty.from_covariance(f"the covariance of {name}", own.years, ssb)
        for year, label in zip(own.years[::-1], ("lastLogN", "beforeLastLogN"), strict=False):
            if (
                found
                and (by_age := block(label, len(own.ages))) is not None
                and np.isfinite(by_age).all()
            ):
                found.covariances[year] = by_age
    if found and own.years[0] <= numbers.years[0]:
        tables.panels["numbers"] = replace(own, values=own.values[..., :1], rows=own.rows[..., :1])
    tables.uncertainty = found
    return found is not None
