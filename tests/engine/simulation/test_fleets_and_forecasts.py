"""Several fleets, units and kinds of control, with values worked out by hand."""

import numpy as np
import pytest

from helpers import (
    MATURITY,
    SELECTIVITY,
    WEIGHT,
    baranov,
    calm,
    project,
    rule,
    small,
    table,
    warnings_of,
)
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.procedures.candidates import study_candidates

EXACT = {"procedures.mp.estimator": {"type": "shortcut", "sigma": 0}}
F_RULE = EXACT | rule("constant-f", f=0.2)
YOUNG, OLD = [1, 1, 0.5, 0.1, 0, 0], [0, 0, 0.2, 0.6, 1, 1]
TWO = {
    "fleets": {
        "trawl": {"selectivity": YOUNG, "effort": 0.05},
        "line": {"selectivity": OLD, "effort": 0.3},
    }
}
UNITS = {
    "management.units": {"a": {"fleets": ["trawl"]}, "b": {"fleets": ["line"]}},
    "procedures.mp.units": ["a", "b"],
}
NUMBERS = [900, 700, 400, 200, 100, 80]
FROM_NUMBERS = {
    "history": None,
    "indices": {},
    "conditioning": {"type": "numbers", "numbers": NUMBERS},
}
CLOSED_LAST_YEAR = {"fleets.trawl.effort": {"file": "past.csv", "column": "effort"}}
PAST = {"past.csv": table(year=range(2001, 2016), effort=[0.2] * 14 + [0])}


@pytest.mark.parametrize("control", ["catch", "effort"])
@pytest.mark.parametrize("units", [{}, UNITS], ids=["one TAC", "two units"])
@pytest.mark.parametrize("delay", [0, 2])
def test_an_f_rule_gets_its_f_with_shares_units_and_a_delay(control, units, delay):
    shares = {"fleets.trawl.share": 0.5, "fleets.line.share": 0.5}
    found = project(
        calm(
            TWO
            | shares
            | units
            | F_RULE
            | {"procedures.mp.control": control, "management.delay": delay}
        )
    )
    np.testing.assert_allclose(found["f"], 0.2, rtol=1e-7)
    np.testing.assert_allclose(found["estimated_ssb"], found["ssb"], rtol=1e-7)
    if control == "catch":
        np.testing.assert_allclose(found["catch:trawl"], found["catch:line"], rtol=1e-7)


def test_effort_control_knows_the_scenarios_own_effort():
    levels = {"reference.effort.high": {"set": {"fleets.trawl.effort": 0.45}}}
    np.testing.assert_allclose(
        project(calm(F_RULE | levels | {"procedures.mp.control": "effort"}))["f"], 0.2
    )


@pytest.mark.parametrize(
    "procedure", [F_RULE | {"procedures.mp.control": "effort"}, rule("constant-effort")]
)
def test_effort_starts_from_the_last_year_with_fishing(procedure):
    found = project(
        calm(
            CLOSED_LAST_YEAR | procedure | {"procedures.mp.limits": {"max_change": 0.1}},
            tables=PAST,
        )
    )
    np.testing.assert_allclose(found["f"], 0.2)


def test_effort_control_opens_a_stock_that_nobody_has_fished():
    found = project(calm(F_RULE | {"fleets.trawl.effort": None, "procedures.mp.control": "effort"}))
    np.testing.assert_allclose(found["f"], 0.2)
    assert project(calm(rule("constant-effort") | {"fleets.trawl.effort": None}))["locked"].all()


def test_a_rule_that_scales_a_tac_of_zero_is_counted_and_the_user_is_told():
    study = calm(CLOSED_LAST_YEAR | rule("index-slope"), tables=PAST)
    assert project(study)["locked"].all()
    assert "no catch in 2015" in warnings_of(study)
    opened = study.changed({"management.last_tac": 500})
    assert not project(opened)["locked"].any()
    assert "no catch" not in warnings_of(opened)


def test_the_effort_limit_binds_against_what_the_agreed_catch_took():
    settings = {"management.agreed_catches": [100], "procedures.mp.limits": {"max_change": 0.1}}
    f = project(calm(settings | rule("constant-effort")))["f"][:, 0]
    np.testing.assert_allclose(f[1:4], f[0] * 1.1 ** np.arange(1, 4))


