import numpy as np
import pytest
from scipy.stats import hypergeom

import seatrial
from helpers import assert_all_hold, rule, small, write_study
from seatrial.analysis.best_case import best_case, mean_bound, quantile_bound
from seatrial.analysis.ranking import rank
from seatrial.analysis.samples import Samples
from seatrial.analysis.screening import losers_by_stage, stages
from seatrial.analysis.summaries import pooled_quantiles
from validation.screening import Part, lost_winners, outcomes

YIELD = {"statistic": "catch", "goal": "maximise"}
SAFE = {"statistic": "prob2", "at_most": 0.05}
WEIGHTED = {
    "reference.steepness": {
        "low": {"set": {"stock.recruitment.steepness": 0.5}, "weight": 0.2},
        "high": {"set": {"stock.recruitment.steepness": 0.8}, "weight": 0.8},
    }
}


class Given(Samples):
    """Each statistic as [candidate, (year,) replicate], or as a table of those by scenario."""

    def __init__(self, objectives, changes=None, **statistics):
        named = [{"name": one["statistic"], **one} for one in objectives]
        self.study, self._statistics = small({"objectives": named, **(changes or {})}), statistics
        count, *_, self.replicates = self.values_of(named[0]["statistic"], 0).shape
        self.names, self.yardsticks = [str(row) for row in range(count)], set()

    def values_of(self, statistic, scenario):
        found = self._statistics[statistic]
        return np.asarray(found[scenario] if isinstance(found, dict) else found, np.float32)

    def values(self, measure, scenario):
        return self.values_of(measure.name, [s.name for s in self.study.scenarios].index(scenario))

    def part(self, names, count):
        return Part(self, self.study, names, count)

    def dropped(self):
        found = losers_by_stage(self.names, self.replicates, self.part)
        return {int(name): reason for _, losers in found for name, reason in losers.items()}


def steady(*values):
    return np.repeat(np.array(values, dtype=float)[:, None], 100, axis=1)


@pytest.mark.parametrize("replicates", [24, 60, 200, 1000])
def test_bounds_on_events_fail_no_more_often_than_the_risk(replicates):
    risk, totals = 0.002, np.arange(replicates + 1)[:, None]
    for count in stages(replicates):
        seen = np.arange(count + 1)
        events = (np.arange(count) < seen[:, None]) * 1.0
        too_low = mean_bound(events, np.ones(1), replicates, risk) < totals / replicates - 1e-9
        chances = hypergeom(replicates, totals, count).logpmf(seen)
        assert (np.exp(chances) * too_low).sum(axis=1).max() <= risk


@pytest.mark.parametrize("level", [0, 0.05, 0.5, 0.8])
def test_a_quantile_bound_fails_nearly_as_often_as_the_risk_and_no_more(level):
    runs = np.random.default_rng(1).lognormal(size=(4000, 1, 200))
    bound = quantile_bound(runs[..., :60], np.ones(1), level, 200, 0.05)
    failed = (bound < pooled_quantiles(runs, np.ones(1), [level])[0]).mean()
    assert (0.01 if level else 0) <= failed <= 0.055


def test_a_quantile_beyond_the_sample_has_no_bound():
    assert quantile_bound(np.zeros((1, 12)), np.ones(1), 0.95, 120, 0.01) == np.inf


@pytest.mark.parametrize("goal", ["maximise", "minimise"])
@pytest.mark.parametrize("combine", ["pooled", "mean", "worst"])
@pytest.mark.parametrize(
    "aim",
    [
        {"statistic": "catch"},
        {"statistic": "catch", "summary": "median"},
        {"statistic": "catch", "summary": "quantile", "quantile": 0.2},
        {"statistic": "catch", "summary": "chance-above", "value": 5},
        {"statistic": "catch", "summary": "chance-below", "value": 0.3},
        {"statistic": "prob3"},
    ],
    ids=lambda aim: aim.get("summary", aim["statistic"]),
)
def test_the_best_case_holds_and_tightens(aim, combine, goal):
    generator = np.random.default_rng(2)
    whole = Given(
        [aim | {"combine": combine, "goal": goal}],
        WEIGHTED,
        catch={at: generator.lognormal(at, 1, (300, 200)).round(1) for at in (0, 1)},
        prob3={at: generator.random((300, 10, 200)) < (0.3, 0.05)[at] for at in (0, 1)},
    )
    ranking = rank(whole)
    (objective,) = ranking.objectives
    early, late = (
        best_case(objective, whole.part(whole.names, count), whole.part(["0"], 200), 0.01)
        - objective.sign * ranking.values[0]
        for count in (40, 160)
    )
    assert max((early < -1e-6).mean(), (late < -1e-6).mean()) <= 0.02
    assert np.median(late) < 0.6 * np.median(early)


