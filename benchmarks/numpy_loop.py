"""The sablefish closed loop under the data-based rule, in plain whole-array NumPy.

It is the yardstick for speed, and the tests use it as an independent check of the engine. It keeps
no statistics, and its random numbers are drawn beforehand.
"""

from dataclasses import dataclass

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.simulation.block import Block

_AGES = np.arange(1.0, 26)
_LENGTH = 68.2 + (40.7 - 68.2) * np.exp(-0.37 * (_AGES - 1))
_WEIGHT = np.exp(-25.9) * (10 * _LENGTH) ** 3.1
_SPAWNING = _WEIGHT * _AGES**8 / (_AGES**8 + 5**8)
_SURVIVAL = np.exp(-0.08)


def _selectivity(
    at50: float, slope: float, width: float, falling: float, smallest: float
) -> Floats:
    curve = (smallest <= _LENGTH) / (1 + np.exp(-slope * (_LENGTH - at50)))
    curve /= 1 + np.exp(falling * (_LENGTH - at50 - width))
    return np.asarray(curve / curve.max())


# Trap, survey, longline and trawl. The foreign fleet has no future catch.
_SELECTIVITY = np.array([
    _selectivity(57.94, 0.21, 14.10, 0.19, 55),
    _selectivity(57.94, 0.21, 14.10, 0.19, 0),
    _selectivity(58.34, 0.18, 21.17, 0.32, 55),
    _selectivity(35.33, 2.90, 10.88, 0.13, 0),
])  # fmt: skip
_SHARES = np.array([2693.3, 61.1, 1330.5, 445.2]) / 4530.1


@dataclass(frozen=True)
class Inputs:
    numbers: Floats  # [lane, age], without the first recruits
    last_ssb: float
    ssb0: float
    r0: float
    steepness: float
    catchability: float
    recruit_errors: Floats  # [year, lane]
    survey_errors: Floats

    @classmethod
    def of(cls, block: Block) -> "Inputs":
        """The engine's starting state and draws."""
        population, survey = (
            block.population(),
            block.model.history.data["indices.survey"].calibration,
        )
        assert survey.catchability is not None
        deviates = block.streams.normal("indices.survey", block.years)[:, 0]
        return cls(
            population.numbers.T.copy(),
            population.spawners.spawned[-1][0, 0],
            population.unfished.ssb[0, 0],
            population.unfished.recruits[0, 0],
            block.conditions[0].recruitment[0].steepness[0],
            survey.catchability[0],
            block.recruitment_noise[:, 0],
            np.exp(0.26 * deviates - 0.26**2 / 2),
        )


def project(given: Inputs, scale: Floats) -> tuple[Floats, Floats]:
    """SSB and catch in the last year."""
    h, numbers = given.steepness, given.numbers.copy()
    alpha, beta = 4 * h * given.r0 / (given.ssb0 * (1 - h)), (5 * h - 1) / (given.ssb0 * (1 - h))
    ssb, catch = np.full(len(scale), given.last_ssb), np.full(len(scale), 4530.1)
    surveys = [np.full(len(scale), value) for value in (26.415, 19.432, 17.382)]
    for recruit_error, survey_error in zip(given.recruit_errors, given.survey_errors, strict=True):
        numbers[:, 0] = alpha * ssb / (1 + beta * ssb) * recruit_error
        index = sum(surveys[-3:]) / 3
        advice = 0.5 * catch + 0.5 * scale * np.clip((index - 4) / 11, 0, 1) * index
        catch = np.clip(advice, 0.85 * catch, 1.15 * catch)
        ssb, vulnerable = numbers @ _SPAWNING, numbers @ (_SELECTIVITY * _WEIGHT).T
        surveys.append(given.catchability * vulnerable[:, 1] * survey_error)
        taken = (catch[:, None] * _SHARES / vulnerable) @ _SELECTIVITY
        survivors = numbers * np.maximum(_SURVIVAL - taken, 0.01 * _SURVIVAL)
        numbers[:, 1:] = survivors[:, :-1]
        numbers[:, -1] += survivors[:, -1]
    return ssb, catch