def test_a_floor_in_tonnes_is_refused_for_a_rule_that_sets_effort():
    with pytest.raises(InputError, match="a floor or a ceiling is in tonnes"):
        study_candidates(
            small(rule("constant-effort") | {"procedures.mp.limits": {"ceiling": 500}})
        )


BYCATCH = {"fleets.shrimp": {"selectivity": YOUNG, "effort": 0.1, "retention": 0}}


def test_a_fleet_that_lands_nothing_keeps_its_effort_under_any_tac():
    study = calm(BYCATCH | rule("constant-catch"))
    found = project(study)
    np.testing.assert_allclose(found["ssb"], found["ssb"][0, 0])
    np.testing.assert_allclose(project(calm(BYCATCH | rule("zero-catch")))["effort:shrimp"], 0.1)
    assert "shrimp lands nothing" in warnings_of(study)
    as_mortality = calm(
        {
            "stock.natural_mortality": list(0.25 + 0.1 * np.array(YOUNG)),
            "stock.recruitment": {"type": "constant", "r0": 1000},
        }
    )
    with_fleet = calm(
        BYCATCH | {"stock.recruitment": {"type": "constant", "r0": 1000}, "fishing.max_f": 3}
    )
    assert summarise(with_fleet, with_fleet.scenarios[0]).msy == pytest.approx(
        summarise(as_mortality, as_mortality.scenarios[0]).msy
    )
    with pytest.raises(InputError, match=r"fleets.shrimp.share: the fleet lands nothing"):
        project(calm(BYCATCH | {"fleets.trawl.share": 1, "fleets.shrimp.share": 1}))


def test_exploitable_biomass_weighs_the_fleets_by_their_shares():
    shares = {"fleets.trawl.share": 1, "fleets.line.share": 3}
    start = TWO | FROM_NUMBERS | shares | EXACT | rule("constant-harvest", rate=0.1)
    young, old = (np.multiply(NUMBERS, WEIGHT) @ pattern for pattern in (YOUNG, OLD))
    assert project(calm(start))["tac"][0, 0] == pytest.approx(0.1 * (young + 3 * old) / 4)
    assert project(calm(start | {"fishing.exploitable_fleet": "line"}))["tac"][
        0, 0
    ] == pytest.approx(0.1 * old)


def test_shares_are_those_of_the_recent_years_with_a_catch():
    catches = {
        "past.csv": table(
            year=range(2001, 2016),
            trawl=[500] * 11 + [100, 200, 0, 0],
            line=[10] * 11 + [100, 100, 300, 0],
        )
    }
    fleets = {name: {"catch": {"file": "past.csv", "column": name}} for name in ("trawl", "line")}
    found = project(calm({"fleets": fleets} | rule("constant-catch", catch=80), tables=catches))
    assert (found["catch:trawl"][0, 0], found["catch:line"][0, 0]) == pytest.approx((30, 50))


def test_like_fleets_share_the_cap_and_fleets_on_other_fish_do_not():
    def f(first, second):
        fleets = {
            "trawl": {"selectivity": first, "effort": 0.1},
            "line": {"selectivity": second, "effort": 0.1},
        }
        return project(calm({"fleets": fleets} | rule("constant-catch", catch=1e6)))["f"][0, 0]

    assert f(SELECTIVITY, SELECTIVITY) == pytest.approx(3)
    assert f([1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]) == pytest.approx(6)


@pytest.mark.parametrize("catch", [6000, 1e6])
def test_at_the_cap_two_halves_of_a_fleet_take_what_the_whole_does(catch):
    def landed(*halves):
        fleets = {"trawl": {"selectivity": SELECTIVITY, "effort": 0.1, "share": 0.6}}
        for name in halves:
            fleets[name] = {"selectivity": [0, 0, 0, 0, 0.3, 1], "share": 0.4 / len(halves)}
        found = project(calm({"fleets": fleets} | rule("constant-catch", catch=catch)))
        assert found["shortfall"][0, 0] > 0
        return found["catch:trawl"][0, 0], sum(found[f"catch:{name}"][0, 0] for name in halves)

    assert landed("line", "pots") == pytest.approx(landed("line"), rel=1e-9)


