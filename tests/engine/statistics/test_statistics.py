import numpy as np
import pytest

from seatrial.simulation.trajectories import Trajectories
from seatrial.statistics.measures import Measure
from seatrial.study.schema.evaluation import Statistics

YEARLY = {
    "ssb": [30, 15, 20, 45],
    "catch": [10, 0, 20, 30],
    "tac": [10, 0, 25, 30],
    "f": [0.1, 0, 0.3, 0.2],
    "shortfall": [0, 0, 0.2, 0],
    "estimated_ssb": [18, 25, np.nan, 45],
    "cpue": [1, 2, 3, 6],
}
FIXED = {"ssb0": 100, "ssb_msy": 40, "f_msy": 0.2, "last_catch": 20, "ssb_after": 50}


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("catch", {}, 15),
        ("ssb", {}, 27.5),
        ("depletion", {}, 0.275),
        ("final_depletion", {}, 0.45),
        ("final_depletion", {"final_depletion": "year-after"}, 0.5),
        ("aav", {}, (10 + 10 + 20 + 10) / 60),
        ("aav", {"aav": "within-period"}, 40 / 3 / 15),
        ("aav", {"aav": "mean-ratio"}, (0.5 + 1 + 1 + 0.5) / 4),
        ("catch_p05", {}, 1.5),
        ("catch_sd", {}, (500 / 3) ** 0.5),
        ("p_above_limit", {}, 0.75),
        ("p_above_limit", {"limit": {"ssb_msy": 1}}, 0.25),
        ("p_above_limit", {"limit": {"ssb": 25}}, 0.5),
        ("kobe_green", {}, 0.25),
        ("ssb_ssbmsy", {}, 27.5 / 40),
        ("f_fmsy", {}, 0.75),
        ("lowest_ssb", {}, 15),
        ("years_to_rebuild", {}, 3),
        ("cpue", {}, 3),
        ("share_closed", {}, 0.25),
        ("shortfall", {}, 0.25),
        ("perceived_ssb", {}, 88 / 3),
        ("false_alarm", {}, 1 / 3),
        ("missed_alarm", {}, 1 / 3),
        ("rightly_above", {}, 1 / 3),
        ("rightly_below", {}, 0),
        ("collapse", {}, 0),
    ],
)
def test_statistics_worked_by_hand(name, settings, expected):
    yearly = {key: np.array(values, dtype=np.float32)[:, None] for key, values in YEARLY.items()}
    trajectories = Trajectories(
        yearly, {key: np.full(1, value, np.float32) for key, value in FIXED.items()}
    )
    assert Measure(name, 1, 4).compute(
        trajectories, Statistics(**settings)
    ).item() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("years", [1, 2, 20, 21, 30, 45])
def test_the_low_catch_is_numpys_percentile_over_any_span(years):
    catch = np.random.default_rng(years).uniform(size=(years, 3))
    found = Measure("catch_p05", 1, years).compute(Trajectories({"catch": catch}, {}), Statistics())
    np.testing.assert_allclose(found, np.quantile(catch, 0.05, axis=0))


@pytest.mark.parametrize(("off", "met"), [(-1e-5, 1), (5e-7, 1), (1e-5, 0)])
def test_a_boundary_that_is_missed_by_rounding_alone_counts_as_met(off, met):
    def share(name, ssb, f):
        yearly = {"ssb": np.full((1, 1), ssb), "f": np.full((1, 1), f)}
        fixed = {key: np.full(1, float(value)) for key, value in FIXED.items()}
        return Measure(name, 1, 1).compute(Trajectories(yearly, fixed), Statistics()).item()

    assert share("kobe_green", 50.0, 0.2 * (1 + off)) == met
    assert share("kobe_green", 40 * (1 - off), 0.1) == met
    assert share("p_above_limit", 20 * (1 - off), 0.1) == met
