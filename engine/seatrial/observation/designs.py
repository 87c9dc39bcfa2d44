"""From each source's settings to its `Design` in one year."""

from dataclasses import replace

from seatrial.errors import InputError, located
from seatrial.model.conditions import Conditions
from seatrial.model.curves import AgeCurves
from seatrial.model.design import Design
from seatrial.numerics.arrays import Floats
from seatrial.observation.source import DataSource, Surroundings, series_of
from seatrial.study.drawn import Drawn
from seatrial.study.schema.model_settings import ModelSettings


def with_designs(
    conditions: Conditions, settings: Drawn[ModelSettings], curves: list[AgeCurves]
) -> Conditions:
    designs = {}
    for key, source in series_of(settings.written).items():
        own = settings.part(*source.written_key(key).split(".", 1))
        designs[key] = _design(key, source, Surroundings(own, settings, conditions, curves))
    return replace(conditions, designs=designs)


def _design(key: str, source: DataSource, surroundings: Surroundings) -> Design:
    own, layout = surroundings.own, surroundings.conditions.layout
    numbers = {name: own[name] for name, value in source if isinstance(value, float)}
    if source.history:
        numbers["history.scale"] = own.part("history")["scale"]
    stock = layout.stocks.index(surroundings.settings.written.stocks_met(source)[0])
    named = getattr(source, "fleet", None)
    weights: Floats | str
    try:
        with located(source.written_key(key)):
            weights = source.weights(surroundings)
    except InputError as error:
        weights = str(error)
    design = Design(
        key=key,
        source=source,
        numbers=numbers,
        stock=stock,
        ages=_ages(key, source, layout.ages[stock]),
        fleet=layout.fleets.index(named) if named else None,
        has_fleet_selectivity=source.has_fleet_selectivity,
        weights_or_problem=weights,
    )
    if isinstance(weights, str):
        return design
    return replace(design, opening_weights=source.opening_weights(design, surroundings.conditions))


def _ages(key: str, source: DataSource, of_stock: range) -> range:
    if not source.by_age:
        return range(0)
    first, last = getattr(source, "ages", None) or (of_stock[0], of_stock[-1])
    if first not in of_stock or last not in of_stock:
        raise InputError(
            f"{key}.ages: should lie within the stock's ages, {of_stock[0]} to {of_stock[-1]}."
        )
    return range(first, last + 1)
