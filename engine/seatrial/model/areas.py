"""How fish and fishing effort are spread over areas, and how fish move.

docs/model.md, "Gear" and "Ageing and movement".
"""

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio, stack
from seatrial.study.drawn import Drawn
from seatrial.study.schema.fleets import Fleet
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.stock import Stock

Settings = Drawn[ModelSettings]


def _by_area(settings: Settings, given: Drawn[dict[str, float]]) -> Floats:
    """[area, lane]; zero for those that are not named."""
    areas = settings.written.areas
    return stack([given[name] if name in given.written else np.zeros(1) for name in areas])


def _of_each_area(settings: Settings, key: str) -> Floats:
    return stack([area[key] for area in settings.each("areas").values()])


def area_shares(settings: Settings, given: Drawn[dict[str, float]] | None = None) -> Floats:
    """[area, lane], summing to one: as given, or else by the areas' sizes."""
    if not settings.written.areas:
        return np.ones((1, 1))
    shares = (
        _by_area(settings, given) if given and given.written else _of_each_area(settings, "size")
    )
    if np.any(shares.sum(axis=0) == 0):
        raise InputError("the shares by area are all zero. Give some area a share.")
    return np.asarray(shares / shares.sum(axis=0))


def effort_density(settings: Settings, fleet: Drawn[Fleet]) -> Floats:
    """d [area, lane]: the area's share of the effort over its share of the size."""
    shares, sizes = area_shares(settings, fleet.part("areas")), area_shares(settings)
    closed = np.array([[area.closed] for area in settings.written.areas.values()])
    if closed.any():
        moved = np.where(closed, shares * _of_each_area(settings, "displaced"), 0.0).sum(axis=0)
        staying = np.where(closed, 0.0, shares)
        # A fleet that fished only in closed areas goes to the open ones by their size.
        grounds = np.where(staying.sum(axis=0) > 0, staying, np.where(closed, 0.0, sizes))
        shares = staying + moved * ratio(grounds, grounds.sum(axis=0))
    return np.asarray(shares / sizes)


def exerted_shares(settings: Settings) -> Floats:
    """[fleet, lane]: of each fleet's effort, less what closures stop and do not displace."""
    sizes, fleets = area_shares(settings), settings.each("fleets").values()
    return stack([(effort_density(settings, one) * sizes).sum(axis=0) for one in fleets])


def movement_matrix(settings: Settings, stock: Drawn[Stock]) -> Floats:
    """[to, from, lane]; each column sums to one, so movement conserves fish."""
    columns, given, mixing = [], stock.each("movement"), stock["mixing"]
    for start, name in enumerate(settings.written.areas):
        leaving = _by_area(settings, given.get(name, Drawn({})))
        leaving[start] = 0
        leaving[start] = 1 - leaving.sum(axis=0)
        if np.any(leaving[start] < -1e-9):
            raise InputError(f"movement.{name}: the shares add up to more than one. Lower them.")
        columns.append(mixing * area_shares(settings) + (1 - mixing) * np.maximum(leaving, 0))
    return stack(columns).transpose(1, 0, 2)


def move(matrix: Floats, numbers: Floats) -> Floats:
    """One stock's `numbers` [area, age, lane] after moving."""
    return np.asarray(sum(matrix[:, start, None] * numbers[start] for start in range(len(numbers))))
