"""Section "Conditioning": the starting state of each type, and what it solves for."""

from functools import cache

from twin.allocation import Recent
from twin.arithmetic import root
from twin.fit import fitted_past
from twin.past import History, run_past, spread_as_unfished
from twin.reference_points import msy_pattern
from twin.settings import is_table
from twin.steady_state import steady_by_shares, steady_state
from twin.year import Targets, Year, fish


def condition(inputs):
    history = History(inputs)
    types = {
        "fit": fitted_past,
        "depletion": _to_depletion,
        "equilibrium": _from_equilibrium,
        "numbers": _from_numbers,
    }
    return types[history.model.conditioning.type](history)


def _first_crossing(excess, step):
    """The root that is met first on the way up from 0, where `excess` is positive."""
    excess, low, high = cache(excess), 0.0, step
    if excess(low) <= 1e-14:
        return low
    while excess(high) > 0:
        low, high = high, 1.5 * high
        assert high < 1e6 * step, "no level of fishing is enough"
    return root(excess, low, high)


def _to_depletion(history):
    """S/S0 in the last past year: by B0 if any fleet is driven by catches, else by κ."""
    catches = sum(one.amount[~one.is_effort].sum() for one in history.targets.values())

    def past_at(intensity):
        """The intensity is κ, or all the catches over B0."""
        if not catches:
            anchors = history.anchors()
            return run_past(history, history.unfished(anchors), anchors, kappa=intensity)
        anchors = history.anchors(catches / max(intensity, 1e-9))
        return run_past(history, history.unfished(anchors), anchors)

    def excess(intensity):
        past = past_at(intensity)
        return past.latest.ssb[0] / past.unfished_ssb[0] - history.model.conditioning.depletion

    method = history.model.conditioning
    if history.draws.noisy and method.past_seed is None:
        while excess(0.0) < 0.2 * (1 - method.depletion) and history.redraws < 50:
            history.redraws += 1
    return past_at(_first_crossing(excess, 0.7))


def _from_equilibrium(history):
    method, anchors = history.model.conditioning, history.anchors()
    if method.depletion is None and method.ssb is None and method.f is None:
        start = steady_state(history.first, *anchors, history.constant_effort)
    else:
        start = _at_level(history, anchors)
    targets = None
    if not any(fleet.catch or fleet.effort is not None for fleet in history.fleets):
        targets = dict.fromkeys(history.inputs.past, Targets.of_effort(start.effort))
    return run_past(history, start, anchors, targets=targets, numbers=_varied(history, start))


def _at_level(history, anchors):
    """The steady state with the given total SSB or mean F."""
    method, first, has_effort = history.model.conditioning, history.first, history.has_effort
    rows = [one.amount for one in history.targets.values()] or [history.constant_effort]
    with_catch = [row for row in rows if row[~has_effort].any()]
    opening = (with_catch or [row for row in rows if row.any()] or rows)[0]
    efforts, catches = opening * has_effort, opening * ~has_effort
    shares = Recent(catches, efforts).shares(first) * ~(has_effort & efforts.any())

    def state(level):
        if efforts.any() and not with_catch:
            return steady_state(first, *anchors, level * efforts / (efforts @ first.apex))
        return steady_by_shares(first, *anchors, level, shares, efforts)

    def excess(level):
        if method.f is not None:
            return method.f - state(level).f().mean()
        return state(level).ssb.sum() / ssb - 1

    ssb = method.ssb or (method.depletion or 1) * history.unfished_ssb(anchors).sum()
    return state(_first_crossing(excess, 0.1))


def _varied(history, start):
    """`variability` multiplies each starting age by its own noise."""
    draws, first = history.inputs.draws(), history.first
    if not history.model.conditioning.variability:
        return start.numbers
    return start.numbers * first.by_stock(
        draws.factor(curve.sigma, draws.normal(f"starting numbers/{name}", 0, first.shape[-1]))
        for name, curve in zip(first.stocks, first.curves, strict=True)
    )


def at_rule_target(past, ssb):
    """The steady state at a rule's target SSB, under the pattern of MSY."""
    history, (state, _) = past.history, msy_pattern(past)
    start = state(_first_crossing(lambda level: state(level).ssb.sum() / ssb - 1, 0.1))
    return run_past(history, start, history.anchors(), numbers=_varied(history, start))


def _from_numbers(history):
    inputs, first, setting = history.inputs, history.first, history.model.conditioning.numbers
    ages, first_year = first.biology[0].ages, inputs.past.start
    if is_table(setting):
        given = inputs.by_year(
            setting, ages, ages[-1] if first.biology[0].stock.plus_group else None
        )
    else:
        given = {first_year: inputs.at_age(setting, ages, first_year, 1)}
    method, last = history.model.conditioning, inputs.past.stop
    if method.past_factors:
        factors = inputs.by_year(method.past_factors)
        given |= {year: given[year] * factors[year] for year in inputs.past if year in given}
    if method.start_factors:
        given[last] = given[last] * inputs.at_age(method.start_factors, ages, last, 1)
    numbers = spread_as_unfished(first, given[first_year])
    if inputs.past:
        start = fish(first, numbers, history.targets[first_year])
    else:
        start = Year(first, numbers, history.constant_effort)
    return run_past(history, start, history.anchors(), given=given)
