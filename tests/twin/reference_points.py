"""Section "Reference points"."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from twin.allocation import Recent
from twin.arithmetic import highest_point, level_where, ratio
from twin.checks import require_same
from twin.steady_state import steady_by_shares, steady_state
from twin.year import exploitable_biomass


@dataclass(frozen=True)
class ReferencePoints:
    """Each is by stock."""

    ssb0: np.ndarray
    msy: np.ndarray
    ssb_msy: np.ndarray
    f_msy: np.ndarray
    harvest_msy: np.ndarray


def msy_pattern(past, s=None):
    """The steady state as a function of the level Σ E A; and each stock's highest level."""
    c, recent = past.future.without_most_effort(), Recent.of(past)
    anchors = past.population.r0, past.population.b0
    top = c.fishing.max_harvest if c.fishing.equation == "pulse" else c.fishing.max_f
    if len(c.stocks) > 1 and recent.effort.any():
        lands = c.K[:, s or 0].any(axis=(1, 2))
        unfished = s is not None and lands.any() and not recent.effort[lands].any()
        effort = ratio(1.0 * lands, c.apex) if unfished else recent.effort
        pattern = effort / (effort @ c.apex)
        on_stock = np.einsum("f,fsra->sra", pattern, c.G).max(axis=(1, 2))
        return cache(lambda level: steady_state(c, *anchors, level * pattern)), ratio(top, on_stock)
    shares, bycatch = recent.shares(c), recent.effort * c.is_bycatch
    state = cache(lambda level: steady_by_shares(c, *anchors, level, shares, bycatch))
    return state, np.full(len(c.stocks), top)


def state_at_msy(state, top, s, claimed_ssb):
    """The top of a yield curve is too flat to place to six digits. So the level is that of an
    optimiser's SSB at MSY, if the yield there is the greatest.
    """

    def landings(level):
        return state(level).landings[:, s].sum()

    best = highest_point(landings, top)
    claimed = level_where(lambda level: state(level).ssb[s], claimed_ssb, min(1.1 * best, top))
    require_same("the greatest yield", landings(best), landings(claimed))
    return state(claimed)


def reference_points(past):
    shares, found = Recent.of(past).shares(past.future), []
    for s, claimed_ssb in enumerate(past.inputs.optimiser.ssb_msy()):
        state, tops = msy_pattern(past, s)
        year = state_at_msy(state, tops[s], s, claimed_ssb)
        msy = year.landings[:, s].sum()
        biomass = exploitable_biomass(past.future, year.numbers, shares)[s]
        found.append((msy, year.ssb[s], year.f()[s], ratio(msy, biomass)))
    return ReferencePoints(past.unfished_ssb, *np.transpose(found))
