"""Combinations whose right value follows from a hand calculation, or from a study without them."""

import numpy as np
import pytest

import seatrial
from helpers import (
    MATURITY,
    WEIGHT,
    calm,
    project,
    rule,
    small,
    table,
    values,
    warnings_of,
    write_study,
)
from seatrial.analysis.factors import factor_analysis
from seatrial.analysis.results import Results
from seatrial.analysis.triage import triage
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.reporting.charts import replicate_charts
from seatrial.statistics.measures import Measure

YEARS = range(2001, 2016)
CATCHES = {"catch.csv": table(year=YEARS, value=[300 + 150 * (year % 7) for year in YEARS])}
BY_CATCH = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "catch.csv", "column": "value"},
}
NUMBERS = [900, 700, 500, 300, 200, 400]


def summary_of(study):
    return summarise(study, study.scenarios[0])


def test_poor_past_recruits_never_make_a_stock_that_dwarfs_its_catches():
    method = {"type": "depletion", "depletion": 0.6, "past": "random"}
    smooth = project(calm(BY_CATCH | {"conditioning": method}, tables=CATCHES))
    changes = {"conditioning": method, "stock.recruitment.sigma": 0.8, "simulation.replicates": 500}
    study = small(BY_CATCH | changes, CATCHES)
    assert project(study).fixed["ssb0"].max() < 10 * smooth.fixed["ssb0"][0]
    assert "out of reach" not in warnings_of(study)


def test_warnings_look_at_every_column_of_a_table_by_replicate():
    rows = [(year, at + 1, 9e4 if at >= 200 else 300) for year in YEARS for at in range(300)]
    catches = table(
        **dict(zip(("year", "replicate", "value"), zip(*rows, strict=True), strict=True))
    )
    study = small(BY_CATCH | {"simulation.replicates": 300}, {"catch.csv": catches})
    assert "in 33% of replicates" in warnings_of(study)


def two_stocks(efforts):
    stock, gear = values()["stock"], values()["fleets"]["trawl"]
    own = {"stocks": {"hake": {}}, "effort": {"file": "effort.csv", "column": "value"}}
    fleets = {"trawl": gear | {"stocks": {"cod": {}}}, "line": gear | own}
    changes = {"stock": None, "stocks": {"cod": stock, "hake": stock}, "fleets": fleets}
    return project(
        calm(
            changes | rule("constant-effort"),
            tables={"effort.csv": table(year=YEARS, value=efforts)},
        )
    )


@pytest.mark.parametrize("efforts", [[0.1] * 14 + [0], [0] * 15], ids=["last year", "always"])
def test_a_closed_stock_has_the_reference_points_of_its_open_double(efforts):
    found = two_stocks(efforts)
    for name in ("msy", "ssb_msy", "f_msy"):
        np.testing.assert_allclose(found.fixed[f"{name}:hake"], found.fixed[f"{name}:cod"], 1e-5)
    np.testing.assert_allclose(found["effort:line"], efforts[0])


AREAS = {"areas": {"north": {}, "south": {}}, "fleets.trawl.areas": {"north": 0.5, "south": 0.5}}


def test_a_table_by_area_is_set_whole():
    changed = calm(AREAS | {"reference.where.north.set": {"fleets.trawl.areas": {"north": 1.0}}})
    written = calm(AREAS | {"fleets.trawl.areas": {"north": 1.0}})
    np.testing.assert_array_equal(project(changed)["ssb"], project(written)["ssb"])
    partly = calm(AREAS | {"reference.where.north.set": {"fleets.trawl.areas.north": 1.0}})
    assert "keeps its share for south" in warnings_of(partly)


def test_scaling_a_fleet_and_then_its_stock_multiplies_twice():
    scale = {"fleets.trawl.catchability": 2.0, "fleets.trawl.stocks.*.catchability": 3.0}
    gear = {"fleets.trawl.stocks": {"stock": {}}, "reference.q.high.scale": scale}
    np.testing.assert_allclose(project(calm(gear | rule("constant-effort")))["f"], 1.2)


def test_a_future_change_to_rows_that_are_never_read_is_refused():
    rows = {"m.csv": table(year=range(2001, 2030), value=[0.3] * 29)}
    test = {
        "set": {"stock.natural_mortality": {"file": "m.csv", "column": "value"}},
        "from_year": 1,
    }
    with pytest.raises(InputError, match="rows for projected years"):
        warnings_of(calm({"robustness.m": test}, tables=rows))


