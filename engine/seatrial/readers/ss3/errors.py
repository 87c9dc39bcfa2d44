"""A run's uncertainty: its posterior, or else covar.sso, or else the report's standard errors."""

import re
from pathlib import Path

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.readers import uncertainty
from seatrial.readers.assessment import Assessment
from seatrial.readers.ss3.recruitment import STEEPNESS
from seatrial.readers.ss3.report import Report, to_number, usual_label
from seatrial.readers.uncertainty import Uncertainty
from seatrial.study.tables.text import read_text

_SSB0 = "SSB_Virgin"
COMPANIONS = r"(?i)(covar|posteriors|derived_posteriors)\.sso(\.gz)?"


def set_uncertainty(found: Assessment, report: Report, companions: list[Path]) -> None:
    """`companions` are the files of those names that lie with the report, the nearest first."""
    years = range(found.years.start, found.years.stop + 1)
    classes = years[-len(found.ages) :]
    labels = [f"SSB_{year}" for year in years] + [f"Recr_{year}" for year in classes] + [_SSB0]
    if (found.recruitment or {}).get("type") == "beverton-holt":
        labels += filter(None, [report.label(STEEPNESS)])
    labels = [one for one in labels if one in report.estimates and report.estimates[one].value > 0]
    last = f"SSB_{found.years[-1]}"
    if last not in labels:
        return
    drawn = _posterior(report, labels, last, companions, found.notes)
    if drawn is None and report.estimates[last].error > 0:
        drawn = _normal(
            report,
            [one for one in labels if report.estimates[one].error > 0],
            companions,
            found.notes,
        )
    if drawn is None:
        return
    source, factors = drawn

    def by_year(prefix: str) -> dict[int, Floats]:
        return {
            year: factors[f"{prefix}_{year}"] for year in years if f"{prefix}_{year}" in factors
        }

    found.uncertainty = Uncertainty(source, by_year("SSB"), by_year("Recr"))
    if _SSB0 in factors:  # through R0, so that each draw keeps its depletion
        found.uncertainty.curve["r0"] = factors[_SSB0]
    if (label := report.label(STEEPNESS)) in factors:
        steepness = report.estimates[label].value
        found.uncertainty.curve["steepness"] = (
            np.clip(factors[label] * steepness, 0.21, 1) / steepness
        )


def _named(companions: list[Path], name: str) -> list[Path]:
    return [path for path in companions if path.name.lower().removesuffix(".gz") == name]


def _draws_in(path: Path, labels: list[str]) -> dict[str, dict[str, float]]:
    """By `Iter`. An ordinary fit leaves headers, and rows whose `Iter` is 0: those are no draws."""
    found, columns = {}, dict[str, int]()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        cells = line.split()
        if cells[:1] == ["Iter"]:
            header = {usual_label(label): at for at, label in enumerate(cells)}
            columns = {label: header[label] for label in labels if label in header}
        elif cells and cells[0] != "0" and columns and len(cells) > max(columns.values()):
            place = f"{path}, row {number}"
            found[cells[0]] = {label: to_number(cells[at], place) for label, at in columns.items()}
    return found


def _posterior(
    report: Report, labels: list[str], last: str, companions: list[Path], notes: list[str]
) -> tuple[str, dict[str, Floats]] | None:
    for path in _named(companions, "derived_posteriors.sso"):
        rows = {key: row for key, row in _draws_in(path, labels).items() if row.get(last, 0) > 0}
        if len(rows) < uncertainty.FEWEST_POSTERIOR_DRAWS:
            continue
        beside = [one for one in _named(companions, "posteriors.sso") if one.parent == path.parent]
        parameters = _draws_in(beside[0], labels) if beside else {}
        draws = [row | parameters.get(key, {}) for key, row in rows.items()]
        factors = {
            label: np.array([row[label] for row in draws]) / report.estimates[label].value
            for label in labels
            if all(row.get(label, 0) > 0 for row in draws)
        }
        if not 1 / 3 < np.median(factors[last]) < 3:
            notes.append(
                f"CHECK: {path.name} is far from the report, as if of another run: not used."
            )
            continue
        kept = uncertainty.representative(factors[last])
        told = f"the {len(draws):,} draws in {path.name}, taken as burnt in"
        return told, {label: one[kept] for label, one in factors.items() if np.ptp(one) > 0}
    return None


def _normal(
    report: Report, labels: list[str], companions: list[Path], notes: list[str]
) -> tuple[str, dict[str, Floats]]:
    estimates = [report.estimates[label] for label in labels]
    sds = np.array([uncertainty.log_sd(one.value, one.error) for one in estimates])
    paths = _named(companions, "covar.sso")
    correlation = _correlation(paths[0], report, labels, notes) if paths else None
    source = paths[0].name if paths else ""
    if correlation is None:
        source = "the report's standard errors, with ASSUMED correlations (add its covar.sso)"
        correlation = np.eye(len(labels))
        rows = [at for at, label in enumerate(labels) if label.startswith("SSB_")]
        years = [0 if labels[at] == _SSB0 else int(labels[at][4:]) for at in rows]
        correlation[np.ix_(rows, rows)] = uncertainty.assumed_correlation(years)
    logs = uncertainty.normal_draws(correlation * np.outer(sds, sds), "ssb")
    # The model's bias adjustment makes a year class's estimate a mean.
    logs -= np.where([label.startswith("Recr_") for label in labels], logs.var(axis=1) / 2, 0)[
        :, None
    ]
    return source, dict(zip(labels, np.exp(logs), strict=True))


def _correlation(path: Path, report: Report, labels: list[str], notes: list[str]) -> Floats | None:
    """None if the file holds none, or another run's."""
    places = {label: at for at, label in enumerate(labels)}
    places |= {re.sub("^SSB_", "SPB_", label): at for label, at in places.items()}
    correlation, errors = np.eye(len(labels)), {}
    try:
        text = read_text(path)
    except InputError as error:
        notes.append(f"{error} It was not used.")
        return None
    row = (
        r"(?m)^\d+ +\d+ +\d+ +\d+ +\w+ +\w+ +((?:S[SP]B_|Recr_|SR_)\S+) +(_|(?:S[SP]B_|Recr_|"
        r"SR_)\S+) +(\S+)"
    )
    for first, second, cell in re.findall(row, text):
        if first in places and second == "_":
            errors[places[first]] = to_number(cell, str(path))
        elif first in places and second in places:
            pair = [places[first], places[second]]
            correlation[pair, pair[::-1]] = to_number(cell, str(path))
    stated = [report.estimates[label].error for label in labels]
    if len(errors) < len(labels) or any(abs(errors[at] / stated[at] - 1) > 0.05 for at in errors):
        notes.append(f"{path.name} is incomplete, or of another run than the report: not used.")
        return None
    return correlation
