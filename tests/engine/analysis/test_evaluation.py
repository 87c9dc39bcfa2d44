import numpy as np
import pytest

from helpers import small
from seatrial.analysis.certainty import assess
from seatrial.analysis.ranking import rank
from seatrial.analysis.samples import Samples
from seatrial.analysis.sensitivity import tipping_points
from seatrial.analysis.summaries import pooled_quantiles, spread_of
from seatrial.analysis.trade_offs import confidence_ellipse, pareto
from seatrial.reporting import displays
from seatrial.reporting.charts import round_ticks
from seatrial.reporting.verdicts import ranking_notes, verdict

SAFE = {"name": "Safe", "statistic": "p_above_limit", "at_least": 0.9}
YIELD = {"name": "Yield", "statistic": "catch", "goal": "maximise"}


def test_quantiles():
    values = np.random.default_rng(1).normal(size=(3, 2, 4000)) + np.array([[0], [2]])
    levels = [0, 0.05, 0.5, 1]
    np.testing.assert_allclose(
        pooled_quantiles(values, np.array([0.5, 0.5]), levels),
        np.quantile(values.reshape(3, -1), levels, axis=1),
    )
    np.testing.assert_allclose(
        pooled_quantiles(values, np.array([0.25, 0.75]), levels),
        np.quantile(values[:, [0, 1, 1, 1]].reshape(3, -1), levels, axis=1),
        atol=0.005,
    )


@pytest.mark.parametrize("replicates", [1, 2, 3, 50])
@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([0.09, 0.9, 0.01], [10, 10, 10, 20, 40]),
        ([0.74, 0.01, 0.25], [10, 20, 20, 40, 40]),
        ([0.3, 0.2, 0.5], [10, 10, 30, 40, 40]),
        ([1 / 3] * 3, [10, 10, 20, 40, 40]),
    ],
)
def test_scenarios_without_noise_have_their_weight_however_many_copies(
    replicates, weights, expected
):
    values = np.repeat([[20.0], [10.0], [40.0]], replicates, axis=1)
    found = pooled_quantiles(values, np.array(weights), [0, 0.05, 0.5, 0.95, 1])
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("count", [10, 20, 30])
def test_a_quantile_between_two_scenarios_does_not_turn_on_rounding(count):
    values, edges = np.arange(count)[:, None] ** 2.0, np.arange(1, count) / count
    found = pooled_quantiles(values, np.full(count, 1 / count), edges)
    assert found == pytest.approx(np.quantile(values, edges))


def test_a_candidate_whose_replicates_differ_is_interpolated_beside_one_whose_do_not():
    values = np.array([[[1, 1], [5, 5]], [[1, 2], [5, 5]], [[np.nan] * 2, [5, 5]]])
    found = pooled_quantiles(values, np.full(2, 0.5), [0.25])[0]
    np.testing.assert_allclose(found, [1, 1.75, np.nan])


def test_one_replicate_has_no_monte_carlo_error():
    assert np.isnan(spread_of(np.ones((2, 1)), np.full(2, 0.5)).error)


def test_the_monte_carlo_error_knows_that_scenarios_share_their_draws():
    shared = np.random.default_rng(1).normal(size=400)
    assert spread_of(np.array([[shared] * 4]), np.full(4, 0.25)).error[0] == pytest.approx(
        shared.std(ddof=1) / 20
    )


class Planted(Samples):
    """Each statistic is given as [candidate, scenario, replicate], or less to be broadcast."""

    def __init__(self, objectives, replicates=10, yardsticks=(), **statistics):
        self.study = small({"scenarios": {"a": {"weight": 3}, "b": {}}, "objectives": objectives})
        self.statistics = {
            name: np.array(values, dtype=np.float32) for name, values in statistics.items()
        }
        self.names = list("ABCDE"[: len(statistics["catch"])])
        self.replicates = replicates
        self.yardsticks = set(yardsticks)

    def values(self, measure, scenario):
        given = self.statistics.get(measure.name, np.zeros(1))
        given = given.reshape(given.shape + (1,) * (3 - given.ndim))
        return np.broadcast_to(given, (len(self.names), 2, self.replicates))[
            :, "ab".index(scenario)
        ]


