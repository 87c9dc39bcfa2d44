"""The standard rules on series with gaps, short series and closures."""

import numpy as np
import pytest

from helpers import LENGTH, calm, project, rule, small, table
from seatrial.analysis.advice import advise
from seatrial.procedures.candidates import study_candidates

LAST_TAC = {"management.last_tac": 1000}


def first_advice(settings, **index):
    """From a survey with these values, by year."""
    tables = {"index.csv": table(year=[year[1:] for year in index], value=index.values())}
    real = {"indices.survey": {"history": {"file": "index.csv", "column": "value"}}}
    study = small(real | LAST_TAC | settings, tables)
    (working,) = advise(study, study_candidates(study)[0])
    return working


GAPPY = {"y2010": 200, "y2011": 100, "y2013": 100, "y2014": 105, "y2015": 115}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (rule("two-over-three"), 1100),
        (rule("rb", multiplier=1, trigger=50), 1100),
        (
            rule("index-scaled", scale=1, smoothing=0)
            | {"procedures.mp.estimator": {"type": "index-mean", "years": 4}},
            320 / 3,
        ),
        (
            rule("index-slope"),
            1000 * (1 + np.polyfit([2011, 2013, 2014, 2015], np.log([100, 100, 105, 115]), 1)[0]),
        ),
        (
            rule("chr", rate=20, trigger=50)
            | {"procedures.mp.estimator": {"type": "index-mean", "years": 2}},
            1100,
        ),
        (
            rule("chr", rate=20, trigger=50)
            | {"procedures.mp.estimator": {"type": "index-mean", "index": "survey"}},
            1150,
        ),
    ],
)
def test_spans_are_years(settings, expected):
    assert first_advice(settings, **GAPPY).value == pytest.approx([expected])


@pytest.mark.parametrize("name", ["two-over-three", "rb", "index-slope", "islope", "itarget"])
def test_four_years_are_too_few_for_a_rule_on_five(name):
    working = first_advice(rule(name), y2012=100, y2013=110, y2014=120, y2015=130)
    assert working.value == [1000]
    assert "FAILED" in working.warnings[0]


def test_what_is_fixed_at_first_use_waits_for_data():
    young = {"indices.survey.first_year": 2015, "management.delay": 1} | LAST_TAC
    found = project(calm(young | rule("chr", rate=0.2)))
    index = found["observed:survey"][0, 0]  # of the equilibrium, so the trigger is 1.4 times it
    assert found["failed"][:2, 0].tolist() == [1, 0]
    assert found["tac"][1, 0] == pytest.approx(index * 0.2 * 0.5 / 1.4)


@pytest.mark.parametrize(
    ("settings", "share"),
    [(rule("islope", gain=0), 0.8), (rule("two-over-three", buffer=True), 0.8)],
)
def test_a_first_cut_is_not_spent_on_a_failed_decision(settings, share):
    found = project(
        calm({"indices.survey.first_year": 2012, "procedures.mp.limits": {"period": 1}} | settings)
    )
    assert found["failed"][:2, 0].tolist() == [1, 0]
    assert found["tac"][1, 0] == pytest.approx(share * found["last_landings"][0])


def test_a_long_wait_for_data_does_not_make_them_stale():
    assert not project(calm({"management.delay": 4, "indices.survey.lag": 3}))["failed"].any()


@pytest.mark.parametrize(("lc", "ages"), [({}, slice(2, None)), ({"lc": 45}, slice(3, None))])
def test_the_ices_rules_take_the_mean_length_from_lc_up(lc, ages):
    selectivity = np.array([0.1, 0.1, 1, 1, 1, 1])
    source = {
        "mean_length": {"fleet": "trawl", "first_year": 2001, **lc},
        "fleets.trawl.selectivity": selectivity.tolist(),
    }
    study = calm(source | LAST_TAC | rule("rfb", reference_length=45, multiplier=1, trigger=1))
    total = 0.25 + 0.2 * selectivity
    numbers = np.exp(total - np.cumsum(total)) / np.append(np.ones(5), 1 - np.exp(-total[-1]))
    caught, lengths = (
        numbers * selectivity / total * (1 - np.exp(-total)),
        np.add(LENGTH, [*LENGTH[1:], LENGTH[-1]]) / 2,
    )
    found = project(study)
    assert found["tac"][0, 0] == pytest.approx(
        1000 * np.average(lengths[ages], weights=caught[ages]) / 45
    )
    assert found["observed:mean length"][0, 0] < 0.97 * np.average(
        lengths[ages], weights=caught[ages]
    )


BY_LENGTH = """
def advise(data):
    return 10 * data.mean_length.values[-1]
"""


@pytest.mark.parametrize("per_replicate", [False, True])
def test_an_own_procedure_outlives_a_closure_without_samples(per_replicate):
    source = {
        "mean_length": {"fleet": "trawl", "first_year": 2001},
        "management.agreed_catches": [0, 0],
    }
    found = project(
        calm(
            source | rule("python", file="own.py", per_replicate=per_replicate),
            code={"own.py": BY_LENGTH},
        )
    )
    assert not found["failed"].any()
    assert found["catch"][2:].all()


REMEMBERING = """
import numpy as np

class Rule:
    total = 0

    def advise(self, data):
        lengths, survey = data.mean_length, data.indices["survey"].values
        self.total = self.total + lengths.values[-2:].mean(axis=0) + len(lengths.years)
        return np.where(survey[-1] < survey[-2], 0.0, 200 + self.total / 10)
"""


def test_replicates_that_close_in_other_years_get_what_they_would_alone():
    def run(**how):
        source = {"mean_length": {"fleet": "trawl", "first_year": 2001}}
        entry = rule("python", file="own.py", function="Rule", **how)
        return project(small(source | entry, code={"own.py": REMEMBERING}))["tac"]

    together = run()
    assert len(np.unique(together == 0, axis=1).T) > 3
    np.testing.assert_allclose(together, run(per_replicate=True), 1e-12)


def test_an_own_procedure_may_return_nan_for_want_of_samples():
    code = (
        BY_LENGTH
        + """
def fresh(data):
    return advise(data) * (1 if data.mean_length.years[-1] == data.year - 1 else float("nan"))
"""
    )
    source = {
        "mean_length": {"fleet": "trawl", "first_year": 2001},
        "management.agreed_catches": [0, 0],
    }
    entry = rule("python", file="own.py", function="fresh")
    found = project(calm(source | entry, code={"own.py": code}))
    assert found["failed"][:, 0].sum() == found["locked"][:, 0].sum() == 8


def test_a_catch_rate_stops_with_its_fishery():
    found = project(
        calm({"indices.survey.from_fishery": True, "management.agreed_catches": [0, 0]})
    )
    assert np.isnan(found["observed:survey"][:4, 0]).tolist() == [True, True, False, False]


def test_islope_is_locked_in_once_it_has_advised_nothing():
    entry = rule("islope", reduction=1.0) | {"procedures.mp.estimator": {"type": "index-slope"}}
    found = project(calm(entry))
    assert found["locked"][1:].all()
    assert not found["tac"].any()
