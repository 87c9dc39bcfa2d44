"""A study from a catch series and a few life-history numbers."""

import math
from typing import Any

from seatrial.errors import InputError
from seatrial.readers import status
from seatrial.readers.catch_index import CatchIndex, IndexKind
from seatrial.readers.draft import Draft, Facts, Stated, rounded, schedule
from seatrial.readers.mean_f import APICAL
from seatrial.study.parameters import validate


def life_history_draft(found: CatchIndex, given: Facts) -> Draft:
    if found.fit:
        given.refuse(
            "steepness depletion",
            f"{found.fit.source}'s fit gives the stock's productivity and status",
        )
    facts = validate(Facts, found.facts | given.model_dump(exclude_none=True), found.name)
    if facts.natural_mortality is None or facts.maturity_age is None:
        raise InputError(
            f"{found.name}: catches and indices do not tell the stock's life history. "
            "Add --natural-mortality (per year) and "
            "--maturity-age (years), and if you know them --max-age, --growth-rate, --steepness "
            "and --depletion LOW HIGH."
        )
    draft, years = Draft(found.name, notes=found.notes), list(found.catch)
    mortality = facts.natural_mortality
    mature = facts.maturity_age
    steepness = facts.steepness or 0.7
    sigma = found.recruitment_sigma
    oldest = facts.max_age or max(min(math.ceil(4.6 / mortality), 80), math.ceil(2 * mature), 3)
    if oldest <= mature:
        raise InputError(
            f"the age of the plus group, {oldest}, should be above the age at maturity, {mature:g}."
        )
    growth = {
        "type": "von-bertalanffy",
        "l_inf": 100.0,
        "k": facts.growth_rate or rounded(mortality / 1.5),
    }
    own = {
        key: value
        for key, value in found.stock.items()
        if getattr(given, {"length": "growth_rate", "maturity": "maturity_age"}[key]) is None
    }
    stock: dict[str, Any] = {
        "ages": [1, oldest],
        "natural_mortality": mortality,
        "length": found.stock.get("length", growth)
        | ({} if "length" in own else {"k": growth["k"]}),
        "weight": {"type": "length-power", "a": 1e-8, "b": found.weight_exponent or 3.0},
        "maturity": own.get(
            "maturity",
            {"type": "logistic", "at50": mature, "width": rounded(max(0.3 * mature, 0.5))},
        ),
        "recruitment": {"steepness": steepness, "sigma": 0.6 if sigma is None else sigma},
    }
    indices = {
        name: values
        for name, values in found.indices.items()
        if sum(year in found.catch for year in values) >= 3
    }
    draft.notes += [
        f"Index {name} has fewer than three values in the years of the catch: left out."
        for name in found.indices
        if name not in indices
    ]
    tables = draft.series("catch_and_indices", {"catch": found.catch, **indices})
    draft.values = {
        "unit": facts.unit or "t",
        "stock": stock,
        "fleets": {
            "fishery": {
                "catch": tables["catch"],
                "selectivity": found.selectivity or stock["maturity"],
            }
        },
        "indices": {
            name: {
                "history": tables[name],
                **_followed(found.kinds.get(name), stock),
                **schedule(list(values), years[-1]),
            }
            for name, values in indices.items()
        },
        "history": {"first_year": years[0], "last_year": years[-1]},
        "reference": {"productivity": _productivity(mortality, steepness)},
    }
    if found.last_tac:
        draft.values["management"] = {"last_tac": found.last_tac}
    assumed = {
        "steepness is 0.7": facts.steepness or found.fit,
        f"growth rate k is {growth['k']}": facts.growth_rate,
        f"the plus group is age {oldest}": facts.max_age,
        "catches are in t": facts.unit,
        "recruitment varies with sigma 0.6": sigma is not None,
        "the fishery selects fish as they mature": found.selectivity,
        "the indices follow the fishery's biomass at mid-year": found.kinds or not indices,
        "weight goes with length cubed": found.weight_exponent,
    }
    guesses = [what for what, known in assumed.items() if not known]
    draft.notes += [f"Assumed: {'; '.join(guesses)}.", APICAL]
    if found.fit:
        status.follow_fit(draft, found.fit)
    else:
        status.set_status(draft, facts.depletion, found.catch)
    draft.stated[draft.study().scenarios[0].name] = Stated(
        catch=found.catch, msy=found.fit.msy if found.fit else None
    )
    return draft


def _followed(kind: IndexKind | None, stock: dict[str, Any]) -> dict[str, Any]:
    """An index's settings for what it follows."""
    if kind is None:
        return {"fleet": "fishery", "timing": 0.5}
    spawning = kind.part == "spawning"
    settings: dict[str, Any] = {
        "measure": "numbers" if kind.in_numbers else "ssb" if spawning else "biomass"
    }
    if own := kind.selectivity:
        first, last = stock["ages"]
        settings["selectivity"] = [own[min(age, len(own) - 1)] for age in range(first, last + 1)]
    elif kind.part == "vulnerable":
        settings["fleet"] = "fishery"
    elif spawning and kind.in_numbers:
        settings["selectivity"] = stock["maturity"]
    return settings


def _productivity(mortality: float, steepness: float) -> dict[str, Any]:
    levels = {
        "low": (0.8, 0.2 + 0.7 * (steepness - 0.2)),
        "high": (1.2, steepness + (1 - steepness) / 2),
    }
    changed = {
        name: {
            "weight": "medium",
            "set": {
                "stock.natural_mortality": rounded(times * mortality),
                "stock.recruitment.steepness": rounded(own),
            },
        }
        for name, (times, own) in levels.items()
    }
    return {"central": {"weight": "high"}, **changed}
