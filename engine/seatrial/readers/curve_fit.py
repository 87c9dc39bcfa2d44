"""Fitting a Beverton-Holt curve to an assessment's SSB and recruits."""

from typing import Any

import numpy as np

from seatrial.conditioning.past import condition_past
from seatrial.errors import InputError
from seatrial.model.recruitment import StockRecruit, relative_recruits
from seatrial.numerics.arrays import Floats
from seatrial.readers.draft import Draft, rounded
from seatrial.study.drawn import Drawn
from seatrial.study.schema.stock import Recruitment

_STEEPNESSES = np.round(np.arange(0.3, 0.951, 0.01), 2)
_CHI_SQUARE_90 = 2.706


def fitted_levels(
    draft: Draft, given_steepness: float | None
) -> tuple[dict[str, dict[str, Any]], float]:
    """The best fit in logs, and the ends of steepness's 90% profile interval, each with its R0.

    Also gives the standard error of log R0 at a given steepness.
    """
    study = draft.study()
    past = condition_past(study, study.scenarios[0], range(20)).past
    lag = past.latest.conditions.layout.ages[0].start
    per_recruit = float(np.median(past.population.unfished.ssb))
    seen = np.array([np.median(year.ssb) for year in past.years])
    ssb = seen[: max(len(past.years) - lag, 0)]
    recruits = np.array([np.median(year.numbers[0]) for year in past.years])[lag:]
    ssb, recruits = (values[(ssb > 0) & (recruits > 0)] for values in (ssb, recruits))
    if len(ssb) < 5:
        raise InputError(
            "fewer than five years have both SSB and recruits, too few for a stock-recruit curve. "
            "Give a longer history."
        )
    steepnesses = np.unique(np.append(_STEEPNESSES, given_steepness or _STEEPNESSES[0]))
    # Data from a depleted stock can lie on a straight line, which would put R0 at infinity.
    sizes = np.geomspace(recruits.min() / 2, recruits.max(), 1001)[:, None]
    fits = []
    for steepness in steepnesses:
        curve = StockRecruit.of(Drawn(Recruitment(steepness=float(steepness))))
        # The curve is the mean; lognormal residuals lie sigma^2/2 below it, so R0 is raised to
        # suit.
        residuals = np.log(
            recruits / (sizes * relative_recruits(curve, ssb / (sizes * per_recruit)))
        )
        squares = ((residuals + residuals.var(axis=1, keepdims=True) / 2) ** 2).mean(axis=1)
        fits.append(
            (squares.min() + 1e-12, float(sizes[squares.argmin(), 0]), residuals[squares.argmin()])
        )
    deviance = len(ssb) * np.log([fit[0] for fit in fits])
    best = int(
        np.abs(steepnesses - given_steepness).argmin() if given_steepness else deviance.argmin()
    )
    plausible = np.flatnonzero(deviance <= deviance.min() + _CHI_SQUARE_90)
    ends = {
        "assessed": best,
        "lower": max(min(plausible[0], best - 10), 0),
        "higher": min(max(plausible[-1], best + 10), len(fits) - 1),
    }
    levels = {
        name: {"steepness": float(steepnesses[at]), "r0": rounded(fits[at][1], 4)}
        for name, at in ends.items()
        if name == "assessed" or at != best
    }
    levels["assessed"] |= (spread := variation(fits[best][2]))
    bound = (
        " That is at a bound: the data say little of it."
        if best in (0, len(fits) - 1) and not given_steepness
        else ""
    )
    draft.notes.append(
        f"No stock-recruit curve is given, so a Beverton-Holt was fitted to {len(ssb)} years, "
        f"with steepness {steepnesses[best]:g}.{bound}"
    )
    if (reach := fits[best][1] * per_recruit / seen.max()) > 2:
        draft.notes.append(
            f"CHECK: SSB0 is {reach:.0f} times the highest SSB seen, so it and MSY are "
            "extrapolations. R0 was kept below the largest year class."
        )
    draft.seen_ssb = float(seen[seen > 0].min()), float(seen.max())
    independent = len(ssb) * (1 - spread["autocorrelation"]) / (1 + spread["autocorrelation"])
    return levels, float(np.clip(spread["sigma"] / np.sqrt(independent), 0.01, 0.5))


def variation(residuals: Floats) -> dict[str, float]:
    """The settings of recruitment that give these residuals, in logs."""
    residuals = residuals - residuals.mean()
    correlation = (residuals[1:] * residuals[:-1]).sum() / ((residuals**2).sum() + 1e-12)
    return {
        "sigma": min(round(float(residuals.std(ddof=2)), 2), 3.0),
        "autocorrelation": round(float(np.clip(correlation, 0, 0.9)), 2),
    }
