"""Fitting an operating model to catches, indices and age data (docs/model.md, "The fit").

The method is Gauss-Newton. Lanes hold the finite differences, so the fit runs the projection's own
equations.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.conditioning.estimated import estimated_setting
from seatrial.conditioning.history import Past, past_fishery, run_past, unfished_state
from seatrial.conditioning.likelihood import data_term, fitted_series
from seatrial.conditioning.unfished import unfished_ssb_per_recruit
from seatrial.errors import InputError
from seatrial.model.recruitment import Unfished
from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.numerics.streams import Deviate, Streams
from seatrial.observation.residuals import Term, innovations
from seatrial.study import keys
from seatrial.study.data import Data
from seatrial.study.drawn import Drawn
from seatrial.study.schema.conditioning import Fit
from seatrial.study.schema.model_settings import ModelSettings

_DIFFERENCE = 1e-5
_SHORTFALL_PENALTY = 100.0
_CRAWL = 30  # steps that the fit would still need, at the pace of its last
_STEEP = 1e7  # a curvature that takes data with errors of about 0.1% or less


@dataclass(frozen=True)
class Solution:
    parameters: (
        Floats  # log SSB0, the further settings, then yearly logs of recruits over the curve
    )
    covariance_root: Floats
    corrections: Floats  # by year: how far below zero those logs are centred
    objective: float
    converged: bool

    @property
    def variances(self) -> Floats:
        return np.asarray((self.covariance_root**2).sum(axis=1))


def _with_estimates(
    conditions: ConditionsByYear, estimates: Mapping[str, Floats]
) -> ConditionsByYear:
    drawn = conditions.drawn
    for key, values in estimates.items():
        drawn = drawn.with_numbers(keys.split(key), values)
    return replace(conditions, drawn=drawn) if estimates else conditions


def _past_of(conditions: ConditionsByYear, log_ssb0: Floats, logs: Floats) -> Past:
    """`logs` [year, lane] of recruits over the curve start in the second year, or are empty."""
    ssb0 = np.exp(np.clip(log_ssb0, -100, 100))[None]
    unfished = Unfished(ssb0 / unfished_ssb_per_recruit(conditions, len(log_ssb0)), ssb0)
    multipliers = np.ones((len(conditions.past), 1, len(log_ssb0)))
    multipliers[1 : 1 + len(logs), 0] = np.exp(np.clip(logs, -20, 20))
    start = unfished_state(conditions, unfished)
    return run_past(conditions, start, unfished, past_fishery(conditions), multipliers=multipliers)


class Problem:
    """One replicate's fit."""

    def __init__(self, model: ModelSettings, method: Fit, data: Data, replicate: int) -> None:
        self.method = method
        self.conditions = ConditionsByYear(Drawn(model), data, np.array([replicate]))
        self.settings = {key: estimated_setting(model, key) for key in method.estimate}
        self.curve = next(iter(model.all_stocks.values())).recruitment
        varying = method.recruitment_deviations and self.curve.sigma > 0
        self.deviations = max(len(self.conditions.past) - 1, 0) if varying else 0
        self.corrections = np.zeros(self.deviations)
        self.observed = fitted_series(self.conditions)
        self.catches = past_fishery(self.conditions).catches
        if self.observed and not self.catches.any() and past_fishery(self.conditions).targets.any():
            raise InputError(
                "a fit needs a catch history, not effort. Remove the fleets' `effort`."
            )
        if not self.observed or not self.catches.any():
            raise InputError(
                "a fit needs past catches, and three years of an index or some age data. "
                'Add them, or use type = "depletion".'
            )

    def estimates(self, parameters: Floats) -> dict[str, Floats]:
        pairs = zip(self.settings.items(), parameters[1:], strict=False)
        return {key: setting.value(free) for (key, setting), free in pairs}

    def logs(self, parameters: Floats) -> Floats:
        return parameters[1 + len(self.settings) :]

    def terms(self, parameters: Floats) -> list[Term]:
        """Of `parameters` [n, lane]."""
        conditions = _with_estimates(self.conditions, self.estimates(parameters))
        past = _past_of(conditions, parameters[0], self.logs(parameters))
        terms = [
            data_term(key, series, past, self.method.bias_correction)
            for key, series in self.observed.items()
        ]
        terms.append(Term(_SHORTFALL_PENALTY * past.shortfall.max(axis=1)))
        if self.deviations:
            deviations = self.logs(parameters) + self.corrections[:, None]
            steps = innovations(deviations, np.arange(self.deviations), self.curve.autocorrelation)
            terms.append(Term(steps / self.curve.sigma))
        return terms

    def objective(self, parameters: Floats) -> Floats:
        with np.errstate(all="ignore"):  # a wild trial step is simply not taken
            total = sum(term.value for term in self.terms(parameters))
        return np.asarray(np.nan_to_num(total, nan=np.inf))

    def solve(self) -> Solution:
        trials = np.zeros((1 + len(self.settings) + self.deviations, 48))
        largest = self.catches.max() * self.conditions.future.ssb_per_weight
        trials[0] = np.log(largest * np.geomspace(1, 3000, 48))
        if self.curve.ssb0 is not None:
            trials[0, -1] = np.log(self.curve.ssb0)
        solution = self._minimise(trials)
        for _ in range(20 if self.deviations and self.method.bias_correction else 0):
            corrections = self._corrections(solution)
            if np.abs(corrections - self.corrections).max() < 1e-5:
                break
            self.corrections = corrections
            solution = self._minimise(solution.parameters[:, None])
        return solution

    def _corrections(self, solution: Solution) -> Floats:
        """Half the variance that the deviations show, spread over the years by what is known.

        A year class that the data pin down is centred at about -sigma^2/2, as a future one is. One
        of which they say nothing stays on the curve, its mean (after Methot and Taylor 2011).
        """
        known = np.clip(1 - self.logs(solution.variances) / self.curve.sigma**2, 0, 1)
        spread = np.var(self.logs(solution.parameters) + self.corrections)
        return np.asarray(ratio(known, known.mean()) * spread / 2)

    def _minimise(self, trials: Floats) -> Solution:
        best, converged = np.inf, False
        for _ in range(200):
            objectives = self.objective(trials)
            if not objectives.min() < best:
                break
            point, first = trials[:, objectives.argmin()], np.isinf(best)
            gain, best = best - objectives.min(), float(objectives.min())
            gradient, hessian = self._linearise(point)
            for key, own in zip(self.settings, np.diag(hessian)[1:], strict=False):
                if first and own == 0 and hessian[0, 0] > 0:
                    raise InputError(f"estimate: {key}: the data say nothing of it. Remove it.")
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
            if curvature.max() > _STEEP and remaining > max(_CRAWL * gain, 1e-4):
                trials = np.column_stack([trials, *self._unchecked_steps(point, gradient, hessian)])
        if not np.isfinite(best):
            raise InputError(
                "the model cannot be fitted to these data. Check their units and years."
            )
        # The symmetric root, since the axes' signs and order rest on rounding.
        root = axes / np.sqrt(curvature) @ axes.T
        return Solution(point, root, self.corrections, best, bool(converged))

    def _unchecked_steps(
        self, point: Floats, gradient: Floats, hessian: Floats
    ) -> Iterator[Floats]:
        """Exact data make a narrow, curved valley: a full step leaves it, and more return."""
        for step in range(9):
            if step:
                with np.errstate(all="ignore"):
                    gradient, hessian = self._linearise(point)
            if not (np.isfinite(hessian).all() and np.isfinite(gradient).all()):
                return
            point = point - np.linalg.lstsq(hessian, gradient)[0]
            yield point

    def _linearise(self, point: Floats) -> tuple[Floats, Floats]:
        size = len(point)
        shifts = np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)]) * _DIFFERENCE
        gradient, hessian = np.zeros(size), np.zeros((size, size))
        for term in self.terms(point[:, None] + shifts):
            up, down = term.residuals[:, 1 : size + 1], term.residuals[:, size + 1 :]
            jacobian, weight = (up - down) / (2 * _DIFFERENCE), 1 / term.variance[0]
            gradient += weight * term.residuals[:, 0] @ jacobian
            hessian += weight * jacobian.T @ jacobian
        return gradient, hessian