def from_numbers(changes=None, **columns):
    method = {"type": "numbers", "numbers": {"file": "n.csv", "column": "value"}}
    start = {
        "conditioning": method,
        "history": {"first_year": 2001},
        "indices.survey.first_year": None,
    }
    return calm(
        start | rule("constant-effort") | (changes or {}), tables={"n.csv": table(**columns)}
    )


def test_a_recruitment_failure_reaches_recruits_that_are_given():
    test = {"scale": {"stock.recruitment.multiplier": 0.1}, "from_year": 1, "shape": "pulse"}
    study = from_numbers({"robustness.failure": test}, age=range(1, 7), value=NUMBERS)
    np.testing.assert_allclose(project(study, scenario=1)["recruits"][0], 90)


def test_numbers_beyond_the_plus_group_are_added_to_it():
    older = {"age": range(1, 9), "value": [*NUMBERS[:5], 200, 150, 50]}
    ssb = np.dot(NUMBERS, np.multiply(WEIGHT, MATURITY))
    np.testing.assert_allclose(project(from_numbers(**older))["ssb"][0], ssb)
    assert "ages beyond 6" in warnings_of(from_numbers({"stock.plus_group": False}, **older))


def test_later_rows_of_numbers_that_are_not_used_are_named():
    study = from_numbers(year=[2001] * 6 + [2002] * 6, age=[*range(1, 7)] * 2, value=NUMBERS * 2)
    assert "rows after 2001" in warnings_of(study)


@pytest.mark.parametrize("bias", [0.5, 2.0])
def test_under_effort_control_an_overstated_stock_is_fished_too_hard(bias):
    entry = {"estimator": {"type": "shortcut", "bias": bias}, "control": "effort"}
    entry["rule"] = {"type": "constant-f", "f": 0.15}
    np.testing.assert_allclose(project(calm({"procedures.mp": entry}))["f"], 0.15 * bias, 1e-6)


def test_the_tac_shown_under_effort_is_the_reported_catch():
    found = project(calm(rule("constant-effort") | {"implementation.unreported": 0.5}))
    np.testing.assert_allclose(found["tac"], found["catch"] / 1.5)


@pytest.mark.parametrize("named", [{}, {"stock": "stock"}])
def test_units_that_share_an_index_fit_the_whole_stock(named):
    half = values(BY_CATCH)["fleets"]["trawl"]
    half = half | {"catch": half["catch"] | {"scale": 0.5}}
    units = {"first": {"fleets": ["trawl"]}, "second": {"fleets": ["line"], **named}}
    entry = {"estimator": {"type": "schaefer"}}
    entry["rule"] = {"type": "ices-msy", "f_msy": 0.1, "trigger": 50_000.0}
    changes = {"fleets": {"trawl": half, "line": half}, "management.units": units}
    whole, apart = (
        project(calm(changes | {"procedures.mp": entry | own}, tables=CATCHES))
        for own in ({}, {"units": list(units)})
    )
    assert not whole["failed"].any()
    for name in ("tac", "estimated_biomass"):
        np.testing.assert_allclose(apart[name], whole[name], 1e-5)


@pytest.mark.parametrize(
    ("entry", "change"),
    [
        ({"rule": {"type": "constant-effort"}}, {"fleets.trawl.catchability": 3.0}),
        (
            {"rule": {"type": "constant-catch"}, "measures": {"fleets.trawl.size_limit": 45}},
            {"fleets.trawl.discard_survival": 1.0},
        ),
    ],
)
def test_triage_keeps_a_test_that_tells_only_under_a_candidates_controls(entry, change):
    study = calm({"procedures.mp": entry, "robustness.stress": {"set": change, "from_year": 1}})
    (departure,) = triage(study)[1]
    assert departure.telling


def test_a_closure_for_want_of_data_is_no_lock_in_if_it_ends():
    entry = {"estimator": {"type": "index-slope", "years": 5}, "on_failure": "close"}
    entry["rule"] = {"type": "index-scaled", "scale": 0.1}
    study = calm({"procedures.mp": entry, "indices.survey.first_year": 2015})
    found = project(study)
    assert found["catch"][0, 0] == 0 < found["catch"][-1, 0]
    shares = [
        Measure("locked_in", 1, last).compute(found, study.file.statistics) for last in (3, 10)
    ]
    assert [one.mean() for one in shares] == [1, 0]


def test_an_objective_may_share_a_name_with_a_column():
    aim = {"name": "collapse", "statistic": "catch", "goal": "maximise"}
    (row,) = seatrial.run(write_study({"objectives": [aim]}), jobs=1).ranking()
    assert row["collapse"] <= 1 < row["collapse value"]


