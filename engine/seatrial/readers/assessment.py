"""An age-structured assessment in neutral form: what every reader of one returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.numerics.roots import find_root
from seatrial.readers.draft import Stated
from seatrial.readers.uncertainty import Uncertainty
from seatrial.study.tables.panel import Panel

MOST_F = 10.0
Indices = dict[str, tuple[dict[int, float], dict[str, Any]]]  # values by year, and settings


@dataclass(frozen=True)
class Survey:
    name: str
    panel: Panel  # numbers at age; NaN where missing
    start: float
    end: float


@dataclass(frozen=True)
class BevertonHolt:
    """Mean recruits = slope S / (1 + slope S / most), in the source's own units.

    Unlike steepness, it rests on no year's biology. Arrays are [1], or [draw].
    """

    slope: Floats
    most: Floats
    variation: dict[str, float] = field(
        default_factory=dict
    )  # sigma and autocorrelation, if stated

    @classmethod
    def of(cls, steepness: Floats, r0: Floats, ssb0: Floats) -> "BevertonHolt":
        slope = 4 * steepness / np.maximum(1 - steepness, 1e-6) * r0 / ssb0
        return cls(slope, 4 * steepness * r0 / (5 * steepness - 1))

    def times(self, multiple: float) -> "BevertonHolt":
        return BevertonHolt(self.slope * multiple, self.most * multiple, self.variation)


@dataclass
class Assessment:
    """Arrays are [year, age, replicate]. `numbers` may hold one more year, its recruits NaN."""

    name: str
    years: range
    ages: range
    numbers: Floats
    f: Floats
    biology: dict[str, Floats]  # by key of [stock]
    stated: Stated
    notes: list[str]
    catch_at_age: Floats | None = None
    surveys: list[Survey] = field(default_factory=list)
    indices: Indices = field(default_factory=dict)
    # The settings of a curve that the source gives, each a number or [replicate]; or else `curve`.
    recruitment: dict[str, Any] | None = None
    curve: BevertonHolt | None = None
    uncertainty: Uncertainty | None = None
    f_ages: tuple[int, int] | None = None  # of its mean F; without them, F is apical
    f_notes: list[str] = field(default_factory=list)  # how they were found
    plus_group: bool = True
    default_cv: float = 0.2  # of the starting numbers, where there is no `uncertainty`

    @property
    def present(self) -> Floats:
        """The numbers of the past years alone."""
        return self.numbers[: len(self.years)]

    @property
    def replicates(self) -> int:
        return max(int(one.shape[2]) for one in (self.numbers, self.f, *self.biology.values()))

    @property
    def fitted_catch(self) -> Floats:
        """In numbers."""
        return self.present * caught_share(self.f, self.biology["natural_mortality"])

    def spawning(self) -> Floats:
        """Each age's part in SSB, before any fishing."""
        biology = self.biology
        before = biology.get("mortality_before_spawning", 0.0) * biology["natural_mortality"]
        output = biology.get("fecundity", biology["weight"]) * biology["maturity"]
        spawns = np.array(self.ages)[:, None] > 0
        return np.asarray(np.where(spawns, self.present * output * np.exp(-before), 0.0))

    def ssb(self) -> Floats:
        """[year, replicate]"""
        escaping = np.exp(-self.biology.get("fishing_before_spawning", 0.0) * self.f)
        return np.asarray((self.spawning() * escaping).sum(axis=1))


def caught_share(f: Floats, mortality: Floats) -> Floats:
    """Baranov's equation."""
    return ratio(f, f + mortality) * -np.expm1(-f - mortality)


def f_for(caught: Floats, numbers: Floats, mortality: Floats) -> Floats:
    share = ratio(caught, numbers) + 0 * mortality
    return find_root(lambda f: caught_share(f, mortality) - share, 0 * share, 0 * share + MOST_F)


def spawning_settings(
    output: Floats, weight: Floats, notes: list[str], is_eggs: bool = False
) -> dict[str, Floats]:
    """Weight and maturity that give this `output` per fish; or a fecundity, if it is no weight."""
    share = ratio(output, weight)
    if not is_eggs and 0.1 <= share.max() <= 1.001:
        return {"weight": weight, "maturity": np.asarray(share.clip(max=1).round(8))}
    if is_eggs or not 0.1 <= share.max() <= 2:
        notes.append(
            "CHECK: SSB is the source's spawning output (eggs, say), whatever unit is shown "
            "beside it. "
            "Catches and weights are in their own."
        )
    return {"weight": weight, "maturity": np.where(output > 0, 1.0, 0.0), "fecundity": output}


def listed(labels: list[int]) -> str:
    """Years or ages as `1990-1993, 1997`."""
    breaks = [at for at, label in enumerate(labels) if not at or label != labels[at - 1] + 1]
    runs = [labels[start:stop] for start, stop in zip(breaks, [*breaks[1:], None], strict=False)]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(spans[:6]) + (" and more" if len(spans) > 6 else "")
