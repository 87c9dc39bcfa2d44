"""Areas, stocks, fleets, discards and money."""

import numpy as np
import pytest

from helpers import (
    LENGTH,
    SELECTIVITY,
    WEIGHT,
    calm,
    project,
    rule,
    small,
    table,
    values,
    warnings_of,
)
from seatrial.analysis.triage import triage
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.model.fishing import fish
from seatrial.runs.review.checks import review
from seatrial.statistics.measures import Measure

STOCK = values()["stock"]
OTHER = {
    "ages": [0, 3],
    "natural_mortality": 0.4,
    "weight": [0.1, 0.3, 0.5, 0.6],
    "maturity": [0, 0.5, 1, 1],
    "recruitment": {"ssb0": 3000},
}
GEAR = {"type": "logistic", "at50": 2, "at95": 3}


@pytest.mark.parametrize("equation", ["baranov", "pulse"])
def test_two_identical_fully_mixed_areas_equal_one(equation):
    studies = [
        small({"fishing.equation": equation, **areas})
        for areas in ({}, {"areas": {"a": {}, "b": {}}, "stock.mixing": 1})
    ]
    one, two = map(project, studies)
    for quantity in ("ssb", "catch", "f", "recruits", "observed:survey", "msy"):
        np.testing.assert_allclose(two[quantity], one[quantity], rtol=1e-8)


def test_stocks_that_do_not_mix_equal_separate_runs():
    def run(stocks):
        changes = {
            "stock": None,
            "stocks": {
                name: stock | {"recruit_shares": {name: 1}} for name, stock in stocks.items()
            },
            "areas": {name: {} for name in stocks},
            "fleets": {
                f"{name}-fleet": {
                    "selectivity": GEAR,
                    "effort": 0.2 / len(stocks),
                    "areas": {name: 1},
                }
                for name in stocks
            },
            "indices": {name: {"areas": [name], "first_year": 2001} for name in stocks},
            "management.units": {
                name: {"fleets": [f"{name}-fleet"], "indices": [name]} for name in stocks
            },
            "procedures.mp.units": list(stocks),
        }
        return project(small(changes))

    stocks = {"north": STOCK, "south": OTHER}
    together = run(stocks)
    for name, stock in stocks.items():
        alone = run({name: stock})
        for quantity in ("ssb", "catch", "f", "msy"):
            np.testing.assert_allclose(together[f"{quantity}:{name}"], alone[quantity], rtol=1e-7)


def test_movement_conserves_fish():
    moves = {"a": {"b": 0.3, "c": 0.1}, "c": {"a": 0.6}}
    study = small(
        {
            "areas": {"a": {"size": 2}, "b": {}, "c": {}},
            "stock.movement": moves,
            "stock.mixing": 0.2,
        }
    )
    conditions = condition_past(study, study.scenarios[0]).conditions.future
    numbers = np.random.default_rng(1).random((18, 5))
    survivors = fish(conditions, numbers, np.zeros((1, 1))).survivors
    np.testing.assert_allclose(survivors.sum(axis=0), numbers.sum(axis=0) * np.exp(-0.25))
    only_a = fish(conditions, np.eye(18)[:, :1], np.zeros((1, 1))).survivors[[1, 7, 13], 0]
    np.testing.assert_allclose(
        only_a / np.exp(-0.25), 0.8 * np.array([0.6, 0.3, 0.1]) + 0.2 * np.array([0.5, 0.25, 0.25])
    )


def closed(mixing, displaced):
    changes = {
        "areas": {"open": {"size": 0.7}, "box": {"size": 0.3, "displaced": displaced}},
        "stock.mixing": mixing,
        "fleets.trawl.effort": 0.4,
    }
    return project(
        calm(
            changes
            | rule("constant-effort")
            | {"procedures.mp.measures": {"areas.box.closed": True}, "simulation.years": 60}
        )
    )


def test_a_closure_protects_less_as_movement_rises_or_effort_moves():
    by_mixing = [closed(mixing, 1.0)["ssb"][-1, 0] for mixing in (0, 0.1, 0.4, 1)]
    assert by_mixing == sorted(by_mixing, reverse=True)
    assert by_mixing[0] > 1.2 * by_mixing[-1]
    assert closed(0.4, 0.5)["ssb"][-1, 0] > by_mixing[2]
    assert closed(0.4, 0.5)["f"][0, 0] == pytest.approx(0.4 * (0.7 + 0.5 * 0.3))


