"""Section "The fit". The parameters are an optimiser's; the twin checks that they are the best."""

from dataclasses import replace

import numpy as np

from twin import calibration
from twin.checks import require_same
from twin.data import is_survey, kind_of
from twin.noise import Known
from twin.past import History, run_past
from twin.year import Targets


def innovations(series, rho):
    """Of {year: x}: the first value, and then (x − ρʲ x₋)/√(1 − ρ²ʲ)."""
    years, x = np.array(list(series)), np.array(list(series.values()))
    kept = rho ** np.diff(years)
    return np.append(x[:1], (x[1:] - kept * x[:-1]) / np.sqrt(1 - kept**2))


def survey_residuals(past, key):
    settings, real = past.model.sources[key], calibration.real_values(past, key)
    residuals = []
    for errors in calibration.log_errors(real, calibration.model_values(past, key)):
        if not errors:
            continue
        e = np.array(list(errors.values()))
        centre = e.mean()
        if settings.catchability:
            b = calibration.has_mean_one(past.model, settings) * e.var() / 2
            centre = np.log(settings.catchability) - b
        centred = dict(zip(errors, e - centre, strict=True))
        residuals += list(innovations(centred, getattr(settings, "autocorrelation", 0.0)))
    return (np.array(residuals), len(residuals)) if len(real) >= 3 else (np.zeros(0), 0)


def share_residuals(real, expected, error="logistic-normal"):
    """Of {year: shares at age}. Each year loses one degree of freedom."""
    residuals, d = [], 0
    for year, observed in real.items():
        observed, p = observed / np.nansum(observed), expected[year]
        if error == "logistic-normal":
            used = (observed > 0) & (p > 0)
            logs = np.log(observed[used] / p[used])
            residuals += list(logs - logs.mean()) if used.any() else []
        else:
            used = (observed >= 0) & (p > 0)
            residuals += list((observed - p)[used] / np.sqrt(p[used]))
        d += max(used.sum() - 1, 0)
    return np.array(residuals), d


def data_sets(past):
    """The residuals and the d of each."""
    sets = []
    for key, settings in past.model.sources.items():
        if settings.history is not None and is_survey(key):
            sets.append(survey_residuals(past, key))
        elif settings.history is not None and kind_of(key) == "age_compositions":
            real, expected = calibration.real_values(past, key), calibration.model_values(past, key)
            sets.append(share_residuals(real, expected, settings.error))
    return [(residuals, d) for residuals, d in sets if d > 0]


def largest_shortfall(year, targets: Targets):
    met = np.where(targets.is_effort, year.effort, year.counted)
    return max(
        (1 - met[f] / amount for f, amount in enumerate(targets.amount) if amount), default=0
    )


class Fit:
    """The parameters are ln B0, the keys in `estimate` on the optimiser's scale, and then x."""

    def __init__(self, history, solution):
        self.history, self.solution, self.method = history, solution, history.model.conditioning
        self.first_x, self.curve = 1 + len(self.method.estimate), history.future.curves[0]
        self.years = history.inputs.past[1:] if len(solution.parameters) > self.first_x else []
        self._histories = {(): history}

    def past(self, parameters):
        free = tuple(parameters[1 : self.first_x])
        if free not in self._histories:
            self._histories[free] = History(self.history.inputs, self.solution.settings(free))
        history = self._histories[free]
        anchors = history.anchors(np.exp(parameters[0]))
        logs = dict(zip(self.years, parameters[self.first_x :], strict=True))
        return run_past(history, history.unfished(anchors), anchors, logs=logs)

    def terms(self, parameters):
        """The data sets; and the penalties, each to be squared and halved."""
        past = self.past(parameters)
        curve, targets = past.future.curves[0], past.history.targets
        penalties = [100 * largest_shortfall(year, targets[y]) for y, year in past.years.items()]
        if self.years:
            centred = parameters[self.first_x :] + self.solution.gamma
            steps = innovations(dict(zip(self.years, centred, strict=True)), curve.autocorrelation)
            penalties += list(steps / curve.sigma)
        return data_sets(past), np.array(penalties)

    def objective(self, parameters):
        sets, penalties = self.terms(parameters)
        fitted = sum(d / 2 * np.log(residuals @ residuals / d + 1e-10) for residuals, d in sets)
        return fitted + penalties @ penalties / 2

    def check(self):
        """The objective is the page's, no Gauss-Newton step lowers it, and γ follows its rule."""
        solution = self.solution
        sets, penalties = self.terms(solution.parameters)
        variances = [residuals @ residuals / d + 1e-10 for residuals, d in sets]
        objective = self.objective(solution.parameters)
        require_same("the fit's objective", objective, solution.objective, size=1e3)

        def weighted(sets, penalties):
            scaled = [one / np.sqrt(v) for (one, _), v in zip(sets, variances, strict=True)]
            return np.concatenate([*scaled, penalties])

        here, step = weighted(sets, penalties), 1e-6
        moved = solution.parameters + step * np.eye(len(solution.parameters))
        jacobian = np.transpose([(weighted(*self.terms(one)) - here) / step for one in moved])
        covariance, slope = np.linalg.pinv(jacobian.T @ jacobian), jacobian.T @ here
        gain = slope @ covariance @ slope / 2
        if gain >= 1e-5:  # beside a kink, the step promises more than it gives
            trials = (solution.parameters - part * covariance @ slope for part in (1, 0.5, 0.1))
            gain = objective - min(map(self.objective, trials))
        assert gain < 1e-5, f"the fit is {gain:g} above its minimum"
        if self.years:
            V = np.diag(covariance)[self.first_x :]
            require_same("the variances of x", V, self.variances, tolerance=1e-3)
            require_same("γ", self.gamma(), solution.gamma, size=1e3, tolerance=1e-5)

    @property
    def variances(self):
        """V of each x."""
        return (self.solution.covariance_root**2).sum(axis=1)[self.first_x :]

    def gamma(self):
        """γ = ½ var(x + γ) × i/mean(i), with i = 1 − V/σ²."""
        information = np.clip(1 - self.variances / self.curve.sigma**2, 0, 1)
        if not self.method.bias_correction or not information.any():
            return np.zeros(len(self.years))
        spread = np.var(self.solution.parameters[self.first_x :] + self.solution.gamma)
        return spread / 2 * information / information.mean()


def fitted_past(history):
    solution = history.inputs.optimiser.fit()
    fit, draws = Fit(history, solution), history.inputs.draws()
    fit.check()
    parameters, is_drawn = solution.parameters, fit.method.uncertainty and draws.noisy
    lowering = np.zeros(len(parameters))
    if is_drawn:
        parameters = parameters + solution.covariance_root @ draws.normal("fit", 0, len(parameters))
        lowering[fit.first_x :] = fit.method.bias_correction * fit.variances / 2
    past = fit.past(parameters - lowering)
    if not fit.years:
        return past
    sigma = past.future.curves[0].sigma
    tau = 0.0 if is_drawn else min(np.sqrt(fit.variances[-1]) / sigma, 1)
    return replace(past, recruitment=[Known((parameters[-1] + solution.gamma[-1]) / sigma, tau)])
