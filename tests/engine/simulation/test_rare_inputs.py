"""Inputs that generated studies seldom have, and lanes that go different ways."""

import numpy as np
import pytest

from helpers import SELECTIVITY, WEIGHT, calm, project, rule, small, table, values
from seatrial.conditioning.estimated import estimated_setting
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.model.areas import effort_density
from seatrial.procedures.components import Context
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.estimators.xsa import _unbroken
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules.fleet_effort import best_multiples
from seatrial.procedures.rules.python import ProcedureError
from seatrial.procedures.rules.shapes import fixed_at_first_use
from seatrial.simulation.assumptions import as_written, assumptions_of
from seatrial.study.drawn import Drawn

PAST = range(2001, 2016)
TRAWL = values()["fleets"]["trawl"]
TWO_STOCKS = {"stock": None, "stocks": dict.fromkeys(("cod", "hake"), values()["stock"])}
AT_AGE = {
    "catch_at_age": {"first_year": 2001},
    "surveys_at_age.research": {"ages": [1, 5], "first_year": 2001},
}


def by_age(years, row):
    return table(year=years, **{str(age): [own] * len(years) for age, own in enumerate(row, 1)})


def series(first, *rows):
    return Series(np.arange(first, first + len(rows)), np.array(rows, dtype=float))


@pytest.mark.parametrize(("scale", "refused"), [(0.01, False), (0.02, True)])
def test_a_table_of_percentages_is_judged_after_its_scale(scale, refused):
    study = {"stock.maturity": {"file": "m.csv", "scale": scale}}
    tables = {"m.csv": by_age(PAST, [0, 20, 70, 100, 100, 100])}
    if refused:
        with pytest.raises(InputError, match="percentage"):
            project(calm(study, tables=tables))
    else:
        np.testing.assert_allclose(
            project(calm(study, tables=tables))["ssb"], project(calm())["ssb"]
        )


def test_fish_younger_than_t0_have_no_length():
    growth = {"type": "von-bertalanffy", "l_inf": 60, "k": 0.3, "t0": 1.5}
    (curves,) = as_written(small({"stock.length": growth})).curves(2016)
    assert curves.length[:2, 0] == pytest.approx([0, 60 * (1 - np.exp(-0.15))])


def test_a_fleet_whose_grounds_are_closed_goes_to_the_open_ones_by_their_size():
    areas = {"bank": {"closed": True, "displaced": 0.5}, "north": {"size": 1}, "south": {"size": 2}}
    model = small({"areas": areas, "fleets.trawl.areas": {"bank": 1.0}}).base
    assert effort_density(Drawn(model), Drawn(model.fleets["trawl"]))[:, 0] == pytest.approx(
        [0, 2 / 3, 2 / 3]
    )


def test_several_stocks_that_nobody_has_fished_have_an_msy():
    one, two = (calm({"fleets.trawl.effort": 0.0} | own) for own in ({}, TWO_STOCKS))
    assert summarise(two, two.scenarios[0]).msy == pytest.approx(
        2 * summarise(one, one.scenarios[0]).msy
    )


@pytest.mark.parametrize(
    ("curve", "key", "inside"),
    [
        ("beverton-holt", "recruitment.steepness", (0.2, 1)),
        ("ricker", "recruitment.steepness", (0.2, 1.5)),
        ("ricker", "natural_mortality", (1e-3, 8)),
    ],
)
def test_an_estimate_reaches_what_its_setting_allows(curve, key, inside):
    setting = estimated_setting(small({"stock.recruitment.type": curve}).base, f"stock.{key}")
    lowest, start, highest = setting.value(np.array([-99.0, 0, 99]))
    assert start == pytest.approx(0.7 if "steepness" in key else 0.25)
    assert lowest == pytest.approx(inside[0], abs=1e-4)
    assert highest > 1.5 if inside[1] == 1.5 else highest == pytest.approx(inside[1], rel=1e-3)


@pytest.mark.parametrize("key", ["ssb0", "sigma", "autocorrelation"])
def test_what_a_fit_finds_anyway_or_cannot_find_is_not_listed(key):
    with pytest.raises(InputError, match="cannot be listed"):
        estimated_setting(small().base, f"stock.recruitment.{key}")