def test_a_fleet_that_chases_scarce_fish_does_not_crowd_out_another():
    fleets = {
        "trawl": {"selectivity": SELECTIVITY, "effort": 0.1, "share": 0.9},
        "line": {"selectivity": SELECTIVITY, "retention": 1e-6, "share": 0.1},
    }
    found = project(calm(FROM_NUMBERS | {"fleets": fleets} | rule("constant-catch", catch=100)))
    # The trawl's first guess is within its due, and the line's part is all but the whole cap.
    guess = 90 / (baranov(1e-9, NUMBERS) / 1e-9)
    assert found["effort:trawl"][0, 0] == pytest.approx(3 * guess / (3 + guess), rel=1e-4)


def test_a_start_from_numbers_has_the_fleets_effort():
    found = project(calm(FROM_NUMBERS | rule("constant-effort")))
    assert found["catch"][0, 0] == pytest.approx(baranov(0.2, NUMBERS))


@pytest.mark.parametrize(
    ("measure", "left"),
    [
        ({"smallest_caught": 35}, [0, 0, 0.25, 0.25, 0.25, 0.25]),
        ({"selectivity_shift": -2}, [0.25] * 6),
    ],
)
def test_sparing_some_fish_adds_no_f_on_the_others(measure, left):
    gear = {
        "fleets.trawl.selectivity": [1, 1, 0.25, 0.25, 0.25, 0.25],
        "procedures.mp.measures": {"fleets": {"trawl": measure}},
    }
    found = project(calm(FROM_NUMBERS | gear | rule("constant-effort")))
    assert found["catch"][0, 0] == pytest.approx(baranov(0.2, NUMBERS, selectivity=left))


def test_selectivity_noise_leaves_apical_f_as_it_is():
    noise = {"fleets.trawl.selectivity_noise": {"sigma": 0.4}}
    np.testing.assert_allclose(project(small(noise | rule("constant-effort")))["f"], 0.2)


def test_a_selectivity_table_passes_over_its_closed_years():
    rows = [
        (year, age, value * (year < 2013))
        for year in range(2001, 2016)
        for age, value in enumerate(SELECTIVITY, 1)
    ]
    tables = {
        "f.csv": table(**dict(zip(("year", "age", "f"), zip(*rows, strict=True), strict=True)))
    }
    given = {"fleets.trawl.selectivity": {"file": "f.csv", "column": "f"}} | rule("constant-effort")
    np.testing.assert_allclose(
        project(calm(given, tables=tables))["catch"],
        project(calm(rule("constant-effort")))["catch"],
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {
                "fleets.trawl.selectivity": {
                    "type": "logistic",
                    "of": "length",
                    "at50": 300,
                    "at95": 400,
                }
            },
            "selectivity: no fish gets beyond",
        ),
        (
            {"stock.maturity": {"type": "logistic", "at50": 35, "at95": 40}},
            "maturity: no fish gets beyond",
        ),
    ],
)
def test_a_size_in_the_wrong_unit_draws_a_warning(settings, words):
    assert words in warnings_of(small(settings))
    assert warnings_of(small()) == ""


@pytest.mark.parametrize(
    ("delay", "estimator", "blind"),
    [
        (3, {}, 5),
        (1, {}, 3),
        (1, {"lag": 0}, 2),
        (0, {"lag": 1}, 2),
        (0, {}, 1),
        (3, {"forecast": False}, 1),
    ],
)
def test_the_shortcut_sees_no_recruits_after_its_last_data_year(delay, estimator, blind):
    """Replicates share a past, so the TAC first differs when the estimate is of the first year."""
    exact = {"procedures.mp.estimator": {"type": "shortcut", "sigma": 0, **estimator}}
    tacs = project(small(F_RULE | exact | {"management.delay": delay}))["tac"]
    assert (np.ptp(tacs, axis=1) > 0).argmax() + 1 == blind


def test_the_perfect_information_yardstick_meets_no_delay():
    now, delayed = (
        project(small(rule("perfect-information") | {"management.delay": delay}))["tac"]
        for delay in (0, 2)
    )
    np.testing.assert_array_equal(now, delayed)


