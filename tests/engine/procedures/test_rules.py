import numpy as np
import pytest

from helpers import MATURITY, SELECTIVITY, WEIGHT, calm, project, rule, small
from seatrial.analysis.preview import estimators_for, stock_scale, suggested
from seatrial.errors import InputError
from seatrial.procedures.candidates import study_candidates
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limiter, Limits
from seatrial.procedures.rules import RULES
from seatrial.reporting.rule_preview import rule_preview
from validation.standard_rules import advice

EVERY_SOURCE = {
    "mean_length": {"fleet": "trawl", "first_year": 2001, "sigma": 0.05},
    "age_compositions.catch": {"fleet": "trawl", "first_year": 2001},
    "catch_at_age": {"first_year": 2001, "sigma": 0.05},
    "surveys_at_age.research": {"ages": [1, 5], "first_year": 2001},
    "conditioning": {"type": "depletion", "depletion": 0.4, "past": "random", "past_seed": 1},
    "simulation": {"replicates": 4, "years": 6},
}
TRUTH = {"procedures.mp.estimator": {"type": "shortcut"}}
PAIRS = [
    (name, estimator)
    for name, kind in RULES.items()
    if name != "python"
    for estimator in estimators_for(kind) or [None]
]


@pytest.mark.parametrize(("name", "estimator"), PAIRS)
def test_every_rule_runs_with_every_estimator_that_can_serve_it(name, estimator):
    scale = stock_scale(small(EVERY_SOURCE))
    entry = {"rule": suggested(RULES[name], scale)} | (
        {"estimator": suggested(ESTIMATORS[estimator], scale)} if estimator else {}
    )
    study = small(EVERY_SOURCE | {"procedures.mp": entry})
    found = project(study)
    assert np.isfinite(found["catch"]).all()
    assert found["failed"].mean() < 0.2
    assert (found["catch"][0] > 0).any() == (name != "zero-catch")
    assert "2016 would be" in rule_preview(study, study_candidates(study)[0])[0]


def test_a_rule_says_what_it_needs():
    with pytest.raises(
        InputError,
        match=r"procedures\.mp: needs a biomass from its estimator\. Use one of: schaefer",
    ):
        study_candidates(
            small(
                rule("constant-harvest", rate=0.1)
                | {"procedures.mp.estimator": {"type": "index-mean"}}
            )
        )
    with pytest.raises(
        InputError, match=r"needs the mean length of the catch.*Add \[mean_length\]"
    ):
        study_candidates(small(rule("ltarget")))


@pytest.mark.parametrize(
    ("limits", "year", "expected"),
    [
        ({"max_change": 0.1}, 1, [90, 105, 110, 500]),
        ({"max_change": 0.1, "max_decrease": 0.5}, 1, [50, 105, 110, 500]),
        ({"max_change": 0.1, "during": [1, 5]}, 6, [0, 105, 500, 500]),
        ({"max_increase": 0.1, "floor": 20, "ceiling": 108}, 1, [20, 105, 108, 108]),
    ],
)
def test_limits(limits, year, expected):
    found = Limiter(Limits(**limits), 4).apply(
        np.array([-5.0, 105, 500, 500]), np.array([100.0, 100, 100, 0]), year
    )
    np.testing.assert_allclose(found, expected)


def test_a_tac_stands_for_its_period():
    tacs = project(small({"procedures.mp.limits": {"period": 3}}))["tac"][:, 0]
    assert (np.diff(tacs) != 0).tolist() == [False, False, True] * 3


@pytest.mark.parametrize("policy", ["last-advice", "close"])
def test_without_data_the_fallback_applies_and_is_counted(policy):
    lost = {
        "robustness.lost": {"set": {"indices.survey.available": False}, "from_year": 1},
        "procedures.mp.on_failure": policy,
    }
    found = project(small(lost), scenario=1)
    assert found["failed"][:, 0].tolist() == [0] * 5 + [1] * 5
    np.testing.assert_array_equal(found["tac"][-1], found["tac"][4] * (policy == "last-advice"))


def per_recruit(f):
    rates = f[:, None] * SELECTIVITY
    total = rates + 0.25
    numbers = np.exp(total - np.cumsum(total, axis=1))
    numbers[:, -1] /= 1 - np.exp(-total[:, -1])
    return (numbers * rates / total * (1 - np.exp(-total))) @ WEIGHT, numbers @ np.multiply(
        WEIGHT, MATURITY
    )


def test_per_recruit_targets_match_a_fine_grid():
    f = np.linspace(0, 2, 200_001)
    yields, ssb = per_recruit(f)
    slopes = np.diff(yields)
    expected = {
        "fmax": f[yields.argmax()],
        "f0.1": f[np.argmax(slopes < 0.1 * slopes[0])],
        "spawning-ratio": f[np.argmax(ssb < 0.4 * ssb[0])],
    }
    for target, value in expected.items():
        assert project(calm(TRUTH | rule("reference-f", targets=[target])))["f"][
            0, 0
        ] == pytest.approx(value, abs=1e-4)
    blend = project(calm(TRUTH | rule("reference-f", targets=["f0.1", "status-quo"])))
    assert blend["f"][0, 0] == pytest.approx((expected["f0.1"] + 0.2) / 2, abs=1e-4)


