"""One small invented assessment, written in each format that Seatrial imports."""

from pathlib import Path

import numpy as np
import openpyxl

YEARS, AGES = list(range(2001, 2016)), list(range(1, 7))
WEIGHT, MATURITY = np.array([0.2, 0.5, 0.9, 1.3, 1.6, 1.8]), np.array([0, 0.2, 0.7, 1, 1, 1])
F = np.linspace(0.1, 0.5, 15)[:, None] * [0.1, 0.5, 1, 1, 1, 1]
Z = F + 0.2
UNFISHED = 1000 * np.exp(-0.2 * np.arange(6)) / [1, 1, 1, 1, 1, 1 - np.exp(-0.2)]
N = np.tile(UNFISHED, (15, 1))
for _year in range(1, 15):
    _left = N[_year - 1] * np.exp(-Z[_year - 1])
    N[_year] = [1000 * np.exp(0.3 * np.sin(2.0 * _year)), *_left[:4], _left[4] + _left[5]]
CAUGHT = N * F / Z * (1 - np.exp(-Z))
SSB = N @ (WEIGHT * MATURITY)
CATCH = CAUGHT @ WEIGHT
SSB0 = UNFISHED @ (WEIGHT * MATURITY)
SURVEY = 0.01 * (N * np.exp(-0.5 * Z))[:, :5]
BY_YEAR = np.ones((15, 1))


def _line(cells, separator=" "):
    return separator.join(cell if isinstance(cell, str) else f"{cell:.8g}" for cell in cells)


def _write(path, lines):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join(lines) + "\n")
    return Path(path)


def _csv(path, rows):
    return _write(path, [_line(row, ",") for row in rows])


def lowestoft(folder="vpa", assessed=True):
    tables = {
        "caton": (5, CATCH[:, None]),
        "canum": (1, CAUGHT),
        "weca": (2, [WEIGHT]),
        "west": (1, BY_YEAR * WEIGHT),
        "natmor": (3, [[0.2]]),
        "matprop": (2, [MATURITY]),
        "fprop": (3, [[0]]),
        "mprop": (3, [[0]]),
    }
    _write(
        f"{folder}/index.txt",
        [
            "An invented stock",
            "1",
            *(f"{name}.txt" for name in tables),
            "****",
            "****",
            "fleet.txt",
        ],
    )
    for code, (name, (shape, rows)) in enumerate(
        (tables | ({"n": (1, N), "f": (1, F)} if assessed else {})).items(), 1
    ):
        _write(
            f"{folder}/{name}.txt",
            [name, f"1 {code}", "2001 2015", "1 6", str(shape), *map(_line, rows)],
        )
    _write(
        f"{folder}/fleet.txt",
        [
            "Tuning",
            "101",
            "Survey",
            "2001 2015",
            "1 1 0.5 0.5",
            "1 5",
            *(_line([10, *10 * row]) for row in SURVEY),
        ],
    )
    return Path(folder)


def taf(folder="taf"):
    """Weights are in grams, there is no table of M, and N and F run on into a forecast."""
    data = {
        "catage": CAUGHT,
        "wcatch": BY_YEAR * WEIGHT * 1000,
        "wstock": BY_YEAR * WEIGHT * 1000,
        "maturity": BY_YEAR * MATURITY,
        "survey_spring": SURVEY,
    }
    tables = {f"data/{name}": rows for name, rows in data.items()} | {
        "output/natage": np.vstack([N, N[-2:]]),
        "output/fatage": np.vstack([F, F[-2:]]),
    }
    for name, rows in tables.items():
        _csv(
            f"{folder}/{name}.csv",
            [
                ["Year", "1", "2", "3", "4", "5", "6+"][: 1 + rows.shape[1]],
                *([2001 + at, *row] for at, row in enumerate(rows)),
            ],
        )
    _csv(
        f"{folder}/output/summary.csv",
        [["Year", "SSB", "Catch"], *zip(YEARS, SSB, CATCH, strict=True)],
    )
    return Path(folder)


def flr(path="stock.csv", sizes=(1,)):
    slots = {
        "stock.n": N,
        "catch.n": CAUGHT,
        "harvest": F,
        "m": 0.2 + 0 * F,
        "stock.wt": BY_YEAR * WEIGHT,
        "catch.wt": BY_YEAR * WEIGHT,
        "mat": BY_YEAR * MATURITY,
    }
    rows = [
        [
            slot,
            age,
            year,
            "unique",
            "all",
            "unique",
            number,
            table[year - 2001, age - 1] * (size if slot.endswith(".n") else 1),
        ]
        for slot, table in slots.items()
        for number, size in enumerate(sizes, 1)
        for year in YEARS
        for age in AGES
    ]
    return _csv(path, [["slot", "age", "year", "unit", "season", "area", "iter", "data"], *rows])


