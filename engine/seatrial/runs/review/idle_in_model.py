"""Settings of an operating model that cannot act, given its other settings, and why."""

from collections.abc import Iterator

from seatrial.observation.kinds.mean_length import MeanLength
from seatrial.observation.source import sources_of
from seatrial.study import keys
from seatrial.study.idle import NO_NOISE, Idle, each
from seatrial.study.schema.conditioning import Depletion, Equilibrium, Fit, Simulated
from seatrial.study.schema.fleets import Fleet, Gear
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.stock import Stock
from seatrial.study.schema.values import Curve, File, LengthPower, VonBertalanffy

_RESCALED = "selectivity is scaled to a maximum of one"


def idle_settings(model: ModelSettings, past: range, yearly_biology: bool) -> list[Idle]:
    found = [*_fishing(model), *_conditioning(model, past), *_sources(model, past)]
    for name, stock in model.all_stocks.items():
        path: keys.Path = ("stock",) if model.stock else ("stocks", name)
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
    for path, selectivity in _selectivities(model):
        if isinstance(selectivity, File) and selectivity.scale:
            found.append(Idle((*path, "scale"), _RESCALED, harmless=True))
    if not past:
        found.append(Idle(("history", "recent_years"), "there are no past years"))
    elif not (yearly_biology or _averages_recent_years(model)):
        reason = "no table by year, share of the catch or real series is there to average"
        found.append(Idle(("history", "recent_years"), reason))
    return found


def _averages_recent_years(model: ModelSettings) -> bool:
    shares, lengths = [fleet.share for fleet in model.fleets.values()], MeanLength.single(model)
    return (
        (len(shares) > 1 and None in shares)
        or any(source.history for source in model.sources.values())
        or (lengths is not None and lengths.lc is None)
    )


def _selectivities(model: ModelSettings) -> Iterator[tuple[keys.Path, object]]:
    for name, fleet in model.fleets.items():
        yield ("fleets", name, "selectivity"), fleet.selectivity
        for stock, gear in fleet.stocks.items():
            if gear.selectivity != fleet.selectivity:
                yield ("fleets", name, "stocks", stock, "selectivity"), gear.selectivity
    for key, source in model.sources.items():
        yield (*key.split(".", 1), "selectivity"), getattr(source, "selectivity", None)


def flat_selectivity(model: ModelSettings) -> Iterator[Idle]:
    """Only as written: a change from a curve to a number does act."""
    for path, selectivity in _selectivities(model):
        if len(path) == 3 and path[0] == "fleets" and selectivity and type(selectivity) is float:
            yield Idle(path, f"{_RESCALED}, so any one number means all ages in full")


def _fishing(model: ModelSettings) -> Iterator[Idle]:
    if model.fishing.equation == "baranov":
        yield from each(("fishing",), "timing max_harvest", 'it needs equation = "pulse"')
    else:
        yield Idle(("fishing", "max_f"), "a pulse is capped by max_harvest")
    if len(model.fleets) == 1:
        yield Idle(("fishing", "exploitable_fleet"), "there is one fleet", harmless=True)
    for name, area in model.areas.items():
        if not area.closed:
            yield Idle(("areas", name, "displaced"), "the area is not closed", harmless=True)
        if len(model.areas) == 1:
            yield from each(("areas", name), "size displaced", "there is one area", harmless=True)
    yield Idle(("implementation", "past_unreported"), "the past is over", in_future=True)


def _conditioning(model: ModelSettings, past: range) -> Iterator[Idle]:
    method, stock = model.conditioning, next(iter(model.all_stocks))
    curve = ("stock", "recruitment") if model.stock else ("stocks", stock, "recruitment")
    by_catch = any(fleet.catch and fleet.effort is None for fleet in model.fleets.values())
    if isinstance(method, Fit) or (isinstance(method, Depletion) and by_catch):
        yield from each(curve, "ssb0 r0", "conditioning finds the stock's size", harmless=True)
        reason = "conditioning finds the stock's size, so only a test with from_year can change it"
        yield Idle((*curve, "capacity"), reason, in_future=False)
        if model.all_stocks[stock].recruitment.type == "constant":
            yield Idle((*curve, "multiplier"), reason, in_future=False)
    if isinstance(method, Fit):
        for key in method.estimate:
            reason = "it is estimated, so this is only a starting value"
            yield Idle(keys.split(key), reason, harmless=True, in_future=False)
    if isinstance(method, Simulated) and not past:
        yield from each(("conditioning",), "past past_seed", "there are no past years")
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


def _stock(model: ModelSettings, name: str, stock: Stock, path: keys.Path) -> Iterator[Idle]:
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
        yield from each(path, "recruit_shares mixing movement", "there are not two areas")
    if isinstance(stock.length, VonBertalanffy) and stock.length.first_length is not None:
        yield Idle((*path, "length", "t0"), "first_length stands in its place")
    if not _reads_length(model, name, stock):
        reason = "no weight, curve, size limit or sample depends on length"
        yield Idle((*path, "length"), reason, harmless=True)


