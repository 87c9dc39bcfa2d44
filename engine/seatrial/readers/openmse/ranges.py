"""An openMSE operating model as a study. Its ranges are drawn for each replicate."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers.assessment_draft import assessment_draft
from seatrial.readers.draft import Draft, Facts, rounded
from seatrial.readers.mean_f import APICAL
from seatrial.readers.openmse.curves import Curves
from seatrial.readers.openmse.effort import drawn_effort
from seatrial.readers.openmse.history import BIOLOGY, given_history, past_at_age
from seatrial.readers.openmse.slots import Slots
from seatrial.readers.uncertainty import DRAWS
from seatrial.study import ceilings
from seatrial.study.tables.cells import Sheet

_LEFT_OUT = {"Period": "cycles in recruitment", "MPA": "past closures"}
_DESCRIPTIONS = (
    r"name|common_name|species|source|agency|region|sponsor|latitude|longitude|slot|seed"
)
_PART_LABELS = "maxage EffYears TACFrac TACSD Cobs Iobs nsim proyears maxF"
_OM_DEFAULTS = {"maxF": 0.8, "interval": 4}  # openMSE's own
_MOST_DEPLETION = 0.95
_BY_PERIOD = {"L5": "L5", "LFS": "LFS", "Vmaxlen": "Vmax"}


def is_operating_model(slots: Slots) -> bool:
    return any(label in slots for label in _PART_LABELS.split())


def joined_parts(name: str, parts: list[Sheet]) -> Slots:
    for label, part in (("maxage", "Stock"), ("nyears", "Fleet")):
        if sum(label in Slots([sheet]) for sheet in parts) != 1:
            raise InputError(
                f"{name}: an openMSE model needs exactly one {part} part. "
                "Give the folder, or each part with its own --from."
            )
    return Slots(sorted(parts, key=lambda sheet: "maxage" not in Slots([sheet])))


def _sd_of_logs(cv: float) -> float:
    """The sign is kept, so that a negative CV is refused as a negative SD."""
    return math.copysign(math.sqrt(2 * math.log(math.hypot(1, cv))), cv)


def _years(slots: Slots) -> range:
    count = int(slots.number("nyears"))
    ceilings.require_within(count, ceilings.HISTORY_YEARS, "past years")
    last = int(slots.number("CurrentYr", count)) or count
    if last > 9999:
        raise InputError(f"{slots.place('CurrentYr')}: is not a year. Correct it.")
    if count < 3 or last + 1 < count:
        raise InputError(
            f"{slots.place('nyears')}: should be from 3 up to the current year. Correct it."
        )
    return range(last - count + 1, last + 1)


def openmse_draft(slots: Slots, facts: Facts, arrays: Mapping[str, Floats] | None = None) -> Draft:
    """`arrays` are those of `cpars`, each with the replicate first."""
    facts.refuse(
        "natural_mortality maturity_age max_age growth_rate steepness depletion catch index",
        "an openMSE model describes the whole stock",
    )
    curve = {1: "beverton-holt", 2: "ricker"}.get(int(slots.number("SRrel", 1)))
    if curve is None:
        raise InputError(
            f"{slots.place('SRrel')}: only 1 (Beverton-Holt) and 2 (Ricker) can be represented."
        )
    years, oldest, title = (
        _years(slots),
        int(slots.number("maxage")),
        slots.text("Name") or slots.name,
    )
    ceilings.require_within(oldest + 1, ceilings.AGES, "ages")
    if oldest < 1:
        raise InputError(f"{slots.place('maxage')}: should be 1 or more. Correct it.")
    unused, notes = dict(arrays or {}), _last_period(slots)
    curves, max_f = Curves(slots, oldest), slots.number("maxF", _OM_DEFAULTS["maxF"])
    if found := given_history(title, curves, unused, years, curve, max_f):
        draft = assessment_draft([found], facts)
    else:
        draft = Draft(title)
        draft.values = _from_ranges(draft, curves, unused, years, curve) | {
            "fishing": {"max_f": max_f}
        }
    replicates = int(slots.number("nsim", 100))
    draft.values |= _observations(draft, slots, years)
    draft.values["simulation"] = {
        "replicates": min(replicates, DRAWS),
        "years": int(slots.number("proyears", 30)),
    }
    draft.period = int(slots.number("interval", _OM_DEFAULTS["interval"]))
    if replicates > DRAWS:
        notes.append(f"nsim is {replicates}; the study starts with {DRAWS} replicates.")
    draft.notes += notes + _notes(slots, [f"cpars${name}" for name in unused])
    return draft


def _last_period(slots: Slots) -> list[str]:
    """Where selectivity is by period, the last one's bounds take the place of the ranges."""
    if slots.is_off("SelYears") or any(
        slots.is_off(f"{stem}Upper") for stem in _BY_PERIOD.values()
    ):
        return []
    for label, stem in _BY_PERIOD.items():
        slots.replace(label, [slots.numbers(stem + end)[-1] for end in ("Lower", "Upper")])
    first = slots.numbers("AbsSelYears" if "AbsSelYears" in slots else "SelYears")[-1]
    return [
        f"CHECK: selectivity is given by period. That from year {first:g} on is used for all years."
    ]


