"""Conditioning without a fit: for a depletion, at an equilibrium, or from given numbers.

docs/model.md, "Conditioning".
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.conditioning.history import Fishery, Past, past_fishery, run_past, unfished_state
from seatrial.conditioning.unfished import given_unfished, unfished_ssb
from seatrial.errors import InputError, located
from seatrial.model.allocation import catch_shares
from seatrial.model.conditions import Conditions
from seatrial.model.curves import by_lane
from seatrial.model.equilibrium import Equilibria, Pattern, per_recruit, steady_state
from seatrial.model.fishing import fish
from seatrial.model.recruitment import Unfished
from seatrial.numerics.arrays import Floats, Integers, ratio, spread, stack
from seatrial.numerics.roots import find_root
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import yearly_values
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Numbers
from seatrial.study.schema.values import File

_LEAST_BY_FISHING = 0.2  # of the way down from SSB0
_MOST_REDRAWS = 50


def depletion_of(past: Past) -> Floats:
    ssb0 = unfished_ssb(past.conditions, past.population.unfished)
    return np.asarray(past.latest.ssb[0] / ssb0[0])


def solve_depletion(
    conditions: ConditionsByYear, method: Depletion, lanes: int, streams: Streams | None
) -> Past:
    """For SSB0 if any fleet has catches; else for one multiple of every fleet's catchability."""
    fishery, wanted = past_fishery(conditions), conditions.drawn.part("conditioning")["depletion"]
    by_catch = bool(fishery.catches.any())
    removals = fishery.catches if by_catch else (fishery.targets * conditions.future.apex).sum(1)
    if len(conditions.past) < 2 or not removals[:-1].sum(axis=0).all():
        raise InputError(
            "a depletion needs past fishing. Give a fleet a `catch` or `effort` history."
        )
    unit, typical = given_unfished(conditions, lanes, 1.0 if by_catch else None), removals.max(0)
    for at, (name, fleet) in enumerate(conditions.settings.fleets.items()):
        by_table = fleet.effort is None and fishery.targets[:, at].any()
        if by_table and conditions.future.bycatch[at].all() and not conditions.varies:
            raise InputError(f"fleet {name} has catches, but lands nothing. Give it an `effort`.")
    redraws = None
    if streams and method.past_seed is None:
        redraws = _redraws(conditions, wanted, unit, fishery, streams)

    def past_at(peak_f: Floats) -> Past:
        """`peak_f` is about the highest yearly F."""
        if by_catch:
            ssb0 = typical * conditions.future.ssb_per_weight / peak_f
            size = ssb0 / unfished_ssb(conditions, unit)
            unfished, fished = Unfished(unit.recruits * size, unit.ssb * size), fishery
        else:  # the same F as from that multiple of catchability, without building it each time
            unfished = unit
            fished = Fishery(fishery.targets * peak_f / typical, fishery.by_effort)
        start = unfished_state(conditions, unfished)
        return run_past(conditions, start, unfished, fished, streams, redraws=redraws)

    def reached(peak_f: Floats) -> Floats:
        """Below zero where the catches cannot be taken: the stock is then too small."""
        past = past_at(peak_f)
        short = ((past.shortfall > 1e-6) & ~fishery.by_effort).any(axis=(0, 1))
        return np.where(short, -1.0, depletion_of(past))

    gentle, harsh = np.full(lanes, 1e-6), np.full(lanes, 1e4)
    peak_f = _peak_f_for(reached, wanted, gentle, harsh)
    if (
        lanes == 1
        and not conditions.data.central
        and abs(reached(peak_f)[0] / wanted[0] - 1) > 1e-4
    ):
        lowest = depletion_of(past_at(_peak_f_for(reached, 0.0, gentle, harsh)))
        raise InputError(
            f"depletion: {wanted[0]:g} cannot be reached with this history. "
            f"Choose from {lowest[0]:.3g} to {reached(gentle)[0]:.3g}."
        )
    if by_catch:
        return past_at(peak_f)
    solved = replace(conditions, catchability=peak_f / typical)
    return run_past(solved, unfished_state(solved, unit), unit, fishery, streams, redraws=redraws)


