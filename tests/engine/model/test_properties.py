"""What must hold for any stock, tried on seeded random ones."""

import numpy as np
import pytest

from helpers import calm, project, rule, small
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.model.fishing import fish
from seatrial.procedures.candidates import study_candidates
from seatrial.simulation.closed_loop import simulate

CURVES = ["beverton-holt", "ricker", "shepherd", "hockey-stick", "constant"]
SEEDS = range(20)


def random_stock(seed):
    """The seeds run through every recruit age, curve and catch equation."""
    draw = np.random.default_rng(seed)
    first, count = seed % 4, int(draw.integers(5, 30))
    middle = first + count / 3
    fleets = {
        f"fleet{number}": {
            "selectivity": {
                "type": "logistic",
                "at50": middle + draw.uniform(-1, 1),
                "width": draw.uniform(1, 3),
            },
            "share": draw.uniform(0.2, 1),
        }
        for number in range(1 + seed % 6)
    }
    return {
        "stock": {
            "ages": [first, first + count],
            "plus_group": seed % 7 > 0,
            "natural_mortality": draw.uniform(0.1, 0.4),
            "length": {
                "type": "von-bertalanffy",
                "l_inf": 80,
                "k": draw.uniform(0.1, 0.4),
                "t0": -0.5,
            },
            "weight": {"type": "length-power", "a": 1e-8},
            "maturity": {"type": "logistic", "at50": middle, "width": 2},
            "fishing_before_spawning": 0.3 * (first == 2),
            "mortality_before_spawning": 0.3 * (first == 2),
            "recruitment": {
                "type": CURVES[seed % 5],
                "ssb0": 10_000,
                "steepness": draw.uniform(0.5, 0.8),
                "shape": 1.2,
                "autocorrelation": 0.4,
            },
        },
        "fishing": {"equation": "pulse" if seed // 4 % 2 else "baranov", "timing": draw.uniform()},
        "fleets": fleets,
        "indices.survey": {"fleet": "fleet0"},
        "conditioning": {"type": "equilibrium", "depletion": 0.6},
        "history": None,
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_catch_equals_the_tac_unless_the_shortfall_is_reported(seed):
    for tac, capped in ((50, False), (2500, None), (50_000, True)):
        found = project(small(random_stock(seed) | rule("constant-catch", catch=tac)))
        np.testing.assert_allclose(found["catch"], tac * (1 - found["shortfall"]), atol=1e-7 * tac)
        assert capped is None or ((found["shortfall"][-1] > 0) == capped).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_never_go_negative_and_fish_are_conserved(seed):
    study = small(random_stock(seed))
    conditioned = condition_past(study, study.scenarios[0])
    conditions, draw = conditioned.conditions.future, np.random.default_rng(seed)
    numbers = conditioned.past.population.numbers * draw.lognormal(
        0, 2, (conditions.layout.cells, 300)
    )
    targets = conditioned.history.shares * np.append(0, np.geomspace(1, 1e9, 299))
    year = fish(conditions, numbers, targets, grow_older=False)
    caught = year.exposed * (conditions.partial_f * year.effort[:, None]).sum(axis=0)
    assert (year.survivors >= 0).all()
    assert (year.catch <= targets * (1 + 1e-9)).all()
    assert (caught + year.survivors <= numbers).all()
    np.testing.assert_allclose(
        (caught * conditions.catch_weight).sum(axis=0), year.total_catch, rtol=1e-9
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_an_unfished_stock_without_noise_stays_put(seed):
    found = project(
        calm(random_stock(seed) | {"conditioning": {"type": "equilibrium"}} | rule("zero-catch"))
    )
    np.testing.assert_allclose(found["ssb"], 10_000, rtol=1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_fishing_at_fmsy_settles_at_msy(seed):
    stock = random_stock(seed) | {"simulation.years": 400}
    kinked = CURVES[seed % 5] == "hockey-stick"
    # At a hockey stick's FMSY every SSB below the kink is steady too, so F must never overshoot.
    # The MSY harvest rate does while old fish last; one fleet at a constant F does not.
    stock["fleets"] = dict(list(stock["fleets"].items())[: 1 if kinked else None])
    summary = summarise(study := calm(stock), study.scenarios[0])
    if summary.f_msy >= 2.9:  # yield still rises at the cap, which several fleets then share
        stock["fleets"] = dict(list(stock["fleets"].items())[:1])
        summary = summarise(study := calm(stock), study.scenarios[0])
    exact = rule("constant-f", f=summary.f_msy) | {
        "procedures.mp.estimator": {"type": "shortcut", "sigma": 0}
    }
    found = project(calm(stock | (exact if kinked else rule("perfect-information"))))
    assert found["catch"][-1, 0] == pytest.approx(summary.msy, rel=1e-4)
    assert found["ssb"][-1, 0] == pytest.approx(summary.ssb_msy, rel=1e-3)
    assert found["f"][-1, 0] == pytest.approx(summary.f_msy, rel=1e-3)


@pytest.mark.parametrize("multiple", [0.9, 1.1])
def test_any_other_rate_gives_less_than_msy(multiple):
    study = calm(rule("perfect-information", multiple=multiple) | {"simulation.years": 200})
    assert project(study)["catch"][-1, 0] < 0.9999 * summarise(study, study.scenarios[0]).msy


@pytest.mark.parametrize("age", range(4))
def test_recruits_come_from_the_ssb_of_their_birth_year(age):
    found = project(
        calm(
            {
                "stock.ages": [age, age + 5],
                **rule("constant-catch", catch=1200),
                "simulation.years": 8,
            }
        )
    )
    survival = np.exp(-0.25 * np.arange(6)) / np.append(np.ones(5), 1 - np.exp(-0.25))
    r0 = 10_000 / (survival * [0, 0.1, 0.63, 1.3, 1.6, 1.8]).sum()
    ssb = found["ssb"][: 8 - age]
    assert np.ptp(ssb) > 500
    np.testing.assert_allclose(
        found["recruits"][age:], 4 * 0.7 * r0 * ssb / (10_000 * 0.3 + 2.5 * ssb), rtol=1e-10
    )


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker", "shepherd"])
def test_steepness_is_the_share_of_recruits_at_a_fifth_of_ssb0(curve):
    def recruits(depletion):
        changes = {
            "stock.recruitment.type": curve,
            "stock.recruitment.shape": 1.5,
            "history": None,
            "conditioning.depletion": depletion,
        }
        return project(calm(changes))["recruits"][0, 0]

    assert recruits(0.2) / recruits(1.0) == pytest.approx(0.7)


PROCEDURES = {
    "index": {"rule": {"type": "index-scaled", "scale": [0.1, 0.2, 3.0]}},
    "schaefer": {"rule": {"type": "schaefer", "multiple": [0.4, 0.8, 3.0]}},
    "errors": {
        "estimator": {"type": "errors-in-variables", "r_mean": 0.4, "r_sd": 0.2},
        "rule": {"type": "variable-harvest", "rate": [0.1, 0.2, 0.9], "quantile": 0.3},
    },
    "ages": {
        "estimator": {"type": "catch-at-age"},
        "rule": {"type": "constant-f", "f": [0.1, 0.2, 2.0]},
    },
    "xsa": {"estimator": {"type": "xsa"}, "rule": {"type": "constant-f", "f": [0.0, 0.2, 2.0]}},
    "numbers": {"rule": {"type": "multi-annual", "mbal": 1000, "target_multiple": [0.1, 3, 5]}},
}
WORLDS = {
    "pulse": {"fishing.equation": "pulse"},
    "sampled": {
        "stock.natural_mortality": {"uniform": [0.2, 0.3]},
        "fleets.trawl.selectivity_noise": {"sigma": 0.2},
        "conditioning": {
            "type": "depletion",
            "depletion": {"uniform": [0.3, 0.5]},
            "past": "random",
        },
        "implementation.sigma": 0.1,
    },
}


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("name", PROCEDURES)
def test_results_do_not_depend_on_the_block_or_the_other_candidates(name, world):
    ages = {"age_compositions.catch": {"fleet": "trawl", "first_year": 2001, "sigma": 0.3}}
    ages |= {
        "catch_at_age.first_year": 2001,
        "surveys_at_age.s": {"ages": [1, 5], "first_year": 2001},
    }
    study = small({"procedures": {name: PROCEDURES[name]}, **ages, **WORLDS[world]})
    together = simulate(
        study, study.scenarios[0], study_candidates(study), range(100), precision=np.float64
    )
    for candidate, replicates in ((0, range(100)), (1, range(37, 38)), (2, range(5, 48))):
        alone = project(study, candidate, replicates=replicates)
        lanes = 100 * candidate + np.array(replicates)
        for quantity, found in alone.yearly.items():
            np.testing.assert_array_equal(found, together[quantity][:, lanes], quantity)


@pytest.mark.parametrize("seed", range(8))
def test_results_do_not_depend_on_what_is_recorded(seed):
    """With little to record, the step works in place; here some of its lanes are at the cap."""
    study = small(random_stock(seed) | rule("index-scaled", scale=[0.1, 1.0, 30.0]))
    block = study, study.scenarios[0], study_candidates(study), range(100)
    whole, lean = simulate(*block), simulate(*block, {"catch", "shortfall"})
    assert 0 < np.mean(whole["shortfall"] > 0) < 1
    for quantity, found in lean.yearly.items():
        np.testing.assert_array_equal(found, whole[quantity], quantity)


def test_a_fleet_that_fishes_in_one_late_lane_alone_takes_its_catch():
    study = small()
    conditioned = condition_past(study, study.scenarios[0])
    numbers = np.repeat(conditioned.past.population.numbers[:, :1], 300, axis=1)
    for lane in (40, 299):
        targets = 50.0 * (np.arange(300) == lane)[None]
        year = fish(conditioned.conditions.future, numbers, targets)
        np.testing.assert_allclose(year.catch, targets)
