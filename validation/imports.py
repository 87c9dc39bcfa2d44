"""The sample files of other tools: what they state, beside the imported study's history."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import seatrial
from seatrial.conditioning.summary import summarise
from seatrial.readers.draft import Facts
from seatrial.readers.importing import read_sources
from validation.check import Check, example
from validation.peers import SAMPLES

_LIFE_HISTORY = {"natural_mortality": 0.2, "maturity_age": 5}


@dataclass(frozen=True)
class Sample:
    path: str
    ssb: dict[int, float] = field(default_factory=dict)
    ssb0: float | None = None
    msy: float | None = None
    total_catch: float | None = None
    last_year: int | None = None
    facts: dict[str, Any] = field(default_factory=dict)


USABLE = [
    Sample("ss3/simple-3.24", {2001: 5620.62}, 49926.1, 3255.51, last_year=2001),
    Sample(
        "ss3/simple-small-3.30.25/Report.sso",
        {2011: 26071.4, 2022: 9552.99},
        54773.8,
        4962.01,
        last_year=2022,
    ),
    Sample(
        "ss3/lingcod-north-2017/Report.sso.gz",
        {2001: 10371.2, 2016: 21257.7},
        37974,
        3408.94,
        last_year=2016,
    ),
    Sample(
        "ss3/herring-gulf-of-bothnia", {1971: 513631, 2018: 779999}, 1279310, 134161, last_year=2018
    ),
    Sample("lowestoft/plaice-north-sea-2009", {1957: 274205.5, 1990: 368969.2, 2008: 206479.6}),
    Sample("lowestoft/plaice-irish-sea-2004/index.dat", {2003: 3868.2}),
    Sample("lowestoft/herring-west-of-ireland", {1957: 21320.8, 1988: 324828.3, 2011: 34532.3}),
    Sample("lowestoft/haddock-north-sea-2012", last_year=2011),
    Sample(
        "lowestoft/cod-north-sea-2016-sam",
        {1963: 151903, 2006: 43261, 2015: 151146},
        last_year=2015,
    ),
    Sample("taf-csv/cod-north-sea-2016", {1963: 151903.4, 2006: 43260.7}, last_year=2015),
    Sample(
        "taf-csv/haddock-iceland-2015", {1979: 96072.2, 2004: 181270, 2014: 72366.2}, last_year=2014
    ),
    Sample(
        "flr-csv/plaice-north-sea-2018/ple4_flstock.csv",
        {1957: 342223.2, 1990: 396457.8, 2017: 913289.6},
    ),
    Sample("openmse/hake-chile/Example_Chile_Hake.xlsx", last_year=2016),
    Sample("openmse/lane-snapper-gulf-of-mexico", last_year=2014),
    Sample("openmse/albacore-parts", last_year=50),
    Sample("openmse/cobia-data/Cobia.csv", last_year=2011),
    Sample("openmse/cobia-data/Data_Example.csv", last_year=2011),
    Sample("catch-index/albacore-south-atlantic/SAA.csv", total_catch=558.5, facts=_LIFE_HISTORY),
    Sample(
        "catch-index/albacore-south-atlantic/albacore.dat", total_catch=558.5, facts=_LIFE_HISTORY
    ),
    Sample("catch-index/hake-namibia/NNH.csv", total_catch=6273.653, facts=_LIFE_HISTORY),
    Sample(
        "catch-index/rock-lobster-new-zealand/NZRL.csv", total_catch=177981, facts=_LIFE_HISTORY
    ),
    Sample("catch-index/swordfish-south-atlantic", total_catch=503490.2, facts=_LIFE_HISTORY),
]


def draft(sample: Sample, folder: Path) -> Path:
    return seatrial.new(folder / "study", sources=[SAMPLES / sample.path], **sample.facts)


def against_the_assessment(sample: Sample, path: Path) -> Iterator[Check]:
    """MSY is shown without a test: the import merges sexes and seasons, so a gap is expected.

    SSB is the median of the study's replicates; SSB0 and MSY are those of the best estimate.
    """
    if not sample.ssb:
        return
    summary = read_sources([SAMPLES / sample.path], Facts(**sample.facts)).comparisons[0].summary
    written = example(str(path))
    history = summarise(written, written.scenarios[0]).history
    name = "/".join(sample.path.split("/")[:2])
    for year, ssb in sample.ssb.items():
        ours = history["ssb"][summary.years.index(year)]
        yield Check(f"{name} {year}", ours, ssb, 0.01 * ssb, part="SSB")
    if sample.ssb0 and sample.msy:
        yield Check(name, summary.ssb0, sample.ssb0, 0.01 * sample.ssb0, part="SSB0")
        yield Check(name, summary.msy, sample.msy, None, part="MSY")
