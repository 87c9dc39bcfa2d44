import re
from pathlib import Path

import numpy as np
import pytest

import helpers
import seatrial
from helpers import read_csv, rule, table, write_study
from seatrial.analysis.factors import analyse
from seatrial.errors import InputError
from validation.check import example, project

SAFE = {"name": "Safe", "statistic": "final_depletion", "summary": "quantile", "at_least": 0.3}
YIELD = {"name": "Yield", "statistic": "catch", "goal": "maximise"}
TUNABLE = {
    "objectives": [SAFE, YIELD],
    "simulation.replicates": 200,
    "procedures.slope": {
        "estimator": {"type": "shortcut"},
        "rule": {"type": "constant-f", "f": 0.2},
    },
}


def test_tuning_brings_candidates_to_equal_risk_and_saves_them():
    found = seatrial.tune(write_study(TUNABLE), ["mp", "slope"], objective="Safe", save=True)
    for row in found:
        assert row["values"]["Safe"] == pytest.approx(0.3, abs=1e-4)
        assert 0 < abs(row["confirmed"]["Safe"] - 0.3) < 0.05
    rows = seatrial.run("study", only=["*-tuned"], jobs=1).ranking()
    assert {row["procedure"]: row["Safe"] for row in rows} == {
        f"{row['procedure']}-tuned": row["values"]["Safe"] for row in found
    }
    assert all(row["passed"] for row in rows)


def test_an_unreachable_target_gives_the_range_that_can_be_reached():
    (found,) = seatrial.tune(write_study(TUNABLE), ["mp"], objective="Safe", target=0.99, save=True)
    assert not found["reached"]
    assert re.fullmatch(
        r"cannot be reached: rule.scale from 0.015 to 0.45 gives [\d.]+% to [\d.]+%\.",
        found["note"],
    )
    assert "tuned" not in Path("study/study.toml").read_text()


def test_a_search_does_at_least_as_well_as_a_grid():
    (found,) = seatrial.tune(
        write_study(TUNABLE),
        ["mp"],
        parameters={"rule.scale": (0.05, 0.4), "rule.smoothing": (0, 0.9)},
    )
    grid = rule(
        "index-scaled",
        scale={"from": 0.05, "to": 0.4, "count": 15},
        smoothing={"from": 0, "to": 0.9, "count": 10},
    )
    best = seatrial.run("study", settings=grid, only=["mp"], jobs=1).ranking()[0]
    assert found["reached"]
    assert found["values"]["Safe"] >= 0.3
    assert found["values"]["Yield"] >= 0.998 * best["Yield"]


def test_screening_keeps_the_winner_and_lists_what_it_dropped():
    write_study(TUNABLE | rule("index-scaled", scale={"from": 0.02, "to": 0.6, "count": 120}))
    whole = seatrial.run("study", "whole", only=["mp"], jobs=1).ranking()
    screened = seatrial.run(
        "study", "screened", only=["mp"], settings={"simulation.screen": True}, jobs=1
    ).ranking()
    dropped = [row for row in screened if row["status"] == "dropped"]
    assert (screened[0]["procedure"], screened[0]["Yield"], len(screened)) == (
        whole[0]["procedure"],
        whole[0]["Yield"],
        120,
    )
    assert len(dropped) > 60
    assert all(row["note"].startswith("dropped after") and not row["passed"] for row in dropped)


def test_triage_ranks_tests_and_keeps_those_that_it_cannot_judge():
    tests = {
        name: {"scale": {key: times}, "from_year": 1}
        for name, key, times in (
            ("slight", "stock.natural_mortality", 1.01),
            ("grave", "stock.natural_mortality", 1.5),
            ("noisy", "indices.survey.sigma", 2),
        )
    }
    found = seatrial.triage_tests(write_study({"robustness": tests}))
    assert [(row["test"], row["telling"]) for row in found] == [
        ("grave", True),
        ("slight", False),
        ("noisy", True),
    ]


