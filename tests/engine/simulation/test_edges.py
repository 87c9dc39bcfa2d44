"""Ends of tables, empty series, and values that only rounding sets apart."""

import numpy as np
import pytest

from helpers import MATURITY, WEIGHT, calm, project, rule, small, table, warnings_of
from seatrial.conditioning.past import condition_past
from seatrial.errors import InputError
from seatrial.observation.kinds.mean_length import mean_from
from seatrial.procedures.components import Context
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules.shapes import recent_mean
from seatrial.simulation.assumptions import assumptions_of

YEARS = range(2001, 2016)


def test_a_gap_in_the_numbers_of_the_first_projected_year_is_refused():
    rows = {str(age): [900 / age] * 16 for age in range(1, 7)}
    rows["3"][-1] = "NA"
    given = {"conditioning": {"type": "numbers", "numbers": {"file": "n.csv"}}}
    with pytest.raises(InputError, match="the value is missing"):
        project(small(given, {"n.csv": table(year=range(2001, 2017), **rows)}))


def test_without_a_past_a_table_by_year_gives_the_first_projected_years_biology():
    numbers = [900, 700, 400, 200, 100, 80]
    weights = {str(age): [2 * own, own, 3 * own] for age, own in enumerate(WEIGHT, 1)}
    settings = {
        "history": {"first_year": 2016},
        "indices": {},
        "stock.weight": {"file": "w.csv"},
        "conditioning": {"type": "numbers", "numbers": numbers},
    }
    tables = {"w.csv": table(year=[2015, 2016, 2017], **weights)}
    found = project(calm(settings | rule("constant-effort"), tables=tables))
    assert found["ssb"][0, 0] == pytest.approx(np.dot(numbers, np.multiply(WEIGHT, MATURITY)))


def test_data_that_have_not_begun_leave_a_fit_as_it_is():
    settings = rule("constant-harvest", rate=0.1) | {
        "procedures.mp.estimator": {"type": "catch-at-age"},
        "age_compositions.old": {"fleet": "trawl", "first_year": 2001},
        "conditioning": {"type": "equilibrium", "past": "random"},
        "simulation": {"replicates": 2, "years": 1},
    }
    later = {"age_compositions.new": {"fleet": "trawl", "first_year": 2016}}
    later |= {"indices.new": {}, "procedures.mp.estimator.indices": ["survey", "new"]}
    without, found = (project(small(settings | own)) for own in ({}, later))
    assert not found["failed"].any()
    np.testing.assert_allclose(found["tac"], without["tac"])


def test_after_a_closure_a_models_status_quo_has_the_last_years_bycatch():
    efforts = {"trawl": [0.1 + 0.02 * at for at in range(14)] + [0], "shrimp": [0.3] * 14 + [0.05]}
    tables = {"effort.csv": table(year=YEARS, **efforts)}
    settings = {f"fleets.{name}.effort": {"file": "effort.csv", "column": name} for name in efforts}
    settings |= {"fleets.shrimp.retention": 0.0} | rule("reference-f", targets=["status-quo"])
    settings |= {"procedures.mp.estimator": {"type": "age-production"}}
    found = project(calm(settings, tables=tables))
    assert found["f"][0, 0] == pytest.approx(0.36 + 0.05, rel=0.01)


def test_an_age_whose_length_is_lc_is_measured_however_it_was_rounded():
    lengths = np.array([[25.0], [34], [41], [46], [49], [50]])
    found = mean_from(lengths, np.ones((6, 1)), np.nextafter(46.0, 99))
    assert found == pytest.approx(np.mean([46, 49, 50]))


def test_the_gompertz_filter_weighs_growth_rates_whose_likelihoods_are_far_apart():
    years = np.arange(1800, 2000)
    level = np.full((len(years), 1), 1000 * np.exp(-1.0))  # the steady state at f = a
    data = Observations(
        2000, 2000, Series(years, 0.3 * level), np.ones(1), {"a": Series(years, level)}
    )
    settings = {"growth": 0.3, "capacity": 1000, "past_f": 0.3, "catchability": 1}
    found = ESTIMATORS["gompertz"](**settings, noise=0.01, error=0.01).estimate(data, Context(None))
    assert found.biomass == pytest.approx(level[0], rel=0.01)


def test_a_series_one_year_short_of_its_span_has_no_recent_mean():
    series = Series(np.array([2013, 2014, 2015]), np.array([[1.0], [2], [6]]))
    data = Observations(2016, 2016, series, np.ones(1))
    assert recent_mean(series, 3, data) == 3
    assert np.isnan(recent_mean(series, 4, data))


def test_a_forecast_from_numbers_that_were_not_found_gives_no_catch_and_not_zero():
    numbers = np.array([[1000.0, np.nan]] * 6)
    study = small()
    context = Context(
        assumptions_of(study, ()), recent=condition_past(study, study.scenarios[0]).history.recent
    )
    forecast = context.forecast(numbers, np.full((1, 2), 1000.0))
    with np.errstate(invalid="ignore"):
        for catch in (forecast.catch_leaving(3000.0), forecast.catch_at(0.2)):
            assert catch[0] > 0
            assert np.isnan(catch[1])


def test_shared_past_data_of_other_ages_are_refused():
    settings = {
        "conditioning": {"type": "depletion", "depletion": 0.5, "data_from": "young"},
        "surveys_at_age.research": {"ages": [1, 4], "sigma": 0.2},
        "reference.ages": {"young": {}, "old": {"set": {"surveys_at_age.research.ages": [2, 5]}}},
    }
    with pytest.raises(InputError, match="past data of a scenario with other ages"):
        project(small(settings), scenario=1)


@pytest.mark.parametrize(("start", "warned"), [({}, True), ({"from_year": 1}, False)])
def test_a_test_that_rescales_an_index_says_so(start, warned):
    test = {"set": {"indices.*.hyperstability": 0.7}, **start}
    found = warnings_of(small({"robustness.hidden": test}))
    assert ("also changes the level of indices.survey" in found) == warned
