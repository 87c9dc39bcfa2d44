"""What imported assessments bring: eggs for weight, tables of draws, and an uncertain start."""

import itertools

from generator.populations import REPLICATES_IN_TABLES

_REPLICATES = range(1, REPLICATES_IN_TABLES + 1)


def add_biology(dice, wishes, draft):
    for name, stock in draft.stocks.items():
        if dice.chance(0.15):
            stock["fecundity"] = {"type": "length-power", "a": 3e-6, "b": dice.between(3.2, 3.4)}
        steepness = stock["recruitment"].get("steepness")
        if wishes.uncertainty and isinstance(steepness, float) and dice.chance(0.12):
            values = [steepness * dice.between(0.9, 1.0) for _ in _REPLICATES]
            table = draft.table(f"{name}_steepness", replicate=_REPLICATES, value=values)
            stock["recruitment"]["steepness"] = {"draws": table}


def add_errors(dice, wishes, draft):
    """They break the cohorts' equations, so that no procedure could know the stock perfectly."""
    if not (wishes.noise and wishes.uncertainty):
        return

    def factors(name, axis, labels):
        rows = list(itertools.product(labels, _REPLICATES))
        columns = dict(zip((axis, "replicate"), zip(*rows, strict=True), strict=True))
        return draft.table(name, **columns, value=[dice.between(0.9, 1.2) for _ in rows])

    method, (first, last) = draft.values["conditioning"], next(iter(draft.stocks.values()))["ages"]
    is_given = method["type"] == "numbers"
    method |= dice.some(start_cv=(0.4 if is_given else 0.15, dice.between(0.1, 0.3)))
    if not is_given:
        return
    if draft.past and dice.chance(0.3):
        method["past_factors"] = factors("past_factors", "year", draft.past)
    if draft.past.stop in draft.tables.get("numbers.csv", {}).get("year", ()) and dice.chance(0.5):
        method["start_factors"] = factors("start_factors", "age", range(first, last + 1))