@dataclass(frozen=True)
class Fitted:
    past: Past
    estimates: dict[str, Floats]  # [lane]
    solutions: list[Solution]  # by lane


def fit_past(
    conditions: ConditionsByYear, models: list[ModelSettings], method: Fit, streams: Streams
) -> Fitted:
    """Each replicate has its own fit, if its `models` or its tables are its own."""
    replicates: Integers = conditions.replicates
    cycle = math.lcm(*(panel.values.shape[-1] for panel in conditions.data.panels(models[0])))
    solved: dict[tuple[int, int], tuple[Problem, Solution]] = {}
    pairs = []
    for lane, replicate in enumerate(replicates.tolist()):
        key = lane % len(models), replicate % cycle
        if key not in solved:
            problem = Problem(models[key[0]], method, conditions.data, replicate)
            solved[key] = problem, problem.solve()
        pairs.append(solved[key])

    size = max(len(solution.parameters) for _, solution in pairs)
    draws = streams.normal("fit", [0], size)[0] if method.uncertainty and streams.noisy else None
    log_ssb0, logs = np.empty(len(pairs)), np.zeros((len(conditions.past) - 1, len(pairs)))
    estimates = {key: np.empty(len(pairs)) for key in method.estimate}
    last_mean, last_sd = np.zeros(len(pairs)), np.ones(len(pairs))
    for lane, (problem, solution) in enumerate(pairs):
        point, variances = solution.parameters, problem.logs(solution.variances)
        if draws is not None:
            point = point + solution.covariance_root @ draws[: len(point), lane]
        log_ssb0[lane] = point[0]
        for name, value in problem.estimates(point).items():
            estimates[name][lane] = value
        if problem.deviations:
            # A drawn year class has the fitted one as its mean, as all noise has.
            lowered = variances / 2 if draws is not None and method.bias_correction else 0.0
            logs[:, lane], sigma = problem.logs(point) - lowered, problem.curve.sigma
            last_mean[lane] = (point[-1] + solution.corrections[-1]) / sigma
            last_sd[lane] = 0.0 if draws is not None else min(np.sqrt(variances[-1]) / sigma, 1)
    past = _past_of(_with_estimates(conditions, estimates), log_ssb0, logs)
    past = replace(past, recruitment=[Deviate(last_mean, last_sd)])
    return Fitted(past, estimates, [solution for _, solution in pairs])
