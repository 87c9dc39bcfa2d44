"""What a name stands for, and what a change does."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import seatrial
from helpers import calm, project, rule, small, table, values, warnings_of, write_study
from seatrial.analysis.objectives import objective_weights, view_weights
from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.runs.review.checks import review
from seatrial.statistics.measures import Measure
from seatrial.study.study import restore

MIRRORED = {
    "reference": {
        factor: {
            name: {"set": {f"stock.recruitment.{key}": value}} for name, value in levels.items()
        }
        for factor, key, levels in (
            ("size", "ssb0", {"low": 5000, "high": 20_000}),
            ("slope", "steepness", {"low": 0.5, "high": 0.9}),
        )
    }
}


def aim(*scenarios):
    return {
        "objectives": [
            {
                "name": "Yield",
                "statistic": "catch",
                "goal": "maximise",
                "scenarios": list(scenarios),
            }
        ]
    }


def overrun(*scenarios):
    return {
        "robustness.overrun": {"set": {"implementation.bias": 1.2}, "scenarios": list(scenarios)}
    }


def test_a_full_name_is_that_scenario_alone():
    study = small(MIRRORED | aim("low/high") | overrun("low/low"))
    assert objective_weights(study, study.file.objectives[0]) == {"low/high": 1}
    assert [one.name for one in study.scenarios if one.test] == ["low/low+overrun"]


def test_a_name_outlives_a_new_factor():
    third = {"reference.noise": {"calm": {}, "wild": {"set": {"stock.recruitment.sigma": 1}}}}
    study = small(MIRRORED | third | aim("low/high"))
    assert list(objective_weights(study, study.file.objectives[0])) == [
        "low/high/calm",
        "low/high/wild",
    ]
    assert review(study) == []


@pytest.mark.parametrize("place", [aim, overrun])
def test_a_level_of_two_factors_opens_but_is_not_run(place):
    study = small(MIRRORED | place("low"))
    with pytest.raises(InputError, match="'low' is unclear, since 'low' belongs to size and slope"):
        review(study)


def test_a_stored_run_keeps_the_scenarios_that_it_has():
    stored = small(MIRRORED | overrun("low/low")).stored()
    names = ["low/low+overrun", "low/high+overrun"]
    assert [one.name for one in restore(SCHEMA, stored, names).scenarios if one.test] == names


def test_a_test_named_reference_stays_out_of_the_reference_set():
    assert view_weights(small({"robustness.reference.set": {"implementation.bias": 2}})) == {
        "base": 1
    }


def test_two_factors_may_not_set_one_key_and_may_scale_it_in_any_order():
    key = "stock.natural_mortality"
    factors = {"a": {"x": {"scale": {key: 2}}}, "b": {"y": {"set": {key: 0.1}}}}
    for order in (factors, dict(reversed(factors.items()))):
        study = small({"reference": order})
        assert study.settings(study.scenarios[0].changes).stock.natural_mortality == pytest.approx(
            0.2
        )
    with pytest.raises(InputError, match=r"reference.b.y overrides reference.a.x in stock.natural"):
        review(small({"reference": factors | {"a": {"x": {"set": {key: 0.3}}}}}))


def test_a_multiplier_is_drawn_apart_from_what_it_multiplies():
    key, spread = "stock.recruitment.ssb0", {"lognormal": [1, 0.1]}
    study = small({key: {"lognormal": [10_000, 0.1]}, "reference.a.x.scale": {key: spread}})
    assert np.log(project(study, replicates=range(600))["ssb0"]).std() == pytest.approx(
        0.1 * 2**0.5, rel=0.1
    )


def test_scaling_a_fleets_gear_scales_that_of_each_stock():
    stock = values()["stock"]
    fleet = {"effort": 0.2, "stocks": {"cod": {"catchability": 0.5}, "hake": {}}}
    creep = {"robustness.creep": {"scale": {"fleets.trawl.catchability": 1.5}, "from_year": 1}}
    study = calm(
        {"stock": None, "stocks": {"cod": stock, "hake": stock}, "fleets.trawl": fleet}
        | creep
        | rule("constant-effort")
    )
    found = project(study, scenario=1)
    assert (found["f:cod"][0, 0], found["f:hake"][0, 0]) == pytest.approx((0.15, 0.3))


def test_a_factor_on_an_estimated_setting_is_refused():
    tables = {"past.csv": table(year=range(2001, 2016), catch=[500] * 15)}
    fit = {
        "fleets.trawl": {"catch": {"file": "past.csv", "column": "catch"}},
        "conditioning": {"type": "fit", "estimate": ["stock.natural_mortality"]},
    }
    with pytest.raises(InputError, match="natural_mortality has no effect: it is estimated"):
        review(small(fit | {"reference.m.low.set": {"stock.natural_mortality": 0.1}}, tables))


def test_a_test_that_starts_after_the_projection_is_not_counted_as_passed():
    late = {"robustness.late": {"set": {"implementation.bias": 9}, "from_year": 11}}
    run = seatrial.run(write_study(late), jobs=1)
    assert run.ranking()[0]["tests_run"] == 0
    assert "robustness.late is not run" in run.warnings()[0]


def test_an_index_that_is_chosen_by_its_place_is_named():
    two = {"indices.other": {"first_year": 2001}}
    assert "reads survey, the first index listed" in warnings_of(small(two))
    assert (
        warnings_of(
            small(two | {"procedures.mp.estimator": {"type": "index-mean", "index": "other"}})
        )
        == ""
    )


AGE = """
def advise(data):
    catch, survey = (data.year - one.years[-1] for one in (data.catch, data.indices["survey"]))
    return 0 * data.last_tac + 10 * catch + survey
