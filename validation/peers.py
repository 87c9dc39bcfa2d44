"""Results computed by other tools: openMSE's projection, FLXSA's runs, and Schaefer optima."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from seatrial.conditioning.summary import summarise
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.components import Context
from seatrial.procedures.estimators.production import Schaefer
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.procedures.observations import Observations, Series
from seatrial.readers.lowestoft_files import read_quantity, read_tuning
from seatrial.study.study import Study, assemble
from validation.check import SHARED, Check, checks, project

OPENMSE, SAMPLES = SHARED / "reference" / "openmse", SHARED / "samples"


def columns(path: Path, **wanted: str) -> dict[str, np.ndarray]:
    with path.open() as stream:
        rows = [
            row
            for row in csv.DictReader(stream)
            if all(row[key] == value for key, value in wanted.items())
        ]
    return {
        name: np.array([float(row[name]) for row in rows]) for name in rows[0] if name not in wanted
    }


def _gap(label: str, ours: np.ndarray, theirs: np.ndarray, tolerance: float) -> Check:
    """The largest relative gap; values that openMSE gives as rounding noise count as zero."""
    theirs = np.where(np.abs(theirs) < 1e-9, 0, theirs)
    return Check(
        f"{label}: largest relative gap",
        float(np.max(np.abs(ours - theirs) / np.where(theirs, theirs, 1))),
        0,
        tolerance,
    )


def openmse_study(from_numbers: bool) -> Study:
    def column(name: str) -> dict[str, str]:
        return {"file": "at_age.csv", "column": name}

    history = {} if from_numbers else {"effort": {"file": "history.csv", "column": "apical_F"}}
    values = {
        "format": 1,
        "stock": {
            "ages": [0, 24],
            "natural_mortality": column("M"),
            "weight": column("weight"),
            "maturity": column("maturity"),
            "recruitment": {"r0": 1000, "steepness": 0.75, "sigma": 0},
        },
        "fleets": {"fishery": {"selectivity": column("selectivity"), **history}},
        "conditioning": {"type": "numbers", "numbers": column("numbers_start")}
        if from_numbers
        else {"type": "equilibrium"},
        "procedures": {
            "constant_catch": {"rule": {"type": "constant-catch", "catch": 469}},
            "zero_catch": {"rule": {"type": "zero-catch"}},
        },
        "simulation": {"years": 20},
    }
    return assemble(SCHEMA, values, "openMSE's case", OPENMSE)


def openmse() -> Iterator[Check]:
    study = openmse_study(from_numbers=False)
    summary = summarise(study, study.scenarios[0])
    points = json.loads((OPENMSE / "case.json").read_text())["reference_points"]
    yield from checks(
        "Reference point",
        list(points),
        (summary.msy, summary.f_msy, summary.ssb_msy, summary.ssb0),
        list(points.values()),
        share=1e-4,
    )
    theirs = columns(OPENMSE / "history.csv")
    for name in ("ssb", "catch", "recruits"):
        yield _gap(f"History, {name}", np.array(summary.history[name]), theirs[name], 1e-6)
    for start, own in (
        ("after the history", study),
        ("from given numbers", openmse_study(from_numbers=True)),
    ):
        for case in ("constant_catch", "zero_catch"):
            ours = project(own, "base", case, 2)
            theirs = columns(OPENMSE / "projection.csv", scenario=case)
            for name, column in (
                ("ssb", "ssb"),
                ("catch", "catch"),
                ("f", "apical_F"),
                ("recruits", "recruits"),
            ):
                yield _gap(f"{case} {start}, {name}", ours[name][:, 0], theirs[column], 1e-6)


def _xsa(folder: Path, **settings: float) -> tuple[np.ndarray, np.ndarray]:
    catch, mortality = (read_quantity(folder / name) for name in ("cn.dat", "nm.dat"))
    surveys = read_tuning(folder / "survey.dat")
    series = [
        Series(np.array(one.years), one.values, range(one.ages[0], one.ages[-1] + 1))
        for one in (catch, *(survey.panel for survey in surveys))
    ]
    timing = np.array([[survey.start, survey.end - survey.start] for survey in surveys])
    found = Xsa(**settings, iterations=30).analyse(
        series[0], series[1:], timing, mortality.values[..., 0].copy()
    )
    return found.numbers[:-1, :, 0], found.f[..., 0]


def _expected(folder: Path, **wanted: str) -> list[np.ndarray]:
    return [
        np.array(list(columns(folder / "expected" / f"xsa_{name}.csv", **wanted).values())[1:]).T
        for name in ("natage", "fatage")
    ]


def xsa() -> Iterator[Check]:
    folder = SAMPLES / "lowestoft" / "plaice-north-sea-2009"
    (numbers, f), (their_numbers, their_f) = _xsa(folder, plateau_age=9), _expected(folder)
    yield _gap("North Sea plaice, N", numbers, their_numbers, 1e-9)
    yield Check("North Sea plaice, F: largest gap", float(np.abs(f - their_f).max()), 0, 1e-9)
    folder = SAMPLES / "lowestoft" / "plaice-irish-sea-2004"
    with (folder / "expected" / "xsa_settings.csv").open() as stream:
        runs = list(csv.DictReader(stream))
    for run in runs:
        numbers, f = _xsa(
            folder,
            shrinkage_se=float(run["fse"]),
            plateau_age=int(run["qage"]),
            shrinkage_years=int(run["shk.yrs"]),
            shrinkage_ages=int(run["shk.ages"]),
            taper_years=0,
        )
        their_numbers, their_f = _expected(folder, run=run["run"])
        yield _gap(
            f"Irish Sea plaice run {run['run']}, N at true ages",
            numbers[:, :-1],
            their_numbers[:, :-1],
            5e-5,
        )
        yield Check(
            f"Irish Sea plaice run {run['run']}, F: largest gap",
            float(np.abs(f - their_f)[:, :-1].max()),
            0,
            2e-5,
        )


def schaefer() -> Iterator[Check]:
    cases = {
        "albacore-south-atlantic/SAA.csv": (
            (0.31972, 243.37, 0.110365, 19.453),
            (0.328, 239.6, 0.111, None),
        ),
        "hake-namibia/NNH.csv": ((0.3701, 2822.9, 0.124538, 261.19), (0.379, 2772.6, 0.124, None)),
        "rock-lobster-new-zealand/NZRL.csv": (
            (0.049405, 142356, 0.206951, 1758.3),
            (0.0659, 129000, 0.207, None),
        ),
    }
    for name, (optimum, published) in cases.items():
        table = columns(SAMPLES / "catch-index" / name)
        years = table["year"].astype(int)
        catch, index = (Series(years, table[column][:, None]) for column in ("catch", "cpue"))
        fit = Schaefer().estimate(
            Observations(years[-1] + 1, years[-1] + 1, catch, np.ones(1), {"cpue": index}),
            Context(None),
        )
        r, k, squares = (fit.details[key][0] for key in ("r", "K", "sum of squares"))
        yield from checks(
            name.partition("/")[0],
            ("r", "K", "sigma", "MSY"),
            (r, k, np.sqrt(squares / len(years)), r * k / 4),
            optimum,
            share=1e-4,
            published=published,
        )
