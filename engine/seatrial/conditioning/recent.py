"""What the fleets reported and did in the recent past (docs/model.md, "Dividing a limit")."""

import numpy as np

from seatrial.conditioning.history import Past
from seatrial.model.allocation import RecentFishery
from seatrial.model.fishing import FishedYear
from seatrial.numerics.arrays import Flags, Floats, last_of, ratio, stack
from seatrial.observation.real_data import yearly_values


def reported(past: Past, year: FishedYear) -> Floats:
    """[fleet, lane] of a past year's landings."""
    return year.catch / (1 + past.conditions.unreported)


def reported_catches(past: Past) -> Floats:
    """[year, fleet, lane]: the study's tables, or else the model's own landings."""
    conditions, rows = past.conditions, []
    own = np.array([reported(past, year) for year in past.years]).reshape(
        -1, *past.latest.catch.shape
    )
    for number, fleet in enumerate(conditions.drawn.each("fleets").values()):
        if fleet.written.catch:
            rows.append(
                yearly_values(
                    conditions.data, fleet.part("catch"), conditions.past, conditions.replicates
                )
            )
        else:
            rows.append(own[:, number])
    return stack(rows).transpose(1, 0, 2)


def recent_fishery(past: Past, catches: Floats) -> RecentFishery:
    """From the reported `catches`. If no past year was open to a fleet, from the state before."""
    future = past.conditions.future
    lands = (future.layout.membership[:, None] * future.counted).any(axis=2)  # [stock, fleet, lane]

    def is_closed(fishing: Flags) -> Flags:
        """[..., fleet, lane]: nobody lands one of its stocks, or nobody fishes at all."""
        landed = (lands & fishing[..., None, :, :]).any(axis=-2, keepdims=True)
        nobody = ~fishing.any(axis=-2, keepdims=True)
        return np.asarray(np.any(lands & ~landed, axis=-3) | nobody)

    counted = last_of(~is_closed(catches > 0), past.conditions.settings.history.recent_years)
    years = counted.sum(axis=0)
    catch = np.where(
        years > 0,
        ratio(np.where(counted, catches, 0.0).sum(axis=0), years),
        reported(past, past.start),
    )

    effort, bycatch = past.start.effort, future.bycatch
    for year in past.years:
        fishing = (year.effort > 0) & ~bycatch
        # A fleet with a recent catch has a share of any TAC, so it has an effort to go back to.
        would_fish = (catch > 0) | is_closed(fishing)
        effort = np.where(would_fish & ~fishing & ~bycatch, effort, year.effort)
    yearly = np.array([year.effort for year in past.years]).reshape(-1, *past.latest.effort.shape)
    return RecentFishery(catch, effort, yearly)
