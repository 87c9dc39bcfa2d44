"""From replicates to an objective's value and a winner, worked out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from helpers import small, values
from seatrial.analysis import objectives, performance
from seatrial.simulation.trajectories import Trajectories
from seatrial.statistics.measures import measure_of
from seatrial.study.schema.evaluation import Objective

WEIGHTS = {"a": 0.25, "b": 0.75}
SAMPLE = np.array([[[1.0, 2, 3, 10], [4, 5, 6, 7]]])  # [candidate, scenario, replicate]
TWO_STOCKS = {"stock": None, "stocks": dict.fromkeys(("cod", "hake"), values()["stock"])}


def aim(**settings):
    return Objective(**{"name": "aim", "statistic": "catch"} | settings)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"at_least": 0}, 0.25 * 4 + 0.75 * 5.5),
        ({"at_least": 0, "combine": "worst"}, 4),
        ({"at_most": 0, "combine": "worst"}, 5.5),
        ({"goal": "minimise", "combine": "worst"}, 5.5),
        ({"at_least": 0, "combine": "mean", "summary": "median"}, 0.25 * 2.5 + 0.75 * 5.5),
        ({"at_least": 0, "summary": "chance-above", "value": 5.0}, 0.25 / 4 + 0.75 / 2),
        ({"at_least": 0, "summary": "chance-below", "value": 5.0}, 0.25 * 3 / 4 + 0.75 / 4),
    ],
)
def test_an_objectives_value(settings, expected):
    assert objectives.summarise(aim(**settings), SAMPLE, WEIGHTS) == pytest.approx([expected])


def test_the_third_ices_risk_is_that_of_the_worst_year():
    below = np.array([[[[0.0, 0, 0, 1]], [[1, 1, 1, 0]], [[1, 1, 0, 0]]]])  # with a year axis
    found = objectives.summarise(aim(statistic="prob3", at_most=0.05), below, {"a": 1.0})
    assert found == pytest.approx([0.75])


def test_an_objectives_weights_are_shared_among_the_scenarios_that_they_name():
    def level(key, value, weight):
        return {"set": {key: value}, "weight": weight}

    mortality, steepness = "stock.natural_mortality", "stock.recruitment.steepness"
    reference = {
        "m": {"slow": level(mortality, 0.2, 1), "fast": level(mortality, 0.3, 1)},
        "h": {"poor": level(steepness, 0.5, 1), "rich": level(steepness, 0.9, 3)},
    }
    study = small({"reference": reference})
    found = objectives.own_weights(study, aim(at_least=0, weights={"slow": 4, "poor": 2}))
    by_levels = {tuple(one.levels.values()): found.get(one.name, 0) for one in study.scenarios}
    expected = {("slow", "poor"): 1 + 1, ("slow", "rich"): 3, ("fast", "poor"): 1}
    assert by_levels == pytest.approx({key: expected.get(key, 0) / 6 for key in by_levels})


def test_neighbours_with_one_level_are_applied_together():
    aims = [aim(at_least=0, level=level) for level in (1, 2, 2, 3, 3, None, None, 3)]
    assert objectives.levels_of(aims) == [[0], [1, 2], [3, 4], [5], [6], [7]]


@pytest.mark.parametrize(
    ("last", "winner"),
    [
        ({"goal": "maximise"}, 1),
        ({"goal": "minimise"}, 2),
        ({"at_most": 8}, 2),
        ({"at_least": 0}, 1),
    ],
)
def test_the_goal_picks_the_winner_or_else_the_last_threshold(last, winner):
    found = np.array([[0.0, 5, 5, 9, 9], [1, 1, 1, 2, 1], [9, 7, 2, 4, 1]])
    aims = [aim(at_least=1), aim(at_least=1), aim(**last)]
    eligible = np.array([True, True, True, True, False])
    assert np.flatnonzero(objectives.winners(aims, found, eligible)).tolist() == [winner]


def test_an_objective_is_on_its_stock_only_where_there_are_several():
    assert measure_of(small(TWO_STOCKS), aim(at_least=0, stock="hake")).part == "hake"
    assert measure_of(small(), aim(at_least=0, fleet="trawl")).part is None


def test_kobe_shares():
    def scenario(ssb, f):
        points = {"ssb_msy": np.full(10, 100.0), "f_msy": np.full(10, 0.2)}
        return Trajectories({"ssb": np.array([ssb]), "f": np.array([f])}, points)

    mixed = scenario([150.0] + [50] * 2 + [150] * 3 + [50] * 4, [0.1] * 3 + [0.3] * 7)
    green = scenario([150.0] * 10, [0.1] * 10)
    results = SimpleNamespace(study=small())
    found = performance.kobe_shares(results, [mixed, green], np.array([0.6, 0.4]))
    assert found[:, 0] == pytest.approx([0.06 + 0.4, 0.12, 0.18, 0.24])


def test_a_view_has_trajectories_only_if_all_its_scenarios_do():
    levels = {"usual": {}, "other": {"set": {"stock.natural_mortality": 0.3}}}
    kept = {"usual": "kept"}
    results = SimpleNamespace(
        study=small({"reference.m": levels}), trajectories=lambda _, scenario: kept.get(scenario)
    )
    assert performance.view_trajectories(results, "mp", "reference") is None
    assert performance.view_trajectories(results, "mp", "usual")[0] == ["kept"]


def test_only_what_is_kept_by_stock_is_listed_by_stock():
    found = performance.yearly_quantities(SimpleNamespace(study=small(TWO_STOCKS)))
    by_stock = {name.removesuffix(":cod") for name in found if name.endswith(":cod")}
    assert by_stock == {"depletion", "catch", "ssb", "f"}
