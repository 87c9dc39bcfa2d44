"""Conditioning without a fit: for a depletion, at an equilibrium, or from given numbers."""

import numpy as np

from seatrial.arrays import Floats, ratio, spread, stack
from seatrial.conditioning.history import Fishery, Past, past_fishery, run_past, unfished_state
from seatrial.errors import InputError, located
from seatrial.numerics.roots import find_root
from seatrial.numerics.streams import Streams
from seatrial.population.conditions import ConditionsByYear
from seatrial.population.curves import by_lane
from seatrial.population.equilibrium import Equilibria, Pattern, steady_state
from seatrial.population.fishing import fish
from seatrial.population.recruitment import Unfished
from seatrial.population.reference_points import given_unfished
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Numbers
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.schema.values import File


def catch_shares(model: OperatingModel, catches: Floats) -> Floats:
    """[fleet, lane]: as the study gives them, or else as in `catches`, or else equal."""
    given = [fleet.share for fleet in model.fleets.values()]
    if any(share is not None for share in given):
        if any(share is None for share in given):
            raise InputError("fleets: some have a `share` and some do not. Give each one, or none.")
        catches = stack([np.atleast_1d(share) for share in given if share is not None])
        if not catches.sum(axis=0).all():
            raise InputError("fleets: every `share` is zero. Give some fleet a share.")
    return ratio(catches, catches.sum(axis=0), 1 / len(given))


def solve_depletion(
    conditions: ConditionsByYear, method: Depletion, lanes: int, streams: Streams | None
) -> Past:
    fishery = past_fishery(conditions)
    if len(conditions.past) < 2 or not fishery.targets[:-1].sum(axis=(0, 1)).all():
        raise InputError(
            "a depletion needs past fishing. Give a fleet a `catch` or `effort` history."
        )
    guess = None if fishery.by_effort else 1.0
    unit = given_unfished(conditions, lanes, guess)
    typical = fishery.targets.sum(axis=1).max(axis=0)

    def past_at(pressure: Floats) -> Past:
        """`pressure` is about the highest yearly F."""
        if fishery.by_effort:
            apex = conditions.future.apex.max(axis=0)
            unfished, fished = unit, Fishery(fishery.targets * pressure / (typical * apex), True)
        else:
            size = typical / pressure / unit.ssb
            unfished, fished = Unfished(unit.recruits * size, unit.ssb * size), fishery
        return run_past(conditions, unfished_state(conditions, unfished), unfished, fished, streams)

    def depletion(past: Past) -> Floats:
        return np.asarray(past.latest.ssb[0] / past.population.unfished.ssb[0])

    def excess(pressure: Floats) -> Floats:
        # Where the catches cannot be taken, the stock counts as too small.
        past = past_at(pressure)
        short = (past.shortfall > 1e-6).any(axis=(0, 1)) & (not fishery.by_effort)
        return np.where(short, -1.0, depletion(past) - method.depletion)

    gentle, harsh = np.full(lanes, 1e-6), np.full(lanes, 30.0)
    past = past_at(find_root(excess, gentle, harsh))
    missed = np.abs(depletion(past) / method.depletion - 1) > 1e-4
    if missed.any() and lanes == 1:
        lowest = depletion(
            past_at(
                find_root(lambda at: np.sign(excess(at) + method.depletion - 1e-9), gentle, harsh)
            )
        )
        raise InputError(
            f"depletion: {method.depletion:g} cannot be reached with this history. "
            f"Choose from {lowest[0]:.3g} to {depletion(past_at(gentle))[0]:.3g}."
        )
    return past


def start_at_equilibrium(
    conditions: ConditionsByYear, method: Equilibrium, lanes: int, streams: Streams | None
) -> Past:
    model, first = conditions.model, conditions[conditions.past.start]
    if conditions.past and (method.at_rule_target or method.variability):
        raise InputError("at_rule_target and variability are for a study without past years.")
    unfished, fishery = given_unfished(conditions, lanes), past_fishery(conditions)
    efforts = [fleet.effort for fleet in model.fleets.values()]
    constant = stack(
        [np.atleast_1d(0.0 if one is None or isinstance(one, File) else one) for one in efforts]
    )
    opening = fishery.targets[0] if conditions.past else constant
    of_effort = fishery.by_effort and bool(opening.any())
    equilibria = Equilibria(
        first,
        unfished,
        Pattern(opening if of_effort else catch_shares(model, opening), of_effort),
        lanes,
    )
    if method.depletion is not None:
        quantity, wanted = "ssb", method.depletion * unfished.ssb.sum(axis=0)
    elif method.ssb is not None:
        quantity, wanted = "ssb", spread(method.ssb, lanes)
    elif method.f is not None:
        quantity, wanted = "f", spread(method.f, lanes) * len(unfished.ssb)
    else:
        start = steady_state(first, unfished, spread(constant, len(constant), lanes))
        return run_past(conditions, start, unfished, fishery, streams)
    start = equilibria.where(quantity, wanted)
    if not np.allclose(getattr(start, quantity).sum(axis=0), wanted, rtol=1e-6, atol=0):
        ends = [
            getattr(equilibria.at_level(np.full(lanes, level)), quantity).sum(axis=0)
            for level in (0.0, equilibria.highest_level)
        ]
        raise InputError(
            f"no equilibrium has that {quantity.upper()}. "
            f"It can be from {min(ends, key=np.mean).max():.4g} "
            f"to {max(ends, key=np.mean).min():.4g}; SSB0 is {unfished.ssb.sum(axis=0).mean():.4g}."
        )
    return run_past(conditions, start, unfished, fishery, streams)


def start_from_numbers(conditions: ConditionsByYear, method: Numbers, lanes: int) -> Past:
    past, first = conditions.past, conditions[conditions.past.start]
    with located("numbers"):
        table = method.numbers
        if isinstance(table, File) and conditions.data.panel(table).years:
            panel = conditions.data.panel(table).at_ages(first.layout.ages[0])
            panel.during(range(past.start, past.start + 1))
            missing = (
                np.isnan(panel.values)
                & np.isin(panel.years, range(past.start, past.stop + 1))[:, None, None]
            )
            missing[:, 0] = False  # recruits that are left out come from the curve
            panel.refuse(missing, "the value is missing. Give it.")
            rows = dict(
                zip(panel.years, by_lane(panel, conditions.replicates) * table.scale, strict=True)
            )
        else:
            rows = {past.start: first.curves[0].amounts(table)}
    given = {
        year: first.layout.fold([first.recruit_shares[0][:, None] * row])
        for year, row in rows.items()
    }
    fishery = past_fishery(conditions)
    numbers = spread(given[past.start], first.layout.cells, lanes)
    opening = fishery.targets[0] if past else np.zeros((len(first.killed), 1))
    start = fish(first, numbers, opening, by_effort=fishery.by_effort)
    return run_past(conditions, start, given_unfished(conditions, lanes), fishery, given=given)
