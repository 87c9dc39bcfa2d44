"""From the units' limits to what each fleet sets out to do."""

import numpy as np

from seatrial.arrays import Floats, ratio
from seatrial.simulation.management import Manager
from seatrial.simulation.world import World


def fleet_targets(
    world: World, step: int, managers: list[Manager], last_effort: Floats
) -> tuple[Floats, bool]:
    """Each fleet's intended catch or effort [fleet, lane], and whether it is effort."""
    first = managers[0]
    by_effort = first.procedure.first.sets_effort and not first.is_agreed(world.years[step])
    pattern, errors = last_effort if by_effort else world.shares[step], world.implementation[step]
    if len(managers) == 1:
        return pattern * errors * (first.limit if by_effort else first.tac), by_effort
    targets = np.empty((len(pattern), world.lanes))
    for manager in managers:
        own = pattern[manager.fleets]
        if by_effort:
            targets[manager.fleets] = (pattern * manager.limit)[manager.fleets]
        else:
            targets[manager.fleets] = ratio(own, own.sum(axis=0), 1 / len(own)) * manager.tac
    return targets * errors, by_effort
