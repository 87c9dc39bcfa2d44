"""Per-recruit reference levels of F, from a procedure's view of the stock."""

from collections.abc import Callable

import numpy as np

from seatrial.arrays import Floats, spread
from seatrial.numerics.roots import find_root
from seatrial.population.equilibrium import per_recruit
from seatrial.procedures.outlook import Outlook

HIGHEST_F = 2.0  # where a curve that never turns is cut off
_DIFFERENCE = 1e-5


def _solve(outlook: Outlook, excess: Callable[[Floats], Floats]) -> Floats:
    highest = min(HIGHEST_F, 0.9 * outlook.conditions.pulse_cap or np.inf)
    found = find_root(excess, np.zeros(outlook.lanes), np.full(outlook.lanes, highest), 1e-8)
    return np.where(np.isnan(excess(found)), np.nan, found)


def ssb_per_recruit(outlook: Outlook, f: Floats | float) -> Floats:
    return outlook.managed(per_recruit(outlook.conditions, outlook.effort_at(f)).ssb)


def _yield_slope(outlook: Outlook, f: Floats) -> Floats:
    """Half a `_DIFFERENCE` above `f`, so that no F below zero is needed."""
    ends = [
        per_recruit(outlook.conditions, outlook.effort_at(f + step)) for step in (0, _DIFFERENCE)
    ]
    before, after = (outlook.managed(year.stock_landings) for year in ends)
    return (after - before) / _DIFFERENCE


def f_at_yield_slope(outlook: Outlook, share: float) -> Floats:
    """Where yield per recruit rises at `share` of its first rate: 0.1 for F0.1, 0 for Fmax."""
    first, second = (_yield_slope(outlook, np.full(outlook.lanes, f)) for f in (0, _DIFFERENCE))
    wanted, half = share * (1.5 * first - 0.5 * second), _DIFFERENCE / 2
    return _solve(outlook, lambda f: _yield_slope(outlook, np.maximum(f - half, 0)) - wanted)


def f_at_ssb_per_recruit(outlook: Outlook, wanted: Floats) -> Floats:
    return _solve(outlook, lambda f: ssb_per_recruit(outlook, f) - wanted)


def f_at_spawning_ratio(outlook: Outlook, share: float) -> Floats:
    return f_at_ssb_per_recruit(
        outlook, spread(share, outlook.lanes) * ssb_per_recruit(outlook, 0.0)
    )
