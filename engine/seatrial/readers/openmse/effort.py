"""Past effort, as openMSE draws it between a fleet's bounds."""

from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import ratio
from seatrial.numerics.streams import Streams
from seatrial.readers.draft import Draft
from seatrial.readers.openmse.slots import Slots

_EFFORT_SERIES = 50


def drawn_effort(draft: Draft, slots: Slots, years: range) -> dict[str, Any]:
    """Series drawn between the bounds, with yearly noise; conditioning finds their scale."""
    times, lower, upper = (
        np.array(slots.numbers(label)) for label in ("EffYears", "EffLower", "EffUpper")
    )
    if (
        not len(times) == len(lower) == len(upper) > 1
        or np.any(np.diff(times) <= 0)
        or min(lower.min(), upper.min()) < 0
    ):
        raise InputError(
            f"{slots.place('EffYears')}: should rise, with an EffLower and an EffUpper of zero or "
            "more for each. Correct them."
        )
    streams = Streams(0, np.arange(_EFFORT_SERIES))
    noise = slots.bounds("Esd" if "Esd" in slots else "Fsd", 0)
    points = np.array(
        [
            low + (high - low) * streams.uniform(f"effort {at}")
            for at, (low, high) in enumerate(zip(lower, upper, strict=True))
        ]
    )
    # As in openMSE, each point moves up to a whole year, and those that share one are averaged.
    shifted = times + 0.5
    places = np.ceil(ratio(shifted - shifted[0], np.ptp(shifted)) * len(years)).clip(1)
    distinct = np.unique(places)
    points = np.array([points[places == place].mean(axis=0) for place in distinct])
    trends = np.array(
        [np.interp(np.arange(1, len(years) + 1), distinct, column) for column in points.T]
    ).T
    if np.ptp(trends) > 1e-12 * trends.max():
        trends = (trends - trends.min()) / np.ptp(trends)
    sigma = np.clip(noise[0] + (noise[-1] - noise[0]) * streams.uniform("noise"), 0, 3)
    draft.notes.append(
        f"{_EFFORT_SERIES} effort histories were drawn between EffLower and EffUpper; "
        "replicates take them in turn. As in openMSE, the lowest effort drawn counts as none, "
        "unless effort is constant."
    )
    effort = np.round(trends * streams.lognormal(sigma, streams.normal("effort", years)[:, 0]), 5)
    return {
        **draft.table("effort", years, {"effort": np.asarray(effort, float)}),
        "column": "effort",
    }
