"""How a TAC or an effort limit is divided among fleets: the same in the loop and in forecasts.

docs/model.md, "Dividing a limit".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.errors import InputError
from seatrial.model.conditions import Conditions
from seatrial.numerics.arrays import Flags, Floats, ratio, stack


@dataclass(slots=True)
class FleetTargets:
    """What each fleet sets out to do in a year."""

    amounts: Floats  # [fleet, lane]: landings, or effort
    by_effort: Flags | bool  # where it is effort


@dataclass(frozen=True)
class RecentFishery:
    """The recent past, from which the future carries on. Years of closure are passed over."""

    catch: Floats  # [fleet, lane] reported, the mean of the recent years
    effort: Floats  # [fleet, lane] of the last year
    yearly_efforts: Floats  # [year, fleet, lane] of the whole past


def catch_shares(conditions: Conditions, catches: Floats) -> Floats:
    """[fleet, lane]: as the study gives them, or else as in `catches`, or else equal."""
    fleets, given, landing = conditions.layout.fleets, conditions.given_shares, ~conditions.bycatch
    if given:
        for name, lands in zip(fleets, landing, strict=True):
            if name not in given and lands.any():
                raise InputError(
                    "fleets: some have a `share` and some do not. Give each one, or none."
                )
            if np.any(given.get(name, 0)) and not lands.any():
                raise InputError(
                    f"fleets.{name}.share: the fleet lands nothing that counts against a TAC, so "
                    "it goes on at its effort. Remove its share."
                )
        catches = stack([given.get(name, np.zeros(1)) for name in fleets])
        if not catches.sum(axis=0).all():
            raise InputError("fleets: every `share` is zero. Give some fleet a share.")
    shares = _normalised(np.where(landing, catches, 0.0), landing)
    # A fleet that can catch nothing, its grounds being closed, leaves its share to the others.
    usable = np.where(conditions.counted.any(axis=1), shares, 0.0)
    return np.where(usable.any(axis=0), ratio(usable, usable.sum(axis=0)), shares)


def _normalised(amounts: Floats, among: Flags) -> Floats:
    """Equal `among` some fleets where all the amounts are zero."""
    amounts = np.where(amounts.any(axis=0), amounts, among)
    return ratio(amounts, amounts.sum(axis=0))


@dataclass(frozen=True)
class Allocation:
    """Arrays are [fleet, lane]."""

    shares: Floats  # of a TAC
    effort: Floats  # at a multiple of one
    bycatch: Flags  # fleets that no TAC can limit, and that keep their effort under one

    @classmethod
    def of(cls, conditions: Conditions, recent: RecentFishery) -> "Allocation":
        return cls(catch_shares(conditions, recent.catch), recent.effort, conditions.bycatch)

    @cached_property
    def has_bycatch(self) -> bool:
        return bool(self.bycatch.any())

    def members(self, fleets: Sequence[int]) -> Flags:
        return np.array([[fleet in fleets] for fleet in range(len(self.shares))])

    def shares_among(self, fleets: Sequence[int]) -> Floats:
        """Of a TAC that is for these fleets alone; zero for the others."""
        if len(fleets) == len(self.shares):
            return self.shares
        own = self.members(fleets)
        return _normalised(np.where(own, self.shares, 0.0), own & ~self.bycatch)

    def of_catches(self, catches: Floats) -> FleetTargets:
        if not self.has_bycatch:
            return FleetTargets(catches, False)
        return FleetTargets(np.where(self.bycatch, self.effort, catches), self.bycatch)

    def divide(
        self, limits: Sequence[tuple[Sequence[int], Floats]], by_effort: bool
    ) -> FleetTargets:
        """From each unit's fleets and its limit: a TAC, or a multiple of their effort."""
        parts = [
            limit
            * (
                np.where(self.members(fleets), self.effort, 0.0)
                if by_effort
                else self.shares_among(fleets)
            )
            for fleets, limit in limits
        ]
        total = sum(parts[1:], parts[0])
        return FleetTargets(total, True) if by_effort else self.of_catches(total)