def test_the_closure_of_one_unit_counts_as_closed():
    gear = values()["fleets"]["trawl"]
    units = {"first": {"fleets": ["trawl"]}, "second": {"fleets": ["line"]}}
    changes = {"fleets.line": gear | {"effort": 0.0}, "management.units": units}
    study = calm(changes | rule("constant-catch") | {"procedures.mp.units": list(units)})
    found = project(study)
    assert found["tac"].all()
    assert (Measure("share_closed", 1, 10).compute(found, study.file.statistics) == 1).all()


def test_units_are_told_that_each_has_the_whole_of_an_amount():
    units = {"first": {"fleets": ["trawl"]}, "second": {"fleets": ["line"]}}
    changes = {"fleets.line": values()["fleets"]["trawl"], "management.units": units}
    study = calm(changes | {"procedures.mp.units": list(units)})
    assert "2 units has the whole of rule.scale" in warnings_of(study)


def test_xsa_gets_the_share_that_a_pulse_is_to_take():
    entry = {"estimator": {"type": "xsa"}, "rule": {"type": "constant-f", "f": 0.4}}
    data = {
        "catch_at_age.first_year": 2001,
        "surveys_at_age.research": {"first_year": 2001, "ages": [1, 5]},
    }
    pulse = {"fishing": {"equation": "pulse", "timing": 0.5}, "stock.recruitment.type": "constant"}
    pulse["stock.natural_mortality"] = 1e-4  # XSA's two catch equations then agree with a pulse
    found = project(calm(data | pulse | {"procedures.mp": entry}))
    np.testing.assert_allclose(found["f"][0], 0.4, 0.01)


def advice_after_two_years(weight, index_years=range(2001, 2018)):
    """Nothing is caught in the new years, so their catch weights bear on the TAC alone."""
    years = range(2001, 2018)
    weights = {
        str(age): [own * (weight if year > 2015 else 1) for year in years]
        for age, own in enumerate(WEIGHT, 1)
    }
    changes = BY_CATCH | {
        "stock.catch_weight": {"file": "weight.csv"},
        "history.recent_years": 2,
        "indices.survey": {"history": {"file": "index.csv", "column": "value"}},
        "procedures.mp": {
            "estimator": {"type": "age-production"},
            "rule": {"type": "constant-f", "f": 0.2},
        },
    }
    write_study(
        changes,
        weight_csv=table(year=years, **weights),
        catch_csv=table(
            year=years, value=[(300 + 150 * (year % 7)) * (year < 2016) for year in years]
        ),
        index_csv=table(
            year=index_years, value=[100 - 3 * min(at, 14) for at in range(len(index_years))]
        ),
    )
    (found,) = seatrial.advise("study", "mp")
    return found


def test_advice_reads_new_weights():
    usual, lighter = (advice_after_two_years(weight) for weight in (1, 0.7))
    assert usual["year"] == 2018
    assert lighter["value"][0] == pytest.approx(0.7 * usual["value"][0])


def test_advice_names_years_that_it_cannot_use():
    found = advice_after_two_years(1, range(2001, 2021))
    assert any("the catches end in 2017" in warning for warning in found["warnings"])


def test_scaling_a_zero_is_named_but_still_runs():
    study = calm({"reference.hidden.twice.scale": {"implementation.unreported": 2.0}})
    assert "any multiple of zero is zero" in warnings_of(study)


def test_a_fleet_that_stops_landing_leaves_the_whole_tac_to_the_others():
    ban = {"procedures.mp.measures": {"fleets.line.retention": 0.0}}
    found = project(
        calm(
            {"fleets.line": values()["fleets"]["trawl"]} | ban | rule("constant-catch", catch=500.0)
        )
    )
    np.testing.assert_allclose(found["catch:trawl"], 500)


def test_a_share_that_rounding_has_put_just_above_one_is_accepted():
    rounded = {"maturity.csv": table(age=range(1, 7), value=[*MATURITY[:-1], 1.0000004])}
    study = calm({"stock.maturity": {"file": "maturity.csv", "column": "value"}}, tables=rounded)
    np.testing.assert_allclose(project(study)["ssb"], project(calm())["ssb"], 1e-5)


def test_numbers_by_year_without_ages_are_refused():
    with pytest.raises(InputError, match="age 1 is missing"):
        project(from_numbers(year=[2001], value=[900]))


