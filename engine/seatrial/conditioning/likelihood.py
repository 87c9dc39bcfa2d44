"""How far a past is from the real data (docs/model.md, "The fit").

The objective is the sum over data sets of (d/2) log(SS/d), where SS is a set's sum of squared
residuals and d its degrees of freedom, plus half the squares of the penalties.
"""

from dataclasses import dataclass

import numpy as np

from seatrial.conditioning.history import Past
from seatrial.model.conditions import ConditionsByYear
from seatrial.numerics.arrays import TINY, Floats
from seatrial.numerics.streams import Streams
from seatrial.observation import residuals
from seatrial.observation.real_data import real_series
from seatrial.observation.sampling import Sampler
from seatrial.procedures.observations import Series
from seatrial.study.schema.monitoring import AgeComposition, Index, Survey

_NO_NOISE = Streams(0, np.zeros(1, dtype=np.int64), noisy=False)


@dataclass(frozen=True)
class Term:
    residuals: Floats  # [n, lane]
    freedom: int = 0  # zero for a penalty, whose variance is one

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


def fitted_series(conditions: ConditionsByYear) -> dict[str, Series]:
    """The real data that a fit uses: age compositions, and surveys of three years or more."""
    found = {}
    for key, source in conditions.model.sources.items():
        if source.history and isinstance(source, Survey | AgeComposition):
            series = real_series(conditions.data, key, conditions.future, conditions.past)
            if len(series.years) >= (3 if isinstance(source, Survey) else 1):
                found[key] = series
    return found


def data_term(key: str, observed: Series, past: Past, bias_correction: bool) -> Term:
    years, source = past.conditions.past, past.conditions.model.sources[key]
    sampler = Sampler(key, years, [source] * len(years), _NO_NOISE, years.stop)
    expected = np.array(
        [sampler.expected(year, past.years[year - years.start]) for year in observed.years.tolist()]
    )
    if isinstance(source, AgeComposition):
        floor = TINY if source.error == "logistic-normal" else 0.0
        found = residuals.share_residuals(source, observed.values, expected + floor)
        freedom = int(np.isfinite(found[..., 0]).sum()) - len(found)
    else:
        assert isinstance(source, Survey)
        found = residuals.log_ratio(observed.values, expected + TINY)
        if source.catchability is None:
            found = found - residuals.mean_of(found)
        else:
            sigma = np.inf if bias_correction and source.bias_correction else 0.0
            found = found - np.log(source.catchability) - residuals.centre(found, sigma)
        if isinstance(source, Index):
            found = residuals.innovations(found, observed.years, source.autocorrelation)
        freedom = int((observed.values > 0).sum())
    return Term(np.nan_to_num(found).reshape(-1, found.shape[-1]), freedom)
