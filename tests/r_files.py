"""The invented assessment of `stock_files`, as R and ADMB programs write theirs."""

import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stock_files import (
    AGES,
    BY_YEAR,
    CATCH,
    CAUGHT,
    MATURITY,
    PARTS,
    SSB,
    SURVEY,
    WEIGHT,
    YEARS,
    F,
    N,
)

SD = 0.15  # of log SSB, in every fit that states one
M = 0.2 + 0 * F


@dataclass
class With:
    """A value with attributes; without a value, an S4 object with slots."""

    value: Any
    attributes: dict = field(default_factory=dict)


def _integer(*values):
    return struct.pack(f">{len(values)}i", *values)


def _string(text):
    return _integer(0x8009, len(text.encode())) + text.encode()


def _pairs(pairs):
    cells = (_integer(0x402, 1) + _string(name) + item(one) for name, one in pairs.items())
    return b"".join(cells) + _integer(254)


def item(one):
    """In R's serialisation, version 2. Bytes stand for themselves."""
    value, attributes = (one.value, dict(one.attributes)) if isinstance(one, With) else (one, {})
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict):
        value, attributes = tuple(value.values()), attributes | {"names": list(value)}
    value = [value] if isinstance(value, str) else value
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, tuple):
        kind, body = 19, _integer(len(value)) + b"".join(map(item, value))
    elif isinstance(value, list) and value and isinstance(value[0], str):
        kind, body = 16, _integer(len(value)) + b"".join(map(_string, value))
    else:
        values = np.atleast_1d(np.asarray(value, dtype=">f8"))
        attributes |= {"dim": list(values.shape)} if values.ndim > 1 else {}
        kind, body = 14, _integer(values.size) + values.tobytes(order="F")
    return (
        _integer(kind + 0x200 * bool(attributes))
        + body
        + (_pairs(attributes) if attributes else b"")
    )


def rds(path, one):
    Path(path).write_bytes(b"X\n" + _integer(2, 0x40200, 0x20300) + item(one))
    return Path(path)


def workspace(path, **objects):
    Path(path).write_bytes(b"RDX2\nX\n" + _integer(2, 0x40200, 0x20300) + _pairs(objects))
    return Path(path)


def named(**values):
    return With(list(values.values()), {"names": list(values)})


def frame(**columns):
    return With(columns, {"class": "data.frame"})


def quant(values, ages=AGES, units="NA"):
    """From [year, age], or [year, age, unit, season, area, iteration]."""
    values = np.asarray(values)
    values = values.reshape(*values.shape, *[1] * (6 - values.ndim)).swapaxes(0, 1)
    others = ([str(at + 1) for at in range(size)] for size in values.shape[2:])
    labels = (list(map(str, ages)), list(map(str, YEARS)), *others)
    return With(values, {"dimnames": labels, "units": units, "class": "FLQuant"})


def fl_stock(size=1, **changed):
    slots = {
        "stock.n": quant(N * size, units="1000"),
        "catch.n": quant(CAUGHT * size, units="1000"),
        "harvest": quant(F, units="f"),
        "m": quant(M),
        "mat": quant(BY_YEAR * MATURITY),
        "stock.wt": quant(BY_YEAR * WEIGHT, units="kg"),
        "catch.wt": quant(BY_YEAR * WEIGHT, units="kg"),
        "harvest.spwn": quant(0 * F),
        "m.spwn": quant(0 * F),
        "range": named(plusgroup=6, minfbar=2, maxfbar=4),
        "class": "FLStock",
    }
    return With(None, slots | {key.replace("_", "."): one for key, one in changed.items()})


def flr_workspace(path="stock.RData"):
    index = {"index": quant(SURVEY, AGES[:5]), "effort": 1, "range": named(startf=0.5, endf=0.5)}
    points = named(Blim=1234, Btrigger=1800, Fmsy=0.31)
    return workspace(
        path, cod=fl_stock(), tuning={"spring": With(None, index)}, refs=points, left=3
    )


