"""A fit of WHAM. Newer versions keep stocks and regions on axes that older ones lack."""

import itertools

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers import uncertainty
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import panel_of
from seatrial.readers.collapsing import collapsed
from seatrial.readers.draft import key_name, rounded
from seatrial.readers.mean_f import ReportedF
from seatrial.readers.r.values import RObject

_MEASURES = {1: "biomass", 2: "numbers"}


def is_wham(one: RObject) -> bool:
    return one.has("rep", "NAA") and one.has("years")


def read_wham(name: str, fit: RObject) -> AgeTables:
    report, data, years = fit.get("rep"), fit.get("input", "data"), fit.get("years").wholes()
    given, count = report.get("NAA").array(4, 2), len(years)
    by_stock = given.ndim == 4
    stocks, regions, _, size = given.shape if by_stock else (1, 1, *given.shape)
    first = "".join(filter(str.isdecimal, fit.get("ages.lab").text()))[:3]
    ages = range(int(first or 1), int(first or 1) + size)

    def past(source: RObject, *leading: int | None) -> Floats:
        """[..., year, age], without any projection."""
        values = source.shaped(*leading, None, size)
        if values.shape[-2] < count:
            raise source.fault("lacks some of the years")
        return values[..., :count, :]

    def pointed(pointer: str) -> Floats:
        weights, chosen = past(data.get("waa"), None), np.array(data.get(pointer).wholes()) - 1
        if not np.isin(chosen, range(len(weights))).all():
            raise data.get(pointer).fault("does not name the weights")
        return np.asarray(weights[chosen])

    catch_weight = pointed("waa_pointer_fleets")
    if by_stock:
        numbers, mortality = (past(report.get(key), stocks, regions) for key in ("NAA", "MAA"))
        f, maturity = past(report.get("FAA"), len(catch_weight)), past(data.get("mature"), stocks)
        homes = data.get("fleet_regions").shaped(len(f)) - 1
    else:
        numbers, mortality = (past(report.get(key))[None, None] for key in ("NAA", "MAA"))
        f = report.get("FAA").shaped(None, len(catch_weight), size).swapaxes(0, 1)[:, :count]
        maturity, homes = past(data.get("mature"))[None], np.zeros(len(f))
    weight, timing = pointed("waa_pointer_ssb"), data.get("fracyr_SSB").vector()
    if len(weight) != stocks or len(timing) != count * stocks or f.shape[1] != count:
        raise data.fault("does not have each stock and year")
    layers: dict[str, dict[tuple[int, int], Floats]] = {}
    for part, (stock, region) in enumerate(itertools.product(range(stocks), range(regions))):
        shares = f[homes == region] + 1e-12
        spawning = timing.reshape(stocks, count, 1)[stock] * np.ones(size)
        for role, values in {
            "numbers": numbers[stock, region],
            "f": f[homes == region].sum(axis=0),
            "natural_mortality": mortality[stock, region],
            "weight": weight[stock],
            "maturity": maturity[stock],
            "catch_weight": ratio((catch_weight[homes == region] * shares).sum(0), shares.sum(0)),
            "fishing_before_spawning": spawning,
            "mortality_before_spawning": spawning,
        }.items():
            layers.setdefault(role, {})[0, part] = values
    tables = AgeTables(name, plus_group=True)
    panels = {
        role: {place: panel_of(f"{name}'s {role}", years, ages, one) for place, one in own.items()}
        for role, own in layers.items()
    }
    tables.panels = collapsed(name, panels, tables.notes)
    ssb, catch = (report.get(key).array(2, 1)[:count] for key in ("SSB", "pred_catch"))
    tables.stated.ssb, tables.stated.catch = (
        dict(zip(years, one.reshape(len(one), -1).sum(axis=1).tolist(), strict=False))
        for one in (ssb, catch)
    )
    if data.has("Fbar_ages"):
        chosen = data.get("Fbar_ages").wholes()
        tables.reported_f.append(
            ReportedF("the fit", (min(chosen) + ages.start - 1, max(chosen) + ages.start - 1))
        )
    _add_indices(tables, fit, years, size)
    _add_errors(tables, fit.get("sdrep"), years, "log_SSB" if stocks == 1 else "log_SSB_all")
    tables.notes.append("Not used: age compositions, environmental effects and any projection.")
    return tables


def _add_indices(tables: AgeTables, fit: RObject, years: list[int], ages: int) -> None:
    data = fit.get("input", "data")
    observed = data.get("agg_indices").shaped(len(years), None)
    used, timing, blocks = (
        data.get(key).shaped(*observed.shape)
        for key in ("use_indices", "fracyr_indices", "selblock_pointer_indices")
    )
    names, units = (
        fit.get("input", "index_names").labels(),
        data.get("units_indices").shaped(observed.shape[1]),
    )
    for at, unit in enumerate(units):
        rows = np.flatnonzero((used[:, at] > 0) & (observed[:, at] > 0))
        if len(rows) and unit in _MEASURES:
            pattern = fit.get("rep", "selAA").member(blocks[rows[-1], at] - 1).shaped(None, ages)
            selectivity = np.nan_to_num(pattern[min(rows[-1], len(pattern) - 1)])
            name = key_name(
                names[at] if at < len(names) else f"index {at + 1}", list(tables.indices)
            )
            tables.indices[name] = (
                {years[row]: float(observed[row, at]) for row in rows},
                {
                    "measure": _MEASURES[int(unit)],
                    "selectivity": list(map(rounded, ratio(selectivity, selectivity.max()))),
                    "timing": rounded(timing[rows[-1], at]),
                },
            )


def _add_errors(tables: AgeTables, report: RObject, years: list[int], label: str) -> None:
    rows = np.flatnonzero(np.array(report.get("value").names) == label)[: len(years)]
    size = len(report.get("value").names)
    if len(rows) == len(years) and len(report.get("cov")) == size * size:
        covariance = report.get("cov").shaped(size, size)[np.ix_(rows, rows)]
        tables.uncertainty = uncertainty.from_covariance("the fit's covariance", years, covariance)
    elif len(rows) == len(years) and report.has("sd"):
        errors = report.get("sd").shaped(size)[rows].tolist()
        tables.uncertainty = uncertainty.from_errors(
            "the fit", dict(zip(years, errors, strict=True))
        )
