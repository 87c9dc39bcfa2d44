"""From the past into the future: what conditioning finds, and what carries on from it."""

import numpy as np
import pytest

from helpers import CATCHES, calm, project, rule, small, table, warnings_of
from seatrial.conditioning.estimated import Estimated
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.scenario import condition
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.simulation.assumptions import assumptions_of
from seatrial.statistics.measures import Measure

YEARS = range(2001, 2016)
INDEX = [10, 9.1, 9.4, 8, 7.2, 5.6, 5.2, 4.1, 4.4, 4.3, 5.3, 5.4, 6.4, 6.6, 7.5]
PAST = {"past.csv": table(year=YEARS, catch=CATCHES, index=INDEX)}
BY_CATCH = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "past.csv", "column": "catch"},
}
REAL_INDEX = {
    "indices.survey": {"fleet": "trawl", "history": {"file": "past.csv", "column": "index"}}
}
FIT = BY_CATCH | REAL_INDEX | {"conditioning": {"type": "fit", "recruitment_deviations": False}}


def summary_of(study, scenario=0):
    return summarise(study, study.scenarios[scenario])


def aav(study, found, first=1, last=5, part=None):
    return Measure("aav", first, last, part).compute(found, study.file.statistics)[0]


@pytest.mark.parametrize("history", [{}, {"history": None, "indices": {}}], ids=["a past", "none"])
def test_the_status_quo_with_unreported_catch_changes_nothing(history):
    hidden = {"implementation": {"unreported": 0.5, "past_unreported": 0.5}}
    usual = project(calm(history | rule("constant-effort")))["catch"]
    for procedure in ("constant-catch", "constant-effort"):
        found = project(study := calm(history | hidden | rule(procedure)))
        np.testing.assert_allclose(found["catch"], usual)
        assert aav(study, found) < 1e-7


@pytest.mark.parametrize(
    ("form", "expected"), [("sum", 1), ("within-period", 1), ("mean-ratio", 1)]
)
def test_a_closure_is_not_stable(form, expected):
    study = calm(rule("zero-catch") | {"statistics.aav": form})
    assert aav(study, project(study)) == aav(study, project(study), 6, 10) == expected


def test_an_equilibrium_without_a_history_of_fishing_lasts_through_the_past():
    found = summary_of(calm({"fleets.trawl.effort": None, "conditioning.depletion": 0.4}))
    np.testing.assert_allclose(found.history["ssb"], 4000)


@pytest.mark.parametrize("change", [{"capacity": 0.5}, {"multiplier": 0.8}])
def test_ssb0_is_where_the_stock_of_the_past_goes_unfished(change):
    settings = {f"stock.recruitment.{key}": value for key, value in change.items()}
    study = calm(
        BY_CATCH
        | settings
        | rule("zero-catch")
        | {"conditioning": {"type": "depletion", "depletion": 0.4}, "simulation.years": 200},
        tables=PAST,
    )
    unfished = project(study)["ssb"][-1, 0]
    assert (summary_of(study).ssb0, summary_of(study).history["ssb"][-1]) == pytest.approx(
        (unfished, 0.4 * unfished)
    )


def test_a_depletion_by_effort_solves_for_catchability_and_keeps_the_unit_of_effort():
    study = calm(
        {"fleets.trawl.effort": 5000, "conditioning": {"type": "depletion", "depletion": 0.35}}
        | rule("constant-effort")
    )
    found = project(study)
    np.testing.assert_allclose(found["effort"], 5000)
    np.testing.assert_allclose(found["f"], summary_of(study).history["f"][-1])


def test_the_range_of_depletions_that_effort_can_cause():
    old_fish = {"fleets.trawl.selectivity": [0, 0, 0, 0, 0, 1]}
    with pytest.raises(InputError, match=r"Choose from 0\.\d+ to 1") as raised:
        summary_of(calm(old_fish | {"conditioning": {"type": "depletion", "depletion": 0.05}}))
    lowest = float(str(raised.value).split("from ")[1].split()[0])
    assert summary_of(
        calm(old_fish | {"conditioning": {"type": "depletion", "depletion": lowest + 0.01}})
    ).depletion == pytest.approx(lowest + 0.01)


def test_a_test_may_have_a_longer_history():
    short = BY_CATCH | {
        "history.first_year": 2008,
        "conditioning": {"type": "depletion", "depletion": 0.5},
    }
    tested = small(short | {"robustness.early.set": {"history.first_year": 2001}}, PAST)
    np.testing.assert_array_equal(
        project(tested, scenario=1)["ssb"],
        project(small(short | {"history.first_year": 2001}, PAST))["ssb"],
    )


