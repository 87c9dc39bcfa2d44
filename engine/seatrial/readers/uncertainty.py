"""An assessment's uncertainty as a fixed set of draws: from a covariance, SDs or a posterior."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.numerics.streams import Streams

DRAWS = 200
_SET = 100  # the usual number of replicates: each such set has the right medians and spreads
_MOST_SD = 1.5  # of a log; beyond it an estimate is no more than its prior
# Where only standard errors are given, this share of each one's variance is common to all years,
# and the rest is AR(1). Full covariances of Stock Synthesis fits are much like that.
_COMMON, _YEAR_TO_YEAR = 0.7, 0.9
FEWEST_POSTERIOR_DRAWS = 30


@dataclass
class Uncertainty:
    """Each array [draw] is a factor on the best estimate."""

    source: str  # for the notes
    ssb: dict[int, Floats]  # by year
    recruits: dict[int, Floats] = field(default_factory=dict)  # by the year of the first age
    covariances: dict[int, Floats] = field(default_factory=dict)  # [age, age] of log N, by year
    curve: dict[str, Floats] = field(default_factory=dict)  # by key of [stock.recruitment]


def log_sd(value: float, error: float) -> float:
    """Of a lognormal with the CV error/value."""
    return float(np.sqrt(np.log1p((error / value) ** 2))) if value > 0 and error > 0 else 0.0


def normal_draws(covariance: Floats, stream: str) -> Floats:
    """[variable, draw], in pairs of opposite sign, and scaled to have just the given SDs."""
    sds = np.minimum(np.sqrt(np.maximum(np.diag(covariance), 0)), _MOST_SD)
    scales = np.sqrt(np.abs(np.diag(covariance)))
    correlation = np.clip(ratio(covariance, np.outer(scales, scales)), -1, 1)
    values, axes = np.linalg.eigh((correlation + correlation.T) / 2)
    root = (axes * np.sqrt(np.maximum(values, 0))) @ axes.T
    halves = root @ Streams(0, np.arange(DRAWS // 2)).normal(stream, [0], len(sds))[0]
    sets = halves.reshape(len(sds), -1, _SET // 2)
    halves = ratio(sets, np.sqrt((sets**2).mean(axis=2, keepdims=True))).reshape(halves.shape)
    return np.asarray(np.stack([halves, -halves], axis=-1).reshape(len(sds), -1) * sds[:, None])


def assumed_correlation(years: list[int]) -> Floats:
    apart = np.abs(np.subtract.outer(years, years))
    return np.asarray(_COMMON + (1 - _COMMON) * _YEAR_TO_YEAR**apart, dtype=float)


def from_covariance(source: str, years: list[int], covariance: Floats) -> Uncertainty | None:
    """Of log SSB. None if the fit has no errors, as when its Hessian failed."""
    if not years or not np.isfinite(covariance).all() or not covariance[-1, -1] > 0:
        return None
    factors = np.exp(normal_draws(covariance, "ssb"))
    return Uncertainty(source, dict(zip(years, factors, strict=True)))


def from_errors(source: str, errors: Mapping[int, float]) -> Uncertainty | None:
    """From the SDs of log SSB, by year."""
    years = sorted(year for year, error in errors.items() if 0 < error < 1e3)
    sds = np.array([errors[year] for year in years])
    told = f"the standard errors of SSB in {source}, with an ASSUMED correlation between years"
    return from_covariance(told, years, assumed_correlation(years) * np.outer(sds, sds))


def representative(values: Floats) -> Integers:
    """Which rows of a posterior to keep, such that the first few also span these `values`."""
    count, order = min(len(values), DRAWS), np.argsort(values, kind="stable")
    # Steps of the golden ratio fill the lower half evenly; each has its mirror in the upper.
    places = np.argsort(np.argsort((np.arange(count // 2) * 0.6180339887 + 0.5) % 1))
    paired = np.stack([places, 2 * len(places) - 1 - places], axis=-1).ravel()
    return np.asarray(order[((paired + 0.5) / len(paired) * len(values)).astype(int)])