@pytest.mark.parametrize("max_f", [0.7, 1.9])
def test_a_cap_on_f_moves_no_per_recruit_target(max_f):
    f = np.linspace(0, 2, 200_001)
    yields, ssb = per_recruit(f)
    for target, value in (
        ("fmax", f[yields.argmax()]),
        ("spawning-ratio", f[ssb > 0.1 * ssb[0]][-1]),
    ):
        halved = rule("reference-f", targets=[target], multiple=0.5, spawning_ratio=0.1)
        found = project(calm(TRUTH | halved | {"fishing.max_f": max_f}))
        assert found["f"][0, 0] == pytest.approx(value / 2, abs=1e-4)


def test_fmax_is_found_though_a_pulse_meets_its_cap_long_before_the_highest_f():
    """All the effort is on a twentieth of the stock, and the fish do not move."""
    shares = np.linspace(0, 0.9, 90_001)[:, None] * SELECTIVITY
    survival = np.exp(-0.25) * (1 - shares)
    numbers = np.cumprod(survival, axis=1) / survival
    numbers[:, -1] /= 1 - survival[:, -1]
    best = shares[((numbers * shares) @ WEIGHT).argmax()].max()
    settings = {
        "areas": {"north": {"size": 1}, "south": {"size": 19}},
        "fleets.trawl.areas": {"north": 1.0},
        "fleets.trawl.effort": 0.01,
        "fishing": {"equation": "pulse", "max_harvest": 0.9},
    }
    found = project(calm(TRUTH | settings | rule("reference-f", targets=["fmax"])))
    assert found["effort"][0, 0] == pytest.approx(best / 20, rel=1e-3)


def test_below_the_mbal_the_tac_is_the_mean_of_three_catches():
    def first_year(kind, **parameters):
        return project(calm(TRUTH | rule(kind, **parameters)))

    each = [first_year("reference-f", targets=[target]) for target in ("f0.1", "status-quo")]
    mbal = 1.05 * each[0]["ssb"][0, 0]
    rebuilding = first_year("multi-annual", period=1, target_multiple=1, mbal=mbal)
    assert rebuilding["ssb"][1, 0] == pytest.approx(mbal, rel=1e-6)
    protected = first_year("reference-f", targets=["f0.1", "status-quo"], mbal=mbal)
    assert protected["catch"][0, 0] == pytest.approx(
        np.mean([one["catch"][0, 0] for one in (*each, rebuilding)]), rel=1e-6
    )
    recovering = first_year("ices-msy", f_msy=0.5, trigger=mbal, limit=mbal, below_limit="rebuild")
    assert recovering["catch"][0, 0] == pytest.approx(rebuilding["catch"][0, 0])
    assert (
        first_year("ices-msy", f_msy=0.5, trigger=mbal, limit=mbal, below_limit="zero")["catch"][
            0, 0
        ]
        == 0
    )


def test_the_redfish_rule_follows_the_trend_and_steps_toward_its_target():
    rising = np.exp(0.05 * np.arange(5))
    assert advice({"type": "trend-and-target", "target": 2}, rising).value[0] == pytest.approx(
        1000 * 1.05 * 0.9
    )
    assert advice({"type": "trend-and-target", "target": 1}, rising).value[0] == pytest.approx(
        1000 * 1.05 * 1.1
    )


def test_chr_finds_its_rate_in_the_years_of_large_fish_and_drops_the_clause_below_the_trigger():
    found = advice(
        {"type": "chr", "reference_length": 30}, index=[2, 4, 5, 1], length=[35, 35, 20, 20]
    )
    assert found.value[0] == pytest.approx(1 * (500 + 250) / 2 * 0.5 / 1.4)


def test_effort_control_holds_f_where_a_tac_would_not():
    found = project(small(rule("constant-effort", multiple=0.5)))
    np.testing.assert_allclose(found["f"], 0.1)
    by_effort = project(
        small(
            rule("constant-f", f=0.3)
            | {"procedures.mp.estimator": {"type": "shortcut", "sigma": 0.0}}
            | {"procedures.mp.control": "effort", "procedures.mp.limits": {"period": 5}}
        )
    )
    np.testing.assert_allclose(by_effort["f"], 0.3)


@pytest.mark.parametrize("ssb0", [7000, 10_000, 12_345, 90_001])
def test_a_steady_index_has_no_slope_whatever_the_rounding(ssb0):
    """Too short a mean length cuts the TAC only if the index falls."""
    settings = {
        "stock.recruitment.ssb0": ssb0,
        "mean_length": {"fleet": "trawl", "first_year": 2001},
    }
    found = project(calm(settings | rule("quadrants", target_length=60)))
    assert found["tac"][-1] == pytest.approx(found["last_landings"])


def test_a_yield_that_never_turns_is_fished_at_an_f_of_two():
    old = {"fleets.trawl.selectivity": [0, 0, 0, 0, 1, 1]}
    found = project(calm(TRUTH | old | rule("reference-f", targets=["fmax"], multiple=0.5)))
    assert found["f"][0, 0] == pytest.approx(1)


def test_fmax_is_the_first_peak_though_a_lightly_fished_area_lifts_the_yield_again():
    effort = np.linspace(1e-6, 2.5, 250_000)
    yields = sum(per_recruit(2 * share * effort)[0] for share in (0.99, 0.01))
    rises = np.diff(yields) > 0
    assert rises[effort[1:] > 1.5].all()
    settings = {
        "areas": {"north": {}, "south": {}},
        "fleets.trawl.areas": {"north": 0.99, "south": 0.01},
        "fleets.trawl.effort": 0.001,
    }
    found = project(calm(TRUTH | settings | rule("reference-f", targets=["fmax"])))
    assert found["effort"][0, 0] == pytest.approx(effort[rises.argmin()], rel=1e-3)