def sam(path="sam.rds"):
    seen = [
        (year, fleet, age)
        for fleet, ages in ((1, AGES), (2, AGES[:5]))
        for year in YEARS
        for age in ages
    ]
    data = {
        "years": YEARS,
        "fleetTypes": [0, 2],
        "sampleTimesStart": [0, 0.4],
        "sampleTimesEnd": [1, 0.6],
        "aux": seen,
        "logobs": np.log([*CAUGHT.flat, *SURVEY.flat]),
        "natMor": M,
        "propMat": BY_YEAR * MATURITY,
        "propF": 0 * F,
        "propM": 0 * F,
        **dict.fromkeys(("stockMeanWeight", "catchMeanWeight"), BY_YEAR * WEIGHT),
    }
    states = [[0, 1, 2, 2, 2, 2], [-1] * 6]
    fit = {
        "data": data,
        "conf": {"minAge": 1, "maxAge": 6, "keyLogFsta": states, "fbarRange": [2, 4]},
        "pl": {"logN": np.log(N.T), "logF": np.log(F.T[:3])},
        "sdrep": {
            "value": With([*np.log(SSB), -np.inf], {"names": ["logssb"] * 15 + ["logLand"]}),
            "sd": [SD] * 15 + [np.nan],
        },
    }
    return rds(path, With(fit, {"class": "sam"}))


def wham(path="wham.rds"):
    column = np.ones((15, 1))
    data = {
        "waa": [BY_YEAR * WEIGHT],
        "waa_pointer_fleets": 1,
        "waa_pointer_ssb": 1,
        "mature": BY_YEAR * MATURITY,
        "fracyr_SSB": 0 * SSB,
        "agg_indices": (SURVEY @ WEIGHT[:5])[:, None],
        "use_indices": column,
        "fracyr_indices": 0.5 * column,
        "selblock_pointer_indices": column,
        "units_indices": 1,
    }
    report = {"NAA": N, "MAA": M, "FAA": F[:, None], "SSB": SSB, "pred_catch": CATCH}
    report["selAA"] = (BY_YEAR * [1, 1, 1, 1, 1, 0],)
    errors = {"value": With(np.log(SSB), {"names": ["log_SSB"] * 15}), "sd": [SD] * 15}
    return rds(path, {"years": YEARS, "rep": report, "input": {"data": data}, "sdrep": errors})