def _from_ranges(
    draft: Draft, curves: Curves, arrays: dict[str, Floats], years: range, curve: str
) -> dict[str, Any]:
    slots, ages = curves.slots, range(curves.oldest + 1)
    given = {
        key: draft.at_age(
            key, years, ages, past_at_age(slots, label, arrays.pop(label), years, ages)
        )
        for label, key in BIOLOGY.items()
        if label in arrays
    }
    at_age = _at_age(draft, curves, given) | given
    fleet = {key: at_age.pop(key) for key in ("selectivity", "retention") if key in at_age}
    if "Find" in arrays:
        efforts = past_at_age(slots, "Find", arrays.pop("Find")[:, None], years, range(1))[:, 0]
        effort = {**draft.table("effort", years, {"effort": efforts}), "column": "effort"}
    else:
        effort = drawn_effort(draft, slots, years)
    draft.notes += [
        "Each range is drawn for each replicate, so one scenario holds them all: beta uniformly in "
        f"logs, the rest uniformly. R0 only sets the scale of biomass. {APICAL}",
        "Unlike in openMSE, the first year has no variation between cohorts, and a depletion "
        "that cannot be reached is not drawn again.",
    ]
    if slots.bounds("D")[1] > _MOST_DEPLETION:
        draft.notes.append(
            f"CHECK: D is cut to {_MOST_DEPLETION}, since only fishing moves the depletion here."
        )
    if "retention" in fleet or not slots.is_off("DR"):
        draft.notes.append(
            "The TAC limits landings, as openMSE documents; some of its versions count dead "
            "discards against it."
        )
    return {
        "stock": {
            "ages": [0, curves.oldest],
            "natural_mortality": given.get("natural_mortality")
            or _mortality(draft, slots, curves.oldest),
            "weight": given.get("weight")
            or {"type": "length-power", "a": slots.number("a"), "b": slots.number("b")},
            **at_age,
            "recruitment": {
                "type": curve,
                "r0": slots.drawn(draft, "R0") if "R0" in slots.draws else slots.number("R0", 1000),
                "steepness": slots.drawn(draft, "h"),
                "sigma": slots.drawn(draft, "Perr"),
                "autocorrelation": slots.drawn(draft, "AC", 0),
            },
        },
        "fleets": {
            "fishery": {
                "effort": effort,
                **fleet,
                "highgrading": slots.drawn(draft, "DR", 0),
                "discard_survival": slots.drawn(draft, "Fdisc", 0, lambda dying: 1 - dying),
            }
        },
        "history": {"last_year": years[-1]},
        "conditioning": {
            "type": "depletion",
            "depletion": slots.drawn(
                draft, "D", convert=lambda depletion: min(depletion, _MOST_DEPLETION)
            ),
            "past": "random",
        },
        "mean_length": {
            "fleet": "fishery",
            "first_year": years.start,
            "sigma": rounded(max(float(np.mean(slots.bounds("CAL_ESS", 50))), 1) ** -0.5),
        },
    }


