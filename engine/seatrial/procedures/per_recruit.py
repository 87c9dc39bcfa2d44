"""Per-recruit reference levels of F, from a procedure's view of the stock."""

from collections.abc import Callable

import numpy as np

from seatrial.model.equilibrium import per_recruit
from seatrial.model.fishing import FishedYear
from seatrial.numerics.arrays import Floats, spread
from seatrial.numerics.roots import find_root
from seatrial.procedures.forecast import Forecast
from seatrial.study.parameters import PerLane

HIGHEST_F = 2.0  # where a curve that never turns is cut off
_HALVINGS = 3
_DIFFERENCE = 1e-5


def _solve(forecast: Forecast, excess: Callable[[Floats], Floats]) -> Floats:
    """The lowest F at which `excess` falls to zero: with areas, yield may turn more than once."""
    highest = min(HIGHEST_F, 0.9 * forecast.conditions.pulse_cap or np.inf)
    low, high = np.zeros(forecast.lanes), np.full(forecast.lanes, highest / 2**_HALVINGS)
    for _ in range(_HALVINGS):
        if not (beyond := excess(high) > 0).any():
            break
        low, high = np.where(beyond, high, low), np.where(beyond, 2 * high, high)
    else:
        low = np.where(excess(high) > 0, high, low)
    found = find_root(excess, low, high, 1e-8)
    return np.where(np.isnan(excess(found)), np.nan, found)


def _steady(forecast: Forecast, f: Floats | float) -> FishedYear:
    return per_recruit(forecast.conditions.without_most_effort, forecast.effort_at(f))


def ssb_per_recruit(forecast: Forecast, f: Floats | float) -> Floats:
    return forecast.managed(_steady(forecast, f).ssb)


def _yield_slope(forecast: Forecast, f: Floats) -> Floats:
    """Half a `_DIFFERENCE` above `f`, so that no F below zero is needed."""
    ends = [_steady(forecast, f + step) for step in (0, _DIFFERENCE)]
    before, after = (forecast.managed(year.stock_landings) for year in ends)
    return (after - before) / _DIFFERENCE


def f_at_yield_slope(forecast: Forecast, share: float) -> Floats:
    """Where yield per recruit rises at `share` of its first rate: 0.1 for F0.1, 0 for Fmax."""
    first, second = (_yield_slope(forecast, np.full(forecast.lanes, f)) for f in (0, _DIFFERENCE))
    wanted, half = share * (1.5 * first - 0.5 * second), _DIFFERENCE / 2

    def excess(f: Floats) -> Floats:
        slope = _yield_slope(forecast, np.maximum(f - half, 0))
        # Once a pulse is at its cap on every age, yield is flat, and its top is behind.
        return np.asarray(np.where(slope == 0, -first, slope) - wanted)

    return _solve(forecast, excess)


def f_at_ssb_per_recruit(forecast: Forecast, wanted: Floats) -> Floats:
    return _solve(forecast, lambda f: ssb_per_recruit(forecast, f) - wanted)


def f_at_spawning_ratio(forecast: Forecast, share: PerLane) -> Floats:
    return f_at_ssb_per_recruit(
        forecast, spread(share, forecast.lanes) * ssb_per_recruit(forecast, 0.0)
    )
