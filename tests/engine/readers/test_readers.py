import re
from pathlib import Path

import numpy as np
import pytest

import seatrial
import stock_files as files
from helpers import needs_shared, project, table
from importing import LIFE, change, imported
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from validation.peers import SAMPLES


@pytest.mark.parametrize("write", [files.lowestoft, files.taf, files.flr])
def test_an_assessments_history_is_kept(write):
    _, summary, report = imported(write())
    assert summary.years == files.YEARS
    np.testing.assert_allclose(summary.history["ssb"], files.SSB, rtol=1e-6)
    np.testing.assert_allclose(summary.history["catch"], files.CATCH, rtol=1e-6)
    assert "a Beverton-Holt was fitted" in report
    assert {
        row["status"]
        for row in seatrial.run("new", settings={"simulation.replicates": 4}, jobs=1).ranking()
    } <= {"ranked", "out", "yardstick"}


def test_what_was_assumed_of_a_taf_set_is_stated():
    report = imported(files.taf())[2]
    for note in (
        "2016-2017 are a forecast",
        "the cohorts imply 0.2",
        "multiplied by 0.001",
        "taken as mid-year",
    ):
        assert note in report


def test_a_set_without_results_is_assessed_by_xsa_and_says_so():
    _, summary, report = imported(files.lowestoft(assessed=False) / "index.txt")
    np.testing.assert_allclose(summary.history["ssb"], files.SSB, rtol=0.08)
    assert "OUR OWN XSA" in report


def test_lowestoft_files_with_decimal_commas_tabs_and_upper_case_names():
    for path in list(files.lowestoft().iterdir()):
        text = (
            path.read_text()
            if path.stem == "index"
            else path.read_text().replace(".", ",").replace(" ", "\t")
        )
        path.unlink()
        path.with_name(path.name.upper()).write_bytes(text.replace("\n", "\t\r\n").encode("utf-16"))
    np.testing.assert_allclose(imported("vpa")[1].history["ssb"], files.SSB, rtol=1e-6)


def test_flr_iterations_become_replicates():
    study, _, _ = imported(files.flr(sizes=(1, 2, 3)))
    opening = project(study, replicates=range(6))["ssb"][0]
    np.testing.assert_allclose(opening / opening[0], [1, 2, 3, 1, 2, 3], rtol=1e-6)


def test_several_reports_make_a_reference_set():
    study, summary, report = imported(
        files.ss3("base/Report.sso"), files.ss3("large/Report.sso", size=2)
    )
    assert [one.name for one in study.scenarios if not one.test] == ["base", "large"]
    np.testing.assert_allclose(summary.history["ssb"], files.SSB / 2, rtol=1e-6)
    np.testing.assert_allclose(summary.history["catch"], files.CATCH, rtol=1e-6)
    calm = study.changed({'scenarios.large.set."stock.recruitment.r0".lognormal.2': 0})
    assert summarise(calm, calm.scenarios[1]).ssb0 == pytest.approx(files.SSB0, rel=1e-6)
    assert "Sexes" in report


@pytest.mark.parametrize("write", [files.openmse_parts, files.openmse_workbook])
def test_openmse_ranges_are_drawn_for_each_replicate(write):
    study, summary, report = imported(write())
    assert study.values["stock"]["natural_mortality"] == {"uniform": [0.2, 0.3]}
    assert study.values["fleets"]["fishery"]["selectivity"]["file"] == "at_age.csv"
    assert 0.3 < summary.depletion < 0.4
    assert len(set(project(study)["ssb0"])) == 8
    assert re.search("NOT REPRESENTED.*Msd", report)


@pytest.mark.parametrize(("write", "facts"), [(files.plain, LIFE), (files.openmse_data, {})])
def test_catches_with_a_depletion_range(write, facts):
    study, summary, _ = imported(write(), depletion=[0.25, 0.5], **facts)
    np.testing.assert_allclose(summary.history["catch"], files.CATCH, rtol=1e-6)
    assert {round(summarise(study, one).depletion, 4) for one in study.scenarios} == {0.25, 0.5}


@pytest.mark.parametrize(
    ("write", "name", "old", "new", "message"),
    [
        (files.plain, "catches.csv", "year", "year", "Add --natural-mortality"),
        (files.plain, "catches.csv", r"2005,.*\n", "", "year 2005 is missing"),
        (files.plain, "catches.csv", "year,", "jear,", "Seatrial reads the results of"),
        (
            files.lowestoft,
            "vpa/matprop.txt",
            "0.7",
            "70",
            "matprop.txt, row 6, age 3: 70 is above 1. If it is a percentage",
        ),
        (
            files.lowestoft,
            "vpa/west.txt",
            "0.9",
            "900",
            "west.txt, row 6, year 2001, age 3: the weight 900",
        ),
        (
            files.lowestoft,
            "vpa/canum.txt",
            r"\n[^\n]*\n$",
            "\n",
            "canum.txt: ends where year 2015 should follow",
        ),
        (files.lowestoft, "vpa/n.txt", "2001 2015", "2001", "n.txt, row 3"),
        (files.flr, "stock.csv", "all", "winter", "lacks some of the seasons"),
        (
            files.ss3,
            "run/Report.sso",
            "Function: 3",
            "Function: 7",
            "stock-recruit function 7 cannot be represented",
        ),
        (files.ss3, "run/Report.sso", "CATCH_AT_AGE", "OTHER_TABLE", "has no CATCH_AT_AGE table"),
    ],
)
def test_what_cannot_be_imported_is_named_and_nothing_is_written(write, name, old, new, message):
    source = write()
    change(name, old, new)
    with pytest.raises(InputError, match=re.escape(message)):
        seatrial.new("new", sources=[source])
    assert not Path("new").exists()