def _mortality(draft: Draft, slots: Slots, oldest: int) -> Any:
    """Older files give it by age, with `M` for the lower bound and `M2` for the upper."""
    if "M" in slots.draws or not 2 < slots.count("M") >= oldest:
        return slots.drawn(draft, "M")
    bounds = [
        slots.numbers(label)[: oldest + 1] for label in ("M", "M2") if slots.count(label) >= oldest
    ]
    middle = np.mean([one[:1] * (oldest + 1 - len(one)) + one for one in bounds], axis=0)
    draft.notes += ["Natural mortality at age is midway between M and M2."] * (len(bounds) - 1)
    return [rounded(value, 6) for value in middle]


def _observations(draft: Draft, slots: Slots, years: range) -> dict[str, Any]:
    # TACSD is the SD of the fraction of the TAC that is taken, not its CV.
    taken = float(np.mean(slots.bounds("TACFrac", 1))) or 1.0
    if slots.bounds("beta", 1) == (0, 0):
        slots.replace("beta", [1.0])
        draft.notes.append("CHECK: beta is zero, which is taken for unset: 1 stands in.")
    survey = {
        "first_year": years.start,
        "sigma": slots.drawn(draft, "Iobs", 0.2, _sd_of_logs),
        "hyperstability": slots.drawn(draft, "beta", 1, form="loguniform"),
    }
    return {
        "indices": {"survey": survey},
        "catch_reports": {"sigma": slots.drawn(draft, "Cobs", 0, _sd_of_logs)},
        "implementation": {
            "bias": slots.drawn(draft, "TACFrac", 1),
            "sigma": slots.drawn(draft, "TACSD", 0, lambda sd: _sd_of_logs(sd / taken)),
        },
    }


def _notes(slots: Slots, unused: list[str]) -> list[str]:
    """To be called last, since it names every row that has not been read."""
    notes = [
        "Cobs, Iobs and TACSD were converted to SDs of logs, TACSD at the mid-range of TACFrac. "
        "The index is of total biomass on 1 January.",
        "Unlike in openMSE: the two areas are one; past catches are reported without error; "
        "TACFrac and TACSD also apply to limits on effort; and mean length is sampled from ages, "
        "at the mid-range of CAL_ESS.",
    ]
    notes += [
        f"CHECK: {what} ({label}) are left out."
        for label, what in _LEFT_OUT.items()
        if not slots.is_off(label)
    ]
    if slots.with_more_numbers:
        notes.append(
            "As in openMSE, only the first two numbers count in "
            f"{', '.join(slots.with_more_numbers)}."
        )
    if unread := slots.unread(_DESCRIPTIONS) + unused:
        notes.append(
            f"NOT REPRESENTED, so the trials may be kinder than openMSE's: {', '.join(unread)}."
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


def _at_age(draft: Draft, curves: Curves, given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings for length, maturity, selectivity and any retention, unless they are `given`."""
    columns = {"length": curves.length}
    if "maturity" not in given:
        columns["maturity"] = curves.maturity
    if "selectivity" not in given:
        columns["selectivity"] = curves.selectivity()
        if ((retention := curves.retention()) < 1 - 1e-9).any():
            columns["retention"] = retention
        if "isRel" not in curves.slots:
            taken = "multiples of L50" if curves.is_relative else "absolute"
            draft.notes.append(f"isRel is not given: selectivity lengths are taken as {taken}.")
    settings = draft.by_replicate("at_age", range(curves.oldest + 1), columns)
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
