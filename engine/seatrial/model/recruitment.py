"""Stock-recruit curves, in units of the unfished state: x = SSB/SSB0 gives R/R0.

docs/model.md, "Recruitment".
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from seatrial.numerics.arrays import TINY, Floats
from seatrial.study.drawn import Drawn
from seatrial.study.schema.stock import Recruitment


@dataclass(frozen=True)
class Unfished:
    """[stock, lane]"""

    recruits: Floats
    ssb: Floats


@dataclass(frozen=True)
class StockRecruit:
    """One stock's curve in one year. Arrays are [lane]."""

    type: str
    steepness: Floats
    shape: Floats
    breakpoint: Floats
    multiplier: Floats
    capacity: Floats
    sigma: Floats
    autocorrelation: Floats

    @classmethod
    def of(cls, settings: Drawn[Recruitment]) -> "StockRecruit":
        return cls(settings.written.type, *(settings[one.name] for one in fields(cls)[1:]))

    @cached_property
    def beverton_holt(self) -> tuple[Floats, Floats]:
        """(a, b) of R/R0 = x/(a + b x)."""
        h = self.steepness
        return (1 - h + TINY) / (4 * h), (5 * h - 1) / (4 * h)


def _shepherd(curve: StockRecruit) -> tuple[Floats, Floats]:
    """(b, g) of R/R0 = (1 + b) x / (1 + b x^g), which passes through (0.2, steepness)."""
    return (5 * curve.steepness - 1) / (1 - 5 * curve.steepness * 0.2**curve.shape), curve.shape


def relative_recruits(curve: StockRecruit, x: Floats) -> Floats:
    h = curve.steepness
    match curve.type:
        case "beverton-holt":
            a, b = curve.beverton_holt
            return x / (a + b * x)
        case "ricker":
            return np.asarray(x * np.exp(1.25 * np.log(5 * h) * (1 - x)))
        case "shepherd":
            b, g = _shepherd(curve)
            return np.asarray((1 + b) * x / (1 + b * x**g))
        case "hockey-stick":
            return np.minimum(x / curve.breakpoint, 1.0)
    return np.ones_like(x)


def expected_recruits(curve: StockRecruit, unfished: Unfished, stock: int, ssb: Floats) -> Floats:
    """R = k c R0 g(x), with x = S/(c B0)."""
    x = ssb * (1 / (curve.capacity * unfished.ssb[stock]))
    return np.asarray(
        relative_recruits(curve, x) * (curve.multiplier * curve.capacity * unfished.recruits[stock])
    )


def equilibrium_recruits(
    curve: StockRecruit, unfished: Unfished, stock: int, per_recruit: Floats
) -> Floats:
    """The recruits that replace themselves, given the SSB that each produces."""
    ratio = np.maximum(
        curve.multiplier * per_recruit * unfished.recruits[stock] / unfished.ssb[stock], 1e-100
    )
    h = curve.steepness
    match curve.type:
        case "beverton-holt":
            x = (4 * h * ratio - (1 - h)) / (5 * h - 1)
        case "ricker":
            x = 1 + np.log(ratio) / (1.25 * np.log(5 * h))
        case "shepherd":
            b, g = _shepherd(curve)
            x = (np.maximum(ratio * (1 + b) - 1, 0) / b) ** (1 / g)
        case "hockey-stick":
            x = np.where(ratio >= curve.breakpoint, ratio, 0.0)
        case _:
            x = ratio
    return np.asarray(
        np.maximum(x, 0) / ratio * curve.multiplier * curve.capacity * unfished.recruits[stock]
    )
