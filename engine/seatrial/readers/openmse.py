"""An openMSE operating model, from a workbook or part files. Ranges are drawn per replicate."""

from typing import Any

import numpy as np

from seatrial import ceilings
from seatrial.errors import InputError
from seatrial.numerics.streams import Streams
from seatrial.readers.draft import Draft, rounded
from seatrial.readers.slots import Slots

_REFUSED = {
    "M2": "mortality at age by two bounds",
    "Period": "cyclic recruitment",
    "SelYears": "selectivity by period",
    "AbsSelYears": "selectivity by period",
    "MPA": "past closures",
}
_LEFT_OUT = [
    "Msd",
    "Mgrad",
    "Mexp",
    "Ksd",
    "Kgrad",
    "Linfsd",
    "Linfgrad",
    "LenCV",
    "qinc",
    "qcv",
    "Cbiascv",
    "TAESD",
    "SizeLimSD",
]
_EFFORT_SERIES, _MOST_REPLICATES = 50, 200


def is_operating_model(slots: Slots) -> bool:
    return any(label in slots for label in ("maxage", "EffYears", "TACFrac", "Cobs"))


def openmse_draft(slots: Slots) -> Draft:
    for label, what in _REFUSED.items():
        if not slots.is_off(label):
            raise InputError(
                f"{slots.place(label)}: {what} cannot be represented. "
                "Clear the row to import the rest."
            )
    curve = {1: "beverton-holt", 2: "ricker"}.get(int(slots.numbers("SRrel", 1)[0]))
    if curve is None:
        raise InputError(
            f"{slots.place('SRrel')}: only 1 (Beverton-Holt) and 2 (Ricker) can be represented."
        )
    draft, count = Draft(slots.text("Name") or slots.name), int(slots.numbers("nyears")[0])
    ceilings.require_within(count, ceilings.HISTORY_YEARS, "past years")
    last = int(slots.numbers("CurrentYr", count)[0])
    if last > 9999:
        raise InputError(f"{slots.place('CurrentYr')}: is not a year. Correct it.")
    years = range(last - count + 1, last + 1)
    if count < 3 or years.start < 0:
        raise InputError(
            f"{slots.place('nyears')}: should be from 3 up to the current year. Correct it."
        )
    replicates = int(slots.numbers("nsim", 100)[0])
    draft.values = {
        "stock": {
            "ages": [0, int(slots.numbers("maxage")[0])],
            "natural_mortality": slots.drawn("M"),
            "length": {
                "type": "von-bertalanffy",
                "l_inf": slots.drawn("Linf"),
                "k": slots.drawn("K"),
                "t0": slots.drawn("t0", 0),
            },
            "weight": {"type": "length-power", "a": slots.drawn("a"), "b": slots.drawn("b")},
            "maturity": {
                "type": "logistic",
                "of": "length",
                "at50": slots.drawn("L50"),
                "width": slots.drawn("L50_95"),
            },
            "recruitment": {
                "type": curve,
                "r0": slots.drawn("R0", 1000),
                "steepness": slots.drawn("h"),
                "sigma": slots.drawn("Perr"),
                "autocorrelation": slots.drawn("AC", 0),
            },
        },
        "fishing": {"max_f": slots.numbers("maxF", 3)[0]},
        "fleets": {"fishery": {"effort": _effort(draft, slots, years), **_gear(draft, slots)}},
        "indices": {
            "survey": {
                "first_year": years.start,
                "sigma": slots.drawn("Iobs", 0.2),
                "hyperstability": slots.drawn("beta", 1),
            }
        },
        "mean_length": {
            "fleet": "fishery",
            "first_year": years.start,
            "sigma": rounded(max(float(np.mean(slots.numbers("CAL_ESS", 50))), 1) ** -0.5),
        },
        "catch_reports": {"sigma": slots.drawn("Cobs", 0)},
        "implementation": {"bias": slots.drawn("TACFrac", 1), "sigma": slots.drawn("TACSD", 0)},
        "history": {"last_year": last},
        "conditioning": {"type": "depletion", "depletion": slots.drawn("D"), "past": "random"},
        "simulation": {
            "replicates": min(replicates, _MOST_REPLICATES),
            "years": int(slots.numbers("proyears", 30)[0]),
        },
    }
    draft.period = int(slots.numbers("interval", 1)[0])
    left_out = [label for label in _LEFT_OUT if any(slots.numbers(label, 0))]
    draft.notes += [
        "Each range is a uniform distribution, drawn for each replicate, so one scenario holds "
        "them all. R0 only sets the scale of biomass.",
        "NOT REPRESENTED, so the trials are kinder than openMSE's: "
        f"{', '.join([*left_out, 'the biases of assumed parameters'])}.",
        "The two areas are joined into one. "
        "The index is of total biomass, and errors given as CVs are taken as SDs of logs.",
    ]
    draft.notes += [
        f"nsim is {replicates}; the study starts with {_MOST_REPLICATES} replicates."
    ] * (replicates > _MOST_REPLICATES)
    draft.notes += [
        f"There is no {part} part: defaults stand in."
        for part, label in (("Obs", "Iobs"), ("Imp", "TACFrac"))
        if label not in slots
    ]
    return draft


def _gear(draft: Draft, slots: Slots) -> dict[str, Any]:
    relative = (
        slots.text("isRel").upper() in ("TRUE", "T", "1")
        if "isRel" in slots
        else max(slots.numbers("LFS")) < 3
    )
    length = float(np.mean(slots.numbers("L50"))) if relative else 1.0
    if relative:
        draft.notes.append(
            f"Selectivity lengths are{'' if 'isRel' in slots else ' taken as'} multiples of L50; "
            f"its mid-range, {length:g}, was used."
        )

    def dome(at5: str, peak: str, final: str) -> dict[str, Any]:
        low, high = slots.numbers(at5, 0), slots.numbers(peak)
        if max(low) >= min(high):
            raise InputError(
                f"{slots.place(peak)}: its range overlaps that of {at5}. Keep {at5} below it."
            )
        return {
            "type": "double-normal",
            "of": "length",
            "at5": slots.drawn(at5, 0, length),
            "peak": slots.drawn(peak, None, length),
            "final": slots.drawn(final, 1),
        }

    gear = {
        "selectivity": dome("L5", "LFS", "Vmaxlen"),
        "highgrading": slots.drawn("DR", 0),
        "discard_survival": slots.drawn("Fdisc", 0, -1, 1),
    }
    return gear | (
        {"retention": dome("LR5", "LFR", "Rmaxlen")} if any(slots.numbers("LFR", 0)) else {}
    )


def _effort(draft: Draft, slots: Slots, years: range) -> dict[str, Any]:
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
    noise = slots.numbers("Esd" if "Esd" in slots else "Fsd", 0)
    points = np.array(
        [
            low + (high - low) * streams.uniform(f"effort {at}")
            for at, (low, high) in enumerate(zip(lower, upper, strict=True))
        ]
    )
    trends = np.array(
        [
            np.interp(np.linspace(times[0], times[-1], len(years)), times, column)
            for column in points.T
        ]
    ).T
    sigma = np.clip(noise[0] + (noise[-1] - noise[0]) * streams.uniform("noise"), 0, 3)
    draft.notes.append(
        f"{_EFFORT_SERIES} effort histories were drawn between EffLower and EffUpper; "
        "replicates take them in turn."
    )
    effort = np.round(trends * streams.lognormal(sigma, streams.normal("effort", years)[:, 0]), 5)
    return {
        **draft.table("effort", years, {"effort": np.asarray(effort, float)}),
        "column": "effort",
    }
