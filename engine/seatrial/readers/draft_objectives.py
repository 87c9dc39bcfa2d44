"""A draft's limit and objectives: the usual risk of 5%, over years in which it can be met."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.analysis.preview import stock_scale
from seatrial.numerics.arrays import Floats
from seatrial.readers import pilot
from seatrial.readers.draft import Draft, rounded

RISK = 0.05
PILOT_RISK = 0.04  # leaves room for more replicates, or other ones
_MULTIPLES = [1.0, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05]
_USUAL_AAV = 0.2
MOST_YEARS = 100
_REBUILT_FOR = 3  # years
_SHARES_OF_SSB_MSY = (0.5, 0.4, 0.3, 0.2, 0.1)


@dataclass(frozen=True)
class Aims:
    periods: list[list[int]]  # in each of which the mean risk is held to RISK
    most_aav: float
    multiple: float  # of the MSY harvest rate, the highest with which perfect information passes


def set_objectives(draft: Draft) -> Aims:
    for limit, told in _limits(draft):  # noqa: B007
        draft.values["statistics"] = {"limit": limit}
        if (unfished := _unfished_risk(draft))[-10:].mean() <= PILOT_RISK / 2:
            break
    draft.notes.append(told)
    periods = _periods(draft, unfished)
    ladder = {"rule": {"type": "perfect-information", "multiple": _MULTIPLES}}
    found = pilot.outcome(draft.study(), ladder)
    safe = found.is_safe(list(periods.values()), PILOT_RISK)
    if not safe.any():
        draft.notes.append(
            "CHECK: in this model, the stock is below its limit too often even with next to no "
            "fishing, so no candidate can pass. Check the limit and the stock-recruit curve."
        )
    best = int(safe.argmax()) if safe.any() else -1
    most_aav = max(_USUAL_AAV, float(np.ceil(22 * found.aav[best]) / 20))
    draft.values["objectives"] = [
        *(
            {"name": name, "statistic": "prob1", "years": years, "at_most": RISK}
            for name, years in periods.items()
        ),
        {"name": "Stability", "statistic": "aav", "summary": "median", "at_most": most_aav},
        {"name": "Yield", "statistic": "catch", "goal": "maximise"},
    ]
    return Aims(list(periods.values()), most_aav, _MULTIPLES[best])


def _limits(draft: Draft) -> list[tuple[dict[str, Any], str]]:
    """With a note for each. A later one is for a stock that falls below the earlier unfished."""
    points, advice = draft.points, "Put the agreed limit in its place: statistics.limit."
    if points.limit_depletion:
        told = (
            f"The limit is {points.limit_depletion:.0%} of SSB0: {points.limit_name} of "
            f"{points.source}."
        )
        return [({"depletion": points.limit_depletion}, told)]
    if points.limit:
        return [
            (
                {"ssb": points.limit},
                f"The limit is an SSB of {points.limit:g}: {points.limit_name} of {points.source}.",
            )
        ]
    limits: list[tuple[dict[str, Any], str]] = []
    stated = next((one.ssb0 for one in draft.stated.values()), None)
    if stated and not draft.seen_ssb and stock_scale(draft.study()).ssb0 < stated / 2:
        limits.append(
            (
                {"ssb": rounded(0.2 * stated)},
                f"The files give no limit, so it is a fifth of the source's SSB0. {advice}",
            )
        )
    if draft.seen_ssb:
        # SSB at MSY may lie far beyond all that was seen.
        lowest, highest = draft.seen_ssb
        seen = max(lowest, 0.2 * highest)
        if seen < 0.5 * stock_scale(draft.study()).ssb_msy:
            what = (
                "the lowest SSB seen (Bloss)"
                if seen == lowest
                else "a fifth of the highest SSB seen"
            )
            return [
                (
                    {"ssb": rounded(seen * share / 0.5)},
                    (
                        "The files give no limit, so it is "
                        f"{f'{share / 0.5:.0%} of ' * (share < 0.5)}{what}. {advice}"
                    ),
                )
                for share in _SHARES_OF_SSB_MSY
            ]
    return limits + [
        (
            {"ssb_msy": share},
            f"The files give no limit, so it is {share:.0%} of SSB at MSY. {advice}",
        )
        for share in _SHARES_OF_SSB_MSY
    ]


def _unfished_risk(draft: Draft) -> Floats:
    """[year], until the stock has had time to rebuild."""
    run = draft.values["simulation"]
    for years in (run["years"], max(run["years"], MOST_YEARS)):
        study = draft.study(simulation=run | {"years": years})
        risk: Floats = pilot.outcome(study, {"rule": {"type": "zero-catch"}}).risk[0]
        if risk[-10:].mean() <= PILOT_RISK / 2:
            break
    return risk


def _periods(draft: Draft, unfished: Floats) -> dict[str, list[int]]:
    """A depleted stock has twice the time that it would need without fishing."""
    run = draft.values["simulation"]
    if unfished[:3].max() <= RISK or not (unfished <= PILOT_RISK / 2).any():
        return {"Conservation": [run["years"] // 2 + 1, run["years"]]}
    peak = int(unfished[:10].argmax())
    least = peak + int((unfished[peak:] <= max(PILOT_RISK / 2, unfished[peak:].min())).argmax()) + 1
    deadline = min(max(2 * least, least + 5), max(MOST_YEARS - 10, least))
    # After a good year class the risk may rise again, so it must be low unfished in those years.
    is_low = (
        np.convolve(unfished, np.ones(_REBUILT_FOR), "valid") <= _REBUILT_FOR * PILOT_RISK * 0.6
    )
    deadline += int(is_low[deadline - 1 :].argmax()) if is_low[deadline - 1 :].any() else 0
    run["years"] = years = max(run["years"], deadline + 10)
    draft.notes.append(
        f"The stock starts with a risk of {unfished[:3].max():.0%} of being below its limit, "
        f"and needs {least} years without fishing to be clear of it. So it is judged on "
        f"rebuilding by year {deadline}."
    )
    return {
        "Rebuilding": [deadline, deadline + _REBUILT_FOR - 1],
        "Conservation": [max(years // 2 + 1, deadline), years],
    }
