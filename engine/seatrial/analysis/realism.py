"""Are the simulated data too kind? Each indicator's scatter, real beside simulated."""

from dataclasses import dataclass

import numpy as np

from seatrial.analysis.objectives import view_weights
from seatrial.analysis.results import Results
from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, Integers, ratio
from seatrial.simulation.assumptions import written_series
from seatrial.simulation.trajectories import observed_keys


def scatter(years: Integers, values: Floats) -> tuple[Floats, Floats]:
    """The CV and lag-one autocorrelation of `values` [year, lane] about a log-linear trend."""
    logs, centred = np.log(np.maximum(values, 1e-300)), (years - years.mean())[:, None]
    residuals = (
        logs - logs.mean(axis=0) - centred * (centred * logs).sum(axis=0) / (centred**2).sum()
    )
    squares = (residuals**2).sum(axis=0)
    return np.sqrt(np.expm1(np.minimum(squares / (len(years) - 2), 50))), ratio(
        (residuals[1:] * residuals[:-1]).sum(axis=0), squares
    )


@dataclass(frozen=True)
class Scatter:
    indicator: str
    real_cv: float
    simulated_cv: list[float]  # 5%, median, 95%
    real_autocorrelation: float
    simulated_autocorrelation: list[float]
    too_kind: bool


def compare_scatter(results: Results, name: str) -> list[Scatter]:
    """Under candidate `name`, over as many values as the real series has."""
    study, found = results.study, []
    parts = [
        part for scenario in view_weights(study) if (part := results.trajectories(name, scenario))
    ]
    if not parts:
        raise InputError(f"{name} has not finished. Wait for the run, or resume it.")
    for quantity, key in observed_keys(study.base).items():
        simulated = np.concatenate([part[quantity] for part in parts], axis=1).astype(float)
        seen = np.flatnonzero(~np.isnan(simulated).all(axis=1))
        if not study.base.sources[key].history or len(seen) < 5:
            continue
        real = written_series(study, key, study.past_years).latest(len(seen))
        if len(real.years) < 5:
            continue
        seen = seen[: len(real.years)]
        cv, correlation = (float(values[0]) for values in scatter(real.years, real.values))
        cvs, correlations = (
            np.nanquantile(values, (0.05, 0.5, 0.95)).tolist()
            for values in scatter(seen, simulated[seen])
        )
        found.append(
            Scatter(
                quantity.removeprefix("observed:"),
                cv,
                cvs,
                correlation,
                correlations,
                cv > cvs[2] or correlation > correlations[2],
            )
        )
    return found
