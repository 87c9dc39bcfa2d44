"""Run folders: what is computed, and what is read back."""

import json
import math
import random
import shutil
from pathlib import Path

import pytest

import seatrial
from helpers import command, exported, read_csv, rule, write_study
from seatrial.analysis.results import Results
from seatrial.errors import InputError
from seatrial.runs import manifest, tasks
from seatrial.simulation import block_sizes as blocks
from seatrial.statistics.measures import Measure

GRID = rule("index-scaled", scale=[0.1, 0.2, 0.3]) | {
    "scenarios": {"a": {}, "b": {"scale": {"stock.natural_mortality": 1.2}}}
}
FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1"


def chunks(folder="run"):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.npz")}


def exports_of(folder, **options):
    seatrial.run("study", folder, **{"jobs": 1, **options}).export(f"{folder}-out")
    return exported(f"{folder}-out")


@pytest.fixture
def computed(monkeypatch):
    """The (scenario, candidate, replicates) of all that runs in this process compute."""
    found, simulate = [], tasks.simulate

    def watched(study, scenario, candidates, replicates, *rest):
        found.extend((scenario.name, one.name, replicates) for one in candidates)
        return simulate(study, scenario, candidates, replicates, *rest)

    monkeypatch.setattr(tasks, "simulate", watched)
    return found


def test_exports_are_the_same_for_any_block_size_and_worker_count(monkeypatch):
    write_study(GRID | {"simulation.replicates": 150})
    usual = exports_of("one")
    assert exports_of("two", jobs=2) == usual
    monkeypatch.setattr(blocks, "_CHEAP_LANES", 64)
    assert exports_of("small", jobs=3) == usual
    assert len(chunks("small")) > len(chunks("one"))


def test_only_what_changed_is_computed(computed):
    write_study(GRID)
    seatrial.run("study", "run", jobs=1)
    for settings, expected in (
        (
            {
                "objectives": [
                    {"name": "Safe", "statistic": "prob3", "years": [2, 7], "at_most": 0.5}
                ],
                "scenarios.a.weight": 3,
            },
            [],
        ),
        (
            {"procedures.mp.rule.scale": [0.1, 0.25]},
            [("a", "mp-0.25", range(20)), ("b", "mp-0.25", range(20))],
        ),
        (
            {
                "procedures.mp.rule.scale": [0.1],
                "scenarios.b.enabled": False,
                "simulation.replicates": 30,
            },
            [("a", "mp-0.1", range(20, 30))],
        ),
    ):
        computed.clear()
        seatrial.run("study", "run", settings=settings, jobs=1)
        assert computed == expected
    assert exports_of("run", settings={"simulation.replicates": 25}) == exports_of(
        "fresh", settings={"simulation.replicates": 25}
    )


def test_cheap_candidates_and_the_reference_set_come_first(computed):
    slow = {
        "procedures": {
            "fit": {"rule": {"type": "schaefer"}},
            "mp": {"rule": {"type": "index-slope"}},
        },
        "robustness.x": {"scale": {"implementation.bias": 1.1}},
    }
    seatrial.run(write_study(slow), jobs=1)
    assert [one[:2] for one in computed] == [
        ("base", "mp"),
        ("base+x", "mp"),
        ("base", "fit"),
        ("base+x", "fit"),
    ]


def test_a_large_run_keeps_statistics_alone_and_replays_the_rest(monkeypatch):
    write_study(GRID)
    whole = exports_of("whole")
    monkeypatch.setattr(tasks, "MOST_WITH_TRAJECTORIES", 0)
    compact = exports_of("compact")
    assert not Results(Path("compact")).has_trajectories
    assert (compact["ranking.csv"], compact["trajectories.csv"]) == (
        whole["ranking.csv"],
        whole["trajectories.csv"],
    )
    assert set(compact["performance.csv"].splitlines()) < set(whole["performance.csv"].splitlines())
    replayed, stored = (
        Results(Path(name)).values(Measure("kobe_green", 2, 9), "b")
        for name in ("compact", "whole")
    )
    assert replayed.tolist() == stored.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_chunk_is_found_and_computed_again(seed):
    write_study(GRID)
    before, draw = exports_of("run"), random.Random(seed)
    path, other = sorted(chunks())
    content, untouched = bytearray(path.read_bytes()), chunks()[other]
    at = (
        draw.randrange(len(content) - 1500, len(content))
        if seed % 3 == 0
        else draw.randrange(len(content))
    )
    content[at] ^= 0x55
    path.write_bytes(content[:at] if seed % 4 == 0 else content)
    assert exports_of("run") == before
    assert chunks()[other] == untouched


def test_a_damaged_chunk_is_never_read_as_a_result():
    run = seatrial.run(write_study(), "run", jobs=1)
    (path,) = chunks()
    content = bytearray(path.read_bytes())
    content[content.index(b"yearly/catch.npy") + 400] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"is damaged\. Run the study again"):
        run.ranking()


