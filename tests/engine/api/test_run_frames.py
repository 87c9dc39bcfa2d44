"""A run's frames and its files by replicate, against the four summary files."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seatrial
from helpers import command, write_study
from seatrial.reporting import replicates
from seatrial.runs import tasks

FIXTURES = Path(__file__).parents[2] / "fixtures" / "format-1"
ODD = "=größe"  # a formula to a spreadsheet, and not ASCII
STUDY = {
    "simulation": {"replicates": 8, "years": 6},
    "procedures.mp.rule": {"type": "constant-catch", "catch": 100},
    f"procedures.{ODD}.rule": {"type": "index-scaled", "scale": 0.9},
    "reference.m": {"usual": {"weight": 3}, "high": {"scale": {"stock.natural_mortality": 1.3}}},
    "robustness.lax": {"set": {"implementation.bias": 3.0}, "from_year": 1, "scenarios": ["high"]},
    "objectives": [
        {"name": "Stock", "statistic": "depletion", "at_least": 0.3},
        {"name": "Yield", "statistic": "catch", "goal": "maximise"},
    ],
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frames")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(folder / "state"))
        done = seatrial.Study.load(write_study(STUDY, folder)).run(jobs=1)
    done.export(done.folder.parent / "out")
    return done


def summary(run, name):
    found = pd.read_csv(run.folder.parent / "out" / f"{name}.csv")
    return found.assign(procedure=found["procedure"].str.removeprefix("'"))


def assert_summarises(values, expected, keys):
    """In each scenario by itself, and by their weights in the reference set."""
    expected = expected.set_index(["scenario", *keys]).sort_index()
    grouped = values.groupby(["scenario", *keys])["value"]
    own = expected.drop("reference")
    assert grouped.mean().index.equals(own.index)
    np.testing.assert_allclose(grouped.mean(), own["mean"], rtol=1e-6)
    np.testing.assert_allclose(grouped.quantile(0.05), own["p05"], rtol=1e-6)
    weighted = values.assign(value=values["value"] * values["weight"] / 8)
    return weighted.groupby(keys)["value"].sum(), expected.loc["reference", "mean"]


def test_each_replicates_statistics_give_performance_csv(run):
    values = run.statistics_frame()
    assert sorted(set(values["replicate"])) == list(range(1, 9))
    assert dict(values.groupby("scenario")["weight"].max()) == {
        "usual": 0.75,
        "high": 0.25,
        "high+lax": 0,
    }
    keys = ["statistic", "procedure", "years"]
    ours, theirs = assert_summarises(values, summary(run, "performance"), keys)
    np.testing.assert_allclose(ours["catch"], theirs["catch"], rtol=1e-6)


def test_each_replicates_trajectories_give_trajectories_csv(run):
    keys = ["procedure", "quantity", "year"]
    values = run.trajectories_frame().query("quantity not in ('observed:survey', 'discards')")
    # Rows of zeros are kept, or a mean over scenarios would leave out those without discards.
    assert set(run.trajectories_frame(quantities="discards")["value"]) == {0}
    ours, theirs = assert_summarises(values, summary(run, "trajectories"), keys)
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_a_replicates_statistic_is_of_its_own_trajectory(run):
    chosen = {"procedures": "mp", "scenarios": "high"}
    yearly = run.trajectories_frame(**chosen, quantities="catch")
    whole = run.statistics_frame(**chosen, statistics="catch").query("years == '1-6'")
    assert list(whole["replicate"]) == list(range(1, 9))
    np.testing.assert_allclose(whole["value"], yearly.groupby("replicate")["value"].mean(), 1e-6)


def test_filters_take_names_globs_and_the_reference_set(run):
    found = run.trajectories_frame(procedures="m*", scenarios="reference", quantities=["f", "ssb"])
    assert len(found) == 2 * 2 * 6 * 8
    assert set(found["scenario"]) == {"usual", "high"}
    nothing = run.trajectories_frame(quantities="estimated_ssb")
    assert (len(nothing), list(nothing)) == (0, list(found))


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"procedures": "mpp"}, "no candidate 'mpp'. Did you mean 'mp'"),
        ({"scenarios": ["usual", "hihg"]}, "no scenario 'hihg'. Did you mean 'high'"),
        ({"quantities": "sb"}, "no quantity 'sb'. Did you mean 'ssb'"),
        ({"procedures": 1}, "give a name, or a list of names"),
    ],
)
def test_a_wrong_filter_names_the_fix(run, chosen, message):
    with pytest.raises(seatrial.InputError, match=message):
        run.trajectories_frame(**chosen)


def test_the_frames_of_the_summaries_hold_what_the_files_do(run):
    for name, frame in (("ranking", run.ranking_frame()), ("performance", run.performance_frame())):
        expected = summary(run, name)
        assert list(frame) == list(expected)
        assert list(frame["procedure"]) == list(expected["procedure"])
        numbers = list(frame.select_dtypes(["number", "bool"]))
        assert len(numbers) >= 5
        np.testing.assert_allclose(
            frame[numbers].astype(float), expected[numbers].astype(float), rtol=1e-7
        )


def test_tick_tests_follow_from_the_tests_own_statistics(run):
    means = summary(run, "performance").query("years == '1-6'")
    means = means.set_index(["procedure", "statistic", "scenario"])["mean"].sort_index()
    ticks = run.tick_tests_frame()
    assert len(ticks) == 4
    for row in ticks.itertuples():
        own = means[row.procedure, {"Stock": "depletion", "Yield": "catch"}[row.objective]]
        assert row.value == pytest.approx(own["high+lax"])
        assert row.change == pytest.approx(own["high+lax"] - own["high"], rel=1e-4)
        assert row.met == (row.objective == "Yield" or row.value >= 0.3)
    assert dict(ticks.groupby("procedure")["passed"].all()) == {"mp": True, ODD: False}


def test_files_by_replicate_hold_the_frames_in_batches_of_any_size(run, monkeypatch):
    frames = {"statistics": run.statistics_frame(), "trajectories": run.trajectories_frame()}
    run.export("out", replicate_statistics="parquet", replicate_trajectories="csv")
    monkeypatch.setattr(replicates, "BATCH_ROWS", 8)
    run.export("out", replicate_statistics="csv", replicate_trajectories="parquet")
    for name, frame in frames.items():
        pd.testing.assert_frame_equal(pd.read_parquet(f"out/replicate_{name}.parquet"), frame)
        path = Path(f"out/replicate_{name}.csv")
        assert path.read_text("utf-8").startswith("\ufeffprocedure,scenario,weight,")
        as_text = frame.replace({"procedure": {ODD: f"'{ODD}"}})
        pd.testing.assert_frame_equal(pd.read_csv(path), as_text, rtol=1e-7)


def test_the_command_writes_them_too(run):
    flags = ("--replicate-statistics", "parquet", "--replicate-trajectories", "csv")
    said = command("export", run.folder, "--to", "out", *flags).stderr
    assert "replicate_statistics.parquet and replicate_trajectories.csv in out" in said
    assert len(pd.read_parquet("out/replicate_statistics.parquet")) == len(run.statistics_frame())


def test_a_format_that_cannot_be_written_is_refused_before_any_file(run, monkeypatch):
    with pytest.raises(seatrial.InputError, match=r"replicate_statistics: .* mean 'parquet'"):
        run.export("out", replicate_statistics="parket")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(seatrial.InputError, match="pip install pyarrow"):
        run.export("out", replicate_trajectories="parquet")
    assert not Path("out").exists()


def test_a_run_of_statistics_alone_replays_the_same_trajectories(run, monkeypatch):
    monkeypatch.setattr(tasks, "MOST_WITH_TRAJECTORIES", 0)
    compact = seatrial.run(write_study(STUDY), jobs=1)
    pd.testing.assert_frame_equal(compact.trajectories_frame(), run.trajectories_frame())
    pd.testing.assert_frame_equal(
        *(one.statistics_frame(statistics="aav") for one in (compact, run))
    )


def test_another_engines_statistics_are_given_but_not_replayed():
    old = seatrial.Run(FIXTURES / "run-of-statistics")
    assert set(old.statistics_frame()["procedure"]) == {row["procedure"] for row in old.ranking()}
    with pytest.raises(seatrial.InputError, match="Run the study again"):
        old.trajectories_frame()
