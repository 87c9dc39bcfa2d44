"""A fleet's selectivity at age where a report gives only its parts, by age and by length."""

import itertools
import re

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.readers.ss3.report import Report, to_number


def length_part(report: Report, fleet: str, year: int, count: int) -> Floats:
    """[age]: the first sex's selectivity by length, over normal lengths at mid-season."""
    rows = [
        row
        for row in report.rows("LEN_SELEX", "factor", required=False)
        if (row.text("factor"), row.text("fleet"), row.text("sex", "1")) == ("Lsel", fleet, "1")
    ]
    heading = re.search(r"(?m)^.*\bLen_Mid\b.*\bSD_Mid\b.*$", report.text)
    if not rows or not heading:
        return np.ones(count)
    row = max(rows, key=lambda one: (one.year <= year, one.year))
    labels = [label for label in row.columns if re.fullmatch(r"\d+\.?\d*", label)]
    lengths, selected = (
        np.array([[float(label), row.number(label)] for label in labels]).reshape(-1, 2).T
    )
    header, lines = (
        heading[0].split(),
        report.text[heading.end() :][: 20_000 * count].strip().split("\n"),
    )
    cells = [line.split() for line in itertools.islice(lines, count)]
    if len(labels) < 2 or len(cells) < count or min(map(len, cells)) <= header.index("SD_Mid"):
        return np.ones(count)
    means, sds = (
        np.array([[to_number(line[header.index(name)], report.name)] for line in cells])
        for name in ("Len_Mid", "SD_Mid")
    )
    deviates = np.linspace(-3, 3, 25)
    shares = np.exp(-(deviates**2) / 2)
    return np.asarray(np.interp(means + sds * deviates, lengths, selected) @ shares / shares.sum())