def test_a_leader_whose_bad_replicates_come_late_knocks_nobody_out():
    catch = steady(900, 800, 100)
    catch[0, 90:] = 0
    assert Given([YIELD | {"summary": "quantile"}], catch=catch).dropped() == {
        2: "far behind on catch"
    }


def test_a_leader_that_turns_out_unsafe_knocks_nobody_out():
    risk = steady(0, 0, 0, 1)
    risk[0, 94:] = 1
    assert Given([SAFE, YIELD], prob2=risk, catch=steady(900, 500, 100, 999)).dropped() == {
        2: "far behind on catch",
        3: "far from prob2",
    }


def test_a_winner_whose_few_bad_replicates_come_first_is_kept():
    risk = steady(0, 0)
    risk[0, :3] = 1
    assert 0 not in Given([SAFE, YIELD], prob2=risk, catch=steady(900, 500)).dropped()


def test_a_winner_whose_windfalls_come_late_is_kept():
    catch = steady(100, 90)
    catch[:, 97:] = [[1000], [2000]]
    assert Given([YIELD], catch=catch).dropped() == {}


def test_a_missing_value_drops_its_candidate_and_no_other():
    catch = steady(900, 800, 700, 100)
    catch[0, 99] = catch[1, 0] = np.nan
    assert Given([YIELD], catch=catch).dropped() == {
        1: "no value for catch",
        3: "far behind on catch",
    }


@pytest.mark.parametrize("summary", ["mean", "median"])
def test_ties_on_the_first_goal_are_left_to_the_second(summary):
    ssb = steady(2, 1, 9)
    ssb[1, 70:] = 50
    goals = [YIELD | {"summary": summary}, {"statistic": "ssb", "goal": "maximise"}]
    assert set(Given(goals, catch=steady(0.7, 0.7, 0.1), ssb=ssb).dropped()) == {2}


def test_without_a_goal_the_last_threshold_ranks():
    whole = Given([{"statistic": "catch", "at_least": 50}], catch=steady(900, 100))
    assert whole.dropped() == {1: "far behind on catch"}


def test_when_nobody_passes_the_nearest_is_kept():
    catch = steady(500, 480, 10)
    catch[0, 70:] = 0
    whole = Given([{"statistic": "catch", "at_least": 1000}], catch=catch)
    assert rank(whole).order[0] == 1
    assert whole.dropped() == {2: "far from catch"}


def test_too_few_replicates_are_not_screened():
    assert Given([YIELD], catch=steady(900, 1)[:, :23]).dropped() == {}


def test_a_run_drops_the_same_again_and_keeps_its_yardsticks():
    write_study(
        rule("index-scaled", scale={"from": 0.01, "to": 0.2, "count": 12})
        | {"procedures.none.rule.type": "zero-catch", "simulation.replicates": 60}
    )
    settings = {"simulation.screen": True}
    first = seatrial.run("study", settings=settings, jobs=1).ranking()
    assert {row["status"] for row in first} == {"ranked", "dropped", "yardstick"}
    whole = seatrial.run("study", jobs=1).ranking()
    again = seatrial.run("study", settings=settings, jobs=1).ranking()
    assert first[0]["Catch"] == whole[0]["Catch"]
    assert {row["procedure"]: row["note"] for row in again if row["status"] == "dropped"} == {
        row["procedure"]: row["note"] for row in first if row["status"] == "dropped"
    }


def test_simulated_studies_keep_their_winners_and_save_work():
    assert_all_hold(lost_winners(2, 1))
    assert np.mean([one.saved for (one,) in outcomes("spasmodic", range(1, 2)).values()]) > 0.15