def test_another_engines_results_are_never_mixed_in(computed, monkeypatch):
    seatrial.run(write_study(), "run", jobs=1)
    monkeypatch.setattr(manifest, "engine_digest", lambda: "newer")
    computed.clear()
    seatrial.run("study", "run", jobs=1)
    assert computed == [("base", "mp", range(20))]


def test_a_newer_format_is_refused_and_left_alone():
    seatrial.run(write_study(), "run", jobs=1)
    path = Path("run/manifest.json")
    path.write_text(newer := json.dumps(json.loads(path.read_text()) | {"format": 2}))
    for attempt in (lambda: seatrial.Run("run"), lambda: seatrial.run("study", "run")):
        with pytest.raises(InputError, match="its format, 2, is newer than this Seatrial reads"):
            attempt()
    assert path.read_text() == newer


def test_a_folder_with_other_files_is_not_taken_for_a_run():
    with pytest.raises(InputError, match="holds other files"):
        seatrial.run(write_study(), "study")


def test_a_run_folder_needs_nothing_outside_itself():
    seatrial.run(
        seatrial.new("copy", example="horse-mackerel"), "run", only=["length"], jobs=1
    ).export("before")
    shutil.rmtree("copy")
    seatrial.Run(shutil.move("run", "moved")).export("after")
    assert exported("after") == exported("before")


def test_the_format_1_run_folder_still_opens_whole():
    run = seatrial.Run(shutil.copytree(FORMAT_1 / "run", "run"))
    run.export("out")
    run.report("report.html")
    for path in (FORMAT_1 / "exports").iterdir():
        now = read_csv(Path("out", path.name))
        then = read_csv(path)
        labels = [
            name
            for name in then[0]
            if name in ("procedure", "scenario", "statistic", "years", "quantity", "year")
        ]
        by_label = {tuple(row[name] for name in labels): row for row in now}
        assert list(now[0])[: len(then[0])] == list(then[0])
        for row in then:
            own = by_label[tuple(row[name] for name in labels)]
            assert [name for name in row if not _agree(own[name], row[name])] == []


def _agree(now, then):
    try:
        return math.isclose(float(now), float(then), rel_tol=1e-6, abs_tol=1e-9)
    except ValueError:
        return now == then


def test_the_format_1_study_still_runs_to_the_same_ranking():
    rows = seatrial.run(FORMAT_1 / "study", "run", jobs=1).ranking()
    then = read_csv(FORMAT_1 / "exports" / "ranking.csv")
    assert [row["procedure"] for row in rows] == [row["procedure"] for row in then]
    # The survey's future level was too low then, so only what does not read it keeps its numbers.
    for row, old in zip(rows, then, strict=True):
        if row["procedure"].startswith("index"):
            assert row["Yield"] != pytest.approx(float(old["Yield"]), rel=1e-4)
        else:
            assert row["Yield"] == pytest.approx(float(old["Yield"]), rel=1e-4)


@pytest.mark.parametrize("name", ["run", "run-of-statistics"])
def test_another_engines_run_says_so_and_is_never_mixed_with_this_ones(name, computed):
    stored = seatrial.Run(shutil.copytree(FORMAT_1 / name, "run"))
    assert "another engine" in stored.warnings()[0]
    assert "another engine" in " ".join(command("rank", "run").stdout.split())
    assert all(math.isnan(row["locked_in"]) for row in stored.ranking())
    assert not computed
    again = seatrial.run(FORMAT_1 / "study", "run", jobs=1)
    assert (
        again.ranking()[0]["Yield"]
        == seatrial.run(FORMAT_1 / "study", "new", jobs=1).ranking()[0]["Yield"]
    )
    assert not any("another engine" in warning for warning in again.warnings())


def test_what_needs_a_replay_of_another_engines_run_is_left_out_and_nothing_is_lost():
    run = seatrial.Run(shutil.copytree(FORMAT_1 / "run-of-statistics", "run"))
    earlier = shutil.copytree(FORMAT_1 / "exports", "exports")
    run.export(earlier)
    kept = Path(earlier, "trajectories.csv").read_bytes()
    assert kept == (FORMAT_1 / "exports" / "trajectories.csv").read_bytes()
    shown = command("factors", "run").stdout
    assert "realism is left out" in shown
    assert "replicates" in shown


def test_the_format_1_run_of_statistics_alone_opens_under_another_engine():
    run = seatrial.Run(shutil.copytree(FORMAT_1 / "run-of-statistics", "run"))
    then = {
        row["procedure"]: float(row["Yield"])
        for row in read_csv(FORMAT_1 / "exports" / "ranking.csv")
    }
    assert {row["procedure"]: row["Yield"] for row in run.ranking()} == pytest.approx(then)
    assert {row["statistic"] for row in run.performance()} >= {"catch", "aav", "p_above_limit"}
