"""An openMSE operating model, from a workbook or part files. Ranges are drawn per replicate."""

import math
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import ratio
from seatrial.numerics.streams import Streams
from seatrial.readers.draft import Draft, rounded
from seatrial.readers.mean_f import APICAL
from seatrial.readers.openmse_curves import DRAWS, Curves
from seatrial.readers.slots import Slots
from seatrial.study import ceilings

_REFUSED = {
    "M2": "mortality at age by two bounds",
    "Period": "cyclic recruitment",
    "SelYears": "selectivity by period",
    "AbsSelYears": "selectivity by period",
    "MPA": "past closures",
}
_DESCRIPTIONS = (
    r"name|common_name|species|source|agency|region|sponsor|latitude|longitude|slot|seed"
)
_PART_LABELS = (
    "maxage",
    "EffYears",
    "TACFrac",
    "TACSD",
    "Cobs",
    "Iobs",
    "nsim",
    "proyears",
    "maxF",
)
_OM_DEFAULTS = {"maxF": 0.8, "interval": 4}  # openMSE's own
_EFFORT_SERIES = 50


def is_operating_model(slots: Slots) -> bool:
    return any(label in slots for label in _PART_LABELS)


def _sd_of_logs(cv: float) -> float:
    """The sign is kept, so that a negative CV is refused as a negative SD."""
    return math.copysign(math.sqrt(2 * math.log(math.hypot(1, cv))), cv)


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
    replicates, oldest = int(slots.numbers("nsim", 100)[0]), int(slots.numbers("maxage")[0])
    ceilings.require_within(oldest + 1, ceilings.AGES, "ages")
    if oldest < 1:
        raise InputError(f"{slots.place('maxage')}: should be 1 or more. Correct it.")
    at_age = _at_age(draft, slots, oldest)
    max_f, interval = (slots.numbers(*default)[0] for default in _OM_DEFAULTS.items())
    # TACSD is the SD of the fraction of the TAC that is taken, not its CV.
    taken = float(np.mean(slots.bounds("TACFrac", 1))) or 1.0
    draft.values = {
        "stock": {
            "ages": [0, oldest],
            "natural_mortality": slots.drawn("M"),
            "length": at_age.pop("length"),
            "weight": {
                "type": "length-power",
                "a": slots.numbers("a")[0],
                "b": slots.numbers("b")[0],
            },
            "maturity": at_age.pop("maturity"),
            "recruitment": {
                "type": curve,
                "r0": slots.numbers("R0", 1000)[0],
                "steepness": slots.drawn("h"),
                "sigma": slots.drawn("Perr"),
                "autocorrelation": slots.drawn("AC", 0),
            },
        },
        "fishing": {"max_f": max_f},
        "fleets": {
            "fishery": {
                "effort": _effort(draft, slots, years),
                **at_age,
                "highgrading": slots.drawn("DR", 0),
                "discard_survival": slots.drawn("Fdisc", 0, lambda dying: 1 - dying),
            }
        },
        "indices": {
            "survey": {
                "first_year": years.start,
                "sigma": slots.drawn("Iobs", 0.2, _sd_of_logs),
                "hyperstability": slots.drawn("beta", 1, form="loguniform"),
            }
        },
        "mean_length": {
            "fleet": "fishery",
            "first_year": years.start,
            "sigma": rounded(max(float(np.mean(slots.numbers("CAL_ESS", 50))), 1) ** -0.5),
        },
        "catch_reports": {"sigma": slots.drawn("Cobs", 0, _sd_of_logs)},
        "implementation": {
            "bias": slots.drawn("TACFrac", 1),
            "sigma": slots.drawn("TACSD", 0, lambda sd: _sd_of_logs(sd / taken)),
        },
        "history": {"last_year": last},
        "conditioning": {"type": "depletion", "depletion": slots.drawn("D"), "past": "random"},
        "simulation": {
            "replicates": min(replicates, DRAWS),
            "years": int(slots.numbers("proyears", 30)[0]),
        },
    }
    draft.period = int(interval)
    draft.notes += _notes(slots, discards="retention" in at_age or not slots.is_off("DR"))
    if replicates > DRAWS:
        draft.notes.append(f"nsim is {replicates}; the study starts with {DRAWS} replicates.")
    return draft


def _notes(slots: Slots, discards: bool) -> list[str]:
    """To be called last, since it names every row that has not been read."""
    notes = [
        "Each range is drawn for each replicate, so one scenario holds them all: beta uniformly in "
        "logs, the rest uniformly. R0 only sets the scale of biomass.",
        "Cobs, Iobs and TACSD were converted to SDs of logs, TACSD at the mid-range of TACFrac. "
        f"The index is of total biomass on 1 January. {APICAL}",
        "Unlike in openMSE: the two areas are one; the first year has no variation between "
        "cohorts; a depletion that cannot be reached is not drawn again; past catches are "
        "reported without error; TACFrac and TACSD also apply to limits on effort; and mean "
        "length is sampled from ages, at the mid-range of CAL_ESS.",
    ]
    if unread := slots.unread(_DESCRIPTIONS):
        notes.append(
            f"NOT REPRESENTED, so the trials may be kinder than openMSE's: {', '.join(unread)}."
        )
    if discards:
        notes.append(
            "The TAC limits landings, as openMSE documents; some of its versions count dead "
            "discards against it."
        )
    notes += [
        f"There is no {part} part: defaults stand in."
        for part, labels in (("Obs", ("Iobs", "Cobs")), ("Imp", ("TACFrac", "TACSD")))
        if not any(label in slots for label in labels)
    ]
    return notes + [
        f"{label} is not given: openMSE's default, {value:g}, is used."
        for label, value in _OM_DEFAULTS.items()
        if label not in slots
    ]


def _at_age(draft: Draft, slots: Slots, oldest: int) -> dict[str, Any]:
    """The settings for length, maturity, selectivity and any retention."""
    curves, peak = Curves(slots, oldest), slots.bounds("LFS")[1]
    if "isRel" in slots:
        relative = slots.text("isRel").lower().startswith(("t", "1"))
    else:
        relative = peak < 3
        draft.notes.append(
            "isRel is not given: selectivity lengths are taken as "
            f"{'multiples of L50' if relative else 'absolute'}."
        )
    columns = {
        "length": curves.length,
        "maturity": curves.maturity,
        "selectivity": curves.dome(("L5", "LFS", "Vmaxlen"), relative),
    }
    if ((retention := curves.dome(("LR5", "LFR", "Rmaxlen"), relative)) < 1 - 1e-9).any():
        columns["retention"] = retention
    settings = draft.by_replicate("at_age", range(oldest + 1), columns)
    if any(isinstance(setting, dict) for setting in settings.values()):
        draft.notes.append(
            f"Growth, maturity, selectivity and retention depend on one another, so {DRAWS} sets "
            "were drawn into at_age.csv; replicates take them in turn. The first is at the middle "
            "of each range. To change those ranges, import again."
        )
    if isinstance(settings["length"], list):
        growth = {key: float(values[0]) for key, values in curves.growth.items()}
        settings["length"] = {"type": "von-bertalanffy", **growth}
    return settings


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