def test_the_hierarchy_filters_then_ranks_and_a_yardstick_never_wins():
    stable = {"name": "Stable", "statistic": "aav", "at_most": 0.15}
    ranking = rank(
        Planted(
            [SAFE, stable, YIELD],
            yardsticks="E",
            catch=[10, 20, 30, 40, 50],
            p_above_limit=[1, 0.9, 1, 0.85, 1],
            aav=[0.1, 0.1, 0.2, 0.3, 0],
        )
    )
    assert [ranking.names[row] for row in ranking.order] == list("BACDE")
    assert ranking.ranks.tolist() == [2, 1, 0, 0, 0]
    assert displays.funnel_line(ranking) == "4 candidates | Safe -> 3 | Stable -> 2 | Yield -> B"
    assert [verdict(ranking, row) for row in (2, 3, 4)] == [
        "out at Stable, by 5 points",
        "out at Safe, by 5 points",
        "yardstick",
    ]


def test_if_none_survives_the_nearest_is_named():
    ranking = rank(Planted([SAFE, YIELD], catch=[1, 2], p_above_limit=[0.8, 0.5]))
    assert ranking.winner is None
    assert ranking_notes(ranking) == [
        "No candidate meets every objective. Nearest is A: it would pass with Safe at 80%."
    ]


def test_a_missing_value_passes_nothing():
    assert (
        verdict(rank(Planted([SAFE, YIELD], catch=[1, 2], p_above_limit=[1, np.nan])), 1)
        == "out at Safe: no value"
    )


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({}, 15),
        ({"combine": "worst"}, 10),
        ({"scenarios": ["b"]}, 30),
        ({"weights": {"a": 1, "b": 1}}, 20),
        ({"summary": "median"}, 10),
        ({"summary": "median", "combine": "mean"}, 15),
        ({"summary": "chance-above", "value": 20}, 0.25),
    ],
)
def test_ways_to_combine_scenarios(how, expected):
    assert rank(Planted([YIELD | how], catch=[[10, 30]])).values.item() == pytest.approx(expected)


def test_paired_resampling_sees_through_common_noise_and_asks_for_enough_replicates():
    common, own = np.random.default_rng(2).normal(size=(2, 100))
    own = (own - own.mean()) / own.std()
    sure = assess(rank(Planted([YIELD], 100, catch=[[100 + 50 * common], [101 + 50 * common]])))
    assert (sure.first.tolist(), sure.too_close) == ([0, 1], False)
    # A lead of half a standard error: the chance is 69%, and 95% needs (1.645/0.5)^2 times as many.
    close = assess(
        rank(Planted([YIELD], 100, catch=[[100 + 50 * common], [100.05 + 50 * common + own]]))
    )
    assert close.too_close
    assert close.first[1] == pytest.approx(0.69, abs=0.05)
    assert close.replicates_needed == pytest.approx(1082, rel=0.35)


def test_tipping_points():
    ranking = rank(
        Planted([SAFE, YIELD], catch=[[20, 10], [10, 30], [30, 30]], p_above_limit=[0.95, 1, 0.8])
    )
    points = {
        (point.what, point.move): (pytest.approx(point.at, abs=0.021), point.winner)
        for point in tipping_points(ranking)
    }
    assert points == {
        ("Safe", "eased to"): (0.8, "C"),
        ("Safe", "tightened past"): (0.95, "B"),
        ("a", "weighted"): (2 / 3, "B"),
        ("b", "weighted"): (1 / 3, "B"),
    }


def test_the_pareto_set_matches_a_search_of_all_pairs():
    scores = np.random.default_rng(1).integers(0, 8, (3, 200)).astype(float)
    beaten = [
        ((scores >= own[:, None]).all(axis=0) & (scores > own[:, None]).any(axis=0)).any()
        for own in scores.T
    ]
    assert pareto(scores, np.ones(200, dtype=bool)).tolist() == [not one for one in beaten]


def test_a_confidence_ellipse_has_the_right_reach():
    sample = np.random.default_rng(1).normal(size=(2, 400)) * [[1], [5]]
    reach = np.ptp(confidence_ellipse(sample), axis=1) / 2
    np.testing.assert_allclose(reach, 2.146 * sample.std(axis=1) / 20, rtol=0.02)


def test_ticks_are_round():
    assert round_ticks(0, 151_288, 6) == [0, 50_000, 100_000, 150_000, 200_000]
    assert round_ticks(0.12, 0.31, 6) == [0.1, 0.15, 0.2, 0.25, 0.3, 0.35]


def test_one_replicate_has_no_monte_carlo_error_for_any_candidate():
    error = spread_of(np.ones((3, 2, 1)), np.full(2, 0.5)).error
    assert np.isnan(error).tolist() == [True] * 3
