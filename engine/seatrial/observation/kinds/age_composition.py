"""docs/model.md, "Data"."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from seatrial.model.design import Design
from seatrial.model.fishing import FishedYear
from seatrial.model.series import Series
from seatrial.numerics.arrays import TINY, Floats, ratio
from seatrial.observation import residuals
from seatrial.observation.residuals import Term
from seatrial.observation.sampler import Sampler
from seatrial.observation.shares import blanks_as_zeros, multinomial_like
from seatrial.observation.source import DataSource, at_sampled_ages
from seatrial.study.idle import Idle
from seatrial.study.keys import Path
from seatrial.study.parameters import REQUIRED, parameter
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.values import Span


class AgeComposition(DataSource):
    """Shares by age in a fleet's landings."""

    table, label = "age_compositions", "Age compositions"
    by_age = True
    fewest_fitted_years = 1

    fleet: str = parameter(REQUIRED, "Fleet")
    ages: Span | None = parameter(None, "Ages", "Default: all. Other ages are left out.")
    basis: Literal["numbers", "biomass"] = parameter(
        "numbers", "Shares of", "Biomass only serves to reproduce studies that used it."
    )
    error: Literal["logistic-normal", "multinomial-like"] = parameter(
        "logistic-normal", "Error", "The second has log variance sigma^2/share."
    )

    def true_value(self, year: FishedYear, design: Design) -> Floats:
        """T = the shares of K X, or of K X w'."""
        landed = year.conditions.retained[design.fleet] * year.exposed
        if self.basis == "biomass":
            landed = landed * year.conditions.catch_weight
        landed = at_sampled_ages(landed, year, design)
        return ratio(landed, landed.sum(axis=0))

    @property
    def needs_fishing(self) -> bool:
        return True

    def sample(self, sampler: Sampler, calendar_year: int, year: FishedYear) -> Floats:
        shares = self.expected(sampler, calendar_year, year)
        sigma, deviates = sampler.sigma(calendar_year), sampler.deviates(calendar_year, len(shares))
        if self.error == "logistic-normal":
            sampled = shares * np.exp(sigma * deviates)
        else:
            sampled = multinomial_like(shares, sigma, deviates)
        return ratio(sampled, sampled.sum(axis=0), np.nan)

    def cleaned(self, values: Floats) -> Floats:
        values = blanks_as_zeros(values)
        return ratio(values, values.sum(axis=1, keepdims=True), np.nan)

    def _residuals(self, observed: Floats, expected: Floats) -> Floats:
        """[year, age, lane], of equal variance under its own kind of error."""
        if self.error == "multinomial-like":
            return ratio(observed - expected, np.sqrt(expected), np.nan)
        found = residuals.log_ratio(observed, expected)
        return found - residuals.mean_of(found, axis=1)

    def likelihood(self, design: Design, observed: Series, expected: Floats, centred: bool) -> Term:
        """Shares sum to one, which costs a degree of freedom each year."""
        floor = TINY if self.error == "logistic-normal" else 0.0
        found = self._residuals(observed.values, expected + floor)
        return Term.of(found, int(np.isfinite(found[..., 0]).sum()) - len(found))

    def residual_sd(self, observed: Floats, expected: Floats) -> float:
        found = self._residuals(observed, expected)
        return residuals.scatter(found, int(np.isfinite(found).any(axis=1).sum()))

    def idle(self, path: Path, settings: ModelSettings) -> Iterator[Idle]:
        if self.history and self.history.scale:
            yield Idle((*path, "history", "scale"), "only the shares count", harmless=True)