def test_suspect_candidates_are_flagged():
    backwards = (
        "def advise(data):\n    index = data.indices['survey'].values\n    return 600 * (index[0] "
        "/ index[-1]) ** 2\n"
    )
    procedures = {
        "sound": {"rule": {"type": "index-scaled", "scale": 0.12}},
        "greedy": {"rule": {"type": "index-scaled", "scale": 0.6}},
        "backwards": {"rule": {"type": "python", "file": "mp.py"}},
    }
    found = {
        row["procedure"]: row
        for row in seatrial.triage_procedures(
            write_study(TUNABLE | {"procedures": procedures}, mp_py=backwards)
        )
    }
    assert (found["sound"]["missed_without_noise"], found["sound"]["worse_than_constant"]) == (
        [],
        False,
    )
    assert found["greedy"]["missed_without_noise"] == ["Safe"]
    assert found["backwards"]["worse_than_constant"]


@pytest.mark.parametrize("rows", [range(8), [0, 3, 5, 6]], ids=["full", "half"])
def test_the_analysis_of_variance_recovers_planted_effects(rows):
    signs = np.array([[1 if row >> bit & 1 else -1 for bit in range(3)] for row in rows])
    draw = np.random.default_rng(1)
    values = (
        50
        + (signs @ [3, -1, 0])[:, None]
        + draw.normal(0, 10, 500)
        + draw.normal(0, 1, (len(signs), 500))
    )
    terms = {
        term.name: term
        for term in analyse(
            values,
            {
                name: ["hi" if sign > 0 else "lo" for sign in signs[:, at]]
                for at, name in enumerate("abc")
            },
        )
    }
    assert [terms[name].effects["hi"] for name in "abc"] == pytest.approx([3, -1, 0], abs=0.07)
    assert terms["a"].f == pytest.approx(9 * values.size, rel=0.1)
    assert terms["b"].p < 1e-9 < 0.001 < terms["c"].p
    assert sum(term.squares for term in terms.values()) == pytest.approx(values.var() * values.size)


def test_the_published_sablefish_survey_is_too_kind():
    (survey,) = seatrial.run("sablefish", only=["data-150"], reference_only=True, jobs=1).realism()
    real = [
        (int(row["year"]), float(row["survey_cpue"]))
        for row in read_csv(seatrial.new("copy", example="sablefish").parent / "indices.csv")
        if row["survey_cpue"]
    ]
    years, logs = np.array(real)[:, 0], np.log(np.array(real)[:, 1])
    variance = np.sum((logs - np.polyval(np.polyfit(years, logs, 1), years)) ** 2) / 15
    assert survey["real_cv"] == pytest.approx(np.sqrt(np.exp(variance) - 1))
    assert survey["too_kind"]


def append_2007(survey):
    folder = seatrial.new("copy", example="sablefish").parent
    for name, row in (
        ("landings.csv", "2007,2300,50,0,1100,400.6,3850.6"),
        ("indices.csv", f"2007,,{survey},,"),
    ):
        with (folder / name).open("a") as stream:
            stream.write(row + "\n")
    return folder


def test_advice_is_the_closed_loops_first_tac():
    (found,) = seatrial.advise("sablefish", "data-180")
    assert (found["year"], found["warnings"]) == (2007, [])
    assert found["value"][0] == pytest.approx(
        0.5 * 4530.1 + 0.5 * 180 * (26.415 + 19.432 + 17.382) / 3
    )
    assert project(example("sablefish"), "S1", "data-180", 2)["tac"][0, 0] == pytest.approx(
        found["value"][0]
    )


def test_advice_with_a_new_year():
    (found,) = seatrial.advise(append_2007(10), "data-150", last_tac=3500)
    assert (found["year"], found["warnings"]) == (2008, [])
    assert found["steps"]["Advice before the limits"][0] == pytest.approx(
        0.5 * 3500 + 0.5 * 150 * (19.432 + 17.382 + 10) / 3
    )


