"""XSA on exact data: it settles, and a rule on it gets what it asks for, as on the shortcut."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import project, warnings_of
from seatrial.conditioning.past import condition_past
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.study.robustness_catalogue import catalogue
from seatrial.study.study import assemble


def gear(at50, effort, **more):
    selectivity = {"type": "logistic", "at50": at50, "at95": at50 + 1.5}
    return {"selectivity": selectivity, "effort": effort, **more}


YOUNG = [0.4, 1, 0.8, 0.4, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]
STUDY = {
    "format": 1,
    "stock": {
        "ages": [1, 10],
        "natural_mortality": 0.2,
        "weight": [0.2, 0.5, 1, 1.6, 2.2, 2.8, 3.3, 3.7, 4, 4.4],
        "maturity": {"type": "logistic", "at50": 3, "at95": 5},
        "recruitment": {"ssb0": 50_000, "steepness": 1.0},
    },
    "fleets": {"trawl": gear(3, 0.25)},
    "catch_at_age": {"first_year": 2001},
    "surveys_at_age": {"research": {"ages": [1, 8], "first_year": 2001}},
    "history": {"first_year": 2001, "last_year": 2020},
    "conditioning": {"type": "equilibrium"},
    # Both decisions rest on the steady past: once F changes, XSA's shrinkage biases its estimate.
    "management": {"delay": 1},
    "simulation": {"replicates": 1, "years": 2, "noise": False},
}
FISHERIES = {
    "unlike fleets": {"fleets.seine": {"selectivity": YOUNG, "effort": 0.15}},
    "other shares": {
        "fleets.seine": {"selectivity": YOUNG, "effort": 0.15, "share": 0.7},
        "fleets.trawl.share": 0.3,
    },
    "bycatch": {"fleets.shrimp": gear(1.5, 0.12, retention=0), "stock.f_ages": [3, 7]},
    "discards that live": {
        "fleets.trawl.retention": [0, 0, 0.5, 1, 1, 1, 1, 1, 1, 1],
        "fleets.trawl.discard_survival": 0.8,
    },
    "a wider mesh": {
        "procedures.mp.measures": {"fleets.trawl.selectivity.at50": 3.8},
        "stock.f_ages": [2, 5],
    },
    "a fleet is banned": {
        "fleets.seine": {"selectivity": YOUNG, "effort": 0.15},
        "procedures.mp.measures": {"fleets.seine.selectivity": [0.0] * 10},
    },
}
ASKED = {"f": {"type": "constant-f", "f": 0.28}, "rate": {"type": "constant-harvest", "rate": 0.15}}


@pytest.mark.parametrize("control", ["catch", "effort"])
@pytest.mark.parametrize("fishery", FISHERIES)
@pytest.mark.parametrize(("estimator", "tolerance"), [("shortcut", 1e-6), ("xsa", 0.05)])
def test_a_rule_gets_what_it_asks_for(estimator, tolerance, fishery, control):
    """XSA's tolerance is for Pope's approximation."""
    for asked, rule in ASKED.items():
        entry = {"estimator": {"type": estimator}, "rule": rule, "control": control}
        study = assemble(SCHEMA, STUDY | {"procedures": {"mp": entry}}, "study", None)
        found = project(study.changed(FISHERIES[fishery]))
        got = found["f"] if asked == "f" else found["catch"] / found["biomass"]
        np.testing.assert_allclose(got, rule[asked], tolerance, err_msg=asked)
        assert not found["shortfall"].any()


def test_xsa_forecasts_the_catch_of_ages_that_the_written_gear_misses():
    entry = {"estimator": {"type": "xsa"}, "rule": ASKED["f"]}
    study = assemble(SCHEMA, STUDY | {"procedures": {"mp": entry}}, "study", None).changed(
        {
            "fleets.trawl.selectivity": {"type": "knife-edge", "at": 5},
            "reference.gear.small": {"set": {"fleets.trawl.selectivity.at": 2}},
        }
    )
    np.testing.assert_allclose(project(study)["f"], 0.28, 0.05)


def test_xsa_settles_when_a_survey_finds_fewer_fish_than_were_then_caught():
    study = assemble(SCHEMA, STUDY, "study", None)
    data = condition_past(study, study.scenarios[0]).history.data
    catch, survey = (data[key].observed for key in ("catch_at_age", "surveys_at_age.research"))
    caught, seen = catch.values.copy(), survey.values.copy()
    caught[-1, 8] = 0  # so nothing but the survey bears on this cohort's survivors
    seen[np.arange(11, 19), np.arange(8)] /= 100
    found = Xsa().analyse(
        replace(catch, values=caught),
        [replace(survey, values=seen)],
        np.zeros((1, 2)),
        np.full((20, 10), 0.2),
    )
    assert found.converged.all()
    assert found.f[-2, 7] == pytest.approx(5, abs=1e-3)


def test_a_fixed_number_of_iterations_is_warned_of():
    entry = {"estimator": {"type": "xsa"}, "rule": ASKED["f"]}
    study = assemble(SCHEMA, STUDY | {"procedures": {"mp": entry}}, "study", None)
    assert "iterations" not in warnings_of(study)
    fixed = study.changed({"procedures.mp.estimator.iterations": 40})
    assert "stops after 40 iterations" in warnings_of(fixed)


def test_a_lost_survey_is_lost_by_age_too():
    model = assemble(SCHEMA, STUDY | {"indices": {"research": {}, "other": {}}}, "study", None).base
    stopped = catalogue(model)["lost-survey"]["set"]
    assert list(stopped) == ["indices.research.available", "surveys_at_age.research.available"]


def test_xsa_fails_once_its_surveys_have_long_stopped():
    entry = {"estimator": {"type": "xsa"}, "rule": {"type": "constant-f", "f": 0.25}}
    lost = {"set": {"surveys_at_age.research.available": False}, "from_year": 1}
    values = STUDY | {"procedures": {"mp": entry}, "robustness": {"lost": lost}, "management": {}}
    study = assemble(SCHEMA, values, "study", None).changed({"simulation.years": 8})
    assert project(study, scenario=1)["failed"][:, 0].tolist() == [0] * 6 + [1] * 2
