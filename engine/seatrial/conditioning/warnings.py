"""What a user should know of a conditioned scenario before trusting it."""

from collections.abc import Iterator

import numpy as np

from seatrial.conditioning.likelihood import fitted_series
from seatrial.conditioning.past import ConditionedPast
from seatrial.conditioning.recent import reported
from seatrial.conditioning.starts import depletion_of
from seatrial.model.building import gear_of
from seatrial.numerics.arrays import ratio
from seatrial.observation.source import sources_of
from seatrial.study.schema.conditioning import Depletion, Fit, Numbers
from seatrial.study.schema.management import Management
from seatrial.study.schema.values import Curve, File


def warnings_of(conditioned: ConditionedPast, cycle: Management) -> list[str]:
    return [
        *_method(conditioned),
        *_curves(conditioned),
        *_tables(conditioned),
        *_fishery(conditioned, cycle),
        *_closures(conditioned, cycle),
        *_data(conditioned),
    ]


def _method(conditioned: ConditionedPast) -> Iterator[str]:
    past, method, lanes = conditioned.past, conditioned.settings.conditioning, conditioned.lanes
    if failed := sum(not solution.converged for solution in conditioned.solutions):
        of = f" in {failed} of {lanes} replicates" if failed < lanes else ""
        yield f"The fit did not converge{of}: the data may not tell the stock's size."
    if (short := past.fell_short).any():
        year = past.conditions.past[short.any(axis=(1, 2)).argmax()]
        yield (
            f"Past fishing exceeds the cap from {year} in {short.any(axis=(0, 1)).mean():.0%} "
            f"of replicates, by up to {100 * past.shortfall.max():.3g}%."
        )
    if isinstance(method, Depletion):
        missed = (
            np.abs(depletion_of(past) / past.conditions.drawn.part("conditioning")["depletion"] - 1)
            > 1e-4
        )
        if missed.any():
            yield (
                f"The depletion is out of reach in {max(missed.mean(), 0.01):.0%} of "
                "replicates, which "
                "start at the nearest. Narrow it, or check the history."
            )
    if isinstance(method, Fit):
        fitted = fitted_series(past.conditions)
        for key, source in conditioned.settings.sources.items():
            if source.history and key not in fitted:
                yield (
                    f"{key} is not in the fit, which takes age compositions, and surveys of three "
                    "years or more."
                )
    if len(past.given_over_curve) >= 5:
        multiple = float(np.median(np.mean(past.given_over_curve, axis=0)))
        if not 0.5 < multiple < 2:
            yield (
                f"The given recruits average {multiple:.3g} times the stock-recruit curve, so "
                "recruitment jumps in the future. Check r0 or ssb0."
            )
        elif not 0.6 < (lately := np.median(np.mean(past.given_over_curve[-10:], axis=0))) < 1.67:
            yield (
                f"The last ten years' recruits average {lately:.2g} times the stock-recruit curve, "
                "to which the future returns. Test a lasting recruitment.multiplier."
            )


def _curves(conditioned: ConditionedPast) -> Iterator[str]:
    """A curve that no fish gets halfway up is likely in another unit than the lengths."""
    model, conditions = conditioned.settings, conditioned.conditions
    for name, curves in zip(model.all_stocks, conditions.curves(conditions.past.stop), strict=True):
        given = {f"{model.stock_key(name)}.maturity": curves.stock.part("maturity")}
        for fleet_name, fleet in conditions.drawn.each("fleets").items():
            if not fleet.written.stocks or name in fleet.written.stocks:
                for key in ("selectivity", "retention"):
                    given[f"fleets.{fleet_name}.{key}"] = gear_of(fleet, name).part(key)
        for key, source in model.sources.items():
            if name in model.stocks_met(source) and hasattr(source, "selectivity"):
                path = (*key.split(".", 1), "selectivity")
                given[f"{key}.selectivity"] = conditions.drawn.part(*path)
        for key, curve in given.items():
            if (
                isinstance(curve.written, Curve)
                and (top := np.median(curves.ogive(curve).max(0))) < 0.2
            ):
                scaled = (
                    ", and the curve is scaled up to one" if key.endswith("selectivity") else ""
                )
                yield f"{key}: no fish gets beyond {top:.2%} of it{scaled}. Check its unit."