def ss3(path="run/Report.sso", size=1, function=3):
    """Two identical sexes; the ages are relabelled from 0."""
    ages, half = "0 1 2 3 4 5", size / 2
    lines = [
        "#V3.30.20.00",
        "DEFINITIONS",
        "Spawn_month: 1",
        "",
        "PARAMETERS",
        f"1 SR_LN(R0) {np.log(1000 * size)}",
        "2 SR_BH_steep 0.8",
        "3 SR_sigmaR 0.4",
        "",
    ]
    lines += [
        "DERIVED_QUANTITIES",
        f"SSB_Virgin {SSB0 * half}",
        "",
        f"SPAWN_RECRUIT Function: {function}",
        "",
        "TIME_SERIES",
        "Area Yr Era Seas SpawnBio dead(B):_1",
    ]
    lines += [
        _line([1, year, "TIME", 1, ssb * half, catch * size])
        for year, ssb, catch in zip(YEARS, SSB, CATCH, strict=True)
    ] + ["1 2016 FORE 1 1 1", ""]
    lines += [
        "AGE_SELEX",
        f"Factor Fleet Yr Seas Sex Morph Label {ages}",
        f"Fecund NA 2001 1 1 1 x {_line(WEIGHT * MATURITY)}",
    ]
    lines += [f"bodywt 1 2001 1 {sex} {sex} x {_line(WEIGHT)}" for sex in (1, 2)] + [
        "",
        "NUMBERS_AT_AGE",
        f"Area Sex Morph Yr Seas Beg/Mid Era {ages}",
    ]
    eras = [
        (1999, "VIRG", UNFISHED),
        *((year, "TIME", row) for year, row in zip(YEARS, N, strict=True)),
    ]
    lines += [
        f"1 {sex} {sex} {year} 1 B {era} {_line(row * half)}"
        for sex in (1, 2)
        for year, era, row in eras
    ] + ["", "CATCH_AT_AGE", f"Area Fleet Sex Morph Yr Seas Era {ages}"]
    lines += [
        f"1 1 {sex} {sex} {year} 1 TIME {_line(row * half)}"
        for sex in (1, 2)
        for year, row in zip(YEARS, CAUGHT, strict=True)
    ]
    lines += [
        "",
        "Z_AT_AGE_Annual_1 No_fishery",
        f"Bio_Pattern Sex Yr {ages}",
        *(f"1 1 {year} 0.2 0.2 0.2 0.2 0.2 _" for year in YEARS),
    ]
    return _write(path, lines)


PARTS = {
    "Stock": [
        ["Name", "Invented"],
        ["maxage", 8],
        ["R0", 1000],
        ["M", 0.2, 0.3],
        ["Msd", 0, 0.1],
        ["h", 0.6, 0.8],
        ["SRrel", 1],
        ["Linf", 60, 70],
        ["K", 0.3, 0.3],
        ["t0", -0.5, 0],
        ["a", 1e-5],
        ["b", 3],
        ["D", 0.3, 0.4],
        ["L50", 30, 34],
        ["L50_95", 5, 6],
        ["Perr", 0.3, 0.4],
    ],
    "Fleet": [
        ["nyears", 15],
        ["EffYears", 0, 0.5, 1],
        ["EffLower", 0, 0.4, 0.8],
        ["EffUpper", 0, 0.6, 1],
        ["L5", 0.4, 0.5],
        ["LFS", 0.9, 1],
        ["isRel", "TRUE"],
        ["CurrentYr", 2015],
    ],
    "OM": [["nsim", 8, "few, for a trial"], ["proyears", 6], ["interval", 2]],
}


def openmse_parts(folder="parts"):
    for name, rows in PARTS.items():
        _csv(f"{folder}/{name}.csv", rows)
    return Path(folder)


def openmse_workbook(path="model.xlsx"):
    book = openpyxl.Workbook()
    for name, rows in PARTS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return Path(path)


def openmse_data(path="data.csv"):
    growth = [
        [f"Von Bertalanffy {name} parameter", value]
        for name, value in (("Linf", 60), ("K", 0.3), ("t0", 0))
    ]
    return _csv(
        path,
        [
            ["Name", "Invented"],
            ["Year", *YEARS],
            ["Catch", *CATCH],
            ["Abundance index", "NA", *SSB[1:]],
            ["M", 0.2],
            ["Length at 50% maturity", 32],
            *growth,
        ],
    )


def plain(path="catches.csv"):
    return _csv(
        path, [["year", "catch", "cpue"], *zip(YEARS, CATCH, N @ WEIGHT / 1000, strict=True)]
    )
