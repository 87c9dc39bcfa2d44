"""A measure is a statistic over some years, for one stock or fleet or for all."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from seatrial.errors import InputError, located, require_known
from seatrial.numerics.arrays import Singles
from seatrial.observation.kinds.index import Index
from seatrial.simulation.trajectories import Trajectories, has_prices
from seatrial.statistics.catalogue import STANDARD, STATISTICS, TROUBLES, Statistic
from seatrial.statistics.period import Period
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.schema.evaluation import Objective, Statistics
from seatrial.study.study import Study, digest


@dataclass(frozen=True)
class Measure:
    name: str
    first: int
    last: int
    part: str | None = None

    @property
    def statistic(self) -> Statistic:
        return STATISTICS[self.name]

    @property
    def years(self) -> str:
        return f"{self.first}-{self.last}"

    @property
    def full_name(self) -> str:
        return f"{self.name}:{self.part}" if self.part else self.name

    def key(self, settings: Statistics) -> str:
        """Its name in a run folder, which changes with the definitions that it may rest on."""
        definitions = settings.model_dump(exclude={"periods"}, exclude_defaults=True)
        return f"{self.name}.{self.years}.{digest(self.part, definitions)[:10]}"

    def compute(self, trajectories: Trajectories, settings: Statistics) -> Singles:
        """[lane], or [year, lane]."""
        period = Period(trajectories, self.first, self.last, self.part, settings)
        return np.asarray(self.statistic.formula(period), np.float32)


def measure_of(study: Study, objective: Objective) -> Measure:
    """An objective's years are cut to the projection, as the periods are."""
    model, years = study.base, study.file.simulation.years
    require_known(objective.statistic, STATISTICS, "statistic")
    statistic, (first, last) = STATISTICS[objective.statistic], objective.years or (1, years)
    if not 1 <= first <= years:
        raise InputError(
            f"years: start in year {first}, but the projection has years 1 to {years}. "
            "Change these years, or simulation.years."
        )
    if statistic.by_year and objective.summary != "mean":
        raise InputError(f'{statistic.name} is already a probability. Use summary = "mean".')
    if statistic not in available(study):
        raise InputError(
            f"{statistic.name} needs an index, or a price or cost. "
            "Add one, or choose another statistic."
        )
    threshold = objective.value if objective.summary.startswith("chance") else objective.threshold
    if statistic.unit == "fraction" and statistic.name != "aav" and (threshold or 0) > 3:
        raise InputError(f"{threshold:g} looks like a percentage. Give a fraction, such as 0.9.")
    part = None
    for kind, name, names in (
        ("stock", objective.stock, list(model.all_stocks)),
        ("fleet", objective.fleet, list(model.fleets)),
    ):
        if name is not None:
            require_known(name, names, kind)
            if kind not in statistic.parts:
                raise InputError(f"{statistic.name} is not kept by {kind}. Remove the {kind}.")
            part = name if len(names) > 1 else None
    return Measure(objective.statistic, first, min(last, years), part)


def objective_measures(study: Study) -> list[Measure]:
    measures, names = [], [objective.name for objective in study.file.objectives]
    with located(study.label):
        for stock in study.file.statistics.stock_limits:
            with located("statistics.stock_limits"):
                require_known(stock, study.base.stocks, "entry of [stocks] named")
        if any(first < 1 for first, _ in study.file.periods):
            raise InputError("statistics.periods: projection years count from 1. Start there.")
        for objective in study.file.active_objectives:
            with located(f"objective '{objective.name}'"):
                if names.count(objective.name) > 1:
                    raise InputError("two objectives have this name. Rename one.")
                named_scenarios([*objective.scenarios, *objective.weights], study.reference_set)
                measures.append(measure_of(study, objective))
    return measures


def available(study: Study) -> list[Statistic]:
    lacking = {"cpue": not Index.named(study.base), "profit": not has_prices(study.base)}
    return [statistic for statistic in STATISTICS.values() if not lacking.get(statistic.reads)]


def parts_of(study: Study, statistic: Statistic) -> list[str | None]:
    """The whole, then each stock or fleet for which the statistic is reported."""
    stocks, fleets = list(study.base.all_stocks), list(study.base.fleets)
    by_fleet = (
        len(fleets) > 1
        and "fleet" in statistic.parts
        and (len(stocks) > 1 or has_prices(study.base))
    )
    by_stock = len(stocks) > 1 and "stock" in statistic.parts
    return [None, *(stocks if by_stock else []), *(fleets if by_fleet else [])]


def trouble_measures(study: Study) -> list[Measure]:
    return [Measure(name, 1, study.file.simulation.years) for name in TROUBLES]


def essential_measures(study: Study) -> list[Measure]:
    """Those that a run too large for trajectories keeps."""
    standard = [Measure(name, *period) for name in STANDARD for period in study.file.periods]
    whole = Measure("catch", 1, study.file.simulation.years)
    return list(
        dict.fromkeys([*standard, whole, *trouble_measures(study), *objective_measures(study)])
    )


def quantities(measures: Iterable[Measure], stocks: Collection[str]) -> set[str]:
    """The trajectories that the measures read."""
    names = {"ssb", *(f"{name}:{stock}" for stock in stocks for name in ("ssb", "f"))}
    for measure in measures:
        if measure.statistic.reads == "estimated_ssb":
            names |= {f"estimated_ssb:{stock}" for stock in stocks}
        names |= {
            f"{name}:{measure.part}" if measure.part else name
            for name in measure.statistic.reads.split()
        }
    return names
