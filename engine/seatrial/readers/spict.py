"""SPiCT's input, as its long table or its R list. Times are years with a fraction."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.alignment import panel_of
from seatrial.readers.assessment import listed
from seatrial.readers.catch_index import CatchIndex, index_values, summed_catch
from seatrial.readers.r.values import RObject
from seatrial.study.tables.cells import Sheet
from seatrial.study.tables.panel import Panel
from seatrial.study.tables.table import Table, column_name

_COLUMNS = ("time_start", "time_end", "fleet", "obs")
_CATCH, _EFFORT = 1, 999


def _header(sheet: Sheet) -> int | None:
    found = (at for at, row in sheet.rows.items() if set(_COLUMNS) <= set(map(column_name, row)))
    return next((at for at in found if not sheet.rows[at][0].startswith("#")), None)


def is_spict_table(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def is_spict_input(one: RObject) -> bool:
    return one.has("obsC") and one.has("timeC")


def from_spict_table(name: str, sheet: Sheet) -> CatchIndex:
    start = _header(sheet) or 0
    header = sheet.rows[start]
    rows = {at: row for at, row in sheet.rows.items() if at > start and not row[0].startswith("#")}
    cells = [(row + [""] * len(header))[: len(header)] for row in rows.values()]
    table = Table(sheet.name, sheet.separator, header, cells, list(rows))
    starts, ends, fleets, values = (table.numbers(column) for column in _COLUMNS)
    if (gaps := np.flatnonzero(np.isnan(starts + ends + fleets))).size:
        raise InputError(f"{table.place(gaps[0])}: lacks its times or its fleet. Give them.")
    indices = {
        f"fleet_{fleet:g}": ((starts + ends)[fleets == fleet] / 2, values[fleets == fleet])
        for fleet in np.unique(fleets)
        if fleet not in (_CATCH, _EFFORT)
    }
    own = fleets == _CATCH
    found = _found(
        name, f"{sheet.name}, fleet 1", (starts[own], (ends - starts)[own], values[own]), indices
    )
    unused = [label for label in header if column_name(label) not in _COLUMNS]
    if unused := unused + ["the effort (fleet 999)"] * (_EFFORT in fleets):
        found.notes.append(f"Not used: {', '.join(unused)}.")
    return found


def from_spict_input(name: str, given: RObject) -> CatchIndex:
    def series(key: str) -> list[RObject]:
        one = given.get(key)
        return [member for _, member in one.members()] or [one] * given.has(key)

    times = given.get("timeC").vector()
    steps = np.diff(times)
    lengths = (
        given.get("dtc").vector()
        if given.has("dtc")
        else steps[steps > 0].min(initial=1.0, keepdims=True)
    )
    if len(lengths) not in (1, len(times)) or len(series("timeI")) != len(series("obsI")):
        raise given.fault("its times and its observations do not match")
    indices = {
        f"index_{at}": (when.vector(), values.shaped(len(when)))
        for at, (when, values) in enumerate(zip(series("timeI"), series("obsI"), strict=True), 1)
    }
    catches = times, lengths + 0 * times, given.get("obsC").shaped(len(times))
    found = _found(name, f"{given.place}$obsC", catches, indices)
    found.notes.append(
        "Of SPiCT, only the catches and indices are used: no effort, priors or results."
    )
    return found


def _found(
    name: str,
    place: str,
    catches: tuple[Floats, Floats, Floats],
    indices: Mapping[str, tuple[Floats, Floats]],
) -> CatchIndex:
    """`catches` are the start, the length and the catch of each interval."""
    notes: list[str] = []
    starts, lengths, values = catches
    cover, totals = _by_year(place, starts, lengths), _by_year(place, starts, values)
    partial = [year for year, own in cover.items() if abs(sum(own) - 1) > 0.02]
    if partial == [max(cover, default=0)] and sum(cover[partial[0]]) < 1:
        notes.append(f"The catch of {partial[0]} is of part of the year: left out.")
        del totals[partial[0]]
    elif partial:
        raise InputError(
            f"{place}: the intervals of {listed(partial)} do not make up one year. Give each "
            "year's catch once."
        )
    catch = summed_catch([_panel(place, {year: sum(own) for year, own in totals.items()})], notes)
    found = CatchIndex(name, catch, {}, notes)
    for label, (times, observed) in indices.items():
        seen = observed >= 0  # SPiCT passes over the rest
        yearly = _by_year(label, times[seen], observed[seen])
        if any(len(own) > 1 for own in yearly.values()):
            notes.append(f"{label} has several values a year: their mean is taken.")
        found.indices[label] = index_values(
            _panel(label, {year: float(np.mean(own)) for year, own in yearly.items()}), notes
        )
    return found


def _by_year(place: str, times: Floats, values: Floats) -> dict[int, list[float]]:
    if not ((times >= 0) & (times < 10_000)).all():
        raise InputError(f"{place}: a time is missing, or is not a year. Correct it.")
    found = defaultdict(list)
    for time, value in sorted(zip(times.tolist(), values.tolist(), strict=True)):
        found[int(time + 1e-6)].append(value)
    return found


def _panel(place: str, values: Mapping[int, float]) -> Panel:
    return panel_of(place, list(values), [], np.array(list(values.values())).reshape(-1, 1))
