from dataclasses import replace

import numpy as np
import pytest

from helpers import calm, project, rule, small, table, warnings_of
from seatrial.procedures.components import Context
from seatrial.procedures.estimators import ESTIMATORS, production
from seatrial.procedures.observations import Observations, Series
from validation.check import example
from validation.sablefish import first_management

CATCHES = np.array([50, 100, 150, 200, 220, 200, 150, 100, 60, 40, 40, 40, 60, 80, 100.0])
PAST = {
    "past.csv": "year,catch\n"
    + "\n".join(f"{2001 + at},{6 * catch}" for at, catch in enumerate(CATCHES))
}
FROM_UNFISHED = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "past.csv", "column": "catch"},
    "fishing.equation": "pulse",
}


YEARS = range(2001, 2016)
AWKWARD_TABLES = PAST | {
    "m.csv": table(year=YEARS, value=[0.2 if year < 2008 else 0.3 for year in YEARS]),
    "gear.csv": table(
        year=YEARS,
        **{
            str(age): [min(age / (3 if year < 2010 else 4), 1) for year in YEARS]
            for age in range(1, 7)
        },
    ),
}
AWKWARD = FROM_UNFISHED | {
    "stock.natural_mortality": {"file": "m.csv", "column": "value"},
    "stock.fishing_before_spawning": 0.3,
    "fleets.trawl.selectivity": {"file": "gear.csv"},
    "fleets.line": {
        "selectivity": [0, 0.1, 0.3, 0.7, 1, 1],
        "retention": 0.8,
        "catch": {"file": "past.csv", "column": "catch", "scale": 0.3},
    },
    "fleets.shrimp": {
        "selectivity": [1, 0.5, 0, 0, 0, 0],
        "retention": 0.0,
        "effort": {"file": "m.csv", "column": "value", "scale": 0.5},
    },
    "indices.survey.timing": 0.8,
    "indices.eggs": {"measure": "ssb", "first_year": 2001},
    "age_compositions.catch": {"fleet": "trawl", "first_year": 2001},
}


def awkward_entry(name, equation):
    return AWKWARD | {
        "fishing.equation": equation,
        "procedures.mp": {
            "estimator": {"type": name, "indices": ["survey", "eggs"]},
            "rule": {"type": "constant-f", "f": 0.2},
            "measures": {"fleets.trawl.size_limit": 35},
        },
    }


def awkward(name, equation):
    changes = awkward_entry(name, equation) | {"conditioning.past": "random"}
    management = first_management(small(changes, AWKWARD_TABLES), "mp")
    (unit,) = management.units
    return management.procedure.estimator, management.observations(2016, unit), unit.context


def sablefish(name):
    management = first_management(example("sablefish"), name)
    (unit,) = management.units
    return management.procedure.estimator, management.observations(2007, unit), unit.context


def differences(function, point):
    """Central differences [parameter, ...] of a function of points [parameter, lane]."""
    shifts = 1e-6 * np.eye(len(point))[:, :, None]
    return np.array(
        [(function(point + shift) - function(point - shift)) / 2e-6 for shift in shifts]
    )


def final_and_efforts(data, context, years):
    ages = len(context.assumptions.conditions.natural_mortality)
    return np.zeros((ages, 2)), np.zeros((years, len(data.fleet_catches), 2))


@pytest.mark.parametrize("name", ["prod-0.08", "ca-0.06", "pulse", "baranov"])
@pytest.mark.parametrize("size", [0.0, -1.5], ids=["free", "at the cap"])
def test_adjoint_gradients_agree_with_finite_differences(name, size):
    estimator, data, context = sablefish(name) if "-" in name else awkward("catch-at-age", name)
    estimator.estimate(data, context)
    point = context.memory["optimum"].point
    point = point + np.random.default_rng(1).normal(0, 0.02, point.shape)
    if name == "prod-0.08":
        objective = estimator.objective(data, np.array(data.catch.values))
        point[1] = point[1] + size
    else:
        outs = final_and_efforts(data, context, len(estimator.years(data)))
        objective = estimator.objective(
            data,
            context,
            *outs,
            np.zeros((len(data.indices) + len(data.age_compositions) + 1, 2)),
        )
        point = point + size
    assert_gradient_is_right(objective, point)


