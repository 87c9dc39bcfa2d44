import random
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import seatrial
import stock_files as files
from helpers import needs_shared, project, table
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.recognise import read_draft
from validation.check import example
from validation.peers import SAMPLES

LIFE = {"natural_mortality": 0.2, "maturity_age": 2.5}


def imported(*sources, **facts):
    study = example(str(seatrial.new("new", sources=sources, **facts)))
    return (
        study,
        summarise(study, study.scenarios[0]),
        " ".join(Path("new/import-report.txt").read_text().split()),
    )


def change(path, old, new):
    text = Path(path).read_text()
    assert re.search(old, text)
    Path(path).write_text(re.sub(old, new, text, count=1))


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
    assert summarise(study, study.scenarios[1]).ssb0 == pytest.approx(files.SSB0, rel=1e-6)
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
        (files.plain, "catches.csv", "year,", "jear,", "Seatrial reads a Stock Synthesis"),
        (
            files.lowestoft,
            "vpa/matprop.txt",
            "0.7",
            "70",
            "matprop.txt, row 6, age 3: 70 is above 1. If it is a percentage",
        ),
        (
            files.lowestoft,
            "vpa/weca.txt",
            "0.9",
            "0",
            "weca.txt, row 6, year 2001, age 3: the weight is zero",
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
        (files.flr, "stock.csv", "all", "winter", "has 2 seasons, which cannot be represented"),
        (
            files.ss3,
            "run/Report.sso",
            "Function: 3",
            "Function: 7",
            "stock-recruit function 7 cannot be represented",
        ),
        (files.ss3, "run/Report.sso", "CATCH_AT_AGE", "OTHER_TABLE", "has no CATCH_AT_AGE table"),
        (
            files.openmse_parts,
            "parts/Stock.csv",
            "Msd",
            "Period",
            "cyclic recruitment cannot be represented",
        ),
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
        InputError, match="not enough to describe a stock: it lacks stock weights, maturity"
    ):
        imported(SAMPLES / "flr-csv" / "plaice-north-sea-2009-catch-only" / "ple4.csv")
    assert (
        "n.txt and f.txt are NOT A USABLE result: F is zero in all of 2011"
        in imported(SAMPLES / "lowestoft" / "haddock-north-sea-2012")[2]
    )


def damaged(content, draw):
    lines, at = content.split(b"\n"), draw.randrange(len(content))
    row = draw.randrange(len(lines))
    junk = draw.choice(
        [
            b"",
            b"0",
            b"-1",
            b"-7",
            b"NA",
            b"1e99",
            b"1e-99",
            b"x",
            b"9999",
            b'"',
            b",",
            b"\xff",
            b"1.5",
            b"_",
        ]
    )
    tokens = list(re.finditer(rb"[^\s,]+", lines[row])) or [re.match(b"", b"")]
    token = draw.choice(tokens)
    replaced = [
        *lines[:row],
        lines[row][: token.start()] + junk + lines[row][token.end() :],
        *lines[row + 1 :],
    ]
    edits = [
        replaced,
        replaced,
        replaced,
        lines[:row] + lines[row + 1 :],
        lines[: row + 1] + lines[row:],
        [content[:at]],
        [content[:at] + junk + content[at + 1 :]],
    ]
    return b"\n".join(draw.choice(edits))


WRITERS = [
    files.lowestoft,
    files.taf,
    files.flr,
    files.ss3,
    files.openmse_parts,
    files.openmse_workbook,
    files.openmse_data,
    files.plain,
]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_fuzzed_files_give_a_study_or_a_clear_error(write, fuzz_rounds):
    source, refused = write(), 0
    paths = (
        [path for path in sorted(source.rglob("*")) if path.is_file()]
        if source.is_dir()
        else [source]
    )
    facts = LIFE | {"depletion": [0.4, 0.4]}
    for seed in range(fuzz_rounds):
        path = (draw := random.Random(seed)).choice(paths)
        original = path.read_bytes()
        path.write_bytes(damaged(original, draw))
        try:
            # The whole import is slow, so most rounds stop at the draft.
            seatrial.new("new", sources=[source], **facts) if seed % 6 == 0 else read_draft(
                [source], Facts(**facts)
            ).study()
        except InputError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}, {path}") from error
        shutil.rmtree("new", ignore_errors=True)
        path.write_bytes(original)
    assert refused > 0


def test_a_fit_is_kept_though_its_last_years_are_off():
    years = range(1990, 2020)
    index = [0.96 ** min(at, 24) * (1.3 if at > 24 else 1) for at in range(len(years))]
    Path("stock.csv").write_text(table(year=years, catch=[1000] * len(years), cpue=index))
    study, _, report = imported("stock.csv", **LIFE)
    assert study.base.conditioning.type == "fit"
    assert "beyond their noise" in report
