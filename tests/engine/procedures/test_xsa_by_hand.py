"""XSA's iterations against Shepherd's (1999) equations, written out cell by cell."""

import numpy as np
import pytest

from seatrial.procedures.estimators.xsa import Analysis, Xsa, _survivors
from seatrial.procedures.observations import Series

YEARS, AGES, LANES = 9, 6, 11  # the last age is the plus group
TIMING = np.array([[0.1, 0.6], [0.7, 0.0]])
SURVEYED = [range(4), range(2, 5)]


def back_from(survivors, catch, mortality):
    numbers, f = np.zeros((YEARS + 1, AGES)), np.zeros((YEARS, AGES - 1))
    for cell, value in survivors.items():
        numbers[cell] = value
    for year in reversed(range(YEARS)):
        for age in range(AGES - 1):
            m, left = mortality[year, age], numbers[year + 1, age + 1]
            numbers[year, age] = left * np.exp(m) + catch[year, age] * np.exp(m / 2)
            f[year, age] = np.log(numbers[year, age] / left) - m
    return numbers, f


def from_surveys(method, indices, numbers, f, z):
    """Each (cell of the survivors, their log, its weight)."""
    back = np.arange(YEARS)[::-1]
    taper = np.clip(1 - (back / method.taper_years) ** 3, 0, 1) ** 3
    for index, ages, (start, duration) in zip(indices, SURVEYED, TIMING, strict=True):
        log_q = None
        for age in ages:
            alive = np.exp(-start * z[:, age])
            if duration:
                alive *= (1 - np.exp(-duration * z[:, age])) / (duration * z[:, age])
            on_1_january = np.log(index[:, age] / alive)
            used = np.flatnonzero(np.isfinite(on_1_january) & (taper > 0))
            ratios, weights = (on_1_january - np.log(numbers[:-1, age]))[used], taper[used]
            if log_q is None or age <= method.plateau_age:
                log_q = np.average(ratios, weights=weights)
            variance = weights @ (ratios - log_q) ** 2 / (weights.sum() - 1)
            variance = max(variance * (1 + 1 / weights.sum()), method.min_se**2)
            for year in used:
                ahead = range(min(YEARS - year, AGES - 1 - age))
                f_to_come, z_to_come = (sum(x[year + n, age + n] for n in ahead) for x in (f, z))
                yield (
                    (year + len(ahead), age + len(ahead)),
                    on_1_january[year] - log_q - z_to_come,
                    taper[year] / variance * np.exp(-f_to_come),
                )


def from_shrinkage(method, cells, catch, mortality, f):
    for year, age in cells:
        if age == AGES - 2:
            mean = f[year, max(age - method.shrinkage_ages, 0) : age].mean()
        else:
            mean = f[max(year - method.shrinkage_years, 0) : year, age].mean()
        z = mean + mortality[year, age]
        numbers = catch[year, age] / (mean / z * (1 - np.exp(-z)))
        yield (year + 1, age + 1), np.log(numbers) - z, method.shrinkage_se**-2


def plain_xsa(method, catch, indices, mortality):
    last = {(YEARS - 1, age) for age in range(AGES - 1)} | {(y, AGES - 2) for y in range(YEARS)}
    survivors = {(year + 1, age + 1): catch[year, age] for year, age in last}
    for _ in range(method.iterations - 1):
        numbers, f = back_from(survivors, catch, mortality)
        found = [
            *from_surveys(method, indices, numbers, f, f + mortality[:, :-1]),
            *from_shrinkage(method, last, catch, mortality, f),
        ]
        precisions = {}
        for cell in survivors:
            logs, weights = np.transpose([one[1:] for one in found if one[0] == cell])
            survivors[cell], precisions[cell] = np.exp(logs @ weights / sum(weights)), sum(weights)
    return *back_from(survivors, catch, mortality), precisions


@pytest.mark.parametrize(
    "settings",
    [
        {"plateau_age": 9, "shrinkage_ages": 2, "shrinkage_years": 3, "min_se": 0.05},
        {"plateau_age": 1, "shrinkage_ages": 5, "shrinkage_years": 12, "taper_years": 7},
    ],
)
def test_every_iteration_follows_the_equations(settings):
    dice, years = np.random.default_rng(1), np.arange(YEARS)
    mortality = dice.uniform(0.15, 0.3, (YEARS, AGES))
    decline = np.exp(-0.5 * np.arange(AGES))[:, None]
    catch, *indices = 1000 * decline * dice.lognormal(0, 0.25, (3, YEARS, AGES, LANES))
    indices[0][4], indices[1][-1, 3] = np.nan, np.nan
    surveys = [
        Series(years, one[:, ages.start : ages.stop], ages)
        for one, ages in zip(indices, SURVEYED, strict=True)
    ]
    method = Xsa(iterations=6, shrinkage_se=0.8, **settings)
    found = method.analyse(Series(years, catch, range(AGES)), surveys, TIMING, mortality)
    for lane in (0, LANES - 1):
        own = [one[..., lane] for one in indices]
        numbers, f, precisions = plain_xsa(method, catch[..., lane], own, mortality)
        np.testing.assert_allclose(found.numbers[:, :-1, lane], numbers[:, :-1], rtol=1e-9)
        np.testing.assert_allclose(found.f[:, :-1, lane], f, rtol=1e-9)
        expected = [1 / precisions[YEARS, age] for age in range(1, AGES)]
        np.testing.assert_allclose(found.variances[1:, lane], expected, rtol=1e-9)


def test_a_cohort_of_which_nothing_is_known_is_left_out_of_every_mean():
    numbers = np.exp(np.arange(16.0).reshape(4, 4, 1) ** 2)
    variances = np.array([[0], [0.1], [0], [0.1]])  # so cells (2, 1) and (1, 0) are guesses too
    found = _survivors(Analysis(numbers, numbers[1:], variances, np.ones(1, dtype=bool)))
    assert np.log(found[:, 0]) == pytest.approx([(0 + 64) / 2, 169, (4 + 36 + 100) / 3, 225])


@pytest.mark.parametrize(("multiple", "converged"), [(0.99, False), (1.01, True)])
def test_convergence_goes_by_the_largest_change_of_f_at_any_age(multiple, converged):
    dice, years = np.random.default_rng(2), np.arange(YEARS)
    mortality, decline = np.full((YEARS, AGES), 0.2), np.exp(-0.5 * np.arange(AGES))[:, None]
    catch, index = 1000 * decline * dice.lognormal(0, 0.25, (2, YEARS, AGES, 1))
    catch[-1, 1] *= 6  # so that this age has the highest F, which moves most
    data = Series(years, catch, range(AGES)), [Series(years, index, range(AGES))], TIMING, mortality
    before, last = (Xsa(iterations=count).analyse(*data).f[-1, :-1, 0] for count in (3, 4))
    changes = np.abs(last - before)
    assert changes[-1] < 0.9 * changes.max()
    found = Xsa(iterations=4, tolerance=multiple * changes.max()).analyse(*data)
    assert found.converged[0] == converged
