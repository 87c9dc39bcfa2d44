"""Each estimator's standard error, against the textbook's formula or the spread of estimates."""

from unittest import mock

import numpy as np
import pytest
from scipy import stats

from helpers import CATCHES, project, rule, small, table
from seatrial.procedures.components import Context
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.procedure import Procedure

YEARS = np.array([2009, 2010, 2012, 2013, 2014, 2015])
FIRST, SECOND = np.array([[9.0, 7, 8, 5, 6.5, 4], [2, 3, 2.5, 4, 3, 5]])
HISTORY = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "past.csv", "column": "catch"},
    "conditioning.past": "random",
    "indices.survey.sigma": 0.05,
    "simulation.years": 1,
}
TABLES = {"past.csv": table(year=range(2001, 2016), catch=CATCHES)}


def estimate_of(name, **settings):
    first, second = (Series(YEARS, one[:, None]) for one in (FIRST, SECOND))
    data = Observations(2016, 2016, first, np.ones(1), {"a": first}, mean_length=second)
    if "indices" in settings:
        data.indices = {"a": first, "b": second}
    return ESTIMATORS[name](years=7, **settings).estimate(data, Context(None, explaining=True))


def test_of_a_mean():
    assert estimate_of("index-mean").standard_error == pytest.approx(stats.sem(FIRST))
    assert estimate_of("mean-length").standard_error == pytest.approx(stats.sem(SECOND))


def test_of_a_slope_and_of_the_mean_of_two():
    errors = [stats.linregress(YEARS, np.log(one)).stderr for one in (FIRST, SECOND)]
    assert estimate_of("index-slope").standard_error == pytest.approx(errors[0])
    both = estimate_of("index-slope", indices=["a", "b"])
    assert both.standard_error == pytest.approx(np.hypot(*errors) / 2)


def first_estimate(estimator, settings):
    seen, estimate = [], Procedure.estimate

    def watched(procedure, data, context):
        seen.append((estimate(procedure, data, context), procedure.estimator, data, context))
        return seen[-1][0]

    entry = rule("constant-harvest", rate=0.1) | {"procedures.mp.estimator": estimator}
    with mock.patch.object(Procedure, "estimate", watched):
        project(small(HISTORY | entry | settings, TABLES))
    return seen[0]


@pytest.mark.parametrize("name", ["age-production", "fox"])
def test_of_a_least_squares_fit(name):
    settings = {"stock.recruitment.sigma": 0, "simulation.replicates": 300}
    found, *_ = first_estimate({"type": name}, settings)
    assert found.converged.all()
    # A model that is not the stock's takes its misfit for noise.
    tolerance = 0.2 if name == "age-production" else 0.5
    assert np.median(found.standard_error) == pytest.approx(found.biomass.std(), rel=tolerance)


@pytest.mark.parametrize(
    "estimator",
    [{"type": "errors-in-variables", "r_mean": 0.4, "r_sd": 0.1}, {"type": "catch-at-age"}],
    ids=lambda one: one["type"],
)
def test_by_the_hessian_of_the_objectives_values(estimator):
    ages = {"age_compositions.catch": {"fleet": "trawl", "first_year": 2001}}
    found, model, data, context = first_estimate(estimator, ages | {"simulation.replicates": 2})
    point = context.memory["optimum"].point
    if model.name == "catch-at-age":
        outs = np.zeros((6, 2)), np.zeros((15, 1, 2)), np.zeros((3, 2))
        objective = model.objective(data, context, *outs)
    else:
        objective = model.objective(data, np.array(data.catch.values))

    def at(shift):
        """The objective and the biomass."""
        objective(point + shift[:, None], np.ones(2), outputs := np.zeros((4, 2)), 0 * point)
        return outputs[:2, 0]

    steps = 1e-4 * np.eye(len(point))
    slopes = np.array([(at(one) - at(-one))[1] / 2e-4 for one in steps])
    hessian = [
        [(at(a + b) - at(a - b) - at(b - a) + at(-a - b))[0] / 4e-8 for a in steps] for b in steps
    ]
    expected = np.sqrt(slopes @ np.linalg.solve(hessian, slopes))
    assert found.standard_error[0] == pytest.approx(expected, rel=0.01)
