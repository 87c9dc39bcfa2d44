"""What estimators and rules are, and what passes between them.

A component is its own parameter model. In a simulation each `PerLane` parameter is an array with a
value for each lane, so that the candidates of a grid share a block: write NumPy on them, not `if`.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from seatrial.errors import InputError, require_known
from seatrial.model.allocation import Allocation, RecentFishery
from seatrial.model.conditions import Conditions
from seatrial.model.recruitment import Unfished
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Flags, Floats
from seatrial.procedures.forecast import Forecast
from seatrial.procedures.observations import Observations, Series
from seatrial.study.parameters import Parameters, PerLane
from seatrial.study.schema.model_settings import ModelSettings

# What an estimator can provide, and how a message words it.
QUANTITIES = {
    "index": "a recent mean index",
    "slope": "an index slope",
    "series": "an index series",
    "length": "a mean length",
    "biomass": "a biomass",
    "depletion": "a depletion",
    "msy": "MSY reference points",
    "numbers": "numbers at age",
    "history": "a history of SSB and recruits",
    "gompertz": "a Gompertz model",
    "truth": "the true reference points",
}


_ABSENT = np.zeros(0)


def _absent() -> Floats:
    return _ABSENT


@dataclass(frozen=True)
class Baseline:
    """The study's own assessment when the procedure was adopted. The lane axis has length one."""

    by_year: Mapping[int, Conditions]  # of the past; for real advice, also of the years since
    before_measures: Conditions  # of the future
    conditions: Conditions  # of the future, under the procedure's own measures
    catchability: Floats  # [fleet, 1], summed over the stocks
    effort: Floats  # [fleet, 1] in the last past year with fishing
    shares: Floats  # [fleet, 1] of the TAC, under those measures
    unfished: Unfished
    reference: ReferencePoints


@dataclass(frozen=True)
class Assumptions:
    """What a procedure assumes: the study as written, without any scenario's changes."""

    key: Hashable  # equal keys give equal baselines
    assess: Callable[[], Baseline] = field(compare=False)  # called only if an estimator asks

    @cached_property
    def baseline(self) -> Baseline:
        return self.assess()

    @property
    def conditions(self) -> Conditions:
        return self.baseline.conditions

    def during(self, year: int) -> Conditions:
        by_year = self.baseline.by_year
        return by_year.get(max(year, next(iter(by_year))), self.conditions)


@dataclass
class Context:
    """A procedure's surroundings, for one management unit and one block of lanes."""

    assumptions: Assumptions
    stock: int | None = None
    explaining: bool = False  # whether a person will read the working
    code: str = ""  # of the user's own procedure
    previous: Floats = field(default_factory=_absent)  # the last TAC, or catch
    last_advice: Floats = field(default_factory=_absent)
    memory: dict[str, Any] = field(default_factory=dict)  # kept from year to year
    recent: RecentFishery | None = None  # the fleets' catches and efforts, which are on record
    part: Floats | float = 1.0  # the unit's share of the stock's TAC
    forecasts_effort: bool = False  # whether advice is turned into a multiple of effort
    uses_failed_fits: bool = False  # whether advice from one is followed

    @property
    def last_effort(self) -> Floats | None:
        """[lane], of all fleets: what an effort limit is a multiple of."""
        return self.recent.effort.sum(axis=0) if self.recent else None

    def forecast(
        self, numbers: Floats, recruits: Spawners | Floats, truth: Conditions | None = None
    ) -> Forecast:
        """In the assumed conditions, or in the true ones."""
        assert self.recent
        conditions = truth or self.assumptions.conditions
        allocation = Allocation.of(conditions, self.recent)
        return Forecast(conditions, numbers, recruits, allocation, self.recent.effort, self.stock)


