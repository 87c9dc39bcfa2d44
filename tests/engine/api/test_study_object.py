"""Loading, changing, saving, running and applying a `Study`."""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import seatrial
from helpers import CATCHES, table, write_study
from seatrial import InputError, Study

YEARS = range(2001, 2016)
WITH_FILES = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "data/catch.csv", "column": "catch"},
    "conditioning": {"type": "depletion", "depletion": 0.4},
    "stock.recruitment.ssb0": None,
    "procedures.own.rule": {"type": "python", "file": "own.py"},
}
CODE = "def advise(data):\n    return data.last_tac\n"


@pytest.fixture
def with_files():
    folder = write_study(WITH_FILES, own_py=CODE)
    (folder / "data").mkdir()
    (folder / "data/catch.csv").write_text(table(year=YEARS, catch=CATCHES))
    return Study.load(folder)


def files_in(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_a_change_gives_a_new_study_and_writes_nothing():
    study = Study.load(write_study(), settings={"simulation.seed": 5})
    before = files_in("study")
    changed = study.change(
        {"procedures.mp.rule.scale": np.array([0.1, 0.2]), "simulation.years": None}
    )
    assert list(changed.candidates_frame()["rule.scale"]) == [0.1, 0.2]
    assert changed.settings["simulation"] == {"replicates": 20, "seed": 5}
    study.settings["simulation"].clear()
    assert study.settings["simulation"] == {"replicates": 20, "years": 10, "seed": 5}
    assert files_in("study") == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"simulation.yeras": 5}, "yeras.*Did you mean 'years'"),
        ({"simulation.yeras": None}, "yeras.*Did you mean 'years'"),
        ({"simulation.years": {1, 2}}, "simulation.years: a study cannot hold"),
        (["simulation.years"], "give a dictionary"),
    ],
)
def test_a_wrong_change_names_the_key_and_the_fix(settings, message):
    with pytest.raises(InputError, match=message):
        Study.load(write_study()).change(settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"stock.natural_mortality": 0.25, "simulation.seed": 3},
        {"objectives.1": None},
        {"objectives": [{"name": "Only", "statistic": "catch", "goal": "maximise"}]},
        {"objectives": []},
        {"robustness": {}},
        {"procedures": {name: {"rule": {"type": "zero-catch"}} for name in ("new", "slope")}},
        {"procedures.slope.rule": {"type": "constant-catch", "catch": (100, 200)}},
    ],
)
def test_a_saved_study_reads_back_as_it_was_changed_with_its_comments(settings):
    study = Study.load("horse-mackerel").change(settings)
    saved = study.save("saved")
    text = saved.path.read_text("utf-8")
    stated = [
        {key: value for key, value in one.items() if value}
        for one in (tomllib.loads(text), study.settings)
    ]
    assert stated[0] == stated[1]
    assert list(stated[0]["procedures"]) == list(stated[1]["procedures"])
    assert text.startswith("# Butterworth")
    assert "t0 = -0.654 }  # cm" in text


def test_a_study_saved_elsewhere_takes_its_tables_and_code(with_files):
    before = files_in("study")
    with_files.save("copy")
    shutil.rmtree("study")
    assert files_in("copy") == before
    assert list(Study.load("copy").history_frame()["catch"]) == pytest.approx(CATCHES, rel=1e-4)


def test_files_from_outside_the_folder_and_of_tests_switched_off_come_too(with_files):
    Path("own.py").write_text(f"{CODE}# another\n")
    Path("study/off.csv").write_text(table(year=YEARS, catch=CATCHES))
    study = with_files.change(
        {
            "procedures.far.rule": {"type": "python", "file": "../own.py"},
            "robustness.off": {"enabled": False, "set": {"fleets.trawl.catch.file": "off.csv"}},
        }
    )
    saved = study.save("far/away/mine.toml")
    assert saved.settings["procedures"]["far"]["rule"]["file"] == "own-2.py"
    copied = files_in("far")
    assert set(copied) == {
        f"away/{name}" for name in ("mine.toml", "own.py", "own-2.py", "off.csv", "data/catch.csv")
    }
    assert (copied["away/own.py"], copied["away/own-2.py"]) == (CODE, f"{CODE}# another\n")


