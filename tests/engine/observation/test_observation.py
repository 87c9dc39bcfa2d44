"""Seen through a procedure of the user's own, which keeps what it is shown."""

import sys

import numpy as np
import pytest

from helpers import LENGTH, SELECTIVITY, WEIGHT, project, rule, small
from seatrial.observation.residuals import recent_departure

SPY = """
shown = []

def advise(data):
    shown.append(data)
    return 0 * data.last_tac + 500
"""


def watch(changes, scenario=0):
    """The last observations, and the truth."""
    study = small(
        {"procedures.mp.rule": {"type": "python", "file": "spy.py"}, **changes},
        code={"spy.py": SPY},
    )
    found = project(study, scenario=scenario)
    return sys.modules["seatrial_user_procedure"].shown[-1], found


@pytest.mark.parametrize(("lag", "delay"), [(0, 0), (1, 0), (2, 0), (1, 2)])
def test_data_stop_at_their_lag(lag, delay):
    data, _ = watch({"indices.survey.lag": lag, "management.delay": delay})
    assert data.year == 2025
    assert data.indices["survey"].years[-1] == 2025 - delay - lag
    assert data.catch.years[-1] == 2025 - delay - 1
    assert not data.indices["survey"].values.flags.writeable
    assert data._abundance is None


def test_gaps():
    data, _ = watch({"indices.survey.every": 3})
    assert data.indices["survey"].years.tolist() == list(range(2001, 2025, 3))


def test_bias_creep_and_hyperstability():
    index = {
        "fleet": "trawl",
        "first_year": 2001,
        "catchability": 0.01,
        "bias": 1.2,
        "drift": 0.03,
        "hyperstability": 0.5,
        "sigma": 0,
    }
    data, truth = watch({"indices.survey": index})
    expected = 0.01 * 1.2 * 1.03 ** np.arange(1, 10)[:, None] * truth["biomass"][:9] ** 0.5
    np.testing.assert_allclose(data.indices["survey"].values[-9:], expected)


def test_index_errors_have_mean_one_and_their_autocorrelation():
    data, truth = watch(
        {
            "indices.survey.sigma": 0.4,
            "indices.survey.autocorrelation": 0.6,
            "simulation.replicates": 4000,
        }
    )
    errors = data.indices["survey"].values[-9:] / truth["biomass"][:9]
    assert errors.mean() == pytest.approx(1, abs=0.015)
    assert np.log(errors).std() == pytest.approx(0.4, rel=0.03)
    assert np.corrcoef(np.log(errors[3:5]))[0, 1] == pytest.approx(0.6, abs=0.04)


def test_ages_and_lengths_are_those_of_the_baranov_catch():
    sources = {
        key: {"first_year": 2015, "sigma": 0}
        | ({} if key == "catch_at_age" else {"fleet": "trawl"})
        for key in ("age_compositions.catch", "mean_length", "catch_at_age")
    }
    data, _ = watch(sources)
    f = 0.2 * np.array(SELECTIVITY)
    z = f + 0.25
    numbers = np.exp(-np.append(0, np.cumsum(z[:-1]))) / np.append(np.ones(5), 1 - np.exp(-z[-1]))
    caught = numbers * f / z * (1 - np.exp(-z))
    np.testing.assert_allclose(
        data.age_compositions["catch"].values[0, :, 0], caught / caught.sum()
    )
    mid_year = np.add(LENGTH, [*LENGTH[1:], LENGTH[-1]]) / 2
    assert data.mean_length.values[0, 0] == pytest.approx(caught @ mid_year / caught.sum())
    assert data.catch_at_age.values[-1, :, 0] @ WEIGHT == pytest.approx(500)


def test_overruns_are_reported_but_unreported_catch_is_not():
    data, truth = watch({"implementation": {"bias": 1.1, "unreported": 0.2}})
    np.testing.assert_allclose(truth["catch"], 500 * 1.1 * 1.2)
    np.testing.assert_allclose(data.catch.values[-1], 550)


def test_implementation_noise_has_mean_one():
    _, truth = watch({"implementation.sigma": 0.2, "simulation.replicates": 2000})
    assert truth["catch"].mean() == pytest.approx(500, rel=0.005)
    assert np.log(truth["catch"]).std() == pytest.approx(0.2, rel=0.03)


def test_bargaining_moves_the_tac_back_toward_the_last_catch():
    _, truth = watch({"implementation.bargaining": 0.25})
    np.testing.assert_allclose(truth["tac"][0], 0.75 * 500 + 0.25 * truth["last_landings"])
    np.testing.assert_allclose(truth["advice"], 500)


def test_agreed_catches_come_first():
    _, truth = watch({"management.agreed_catches": [111, 222]})
    np.testing.assert_allclose(truth["catch"][:3, 0], [111, 222, 500])


def test_an_agreed_tac_is_on_record_under_an_effort_rule():
    agreed = {"management.agreed_catches": [111], "implementation.bias": 1.2}
    study = small(agreed | rule("constant-effort"))
    np.testing.assert_allclose(project(study)["tac"][0], 111)


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ({"from_year": 3}, [1, 1, 2, 2, 2, 2]),
        ({"from_year": 2, "to_year": 3, "shape": "pulse"}, [1, 2, 2, 1, 1, 1]),
        ({"from_year": 2, "to_year": 5, "shape": "trend"}, [1, 1.25, 1.5, 1.75, 2, 2]),
    ],
)
def test_shapes_of_a_change(timing, expected):
    _, truth = watch(
        {"robustness.overrun": {"scale": {"implementation.bias": 2}, **timing}}, scenario=1
    )
    np.testing.assert_allclose(truth["catch"][:6, 0] / 500, expected)


def test_a_change_to_the_past_is_conditioned_again_and_a_future_one_is_not():
    test = {"scale": {"stock.natural_mortality": 1.4}}
    changes = {"robustness": {"past": test, "future": test | {"from_year": 1}}}
    base, past, future = (watch(changes, scenario)[1] for scenario in range(3))
    np.testing.assert_array_equal(future["ssb"][0], base["ssb"][0])
    assert (future["ssb"][1] < base["ssb"][1]).all()
    assert (past["ssb"][0] != base["ssb"][0]).all()


@pytest.mark.parametrize("correlation", [0.0, 0.6])
@pytest.mark.parametrize(("errors", "is_found"), [(2.95, False), (3.05, True)])
def test_a_recent_level_departs_at_three_standard_errors(correlation, errors, is_found):
    """Steps of 0.2 have the variance 2 sigma^2 (1 - rho); the last four share rho of sigma^2."""
    variance = 0.2**2 / 2 / (1 - correlation)
    level = errors * np.sqrt(variance * (correlation + (1 - correlation) / 4))
    residuals = level + np.array([[0.1], [-0.1]] * 5)
    assert recent_departure(residuals, 4, correlation) == pytest.approx(level * is_found)