def _redraws(
    conditions: ConditionsByYear,
    depletion: Floats,
    unit: Unfished,
    fishery: Fishery,
    streams: Streams,
) -> Integers:
    """[lane]: how many series of recruits are passed over, since they alone deplete the stock.

    Fishing would have to explain next to nothing, so the stock would dwarf its catches.
    """
    start, closed = (
        unfished_state(conditions, unit),
        Fishery(np.zeros_like(fishery.targets), fishery.by_effort),
    )
    least = depletion + _LEAST_BY_FISHING * (1 - depletion)
    redraws = np.zeros(len(streams.replicates), dtype=np.int64)
    for _ in range(_MOST_REDRAWS):
        unfished = depletion_of(run_past(conditions, start, unit, closed, streams, redraws=redraws))
        if not (poor := unfished < least).any():
            break
        redraws = redraws + poor
    return redraws


def _peak_f_for(
    reached: Callable[[Floats], Floats], depletion: Floats | float, gentle: Floats, harsh: Floats
) -> Floats:
    """Sought on the log scale, which starts from one so that the tolerance stays relative."""
    top = 1 + np.log(harsh / gentle)
    found = find_root(
        lambda at: reached(gentle * np.exp(at - 1)) - depletion, np.ones_like(top), top, 1e-12
    )
    return np.asarray(gentle * np.exp(found - 1))


def _constant_efforts(conditions: ConditionsByYear) -> Floats:
    """[fleet, lane]; zero for a fleet whose effort is a table."""
    efforts = [fleet.part("effort") for fleet in conditions.drawn.each("fleets").values()]
    return stack(
        [one.numbers() if isinstance(one.written, float) else np.zeros(1) for one in efforts]
    )


def _opening_pattern(conditions: ConditionsByYear, fishery: Fishery) -> Pattern:
    """The fleets' efforts, or their shares of the catch, in the first year with fishing."""
    first, opening = conditions[conditions.past.start], _constant_efforts(conditions)
    if len(fishery.targets):
        steering = fishery.catches if fishery.catches.any() else fishery.targets.sum(axis=1)
        rows = (steering > 0).argmax(axis=0)[None, None]
        opening = np.take_along_axis(fishery.targets, rows, axis=0)[0]
    efforts = np.where(fishery.by_effort, opening, 0.0)
    if efforts.any() and not fishery.catches.any():
        return Pattern(efforts, of_effort=True)
    shares = np.where(
        fishery.by_effort & efforts.any(), 0.0, catch_shares(first, opening - efforts)
    )
    return Pattern(shares, of_effort=False, fixed=efforts)


def start_at_equilibrium(
    conditions: ConditionsByYear, method: Equilibrium, lanes: int, streams: Streams | None
) -> Past:
    fleets, first = conditions.settings.fleets, conditions[conditions.past.start]
    given = conditions.drawn.part("conditioning")
    if conditions.past and (method.at_rule_target or method.variability):
        raise InputError("at_rule_target and variability are for a study without past years.")
    unfished, fishery = given_unfished(conditions, lanes), past_fishery(conditions)
    ssb0 = unfished_ssb(conditions, unfished).sum(axis=0)
    if method.depletion is not None:
        quantity, wanted = "ssb", given["depletion"] * ssb0
    elif method.ssb is not None:
        quantity, wanted = "ssb", spread(given["ssb"], lanes)
    elif method.f is not None:
        quantity, wanted = "f", spread(given["f"], lanes) * len(unfished.ssb)
    else:
        constant = spread(_constant_efforts(conditions), len(fleets), lanes)
        start = steady_state(first, unfished, constant)
        return run_past(conditions, start, unfished, fishery, streams)
    equilibria = Equilibria(first, unfished, _opening_pattern(conditions, fishery), lanes)
    start = equilibria.where(quantity, wanted)
    if not np.allclose(getattr(start, quantity).sum(axis=0), wanted, rtol=1e-6, atol=0):
        ends = [
            getattr(equilibria.at_level(np.full(lanes, level)), quantity).sum(axis=0)
            / (len(unfished.ssb) if quantity == "f" else 1)
            for level in (0.0, equilibria.highest_level)
        ]
        raise InputError(
            f"no equilibrium has that {quantity.upper()}. "
            f"It can be from {min(ends, key=np.mean).max():.4g} "
            f"to {max(ends, key=np.mean).min():.4g}; SSB0 is {ssb0.mean():.4g}."
        )
    if all(fleet.catch is None and fleet.effort is None for fleet in fleets.values()):
        kept_up = np.repeat(start.effort[None], len(conditions.past), axis=0)
        fishery = Fishery(kept_up, np.ones_like(fishery.by_effort))
    return run_past(conditions, start, unfished, fishery, streams)


