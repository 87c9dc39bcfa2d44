"""From the settings of one year to its `Conditions` (docs/model.md, "Biology" and "Gear")."""

from collections.abc import Callable
from typing import Any

import numpy as np

from seatrial.errors import InputError, located
from seatrial.model import areas
from seatrial.model.conditions import CatchEquation, Conditions
from seatrial.model.curves import AgeCurves
from seatrial.model.layout import Layout
from seatrial.model.recruitment import StockRecruit
from seatrial.numerics.arrays import Flags, Floats, stack
from seatrial.study.drawn import Drawn
from seatrial.study.schema.fleets import Fishing, Fleet, Gear
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.stock import Stock
from seatrial.study.schema.values import File


def stocks_of(settings: Drawn[ModelSettings]) -> dict[str, Drawn[Stock]]:
    return {"stock": settings.part("stock")} if settings.written.stock else settings.each("stocks")


def gear_of(fleet: Drawn[Fleet], stock: str) -> Drawn[Gear]:
    return fleet.part("stocks", stock) if stock in fleet.written.stocks else fleet


def build_conditions(
    settings: Drawn[ModelSettings],
    curves: list[AgeCurves],
    catchability: Floats | float,
    past_settings: Drawn[ModelSettings],
) -> Conditions:
    """For the years of the `curves`, one for each stock. They have no designs of data yet.

    `catchability` [lane] multiplies that of every fleet. The `past_settings` fix effort's unit.
    """
    written, fleets = settings.written, settings.each("fleets")
    layout, equation = Layout.of(written), _catch_equation(settings.part("fishing"))

    def biology(
        key: str, read: Callable[[AgeCurves, Drawn[Any]], Floats], empty: float = 0.0
    ) -> Floats:
        parts = []
        for name, own in zip(layout.stocks, curves, strict=True):
            with located(f"{written.stock_key(name)}.{key}"):
                parts.append(read(own, own.stock.part(key)))
        return layout.fold(parts, empty)

    mortality = biology("natural_mortality", _natural_mortality, empty=1.0)
    weight = biology("weight", AgeCurves.weight)
    catch_weight = biology("catch_weight", lambda own, _: own.weight(_catch_weight(own.stock)))
    fecundity = weight
    if any(own.stock.written.fecundity is not None for own in curves):
        fecundity = biology("fecundity", _fecundity)
    maturity = biology("maturity", lambda own, given: np.where(own.ages > 0, own.ogive(given), 0.0))
    before_spawning = biology("mortality_before_spawning", AgeCurves.ogive)
    fishing_before_spawning = biology("fishing_before_spawning", _fishing_before_spawning)
    gears = []
    for name, fleet in fleets.items():
        with located(f"fleets.{name}"):
            past, by_stock = past_settings.part("fleets", name), []
            for stock, own in zip(layout.stocks, curves, strict=True):
                multiple = catchability * own.rescaling(gear_of(past, stock).part("selectivity"))
                by_stock.append(_gear(settings, fleet, stock, own, multiple))
        gears.append([layout.fold(list(parts)) for parts in zip(*by_stock, strict=True)])
    selectivity, partial_f, retained, discarded = (
        stack(list(one)) for one in zip(*gears, strict=True)
    )
    stocks = [own.stock for own in curves]
    moving = stocks if len(layout.areas) > 1 else []
    return Conditions(
        layout=layout,
        natural_mortality=mortality,
        weight=weight,
        catch_weight=catch_weight,
        maturity=maturity,
        fecundity=fecundity,
        spawning_weight=fecundity * maturity * np.exp(-before_spawning * mortality),
        fishing_before_spawning=fishing_before_spawning,
        recruitment=tuple(StockRecruit.of(stock.part("recruitment")) for stock in stocks),
        recruit_shares=tuple(
            areas.area_shares(settings, stock.part("recruit_shares")) for stock in stocks
        ),
        movement=tuple(areas.movement_matrix(settings, stock) for stock in moving),
        f_ages=tuple(_f_ages(stock.written) for stock in stocks),
        price=stack([stock["price"] for stock in stocks]),
        selectivity=selectivity,
        partial_f=partial_f,
        retained=retained,
        discarded=discarded,
        quota=np.array([_quota(layout, fleet.written) for fleet in fleets.values()]),
        catch_equation=equation,
        exerted=areas.exerted_shares(settings),
        cost=stack([fleet["cost"] for fleet in fleets.values()]),
        given_shares={
            name: fleet["share"]
            for name, fleet in fleets.items()
            if fleet.written.share is not None
        },
        exploitable_fleet=written.fishing.exploitable_fleet,
    )