def test_each_replicates_catches_have_their_own_fit():
    tables = PAST | {
        "both.csv": table(
            year=[*YEARS] * 2,
            replicate=[1] * 15 + [2] * 15,
            catch=CATCHES + [2 * one for one in CATCHES],
        )
    }
    study = small(FIT | {"fleets.trawl.catch.file": "both.csv"}, tables)
    alone = summary_of(small(FIT, PAST)).ssb0
    np.testing.assert_allclose(
        project(study)["ssb0"][:4], np.array([1, 2, 1, 2]) * alone, rtol=1e-4
    )
    assert assumptions_of(study, ()).baseline.reference.ssb0.item() == pytest.approx(
        1.5 * alone, rel=1e-4
    )


def test_procedures_assume_the_estimates_and_not_the_starting_values():
    study = small(FIT | {"conditioning.estimate": ["stock.natural_mortality"]}, PAST)
    estimate = summary_of(study).estimates["stock.natural_mortality"]
    assert abs(estimate - 0.25) > 0.01
    np.testing.assert_allclose(assumptions_of(study, ()).conditions.natural_mortality, estimate)


def test_a_setting_that_the_data_cannot_tell_is_not_estimated():
    with pytest.raises(InputError, match=r"implementation.bias: the data say nothing of it"):
        summary_of(small(FIT | {"conditioning.estimate": ["implementation.bias"]}, PAST))


def long_history(seed, sigma):
    """Sixty years of a stock with random recruits, watched closely."""
    years = range(1956, 2016)
    tables = {"past.csv": table(year=years, catch=[500] * 60)}
    settings = (
        BY_CATCH
        | {"history.first_year": 1956, "stock.recruitment.sigma": sigma, "indices": {}}
        | rule("constant-catch")
    )
    survey = {"ages": [1, 4], "sigma": 0.05}
    truth = small(
        settings
        | {
            "surveys_at_age.survey": survey | {"first_year": 1970},
            "conditioning": {"type": "equilibrium", "past": "random", "past_seed": seed},
        },
        tables,
    )
    made = condition_past(truth, truth.scenarios[0])
    values = made.history.data["surveys_at_age.survey"].observed.values[..., 0]
    tables["survey.csv"] = table(
        year=years[14:], **{str(age): values[:, age - 1] for age in range(1, 5)}
    )
    return made, small(
        settings
        | {
            "surveys_at_age.survey": survey
            | {"history": {"file": "survey.csv"}, "catchability": 1},
            "conditioning": {"type": "fit"},
        },
        tables,
    )


def test_after_a_fit_mean_recruitment_carries_on():
    """With the curve at the past's median it would fall by 1 - exp(-0.9^2/2), a third."""
    ratios = {True: [], False: []}
    for seed in range(1, 5):
        _, study = long_history(seed, 0.9)
        for corrected, found in ratios.items():
            own = study.changed(
                {"conditioning.bias_correction": corrected, "simulation.replicates": 300}
            )
            found.append(
                project(own)["recruits"].mean() / np.mean(summary_of(own).history["recruits"])
            )
    assert np.mean(ratios[True]) == pytest.approx(1, abs=0.1)
    assert np.mean(ratios[False]) < 0.8


def test_replicates_drawn_from_a_fit_keep_its_mean_recruitment():
    study = small(FIT | {"conditioning": {"type": "fit"}}, PAST)
    best = condition_past(study, study.scenarios[0])
    drawn = condition_past(
        own := study.changed({"conditioning.uncertainty": True}), own.scenarios[0], range(3000)
    )

    def last_over_curve(conditioned):
        past = conditioned.past
        depletion = past.years[-2].ssb / past.population.unfished.ssb
        return (
            past.years[-1].recruits
            / past.population.unfished.recruits
            * (0.3 + 2.5 * depletion)
            / (2.8 * depletion)
        )

    assert np.log(last_over_curve(drawn)).std() > 0.3
    assert last_over_curve(drawn).mean() == pytest.approx(last_over_curve(best).item(), rel=0.03)


@pytest.mark.parametrize("mean_one", [True, False])
def test_an_absolute_survey_is_fitted_as_its_errors_are_centred(mean_one):
    survey = {"measure": "ssb", "catchability": 1, "sigma": 0.5, "bias_correction": mean_one}
    ssb = np.array(summary_of(small(BY_CATCH, PAST)).history["ssb"])
    errors = np.array([1, -1] * 7 + [0]) * 0.5 * np.sqrt(15 / 14) - 0.125 * mean_one
    tables = {"past.csv": table(year=YEARS, catch=CATCHES, index=ssb * np.exp(errors))}
    found = summary_of(
        small(
            FIT | {"indices.survey": survey | {"history": {"file": "past.csv", "column": "index"}}},
            tables,
        )
    )
    assert found.ssb0 == pytest.approx(10_000, rel=0.02)