def test_a_new_observation_outside_the_simulations_is_exceptional():
    (found,) = seatrial.advise(append_2007(1.5), "data-150")
    assert any(
        warning.startswith("Exceptional circumstances: survey in 2007 is 1.5")
        for warning in found["warnings"]
    )


def test_a_simulated_assessment_gives_no_real_advice():
    with pytest.raises(InputError, match="has no real data"):
        seatrial.advise("sablefish", "perfect-information")


def test_users_text_stays_text_in_the_report_and_in_spreadsheets():
    names = ["=1+1", "<script>alert(1)</script>", "@[bold]é"]
    write_study(
        {
            "title": names[1],
            "procedures": {
                name: {"rule": {"type": "index-scaled", "scale": 0.1 + at / 100}}
                for at, name in enumerate(names)
            },
            "objectives": [YIELD | {"name": "-cmd"}],
        }
    )
    run = seatrial.run("study", jobs=1)
    run.report("report.html")
    run.export("out")
    page = Path("report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert not re.search(r"(src|href)=|url\(", page)
    assert {row["procedure"] for row in read_csv("out/performance.csv")} == {
        "'=1+1",
        names[1],
        "'@[bold]é",
    }
    assert "'-cmd" in read_csv("out/ranking.csv")[0]


def test_tuning_stays_inside_a_parameters_bounds():
    entry = {"estimator": {"type": "index-mean"}, "rule": {"type": "itarget"}}
    folder = write_study(TUNABLE | {"procedures.mp": entry, "simulation.replicates": 20})
    (found,) = seatrial.tune(folder, ["mp"], objective="Safe")
    assert found["settings"]["rule.multiple"] > 0.8


@pytest.mark.parametrize(("lag", "year", "mean"), [(1, 2016, 100), (2, 2017, 80)])
def test_advice_takes_a_newer_survey_if_the_catches_lag_allows(lag, year, mean):
    files = {
        "catch.csv": table(year=range(2001, 2016), value=[300] * 15),
        "index.csv": table(year=range(2001, 2017), value=[100] * 15 + [40]),
    }
    changes = rule("index-scaled", scale=2, smoothing=0) | {
        "procedures.mp.estimator": {"type": "index-mean", "years": 3},
        "fleets.trawl.effort": None,
        "fleets.trawl.catch": {"file": "catch.csv", "column": "value"},
        "indices.survey.history": {"file": "index.csv", "column": "value"},
        "catch_reports.lag": lag,
    }
    (found,) = seatrial.advise(write_study(changes, **files), "mp")
    assert (found["year"], found["value"]) == (year, pytest.approx([2 * mean]))
    assert any("later years, not used" in one for one in found["warnings"]) == (lag == 1)


def test_advice_on_effort_goes_on_from_the_effort_of_an_agreed_catch():
    changes = rule("constant-effort") | {"procedures.mp.limits": {"max_change": 0.1}}
    changes |= {"management": {"delay": 1, "agreed_catches": [200]}, "simulation.noise": False}
    (found,) = seatrial.advise(write_study(changes), "mp")
    agreed = helpers.project(helpers.small(changes))["effort"][0, 0] / 0.2
    assert agreed < 0.8
    assert found["value"] == pytest.approx([1.1 * agreed])


def test_advice_names_a_series_that_lags_behind_the_catches():
    files = {
        "catch.csv": table(year=range(2001, 2017), value=[300] * 16),
        "index.csv": table(year=range(2001, 2016), value=[100] * 15),
    }
    changes = {
        "fleets.trawl.effort": None,
        "fleets.trawl.catch": {"file": "catch.csv", "column": "value"},
        "indices.survey.history": {"file": "index.csv", "column": "value"},
    }
    for every, named in ((1, True), (2, False)):
        folder = write_study(changes | {"indices.survey.every": every}, **files)
        (found,) = seatrial.advise(folder, "mp")
        assert any("survey ends in 2015" in one for one in found["warnings"]) == named