def _catch_equation(fishing: Drawn[Fishing]) -> CatchEquation:
    for (key,) in fishing.varying:
        raise InputError(f"fishing.{key}: it cannot vary between replicates. Give a number.")
    given = fishing.written
    return CatchEquation(given.equation == "pulse", given.timing, given.max_harvest, given.max_f)


def _catch_weight(stock: Drawn[Stock]) -> Drawn[Any]:
    return stock.part("weight" if stock.written.catch_weight is None else "catch_weight")


def _fecundity(curves: AgeCurves, given: Drawn[Any]) -> Floats:
    if given.written is None:
        return curves.weight(curves.stock.part("weight"))
    # Unlike weights, eggs may well rise a thousandfold from one age to the next.
    return curves.amounts(given) if isinstance(given.written, File) else curves.weight(given)


def _f_ages(stock: Stock) -> slice | None:
    if not stock.f_ages:
        return None
    return slice(stock.f_ages[0] - stock.ages[0], stock.f_ages[1] - stock.ages[0] + 1)


def _quota(layout: Layout, fleet: Fleet) -> Flags:
    counted = np.isin(layout.stocks, fleet.quota or layout.stocks)
    return np.asarray(layout.membership[counted].any(axis=0))


def _natural_mortality(curves: AgeCurves, given: Drawn[Any]) -> Floats:
    mortality = curves.amounts(given, most=8.0)
    if mortality.min() < 1e-4:
        raise InputError("should be at least 0.0001 at every age.")
    return mortality


def _fishing_before_spawning(curves: AgeCurves, given: Drawn[Any]) -> Floats:
    shares = curves.ogive(given)
    if curves.ages[0] == 0 and shares.any():
        raise InputError("must be 0 when fish recruit at age 0, on 1 January. Start the ages at 1.")
    return shares


def _gear(
    settings: Drawn[ModelSettings],
    fleet: Drawn[Fleet],
    stock: str,
    curves: AgeCurves,
    multiple: Floats | float,
) -> list[Floats]:
    """v [age, lane], then G, K and D [area, age, lane].

    K = κ q d v kept      D = κ q d v (1 - kept)      G = K + (1 - discard_survival) D
    """
    gear = gear_of(fleet, stock)
    selectivity = curves.selectivity(
        gear.part("selectivity"), gear["selectivity_shift"], gear["smallest_caught"]
    )
    if fleet.written.stocks and stock not in fleet.written.stocks:
        selectivity = np.zeros_like(selectivity)
    _refuse_weightless_catch(curves, selectivity)
    kept = curves.ogive(gear.part("retention")) * (1 - curves.ogive(gear.part("highgrading")))
    if gear["size_limit"].any():
        kept = np.where(curves.length >= gear["size_limit"], kept, 0.0)
    density = areas.effort_density(settings, fleet)[:, None]
    caught = density * selectivity * gear["catchability"] * multiple
    retained, discarded = caught * kept, caught * (1 - kept)
    return [selectivity, retained + discarded * (1 - gear["discard_survival"]), retained, discarded]


def _refuse_weightless_catch(curves: AgeCurves, selectivity: Floats) -> None:
    given, fished = _catch_weight(curves.stock), selectivity.max(axis=1) > 0.01
    problem = "the weight is zero, but this age is fished. Give its weight."
    if isinstance(given.written, File):
        rows = curves.rows(given.written)
        rows.refuse((rows.values == 0) & (fished[:, None] if rows.ages else fished.any()), problem)
    elif isinstance(given.written, list):
        weightless = fished & (curves.weight(given).min(axis=1) == 0)
        if weightless.any():
            raise InputError(f"age {curves.age_range[weightless.argmax()]}: {problem}")