def test_saving_overwrites_nothing_unasked(with_files):
    changed, before = with_files.change({"simulation.seed": 9}), files_in("study")
    with pytest.raises(InputError, match=r"study.toml: already exists.*overwrite=True"):
        changed.save("study")
    assert files_in("study") == before
    Path("other").mkdir()
    Path("other/own.py").write_text("mine")
    with pytest.raises(InputError, match=r"own.py: already exists"):
        changed.save("other")
    assert files_in("other") == {"own.py": "mine"}
    assert changed.save("study", overwrite=True).settings["simulation"]["seed"] == 9


def test_an_example_is_never_overwritten():
    example = Study.load("horse-mackerel")
    with pytest.raises(InputError, match="never changed"):
        example.save(example.path, overwrite=True)


def test_a_table_that_changed_after_loading_is_not_saved_in_its_place(with_files):
    Path("study/data/catch.csv").write_text(table(year=YEARS, catch=CATCHES[::-1]))
    with pytest.raises(InputError, match=r"catch.csv: has changed since the study was loaded"):
        with_files.save("copy")
    assert not Path("copy").exists()


def test_scenarios_and_warnings(with_files):
    (scenario,) = with_files.scenarios_frame().itertuples()
    last = with_files.history_frame().iloc[-1]
    assert (scenario.depletion, last["year"]) == (pytest.approx(0.4, rel=1e-3), 2015)
    assert last["ssb"] == pytest.approx(0.4 * scenario.ssb0, rel=1e-3)
    assert any("hardly varies" in warning for warning in with_files.warnings())


def test_a_run_tells_its_progress_as_asked(capsys):
    study, seen = Study.load(write_study()), []
    run = study.run("called", jobs=1, progress=seen.append)
    assert [seen[0].state, seen[-1].state, seen[-1].fraction] == ["conditioning", "finished", 1]
    assert run.status().state == "finished"
    assert study.run("quiet", jobs=1).ranking_frame()["rank"].tolist() == [1]
    assert capsys.readouterr().err == ""
    study.run("shown", jobs=1, progress=True)
    assert "Simulating [" in capsys.readouterr().err
    with pytest.raises(InputError, match="progress: give True"):
        study.run(progress="yes")


def test_advice_has_its_tac_and_its_steps():
    limited = {"rule": {"type": "constant-catch", "catch": 2000}, "limits": {"max_change": 0.1}}
    study = Study.load(write_study({"procedures.mp": limited}))
    advice = study.advise("mp", last_tac=1000)
    assert (advice.year, advice.tac) == (2016, pytest.approx(1100))
    steps = advice.frame().set_index("step")["value"]
    assert [steps["Advice before the limits"], steps["Advice"]] == pytest.approx([2000, 1100])
    by_effort = study.change({"procedures.mp": {"rule": {"type": "constant-effort"}}})
    with pytest.raises(InputError, match="it sets effort"):
        _ = by_effort.advise("mp").tac


def test_a_tuned_candidate_can_be_added_to_the_study():
    study = Study.load(
        write_study({"procedures.mp.rule": {"type": "constant-catch", "catch": 200.0}})
    )
    tuning = study.tune("mp", objective={"statistic": "catch"}, target=300)
    assert tuning.frame().loc[0, ["value", "rule.catch"]].tolist() == pytest.approx(
        [300, 300], 1e-3
    )
    candidates = study.change(tuning.changes).candidates_frame().set_index("procedure")
    assert dict(candidates["rule.catch"]) == {"mp": 200, "mp-tuned": pytest.approx(300, 1e-3)}


def test_a_warning_points_at_the_users_own_line():
    with pytest.warns(UserWarning, match="has no effect") as caught:
        seatrial.advise(write_study(), "mp", settings={"simulation.replicates": 3})
    assert caught[0].filename == __file__
