"""What each plot shows. The terminal and the report only draw these."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from seatrial.analysis import performance as spreads
from seatrial.analysis.objectives import view_weights
from seatrial.analysis.ranking import Ranking
from seatrial.analysis.results import Results
from seatrial.analysis.summaries import worst_year
from seatrial.analysis.trade_offs import confidence_ellipse, pareto
from seatrial.numerics.arrays import Flags, Floats
from seatrial.reporting.wording import unit_label
from seatrial.simulation.trajectories import Trajectories
from seatrial.statistics.catalogue import FRACTION
from seatrial.statistics.measures import Measure
from seatrial.statistics.period import Period

Style = Literal["line", "past", "faint", "level", "points", "faint points"]


@dataclass(frozen=True)
class Curve:
    label: str
    x: Floats
    y: Floats
    style: Style = "line"
    upper: Floats | None = None  # makes it a band from `y` to here


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    caption: str  # how to read it
    curves: list[Curve]
    labels: list[tuple[float, float, str]] = field(default_factory=list)
    percent: tuple[bool, bool] = (False, False)
    from_zero: bool = True

    def extent(self, axis: int) -> tuple[float, float]:
        parts = (
            [curve.x for curve in self.curves]
            if axis == 0
            else [
                part for curve in self.curves for part in (curve.y, curve.upper) if part is not None
            ]
        )
        values = np.concatenate([*parts, [0.0] if axis == 1 and self.from_zero else []])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        room = 0 if high - low > 1e-6 * abs(high) else abs(high) / 10 or 1
        return (low - room if low else low), high + room


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    """At most `most` multiples of 1, 2 or 5 times a power of ten, that span `low` to `high`."""
    power = 10.0 ** np.floor(np.log10((high - low) / max(most, 2)))
    for step in (power * multiple for multiple in (1, 2, 5, 10, 20, 50, 100)):
        first, last = int(np.floor(low / step + 1e-9)), int(np.ceil(high / step - 1e-9))
        if last - first < max(most, 3) and (step >= 1 or not whole):
            break
    return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def tick_label(value: float, percent: bool = False, year: bool = False) -> str:
    if percent or year:
        return f"{value * 100:g}%" if percent else f"{value:.0f}"
    return f"{value:,.10g}" if abs(value) < 1e7 else f"{value:.3g}"


def _title(results: Results, quantity: str) -> tuple[str, bool]:
    name, _, part = quantity.partition(":")
    label, unit = spreads.QUANTITIES[name]
    return (
        f"{label}{f' of {part}' if part else ''}{unit_label(unit, results.study.file.unit)}",
        unit == FRACTION,
    )


def _years(results: Results) -> Floats:
    return results.study.past_years.stop + np.arange(float(results.study.file.simulation.years))


def _past(results: Results, view: str, quantity: str, parts: list[Trajectories]) -> list[Curve]:
    """The weighted mean of the scenarios' histories."""
    name, colon, part = quantity.partition(":")
    key = (
        {"depletion": "ssb", "tac": "catch", "estimated_ssb": "ssb"}.get(name, name) + colon + part
    )
    total = 0.0
    years = None
    for (scenario, weight), trajectories in zip(
        view_weights(results.study, view).items(), parts, strict=True
    ):
        summary = results.summary(scenario)
        if (
            not summary
            or key not in summary.history
            or summary.years != (years := years or summary.years)
        ):
            return []
        scale = np.median(trajectories[f"ssb0{colon}{part}"]) if name == "depletion" else 1
        total = total + weight * np.array(summary.history[key]) / scale
    return [Curve("past", np.array(years, dtype=float), np.asarray(total), "past")]


def _levels(
    results: Results, quantity: str, parts: list[Trajectories], weights: Floats, span: Floats
) -> list[Curve]:
    name, _, part = quantity.partition(":")
    found: dict[str, float] = {}
    for trajectories, weight in zip(parts, weights, strict=True):
        period = Period(trajectories, 1, 1, part or None, results.study.file.statistics)
        scale = period.whole("ssb0") if name == "depletion" else 1
        levels = {"catch": {"MSY": period.whole("msy")}, "f": {"FMSY": period.whole("f_msy")}}.get(
            "catch" if name == "tac" else name, {}
        )
        if name in ("ssb", "depletion", "estimated_ssb"):
            levels = {"SSBMSY": period.whole("ssb_msy") / scale} | (
                {"limit": period.limit / scale} if len(period.stocks) == 1 else {}
            )
        for label, values in levels.items():
            found[label] = found.get(label, 0.0) + weight * float(np.median(values))
    return [Curve(label, span, np.full(2, value), "level") for label, value in found.items()]


