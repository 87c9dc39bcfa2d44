"""The statistics that take more than a line. Each gives one value for each lane."""

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.statistics.period import Period
from seatrial.statistics.reductions import mean, sums, two_lowest


def final_depletion(period: Period) -> Floats:
    ssb = period.whole("ssb")
    row = period.last - (period.settings.final_depletion == "last-year")
    return ratio(ssb[row] if row < len(ssb) else period.whole("ssb_after"), period.whole("ssb0"))


def average_annual_variation(period: Period) -> Floats:
    """No catch is not a steady one: it counts as a change of 100%."""
    catch, form, stored = period["catch"], period.settings.aav, period.trajectories
    closed, last = (0.0, "last_catch") if stored.is_of_first_release else (1.0, "last_landings")
    total, changes = sums(catch, with_changes=True)
    if form == "within-period":
        return ratio(changes * (len(catch) / max(len(catch) - 1, 1)), total, closed)
    before = period.whole("catch")[period.first - 2] if period.first > 1 else period.whole(last)
    if form == "sum":
        return ratio(changes + np.abs(catch[0] - before), total, closed)
    previous = np.concatenate([before[None], catch[:-1]])
    from_nothing = np.where(catch > 0, 1.0, closed)
    return mean(np.where(previous > 0, ratio(np.abs(catch - previous), previous), from_nothing))


def low_catch(period: Period) -> Floats:
    """The 5th percentile over years, interpolated at position 0.05 (n - 1)."""
    catch = period["catch"]
    rank, part = divmod(0.05 * (len(catch) - 1), 1)
    low, high = np.sort(catch, axis=0)[int(rank) : int(rank) + 2] if rank else two_lowest(catch)
    return np.asarray(low + part * (high - low.astype(float)))


def years_to_rebuild(period: Period) -> Floats:
    rebuilt = period.rebuilt
    return np.where(rebuilt.any(axis=0), rebuilt.argmax(axis=0), len(rebuilt)).astype(float)


def net_present_value(period: Period) -> Floats:
    discount = (1 + period.settings.discount_rate) ** -np.arange(period.first - 1.0, period.last)
    return np.asarray((period["profit"] * discount[:, None]).sum(axis=0))


def over_assessed_years(period: Period, values: np.ndarray) -> Floats:
    """The mean of `values` over the years with an estimate of SSB; NaN if there are none."""
    assessed = np.isfinite(period["estimated_ssb"])
    return ratio(
        np.where(assessed, values, 0).sum(axis=0, dtype=float), assessed.sum(axis=0), np.nan
    )


def calls(period: Period, truly_below: bool, seen_below: bool) -> Floats:
    """With several stocks, below the limit means that any of them is below its own."""
    stocks = [period] if period.trajectories.is_of_first_release else period.stocks
    seen = np.any([one.is_below_limit(one["estimated_ssb"]) for one in stocks], axis=0)
    return over_assessed_years(period, (period.below_limit == truly_below) & (seen == seen_below))


def collapsed(period: Period) -> Floats:
    lows = [stock["ssb"].min(axis=0) < 0.01 * stock.whole("ssb0") for stock in period.stocks]
    return np.asarray(np.any(lows, axis=0), dtype=float)


def locked_in(period: Period) -> Floats:
    """A closure for want of data does not count if the fishery reopens within the period."""
    reopens = np.maximum.accumulate(period["catch"][::-1] > 0, axis=0)[::-1]
    reopens &= ~(period["catch"] > 0)  # where one unit is locked, others may still fish
    return np.asarray(((period["locked"] > 0) & ~reopens).any(axis=0).astype(float))
