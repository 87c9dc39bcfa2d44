"""How fish and fishing effort are spread over areas, and how fish move."""

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio, stack
from seatrial.study.schema.fleets import Fleet
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.stock import Stock


def _by_area(model: ModelSettings, values: dict[str, float]) -> Floats:
    return stack([np.atleast_1d(values.get(name, 0.0)) for name in model.areas]).astype(float)


def area_shares(model: ModelSettings, given: dict[str, float] | None = None) -> Floats:
    """[area, lane], summing to one: as given, or else by the areas' sizes."""
    if not model.areas:
        return np.ones((1, 1))
    shares = _by_area(model, given or {name: area.size for name, area in model.areas.items()})
    if np.any(shares.sum(axis=0) == 0):
        raise InputError("the shares by area are all zero. Give some area a share.")
    return np.asarray(shares / shares.sum(axis=0))


def effort_density(model: ModelSettings, fleet: Fleet) -> Floats:
    """[area, lane]: the F that a unit of effort exerts there. One if effort is spread evenly."""
    shares = area_shares(model, fleet.areas)
    if any(area.closed for area in model.areas.values()):
        closed = _by_area(model, {name: float(area.closed) for name, area in model.areas.items()})
        displaced = _by_area(model, {name: area.displaced for name, area in model.areas.items()})
        moved, staying = (shares * closed * displaced).sum(axis=0), shares * (1 - closed)
        # A fleet that fished only in closed areas goes to the open ones by their size.
        grounds = np.where(staying.sum(axis=0) > 0, staying, area_shares(model) * (1 - closed))
        shares = staying + moved * ratio(grounds, grounds.sum(axis=0))
    return np.asarray(shares / area_shares(model))


def exerted_shares(model: ModelSettings) -> Floats:
    """[fleet, lane]: of each fleet's effort, less what closures stop and do not displace."""
    sizes = area_shares(model)
    return stack(
        [(effort_density(model, one) * sizes).sum(axis=0) for one in model.fleets.values()]
    )


def movement_matrix(model: ModelSettings, stock: Stock) -> Floats:
    """[to, from, lane]; each column sums to one, so movement conserves fish."""
    columns = []
    for start, name in enumerate(model.areas):
        leaving = _by_area(model, {**stock.movement.get(name, {}), name: 0.0})
        leaving[start] = 1 - leaving.sum(axis=0)
        if np.any(leaving[start] < -1e-9):
            raise InputError(f"movement.{name}: the shares add up to more than one. Lower them.")
        settled = stock.mixing * area_shares(model)
        columns.append(settled + (1 - stock.mixing) * np.maximum(leaving, 0))
    return stack(columns).transpose(1, 0, 2)


def move(matrix: Floats, numbers: Floats) -> Floats:
    """One stock's `numbers` [area, age, lane] after moving."""
    return np.asarray(sum(matrix[:, start, None] * numbers[start] for start in range(len(numbers))))
