"""Law 15: a column is a catch or an index only if its name or the user says so."""

from pathlib import Path

import pytest

from helpers import table
from importing import LIFE, imported
from seatrial.errors import InputError
from seatrial.readers.catch_tables import from_tables
from seatrial.readers.draft import Facts
from seatrial.readers.recognise import read_draft
from seatrial.readers.spict import from_spict_table
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.table import find_table

YEARS = range(2010, 2015)


def read(columns, name="stock.csv", **facts):
    """A column is its one value, or a list of them."""
    cells = {key: one if isinstance(one, list) else [one] * 5 for key, one in columns.items()}
    found = find_table(split_text(table(year=YEARS, **cells), name))
    return from_tables("stock", [found], Facts(**facts))


@pytest.mark.parametrize(
    "columns",
    [
        {"landings": 400, "discards": 40, "catch": 440},
        {"landings": 400, "discards": 40},
        {"landings": 440, "discard_rate": 0.2, "discards %": 20},
        {"catch_coast": 400, "catch_high_seas": 40, "catch_high": 500},
        {"catch_trawl": 400, "CatchLine": 40},
        {"catch_trawl": 400, "catch_line": 40, "catch": 440},
        {"catch_north": 400, "catch_south": 40, "catch_both": 440},
        {"Catch (t)": 440, "catch_cv": 0.1, "catch_limit": 900, "catch rate": 3},
        {"landings_a": 300, "landings_b": 100, "total landings": 400, "discards": 40},
    ],
)
def test_no_fish_is_counted_twice(columns):
    assert read(columns).catch == dict.fromkeys(YEARS, 440)


@pytest.mark.parametrize(
    "columns",
    [
        {"catch_t": 440, "catch_kg": 440000},
        {"catch": 400, "catch_recreational": 40},
        {"catch_trawl": 400, "landings_trawl": 380},
        {"catch": 40, "landings": 400},
        {"trawl": 400, "line": 40},
        {"official landings": 200, "ICES landings": 400},
        {"catch_a": 400, "catch_b": 420},
    ],
)
def test_what_is_ambiguous_is_asked_and_the_answer_is_taken(columns):
    with pytest.raises(InputError, match=f"{', '.join(columns)}.*--catch"):
        read(columns)
    first, value = next(iter(columns.items()))
    assert read(columns, catch=[first]).catch[2010] == value


def test_only_a_name_or_the_user_makes_an_index():
    columns = {"catch": 9, "cpue": 1, "SurveyA": 2, "cpue_se": 3, "vessels": 4, "tac": 5, "reef": 6}
    found = read(columns)
    assert list(found.indices) == ["cpue", "surveya"]
    assert "cpue_se, vessels, tac, reef" in found.notes[-1]
    assert list(read(columns, index=["reef"]).indices) == ["reef"]
    with pytest.raises(InputError, match=r"--index: no table .* 'raef'"):
        read(columns, index=["raef"])


@pytest.mark.parametrize("mark", ["*", "-", "NA", "", "nil", "confidential"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_mark_is_never_zero(mark, row):
    trawl = [mark if at == row else 400 for at in range(5)]
    with pytest.raises(
        InputError, match=rf"row {row + 2}\b.*catch_trawl|catch_trawl, row {row + 2}\b"
    ):
        read({"catch_trawl": trawl, "catch_line": 50})


def test_years_without_any_catch_and_zero_indices_are_named():
    found = read({"catch": [5, 5, 5, 5, "NA"], "index": [1, 0, 2, 3, 4]})
    assert (max(found.catch), list(found.indices["index"])) == (2013, [2010, 2012, 2013, 2014])
    assert "No catch is given for 2014" in found.notes[0]
    assert "zero in 2011" in found.notes[1]


def test_spicts_long_table():
    rows = [
        f"{year + half},{year + half + 0.5},1,{year - 2000}" for year in YEARS for half in (0, 0.5)
    ]
    rows += ["2015,2015.5,1,3", "2011.5,2011.5,2,7", "2010,2011,999,4"]
    text = "\n".join(["## 2009,2010,1,5", "time_start,time_end,fleet,obs", *rows])
    found = from_spict_table("stock", split_text(text, "data.txt"))
    assert found.catch == {year: 2 * (year - 2000) for year in YEARS}
    assert found.indices == {"fleet_2": {2011: 7}}


def test_a_short_history_starts_fished():
    Path("catch.csv").write_text(table(year=[2012, 2013, 2014], catch=[300, 280, 150]))
    study, summary, report = imported("catch.csv", **LIFE)
    assert study.base.conditioning.type == "equilibrium"
    assert summary.depletion == pytest.approx(0.2, rel=0.2)
    assert "cannot deplete the stock so far" in report


def test_a_row_for_each_fleet_and_a_file_of_indices():
    years = [*YEARS, *YEARS]
    texts = {
        "catch.csv": table(year=years, fleet=["a"] * 5 + ["b"] * 5, catch=[400] * 5 + [40] * 5),
        "index.csv": table(
            year=YEARS, fleet=[2] * 5, month=range(5), index=range(1, 6), size=range(5)
        ),
    }
    found = from_tables(
        "stock", [find_table(split_text(one, name)) for name, one in texts.items()], Facts()
    )
    assert found.catch == dict.fromkeys(YEARS, 440)
    assert list(found.indices) == ["index"]


def test_a_change_of_unit_is_named():
    catch = [400, 500, 450, 470_000, 430_000]
    assert "200-fold in 2013" in read({"catch": catch}).notes[0]
    with pytest.raises(InputError, match="row 5: the unit is 'kg', but earlier 't'"):
        read({"catch": catch, "unit": ["t", "t", "t", "kg", "kg"]})


def test_rows_that_are_passed_over_are_named():
    Path("catch.csv").write_text(table(year=[*YEARS, "#2015", "Total"], catch=[5] * 6 + [30]))
    notes = read_draft([Path("catch.csv")], Facts(depletion=[0.6, 0.6], **LIFE)).notes
    assert any(note.startswith("Row 7-8 of catch.csv") for note in notes)


def test_std_is_an_error_only_beside_an_index():
    assert list(read({"catch": 9, "CPUE_std": 2, "n_surveys": 3}).indices) == ["cpue_std"]
    assert list(read({"catch": 9, "cpue": 1, "cpue_std": 2}).indices) == ["cpue"]
