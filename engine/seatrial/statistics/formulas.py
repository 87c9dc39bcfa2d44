"""The statistics that take more than a line. Each gives one value for each lane."""

import numpy as np

from seatrial.arrays import Floats, ratio
from seatrial.statistics.period import Period, mean


def final_depletion(period: Period) -> Floats:
    ssb = period.whole("ssb")
    row = period.last - (period.settings.final_depletion == "last-year")
    return ratio(ssb[row] if row < len(ssb) else period.whole("ssb_after"), period.whole("ssb0"))


def average_annual_variation(period: Period) -> Floats:
    catch, form = period["catch"], period.settings.aav
    if form == "within-period":
        changes = np.abs(catch[1:] - catch[:-1])
        return ratio(mean(changes), mean(catch)) if len(changes) else np.zeros(catch.shape[1])
    before = (
        period.whole("catch")[period.first - 2] if period.first > 1 else period.whole("last_catch")
    )
    previous = np.concatenate([before[None], catch[:-1]])
    changes = np.abs(catch - previous)
    if form == "sum":
        return ratio(mean(changes), mean(catch))
    return mean(np.where(previous > 0, ratio(changes, previous), catch > 0))  # a reopening is 100%


def low_catch(period: Period) -> Floats:
    """The 5th percentile over years, interpolated at position 0.05 (n - 1)."""
    catch = period["catch"]
    rank, part = divmod(0.05 * (len(catch) - 1), 1)
    if rank > 0:
        lowest, next_lowest = np.sort(catch, axis=0)[int(rank) : int(rank) + 2]
    else:  # a running pair of minima is many times faster than a sort
        lowest, next_lowest = (
            catch[0],
            catch[min(1, len(catch) - 1)] + np.float32(np.inf if len(catch) > 1 else 0),
        )
        for row in catch[1:]:
            lowest, next_lowest = (
                np.minimum(lowest, row),
                np.minimum(next_lowest, np.maximum(lowest, row)),
            )
    return np.asarray(lowest + part * (next_lowest - lowest.astype(float)))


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
    seen = period["estimated_ssb"] < period.limit
    return over_assessed_years(period, (period.below_limit == truly_below) & (seen == seen_below))


def collapsed(period: Period) -> Floats:
    lows = [stock["ssb"].min(axis=0) < 0.01 * stock.whole("ssb0") for stock in period.stocks]
    return np.asarray(np.any(lows, axis=0), dtype=float)
