"""The files that every AD Model Builder program writes."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers import uncertainty
from seatrial.readers.uncertainty import Uncertainty
from seatrial.study.tables.text import read_text

_NUMBER = r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?"


def numbers_in(line: str, place: str) -> Floats:
    """C's words for infinity and no number are NaN."""
    try:
        values = np.array(
            re.sub(r"(?i)\S*(nan|inf|#)\S*", "nan", line.replace(",", " ")).split(), dtype=float
        )
    except ValueError:
        raise InputError(
            f"{place}: holds something other than numbers. Run the model again."
        ) from None
    return np.where(np.abs(values) < 1e99, values, np.nan)


def read_blocks(text: str, name: str) -> dict[str, list[Floats]]:
    """A report of names, each on a line of its own above its rows, which may be ragged."""
    blocks: dict[str, list[Floats]] = {}
    rows: list[Floats] = []
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"\s*(?!nan\b|inf\b)[A-Za-z_#/\\]|\s*\.[^\d]|.*\.(dat|ctl|pfc)\s*$", line):
            rows = []
            blocks.setdefault(line.strip(), rows)
        elif line.strip():
            rows.append(numbers_in(line, f"{name}, row {number}"))
    return blocks


def ssb_errors(
    paths: list[Path], label: str, ssb: Mapping[int, float], in_logs: bool = False
) -> tuple[Uncertainty, Path] | None:
    """From the first `.std` or `.cor` file whose rows of this `label` are the run's own SSB."""
    for path in sorted(paths, key=lambda one: one.suffix.lower() != ".cor"):
        rows = re.findall(rf"(?m)^ *(\d+) +{label} +({_NUMBER}) +({_NUMBER})(.*)", read_text(path))[
            : len(ssb)
        ]
        if len(rows) < len(ssb):
            continue
        at, values, errors = np.array([numbers_in(" ".join(row[:3]), str(path)) for row in rows]).T
        if not np.allclose(
            np.exp(values.clip(max=200)) if in_logs else values, list(ssb.values()), rtol=0.01
        ):
            continue
        sds = errors if in_logs else np.array(list(map(uncertainty.log_sd, values, errors)))
        found = uncertainty.from_errors(path.name, dict(zip(ssb, sds.tolist(), strict=True)))
        lower = [numbers_in(row[3], str(path)) for row in rows]  # each to the diagonal
        if [len(row) for row in lower] == at.tolist() and (np.diff(at) == 1).all():
            half = np.array([np.pad(row, (0, int(at[-1]) - len(row)))[-len(at) :] for row in lower])
            covariance = (half + half.T - np.eye(len(at))) * np.outer(sds, sds)
            found = uncertainty.from_covariance(path.name, list(ssb), covariance)
        if found:
            return found, path
    return None