def test_npv_matches_a_sum_done_by_hand():
    study = calm(
        {
            "stock.price": 3,
            "fleets.trawl.cost": 8000,
            "statistics.discount_rate": 0.1,
            **rule("constant-effort", multiple=3),
        }
    )
    found, settings = project(study), study.file.statistics
    profits = 3 * found["catch"][:, 0] - 8000 * 0.6
    assert Measure("npv", 1, 3).compute(found, settings)[0] == pytest.approx(
        profits[0] + profits[1] / 1.1 + profits[2] / 1.21, rel=1e-6
    )
    assert 0 < np.mean(profits < 0) < 1
    assert Measure("loss_years", 1, 10).compute(found, settings)[0] == pytest.approx(
        np.mean(profits < 0)
    )


def test_size_limits_highgrading_and_discard_survival():
    numbers = np.array([900, 700, 400, 200, 100, 80])
    gear = {"size_limit": 35, "highgrading": [0, 0, 0.5, 0, 0, 0], "discard_survival": 0.25}
    start = {"history": None, "conditioning": {"type": "numbers", "numbers": numbers.tolist()}}
    study = calm(start | {f"fleets.trawl.{key}": value for key, value in gear.items()})
    year = fish(
        condition_past(study, study.scenarios[0]).conditions.future,
        numbers[:, None] * 1.0,
        np.full((1, 1), 0.5),
        by_effort=True,
    )
    caught = 0.5 * np.array(SELECTIVITY)
    kept = (np.array(LENGTH) >= 35) * np.array([1, 1, 0.5, 1, 1, 1])
    total = 0.25 + caught * (kept + 0.75 * (1 - kept))
    met = numbers * (1 - np.exp(-total)) / total * caught * WEIGHT
    assert (year.total_catch[0], year.discards.item()) == pytest.approx(
        (met @ kept, met @ (1 - kept))
    )
    np.testing.assert_allclose(year.survivors[1:5, 0], (numbers * np.exp(-total))[:4])


def test_a_mesh_change_applies_to_every_stock_of_a_fleet():
    fleet = {
        "effort": 0.3,
        "selectivity": GEAR,
        "stocks": {"north": {}, "south": {"catchability": 0.5}},
    }
    common = {
        "stock": None,
        "stocks": {"north": STOCK, "south": OTHER},
        "fleets.trawl": fleet,
        **rule("constant-effort"),
    }
    shifted, moved = (
        project(calm(common | {"procedures.mp.measures": change}))
        for change in ({"fleets.trawl.selectivity.at50": 1.5}, {})
    )
    for name, apex in (("north", 0.3), ("south", 0.15)):
        assert shifted[f"catch:{name}"][0, 0] > moved[f"catch:{name}"][0, 0]
        assert moved[f"f:{name}"][0, 0] == pytest.approx(apex)


def test_a_selectivity_shift_moves_the_pattern_by_ages():
    study = small({"fleets.trawl.selectivity_shift": 1.5})
    np.testing.assert_allclose(
        condition_past(study, study.scenarios[0]).conditions.future.selectivity[0, :, 0],
        [0, 0.05, 0.3, 0.75, 1, 1],
    )


def test_the_best_efforts_of_fleets_with_a_stock_each_are_those_of_msy():
    fleets = {
        f"{name}-fleet": {"effort": 0.2, "selectivity": GEAR, "stocks": {name: {}}}
        for name in ("north", "south")
    }
    study = calm(
        {
            "stock": None,
            "stocks": {"north": STOCK, "south": STOCK | {"natural_mortality": 0.35}},
            "fleets": fleets,
            "indices": {},
            **rule("fleet-effort", blend=[0.5, 1]),
        }
    )
    halfway, best = project(study, 0), project(study, 1)
    for name in ("north", "south"):
        assert best[f"f:{name}"][0, 0] == pytest.approx(best[f"f_msy:{name}"][0], rel=1e-3)
        assert halfway[f"f:{name}"][0, 0] == pytest.approx((0.2 + best[f"f:{name}"][0, 0]) / 2)
    assert summarise(study, study.scenarios[0]).ssb0 == pytest.approx(20_000)


@pytest.mark.parametrize("equation", ["baranov", "pulse"])
def test_a_stock_has_the_same_msy_however_lightly_it_is_caught(equation):
    def reference(catchability):
        gears = {"main": {}, "other": {"catchability": catchability}}
        fleet = {"selectivity": GEAR, "effort": 0.1, "stocks": gears}
        settings = {"stock": None, "stocks": {"main": STOCK, "other": OTHER}}
        settings |= {"fleets": {"trawl": fleet}, "conditioning": {"type": "equilibrium"}}
        study = small(settings | {"fishing.equation": equation})
        return condition_past(study, study.scenarios[0]).reference

    heavily, lightly = reference(1.0), reference(0.02)
    np.testing.assert_allclose(lightly.msy, heavily.msy, rtol=1e-6)
    np.testing.assert_allclose(lightly.f_msy, heavily.f_msy, rtol=1e-4)


