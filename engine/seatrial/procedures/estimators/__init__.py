"""Estimators turn data into a view of the stock. A new one is a file, and a line here."""

from seatrial.procedures.components import Estimator
from seatrial.procedures.estimators.age_production import AgeProduction
from seatrial.procedures.estimators.catch_at_age import CatchAtAge
from seatrial.procedures.estimators.errors_in_variables import ErrorsInVariables
from seatrial.procedures.estimators.gompertz import Gompertz
from seatrial.procedures.estimators.index_mean import IndexMean
from seatrial.procedures.estimators.index_slope import IndexSlope
from seatrial.procedures.estimators.mean_length import MeanLength
from seatrial.procedures.estimators.noisy_numbers import NoisyNumbers
from seatrial.procedures.estimators.production import Fox, Schaefer
from seatrial.procedures.estimators.shortcut import Shortcut
from seatrial.procedures.estimators.xsa import Xsa

_ALL: list[type[Estimator]] = [
    IndexMean,
    IndexSlope,
    MeanLength,
    Schaefer,
    Fox,
    ErrorsInVariables,
    Gompertz,
    AgeProduction,
    CatchAtAge,
    Xsa,
    NoisyNumbers,
    Shortcut,
]
ESTIMATORS = {estimator.name: estimator for estimator in _ALL}