def _reads_length(model: ModelSettings, name: str, stock: Stock) -> bool:
    gears = [fleet.stocks.get(name, fleet) for fleet in model.fleets.values()]
    values = [value for part in (stock, *gears, *model.sources.values()) for _, value in part]
    return (
        any(isinstance(one, LengthPower) for one in values)
        or any(isinstance(one, Curve) and one.of == "length" for one in values)
        or any(gear.smallest_caught or gear.size_limit for gear in gears)
        or any(
            one.reads_lengths and name == model.stocks_met(one)[0]
            for one in sources_of(model).values()
        )
    )


def _fleet(model: ModelSettings, fleet: Fleet, path: keys.Path) -> Iterator[Idle]:
    if len(model.fleets) == 1:
        yield Idle((*path, "share"), "the only fleet has the whole TAC", harmless=True)
    elif all(one is fleet or _keeps_nothing(_gears(one)) for one in model.fleets.values()):
        yield Idle((*path, "share"), "no other fleet lands fish", harmless=True)
    if len(model.areas) < 2:
        yield Idle((*path, "areas"), "there are not two areas", harmless=True)
    if len(model.all_stocks) == 1:
        yield Idle((*path, "quota"), "there is one stock", harmless=True)
    elif _keeps_nothing(_gears(fleet)):
        yield Idle((*path, "quota"), "retention is zero, so nothing is kept", harmless=True)
    if (noise := fleet.selectivity_noise) and noise.sigma == 0:
        own = (*path, "selectivity_noise")
        yield from each(own, "year_correlation age_correlation", "sigma is zero", harmless=True)
    gears = {(*path, "stocks", name): gear for name, gear in fleet.stocks.items()}
    for own, gear in [(path, None), *gears.items()]:
        used = [gear] if gear else _gears(fleet)
        if not any(map(_discards, used)):
            yield Idle((*own, "discard_survival"), "nothing is discarded", harmless=True)
        if _keeps_nothing(used):
            yield from each(own, "size_limit highgrading", "retention is zero, so nothing is kept")


def _gears(fleet: Fleet) -> list[Gear]:
    return [*fleet.stocks.values()] or [fleet]


def _keeps_nothing(gears: list[Gear]) -> bool:
    return all(gear.retention == 0.0 for gear in gears)


def _discards(gear: Gear) -> bool:
    return gear.retention != 1.0 or gear.highgrading != 0.0 or gear.size_limit > 0


def _sources(model: ModelSettings, past: range) -> Iterator[Idle]:
    random = getattr(model.conditioning, "past", None) == "random"
    for key, source in sources_of(model).items():
        path = tuple(key.split(".", 1))
        if source.history and (source.first_year or 0) <= past.stop:
            yield Idle((*path, "first_year"), "its history gives the past years", harmless=True)
        if not source.available:
            unused = "bias every sigma" if source.history else "bias" if random else "bias sigma"
            yield from each(path, unused, "it is no longer collected", harmless=True)
        if len(model.all_stocks) == 1:
            yield Idle((*path, "stock"), "there is one stock", harmless=True)
        yield from source.idle(path, model)


def overridden_gear(values: dict[str, object]) -> Iterator[Idle]:
    """A fleet's gear settings that each of its stocks has its own value for."""
    fleets = values.get("fleets")
    for name, fleet in fleets.items() if isinstance(fleets, dict) else []:
        for key in Gear.model_fields if fleet.get("stocks") else []:
            if all(key in own for own in fleet["stocks"].values()):
                yield Idle(("fleets", name, key), "each of the fleet's stocks has its own")


def noise_settings(model: ModelSettings) -> Iterator[Idle]:
    """Those that do nothing in a run without noise. Some also say how to read real data."""
    method = model.conditioning
    fitted = {"in_future": True} if getattr(method, "recruitment_deviations", False) else {}
    for name in model.all_stocks:
        curve = ("stock", "recruitment") if model.stock else ("stocks", name, "recruitment")
        yield from each(curve, "sigma autocorrelation", NO_NOISE, mild=True, **fitted)
    for name in model.fleets:
        yield Idle(("fleets", name, "selectivity_noise"), NO_NOISE, mild=True)
    for table in ("implementation", "catch_reports"):
        yield Idle((table, "sigma"), NO_NOISE, mild=True)
    for key, source in model.sources.items():
        path = tuple(key.split(".", 1))
        real = {"in_future": True} if source.history else {}
        centred = real if getattr(source, "bias_correction", False) else {}
        yield from each(path, "sigma", NO_NOISE, mild=True, **centred)
        for name in ("autocorrelation", "bias_correction", "error"):
            if hasattr(source, name):
                yield from each(path, name, NO_NOISE, mild=True, **real)
    for name in ("past", "past_seed", "variability", "uncertainty", "start_cv"):
        if hasattr(method, name):
            yield Idle(("conditioning", name), NO_NOISE, mild=True)
