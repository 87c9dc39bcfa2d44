"""Real observations against what the model expects. Residuals are NaN where there is none."""

from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import TINY, Floats, Integers, ratio
from seatrial.numerics.streams import Deviate


@dataclass(frozen=True)
class Term:
    """A part of the fit's objective: (d/2) ln(SS/d), or half the squares of a penalty."""

    residuals: Floats  # [n, lane]
    freedom: int = 0  # zero for a penalty, whose variance is one

    @classmethod
    def of(cls, residuals: Floats, freedom: int) -> "Term":
        """From [..., lane], with NaN where there is none."""
        return cls(np.nan_to_num(residuals).reshape(-1, residuals.shape[-1]), freedom)

    @property
    def variance(self) -> Floats:
        """With a floor, so that noise-free data have an optimum."""
        if not self.freedom:
            return np.ones(self.residuals.shape[1])
        return np.asarray((self.residuals**2).sum(axis=0) / self.freedom + 1e-10)

    @property
    def value(self) -> Floats:
        if not self.freedom:
            return np.asarray((self.residuals**2).sum(axis=0) / 2)
        return np.asarray(self.freedom / 2 * np.log(self.variance))


def log_ratio(observed: Floats, expected: Floats) -> Floats:
    usable = (observed > 0) & (expected > 0)
    return np.where(usable, np.log(observed + TINY) - np.log(expected + TINY), np.nan)


def mean_of(residuals: Floats, axis: int = 0) -> Floats:
    """Zero where there are none. The axis is kept."""
    count = np.isfinite(residuals).sum(axis, keepdims=True)
    return ratio(np.nansum(residuals, axis, keepdims=True), count)


def centre(residuals: Floats, sigma: Floats | float) -> Floats:
    """The mean log of errors that have mean one: less half their variance.

    Scatter beyond `sigma` is taken for misfit, not noise; so a `sigma` of 0 means median one.
    """
    return -np.minimum(mean_of((residuals - mean_of(residuals)) ** 2), sigma**2) / 2


def log_catchability(residuals: Floats, sigma: Floats | float) -> Floats:
    """From `residuals` [year, ...] at a catchability of one."""
    return np.asarray((mean_of(residuals) - centre(residuals, sigma))[0])


def innovations(residuals: Floats, years: Integers, correlation: Floats | float) -> Floats:
    """Of an AR(1) series [year, lane] with gaps, each scaled to the series' own variance."""
    kept = correlation ** np.diff(years)[:, None]
    later = (residuals[1:] - kept * residuals[:-1]) / np.sqrt(1 - kept**2)
    return np.concatenate([residuals[:1], later])


def recent_departure(residuals: Floats, recent: int, correlation: Floats | float) -> Floats:
    """The mean of the last `recent` residuals, if it is beyond three standard errors; else zero.

    The noise is judged from the steps between neighbours, which a misfit of the trend spares.
    """
    if len(residuals) < 2:
        return np.zeros(residuals.shape[1:])
    latest = residuals[-recent:]
    departure, count = mean_of(latest)[0], np.isfinite(latest).sum(axis=0)
    kept = np.maximum(correlation, 0)
    variance = mean_of(np.diff(residuals, axis=0) ** 2)[0] / (2 * (1 - kept))
    error = np.sqrt(variance * (kept + ratio(1 - kept, count)))
    return np.where(np.abs(departure) > np.maximum(3 * error, 1e-6), departure, 0.0)


def scatter(residuals: Floats, estimated: int = 0) -> float:
    """Their root mean square, after so many `estimated` means; NaN without two to go by."""
    freedom = np.isfinite(residuals).sum() - estimated
    return float(np.sqrt(np.nansum(residuals**2) / freedom)) if freedom > 1 else np.nan


def standardised(log_error: Floats, sigma: Floats, mean_one: bool = True) -> Deviate:
    """The z of an error exp(sigma z - sigma^2/2), held within 3 so that no outlier lingers."""
    centred = log_error + sigma**2 / 2 if mean_one else log_error
    return Deviate.known(np.clip(ratio(centred, sigma), -3, 3))
