import gzip
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from seatrial.errors import InputError
from seatrial.model.curves import refuse_unit_slips
from seatrial.study import ceilings
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.panel import read_panel
from seatrial.study.tables.table import find_table, read_table
from seatrial.study.tables.text import read_bytes

CLEAN = "year,catch,index\n2001,1234.5,0.5\n2002,2000,\n2003,12345.25,1.25\n"
EXPECTED = [[1234.5, 2000, 12345.25], [0.5, np.nan, 1.25]]
FORMS = {
    "clean": CLEAN,
    **{
        encoding: f"Prises côtières\n{CLEAN}".encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cp1251": f"Уловы трески по годам\n{CLEAN}".encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "year  catch index\n2001 1234.5 0.5\n2002   2000 NA\n2003 12345.25 1.25",
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": (
        'year,catch,index\n2001,"1234,5","0,5"\n2002,2000,\n2003,"12345,25","1,25"'
    ),
    "thousands commas": (
        'year,catch,index\n2001,"1,234.5",0.5\n2002,"2,000",\n2003,"12,345.25",1.25'
    ),
    "thousands points": "year;catch;index\n2001;1.234,5;0,5\n2002;2.000;\n2003;12.345,25;1,25",
    "thousands spaces": "year;catch;index\n2001;1 234,5;0,5\n2002;2\u00a0000;\n2003;12'345,25;1,25",
    "case and spaces": (
        " YEAR , Catch (t) ,INDEX\n 2001 , 1234.5 , 0.5\n2002,2000,\n2003,12345.25,1.25,,\n"
    ),
    "titles and notes": "Landings, by year\n\n"
    + CLEAN.replace("2002,", "\n,,\n2002*,")
    + "Total,15579.75,\n\n* provisional\nSource: logbooks, 2004\n",
    "units row": CLEAN.replace("index\n", "index\n,tonnes,kg/h\n"),
    "another order": "index,year,catch\n1.25,2003,12345.25\n0.5,2001,1234.5\n,2002,2e3",
    **{
        f"missing as {mark}": CLEAN.replace("2000,", f"2000,{mark}")
        for mark in ("NA", "n/a", "NaN", "-1", "-999", "-")
    },
}


def table_of(content):
    Path("data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(Path("data.csv"))


def assert_as_clean(table):
    panels = [read_panel(table, column) for column in ("catch", "index")]
    assert panels[0].years == [2001, 2002, 2003]
    np.testing.assert_array_equal([panel.values[:, 0, 0] for panel in panels], EXPECTED)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(form):
    assert_as_clean(table_of(FORMS[form]))


def test_a_workbook():
    book = openpyxl.Workbook()
    for row in (
        ["Landings"],
        [],
        ["Year", "Catch", "Index"],
        [2001, 1234.5, 0.5],
        [2002, 2000, None],
        [2003, "12345.25", 1.25],
    ):
        book.active.append(row)
    book.save("data.xlsx")
    assert_as_clean(read_table(Path("data.xlsx")))
    book.active["XFD1000000"] = 1
    book.save("data.xlsx")
    with pytest.raises(InputError, match=r"cells in data\.xlsx is beyond the limit"):
        read_table(Path("data.xlsx"))


@pytest.mark.parametrize("header", ["9,10+", "age 9,Age_10+", "X9,X10"])
def test_ages_in_the_header(header):
    panel = read_panel(table_of(f"Year,{header}\n2001,1,2\n2002,3,4"), None)
    assert (panel.ages, panel.values[..., 0].tolist()) == ([9, 10], [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "year;catch\n2001;1.234\n2002;2.000\n2003;5",
            "row 2, column catch: '1.234' could hold a decimal mark or a thousands separator",
        ),
        (
            'year,catch\n2001,"1,234"\n2002,20\n2003,5',
            "row 2, column catch: '1,234' could hold a decimal mark",
        ),
        (
            "year;catch\n2001;1.5\n2002;2,5\n2003;5",
            "row 3, column catch: '2,5' does not use the decimal mark '.'",
        ),
        ("year,catch\n2001,1,234\n2002,20\n2003,5", "row 2: has 3 cells, but the header has 2"),
        ("year,catch\n2001,1\n2003,5", "near row 3: year 2002 is missing"),
        ("year,catch\n2001,1\n2002,2\n2002,3\n2003,5", "row 4: year 2002 is repeated from row 3"),
        ("year,catch\n2001,1\n2002,-20\n2003,5", "row 3, year 2002: -20 is negative"),
        ("year,catch\n2001,1\n2002,NA\n2003,5", "row 3, year 2002: the value is missing"),
        ("year,catch\n2001,1\n2002,lots\n2003,5", "row 3, column catch: 'lots' is not a number"),
        ("year,catch\n2001,1\n2002,2\n2OO3,5", "row 4: '2OO3' cannot be the year"),
        ("year,cacth\n2001,1", "there is no column 'catch'. Did you mean 'cacth'?"),
        ("2001,1\n2002,2", "no header with a column named 'year'"),
        (b"\x00\x01\x02 binary and more", "is not a text file"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_file_and_row(text, message):
    with pytest.raises(InputError, match=rf"^data\.csv.*{re.escape(message)}"):
        read_panel(table_of(text), "catch").during(range(2001, 2004))


def test_an_ambiguous_mark_can_be_named():
    assert (
        read_panel(table_of("year;catch\n2001;1.234"), "catch", decimal=",").values.item() == 1234
    )


def test_grams_among_kilograms_are_named():
    with pytest.raises(
        InputError, match=r"row 3, year 2002, age 1: the weight 210 .* grams for kilograms"
    ):
        refuse_unit_slips(
            read_panel(table_of("year,1,2\n2001,0.2,0.5\n2002,210,520\n2003,0.2,0.6"), None)
        )


def test_large_files_are_refused_before_they_are_read():
    with Path("large.csv").open("wb") as stream:
        stream.truncate(ceilings.FILE_BYTES + 1)
    with pytest.raises(InputError, match="beyond the limit"):
        read_table(Path("large.csv"))
    Path("packed.gz").write_bytes(gzip.compress(b"0" * 100_000))
    with pytest.raises(InputError, match="unpacked"):
        read_bytes(Path("packed.gz"), most=1000)


def test_a_mistyped_label_is_named_and_not_dropped():
    table = find_table(
        split_text("year,gear,catch\n2001,trap,1\n2002,trap.,2\n2001,trawl,3\n", "a.csv")
    )
    assert table.where("gear", "Trawl").cells("catch") == ["3"]
    with pytest.raises(InputError, match=r"a\.csv, row 3: 'trap\.' is nearly 'trap'"):
        table.where("gear", "trap")