def real_index(errors, **settings):
    """Of a stock at equilibrium."""
    tables = {"past.csv": table(year=YEARS, index=100 * np.exp(errors))}
    return small(
        REAL_INDEX
        | {f"indices.survey.{key}": value for key, value in settings.items()}
        | rule("constant-effort")
        | {"stock.recruitment.sigma": 0},
        tables,
    )


def test_a_real_index_keeps_its_mean_and_its_mean_log():
    errors = np.array([0, *[1, -1] * 7]) * 0.4 * np.sqrt(15 / 14)
    future = project(real_index(errors, sigma=0.4), replicates=range(4000))["observed:survey"]
    assert np.log(future).mean() == pytest.approx(np.log(100), abs=0.01)
    assert future.mean() == pytest.approx(100 * np.exp(errors).mean(), rel=0.01)


def test_an_index_that_the_model_misses_goes_on_from_its_recent_level_or_the_user_is_told():
    errors = np.linspace(0.6, 0, 15)
    study = real_index(errors, sigma=0)
    np.testing.assert_allclose(project(study)["observed:survey"], 100 * np.exp(errors[-3:].mean()))
    assert "go on from that level" in warnings_of(study)
    assert "jump to the model's" in warnings_of(real_index(errors, catchability=0.5))


def test_an_indexs_errors_go_on_from_the_last_real_one():
    errors = np.array([0.3, -0.3] * 7 + [0.3]) - 0.02
    study = real_index(errors, sigma=0.3, autocorrelation=0.5, bias_correction=False)
    logs = np.log(project(study, replicates=range(4000))["observed:survey"] / 100).mean(axis=1)
    np.testing.assert_allclose(logs[:3], 0.28 * 0.5 ** np.arange(1, 4), atol=0.015)


def test_real_mean_lengths_set_the_level_of_future_ones():
    lengths = {
        "mean_length": {"fleet": "trawl", "history": {"file": "past.csv", "column": "length"}}
    }
    study = calm(
        lengths | rule("constant-effort"), tables={"past.csv": table(year=YEARS, length=[420] * 15)}
    )
    np.testing.assert_allclose(project(study)["observed:mean length"], 420)
    assert "mean_length: the real values are" in warnings_of(study)


def test_creep_that_stops_keeps_what_has_built_up():
    creep = {
        "indices.survey.drift": 0.03,
        "indices.survey.drift_from": 2001,
        "robustness.stop": {"set": {"indices.survey.drift": 0.0}, "from_year": 1},
    }
    found = project(calm(creep | rule("constant-effort")), scenario=1)
    np.testing.assert_allclose(found["observed:survey"] / found["biomass"], 1.03**15)


def test_a_survey_may_begin_in_the_future():
    seen = project(calm({"indices.survey.first_year": 2019}))["observed:survey"][:, 0]
    assert np.isnan(seen).tolist() == [True] * 3 + [False] * 7


def test_recruitment_goes_on_from_the_last_year_class_that_was_given():
    numbers = {"1": [1000] * 12 + [3000, "NA", "NA"]} | {
        str(age): [500] * 15 for age in range(2, 7)
    }
    curve = {"type": "constant", "r0": 1000, "sigma": 0.6, "autocorrelation": 0.8}
    start = {
        "stock.recruitment": curve,
        "conditioning": {"type": "numbers", "numbers": {"file": "n.csv"}},
    }
    study = small(start, {"n.csv": table(year=YEARS, **numbers)})
    logs = (
        np.log(condition(study, study.scenarios[0], range(20_000)).recruitment_noise[0, 0]) + 0.18
    )
    assert (logs.mean(), logs.std()) == pytest.approx(
        ((np.log(3) + 0.18) * 0.8**3, 0.6 * np.sqrt(1 - 0.8**6)), abs=0.01
    )
    assert "given recruits average" not in warnings_of(study)
    assert "given recruits average 11.7 times" in warnings_of(
        study.changed({"stock.recruitment.r0": 100})
    )
    assert "last ten years" not in warnings_of(study)
    poor = table(year=YEARS, **numbers | {"1": [2000] * 5 + [400] * 10})
    assert "last ten years' recruits average 0.4 times" in warnings_of(
        small(start, {"n.csv": poor})
    )