def assert_gradient_is_right(objective, point):
    def evaluate(at):
        outputs, gradient = np.zeros((4, 2)), np.zeros_like(at)
        objective(at, np.ones(2), outputs, gradient)
        return outputs[0], gradient

    np.testing.assert_allclose(
        evaluate(point)[1], differences(lambda at: evaluate(at)[0], point), rtol=1e-4, atol=1e-5
    )


def test_the_gradient_of_a_fit_to_two_indices_agrees_with_finite_differences():
    years, draw = np.arange(2001, 2016), np.random.default_rng(1)
    indices = {name: Series(years, draw.lognormal(0, 0.3, (15, 2))) for name in "ab"}
    catch = Series(years, np.tile(CATCHES[:, None], 2))
    estimator = ESTIMATORS["errors-in-variables"](r_mean=0.3, r_sd=0.1, indices=["a", "b"])
    objective = estimator.objective(
        Observations(2016, 2016, catch, np.ones(2), indices), catch.values
    )
    point = np.concatenate([[[0.3, 0.4], [7.5, 8.0]], draw.normal(0, 0.05, (14, 2))])
    assert_gradient_is_right(objective, point)


@pytest.mark.parametrize("name", ["schaefer", "fox", "pulse", "baranov"])
def test_forward_derivatives_agree_with_finite_differences(name):
    if name not in ("schaefer", "fox"):
        estimator, data, context = awkward("age-production", name)
        model = estimator.model(data, context, *final_and_efforts(data, context, 15))
        point, shape = np.array([[0.5, 0.8], [9.4, 8.6]]), (3, 3, 16, 2)
    else:
        point, shape = np.log([[0.3, 0.6], [1500.0, 1200.0]]), (3, 1, 16, 2)

        def model(*arrays):
            production.log_biomass(
                *arrays, np.tile(CATCHES[:, None], 2), np.full(2, 0.9), name == "fox"
            )

    def evaluate(at):
        model(at, np.ones(2), predicted := np.zeros(shape))
        return predicted

    assert np.isfinite(evaluate(point)).all()
    np.testing.assert_allclose(
        evaluate(point)[1:], differences(lambda at: evaluate(at)[0], point), rtol=1e-5, atol=1e-7
    )


def production_data(fox=False):
    biomass = [1200.0]
    for catch in CATCHES:
        now = biomass[-1]
        biomass.append(now + 0.4 * now * (np.log(1200 / now) if fox else 1 - now / 1200) - catch)
    years, index = np.arange(2001, 2016), np.array(biomass[:-1])[:, None]
    indices = {"a": Series(years, 0.01 * index), "b": Series(years[::3], 7 * index[::3])}
    return Observations(2016, 2016, Series(years, CATCHES[:, None]), np.ones(1), indices), biomass[
        -1
    ]


@pytest.mark.parametrize(
    ("name", "settings"),
    [("schaefer", {}), ("fox", {}), ("errors-in-variables", {"r_mean": 0.3, "r_sd": 0.3})],
)
def test_production_models_recover_the_truth(name, settings):
    data, biomass = production_data(fox=name == "fox")
    found = ESTIMATORS[name](**settings).estimate(data, Context(None))
    assert found.converged.all()
    assert (found.details["r"][0], found.details["K"][0], found.biomass[0]) == pytest.approx(
        (0.4, 1200, biomass), rel=1e-4
    )


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("name", ["schaefer", "fox"])
def test_production_models_recover_the_truth_in_any_unit_of_weight(name, unit):
    data, biomass = production_data(fox=name == "fox")
    data = replace(data, catch=Series(data.catch.years, unit * data.catch.values))
    found = ESTIMATORS[name]().estimate(data, Context(None))
    assert found.converged.all()
    assert found.biomass[0] == pytest.approx(unit * biomass, rel=1e-4)


