"""The same stock, written another way."""

import copy
import re

from generator.monitoring import sources_of
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limits
from seatrial.procedures.rules import RULES
from seatrial.study import keys
from seatrial.study.parameters import unit_of

_NAMED = ("stocks", "areas", "fleets", "indices", "procedures", "robustness", "units", "outlook")


def renamed(draft, names):
    """With the `names` replaced wherever they stand, and each table of named things reversed."""

    def word(text):
        return re.sub(r"[^.:/+]+", lambda part: names.get(part[0], part[0]), text)

    def rewrite(value, key=""):
        if isinstance(value, dict):
            items = reversed(value.items()) if key in _NAMED else value.items()
            return {word(own): rewrite(inner, own) for own, inner in items}
        if isinstance(value, list):
            return [rewrite(one) for one in value]
        return (
            word(value) if isinstance(value, str) and key not in ("file", "below_limit") else value
        )

    other = draft.changed()
    other.values = rewrite(draft.values)
    return other, word


def times(value, factor):
    """Of a number, a list, a table, a distribution or a weight curve."""
    if isinstance(value, list):
        return [times(one, factor) for one in value]
    if not isinstance(value, dict):
        return value * factor
    if "file" in value:
        return value | {"scale": value.get("scale", 1) * factor}
    if "draws" in value:
        return {"draws": times(value["draws"], factor)}
    if "lognormal" in value:
        return {"lognormal": [value["lognormal"][0] * factor, value["lognormal"][1]]}
    if "a" in value:
        return value | {"a": value["a"] * factor}
    return {form: times(pair, factor) for form, pair in value.items()}


def _multiply(table, names, factor):
    for name in names.split():
        if name in table:
            table[name] = times(table[name], factor)


def in_units(draft, weight, numbers):
    """Each fish weighs `weight` times as much, and there are `numbers` times as many."""
    other, biomass = draft.changed(), weight * numbers
    values = other.values
    for stock in other.stocks.values():
        _multiply(stock, "weight catch_weight fecundity", weight)
        _multiply(stock, "price", 1 / biomass)
        _multiply(stock["recruitment"], "r0", numbers)
        _multiply(stock["recruitment"], "ssb0", biomass)
    for fleet in values["fleets"].values():
        _multiply(fleet, "catch", biomass)
    _multiply(values["conditioning"], "ssb", biomass)
    _multiply(values["conditioning"], "numbers", numbers)
    _multiply(values["management"], "last_tac agreed_catches", biomass)
    _multiply(values.get("catch_at_age", {}), "history", numbers)
    for key, source in sources_of(values).items():
        # Surveys keep their readings, so that the rules' index levels stay as they are.
        if key.startswith(("indices", "surveys")) and (
            "catchability" in source or "history" not in source
        ):
            counted = key.startswith("surveys") or source.get("measure") == "numbers"
            size = (numbers if counted else biomass) ** source.get("hyperstability", 1)
            source["catchability"] = source.get("catchability", 1) / size
    for entry in values["procedures"].values():
        estimator = entry.get("estimator", {"type": "shortcut"})
        parts = (RULES[entry["rule"]["type"]], entry["rule"]), (Limits, entry["limits"])
        for model, own in (*parts, (ESTIMATORS[estimator["type"]], estimator)):
            fields = model.model_fields.items()
            _multiply(
                own, " ".join(name for name, one in fields if unit_of(one) == "biomass"), biomass
            )
        _multiply(estimator, "catchability", 1 / biomass)
        if entry["limits"].get("suspend_on") == "ssb":
            _multiply(entry["limits"], "suspend_below", biomass)
    return other


def with_effort_in_units(draft, name, factor):
    """One fleet's effort is counted in units that are `factor` times as small."""
    other = draft.changed()
    fleet = other.values["fleets"][name]
    fleet.setdefault("catchability", 1.0)
    for gear in (fleet, *fleet.get("stocks", {}).values()):
        _multiply(gear, "catchability cost", 1 / factor)
    _multiply(fleet, "effort", factor)
    return other


def later(draft, years):
    other = draft.changed()
    calendar = ("first_year", "last_year", "drift_from", "biology_year")
    for _, table in keys.tables(other.values):
        table.update({key: table[key] + years for key in calendar if key in table})
    for columns in other.tables.values():
        if "year" in columns:
            columns["year"] = [year + years for year in columns["year"]]
    return other


def with_fleet_split(draft, name, share):
    """Into itself and `twin`, which has the `share` of it."""
    other = draft.changed()
    fleets = other.values["fleets"]
    fleets["twin"] = copy.deepcopy(fleets[name])
    _multiply(fleets[name], "catch effort share", 1 - share)
    _multiply(fleets["twin"], "catch effort share", share)
    for _, table in list(keys.tables(other.values)):
        if name in table.get("fleets", ()) and isinstance(table["fleets"], list):
            table["fleets"].append("twin")
        for key in [key for key in table if key.startswith(f"fleets.{name}.")]:
            table[key.replace(name, "twin", 1)] = table[key]
    return other
