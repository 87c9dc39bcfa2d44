"""Section "Assessment models": those without ages. An optimiser gives the parameters."""

from statistics import NormalDist

import numpy as np

from twin.checks import require_minimum, require_same
from twin.estimators import Estimate, chosen_indices


def index_squares(index, predicted):
    """Σ (z − mean z)², with z = ln(I/prediction); and the number of values."""
    z = np.log([I / predicted[year] for year, I in index.values.items() if year in predicted])  # noqa: E741
    return (len(z) * z.var() if len(z) else 0.0), len(z)


def production(estimator, seen, truth, answer):
    """B' = B + r B (1 − B/K) − C; for `fox`, ln(K/B) in place of the bracket."""
    catches, indices = seen.catches, chosen_indices(estimator, seen)
    first, is_fox = min(catches), estimator.name == "fox"
    if not estimator.forecast:
        catches = {year: catch for year, catch in catches.items() if year <= seen.catch.horizon}

    def biomass(r, K):
        B = {first: estimator.initial_depletion * K}
        for year, catch in catches.items():
            left = B[year] * (1 + r * (np.log(K / B[year]) if is_fox else 1 - B[year] / K)) - catch
            B[year + 1] = left if left > 0 else np.nan
        return B

    def squares(logs):
        B = biomass(*np.exp(logs))
        return sum(index_squares(index, B)[0] for index in indices) + 0 * B[max(B)]

    r, K = answer.parameters
    if answer.converged:
        most = estimator.max_k or 100 * sum(catches.values()) / estimator.initial_depletion
        bounds = np.log([[0.001, 1e-9], [estimator.max_r, most]])
        require_same("the sum of squares", squares(np.log([r, K])), answer.objective, size=1.0)
        require_minimum(lambda logs: np.log(squares(logs) + 1e-9), np.log([r, K]), bounds)
    final = list(biomass(r, K).values())[-1]
    return Estimate(
        biomass=final,
        depletion=final / K,
        f_msy=r if is_fox else r / 2,
        size_at_msy=K / np.e if is_fox else K / 2,
    )


def errors_in_variables(estimator, seen, truth, answer):
    """B' = max(B + r B (1 − B/K) − C, B/20) exp(ω). The parameters are r, ln K and the ω."""
    catches, share = seen.catches, estimator.observation_share
    indices = [index.before(seen.year) for index in chosen_indices(estimator, seen)]

    def biomass(parameters):
        r, K = parameters[0], np.exp(parameters[1])
        B = {min(catches): K}
        for (year, catch), omega in zip(catches.items(), [*parameters[2:], 0.0], strict=True):
            left = B[year] + r * B[year] * (1 - B[year] / K) - catch
            B[year + 1] = max(left, 0.05 * B[year]) * np.exp(omega)
        return B

    def objective(parameters):
        B, omega = biomass(parameters), parameters[2:]
        squares, n = np.sum([index_squares(index, B) for index in indices], axis=0)
        Z = squares / share + omega @ omega / (1 - share) + 1e-6
        prior = (parameters[0] - estimator.r_mean) / estimator.r_sd
        return (n + len(omega)) / 2 * np.log(Z) + prior**2 / 2

    if answer.converged:
        require_same("the objective", objective(answer.parameters), answer.objective, size=1e3)
        require_minimum(objective, answer.parameters)
    B, r, K = biomass(answer.parameters), answer.parameters[0], np.exp(answer.parameters[1])
    return Estimate(
        biomass=B[seen.year], depletion=B[seen.year - 1] / K, f_msy=r / 2, size_at_msy=K / 2
    )


class GompertzFilter:
    """dx = [a (ln k − x) − f] dt + s dW, with x = ln B: one Kalman filter for each a on a grid."""

    def __init__(self, estimator):
        grid = np.linspace(-4, 4, 33)
        self.settings, self.log_posterior = estimator, -(grid**2) / 2
        self.a = estimator.growth * np.exp(estimator.growth_sigma * grid)
        self.v = estimator.noise**2 / (2 * self.a)
        self.x, self.P = self.stationary_mean(estimator.past_f), self.v

    def stationary_mean(self, f):
        return np.log(self.settings.capacity) - f / self.a

    def ahead(self, f, years):
        """x' = m + φ (x − m) and P' = φ² P + v (1 − φ²), with φ = exp(−a years)."""
        m, phi = self.stationary_mean(f), np.exp(-self.a * years)
        return m + phi * (self.x - m), phi**2 * self.P + self.v * (1 - phi**2)

    def observe(self, biomass):
        if biomass > 0:
            S, surprise = self.P + self.settings.error**2, np.log(biomass) - self.x
            self.log_posterior = self.log_posterior - (np.log(S) + surprise**2 / S) / 2
            self.x, self.P = self.x + self.P / S * surprise, self.P * (1 - self.P / S)

    def expected(self, values):
        return np.average(values, weights=np.exp(self.log_posterior - self.log_posterior.max()))

    def rate(self, rule):
        a, settings = self.expected(self.a), self.settings
        match rule.rate:
            case "melsy":
                return 1 / self.expected(1 / self.a)
            case "certainty-equivalent":
                return a
            case "status-quo":
                return settings.past_f
        margin = NormalDist().inv_cdf(rule.risk) * settings.noise / np.sqrt(2 * a)
        return max(a * (np.log(settings.capacity / rule.threshold) + margin), 0)

    def catch_at(self, f):
        """f times the mean biomass over a year, by Simpson's rule."""
        means = [np.exp(x + P / 2) for x, P in (self.ahead(f, t) for t in np.linspace(0, 1, 5))]
        return f * self.expected(np.average(means, axis=0, weights=[1, 4, 2, 4, 1]))


def gompertz(estimator, seen, truth, answer):
    """It needs no optimiser."""
    indices, model = chosen_indices(estimator, seen), GompertzFilter(estimator)
    years = [year for index in indices for year in index.values]
    for year in range(min(years, default=seen.year - 1), seen.year + 1):
        is_past = year < seen.first_projected
        for index in indices:
            model.observe(index.values.get(year, 0.0) / estimator.catchability)
        if is_past and year in seen.catch.values:
            model.observe(seen.catches[year] / estimator.past_f)
        if year < seen.year:
            f = np.minimum(seen.catches.get(year, 0.0) / np.exp(model.x + model.P / 2), 3)
            model.x, model.P = model.ahead(estimator.past_f if is_past else f, 1)
    biomass = model.expected(np.exp(model.x + model.P / 2))
    return Estimate(
        converged=bool(years),
        biomass=biomass,
        standard_error=np.sqrt(model.expected(np.exp(2 * model.x + 2 * model.P)) - biomass**2),
        depletion=biomass / estimator.capacity,
        f_msy=model.expected(model.a),
        size_at_msy=estimator.capacity / np.e,
        extras={"filter": model},
    )