def test_a_rule_sees_the_ssb_that_its_own_advice_leaves_at_spawning():
    autumn = {"stock.fishing_before_spawning": 0.7, "fleets.trawl.effort": 0.6}
    found = project(calm(autumn | FROM_NUMBERS | EXACT | rule("ices-msy", f_msy=0.3, trigger=2000)))
    f = found["f"][0, 0]
    ssb = np.multiply(NUMBERS, WEIGHT) * MATURITY @ np.exp(-0.7 * f * np.array(SELECTIVITY))
    assert (found["estimated_ssb"][0, 0], f) == pytest.approx((ssb, 0.3 * ssb / 2000))


@pytest.mark.parametrize("part", [0.85, 0.88, 0.91, 0.94, 0.97])
def test_a_rule_closes_if_its_own_catch_would_take_the_spawners_below_its_step(part):
    autumn = {"stock.fishing_before_spawning": 0.7, "fleets.trawl.effort": 0.6}
    limit = part * np.multiply(NUMBERS, WEIGHT) @ MATURITY
    step = rule("ices-msy", f_msy=0.5, trigger=limit, limit=limit, below_limit="zero")
    assert project(calm(autumn | FROM_NUMBERS | EXACT | step))["catch"][0, 0] == 0


def test_ices_cuts_a_catch_that_would_leave_less_than_blim_though_ssb_is_above_it():
    start = FROM_NUMBERS | {"conditioning.numbers": [10, 10, 10, 400, 300, 200]} | EXACT
    on_the_line = project(calm(start | rule("ices-msy", f_msy=0.5, trigger=1000)))["ssb"][:2, 0]
    assert on_the_line[1] < 1000 < on_the_line[0]
    found = project(
        calm(start | rule("ices-msy", f_msy=0.5, trigger=1000, limit=1000, below_limit="rebuild"))
    )
    assert found["ssb"][1, 0] == pytest.approx(1000)


@pytest.mark.parametrize(("on", "size"), [("ssb", 10_000), ("depletion", 1)])
def test_a_limit_on_change_is_suspended_below_its_trigger(on, size):
    def first_tac(trigger):
        limits = {"max_change": 0.1, "suspend_below": trigger * size, "suspend_on": on}
        start = {
            "conditioning.depletion": 0.4,
            "history": None,
            "indices": {},
            "management.last_tac": 1000,
        }
        return project(
            calm(
                start
                | EXACT
                | rule("constant-harvest", rate=0.01)
                | {"procedures.mp.limits": limits}
            )
        )

    assert first_tac(0.39)["tac"][0, 0] == pytest.approx(900)
    below = first_tac(0.41)
    assert below["tac"][0, 0] == pytest.approx(0.01 * below["biomass"][0, 0])


def test_a_trigger_needs_an_estimator_that_can_judge_it():
    with pytest.raises(InputError, match="needs a biomass"):
        study_candidates(
            small({"procedures.mp.limits": {"max_change": 0.1, "suspend_below": 5000}})
        )


def test_closing_on_failure_overrides_the_limits():
    entry = {
        "indices.survey.first_year": 2016,
        "procedures.mp.on_failure": "close",
        "procedures.mp.limits": {"max_change": 0.1, "floor": 50},
    }
    assert project(calm(entry))["tac"][0, 0] == 0


XSA = {
    "catch_at_age": {"first_year": 2001},
    "surveys_at_age.research": {"ages": [1, 5], "first_year": 2001},
    "procedures.mp.estimator": {"type": "xsa"},
} | rule("constant-f", f=0.2)


def test_xsa_knows_no_unit_of_numbers():
    tonnes, megatonnes = (
        project(calm(XSA | {"stock.recruitment.ssb0": size}))["f"] for size in (1e4, 1e-2)
    )
    np.testing.assert_allclose(megatonnes, tonnes, rtol=1e-9)


@pytest.mark.parametrize("plus_group", [True, False])
def test_xsa_follows_the_stock_through_a_closure_and_reopens_it(plus_group):
    closure = {
        "management.agreed_catches": [0] * 4,
        "stock.plus_group": plus_group,
        "stock.recruitment.type": "constant",
    }
    found = project(calm(XSA | closure | {"procedures.mp.estimator.shrinkage_ages": 2}))
    # Pope's approximation errs by about M^2/24 a year; a lost plus group would cost a third.
    assert found["estimated_ssb"][4, 0] == pytest.approx(found["ssb"][4, 0], rel=0.05)
    assert found["f"][4, 0] == pytest.approx(0.2, rel=0.05)


