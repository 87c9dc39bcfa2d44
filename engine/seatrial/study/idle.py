"""A setting that cannot act, and why; and those that say where the fish are."""

from collections.abc import Iterator
from dataclasses import dataclass

from seatrial.study import keys
from seatrial.study.schema.model_settings import ModelSettings

NO_NOISE = "simulation.noise is false"


@dataclass(frozen=True)
class Idle:
    path: keys.Path  # it covers all that lies under it
    reason: str
    harmless: bool = False  # fine to write down, though changing it does nothing
    in_future: bool | None = None  # only as a change from a future year, or only from the past
    mild: bool = False  # it rests on this run's noise or candidates, so nothing is refused for it
    shown: bool = False  # it moves data that are shown, but no advice

    def covers(self, path: keys.Path, in_future: bool) -> bool:
        return path[: len(self.path)] == self.path and self.in_future in (None, in_future)


def each(owner: keys.Path, names: str, reason: str, **how: bool) -> list[Idle]:
    return [Idle((*owner, name), reason, **how) for name in names.split()]


def spatial_settings(model: ModelSettings, noise_by_area: bool) -> Iterator[Idle]:
    """Where the fish are means nothing if all areas are fished evenly, and none is seen alone."""
    closed = any(area.closed for area in model.areas.values())
    if len(model.areas) < 2 or closed or any(fleet.areas for fleet in model.fleets.values()):
        return
    local = noise_by_area or any(getattr(one, "areas", None) for one in model.sources.values())
    reason = "all areas are fished and surveyed alike"
    if not local or all(one.recruit_shares and not one.mixing for one in model.all_stocks.values()):
        why = "no effort, recruits or mixing go by the sizes" if local else reason
        yield from (Idle(("areas", name, "size"), why, mild=True) for name in model.areas)
    for name, stock in model.all_stocks.items():
        path: keys.Path = ("stock",) if model.stock else ("stocks", name)
        if not local:
            yield from each(path, "recruit_shares mixing movement", reason, mild=True)
        elif not (stock.recruit_shares or stock.movement):
            yield Idle((*path, "mixing"), "the fish stay spread by the areas' sizes", mild=True)