def start_from_numbers(conditions: ConditionsByYear, method: Numbers, lanes: int) -> Past:
    past, first = conditions.past, conditions[conditions.past.start]
    with located("numbers"):
        table, ages = method.numbers, first.layout.ages[0]
        drawn = conditions.drawn.part("conditioning", "numbers")
        panel = conditions.data.panel(table) if isinstance(table, File) else None
        if isinstance(table, File) and panel and (panel.years or panel.ages):
            if first.layout.plus_groups[0]:
                panel = panel.pooled_at(ages[-1])
            panel = panel.at_ages(ages)
            if not panel.years:
                panel = replace(panel, years=[past.start])
            panel.during(range(past.start, past.start + 1))
            missing = (
                np.isnan(panel.values)
                & np.isin(panel.years, range(past.start, past.stop + 1))[:, None, None]
            )
            missing[:, 0] &= ~missing[:, 0].all(axis=-1, keepdims=True)  # then from the curve
            panel.refuse(missing, "the value is missing. Give it.")
            rows = dict(
                zip(
                    panel.years, by_lane(panel, conditions.replicates) * drawn["scale"], strict=True
                )
            )
        else:
            rows = {past.start: conditions.curves(past.start)[0].amounts(drawn)}
    rows = _with_factors(conditions, method, rows)
    by_area = _unfished_areas(first, lanes)
    given = {year: first.layout.fold([by_area * row]) for year, row in rows.items()}
    fishery = past_fishery(conditions)
    numbers = spread(given[past.start], first.layout.cells, lanes)
    opening = fishery.targets[0] if past else _constant_efforts(conditions)
    start = fish(first, numbers, opening, by_effort=fishery.by_effort)
    return run_past(conditions, start, given_unfished(conditions, lanes), fishery, given=given)


def _with_factors(
    conditions: ConditionsByYear, method: Numbers, rows: dict[int, Floats]
) -> dict[int, Floats]:
    """The given numbers [age, lane] by year, times each replicate's draw of their errors."""
    past, drawn, rows = conditions.past, conditions.drawn.part("conditioning"), dict(rows)
    if method.past_factors:
        with located("past_factors"):
            if not (years := [year for year in past if year in rows]):
                raise InputError("there are no past years. Use start_factors.")
            factors = yearly_values(
                conditions.data,
                drawn.part("past_factors"),
                range(years[0], years[-1] + 1),
                conditions.replicates,
            )
        rows |= {year: rows[year] * factors[year - years[0]] for year in years}
    if method.start_factors:
        with located("start_factors"):
            if past.stop not in rows:
                raise InputError(f"`numbers` has none for {past.stop} to multiply. Add that year.")
            curves = replace(conditions.curves(past.stop)[0], years=range(past.stop, past.stop + 1))
            rows[past.stop] = rows[past.stop] * curves.amounts(drawn.part("start_factors"))
    return rows


def _unfished_areas(conditions: Conditions, lanes: int) -> Floats:
    """[area, age, lane]: the share of each age that lives in each area when nobody fishes."""
    if not conditions.movement:
        return np.ones((1, 1, 1))
    steady = per_recruit(conditions, np.zeros((len(conditions.partial_f), lanes)))
    numbers = conditions.layout.unfold(steady.numbers)[0]
    return ratio(numbers, numbers.sum(axis=0))
