"""Section "Dividing a limit"."""

from dataclasses import dataclass

import numpy as np

from twin.arithmetic import ratio, shares_of
from twin.year import Targets


@dataclass(frozen=True)
class Recent:
    """What the fleets have on record."""

    catch: np.ndarray
    effort: np.ndarray  # E*

    @classmethod
    def of(cls, past):
        bycatch = past.future.is_bycatch
        lands = past.future.K.any(axis=(2, 3)) & past.future.quota.astype(bool)  # [fleet, stock]

        def recent_catch(f):
            open_years = [
                catch[f]
                for catch in past.reported.values()
                if catch.any() and lands[catch > 0].any(axis=0)[lands[f]].all()
            ]
            last = open_years[-past.model.history.recent_years :]
            return np.mean(last) if last else past.start.counted[f]

        catch = np.array([recent_catch(f) for f in range(len(bycatch))])

        def is_shut_in(year, f):
            fishing = (year.effort > 0) & ~bycatch
            closed = ~lands[fishing].any(axis=0)
            return not (bycatch[f] or fishing[f]) and (
                catch[f] > 0 or (closed & lands[f]).any() or not fishing.any()
            )

        effort = np.array(
            [
                [past.start, *(one for one in past.years.values() if not is_shut_in(one, f))][
                    -1
                ].effort[f]
                for f in range(len(bycatch))
            ]
        )
        return cls(catch, effort)

    def shares(self, conditions):
        """θ: those given, or else those of the recent catch, or else equal."""
        landing = ~conditions.is_bycatch
        options = conditions.given_shares * landing, self.catch * landing
        weights = next((one for one in options if one.any()), 1.0 * landing)
        of_the_able = weights * conditions.can_land
        return shares_of(of_the_able if of_the_able.any() else weights)

    def shares_within(self, conditions, fleets):
        """θ rescaled among some fleets; equal if all of theirs are 0."""
        theta = self.shares(conditions) * fleets
        return shares_of(theta if theta.any() else 1.0 * (fleets & ~conditions.is_bycatch))

    def with_unit_effort(self, conditions):
        """If nobody has fished, θ/A stands for E*."""
        bycatch = conditions.is_bycatch
        if self.effort[~bycatch].any():
            return self
        unit_effort = ratio(self.shares(conditions), conditions.apex)
        return Recent(self.catch, np.where(bycatch, self.effort, unit_effort))


def divide(conditions, recent, limits, by_effort):
    """The targets before implementation error. `limits` are (a unit's fleets, its limit).

    A unit's fleets are flags, one for each fleet.
    """
    bycatch = conditions.is_bycatch
    amount = np.zeros(len(bycatch))
    for fleets, limit in limits:
        if by_effort:
            amount += fleets * recent.effort * limit
        else:
            amount += recent.shares_within(conditions, fleets) * limit
    if by_effort:
        return Targets.of_effort(amount)
    return Targets(np.where(bycatch, recent.effort, amount), bycatch)


def as_logged(catches, efforts, conditions):
    """A year's fishing as it is on record: a bycatch fleet is known by its effort."""
    return Targets(np.where(conditions.is_bycatch, efforts, catches), conditions.is_bycatch)


def implemented(conditions, targets, by_effort, noise):
    """Times overrun × bias × (1 + u) × noise; a bycatch fleet under a TAC has its overrun alone."""
    how = conditions.model.implementation
    overrun = np.array([fleet.overrun for fleet in conditions.model.fleets.values()])
    error = how.bias * (1 + how.unreported) * noise
    error = (
        error / (1 + how.past_unreported) if by_effort else np.where(targets.is_effort, 1, error)
    )
    return Targets(targets.amount * overrun * error, targets.is_effort)


def in_own_unit(past, on_record, own):
    """E* times each fleet's `own` effort {year: efforts} over the past's, when it last had both."""
    scale = np.ones(len(on_record))
    for when, effort in own.items():
        if when in past.years:
            recorded = past.years[when].effort
            scale = np.where((effort > 0) & (recorded > 0), ratio(effort, recorded), scale)
    return on_record * scale
