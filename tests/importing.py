"""Importing files in a test, and looking at the study that comes of them."""

import re
from pathlib import Path

import seatrial
from seatrial.conditioning.summary import summarise
from validation.check import example

LIFE = {"natural_mortality": 0.2, "maturity_age": 2.5}


def imported(*sources, **facts):
    study = example(str(seatrial.new("new", sources=sources, **facts)))
    report = " ".join(Path("new/import-report.txt").read_text().split())
    return study, summarise(study, study.scenarios[0]), report


def change(path, old, new):
    text = Path(path).read_text()
    assert re.search(old, text)
    Path(path).write_text(re.sub(old, new, text, count=1))
