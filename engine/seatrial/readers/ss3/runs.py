"""Finding the reports of Stock Synthesis runs, and the files that lie with each."""

import re
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Facts
from seatrial.readers.sources import files_in, folders_in, lying_with
from seatrial.readers.ss3.errors import COMPANIONS, set_uncertainty
from seatrial.readers.ss3.population import read_ss3
from seatrial.readers.ss3.report import Report, is_report
from seatrial.readers.workspace import chosen
from seatrial.study.tables.text import decode, read_bytes, read_text

_REPORT = r"(?i)report.*\.sso(\.gz)?"


def is_other_file(path: Path, text: str) -> bool:
    return bool(
        re.search(r"(?i)\.(sso|ss|ss_new)(\.gz)?$", path.name) or re.match(r"#V3\.\d\d", text)
    )


def _reports(path: Path) -> list[Path]:
    """A folder's own run; or else those of its folders."""
    if path.is_dir():
        inner = (one for folder in folders_in(path) for one in files_in(folder, _REPORT))
        return files_in(path, _REPORT) or list(inner)
    try:
        return [path] if is_report(decode(read_bytes(path), str(path))) else []
    except InputError:
        return []


def read_runs(paths: list[Path], facts: Facts) -> list[Assessment]:
    """None, if these are of another format."""
    named = [path for path in paths if re.fullmatch(COMPANIONS, path.name)]
    reports = [_reports(path) for path in paths if path not in named]
    if not any(reports):
        return []
    files = [one for found in reports for one in found]
    if not all(reports) or (named and len(files) > 1):
        raise InputError(
            "Stock Synthesis reports cannot be joined with other files. Import them apart, "
            "and keep each run's covar.sso in its folder."
        )
    facts.refuse("natural_mortality max_age", "the report gives the ages and their mortality")
    names = [
        one.resolve().parent.name
        if one.name.lower().startswith("report.")
        else one.name.partition(".sso")[0]
        for one in files
    ]
    kept = [chosen(names, facts.stock, paths[0])] if facts.stock else range(len(files))
    assessments = []
    for at in kept:
        report = Report(read_text(files[at]), str(files[at]))
        assessments.append(found := read_ss3(report, names[at]))
        set_uncertainty(found, report, named + lying_with(files[at], COMPANIONS))
    return assessments