def test_residual_sds():
    """From an unchanging stock, whose real data are off by known factors."""
    steady = calm({"age_compositions.ages": {"fleet": "trawl", "first_year": 2001}})
    shares = (
        condition_past(steady, steady.scenarios[0])
        .history.data["age_compositions.ages"]
        .expected[0, :, 0]
    )
    shares = shares * np.exp([0.1, -0.1] * 3)
    real = {
        "indices.survey.history": {"file": "i.csv", "column": "value"},
        "indices.survey.first_year": None,
        "indices.once": {"history": {"file": "once.csv", "column": "value"}},
        "age_compositions.ages": {"fleet": "trawl", "history": {"file": "a.csv"}},
    }
    tables = {
        "i.csv": table(year=range(2012, 2016), value=np.exp([0.2, -0.2] * 2)),
        "once.csv": table(year=[2015], value=[3.0]),
        "a.csv": by_age(range(2012, 2016), shares / shares.sum()),
    }
    study = calm(real, tables=tables)
    assert summarise(study, study.scenarios[0]).residual_sds == pytest.approx(
        {"indices.survey": 0.2, "age_compositions.ages": 0.1 * np.sqrt(6 / 5)}, rel=1e-5
    )


def test_shared_data_come_from_the_scenario_most_like_each():
    reference = {
        "m": {"slow": {}, "fast": {"set": {"stock.natural_mortality": 0.4}}},
        "status": {"low": {}, "high": {"set": {"conditioning.depletion": 0.7}}},
    }
    conditioning = {"type": "depletion", "depletion": 0.4, "data_from": "low"}
    study = small({"reference": reference, "conditioning": conditioning})
    seen = {
        tuple(one.levels.values()): condition_past(study, one)
        .history.data["indices.survey"]
        .observed.values
        for one in study.scenarios
    }
    assert not np.allclose(seen["slow", "low"], seen["fast", "low"])
    for level in ("slow", "fast"):
        np.testing.assert_allclose(seen[level, "high"], seen[level, "low"])


def test_missing_numbers_of_a_year_that_is_not_read_do_not_matter():
    rows = {str(age): ["NA", *[900 / age] * 15] for age in range(1, 7)}
    given = {"conditioning": {"type": "numbers", "numbers": {"file": "n.csv"}}}
    found = project(calm(given, tables={"n.csv": table(year=range(2000, 2016), **rows)}))
    assert np.isfinite(found["ssb"]).all()


def test_a_rule_that_reads_no_biomass_gives_each_unit_its_whole_amount():
    settings = rule("constant-catch", catch=100.0) | {
        "fleets.line": TRAWL,
        "management.units": {name: {"fleets": [name]} for name in ("trawl", "line")},
        "procedures.mp.units": ["trawl", "line"],
        "procedures.mp.estimator": {"type": "shortcut"},
    }
    np.testing.assert_allclose(project(calm(settings))["catch:line"], 100)


def test_a_unit_without_a_share_perceives_the_ssb_that_the_others_leave():
    settings = rule("constant-f", f=0.3) | {
        "stock.fishing_before_spawning": 0.5,
        "fleets.trawl.share": 1.0,
        "fleets.line": TRAWL | {"share": 0.0},
        "management.units": {name: {"fleets": [name]} for name in ("trawl", "line")},
        "procedures.mp.units": ["trawl", "line"],
        "procedures.mp.estimator": {"type": "shortcut", "sigma": 0.0},
    }
    found = project(calm(settings))
    np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=1e-6)


def test_the_best_efforts_for_value_spare_the_dearer_stock():
    """One fleet takes both, and the cheap stock could stand more."""

    def best(maximise):
        slow = values()["stock"] | {"price": 50.0}
        slow["recruitment"] = slow["recruitment"] | {"steepness": 0.35}
        stocks = {"stock": None, "stocks": {"slow": slow, "fast": values()["stock"] | {"price": 1}}}
        return best_multiples(assumptions_of(small(stocks), ()), maximise, 10).item()

    assert best("value") < 0.7 * best("landings")


def test_xsa_takes_the_years_since_the_last_gap():
    years = np.array([2001, 2002, 2004, 2005, 2006, 2008, 2009, 2010, 2011])
    assert _unbroken(Series(years, np.ones((9, 6, 1)))).years.tolist() == [2008, 2009, 2010, 2011]


def test_xsa_fails_once_the_catch_at_age_is_stale():
    settings = AT_AGE | rule("constant-f", f=0.2) | {"procedures.mp.estimator": {"type": "xsa"}}
    settings["robustness.lost"] = {"set": {"catch_at_age.available": False}, "from_year": 1}
    failed = project(calm(settings), scenario=1)["failed"]
    assert not failed[0].any()
    assert failed[-1].all()