def test_index_from_cuts_early_years_and_keeps_the_survey_of_the_decision_year():
    years = np.arange(2011, 2017)
    survey = Series(years, np.array([[90.0], [70], [1], [2], [3], [10]]))
    data = replace(production_data()[0], indices={"a": survey})
    found = ESTIMATORS["index-mean"](years=4, index_from=2013).estimate(data, Context(None))
    assert found.index[0] == pytest.approx(4)


def test_the_schaefer_standard_error_matches_the_spread_of_estimates():
    data, _ = production_data()
    years, noise = data.catch.years, np.random.default_rng(1).lognormal(0, 0.05, (15, 1000))
    noisy = replace(
        data,
        catch=Series(years, data.catch.values * np.ones(1000)),
        indices={"a": Series(years, data.indices["a"].values * noise)},
    )
    found = ESTIMATORS["schaefer"]().estimate(noisy, Context(None))
    assert np.median(found.standard_error) == pytest.approx(found.biomass.std(), rel=0.15)


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("age-production", 1e-5),
        ("catch-at-age", 0.01),
        ("noisy-numbers", 0.01),
        ("shortcut", 1e-12),
    ],
)
def test_age_models_recover_the_truth_in_the_loop(name, tolerance, delay):
    """But for the age production model, recruitment is constant, as their forecasts assume."""
    curve = {} if name == "age-production" else {"stock.recruitment.type": "constant"}
    ages = {
        "age_compositions.catch": {"fleet": "trawl", "first_year": 2001},
        "management.delay": delay,
    }
    found = project(
        calm(
            FROM_UNFISHED
            | curve
            | ages
            | rule("constant-f", f=0.2)
            | {"procedures.mp.estimator": {"type": name}},
            tables=PAST,
        )
    )
    assert not found["failed"].any()
    np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=tolerance)
    np.testing.assert_allclose(found["f"], 0.2, rtol=tolerance)


XSA = {
    "stock.recruitment.type": "constant",
    "catch_at_age": {"first_year": 2001},
    "surveys_at_age.research": {"ages": [1, 5], "first_year": 2001, "timing": 0.3, "duration": 0.2},
    "management.delay": 1,
    "procedures.mp.estimator": {"type": "xsa", "shrinkage_ages": 2, "iterations": 200},
}


def test_xsa_recovers_the_truth_and_holds_the_status_quo():
    # XSA rests on Pope's approximation, which is exact only as M goes to zero.
    found = project(
        calm(
            XSA
            | rule("reference-f", targets=["status-quo"])
            | {"stock.natural_mortality": 1e-4, "procedures.mp.estimator.iterations": 1000}
        )
    )
    assert not found["failed"].any()
    np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=1e-3)
    np.testing.assert_allclose(found["f"], 0.2, rtol=1e-3)


def test_fmed_of_a_stock_in_equilibrium_is_its_f():
    np.testing.assert_allclose(
        project(calm(XSA | rule("reference-f", targets=["fmed"])))["f"], 0.2, rtol=0.02
    )


def test_shortcut_errors():
    estimator = {"type": "shortcut", "sigma": 0.3, "bias": 1.2, "autocorrelation": 0.5}
    found = project(
        small(
            rule("constant-f")
            | {"procedures.mp.estimator": estimator, "simulation.replicates": 4000}
        )
    )
    errors = found["estimated_ssb"] / found["ssb"]
    assert errors.mean() == pytest.approx(1.2, rel=0.015)
    assert np.corrcoef(np.log(errors[4:6]))[0, 1] == pytest.approx(0.5, abs=0.05)


def test_index_mean_and_slope_over_several_indices():
    years = np.arange(2011, 2016)
    indices = {
        "a": Series(years, np.exp(0.1 * np.arange(5.0))[:, None]),
        "b": Series(years[::2], 100 * np.exp(-0.04 * np.arange(0.0, 5, 2))[:, None]),
    }
    data = Observations(2016, 2016, Series(years, np.ones((5, 1))), np.ones(1), indices)
    assert ESTIMATORS["index-slope"]().estimate(data, Context(None)).slope[0] == pytest.approx(0.03)
    expected = np.mean([one.values[-1] / one.values.mean() for one in indices.values()])
    assert ESTIMATORS["index-mean"](years=1).estimate(data, Context(None)).index[
        0
    ] == pytest.approx(expected)


