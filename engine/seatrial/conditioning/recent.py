"""What the fleets reported and did in the recent past."""

import numpy as np

from seatrial.arrays import Floats, last_of, stack
from seatrial.conditioning.history import Past
from seatrial.observation.real_data import yearly_values
from seatrial.population.allocation import RecentFishery
from seatrial.population.fishing import Year


def reported(year: Year) -> Floats:
    """[fleet, lane] of a past year's landings."""
    return year.catch / (1 + year.conditions.model.implementation.past_unreported)


def reported_catches(past: Past) -> Floats:
    """[year, fleet, lane]: the study's tables, or else the model's own landings."""
    conditions, rows = past.conditions, []
    own = np.array([reported(year) for year in past.years]).reshape(-1, *past.latest.catch.shape)
    for number, fleet in enumerate(conditions.model.fleets.values()):
        if fleet.catch:
            rows.append(
                yearly_values(conditions.data, fleet.catch, conditions.past, conditions.replicates)
            )
        else:
            rows.append(own[:, number])
    return stack(rows).transpose(1, 0, 2)


def recent_fishery(past: Past, catches: Floats) -> RecentFishery:
    """From the reported `catches`. If no past year was fished, from the state before them."""
    conditions = past.conditions
    fished = catches.sum(axis=1) > 0  # [year, lane]
    counted = last_of(fished, conditions.model.history.recent_years)
    catch = (catches * counted[:, None]).sum(axis=0)
    catch = np.where(fished.any(axis=0), catch, reported(past.start))

    effort, bycatch = past.start.effort, conditions.future.bycatch
    future = conditions.future
    lands = (future.layout.membership[:, None] * future.counted).any(axis=2)  # [stock, fleet, lane]
    for year in past.years:
        fishing = year.effort * ~bycatch > 0
        closed = ~(lands & fishing).any(axis=1, keepdims=True)  # [stock, 1, lane]
        # A fleet with a recent catch has a share of any TAC, so it has an effort to go back to.
        would_fish = (catch > 0) | (lands & closed).any(axis=0) | ~fishing.any(axis=0)
        effort = np.where(would_fish & ~fishing & ~bycatch, effort, year.effort)
    yearly = np.array([year.effort for year in past.years]).reshape(-1, *past.latest.effort.shape)
    return RecentFishery(catch, effort, yearly)
