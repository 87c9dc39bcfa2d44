"""The stochastic Gompertz model of ICES (1995), Table 4.1.2.2."""

from collections.abc import Iterator

import numpy as np

from seatrial.numerics.streams import Streams
from seatrial.procedures.gompertz_model import GompertzModel, kalman_update
from validation.check import Check, checks

PLAICE = GompertzModel(0.187, 2.528e6, 0.225)
_NAMES = ("ESY", "relative ESY", "ELSY", "relative ELSY")
_TABLE = {
    0.136: ((178000, 0.955, 12.021, 0.996), (177770, 0.9553, 12.0206, 0.9962)),
    0.395: ((129000, 0.695, 11.703, 0.97), (129243, 0.6945, 11.7018, 0.9698)),
    0.398: ((128000, 0.689, 11.694, 0.969), (128152, 0.6887, 11.6933, 0.9691)),
    0.168: ((185000, 0.994, 12.061, 1.0), (185059, 0.9945, 12.0608, 0.9995)),
    0.202: ((186000, 0.997, 12.063, 1.0), (185520, 0.9969, 12.0632, 0.9997)),
    0.389: ((132000, 0.707, 11.72, 0.971), (131430, 0.7063, 11.7185, 0.9712)),
    0.247: ((178000, 0.958, 12.024, 0.996), (178331, 0.9583, 12.0237, 0.9965)),
}


def table() -> Iterator[Check]:
    most, most_log = PLAICE.expected_yield(0.187), PLAICE.expected_log_yield(0.187)
    for f, (published, trial) in _TABLE.items():
        own, own_log = PLAICE.expected_yield(f), PLAICE.expected_log_yield(f)
        yield from checks(
            f"f = {f}",
            _NAMES,
            (own, own / most, own_log, own_log / most_log),
            trial,
            within=(1, 1e-4, 1e-4, 1e-4),
            published=published,
        )
    yield from checks(
        "Stationary",
        ("variance", "greatest ESY", "greatest ELSY"),
        (PLAICE.variance, most, most_log),
        (0.135361, 186088, 12.0663),
        within=(1e-6, 1, 1e-4),
    )
    yield Check("Threshold rate", float(PLAICE.threshold_rate(200_000, 0.05)), 0.3612, 1e-4)

    x = np.full(40_000, 12.59)
    for shocks in Streams(1, np.arange(len(x))).normal("process", range(80))[:, 0]:
        mean, variance = PLAICE.forward(x, 0.0, 0.168)
        x = mean + np.sqrt(variance) * shocks
    yield from checks(
        "40,000 paths at f = 0.168",
        ("ESY", "ELSY"),
        (0.168 * np.exp(x).mean(), np.log(0.168) + x.mean()),
        (185059, 12.0608),
        within=(1851, 0.01),
    )

    observed, likelihood = np.array([12.9, 12.4, 12.7, 12.2, 12.5]), 0.0
    x, variance = PLAICE.mean(0.398), PLAICE.variance
    for value in observed:
        x, variance, added = kalman_update(*PLAICE.forward(x, variance, 0.398), value, 0.5)
        likelihood += added
    yield from checks(
        "Filter",
        ("last state", "its variance", "log-likelihood"),
        (x, variance, likelihood),
        (12.526108, 0.064675, -2.495911),
        within=1e-6,
    )
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    gaps = observed - (np.log(2.528e6) - 0.398 / 0.187)
    covariance = 0.225**2 / (2 * 0.187) * np.exp(-0.187 * lags) + 0.25 * np.eye(5)
    joint = (
        -(np.linalg.slogdet(2 * np.pi * covariance)[1] + gaps @ np.linalg.solve(covariance, gaps))
        / 2
    )
    yield Check("Filter against the joint normal density", float(likelihood), joint, 1e-10)
