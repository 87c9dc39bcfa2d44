"""An assessment that finds the true stock gets its F, whatever the fleets did last."""

import numpy as np
import pytest

from helpers import SELECTIVITY, calm, project, table

RISING = np.linspace(0.02, 0.25, 14).tolist()
LAST_YEARS = {"steady": (0.25, 0.1), "trawl closed": (0.0, 0.1), "another split": (0.1, 0.3)}
OTHERWISE = {
    "as it is": {},
    "a TAC not taken": {"management.last_tac": 3000.0},
    "other shares": {"fleets.trawl.share": 0.2, "fleets.line.share": 0.8},
    "a size limit": {"procedures.mp.measures": {"fleets.trawl.size_limit": 45}},
}


def fished(estimator, last_year, delay, changes=None):
    trawl, line = LAST_YEARS[last_year]
    past = table(year=range(2001, 2016), trawl=[*RISING, trawl], line=[0.1] * 14 + [line])
    gears = {"trawl": SELECTIVITY, "line": [0, 0.1, 0.3, 1, 1, 1]}
    settings = {
        "fleets": {
            name: {"selectivity": gear, "effort": {"file": "past.csv", "column": name}}
            for name, gear in gears.items()
        },
        "conditioning.depletion": 1.0,
        "catch_at_age": {"first_year": 2001},
        "surveys_at_age.research": {"ages": [1, 5], "first_year": 2001},
        "management.delay": delay,
        "simulation.years": 4,
        "procedures.mp": {
            "estimator": {"type": estimator},
            "rule": {"type": "constant-f", "f": 0.2},
            "control": "effort",
        },
    }
    return project(calm(settings | (changes or {}), tables={"past.csv": past}))


@pytest.mark.parametrize("otherwise", OTHERWISE)
@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("last_year", LAST_YEARS)
def test_a_model_by_age_gets_its_f_under_effort_control(last_year, delay, otherwise):
    found = fished("age-production", last_year, delay, OTHERWISE[otherwise])
    assert not found["failed"].any()
    np.testing.assert_allclose(found["f"], 0.2, rtol=1e-3)
    if not (delay and otherwise == "a TAC not taken"):  # which it must believe for now
        np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=1e-3)


FLAT_TOPPED = {"fleets.line.selectivity": [0, 0.2, 1, 1, 1, 1]}


@pytest.mark.parametrize("last_year", LAST_YEARS)
def test_xsa_misses_its_f_only_as_far_as_it_misses_the_stock(last_year):
    """To overstate the stock is to understate F, and so to allow more effort."""
    found = fished("xsa", last_year, 0, FLAT_TOPPED)
    error = found["estimated_ssb"][0] / found["ssb"][0]
    np.testing.assert_allclose(found["f"][0], 0.2 * error, rtol=0.05)


def test_xsa_gives_the_same_f_whatever_the_effort_of_a_year_that_it_has_not_seen():
    first, *others = (fished("xsa", one, 1, FLAT_TOPPED)["f"][0] for one in LAST_YEARS)
    np.testing.assert_allclose(others, [first, first], rtol=1e-3)