def worm_chart(
    results: Results, names: Sequence[str], quantity: str, view: str, past_years: int = 500
) -> Chart | None:
    """One candidate with its band and two replicates, or several candidates' medians."""
    loaded = {
        name: found for name in names if (found := spreads.view_trajectories(results, name, view))
    }
    if not loaded:
        return None
    years = _years(results)
    curves = []
    (title, percent) = _title(results, quantity)
    for name, (parts, weights) in loaded.items():
        band = spreads.bands(parts, weights, quantity)
        if len(names) == 1:
            curves.append(Curve("90% of replicates", years, band.p05, "faint", band.p95))
            worms = spreads.yearly(parts[0], quantity).T[:2]
            curves += [
                Curve("single replicates", years, worm.astype(float), "faint") for worm in worms
            ]
        curves.append(Curve("median" if len(names) == 1 else name, years, band.median))
    past = [
        replace(one, x=one.x[-past_years:], y=one.y[-past_years:])
        for one in _past(results, view, quantity, parts)
    ]
    curves += past + _levels(
        results, quantity, parts, weights, np.array([past[0].x[0] if past else years[0], years[-1]])
    )
    caption = (
        "No one future follows the median: single replicates swing more."
        if len(names) == 1
        else "Medians over replicates; all candidates meet the same futures."
    )
    return Chart(
        f"{names[0] + ': ' if len(names) == 1 else ''}{title}",
        "year",
        caption,
        curves,
        percent=(False, percent),
    )


def replicate_charts(results: Results, name: str, scenario: str, replicate: int) -> list[Chart]:
    found = results.trajectories(name, scenario)
    if found is None:
        return []
    years, unit = _years(results), results.study.file.unit

    def curve(label: str, quantity: str, style: Style) -> list[Curve]:
        values = found[quantity][:, replicate].astype(float)
        return [Curve(label, years, values, style)] if np.isfinite(values).any() else []

    size = (
        "biomass"
        if np.isnan(found["estimated_ssb"]).all() and not np.isnan(found["estimated_biomass"]).all()
        else "ssb"
    )
    stock = curve("true", size, "line") + curve("estimated", f"estimated_{size}", "points")
    seen = [
        one
        for quantity in found.yearly
        if quantity.startswith("observed:")
        for one in curve(quantity[9:], quantity, "points")
    ]
    if len(stock) == 1 and seen:  # no estimate: show the first indicator on the stock's scale
        stock.append(
            Curve(
                f"{seen[0].label}, rescaled",
                years,
                seen[0].y * np.mean(stock[0].y) / np.nanmean(seen[0].y),
                "points",
            )
        )
    catches = curve("caught", "catch", "line")
    if results.advises_tonnes(name):
        catches += curve("advised", "advice", "points")
    else:
        catches += curve("TAC or reported", "tac", "points")
    where = f"{name}, {scenario}, replicate {replicate + 1}"
    return [
        Chart(
            f"{where}: {'SSB' if size == 'ssb' else 'exploitable biomass'}, {unit}",
            "year",
            "",
            stock,
        ),
        Chart(
            f"Catch, {unit}",
            "year",
            "What the procedure saw and advised in one future, beside what was true.",
            catches,
        ),
    ]


def trade_off_chart(
    results: Results,
    ranking: Ranking,
    x: Measure,
    y: Measure,
    view: str,
    chosen: Sequence[str] = (),
) -> Chart | None:
    weights = view_weights(results.study, view)
    shares = np.array(list(weights.values()))
    stacks = [results.stacked(measure, weights) for measure in (x, y)]
    stacks = [worst_year(values, shares) if values.ndim == 4 else values for values in stacks]
    by_replicate = np.array([(values * shares[:, None]).sum(axis=1) for values in stacks])
    means = by_replicate.mean(axis=-1)
    shown = ranking.eligible & ~np.isnan(means).any(axis=0)
    if not shown.any():
        return None
    front = np.flatnonzero(pareto(means * [[x.statistic.better], [y.statistic.better]], shown))
    front, passed = front[np.argsort(means[0, front])], ranking.ranks > 0
    named = [row for row in ranking.order.tolist() if shown[row]][: 12 if shown.sum() <= 12 else 3]
    named = list(
        dict.fromkeys([*(row for row in map(results.names.index, chosen) if shown[row]), *named])
    )
    ellipses = [
        confidence_ellipse(by_replicate[:, row]) for row in named[:3] if results.replicates > 2
    ]
    curves = [Curve("90% region of the mean", across, up, "faint") for across, up in ellipses]
    curves += [Curve("Pareto front", means[0, front], means[1, front], "past")]
    groups: list[tuple[str, Flags, Style]] = [
        ("out", shown & ~passed, "faint points"),
        ("passes", shown & passed, "points"),
    ]
    curves += [
        Curve(label, means[0, rows], means[1, rows], style)
        for label, rows, style in groups
        if rows.any()
    ]
    x_label, y_label = (
        f"{one.statistic.label}{unit_label(one.statistic.unit, results.study.file.unit)}, years "
        f"{one.years}"
        for one in (x, y)
    )
    caption = "Means. On the front, a gain in one costs some of the other."
    labels = [(float(means[0, row]), float(means[1, row]), results.names[row]) for row in named]
    return Chart(
        y_label,
        x_label,
        caption,
        curves,
        labels,
        (x.statistic.unit == FRACTION, y.statistic.unit == FRACTION),
        from_zero=False,
    )
