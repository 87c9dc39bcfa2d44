"""The history that an operating model's `cpars` define, where they give recruitment and effort."""

import numpy as np

from seatrial.errors import InputError
from seatrial.model.recruitment import StockRecruit, relative_recruits
from seatrial.numerics.arrays import Floats
from seatrial.numerics.roots import find_root
from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Stated
from seatrial.readers.drawn_history import survivors
from seatrial.readers.mean_f import APICAL
from seatrial.readers.openmse.curves import Curves
from seatrial.readers.openmse.slots import Slots
from seatrial.study.drawn import side_by_side
from seatrial.study.parameters import validate
from seatrial.study.schema.stock import Recruitment

BIOLOGY = {
    "M_ageArray": "natural_mortality",
    "Wt_age": "weight",
    "Mat_age": "maturity",
    "V": "selectivity",
}


def past_at_age(slots: Slots, label: str, values: Floats, years: range, ages: range) -> Floats:
    """[year, age, replicate] from [replicate, age, year]. Older models have no age 0."""
    if (
        values.ndim != 3
        or values.shape[1] - len(ages) not in (-1, 0, 1)
        or values.shape[2] < len(years)
    ):
        raise InputError(
            f"{slots.name}@cpars${label}: does not have each age and past year. Correct it."
        )
    values = values[:, -len(ages) :, : len(years)].transpose(2, 1, 0)
    if not (values >= 0).all():
        raise InputError(
            f"{slots.name}@cpars${label}: has a missing or negative value. Correct it."
        )
    if values.shape[1] == len(ages):
        return values
    return np.concatenate([values[:, :1] * (label in ("M_ageArray", "Wt_age")), values], axis=1)


def given_history(
    name: str, curves: Curves, arrays: dict[str, Floats], years: range, form: str, most_f: float
) -> Assessment | None:
    """Takes what it uses out of `arrays`."""
    slots = curves.slots
    if "Find" not in arrays or "Perr_y" not in arrays or arrays["Perr_y"].ndim != 2:
        return None
    deviations, count = arrays.pop("Perr_y").T, len(arrays["Find"])
    ages_given = len(deviations) + 1 - len(years) - int(slots.number("proyears"))
    if ages_given not in (curves.oldest, curves.oldest + 1) or not (deviations >= 0).all():
        raise InputError(
            f"{slots.name}@cpars$Perr_y: does not have a value for each age and year. Correct it."
        )
    ages = range(curves.oldest + 1 - ages_given, curves.oldest + 1)
    from_ranges = {
        "M_ageArray": lambda: curves.drawn("M") + 0 * curves.length,
        "Wt_age": lambda: slots.number("a") * curves.length ** slots.number("b"),
        "Mat_age": lambda: curves.maturity,
        "V": curves.selectivity,
    }
    biology = {
        key: past_at_age(slots, label, arrays.pop(label), years, ages)
        if label in arrays
        else np.repeat(from_ranges[label]()[None, ages.start :, :count], len(years), axis=0)
        for label, key in BIOLOGY.items()
    }
    if not (biology["natural_mortality"] > 0).all():
        raise InputError(f"{slots.name}: natural mortality is zero at some age. Correct it.")
    effort = past_at_age(slots, "Find", arrays.pop("Find")[:, None], years, range(1)) * biology.pop(
        "selectivity"
    )
    labels = {"r0": "R0", "steepness": "h", "sigma": "Perr", "autocorrelation": "AC"}
    recruitment = {
        key: curves.drawn(label, 0 if label == "AC" else None, -1)[:count]
        for key, label in labels.items()
    }
    own = [
        validate(Recruitment, {"type": form, "steepness": float(one)}, slots.place("h"))
        for one in recruitment["steepness"]
    ]
    curve = StockRecruit.of(side_by_side(own))
    notes = [f"The history is that of cpars, with each replicate's own recruits and F. {APICAL}"]
    biology["catch_weight"] = biology["weight"]
    found = Assessment(name, years, ages, np.zeros(effort.shape), effort, biology, Stated(), notes)

    def depletion(catchability: Floats) -> Floats:
        found.f = np.minimum(catchability * effort, most_f)
        return _fill_numbers(found, curve, recruitment["r0"], deviations)

    if "qs" in slots.draws:
        depletion(slots.draws["qs"][:count])
    else:
        wanted, most = curves.drawn("D")[:count], 20 / (effort.max(axis=(0, 1)) + 1e-30)
        depletion(find_root(lambda at: depletion(at) - wanted, 0 * most, most))
    found.recruitment = {"type": form, **recruitment, "biology_year": years.start}
    return found


def _fill_numbers(found: Assessment, curve: StockRecruit, r0: Floats, deviations: Floats) -> Floats:
    """Gives the last depletion. `deviations` begin with the first year's ages, oldest first."""
    mortality, count = found.biology["natural_mortality"], len(found.ages)
    output = (
        found.biology["weight"] * found.biology["maturity"] * (np.array(found.ages) > 0)[:, None]
    )
    unfished = r0 * np.exp(mortality[0] - np.cumsum(mortality[0], axis=0))
    unfished[-1] /= -np.expm1(-mortality[0, -1])
    ssb0 = (unfished * output[0]).sum(axis=0) + 1e-300
    numbers = found.numbers
    numbers[0] = unfished * deviations[:count][::-1]
    for at in range(1, len(found.years)):
        numbers[at] = np.nan_to_num(survivors(found, numbers[at - 1], found.f[at - 1], at - 1))
        parents = at - found.ages.start
        share = (numbers[parents] * output[parents]).sum(axis=0) / ssb0
        numbers[at, 0] = r0 * relative_recruits(curve, share) * deviations[count - 1 + at]
    return np.asarray((numbers[-1] * output[-1]).sum(axis=0) / ssb0)