@pytest.mark.parametrize("control", ["catch", "effort"])
def test_the_chart_of_a_replicate_shows_advice_only_in_tonnes(control):
    entry = {"rule": {"type": "constant-catch", "catch": 200}, "control": control}
    entry |= {"estimator": {"type": "shortcut"}} if control == "effort" else {}
    errors = {"bargaining": 0.5, "bias": 1.3}
    folder = write_study({"procedures": {"mp": entry}, "implementation": errors})
    results = Results(seatrial.run(folder, jobs=1).folder)
    points = replicate_charts(results, "mp", "base", 0)[1].curves[1]
    if control == "catch":
        assert (points.label, set(points.y)) == ("advised", {200})
    else:
        assert points.label == "TAC or reported"
        assert points.y.min() > 100


def test_factors_take_each_scenario_at_its_own_worst_year():
    """One stock is sure to be below its limit at the start, and the other at the end."""
    levels = {
        "early": {"set": {"conditioning.depletion": 0.08, "implementation.bias": 0.01}},
        "late": {"set": {"implementation.bias": 30}},
    }
    changes = {"conditioning": {"type": "equilibrium", "depletion": 0.6}}
    changes |= {"fleets.trawl.effort": None, "reference": {"trouble": levels}}
    run = seatrial.run(write_study(changes | rule("constant-catch", catch=200)), jobs=1)
    trouble, *_ = factor_analysis(Results(run.folder), Measure("prob3", 1, 10), ["mp"])
    assert trouble.effects == {"early": 0, "late": 0}


def test_units_with_their_own_indices_each_fit_their_own_catch():
    """Each then finds the stock that half the catch would deplete as much: half as large."""
    half = values(BY_CATCH)["fleets"]["trawl"]
    half = half | {"catch": half["catch"] | {"scale": 0.5}}
    units = {name: {"fleets": [name], "indices": [f"by_{name}"]} for name in ("trawl", "line")}
    entry = {"estimator": {"type": "schaefer"}, "rule": {"type": "constant-harvest", "rate": 0.1}}
    changes = {"fleets": {"trawl": half, "line": half}, "management.units": units}
    changes |= {"indices": {f"by_{name}": values()["indices"]["survey"] for name in units}}
    whole, apart = (
        project(calm(changes | {"procedures.mp": entry | own}, tables=CATCHES))
        for own in ({}, {"units": list(units)})
    )
    assert not whole["failed"].any()
    np.testing.assert_allclose(apart["tac"], whole["tac"], 1e-5)


def test_the_past_catch_leaves_out_agreed_catches():
    def first_tac(agreed):
        entry = {"estimator": {"type": "index-slope"}, "rule": {"type": "islope", "gain": 0.0}}
        changes = BY_CATCH | {"procedures.mp": entry, "management.agreed_catches": agreed}
        return project(calm(changes, tables=CATCHES))["tac"][len(agreed), 0]

    past = np.mean([300 + 150 * (year % 7) for year in YEARS[-5:]])
    assert first_tac([10, 10]) == pytest.approx(0.8 * past)


def test_a_yardstick_that_bargaining_makes_fish_is_warned_of():
    assert "still fishes" not in warnings_of(small(rule("zero-catch")))
    assert "still fishes" in warnings_of(
        small(rule("zero-catch") | {"implementation.bargaining": 0.5})
    )


BY_EFFORT = {
    "estimator": {"type": "shortcut", "sigma": 0.0},
    "rule": {"type": "constant-f", "f": 0.2},
    "control": "effort",
}


def test_bycatch_does_not_keep_a_closed_fishery_under_the_limit_on_change():
    shrimp = values()["fleets"]["trawl"] | {"effort": 0.01, "retention": 0}
    changes = {"fleets.shrimp": shrimp, "management.agreed_catches": [0]}
    found = project(calm(changes | {"procedures.mp": BY_EFFORT | {"limits": {"max_change": 0.1}}}))
    np.testing.assert_allclose(found["f"][1:], 0.2)


@pytest.mark.parametrize(("closed_for", "reopens"), [(1, True), (8, False)])
def test_a_fleet_with_a_recent_catch_has_an_effort_to_go_back_to(closed_for, reopens):
    gear = values()["fleets"]["trawl"]
    efforts = table(year=YEARS, value=[0.2] * (15 - closed_for) + [0] * closed_for)
    fleets = {"trawl": gear | {"effort": {"file": "e.csv", "column": "value"}}}
    fleets["line"] = gear | {"effort": 0.1}
    changes = {"fleets": fleets, "management.units": {name: {"fleets": [name]} for name in fleets}}
    entry = BY_EFFORT | {"units": list(fleets)}
    study = calm(changes | {"procedures.mp": entry}, tables={"e.csv": efforts})
    found = project(study)
    np.testing.assert_allclose(found["effort:trawl"], 2 * found["effort:line"] * reopens)
    assert (Measure("share_closed", 1, 10).compute(found, study.file.statistics) != reopens).all()