def test_catches_that_the_effort_does_not_take_draw_a_warning():
    both = {"fleets.trawl.catch": {"file": "past.csv", "column": "catch"}}
    assert "times the recent catches in the tables" in warnings_of(small(both, PAST))


def test_real_data_that_a_fit_leaves_out_are_named():
    lengths = {
        "mean_length": {"fleet": "trawl", "history": {"file": "past.csv", "column": "index"}}
    }
    assert "mean_length is not in the fit" in warnings_of(small(FIT | lengths, PAST))


def test_rows_of_biology_for_projected_years_are_named():
    def study(last):
        tables = {"m.csv": table(year=range(2001, last + 1), m=[0.25] * (last - 2000))}
        return small({"stock.natural_mortality": {"file": "m.csv", "column": "m"}}, tables)

    assert "rows for projected years are not used" in warnings_of(study(2030))
    assert warnings_of(study(2016)) == ""


def test_one_noisy_age_in_the_last_year_does_not_move_the_status_quo_f():
    usual = [0.05, 0.15, 0.3, 0.3, 0.3]
    f_at_age = {str(age): [f] * 15 for age, f in enumerate(usual, 1)} | {"6": [0.3] * 14 + [0.9]}
    tables = {"f.csv": table(year=YEARS, **f_at_age), "e.csv": table(year=YEARS, e=f_at_age["6"])}
    changes = rule("constant-effort") | {
        "fleets.trawl.selectivity": {"file": "f.csv"},
        "fleets.trawl.effort": {"file": "e.csv", "column": "e"},
    }
    assert "times as much as it did" in warnings_of(calm(changes, tables=tables))
    study = calm(changes | {"stock.f_ages": [3, 5]}, tables=tables)
    np.testing.assert_allclose(project(study)["f"], 0.3)
    assert "times as much as it did" not in warnings_of(study)
    # The recent mean pattern, over its maximum, is 0.3/0.5 at ages 3 to 5.
    sparing = {"fleets.trawl.selectivity": [0, 0, 0.6, 0.6, 0.6, 1]}
    test = {"robustness.gear": {"set": sparing, "from_year": 1}}
    rule_on_f = {
        "estimator": {"type": "noisy-numbers"},
        "rule": {"type": "reference-f", "targets": ["status-quo"]},
    }
    for how, scenario in (({}, 0), (test, 1), ({"procedures.mp": rule_on_f}, 0)):
        measures = {} if scenario else {"procedures.mp.measures": sparing}
        found = project(study.changed(how | measures), scenario=scenario)
        np.testing.assert_allclose(found["f"], 0.3)


@pytest.mark.parametrize(("lower", "upper"), [(-np.inf, np.inf), (0.1, np.inf), (0.1, 1.0)])
def test_an_estimate_starts_at_its_written_value_and_moves_in_proportion_to_it(lower, upper):
    start, moved = Estimated(0.3, lower, upper).value(np.array([0, 0.1]))
    assert start == pytest.approx(0.3)
    assert 1.04 < moved / start < 1.11


def test_a_fit_takes_the_catches_of_every_fleet_though_the_index_asks_for_less():
    falling = [10 * 0.6**at for at in range(15)]
    idle = [50] + [0] * 14
    tables = {"past.csv": table(year=YEARS, catch=CATCHES, index=falling, line=idle)}
    line = {"fleets.line.catch": {"file": "past.csv", "column": "line"}}
    study = small(FIT | line, tables)
    assert condition_past(study, study.scenarios[0]).past.shortfall.max() < 0.01


def test_biology_of_a_year_before_the_past_is_that_of_its_first():
    tables = {"m.csv": table(year=range(1998, 2016), value=np.linspace(0.1, 0.4, 18).tolist())}
    varying = {
        "stock.natural_mortality": {"file": "m.csv", "column": "value"},
        "stock.recruitment": {"r0": 1000},
    }
    early, first, second = (
        summary_of(small(varying | {"stock.recruitment.biology_year": year}, tables)).ssb0
        for year in (1998, 2001, 2002)
    )
    assert early == first > second


def test_a_change_of_hyperstability_makes_no_jump_from_a_rules_own_start():
    entry = {"rule": {"type": "multi-annual", "mbal": 2000, "target_multiple": 2}}
    settings = {
        "history": None,
        "conditioning": {"type": "equilibrium", "at_rule_target": True},
        "procedures.mp": entry | {"estimator": {"type": "noisy-numbers"}},
        "robustness.flat": {"set": {"indices.survey.hyperstability": 0.5}, "from_year": 1},
    }
    study = calm(settings)
    usual, changed = (project(study, scenario=at)["cpue"][0, 0] for at in (0, 1))
    assert changed == pytest.approx(usual)