def test_indices_are_combined_over_the_lanes_and_years_that_each_has():
    indices = {
        "a": series(2014, [2, 2], [2, 2], [4, np.nan]),
        "b": series(2014, [10, 10], [10, 10], [30, 30]),
    }
    data = Observations(2017, 2016, series(2016, [1, 1]), np.ones(2), indices)
    found = ESTIMATORS["index-mean"](indices=["a", "b"]).combined(data)
    assert found.values[-1] == pytest.approx([2.5, 3])


def test_a_model_passes_over_an_index_of_zero():
    data = Observations(2016, 2016, series(2015, [1]), np.ones(1), {"a": series(2014, [0], [1])})
    found = ESTIMATORS["schaefer"]().logs(data, range(2014, 2016))
    np.testing.assert_array_equal(found[0, :, 0], [np.nan, 0])


def test_catch_at_age_starts_with_its_earliest_index_but_not_before_the_catches():
    indices = {"a": series(2003, *[[1]] * 13), "b": series(2008, *[[1]] * 8)}
    for catches_from, first in ((2001, 2003), (2005, 2005)):
        catch = series(catches_from, *[[1]] * (2016 - catches_from))
        data = Observations(2016, 2016, catch, np.ones(1), indices)
        assert ESTIMATORS["catch-at-age"](indices=["a", "b"]).years(data) == range(first, 2016)


def test_a_value_is_fixed_in_each_lane_when_it_is_first_known():
    context, usable = Context(None), np.array([True, True, False])
    fixed_at_first_use(context, "mean", np.array([1, np.inf, 3.0]), usable)
    found = fixed_at_first_use(context, "mean", np.array([7, 8, 9.0]), usable | True)
    assert found.tolist() == [1, 8, 9]


@pytest.mark.parametrize("advice", ["float('inf')", "-2.0"])
def test_an_own_procedure_is_stopped_at_its_last_return(advice):
    code = "def advise(data):\n    if data.year < 0:\n        return 0\n"
    code += f"    return {advice} + 0 * data.last_tac"
    with pytest.raises(ProcedureError, match=r"line 4.*negative TAC"):
        project(small(rule("python", file="own.py"), code={"own.py": code}))


def test_a_multiple_of_effort_goes_no_higher_than_the_cap():
    settings = rule("constant-catch", catch=1e9) | {
        "procedures.mp.estimator": {"type": "shortcut"},
        "procedures.mp.control": "effort",
        "fishing": {"max_f": 1.5},
    }
    np.testing.assert_allclose(project(calm(settings))["advice"], 1.5 / 0.2)


def test_a_scale_on_a_table_of_weights_acts_and_one_on_selectivity_is_scaled_away():
    tables = {"w.csv": by_age(PAST, WEIGHT), "s.csv": by_age(PAST, SELECTIVITY)}
    settings = {
        "stock.catch_weight": {"file": "w.csv", "scale": 2.0},
        "fleets.trawl.selectivity": {"file": "s.csv", "scale": 0.5},
    }
    found, plain = (
        project(calm(rule("constant-effort") | own, tables=tables)) for own in (settings, {})
    )
    np.testing.assert_allclose(found["catch"], 2 * plain["catch"])


def test_a_distribution_on_the_catch_equation_is_refused_by_name():
    settings = {"fishing": {"equation": "pulse", "timing": {"uniform": [0.1, 0.9]}}}
    with pytest.raises(InputError, match=r"fishing\.timing"):
        project(small(settings))


def test_a_summary_has_every_column_of_a_long_table_by_replicate():
    """The first thousand have a low M, and the greater part a high one."""
    mortality = np.repeat([0.2, 0.4], [1000, 1100])
    tables = {
        "m.csv": table(
            age=np.tile(range(1, 7), 2100),
            replicate=np.repeat(range(1, 2101), 6),
            value=np.repeat(mortality, 6),
        ),
        "w.csv": by_age(PAST, WEIGHT),
    }
    given = {
        "stock.natural_mortality": {"file": "m.csv", "column": "value"},
        "stock.weight": {"file": "w.csv"},
        "simulation.replicates": 2100,
    }
    study, high = calm(given, tables=tables), calm({"stock.natural_mortality": 0.4})
    found, expected = (summarise(one, one.scenarios[0]).msy for one in (study, high))
    assert found == pytest.approx(expected, rel=1e-5)
