"""`Run`: a run folder, as lists of rows and as DataFrames."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.explanation import steps_behind
from seatrial.analysis.realism import compare_scatter
from seatrial.analysis.results import Results
from seatrial.api import exporting, notices, requests
from seatrial.api.currency import read_results
from seatrial.api.findings import Findings
from seatrial.api.folders import Place, find_run, find_study
from seatrial.api.frames import frame_of, long_frame
from seatrial.api.outcomes import Rows
from seatrial.api.requests import Selection
from seatrial.errors import InputError, require_known
from seatrial.reporting import exports
from seatrial.reporting.advice import steps_sheet
from seatrial.reporting.sheet import Sheet
from seatrial.runs.folder import Status, read_status
from seatrial.runs.manifest import load_manifest

if TYPE_CHECKING:
    from pandas import DataFrame

Format = Literal["csv", "parquet"]


class Run:
    """A run folder, finished or not. Each call reads what the folder then holds.

    The lists of rows, and the frames of the same names, have the exported files' columns.
    """

    def __init__(self, folder: Place) -> None:
        self.folder: Path = find_run(folder)
        load_manifest(self.folder)
        is_study = self.folder != Path(folder).expanduser()
        self._study_file = find_study(folder) if is_study else None

    def __repr__(self) -> str:
        return f"Run({str(self.folder)!r})"

    def _results(self) -> Results:
        results, notes = read_results(self.folder, self._study_file)
        notices.warn(notes)
        return results

    def _evaluation(self) -> Evaluation:
        return Evaluation(self._results())

    def status(self) -> Status:
        return read_status(self.folder)

    def findings(self) -> Findings:
        """For the commands. It refuses a finished run that has since been damaged."""
        finished = self.status().state == "finished"
        results, notes = read_results(self.folder, self._study_file)
        if finished and results.unreadable:
            raise InputError(
                f"{min(results.unreadable)}: is damaged. "
                "Run the study again, and only this part is computed anew."
            )
        return replace(Findings.of(results), edit_notes=notes)

    def warnings(self) -> list[str]:
        """What to know before trusting it: of its engine, its settings and its scenarios."""
        results = read_results(self.folder, self._study_file)[0]
        return results.warnings() + results.scenario_warnings()

    def ranking(self) -> Rows:
        """Best first, with each candidate's chances and Monte Carlo errors."""
        return exports.ranking_sheet(self._evaluation()).records()

    def ranking_frame(self) -> "DataFrame":
        evaluation = self._evaluation()
        sheet = exports.ranking_sheet(evaluation)
        first = sheet.header.index("failed_at") + 1
        objectives = sheet.header[first : first + len(evaluation.ranking.objectives)]
        return frame_of(sheet, {"rank": "Int64"} | dict.fromkeys(objectives, "float64"))

    def _performance(self) -> Sheet:
        return Sheet(exports.PERFORMANCE, list(exports.performance_rows(self._results())))

    def performance(self) -> Rows:
        return self._performance().records()

    def performance_frame(self) -> "DataFrame":
        return frame_of(self._performance())

    def statistics_frame(
        self,
        *,
        procedures: Selection = None,
        scenarios: Selection = None,
        statistics: Selection = None,
    ) -> "DataFrame":
        """Each replicate's statistics. A filter is a name, a glob, or a list of them."""
        evaluation = self._evaluation()
        return long_frame(
            exporting.statistics_by_replicate(evaluation, procedures, scenarios, statistics)
        )

    def trajectories_frame(
        self,
        *,
        procedures: Selection = None,
        scenarios: Selection = None,
        quantities: Selection = None,
    ) -> "DataFrame":
        """Each replicate's value in each year. Unfiltered, it may have many millions of rows."""
        evaluation = self._evaluation()
        return long_frame(
            exporting.trajectories_by_replicate(evaluation, procedures, scenarios, quantities)
        )

    def tick_tests_frame(self) -> "DataFrame":
        """A row for each candidate, robustness test and objective."""
        return frame_of(exports.tick_tests_sheet(self._evaluation()))

    def steps_frame(self, procedure: str, scenario: str, replicate: int, year: int) -> "DataFrame":
        """The steps behind one simulated TAC, found by replaying it. Its cautions are warnings."""
        results = self._results()
        require_known(str(procedure), results.names, "candidate")
        study = results.replayable()
        candidate = requests.one_candidate(study, procedure)
        if candidate.code:  # which came with the folder, and is not to be run unasked
            raise InputError(
                f"{procedure}: your own procedure has no steps to show. See trajectories_frame."
            )
        first = study.past_years.stop
        workings = steps_behind(
            study,
            requests.one_scenario(results.scenarios, scenario),
            candidate,
            requests.whole_number(replicate, "replicate", range(1, results.replicates + 1)) - 1,
            requests.whole_number(year, "year", range(first, first + study.file.simulation.years)),
        )
        notices.warn(list(dict.fromkeys(line for one in workings for line in one.warnings)))
        return frame_of(steps_sheet(workings, "Limit in force"))

    def certainty(self) -> dict[str, Any]:
        """`too_close`, `replicates_needed`, and the `tipping_points` of thresholds and weights."""
        evaluation = self._evaluation()
        tipping = [
            {
                "what": one.what,
                "move": one.move,
                "now": one.now,
                "at": float(one.at),
                "winner": one.winner,
            }
            for one in evaluation.tipping_points
        ]
        return {
            "too_close": evaluation.certainty.too_close,
            "replicates_needed": evaluation.certainty.replicates_needed,
            "tipping_points": tipping,
        }

    def factors(
        self,
        statistic: str = "catch",
        *,
        years: Sequence[int] | None = None,
        procedures: Sequence[str] = (),
    ) -> Rows:
        """The analysis of variance: `name`, `freedom`, `squares`, `f`, `p` and `effects`."""
        findings = Findings(self._evaluation())
        terms = findings.factors(findings.measure(statistic, years), findings.chosen(procedures))
        return [dict(vars(term)) for term in terms]

    def realism(self, procedure: str | None = None) -> Rows:
        """Each indicator's scatter about its trend, real beside simulated."""
        evaluation = self._evaluation()
        (name,) = Findings(evaluation).chosen([procedure] if procedure else [])
        return [dict(vars(one)) for one in compare_scatter(evaluation.results, name)]

    def export(
        self,
        to: Place,
        *,
        replicate_statistics: Format | None = None,
        replicate_trajectories: Format | None = None,
    ) -> None:
        """Write the four CSV files into a folder; and, given a format, each replicate's values."""
        exporting.export(self._evaluation(), Path(to), replicate_statistics, replicate_trajectories)

    def report(self, to: Place) -> None:
        """Write the HTML report."""
        Findings(self._evaluation()).write_report(Path(to))
