import numpy as np
import pytest
from scipy import stats

from seatrial.numerics.kernels import kernel
from seatrial.numerics.quasi_newton import diagonal, minimise
from seatrial.numerics.roots import find_maximum, find_root
from seatrial.numerics.streams import Streams
from seatrial.numerics.turns import take_turns
from seatrial.numerics.vector import WIDTH, exp, load, log, store


@kernel
def elementary(values, found):
    for lane in range(0, len(values), WIDTH):
        store(exp(load(values, lane)), found, 0, lane)
        store(log(load(values, lane)), found, 1, lane)


def test_vector_exp_and_log_match_numpy_and_stay_within_the_array():
    values = np.concatenate([np.linspace(-690, 690, 4001), np.geomspace(1e-300, 600, 4000)])
    room = np.full(2 * len(values) + WIDTH, 7.0)
    found = room[:-WIDTH].reshape(2, -1)
    elementary(values, found)
    np.testing.assert_allclose(found[0], np.exp(values), rtol=1e-15)
    np.testing.assert_allclose(found[1, values > 0], np.log(values[values > 0]), rtol=1e-15)
    assert np.isnan(found[1, values <= 0]).all()
    assert (room[-WIDTH:] == 7).all()


def test_roots_and_maxima():
    wanted = np.array([2.0, 9.0, 1e4])
    np.testing.assert_allclose(
        find_root(lambda x: x**2 - wanted, np.zeros(3), np.full(3, 10.0)), [2**0.5, 3, 10]
    )
    grid = np.linspace(0, 5, 9)[:, None] * np.ones(2)
    np.testing.assert_allclose(
        find_maximum(lambda x: x * np.exp(-x / np.array([1.3, 2.2])), grid), [1.3, 2.2], rtol=1e-5
    )


def test_bfgs_finds_a_quadratic_minimum_and_its_variances():
    generator = np.random.default_rng(1)
    root = generator.normal(size=(6, 6))
    hessian, centres = root @ root.T + np.eye(6), generator.normal(size=(6, 45))

    def objective(point, active, outputs, gradient):
        gradient[:] = hessian @ (point - centres)
        outputs[:] = ((point - centres) * gradient).sum(axis=0) / 2, point.sum(axis=0)

    optimum = minimise(objective, np.zeros((6, 45)), diagonal(np.ones((6, 45))), 2)
    assert optimum.converged.all()
    np.testing.assert_allclose(optimum.point, centres, atol=1e-3)
    np.testing.assert_allclose(optimum.variances[1], np.linalg.inv(hessian).sum(), rtol=1e-5)


def test_draws_depend_only_on_their_address():
    whole = Streams(3, np.arange(50)).normal("a", range(2000, 2010), 4)
    np.testing.assert_array_equal(
        Streams(3, np.array([41, 7, 7])).normal("a", [2004], 2), whole[4:5, :2, [41, 7, 7]]
    )


def test_draws_are_normal_and_independent():
    draws = Streams(1, np.arange(400)).normal("a", range(100), 2)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.001
    others = [
        Streams(2, np.arange(400)).normal("a", range(100), 2),
        Streams(1, np.arange(400)).normal("b", range(100), 2),
    ]
    for other in (*others, *(np.roll(draws, 1, axis) for axis in range(3))):
        assert abs(np.corrcoef(draws.ravel(), other.ravel())[0, 1]) < 0.02


def test_autocorrelated_series_is_stationary():
    series = Streams(1, np.arange(20_000)).autocorrelated("a", range(5), [0.7] * 5)
    np.testing.assert_allclose(series.std(axis=1), 1, atol=0.02)
    assert np.corrcoef(series[2], series[3])[0, 1] == pytest.approx(0.7, abs=0.02)


def test_a_maximum_at_the_end_of_the_grid_beats_a_lower_hump_beside_it():
    def yields(level):
        return np.maximum(1 - (level - 1.4) ** 2, 1.1 - 50 * (2 - level))

    assert find_maximum(yields, np.array([[0.0], [1.0], [2.0]])) == 2


def test_a_hump_between_the_grids_points_beats_a_lower_end():
    def yields(level):
        return np.maximum(1 - 0.2 * (level - 1.4) ** 2, 0.99 - (4 - level))

    assert find_maximum(yields, np.arange(5.0)[:, None]) == pytest.approx(1.4, rel=1e-5)


def test_turns_that_would_creep_for_thousands_of_rounds_reach_their_end():
    def reply(at, values):
        return np.array([1.0, 1.001][at] - np.array([0.998, 0.5]) * values[1 - at])

    found = take_turns(reply, [np.full(2, 0.9), np.full(2, 0.1)])
    for lane, overlap in enumerate((0.998, 0.5)):
        expected = np.linalg.solve([[1, overlap], [overlap, 1]], [1.0, 1.001])
        np.testing.assert_allclose(np.array(found)[:, lane], expected, rtol=1e-6)
