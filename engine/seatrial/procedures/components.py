"""What estimators and rules are, and what passes between them.

A component is its own parameter model. In a simulation each float parameter is an array with one
value for each lane, so the candidates of a grid share a block: write NumPy, not `if`, on them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from seatrial.arrays import Flags, Floats
from seatrial.errors import InputError, require_known
from seatrial.parameters import Parameters
from seatrial.population.conditions import Conditions, ConditionsByYear
from seatrial.population.recruitment import Unfished
from seatrial.population.reference_points import ReferencePoints
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.outlook import Outlook
from seatrial.study.schema.operating_model import OperatingModel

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

    effort: Floats  # [fleet, 1] in the last past year
    shares: Floats  # [fleet, 1] of the TAC
    recruits: Floats  # [stock, 1] expected in the first projected year
    unfished: Unfished
    reference: ReferencePoints


@dataclass(frozen=True)
class Knowledge:
    """What a procedure assumes: the study as written, without any scenario's changes."""

    past: ConditionsByYear
    conditions: Conditions  # of the future, under the procedure's own measures
    assess: Callable[[], Baseline]

    @cached_property
    def baseline(self) -> Baseline:
        return self.assess()

    def outlook(
        self, numbers: Floats, conditions: Conditions | None = None, stock: int | None = None
    ) -> Outlook:
        base = self.baseline
        return Outlook(
            conditions or self.conditions, numbers, base.recruits, base.effort, base.shares, stock
        )


@dataclass
class Context:
    """A procedure's surroundings, for one management unit and one block of lanes."""

    knowledge: Knowledge
    stock: int | None = None
    explaining: bool = False  # whether a person will read the working
    code: str = ""  # of the user's own procedure
    previous: Floats = field(default_factory=_absent)  # the last TAC, or catch
    last_advice: Floats = field(default_factory=_absent)
    memory: dict[str, Any] = field(default_factory=dict)  # kept from year to year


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
    series: Series | None = None  # of the index, or of mean length
    outlook: Outlook | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> Floats:
        """SSB if the model has it, or else its one biomass."""
        return self.ssb if self.ssb.size else self.biomass

    def catch_at(self, f: Floats | float) -> Floats:
        """Without ages, F is the share of the biomass that is taken."""
        return self.outlook.catch_at(f) if self.outlook else f * self.biomass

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
    value: (
        Floats  # a TAC [lane]; or effort over that of the last past year, [lane] or [fleet, lane]
    )
    steps: dict[str, Any] = field(default_factory=dict)  # the working, for `seatrial advise`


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


@dataclass(frozen=True)
class Assessment:
    """A request for the true numbers with error, in place of a model fit."""

    sigma: float
    by_age: bool
    years_back: int = 0
    bias: float = 1.0
    autocorrelation: float = 0.0


class Component(Parameters):
    name: ClassVar[str]

    def sources(self, model: OperatingModel) -> list[str]:
        """The keys of the data that it reads, besides the catch. Raises if the stock lacks them."""
        return []

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        """Values for the parameters that depend on the stock."""
        return {}


class Estimator(Component):
    provides: ClassVar[set[str]]
    cost: ClassVar[float] = 0.02  # microseconds for each estimate; orders the work and sizes blocks

    def assessment(self, delay: int) -> Assessment | None:
        return None

    def estimate(self, data: Observations, context: Context) -> Estimate:
        raise NotImplementedError


class Rule(Component):
    needs: ClassVar[set[str]] = set()
    usual_estimator: ClassVar[dict[str, Any] | None] = None  # stands in if the study names none
    sets_effort: ClassVar[bool] = False
    yardstick: ClassVar[bool] = False
    cost: ClassVar[float] = 0.02

    def needed(self) -> set[str]:
        return self.needs

    def lasts(self) -> int:
        """Years for which its advice stands, unless the limits say otherwise."""
        return 1

    def target_ssb(self) -> float | None:
        return None

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        raise NotImplementedError


def require_source(model: OperatingModel, key: str, what: str) -> list[str]:
    """The keys under `key`, such as `mean_length` or `surveys_at_age`."""
    found = [known for known in model.sources if known.partition(".")[0] == key]
    if not found:
        raise InputError(f"needs {what}, which this stock lacks. Add [{key}] to the study.")
    return found


def named_sources(model: OperatingModel, table: str, names: list[str]) -> list[str]:
    for name in names:
        require_known(name, getattr(model, table), f"entry of [{table}] named")
    return [f"{table}.{name}" for name in names]


def require_one_population(model: OperatingModel) -> None:
    if len(model.all_stocks) > 1 or len(model.areas) > 1:
        raise InputError("needs one stock in one area. Choose another estimator.")
