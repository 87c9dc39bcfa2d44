"""How far a past is from the real data (docs/model.md, "The fit").

Each kind of data gives its own term: see `likelihood` in `observation`.
"""

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.conditioning.history import Past
from seatrial.conditioning.past_data import past_sampler
from seatrial.model.series import Series
from seatrial.numerics.streams import Streams
from seatrial.observation.real_data import real_series
from seatrial.observation.residuals import Term
from seatrial.observation.source import kind_of, sources_of

_NO_NOISE = Streams(0, np.zeros(1, dtype=np.int64), noisy=False)


def fitted_series(conditions: ConditionsByYear) -> dict[str, Series]:
    """The real data that a fit uses."""
    found = {}
    for key, source in sources_of(conditions.settings).items():
        if source.history and source.fewest_fitted_years:
            series = real_series(
                conditions.data, key, conditions.future, conditions.past, conditions.replicates
            )
            if len(series.years) >= source.fewest_fitted_years:
                found[key] = series
    return found


def data_term(key: str, observed: Series, past: Past, bias_correction: bool) -> Term:
    design, sampler = past.latest.conditions.designs[key], past_sampler(key, past, _NO_NOISE)
    source, years = kind_of(design), observed.years.tolist()
    expected = np.array([source.expected(sampler, year, past.fished(year)) for year in years])
    return source.likelihood(design, observed, expected, bias_correction)