@needs_shared
def test_the_unusable_samples_get_a_clear_message():
    with pytest.raises(
        InputError, match="not enough to describe a stock: it lacks maturity, stock numbers"
    ):
        imported(SAMPLES / "flr-csv" / "plaice-north-sea-2009-catch-only" / "ple4.csv")
    assert (
        "n.txt and f.txt are NOT A USABLE result: F is zero in all of 2011"
        in imported(SAMPLES / "lowestoft" / "haddock-north-sea-2012")[2]
    )


def test_a_fit_is_kept_though_its_last_years_are_off():
    years = range(1990, 2020)
    index = [0.96 ** min(at, 24) * (1.3 if at > 24 else 1) for at in range(len(years))]
    Path("stock.csv").write_text(table(year=years, catch=[1000] * len(years), cpue=index))
    study, _, report = imported("stock.csv", **LIFE)
    assert study.base.conditioning.type == "fit"
    assert "beyond their noise" in report


@pytest.mark.parametrize(
    ("name", "old", "new", "note"),
    [
        ("vpa/weca.txt", "0.9", "0", "weca.txt"),
        ("vpa/canum.txt", r"(?m)^\d+\.\d+ ", "-1 ", "Catch at age has gaps in 2001"),
    ],
)
def test_gaps_are_filled_and_named(name, old, new, note):
    source = files.lowestoft()
    change(name, old, new)
    _, summary, report = imported(source)
    np.testing.assert_allclose(summary.history["catch"], files.CATCH, rtol=1e-6)
    assert note in report


def test_remarks_and_features_of_openmse_that_are_left_out_are_named():
    source = files.openmse_parts()
    change("parts/Stock.csv", "Msd,0,0.1", "Period,5,9\nM2,,,not by age")
    change("parts/Stock.csv", "Linf,60,70", "Linf,60,70,99,from 2 papers")
    study, _, report = imported(source)
    assert "cycles in recruitment (Period) are left out" in report
    assert "first two numbers count in Linf" in report
    assert study.data.panel(study.base.stock.length).values.max() < 70


@pytest.mark.parametrize(
    ("write", "facts"),
    [
        (files.ss3, {"steepness": 0.5}),
        (files.ss3, {"natural_mortality": 0.3}),
        (files.lowestoft, {"max_age": 9}),
        (files.lowestoft, {"index": ["cpue"]}),
        (files.taf, {"stock": "cod"}),
        (files.flr, {"depletion": [0.3, 0.3]}),
        (files.openmse_parts, {"growth_rate": 0.5}),
        (files.openmse_data, {"catch": ["Catch"]}),
    ],
)
def test_a_flag_that_a_format_cannot_use_is_refused(write, facts):
    with pytest.raises(InputError, match=f"--{next(iter(facts)).replace('_', '-')} has no effect"):
        seatrial.new("new", sources=[write()], **facts)
    assert not Path("new").exists()


def test_a_surveys_selectivity_is_that_by_age_times_that_by_length():
    """Ages 0 to 5 are 10 to 60 long, and selection rises in a line from 0 to 1 at 100."""
    source, by_age = files.ss3(), np.array([1, 1, 1, 0.5, 0.5, 0.5])
    selected = by_age * np.arange(10, 70, 10) / 100
    index = (files.N * np.exp(-0.5 * files.Z)) @ (selected * files.WEIGHT)
    change(source, "(?=Fecund)", f"Asel 2 2001 1 1 1 x {' '.join(map(str, by_age))}\n")
    lines = [
        *("", "INDEX_2", "Fleet Name Yr Obs Exp"),
        *(f"2 spring {year} {one} {one}" for year, one in zip(files.YEARS, index, strict=True)),
        *("", "LEN_SELEX", "Factor Fleet Yr Sex Label 0 100", "Lsel 2 2001 1 x 0 1"),
        *("", "Biology_at_age_in_endyr", "Age Len_Mid SD_Mid"),
        *(f"{age} {10 * age + 10} 2" for age in range(6)),
    ]
    source.write_text(source.read_text() + "\n".join(lines) + "\n")
    found = imported(source)[0].base.indices["spring"].selectivity
    np.testing.assert_allclose(found, selected / selected.max(), rtol=5e-3)


def test_eggs_are_never_passed_off_as_weight():
    source = files.ss3()
    change(source, "(?=3 SR_sigmaR)", "4 Eggs_intercept_Fem -1\n5 Eggs_slope_len_Fem 0.03\n")
    study, summary, report = imported(source)
    assert study.base.stock.fecundity is not None
    assert "SSB is the source's spawning output" in report
    np.testing.assert_allclose(summary.history["ssb"], files.SSB / 2, rtol=1e-6)


def test_older_fish_are_not_joined_to_an_age_that_is_no_plus_group():
    source = files.taf()
    for path in (source / "output/natage.csv", source / "output/fatage.csv"):
        path.write_text(
            "".join(f"{line.rpartition(',')[0]}\n" for line in path.read_text().splitlines())
        )
    (source / "output/summary.csv").unlink()
    _, summary, report = imported(source)
    grams = 1000 * files.N[:, :5] @ (files.WEIGHT * files.MATURITY)[:5]
    np.testing.assert_allclose(summary.history["ssb"], grams, rtol=1e-6)
    assert "older fish and their catch are left out" in report