def source(value):
    """As R's `dput` writes it."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} = {source(one)}" for key, one in value.items())
        return f"structure(list({pairs}))\n"
    values = np.atleast_1d(value)
    numbers = f"c({', '.join(f'{one:.9e}' for one in values.ravel(order='F'))})"
    return f"structure({numbers}, .Dim = c{values.shape})\n" if values.ndim > 1 else numbers


def asap(folder="asap"):
    weights = ("WAA.ssb", "WAA.catch.fleet1", "WAA.discard.fleet1")
    run = {
        "parms": {"styr": 2001},
        "options": {"frac.yr.spawn": 0, "Freport.agemin": 3, "Freport.agemax": 4},
        "N.age": N,
        "F.age": F,
        "M.age": M,
        "maturity": BY_YEAR * MATURITY,
        "WAA.mats": dict.fromkeys(weights, BY_YEAR * WEIGHT),
        "fleet.FAA": {"FAA.directed.fleet1": F, "FAA.discarded.fleet1": 0 * F},
        "catch.pred": [CATCH],
        "discard.pred": [0 * CATCH],
        "SSB": SSB,
        "F.report": F[:, 2],
        "SR.parms": {"SR.alpha": 1200, "SR.beta": 400, "SR.steepness": 0.8},
        "SR.resids": {"logR.dev": 0 * SSB},
    }
    Path(folder).mkdir()
    Path(folder, "run.rdat").write_text(f"### An invented run\n{source(run)}")
    error = np.sqrt(np.expm1(SD**2))
    rows = (f" {at} SSB {ssb:.4e} {error * ssb:.4e}\n" for at, ssb in enumerate(SSB, 20))
    Path(folder, "run.std").write_text("index name value std.dev\n" + "".join(rows))
    return Path(folder)


def bam(path="bam.rdat"):
    """It counts single fish, weighs them in tonnes, and their catch in 1000 lb."""
    run = {
        "parms": {"styr": 2001, "endyr": 2015, "spawn.time": 0, "msst": 1234},
        "a.series": {
            "age": AGES,
            "M": M[0],
            "wgt.mt": WEIGHT / 1e3,
            "reprod": WEIGHT * MATURITY / 1e3,
        },
        "t.series": {"year": YEARS, "SSB": SSB, "total.L.klb": CATCH / 0.45359237},
        "N.age": 1e3 * N,
        "F.age": F,
    }
    Path(path).write_text(source(run))
    return Path(path)


def iscam(folder="iscam"):
    blocks = {"yr": YEARS, "age": AGES, "N": N, "F": F, "M_tot": M, "wt_obs": BY_YEAR * WEIGHT}
    blocks |= {
        "fec": BY_YEAR * WEIGHT * MATURITY,
        "sbt": SSB,
        "ct": CATCH,
        "ro": 1000,
        "steepness": 0.8,
    }

    def rows(values):
        return "".join(
            " ".join(f"{one:.9g}" for one in row) + "\n" for row in np.atleast_2d(values)
        )

    Path(folder).mkdir()
    Path(folder, "run.rep").write_text(
        "".join(f"{name}\n{rows(one)}" for name, one in blocks.items())
    )
    deviates = np.random.default_rng(1).normal(size=100)
    deviates = np.concatenate([deviates, -deviates]) / np.sqrt((deviates**2).mean())
    Path(folder, "run.mcst").write_text(rows(np.exp(SD * deviates)[:, None] * SSB))
    return Path(folder)


def openmse_model(path="OM.rdata", **cpars):
    rows = {row[0]: row[1:] for part in PARTS.values() for row in part}
    slots = rows | {"nsim": 8, "cpars": cpars or {"M": np.linspace(0.1, 0.17, 8)}, "class": "OM"}
    return rds(path, With(None, slots))


def openmse_history(path="history.rds"):
    """The invented stock, with ages from 1 as older models have them."""
    ssb0, steepness = SSB[0], 0.8
    share = SSB[:-1] / ssb0
    expected = 1000 * 4 * steepness * share / (1 - steepness + (5 * steepness - 1) * share)

    def by_age(values):
        return np.tile(np.asarray(values)[None, :, None], (8, 1, 21))

    cpars = {
        "M_ageArray": by_age(M[0]),
        "Wt_age": by_age(WEIGHT),
        "Mat_age": by_age(MATURITY),
        "V": by_age(F[0] / F[0].max()),
        "Find": np.tile(F.max(axis=1), (8, 1)),
        "Perr_y": np.tile([*[1] * 6, *N[1:, 0] / expected, *[1] * 6], (8, 1)),
        "hs": [steepness] * 8,
        "D": [SSB[-1] / ssb0] * 8,
    }
    rows = {row[0]: row[1:] for part in PARTS.values() for row in part}
    return rds(path, With(None, rows | {"nsim": 8, "maxage": 6, "cpars": cpars}))


def openmse_data(path="data.rda"):
    slots = {"Year": YEARS, "Cat": [CATCH], "Ind": [SSB], "Mort": 0.2, "L50": 32, "vbLinf": 60}
    return workspace(
        path, data=With(None, slots | {"vbK": 0.3, "vbt0": 0, "Dep": 0.4, "Rec": [[np.nan]]})
    )


def jabba(path="jabba.rdata"):
    status = 0.8 * np.exp(SD * np.random.default_rng(1).normal(size=2000))
    fit = {
        "inputseries": {"catch": frame(Yr=YEARS, Total=CATCH), "cpue": frame(Yr=YEARS, line=SSB)},
        "refpts": frame(k=[6000], bmsy=[3000], fmsy=[0.15], msy=[450]),
        "kobe": frame(stock=status),
    }
    return workspace(path, jabba=fit)


def spict(path="inp.rds"):
    quarters = np.arange(2001, 2016, 0.25)
    given = {"timeC": quarters, "obsC": np.repeat(CATCH / 4, 4)}
    return rds(path, given | {"timeI": (np.array(YEARS) + 0.5,), "obsI": (SSB,)})
