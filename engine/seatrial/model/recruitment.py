"""Stock-recruit curves, in units of the unfished state: x = SSB/SSB0 gives R/R0."""

from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import TINY, Floats
from seatrial.study.schema.stock import Recruitment


@dataclass(frozen=True)
class Unfished:
    """[stock, lane]"""

    recruits: Floats
    ssb: Floats


def _shepherd(curve: Recruitment) -> tuple[float, float]:
    """(b, g) of R/R0 = (1 + b) x / (1 + b x^g), which passes through (0.2, steepness)."""
    return (5 * curve.steepness - 1) / (1 - 5 * curve.steepness * 0.2**curve.shape), curve.shape


def relative_recruits(curve: Recruitment, x: Floats) -> Floats:
    h = curve.steepness
    match curve.type:
        case "beverton-holt":
            return x / ((1 - h + TINY) / (4 * h) + (5 * h - 1) / (4 * h) * x)
        case "ricker":
            return np.asarray(x * np.exp(1.25 * np.log(5 * h) * (1 - x)))
        case "shepherd":
            b, g = _shepherd(curve)
            return np.asarray((1 + b) * x / (1 + b * x**g))
        case "hockey-stick":
            return np.minimum(x / curve.breakpoint, 1.0)
    return np.ones_like(x)


def expected_recruits(curve: Recruitment, unfished: Unfished, stock: int, ssb: Floats) -> Floats:
    x = ssb * (1 / (curve.capacity * unfished.ssb[stock]))
    return np.asarray(
        relative_recruits(curve, x) * (curve.multiplier * curve.capacity * unfished.recruits[stock])
    )


def equilibrium_recruits(
    curve: Recruitment, unfished: Unfished, stock: int, per_recruit: Floats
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
            x = ratio * (ratio >= curve.breakpoint)
        case _:
            x = ratio
    return np.asarray(
        np.maximum(x, 0) / ratio * curve.multiplier * curve.capacity * unfished.recruits[stock]
    )