@dataclass(slots=True)
class Estimate:
    """Arrays are [lane], and empty unless provided. Stock sizes are of the advice's year."""

    converged: Flags
    index: Floats = field(default_factory=_absent)
    slope: Floats = field(default_factory=_absent)
    length: Floats = field(default_factory=_absent)
    biomass: Floats = field(default_factory=_absent)  # exploitable
    standard_error: Floats = field(
        default_factory=_absent
    )  # of the biomass, or else of the index, slope or length
    ssb: Floats = field(default_factory=_absent)
    depletion: Floats = field(default_factory=_absent)
    f_msy: Floats = field(default_factory=_absent)
    size_at_msy: Floats = field(default_factory=_absent)  # in the terms of `size`
    ssb0: Floats = field(default_factory=_absent)  # where the depletion is `ssb` over it
    series: Series | None = None  # of the index, or of mean length
    forecast: Forecast | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> Floats:
        """SSB if the model has it, or else its one biomass."""
        return self.ssb if self.ssb.size else self.biomass

    def with_ssb(self, ssb: Floats) -> "Estimate":
        return replace(
            self, ssb=ssb, depletion=ssb / self.ssb0 if self.ssb0.size else self.depletion
        )

    def catch_at(self, f: Floats | float) -> Floats:
        """Without ages, F is the share of the biomass that is taken."""
        return self.forecast.catch_at(f) if self.forecast else f * self.biomass

    def steps(self) -> dict[str, Floats]:
        named = {
            "Recent index": self.index,
            "Index slope": self.slope,
            "Recent mean length": self.length,
            "Estimated biomass": self.biomass,
            "Standard error": self.standard_error,
            "Estimated SSB": self.ssb,
            "Estimated depletion": self.depletion,
            "Estimated FMSY": self.f_msy,
        }
        return {name: values for name, values in named.items() if values.size}


@dataclass(slots=True)
class Advice:
    value: Floats  # a TAC [lane]; or a multiple of the last effort, [lane] or [fleet, lane]
    steps: dict[str, Any] = field(default_factory=dict)  # the working, for `seatrial advise`
    base: Floats | None = None  # the earlier amount that it scales: at zero, it is locked in


@dataclass(frozen=True)
class Scale:
    """Typical values of a stock, from which forms take their first guesses."""

    catch: float
    index: float
    length: float
    ssb: float
    ssb0: float
    msy: float
    ssb_msy: float
    f_msy: float
    harvest_msy: float
    catchability: float
    reference_length: float  # 0.75 Lc + 0.25 Linf


@dataclass(frozen=True)
class Assessment:
    """A request for the true numbers with error, in place of a model fit."""

    sigma: PerLane
    by_age: bool
    years_back: int = 0
    bias: PerLane = 1.0
    autocorrelation: PerLane = 0.0


class Component(Parameters):
    name: ClassVar[str]

    def sources(self, model: ModelSettings) -> list[str]:
        """The keys of the data that it reads, besides the catch. Raises if the stock lacks them."""
        return []

    def idle(self) -> dict[str, str]:
        """The parameters that cannot act, given the others, and why."""
        return {}

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        """Values for the parameters that depend on the stock."""
        return {}


class Estimator(Component):
    provides: ClassVar[set[str]]
    cost: ClassVar[float] = (
        0.02  # microseconds for each estimate; targets the work and sizes blocks
    )

    def assessment(self, delay: int, catch_lag: int) -> Assessment | None:
        return None

    def estimate(self, data: Observations, context: Context) -> Estimate:
        raise NotImplementedError


class Rule(Component):
    needs: ClassVar[set[str]] = set()
    usual_estimator: ClassVar[dict[str, Any] | None] = None  # stands in if the study names none
    index_levels: ClassVar[tuple[str, ...]] = ()  # its parameters that are in the index's unit
    sets_effort: ClassVar[bool] = False
    yardstick: ClassVar[bool] = False
    cost: ClassVar[float] = 0.02

    def needed(self) -> set[str]:
        return self.needs

    def lasts(self) -> int:
        """Years for which its advice stands, unless the limits say otherwise."""
        return 1

    def target_ssb(self) -> PerLane | None:
        return None

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        raise NotImplementedError


def require_source(model: ModelSettings, key: str, what: str) -> list[str]:
    """The keys under `key`, such as `mean_length` or `surveys_at_age`."""
    found = [known for known in model.sources if known.partition(".")[0] == key]
    if not found:
        raise InputError(f"needs {what}, which this stock lacks. Add [{key}] to the study.")
    return found


def named_sources(model: ModelSettings, table: str, names: list[str]) -> list[str]:
    for name in names:
        require_known(name, getattr(model, table), f"entry of [{table}] named")
    return [f"{table}.{name}" for name in names]


def require_one_population(model: ModelSettings) -> None:
    if len(model.all_stocks) > 1 or len(model.areas) > 1:
        raise InputError("needs one stock in one area. Choose another estimator.")