@pytest.mark.parametrize("equation", ["baranov", "pulse"])
def test_discards_keep_their_share_when_fleets_share_the_cap(equation):
    dome = [1, 1, 0.5, 0.2, 0.1, 0.1]
    fleets = {
        "trawl": {"selectivity": SELECTIVITY, "effort": 0.1, "retention": 0.8},
        "line": {"selectivity": dome, "effort": 0.1, "retention": 0.8},
    }
    settings = {"fleets": fleets, "fishing.equation": equation}
    found = project(calm(settings | rule("constant-catch", catch=1e5)))
    assert found["shortfall"].all()
    np.testing.assert_allclose(found["discards"], found["catch"] / 4, rtol=1e-9)


def test_triage_keeps_a_test_that_halves_a_small_stock_or_passes():
    stocks = {"large": STOCK, "small": OTHER | {"recruitment": {"ssb0": 30}}}
    tests = {
        "halved": {"scale": {"stocks.small.recruitment.multiplier": 0.5}},
        "slight": {"scale": {"stocks.small.recruitment.multiplier": 0.99}},
        "passing": {"scale": {"stocks.small.weight": 0.3}, "shape": "pulse"},
    }
    changes = {"stock": None, "stocks": stocks, "fleets.trawl.selectivity": GEAR, "indices": {}}
    changes |= {"robustness": {name: test | {"from_year": 1} for name, test in tests.items()}}
    found = triage(calm(changes | rule("constant-catch")))[1]
    assert {one.test for one in found if one.telling} == {"halved", "passing"}
    assert found[0].depletion < -0.5


RESERVE = {"areas": {"open": {}, "reserve": {}}, "fleets.trawl.cost": 800, "stock.price": 1}


def test_effort_that_a_closure_stops_is_neither_counted_nor_paid_for():
    def run(multiple, displaced):
        closure = {"areas.reserve.closed": True, "areas.reserve.displaced": displaced}
        entry = rule("constant-effort", multiple=multiple) | {"procedures.mp.measures": closure}
        return project(calm(RESERVE | entry))

    moved, stopped = run(0.5, 1.0), run(1.0, 0.0)
    np.testing.assert_allclose(stopped["effort"], 0.1)
    for name in ("catch", "profit"):
        np.testing.assert_allclose(stopped[name], moved[name])


def test_a_catch_rate_follows_the_fish_where_the_fleet_is():
    rate = {"fleet": "trawl", "from_fishery": True, "first_year": 2001}
    indices = {"survey": rate, "inside": rate | {"areas": ["reserve"]}}
    indices["outside"] = {"fleet": "trawl", "areas": ["open"], "first_year": 2001}
    entry = rule("constant-effort") | {"procedures.mp.measures": {"areas.reserve.closed": True}}
    found = project(calm(RESERVE | entry | {"indices": indices}))
    np.testing.assert_allclose(found["observed:survey"], 2 * found["observed:outside"])
    assert np.isnan(found["observed:inside"]).all()


def test_an_index_that_meets_no_fish_and_a_fleet_that_a_measure_stops_are_warned_of():
    shrimp = {"selectivity": GEAR, "effort": 0.05, "retention": 0}
    ban = {"fleets.shrimp": shrimp, "procedures.mp.measures": {"fleets.shrimp.retention": 1.0}}
    assert "shrimp then lands fish" in warnings_of(small(ban))
    assert "meets no fish" not in warnings_of(small(ban))
    assert "meets no fish" in warnings_of(small({"indices.survey.selectivity": [0] * 6}))


@pytest.mark.parametrize("name", ["rfb", "ltarget"])
def test_a_unit_reads_no_lengths_of_a_stock_that_it_does_not_catch(name):
    def study(second):
        fleets = {
            fleet: {"effort": 0.1, "stocks": {stock: {"selectivity": GEAR}}}
            for fleet, stock in (("trawl", "cod"), ("line", second))
        }
        entry = {"rule": {"type": name} | ({"reference_length": 40} if name == "rfb" else {})}
        changes = {"stock": None, "stocks": {"cod": STOCK, "hake": STOCK}, "fleets": fleets}
        changes |= {"management.units": {fleet: {"fleets": [fleet]} for fleet in fleets}}
        changes |= {"mean_length": {"fleet": "trawl", "first_year": 2001}}
        return small(changes | {"procedures.mp": entry | {"units": list(fleets)}})

    assert "all its units read the same mean_length" in warnings_of(study("cod"))
    with pytest.raises(InputError, match=r"units\.line: mean_length is of cod, which this unit"):
        review(study("hake"))


