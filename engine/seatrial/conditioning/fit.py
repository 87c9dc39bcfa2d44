"""Fitting an operating model to catches, indices and age data.

Minimises  sum over data sets of (d/2) log(SS/d)  +  sum of recruitment innovations^2/(2 sigma^2),
where SS is a set's sum of squared log residuals and d its degrees of freedom. The method is
Gauss-Newton. Lanes hold the finite differences, so the fit runs the projection's own equations.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial import lanes as lane_values
from seatrial.arrays import TINY, Floats, Integers
from seatrial.conditioning.history import Past, past_fishery, run_past, unfished_state
from seatrial.errors import InputError, located
from seatrial.observation.real_data import real_series
from seatrial.observation.sampling import creep
from seatrial.observation.truth import true_values
from seatrial.parameters import Parameters, bounds_of
from seatrial.population.conditions import ConditionsByYear
from seatrial.population.recruitment import Unfished
from seatrial.population.reference_points import unfished_ssb_per_recruit
from seatrial.study import keys
from seatrial.study.data import Data
from seatrial.study.schema.conditioning import Fit
from seatrial.study.schema.monitoring import AgeComposition, Survey
from seatrial.study.schema.operating_model import OperatingModel

_DIFFERENCE = 1e-5
_SHORTFALL_PENALTY = 100.0


@dataclass(frozen=True)
class Solution:
    parameters: Floats
    covariance_root: Floats
    objective: float
    converged: bool


@dataclass(frozen=True)
class _Setting:
    """A setting that is estimated, on a scale that keeps it within its bounds."""

    path: keys.Path
    start: float
    lower: float
    upper: float

    def value(self, free: Floats) -> Floats:
        """`free` is zero at the start."""
        growth = np.exp(np.clip(free, -12, 12))
        if np.isinf(self.lower):
            return np.asarray(self.start + free * (abs(self.start) or 1))
        if np.isinf(self.upper):
            return np.asarray(self.lower + (self.start - self.lower) * growth)
        odds = (self.start - self.lower) / (self.upper - self.start) * growth
        return np.asarray(self.lower + (self.upper - self.lower) * odds / (1 + odds))


def _setting(model: OperatingModel, key: str) -> _Setting:
    path = keys.split(key)
    with located(f"estimate: {key}"):
        start = keys.look_up(model.model_dump(), path)
        if not isinstance(start, float):
            raise InputError("only a number can be estimated. Give it a starting value.")
        owner: Any = model
        for part in path[:-1]:
            owner = owner[part] if isinstance(owner, dict) else getattr(owner, part, None)
        if not isinstance(owner, Parameters) or path[-1] in ("ssb0", "r0", "sigma"):
            raise InputError("this setting cannot be listed here. Remove it.")
        lower, upper = (
            (1e-3, 8.0) if path[-1] == "natural_mortality" else bounds_of(type(owner), path[-1])
        )
        if path[-1] == "steepness" and dict(owner)["type"] == "beverton-holt":
            upper = 1.0
        if not lower < start < upper:
            raise InputError("it starts on a bound. Give it a starting value inside its range.")
    return _Setting(path, start, lower, upper)


class Problem:
    """Parameters [n, lane] are log SSB0, the further settings, then yearly log deviations."""

    def __init__(
        self, model: OperatingModel, method: Fit, data: Data, replicates: Integers
    ) -> None:
        self.model = model
        self.data = data
        self.replicates = replicates
        self.conditions = ConditionsByYear(model, data, replicates)
        self.settings = {key: _setting(model, key) for key in method.estimate}
        self.curve = next(iter(model.all_stocks.values())).recruitment
        past = self.conditions.past
        varying = method.recruitment_deviations and np.all(self.curve.sigma > 0)
        self.deviations = len(past) - 1 if varying else 0
        fitted = [
            key
            for key, source in model.sources.items()
            if source.history and isinstance(source, Survey | AgeComposition)
        ]
        series = {key: real_series(data, key, self.conditions.future, past) for key in fitted}
        self.observed = {
            key: one
            for key, one in series.items()
            if len(one.years) >= (1 if key.startswith("age_") else 3)
        }
        if not self.observed or not past_fishery(self.conditions).targets.any():
            raise InputError(
                "a fit needs past catches, and three years of an index or some age data. "
                'Add them, or use type = "depletion".'
            )

    def run(
        self, parameters: Floats, model: OperatingModel | None = None
    ) -> tuple[ConditionsByYear, Past]:
        conditions = self.conditions
        if self.settings or model:
            model = model or self.model
            for setting, free in zip(self.settings.values(), parameters[1:], strict=False):
                model = lane_values.replace(model, setting.path, setting.value(free))
            conditions = ConditionsByYear(model, self.data, self.replicates)
        ssb0 = np.exp(np.clip(parameters[:1], -100, 100))
        unfished = Unfished(ssb0 / unfished_ssb_per_recruit(conditions, ssb0.shape[1]), ssb0)
        deviations = None
        if self.deviations:
            deviations = np.concatenate(
                [0 * ssb0, np.clip(parameters[-self.deviations :], -20, 20)]
            )
        start = unfished_state(conditions, unfished)
        return conditions, run_past(
            conditions, start, unfished, past_fishery(conditions), log_deviations=deviations
        )

    def residuals(self, parameters: Floats) -> list[tuple[Floats, int]]:
        """Each set's residuals [n, lane] and degrees of freedom; zero for a penalty."""
        conditions, past = self.run(parameters)
        years, groups = conditions.past, []
        for key, series in self.observed.items():
            source, rows = conditions.model.sources[key], series.years - years.start
            predicted = np.log(
                np.array([true_values(key, source, past.years[row]) for row in rows]) + TINY
            )
            present = series.values > 0
            if isinstance(source, Survey):
                drifted = np.log(creep(source, years, years.stop)[rows])
                predicted = predicted * getattr(source, "hyperstability", 1.0) + (
                    drifted[:, None] if series.ages else drifted
                )
            residuals = np.where(
                present, np.log(np.where(present, series.values, 1)) - predicted, 0
            )
            # Catchability is the mean over years; shares lose their mean over ages.
            axis = 0 if isinstance(source, Survey) else 1
            mean = residuals.sum(axis, keepdims=True) / np.maximum(
                present.sum(axis, keepdims=True), 1
            )
            known = getattr(source, "catchability", None)
            residuals = residuals - present * (mean if known is None else np.log(known))
            groups.append(
                (residuals.reshape(-1, residuals.shape[-1]), int(present.sum()) - axis * len(rows))
            )
        groups.append((_SHORTFALL_PENALTY * past.shortfall.max(axis=1), 0))
        if self.deviations:
            deviations, correlation = parameters[-self.deviations :], self.curve.autocorrelation
            innovations = (deviations[1:] - correlation * deviations[:-1]) / np.sqrt(
                1 - correlation**2
            )
            groups.append((np.concatenate([deviations[:1], innovations]) / self.curve.sigma, 0))
        return groups

    def objective(self, parameters: Floats) -> Floats:
        total = np.zeros(parameters.shape[1])
        for residuals, freedom in self.residuals(parameters):
            squares = (residuals**2).sum(axis=0)
            total += freedom / 2 * np.log(_variance(squares, freedom)) if freedom else squares / 2
        return np.nan_to_num(total, nan=np.inf)

    def solve(self) -> Solution:
        size = 1 + len(self.settings) + self.deviations
        trials = np.zeros((size, 48))
        fishery = past_fishery(self.conditions)
        if fishery.by_effort:
            raise InputError(
                "a fit needs a catch history, not effort. Remove the fleets' `effort`."
            )
        trials[0] = np.log(fishery.targets.sum(axis=1).max() * np.geomspace(1, 3000, 48))
        if self.curve.ssb0 is not None:
            trials[0, -1] = np.log(self.curve.ssb0)
        best, converged = np.inf, False
        for _ in range(200):
            objectives = self.objective(trials)
            if not objectives.min() < best:
                break
            point, best = trials[:, objectives.argmin()], float(objectives.min())
            gradient, hessian = self._linearise(point)
            curvature, axes = np.linalg.eigh(hessian)
            curvature, slope = np.maximum(curvature, 1e-8), axes.T @ gradient
            remaining = float(slope @ (slope / curvature))
            converged = remaining < 1e-4 and curvature.min() > 1e-3
            if remaining < 1e-8:
                break
            steps = [axes @ (slope / (curvature + damping)) for damping in (0, 1, 30, 1e3, 1e5)]
            trials = point[:, None] - np.transpose(
                [step * length for step in steps for length in (0.1, 0.3, 0.6, 0.8, 1, 1.4)]
            )
        if not np.isfinite(best):
            raise InputError(
                "the model cannot be fitted to these data. Check their units and years."
            )
        return Solution(point, axes / np.sqrt(curvature), best, bool(converged))

    def _linearise(self, point: Floats) -> tuple[Floats, Floats]:
        size = len(point)
        shifts = np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)]) * _DIFFERENCE
        gradient, hessian = np.zeros(size), np.zeros((size, size))
        for residuals, freedom in self.residuals(point[:, None] + shifts):
            jacobian = (residuals[:, 1 : size + 1] - residuals[:, size + 1 :]) / (2 * _DIFFERENCE)
            weight = 1 / _variance((residuals[:, 0] ** 2).sum(), freedom) if freedom else 1.0
            gradient += weight * residuals[:, 0] @ jacobian
            hessian += weight * jacobian.T @ jacobian
        return gradient, hessian


def _variance(squares: Floats, freedom: int) -> Floats:
    """With a floor, so that noise-free data have an optimum."""
    return squares / freedom + 1e-10
