"""The unfished stock that anchors each stock-recruit curve (docs/model.md, "Recruitment")."""

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.errors import InputError
from seatrial.model.building import stocks_of
from seatrial.model.equilibrium import per_recruit
from seatrial.model.recruitment import Unfished, equilibrium_recruits
from seatrial.numerics.arrays import Floats, spread


def unfished_ssb_per_recruit(conditions: ConditionsByYear, lanes: int) -> Floats:
    """[stock, lane]"""
    rows = []
    for number, (name, stock) in enumerate(conditions.settings.all_stocks.items()):
        year = stock.recruitment.biology_year
        biology = conditions.future if year is None else conditions[year]
        rows.append(per_recruit(biology, np.zeros((len(biology.partial_f), lanes))).ssb[number])
        if not rows[-1].all():
            key = conditions.settings.stock_key(name)
            raise InputError(
                f"{key}: no fish is both mature and of some weight. Check those curves."
            )
    return np.stack(rows)


def given_unfished(
    conditions: ConditionsByYear, lanes: int, guess: float | None = None
) -> Unfished:
    """From each stock's `r0` or `ssb0`, or else from a `guess` of SSB0."""
    per_recruit_ssb, recruits = unfished_ssb_per_recruit(conditions, lanes), []
    stocks = stocks_of(conditions.drawn).items()
    for (name, stock), each in zip(stocks, per_recruit_ssb, strict=True):
        curve = stock.part("recruitment")
        ssb0 = guess if curve.written.ssb0 is None else curve["ssb0"]
        if curve.written.r0 is not None:
            recruits.append(spread(curve["r0"], lanes))
        elif ssb0 is not None:
            recruits.append(ssb0 / each)
        else:
            key = conditions.settings.stock_key(name)
            raise InputError(f"{key}.recruitment: the stock has no size. Give r0 or ssb0.")
    return Unfished(np.stack(recruits), np.stack(recruits) * per_recruit_ssb)


def unfished_ssb(conditions: ConditionsByYear, unfished: Unfished) -> Floats:
    """S0 [stock, lane]: the curve's own B0, moved by any lasting `capacity` or `multiplier`."""
    rows, settings = [], conditions.settings
    for number, name in enumerate(settings.all_stocks):
        curve, own = conditions.future.recruitment[number], unfished.ssb[number]
        each = own / unfished.recruits[number]
        moved = each * equilibrium_recruits(curve, unfished, number, each)
        rows.append(np.where(curve.multiplier == 1, curve.capacity * own, moved))
        if np.any(rows[-1] <= 1e-50 * own):
            raise InputError(
                f"{settings.stock_key(name)}.recruitment.multiplier: the stock dies out unfished. "
                "Raise it, or change it from a future year only."
            )
    return np.stack(rows)