def test_a_test_that_gives_only_some_fleets_a_share_is_refused_before_the_run():
    test = {"set": {"fleets.line.share": 0.2}, "from_year": 3}
    study = small({"fleets.line": values()["fleets"]["trawl"], "robustness.cut": test})
    with pytest.raises(InputError, match=r"robustness\.cut: fleets: some have a `share`"):
        review(study)


def test_one_stocks_closure_brings_back_no_fleet_that_left_another():
    efforts = {"closed": [0.2] * 5 + [0] * 10, "going": [0.1] * 15, "gone": [0.3] * 5 + [0] * 10}
    fleets = {
        name: {"effort": {"file": "effort.csv", "column": name}, "stocks": {stock: {}}}
        for name, stock in zip(efforts, ["cod", "sprat", "sprat"], strict=True)
    }
    settings = {"stock": None, "stocks": {"cod": STOCK, "sprat": OTHER}, "indices": {}}
    tables = {"effort.csv": table(year=range(2001, 2016), **efforts)}
    found = project(calm(settings | {"fleets": fleets} | rule("constant-effort"), tables=tables))
    assert [found[f"effort:{name}"][0, 0] for name in efforts] == pytest.approx([0.2, 0.1, 0])


@pytest.mark.parametrize("equation", ["baranov", "pulse"])
@pytest.mark.parametrize("in_place", [False, True])
def test_a_lane_is_fished_alike_whatever_its_neighbours_do(equation, in_place):
    """Among many: where a fleet is idle, where all is easy, and where the cap binds."""
    line = {"fleets.line": {"selectivity": GEAR, "effort": 0.1}}
    study = calm(line | {"fishing.equation": equation})
    start = condition_past(study, study.scenarios[0]).past.start
    targets = np.tile([[300.0], [200.0]], 70)
    targets[0, :40], targets[1, 8:20], targets[:, [27, 50, 69]] = 0, 0, 1e5
    numbers = start.numbers[:, :1] * np.linspace(1, 2, 70)
    together = fish(start.conditions, numbers.copy(), targets, in_place=in_place)
    for lane in range(70):
        alone = fish(start.conditions, numbers[:, [lane]], targets[:, [lane]])
        for name in ("survivors", "catch", "effort", "ssb", "shortfall"):
            found, expected = getattr(together, name)[..., lane], getattr(alone, name)[..., 0]
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


def test_a_stock_that_the_named_fleet_misses_keeps_its_own_exploitable_biomass():
    fleets = {
        "young": {"effort": 0.2, "selectivity": GEAR, "stocks": {"north": {}}},
        "old": {"effort": 0.02, "selectivity": [0, 0, 0, 0, 1, 1], "stocks": {"north": {}}},
        "pots": {"effort": 0.1, "selectivity": GEAR, "stocks": {"south": {}}},
    }
    settings = {"stock": None, "stocks": {"north": STOCK, "south": STOCK}, "fleets": fleets}
    settings |= {"indices": {}, **rule("constant-effort")}
    named = calm(settings | {"fishing.exploitable_fleet": "pots"})
    np.testing.assert_allclose(project(named)["biomass"], project(calm(settings))["biomass"])


@pytest.mark.parametrize("order", [1, -1])
def test_the_best_efforts_reach_the_top_of_a_ridge_in_any_order_of_the_fleets(order):
    """Both take the one stock, but the second takes it older, and so yields more alone."""
    fleets = {
        "young": {"effort": 0.3, "selectivity": [0, 1, 1, 1, 1, 1]},
        "old": {"effort": 0.3, "selectivity": [0, 0.9, 1, 1, 1, 1]},
    }
    settings = {"fleets": dict([*fleets.items()][::order]), "indices": {}}
    study = calm(
        settings | {"conditioning": {"type": "equilibrium"}} | rule("fleet-effort", blend=1)
    )
    found = project(study)
    assert not found["catch:young"].any()
    alone = calm({"fleets": {"old": fleets["old"]}, "indices": {}} | rule("constant-effort"))
    assert found["f"][0, 0] == pytest.approx(project(alone)["f_msy"][0], rel=1e-4)
