"""Unfished and maximum-sustainable-yield reference points."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.errors import InputError
from seatrial.model.conditions import ConditionsByYear
from seatrial.model.equilibrium import Equilibria, per_recruit
from seatrial.model.fishing import weigh
from seatrial.model.recruitment import Unfished, equilibrium_recruits
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.numerics.roots import find_maximum
from seatrial.study.schema.model_settings import ModelSettings


@dataclass(frozen=True)
class ReferencePoints:
    """Each is [stock, lane]."""

    ssb0: Floats
    msy: Floats
    ssb_msy: Floats
    f_msy: Floats
    harvest_msy: Floats  # MSY over the exploitable biomass on 1 January


def unfished_ssb_per_recruit(conditions: ConditionsByYear, lanes: int) -> Floats:
    """[stock, lane]"""
    rows = []
    for number, (name, stock) in enumerate(conditions.model.all_stocks.items()):
        year = stock.recruitment.biology_year
        biology = conditions.future if year is None else conditions[year]
        rows.append(per_recruit(biology, np.zeros((len(biology.killed), lanes))).ssb[number])
        if not rows[-1].all():
            key = conditions.model.stock_key(name)
            raise InputError(
                f"{key}: no fish is both mature and of some weight. Check those curves."
            )
    return np.stack(rows)


def given_unfished(
    conditions: ConditionsByYear, lanes: int, guess: float | None = None
) -> Unfished:
    """From each stock's `r0` or `ssb0`, or else from a `guess` of SSB0."""
    per_recruit_ssb, recruits = unfished_ssb_per_recruit(conditions, lanes), []
    for (name, stock), each in zip(
        conditions.model.all_stocks.items(), per_recruit_ssb, strict=True
    ):
        curve = stock.recruitment
        ssb0 = guess if curve.ssb0 is None else curve.ssb0
        if curve.r0 is not None:
            recruits.append(spread(curve.r0, lanes))
        elif ssb0 is not None:
            recruits.append(ssb0 / each)
        else:
            key = conditions.model.stock_key(name)
            raise InputError(f"{key}.recruitment: the stock has no size. Give r0 or ssb0.")
    return Unfished(np.stack(recruits), np.stack(recruits) * per_recruit_ssb)


def unfished_ssb(model: ModelSettings, unfished: Unfished) -> Floats:
    """SSB0 [stock, lane]: the curve's own, moved by any lasting `capacity` or `multiplier`."""
    rows = []
    for number, (name, stock) in enumerate(model.all_stocks.items()):
        curve, own = stock.recruitment, unfished.ssb[number]
        each = own / unfished.recruits[number]
        moved = each * equilibrium_recruits(curve, unfished, number, each)
        rows.append(np.where(curve.multiplier == 1, curve.capacity * own, moved))
        if np.any(rows[-1] <= 1e-50 * own):
            raise InputError(
                f"{model.stock_key(name)}.recruitment.multiplier: the stock dies out unfished. "
                "Raise it, or change it from a future year only."
            )
    return np.stack(rows)


def reference_points(equilibria: Equilibria) -> ReferencePoints:
    """Each stock's MSY is found on its own, with all fleets scaled together."""
    levels = np.append(0.0, np.geomspace(1e-3, equilibria.highest_level, 16))
    # Or the cap on one stock's F would end the search for the MSY of another.
    equilibria = replace(equilibria, conditions=equilibria.conditions.without_most_effort)

    def at_msy(stock: int) -> list[Floats]:
        own = equilibria.for_stock(stock)
        grid = spread(levels[:, None] / own.exposure(stock), len(levels), own.lanes)
        year = own.at_level(find_maximum(lambda at: own.at_level(at).stock_landings[stock], grid))
        msy = year.stock_landings[stock]
        biomass = weigh(year.conditions.exploitable, year.numbers)
        return [msy, year.ssb[stock], year.f[stock], ratio(msy, biomass[stock])]

    found = np.array([at_msy(stock) for stock in range(len(equilibria.unfished.ssb))])
    ssb0 = unfished_ssb(equilibria.conditions.model, equilibria.unfished)
    return ReferencePoints(ssb0, *np.ascontiguousarray(found.transpose(1, 0, 2)))