def _tables(conditioned: ConditionedPast) -> Iterator[str]:
    conditions = conditioned.conditions
    for panel in conditions.data.yearly_biology(conditioned.settings):
        if panel.years[-1] > conditions.past.stop:
            yield (
                f"{panel.name}: its rows for projected years are not used. The future has the "
                "recent mean."
            )
    if isinstance(table := getattr(conditioned.settings.conditioning, "numbers", None), File):
        panel, oldest = conditions.data.panel(table), conditions.future.layout.ages[0][-1]
        if max(panel.years, default=0) > conditions.past.stop:
            yield (
                f"{panel.name}: its rows after {conditions.past.stop}, the first projected year, "
                "are not used. Raise history.last_year to start from them."
            )
        if max(panel.ages, default=0) > oldest and not conditions.future.layout.plus_groups[0]:
            yield f"{panel.name}: its ages beyond {oldest} are not used. Raise the stock's `ages`."


def _fishery(conditioned: ConditionedPast, cycle: Management) -> Iterator[str]:
    past, model = conditioned.past, conditioned.settings
    bycatch = conditioned.conditions.future.bycatch
    for name, lands_none, effort in zip(
        model.fleets, bycatch, conditioned.history.recent.effort, strict=True
    ):
        if lands_none.any() and effort.any():
            yield (
                f"Fleet {name} lands nothing that counts against a TAC, so it keeps its effort "
                "whatever the TAC."
            )
    if cycle.last_tac is None and not cycle.agreed_catches:
        closed = not conditioned.history.last_catch.any(axis=0).all()
        if closed and (
            past.years
            or conditioned.history.recent.catch.any()
            or isinstance(model.conditioning, Numbers)
        ):
            yield (
                f"There is no catch in {past.conditions.past.stop - 1}, so a rule that scales the "
                "last TAC keeps the fishery shut. Give management.last_tac to start it from."
            )
    if past.years and past.conditions.varies:
        last = past.latest
        then, now = (
            (gear.partial_f * last.effort[:, None] * last.numbers * last.conditions.weight).sum(
                (0, 1)
            )
            for gear in (last.conditions, past.conditions.future)
        )
        if not 0.75 < (multiple := np.median(ratio(now, then, 1.0))) < 1.33:
            yield (
                f"With the recent mean selectivity, the last year's effort kills {multiple:.2g} "
                "times as much as it did. Check `f_ages` and history.recent_years."
            )
    recent = model.history.recent_years
    if past.years and not past.fell_short.any():
        landed = sum(reported(past, year).sum(axis=0) for year in past.years[-recent:])
        multiple = np.median(
            ratio(landed, conditioned.history.reported_catch[-recent:].sum((0, 1)), 1.0)
        )
        if not 0.8 < multiple < 1.25:
            yield (
                f"The effort takes {multiple:.3g} times the recent catches in the tables, so F "
                "jumps under the last TAC. Check their units, and the stock's size."
            )


def _closures(conditioned: ConditionedPast, cycle: Management) -> Iterator[str]:
    """Of some fleets, while others fish."""
    fleets, recent = conditioned.settings.fleets, conditioned.history.recent
    given = any(fleet.share is not None for fleet in fleets.values())
    landing = ~conditioned.conditions.future.bycatch.all(axis=1)
    for name, unit in cycle.units.items() if recent.catch.any() else ():
        own = np.array([fleet in unit.fleets for fleet in fleets]) & landing
        if own.any() and not given and not recent.catch[own].any():
            yield (
                f"Unit {name} has no recent catch: it has no part of a TAC that it shares, and its "
                "fleets have equal parts of their own. Give the fleets a `share`."
            )
        if own.any() and not recent.effort[own].any():
            yield f"Unit {name} has no recent effort, so no multiple of effort can open it."
    years = conditioned.history.reported_catch
    lately = years[-conditioned.settings.history.recent_years :].any(axis=(0, 2))
    if len(years) and years[-1].any() and not given and not cycle.units:
        for name in np.array([*fleets])[recent.catch.any(axis=1) & ~lately]:
            yield (
                f"Fleet {name} has the share of the TAC that it had before its stock was closed. "
                "If it is not to fish again, give the fleets a `share`."
            )


def _data(conditioned: ConditionedPast) -> Iterator[str]:
    history, recent = conditioned.history, conditioned.settings.history.recent_years
    for key, source in sources_of(conditioned.settings).items():
        yield from source.warnings(key, history.carried_on, history.data[key], recent)
