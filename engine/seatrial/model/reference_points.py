"""Unfished and MSY reference points (docs/model.md, "Reference points")."""

from dataclasses import dataclass, replace

import numpy as np

from seatrial.model.equilibrium import Equilibria
from seatrial.model.fishing import weigh
from seatrial.numerics.arrays import Floats, ratio, spread
from seatrial.numerics.roots import find_maximum


@dataclass(frozen=True)
class ReferencePoints:
    """Each is [stock, lane]."""

    ssb0: Floats
    msy: Floats
    ssb_msy: Floats
    f_msy: Floats
    harvest_msy: Floats  # MSY over the exploitable biomass on 1 January


def reference_points(equilibria: Equilibria, ssb0: Floats) -> ReferencePoints:
    """Each stock's MSY is found on its own, with all fleets scaled together."""
    levels = np.append(0.0, np.geomspace(1e-3, equilibria.highest_level, 16))
    # Or the cap on one stock's F would end the search for the MSY of another.
    equilibria = replace(equilibria, conditions=equilibria.conditions.without_most_effort)

    def at_msy(stock: int) -> list[Floats]:
        own = equilibria.for_stock(stock)
        grid = spread(levels[:, None] / own.exposure(stock), len(levels), own.lanes)
        year = own.at_level(find_maximum(lambda at: own.at_level(at).stock_landings[stock], grid))
        msy = year.stock_landings[stock]
        biomass = weigh(year.conditions.exploitable, year.numbers)
        return [msy, year.ssb[stock], year.f[stock], ratio(msy, biomass[stock])]

    found = np.array([at_msy(stock) for stock in range(len(equilibria.unfished.ssb))])
    return ReferencePoints(ssb0, *np.ascontiguousarray(found.transpose(1, 0, 2)))