def test_xsa_counts_a_short_series_as_a_failure():
    lenient = {"procedures.mp.estimator.tolerance": 9, "procedures.mp.estimator.iterations": 30}
    found = project(calm(XSA | lenient | {"catch_at_age.first_year": 2015}))
    assert found["failed"][:4, 0].tolist() == [1, 1, 0, 0]


def test_xsa_iterates_until_it_has_settled():
    steady = XSA | {
        "stock.recruitment.type": "constant",
        "procedures.mp.estimator.shrinkage_ages": 2,
    }
    usual, few, many = (
        project(calm(steady | count))["estimated_ssb"][0, 0]
        for count in ({}, *({"procedures.mp.estimator.iterations": one} for one in (30, 1000)))
    )
    assert usual == pytest.approx(many, rel=0.005)
    assert few < 0.85 * many


@pytest.mark.parametrize("error", ["implementation.bias", "fleets.trawl.overrun"])
def test_effort_goes_on_from_an_agreed_catch_with_its_error_applied_once(error):
    changes = rule("constant-effort", multiple=0.1) | {"management.agreed_catches": [400]}
    changes |= {"procedures.mp.limits": {"max_change": 0.1}, error: 1.3}
    effort = project(calm(changes))["effort"][:3, 0]
    np.testing.assert_allclose(effort, effort[0] * np.array([1, 0.9, 0.81]))


@pytest.mark.parametrize("name", ["schaefer", "fox", "age-production"])
def test_a_fit_that_cannot_tell_the_stocks_size_fails(name):
    """The index swings about one level, whatever is caught."""
    years = range(2001, 2016)
    files = {"index.csv": table(year=years, value=[100 + 5 * (-1) ** year for year in years])}
    changes = rule("constant-harvest", rate=0.1) | {"procedures.mp.estimator": {"type": name}}
    changes |= {"indices.survey.history": {"file": "index.csv", "column": "value"}}
    found = project(small(changes | {"simulation.noise": False}, files))
    assert found["failed"][0].all()
    np.testing.assert_allclose(found["tac"][0], found["last_landings"])


def test_a_test_that_overrides_a_measure_is_warned_of():
    mesh = {"procedures.mp.measures": {"fleets.trawl.selectivity_shift": 1.0}}
    for key, warned in (("selectivity_shift", True), ("highgrading", False)):
        test = {"robustness.gear": {"set": {f"fleets.*.{key}": 0.5}, "from_year": 1}}
        assert ("robustness.gear overrides" in warnings_of(small(mesh | test))) == warned


def test_effort_beyond_the_cap_is_a_shortfall():
    found = project(calm(rule("constant-effort", multiple=10) | {"fishing.max_f": 1.5}))
    np.testing.assert_allclose(found["shortfall"], 1 - 1.5 / 2)


EXACT_NUMBERS = {"type": "noisy-numbers", "cv": 0.0}
DEPLETED = {
    "conditioning": {"type": "depletion", "depletion": 0.6},
    "reference.status.low.set": {"conditioning.depletion": 0.25},
}


def test_exact_numbers_get_their_f_by_effort_whatever_catchability_a_scenario_solves_for():
    own = {"procedures.mp.estimator": EXACT_NUMBERS, "procedures.mp.control": "effort"}
    found = project(calm(DEPLETED | rule("constant-f", f=0.15) | own))
    assert found["f"] == pytest.approx(0.15, rel=1e-6)


@pytest.mark.parametrize("estimator", [EXACT_NUMBERS, {"type": "age-production"}])
def test_the_status_quo_is_that_of_the_scenario(estimator):
    history = {"fleets.trawl.effort": {"file": "effort.csv", "column": "effort"}}
    tables = {"effort.csv": table(year=range(2001, 2016), effort=[0.2] * 15)}
    same_effort = project(calm(DEPLETED | history | rule("constant-effort"), tables=tables))
    own = rule("reference-f", targets=["status-quo"]) | {"procedures.mp.estimator": estimator}
    found = project(calm(DEPLETED | history | own, tables=tables))
    assert found["f"][0, 0] == pytest.approx(same_effort["f"][0, 0], rel=0.01)
