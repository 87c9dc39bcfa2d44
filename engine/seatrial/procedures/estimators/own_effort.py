"""An assessment finds F from the catches, so it has a unit of effort of its own for each fleet."""

import numpy as np

from seatrial.model.allocation import FleetTargets, RecentFishery
from seatrial.numerics.arrays import Floats, last_of, ratio


def effort_scale(own: Floats, on_record: Floats) -> Floats:
    """[fleet, lane]: `own` over recorded effort, in each fleet's last year with both; or else 1.

    Both are [year, fleet, lane].
    """
    last = last_of((own > 0) & (on_record > 0), 1)
    own, on_record = (np.where(last, one, 0.0).sum(axis=0) for one in (own, on_record))
    return ratio(own, on_record, 1.0)


def recorded_efforts(recent: RecentFishery, first: int, first_projected: int) -> Floats:
    """[year, fleet, lane] of the past years from `first` on."""
    return recent.yearly_efforts[len(recent.yearly_efforts) - max(first_projected - first, 0) :]


def in_own_units(targets: FleetTargets, scale: Floats | float) -> FleetTargets:
    return FleetTargets(
        np.where(targets.by_effort, scale, 1.0) * targets.amounts, targets.by_effort
    )
