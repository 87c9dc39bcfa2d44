"""Settings of an operating model that cannot act, given its other settings, and why."""

from collections.abc import Iterator
from dataclasses import dataclass

from seatrial.study import keys
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Fit, Simulated
from seatrial.study.schema.fleets import Fleet, Gear
from seatrial.study.schema.monitoring import Index, Survey
from seatrial.study.schema.operating_model import OperatingModel
from seatrial.study.schema.stock import Stock
from seatrial.study.schema.values import Curve, LengthPower, VonBertalanffy


@dataclass(frozen=True)
class Idle:
    path: keys.Path  # it covers all that lies under it
    reason: str
    harmless: bool = False  # fine to write down, though changing it does nothing
    in_future: bool | None = None  # only as a change from a future year, or only from the past

    def covers(self, path: keys.Path, in_future: bool) -> bool:
        return path[: len(self.path)] == self.path and self.in_future in (None, in_future)


def _each(owner: keys.Path, names: str, reason: str, **how: bool) -> list[Idle]:
    return [Idle((*owner, name), reason, **how) for name in names.split()]


def idle_settings(model: OperatingModel, past: range, yearly_biology: bool) -> list[Idle]:
    found = [*_fishing(model), *_conditioning(model, past), *_sources(model, past)]
    for name, stock in model.all_stocks.items():
        path = ("stock",) if model.stock else ("stocks", name)
        found += _stock(model, name, stock, path)
        year = stock.recruitment.biology_year
        if not yearly_biology or (
            year is not None and year not in range(past.start, past.stop + 1)
        ):
            reason = (
                "it is not a past year" if yearly_biology else "biology is the same in all years"
            )
            found.append(Idle((*path, "recruitment", "biology_year"), reason))
    for name, fleet in model.fleets.items():
        found += _fleet(model, fleet, ("fleets", name))
    return found


def _fishing(model: OperatingModel) -> Iterator[Idle]:
    if model.fishing.equation == "baranov":
        yield from _each(("fishing",), "timing max_harvest", 'it needs equation = "pulse"')
    else:
        yield Idle(("fishing", "max_f"), "a pulse is capped by max_harvest")
    if len(model.fleets) == 1:
        yield Idle(("fishing", "exploitable_fleet"), "there is one fleet", harmless=True)
    for name, area in model.areas.items():
        if not area.closed:
            yield Idle(("areas", name, "displaced"), "the area is not closed", harmless=True)
        if len(model.areas) == 1:
            yield from _each(("areas", name), "size displaced", "there is one area", harmless=True)
    yield Idle(("implementation", "past_unreported"), "the past is over", in_future=True)


def _conditioning(model: OperatingModel, past: range) -> Iterator[Idle]:
    method, stock = model.conditioning, next(iter(model.all_stocks))
    curve = ("stock", "recruitment") if model.stock else ("stocks", stock, "recruitment")
    by_catch = any(fleet.catch and fleet.effort is None for fleet in model.fleets.values())
    if isinstance(method, Fit) or (isinstance(method, Depletion) and by_catch):
        yield from _each(curve, "ssb0 r0", "conditioning finds the stock's size", harmless=True)
    if isinstance(method, Fit):
        for key in method.estimate:
            reason = "it is estimated, so this is only a starting value"
            yield Idle(keys.split(key), reason, harmless=True, in_future=False)
    if isinstance(method, Simulated) and not past:
        yield from _each(("conditioning",), "past past_seed", "there are no past years")
    elif isinstance(method, Simulated) and method.past == "smooth":
        yield Idle(("conditioning", "past_seed"), 'it needs past = "random"')
    if isinstance(method, Depletion) and all(one.history for one in model.sources.values()):
        yield Idle(("conditioning", "data_from"), "no past data are simulated")
    if len(model.fleets) == 1:
        fleet = ("fleets", next(iter(model.fleets)))
        if isinstance(method, Depletion) and not by_catch:
            reason = "conditioning solves for catchability"
            yield Idle((*fleet, "catchability"), reason, harmless=True, in_future=False)
        levels = (method.depletion, method.ssb, method.f) if isinstance(method, Equilibrium) else ()
        if not past and any(level is not None for level in levels):
            yield Idle((*fleet, "effort"), "the starting depletion, SSB or F sets the effort")