def test_the_gompertz_estimator_follows_its_own_model_and_melsy_is_cautious():
    level = 2.528e6 * np.exp(-0.398 / 0.187)
    years = np.arange(1985, 1994)
    settings = {"growth": 0.187, "capacity": 2.528e6, "past_f": 0.398, "catchability": 2.125e-4}
    data = Observations(
        1994,
        1994,
        Series(years, np.full((9, 1), 0.398 * level)),
        np.ones(1),
        {"a": Series(years, np.full((9, 1), 2.125e-4 * level))},
    )
    sure = ESTIMATORS["gompertz"](**settings, growth_sigma=0).estimate(data, Context(None))
    np.testing.assert_allclose(sure.details["state"][0], np.log(level))
    unsure = ESTIMATORS["gompertz"](**settings).estimate(data, Context(None))
    from seatrial.procedures.rules import RULES

    def rate(estimate, name):
        return (
            RULES["gompertz-rate"](rate=name, threshold=200_000)
            .advise(estimate, data, None)
            .steps["Rate f"][0]
        )

    assert (rate(sure, "melsy"), rate(sure, "threshold")) == pytest.approx(
        (0.187, 0.3612), abs=1e-4
    )
    assert rate(unsure, "melsy") < rate(unsure, "certainty-equivalent")


def test_xsa_warns_of_shrinkage_towards_lightly_fished_ages():
    # The oldest true age is 5, and ages 1-4 have selectivities of 0.1, 0.5, 1 and 1.
    assert "fished 65% as hard" in warnings_of(
        calm(XSA | rule("constant-f", f=0.2) | {"procedures.mp.estimator.shrinkage_ages": 5})
    )
    assert "shrinkage_ages" not in warnings_of(calm(XSA | rule("constant-f", f=0.2)))


def test_xsa_shrinks_by_default_towards_the_ages_that_are_fished_alike():
    usual, two = (
        project(small(XSA | rule("constant-f", f=0.2) | {"procedures.mp.estimator": estimator}))
        for estimator in ({"type": "xsa"}, {"type": "xsa", "shrinkage_ages": 2})
    )
    assert not usual["failed"].any()
    np.testing.assert_array_equal(usual["tac"], two["tac"])


def test_an_xsa_that_runs_away_gives_no_estimate_to_use():
    careless = {"estimator": {"type": "xsa", "shrinkage_ages": 5}, "on_failure": "use-estimate"}
    entry = careless | {"rule": {"type": "constant-f", "f": 0.2}}
    found = project(calm(XSA | {"procedures.mp": entry, "management.last_tac": 900.0}))
    assert found["failed"][0].all()
    np.testing.assert_allclose(found["tac"][0], 900)


@pytest.mark.parametrize("equation", ["baranov", "pulse"])
@pytest.mark.parametrize("name", ["age-production", "catch-at-age"])
def test_age_models_know_each_years_biology_gear_and_bycatch(name, equation):
    curve = {"stock.recruitment.type": "constant"} if name == "catch-at-age" else {}
    found = project(calm(awkward_entry(name, equation) | curve, tables=AWKWARD_TABLES))
    assert not found["failed"].any()
    np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=1e-3)
    np.testing.assert_allclose(found["f"], 0.2, rtol=1e-3)


def test_the_tac_stands_in_for_catches_not_yet_reported():
    years = np.arange(2001, 2006)
    catches, tacs = (np.arange(5.0)[:, None] + first for first in (10, 100))
    data = Observations(
        2006, 2003, Series(years[:4], catches[:4]), tacs[-1], _tacs=Series(years, tacs)
    )
    assert data.catches(2003)[:, 0].tolist() == [12, 13, 104]
