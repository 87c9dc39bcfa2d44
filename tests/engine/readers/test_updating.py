import shutil
from pathlib import Path

import numpy as np
import pytest

import r_files as r
import seatrial
import stock_files as files
from importing import LIFE, change, imported
from seatrial.api.starting import Facts
from seatrial.api.updating import update_study
from seatrial.errors import InputError

OWN = ("procedures", "objectives", "robustness", "statistics", "simulation")


def updated(*sources, **facts):
    report = update_study(sources, Path("new"), Facts(**facts))
    return seatrial.Study.load("new"), " ".join(report.split())


def contents():
    return {path: path.read_bytes() for path in Path("new").rglob("*") if path.is_file()}


def last_year(study):
    frame = study.history_frame()
    return frame[frame.scenario == frame.scenario[0]].iloc[-1]


def test_newer_files_replace_the_stock_and_leave_the_users_choices():
    imported(r.rds("old.rds", r.fl_stock()))
    change("new/study.toml", "start_cv = 0.2", "start_cv = 0.35  # agreed in May")
    change("new/study.toml", "at_most = 0.05", "at_most = 0.01")
    change("new/study.toml", r"steepness = [\d.]+, sigma = [\d.]+", "steepness = 0.6, sigma = 0.7")
    before, files_before = seatrial.Study.load("new").settings, contents()
    study, report = updated(r.rds("next.rds", r.fl_stock(2)))
    assert last_year(study).ssb == pytest.approx(2 * files.SSB[-1])
    assert {key: study.settings[key] for key in OWN} == {key: before[key] for key in OWN}
    assert "start_cv = 0.35  # agreed in May" in study.path.read_text()
    assert study.settings["stock"]["recruitment"]["sigma"] == 0.7
    assert "+100.0%" in report
    assert "conditioning.numbers" in report
    assert {path for path, one in files_before.items() if contents()[path] != one} == {
        study.path,
        Path("new/import-record.json"),
    }
    assert seatrial.Study.load("new/study-before-update-1.toml").settings == before
    assert last_year(updated(Path("old.rds"))[0]).ssb == pytest.approx(files.SSB[-1])


def test_another_year_moves_the_start_and_the_flags_are_remembered():
    source = files.plain()
    text = source.read_text()
    source.write_text(text[: text.index("2015,")])
    imported(source, depletion=[0.4, 0.4], **LIFE)
    study, report = updated(files.plain())
    assert (last_year(study).year, study.settings["stock"]["natural_mortality"]) == (2015, 0.2)
    assert "projection now starts in 2016" in report
    np.testing.assert_allclose(last_year(updated(files.taf())[0]).ssb, files.SSB[-1], rtol=1e-6)


def test_what_names_a_lost_survey_is_switched_off_and_the_study_runs():
    imported(files.lowestoft())
    study, report = updated(files.flr())
    assert "procedures.xsa is SWITCHED OFF" in report
    assert study.settings["procedures"]["xsa"]["enabled"] is False
    assert study.change({"simulation.replicates": 2}).run(jobs=1).status().state == "finished"


def test_a_rescaled_index_and_an_edited_table_are_named():
    imported(files.plain(), depletion=[0.4, 0.4], **LIFE)
    change("new/catch_and_indices.csv", "\n2001,", "\n2001,1")
    rows = [line.rpartition(",") for line in Path("catches.csv").read_text().splitlines()]
    Path("catches.csv").write_text(
        "\n".join(f"{start},{last}{'e1' * bool(at)}" for at, (start, _, last) in enumerate(rows))
    )
    report = updated(Path("catches.csv"))[1]
    assert "indices.cpue is now 10 times what it was" in report
    assert "You had edited catch_and_indices.csv" in report


def test_without_a_record_the_files_decide():
    imported(r.rds("old.rds", r.fl_stock()))
    Path("new/import-record.json").unlink()
    study, report = updated(r.rds("next.rds", r.fl_stock(2)))
    assert last_year(study).ssb == pytest.approx(2 * files.SSB[-1])
    assert "There is no import-record.json" in report


def test_a_failed_update_changes_nothing():
    imported(files.taf())
    before = contents()
    shutil.rmtree("taf/output")
    Path("taf/data/survey_spring.csv").unlink()
    with pytest.raises(InputError, match="not enough to describe a stock"):
        seatrial.new("new", sources=["taf"], update=True)
    assert contents() == before


def test_the_users_own_entries_follow_the_tables_and_a_flag_wins():
    source = files.plain()
    text = source.read_text()
    source.write_text(text[: text.index("2015,")])
    imported(source, depletion=[0.4, 0.4], **LIFE)
    path = Path("new/study.toml")
    Path("new/mine.csv").write_text("year,value\n2010,3\n2011,2\n2012,4\n")
    path.write_text(
        path.read_text()
        .replace("indices.cpue", "indices.trawl")
        .replace("mortality = 0.2\n", "mortality = 0.25\n")
        + '[indices.mine]\nhistory = { file = "mine.csv", column = "value" }\n'
        + '[robustness.under.set."fleets.fishery.catch"]\n'
        + 'file = "catch_and_indices.csv"\ncolumn = "catch"\nscale = 1.3\n'
    )
    seatrial.Study.load("new").save("agreed")
    shutil.rmtree("new")
    Path("agreed").rename("new")
    study, report = updated(files.plain(), natural_mortality=0.3, unit="kg")
    settings, table = study.settings, "update-1/catch_and_indices.csv"
    assert (settings["stock"]["natural_mortality"], settings["unit"]) == (0.3, "kg")
    assert settings["indices"]["trawl"]["history"]["file"] == table
    assert settings["robustness"]["under"]["set"]["fleets.fishery.catch"] == {
        "file": table,
        "column": "catch",
        "scale": 1.3,
    }
    assert "NOT UPDATED: indices.mine.history." in report
    assert last_year(study).year == 2015


def test_a_rule_is_never_moved_to_another_index_unseen():
    imported(files.plain(), depletion=[0.4, 0.4], **LIFE)
    change("new/study.toml", r'estimator = \{ type = "index-mean".*\n', "")
    change("catches.csv", "cpue", "survey")
    change("catches.csv", r"2001,.*\n", "")
    report = updated(Path("catches.csv"))[1]
    assert "procedures.index is SWITCHED OFF: it read indices.cpue" in report
    assert "procedures.slope is SWITCHED OFF" in report
    assert "lack 2001" in report


def test_another_meaning_of_f_is_named():
    imported(files.flr())
    assert "F is on another scale" in updated(r.rds("next.rds", r.fl_stock()))[1]
