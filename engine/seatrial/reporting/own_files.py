"""Telling Seatrial's own exports and reports from other files, which are never replaced."""

import re
from pathlib import Path

from seatrial.errors import InputError
from seatrial.study.files import writing

# The heading of each, in any release.
_HEADINGS = {
    "scenarios": "scenario,role,weight,ssb0,depletion,msy,.*,objective",
    "ranking": "rank,procedure,passed,failed_at,.*,note(,locked_in)?",
    "performance": "procedure,scenario,statistic,years,mean,p05,median,p95,mc_se",
    "trajectories": "procedure,scenario,quantity,year,mean,p05,median,p95",
    "replicate_statistics": "procedure,scenario,weight,statistic,years,replicate,value",
    "replicate_trajectories": "procedure,scenario,weight,quantity,year,replicate,value",
}
_REPORT = r"(?is)\s*<!doctype html>.*Seatrial \S+, engine \w+"


def _opening(path: Path) -> str:
    if path.suffix == ".parquet":
        import pyarrow.parquet

        try:
            return ",".join(pyarrow.parquet.read_schema(path).names)
        except pyarrow.ArrowException:
            return ""
    with path.open("rb") as stream:
        return stream.read(200_000).decode("utf-8-sig", "replace")


def _require(path: Path, pattern: str, what: str) -> None:
    with writing(path):
        if path.exists() and not (
            path.is_file() and (not path.stat().st_size or re.match(pattern, _opening(path)))
        ):
            raise InputError(
                f"{path}: is not {what} of Seatrial's, and so is not replaced. Nothing was "
                "written: choose another place."
            )


def require_own_export(path: Path) -> None:
    _require(path, rf"(?s){_HEADINGS[path.stem]}(\r?\n|$)", "an export")


def require_own_report(path: Path) -> None:
    _require(path, _REPORT, "a report")