"""


def test_a_scenario_has_its_own_lags():
    late = {"reference.data.late.set": {"catch_reports.lag": 4, "indices.survey.lag": 3}}
    found = project(calm(late | rule("python", file="age.py"), code={"age.py": AGE}))
    np.testing.assert_array_equal(found["tac"], 43)


def test_a_survey_in_the_year_of_the_decision_needs_a_delay():
    summer = {"indices.survey.lag": 0, "indices.survey.timing": 0.5}
    found = project(
        calm(summer | {"management.delay": 1} | rule("python", file="age.py"), code={"age.py": AGE})
    )
    np.testing.assert_array_equal(found["tac"], 21)
    with pytest.raises(InputError, match=r"indices.survey.lag: without a delay"):
        project(calm(summer))
    later = {"robustness.late": {"set": {"indices.survey.timing": 0.5}, "from_year": 3}}
    for changes in (summer, later | {"indices.survey.lag": 0}):
        with pytest.raises(InputError, match=r"indices.survey.lag: without a delay"):
            review(calm(changes))


def test_a_borrowed_past_follows_an_edit_of_its_table():
    settings = {
        "fleets.trawl": {"catch": {"file": "usual.csv", "column": "catch"}},
        "conditioning": {"type": "depletion", "depletion": 0.4, "data_from": "source"},
        "scenarios": {"source": {"set": {"fleets.trawl.catch.file": "own.csv"}}, "borrower": {}},
    }

    def catch(level, folder):
        usual, own = (table(year=range(2001, 2016), catch=[one] * 15) for one in (500, level))
        run = seatrial.run(write_study(settings, usual_csv=usual, own_csv=own), folder, jobs=1)
        return next(row["mean"] for row in run.performance() if row["scenario"] == "borrower")

    before, resumed = catch(500, "run"), catch(250, "run")
    shutil.rmtree(Path("run"))
    assert before != resumed == catch(250, "run")


def test_alarms_go_by_each_stocks_own_limit():
    stock = values()["stock"]
    two = {
        "stock": None,
        "stocks": {"cod": stock, "hake": stock},
        "procedures.mp.estimator": {"type": "shortcut", "sigma": 0},
    }
    study = calm(two | rule("constant-f", f=0.2) | {"statistics.stock_limits.cod.depletion": 0.9})
    found = project(study)
    shares = {
        name: Measure(name, 1, 10).compute(found, study.file.statistics)[0]
        for name in ("rightly_below", "missed_alarm")
    }
    assert shares == {"rightly_below": 1, "missed_alarm": 0}


def test_a_trend_may_start_just_after_the_last_year():
    test = {"scale": {"stock.natural_mortality": 2}, "from_year": 3, "shape": "trend"}
    study = small({"simulation.years": 2, "robustness.late": test})
    assert any("robustness.late" in warning for warning in review(study))


def test_a_weight_that_follows_length_can_be_scaled():
    curve = {"stock.weight": {"type": "length-power", "a": 1e-5}}
    lighter = {"robustness.lighter": {"scale": {"stock.weight": 0.8}, "from_year": 1}}
    usual, changed = (project(calm(curve | lighter), scenario=at)["ssb"][0] for at in (0, 1))
    assert changed == pytest.approx(0.8 * usual)


def test_a_measure_may_replace_only_the_file_of_a_table():
    mesh = {"ages": [0.1, 0.5, 1, 1, 1, 1], "wide": [0, 0.1, 0.5, 1, 1, 1]}
    files = {f"{name}_csv": table(age=range(1, 7), share=mesh[name]) for name in mesh}
    by_file = {"fleets.trawl.selectivity": {"file": "ages.csv", "column": "share"}}

    def ssb(measure):
        changes = by_file | {"procedures.mp.measures": measure, "simulation.noise": False}
        return project(seatrial.Study.load(write_study(changes, **files)).definition)["ssb"]

    assert ssb({"fleets.trawl.selectivity.file": "wide.csv"}) == pytest.approx(
        ssb({"fleets.trawl.selectivity": mesh["wide"]})
    )


def test_a_table_of_the_future_is_not_taken_from_a_study_with_the_same_past():
    test = {"set": {"stock.weight": {"file": "light.csv", "column": "kg"}}, "from_year": 1}

    def first_ssb(weight):
        tables = {"light.csv": table(age=range(1, 7), kg=[weight] * 6)}
        return project(calm({"robustness.light": test}, tables=tables), scenario=1)["ssb"][0]

    assert first_ssb(2.0) == pytest.approx(2 * first_ssb(1.0))


def test_a_star_in_a_setting_stands_for_every_name():
    path = write_study({"fleets.line": {"effort": 0.1}})
    for study in (
        seatrial.Study.load(path, settings={"fleets.*.effort": np.float64(0.05)}),
        seatrial.Study.load(path).change({"fleets.*.effort": 0.05}),
    ):
        efforts = {name: fleet["effort"] for name, fleet in study.settings["fleets"].items()}
        assert efforts == {"trawl": 0.05, "line": 0.05}
    with pytest.raises(InputError, match="areas"):
        seatrial.Study.load(path, settings={"areas.*.size": 2})


def test_a_value_that_every_scenario_replaces_is_named():
    said = "stock.recruitment.steepness holds in no scenario"
    assert said in warnings_of(small(MIRRORED | {"stock.recruitment.steepness": 0.3}))
    assert said not in warnings_of(small(MIRRORED | {"stock.recruitment.steepness": 0.5}))


def test_a_test_leaves_alone_an_objective_for_other_scenarios():
    sizes = {"reference": {"size": MIRRORED["reference"]["size"]}}
    slight = {"scale": {"stock.natural_mortality": 1.001}, "from_year": 1, "scenarios": ["low"]}
    aim = {"name": "Large", "statistic": "ssb", "scenarios": ["high"], "at_least": 6000}
    path = write_study(sizes | {"robustness.slight": slight, "objectives": [aim]})
    run = seatrial.run(path, jobs=1)
    (tick,) = run.tick_tests_frame().to_dict("records")
    assert (tick["value"], tick["change"], tick["met"]) == (run.ranking()[0]["Large"], 0, True)
    assert "'Large' is not put to the test by slight" in " ".join(run.warnings())