def _stock(model: OperatingModel, name: str, stock: Stock, path: keys.Path) -> Iterator[Idle]:
    curve, own = stock.recruitment, (*path, "recruitment")
    unread = {
        "steepness": curve.type in ("hockey-stick", "constant"),
        "shape": curve.type != "shepherd",
        "breakpoint": curve.type != "hockey-stick",
    }
    for key in (key for key, idle in unread.items() if idle):
        yield Idle((*own, key), f"a {curve.type} curve has none")
    if curve.sigma == 0:
        yield Idle((*own, "autocorrelation"), "sigma is zero", harmless=True)
    if len(model.areas) < 2:
        yield from _each(path, "recruit_shares mixing movement", "there are not two areas")
    if isinstance(stock.length, VonBertalanffy) and stock.length.first_length is not None:
        yield Idle((*path, "length", "t0"), "first_length stands in its place")
    if not _reads_length(model, name, stock):
        reason = "no weight, curve, size limit or sample depends on length"
        yield Idle((*path, "length"), reason, harmless=True)


def _reads_length(model: OperatingModel, name: str, stock: Stock) -> bool:
    gears = [fleet.stocks.get(name, fleet) for fleet in model.fleets.values()]
    values = [value for part in (stock, *gears, *model.sources.values()) for _, value in part]
    return (
        any(isinstance(one, LengthPower) for one in values)
        or any(isinstance(one, Curve) and one.of == "length" for one in values)
        or any(gear.smallest_caught or gear.size_limit for gear in gears)
        or (model.mean_length is not None and name == model.stocks_met(model.mean_length)[0])
    )


def _fleet(model: OperatingModel, fleet: Fleet, path: keys.Path) -> Iterator[Idle]:
    if len(model.fleets) == 1:
        yield Idle((*path, "share"), "the only fleet has the whole TAC", harmless=True)
    if len(model.areas) < 2:
        yield Idle((*path, "areas"), "there are not two areas", harmless=True)
    if len(model.all_stocks) == 1:
        yield Idle((*path, "quota"), "there is one stock", harmless=True)
    if (noise := fleet.selectivity_noise) and noise.sigma == 0:
        own = (*path, "selectivity_noise")
        yield from _each(own, "year_correlation age_correlation", "sigma is zero", harmless=True)
    gears = {(*path, "stocks", name): gear for name, gear in fleet.stocks.items()}
    for own, gear in [(path, None), *gears.items()]:
        if not any(map(_discards, [gear] if gear else gears.values() or [fleet])):
            yield Idle((*own, "discard_survival"), "nothing is discarded", harmless=True)


def _discards(gear: Gear) -> bool:
    return gear.retention != 1.0 or gear.highgrading != 0.0 or gear.size_limit > 0


def _sources(model: OperatingModel, past: range) -> Iterator[Idle]:
    random = getattr(model.conditioning, "past", None) == "random"
    for key, source in model.sources.items():
        path = tuple(key.split(".", 1))
        if source.history and (source.first_year or 0) <= past.stop:
            yield Idle((*path, "first_year"), "its history gives the past years", harmless=True)
        if not source.available:
            unused = "bias" + " every" * bool(source.history)
            unused += " sigma" * bool(source.history or not random)
            yield from _each(path, unused, "it is no longer collected", harmless=True)
        if isinstance(source, Survey) and source.drift == 0:
            yield Idle((*path, "drift_from"), "there is no drift", harmless=True)
        if isinstance(source, Index) and source.measure == "ssb":
            yield Idle((*path, "timing"), "SSB is surveyed at spawning time")
    yield Idle(("mean_length", "lc"), "Lc is fixed in the past", in_future=True)


def overridden_gear(values: dict[str, object]) -> Iterator[Idle]:
    """A fleet's gear settings that each of its stocks has its own value for."""
    fleets = values.get("fleets")
    for name, fleet in fleets.items() if isinstance(fleets, dict) else []:
        for key in Gear.model_fields if fleet.get("stocks") else []:
            if all(key in own for own in fleet["stocks"].values()):
                yield Idle(("fleets", name, key), "each of the fleet's stocks has its own")
