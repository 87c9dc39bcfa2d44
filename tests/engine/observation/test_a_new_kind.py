"""The kind of data of CONTRIBUTING.md does all that the page says of it."""

import re

import numpy as np
import pytest

import helpers
from helpers import CATCHES, calm, project, small, table
from seatrial.analysis.triage import triage
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.observation.kinds import SCHEMA
from seatrial.reporting.scenario_charts import scenario_charts
from seatrial.study.schema.model_settings import with_kinds
from tools.reference_pages import DOCS

KEY, OBSERVED = "recruit_surveys.spring", "observed:recruit surveys spring"


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    page = (DOCS.parent / "CONTRIBUTING.md").read_text("utf-8")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names := {"__name__": "how_to"})
    monkeypatch.setattr(helpers, "SCHEMA", with_kinds([*SCHEMA.kinds, names["RecruitSurvey"]]))


def test_it_is_simulated_with_each_replicate_s_own_settings():
    found = project(small({KEY: {"inshore": {"uniform": [0.4, 0.6]}, "sigma": 0.0, "bias": 2.0}}))
    shares = found[OBSERVED] / found["recruits"] / 2
    np.testing.assert_allclose(shares, np.tile(shares[0], (10, 1)))
    assert 0.4 < shares.min() < 0.45 < 0.55 < shares.max() < 0.6


@pytest.mark.parametrize("per_replicate", [False, True])
def test_a_procedure_reads_it_after_its_lag(per_replicate):
    code = "def advise(data):\n    return 0.1 * data.recruit_surveys['spring'].values[-1]"
    own = {"type": "python", "file": "own.py", "per_replicate": per_replicate}
    settings = {KEY: {"first_year": 2010, "lag": 2}, "procedures.mp.rule": own}
    found = project(small(settings, code={"own.py": code}))
    np.testing.assert_allclose(found["tac"][2:], 0.1 * found[OBSERVED][:-2])


def test_a_fit_to_it_alone_finds_the_stock_that_made_it_and_is_plotted():
    years = range(2001, 2016)
    tables = {"catch.csv": table(year=years, value=CATCHES)}
    fished = {
        "fleets.trawl.effort": None,
        "fleets.trawl.catch": {"file": "catch.csv", "column": "value"},
    }
    truth = calm(fished, tables=tables)
    history = condition_past(truth, truth.scenarios[0]).history
    recruits = [0.01 * year.numbers[0, 0] for year in history.fished]
    fit = {"conditioning": {"type": "fit", "recruitment_deviations": False}}
    fit |= {
        f"{KEY}.history": {"file": "index.csv", "column": "value"},
        "stock.recruitment.ssb0": 3e4,
    }
    study = calm(fished | fit, tables=tables | {"index.csv": table(year=years, value=recruits)})
    summary = summarise(study, study.scenarios[0])
    assert (summary.ssb0, summary.catchabilities[KEY]) == pytest.approx((10_000, 0.01), rel=1e-3)
    (chart,) = (one for one in scenario_charts(study, study.scenarios[0]) if "recruit" in one.title)
    assert chart.curves[1].y == pytest.approx(recruits)


def test_triage_keeps_a_test_on_it():
    biased = {"set": {f"{KEY}.bias": 2.0}, "from_year": 1}
    own = {"procedures.mp.rule": {"type": "python", "file": "own.py"}, "robustness.biased": biased}
    study = small({KEY: {"first_year": 2010}} | own, code={"own.py": "advise = None"})
    (departure,) = triage(study)[1]
    assert departure.telling
