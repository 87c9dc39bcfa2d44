"""The steps behind one simulated TAC."""

import pytest

from helpers import project, small
from seatrial.analysis.explanation import steps_behind
from seatrial.procedures.candidates import study_candidates


def explained(study, replicate, year):
    (found,) = steps_behind(study, study.scenarios[0], study_candidates(study)[0], replicate, year)
    return found


def test_they_lead_to_the_tac_of_the_run():
    study = small({"procedures.mp.estimator": {"type": "index-mean", "years": 2}})
    run, found = project(study), explained(study, 7, 2020)
    index, last = run["observed:survey"][2:4, 7].mean(), run["tac"][3, 7]
    assert found.steps["Recent index"] == pytest.approx([index])
    assert found.steps["Last TAC, catch or effort"] == pytest.approx([last])
    assert found.value == pytest.approx([0.5 * last + 0.5 * 0.15 * index])
    assert found.value == pytest.approx([run["tac"][4, 7]])


def test_a_year_without_a_decision_says_so():
    found = explained(small({"procedures.mp.limits.period": 2}), 0, 2017)
    assert not found.steps
    assert "No decision is due" in found.warnings[0]
