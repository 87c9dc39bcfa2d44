"""Each source's past observations, real or simulated, beside what the model expects."""

from dataclasses import replace

import numpy as np

from seatrial.conditioning.history import Past
from seatrial.errors import InputError
from seatrial.model.design import Design
from seatrial.model.past_data import Carried, PastData
from seatrial.model.series import Series
from seatrial.numerics.arrays import stack
from seatrial.numerics.streams import Streams
from seatrial.observation.calibration import Comparison
from seatrial.observation.real_data import real_series
from seatrial.observation.sampler import Sampler
from seatrial.observation.source import kind_of


def past_sampler(key: str, past: Past, streams: Streams) -> Sampler:
    years, designs = past.conditions.past, [year.conditions.designs[key] for year in past.years]
    stream = kind_of(past.latest.conditions.designs[key]).written_key(key)
    unreported = [past.conditions.unreported] * len(years)
    return Sampler(years, designs, unreported, streams, stream, years.stop)


def past_data(key: str, past: Past, streams: Streams, shared: PastData | None) -> PastData:
    """`shared` is another scenario's simulated data, to be used in place of this one's own."""
    settings, design = past.conditions.settings, past.latest.conditions.designs[key]
    source, recent = kind_of(design), settings.history.recent_years
    shared = None if source.history else shared
    observed = _given(design, past, shared)
    first = source.first_calibration(design, past.years[-recent:] or [past.latest])
    sampler = replace(past_sampler(key, past, streams), calibration=first)
    seen = observed.years.tolist() if observed else sorted(sampler.schedule)
    expected = np.zeros((0, *source.true_value(past.latest, design).shape))
    if seen:
        expected = stack([source.expected(sampler, year, past.fished(year)) for year in seen])

    centred = getattr(settings.conditioning, "bias_correction", True)
    calibration = source.calibration(
        Comparison(design, first, observed, expected, shared, past.latest, recent, centred)
    )
    sampler = replace(sampler, calibration=calibration)
    if calibration.catchability is not None:
        expected = expected * calibration.catchability
    if observed is None:
        values = [source.observe(sampler, year, past.fished(year)) for year in seen]
        years = np.array(seen, dtype=np.int64)
        observed = Series(years, stack(values) if seen else expected, design.ages)

    carried = source.carried(sampler, observed, expected) if past.years else Carried()
    if shared:
        carried = replace(shared.carried, creep=carried.creep)
    else:
        carried = replace(carried, last_observed=max(seen, default=None))
    kept = source.informative_years(observed.values, expected)
    observed = Series(observed.years[kept], observed.values[kept], observed.ages)
    spread = source.residual_sd(observed.values, expected[kept])
    return PastData(observed, expected[kept], spread, calibration, carried)


def _given(design: Design, past: Past, shared: PastData | None) -> Series | None:
    """The real observations, or the shared ones."""
    conditions, years = past.conditions, past.conditions.past
    if design.source.history:
        future = conditions.future
        return real_series(conditions.data, design.key, future, years, conditions.replicates)
    if shared and shared.observed.ages != design.ages:
        raise InputError(
            f"{design.key}: conditioning.data_from gives it the past data of a scenario with other "
            "ages. Give all scenarios the same ages, or remove data_from."
        )
    return shared.observed.between(years.start, years.stop) if shared else None
