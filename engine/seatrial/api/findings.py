"""A run's results at one moment, as the tables and sentences that the commands and the app show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.factors import Term, factor_analysis
from seatrial.analysis.ranking import ERROR, Ranking
from seatrial.analysis.results import Results
from seatrial.analysis.robustness import TickTest
from seatrial.api import exporting, requests
from seatrial.api.plots import Plots
from seatrial.errors import require_known
from seatrial.reporting import (
    candidate_tables,
    decisions,
    displays,
    exports,
    funnel,
    verdicts,
    wording,
)
from seatrial.reporting.advice import realism_sheet
from seatrial.reporting.candidate_tables import CandidateTable, Marks
from seatrial.reporting.own_files import require_own_report
from seatrial.reporting.sheet import Sheet
from seatrial.statistics.catalogue import Statistic
from seatrial.statistics.measures import Measure, available, parts_of
from seatrial.study.files import write_text
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.evaluation import Objective


@dataclass(frozen=True)
class Findings:
    """Candidates go by their row, which is their place in `names`.

    An app calls `ranked`, then `deepened`, off the screen's thread, and there too whatever is
    marked as reading the run folder. All else is then ready at once.
    """

    evaluation: Evaluation
    stale: bool = False  # they are of an earlier state of the study
    in_depth: bool = True  # with certainty and tick tests
    edit_notes: Sequence[str] = ()  # of how the study's file has changed since

    @classmethod
    def of(cls, results: Results, stale: bool = False) -> Self:
        return cls(Evaluation(results), stale)

    def ranked(self) -> Self:
        """Works out the ranking, and leaves out what takes longer."""
        _ = self._ranking.troubles, self._ranking.front
        return replace(self, in_depth=False)

    def deepened(self) -> Self:
        _ = self.evaluation.certainty, self.evaluation.tick_tests
        return replace(self, in_depth=True)

    def continues(self, earlier: "Findings") -> bool:
        """Whether these are the same results under the same objectives, only more complete."""
        return self._results is earlier._results and self.objectives == earlier.objectives

    @property
    def _results(self) -> Results:
        return self.evaluation.results

    @property
    def _ranking(self) -> Ranking:
        return self.evaluation.ranking

    @property
    def _tick_tests(self) -> list[TickTest]:
        return self.evaluation.tick_tests if self.in_depth else []

    # What there is to choose from.

    @property
    def names(self) -> list[str]:
        return self._results.names

    @property
    def order(self) -> list[int]:
        """Rows, best first."""
        return list(self._ranking.order.tolist())

    @property
    def best(self) -> str:
        return self.names[int(self._ranking.order[0])]

    @property
    def objectives(self) -> list[Objective]:
        return self._ranking.objectives

    @property
    def scenarios(self) -> list[Scenario]:
        return self._results.scenarios

    @property
    def periods(self) -> list[tuple[int, int]]:
        return list(self._results.study.file.periods)

    def statistics(self) -> list[tuple[Statistic, str | None]]:
        """Each with None for the whole, then with each stock or fleet that it is kept for."""
        study = self._results.study
        return [(one, part) for one in available(study) for part in parts_of(study, one)]

    def measure(self, statistic: str, years: Sequence[int] | None) -> Measure:
        return requests.factor_measure(self._results, statistic, years)

    def chosen(self, procedures: Sequence[str]) -> list[str]:
        """Those named, or else the best."""
        for name in procedures:
            require_known(name, self.names, "candidate")
        return list(procedures) or [self.best]

    # The ranking.

    def objective_lines(self) -> list[str]:
        return [f"{one.name}: {wording.describe(one)}" for one in self.objectives]

    def aims(self) -> str:
        return ", ".join(f"{one.name} {wording.aim(one)}" for one in self.objectives)

    def funnel_line(self, arrow: str = "->") -> str:
        return displays.funnel_line(self._ranking, arrow)

    def arrivals(self, objective: Objective) -> funnel.Arrivals:
        return funnel.arrivals(self._ranking, objective)

    def notes(self) -> list[str]:
        return verdicts.ranking_notes(self._ranking)

    def remarks(self, row: int) -> str:
        return verdicts.remarks(self._ranking, row)

    def errors(self) -> list[str]:
        """Each candidate that could not be run, and why."""
        reasons = self._results.absences()
        return [f"{name}: {reason}" for name, (kind, reason) in reasons.items() if kind == ERROR]

    def ranking_display(self, rows: Sequence[int]) -> Sheet:
        sheet = displays.ranking_display(self.evaluation, rows, self.in_depth)
        return replace(sheet, notes=[*sheet.notes, displays.RANKING_KEY])

    def ranking_numbers(self) -> Sheet:
        """As in `ranking.csv`."""
        return exports.ranking_sheet(self.evaluation)

    def ranking_table(self, narrow: Callable[[], bool]) -> CandidateTable:
        return candidate_tables.ranking_table(self.evaluation, self.in_depth, narrow)

    # Certainty and robustness.

    @property
    def replicates_needed(self) -> int | None:
        """To settle a close call, if some number would."""
        return self.evaluation.certainty.replicates_needed if self.in_depth else None

    def certainty_sentence(self) -> str:
        return verdicts.certainty_sentence(self.evaluation)

    def certainty_display(self, rows: Sequence[int]) -> Sheet:
        return displays.certainty_display(self.evaluation, rows)

    @property
    def test_count(self) -> int:
        return len(self._tick_tests)

    def robustness_table(self, marks: Marks, numbered: bool) -> CandidateTable:
        return candidate_tables.robustness_table(self._ranking, self._tick_tests, marks, numbered)

    def tests_in_full(self, row: int | None, marks: Marks) -> Sheet:
        return candidate_tables.tests_in_full(self._ranking, self._tick_tests, row, marks)

    # These read the run folder.

    @property
    def plots(self) -> Plots:
        return Plots(self.evaluation)

    def scenario_warnings(self) -> list[str]:
        return self._results.scenario_warnings()

    def tipping_sentences(self) -> list[str]:
        return [verdicts.tipping_sentence(point) for point in self.evaluation.tipping_points]

    def statistics_table(self, period: tuple[int, int], view: str) -> CandidateTable:
        return candidate_tables.statistics_table(self.evaluation, period, view)

    def factors(self, measure: Measure, names: Sequence[str]) -> list[Term]:
        return factor_analysis(self._results, measure, names)

    def factors_display(self, measure: Measure, names: Sequence[str]) -> Sheet:
        return decisions.factors_display(self.factors(measure, names), measure, names)

    def realism_display(self, name: str) -> Sheet:
        return realism_sheet(self._results, name)

    def calls_display(self, rows: Sequence[int]) -> Sheet | None:
        """None if no candidate estimates SSB."""
        if not self._results.has_perceived_ssb:
            return None
        return displays.calls_display(self._results, rows)

    def export(
        self,
        folder: Path,
        replicate_statistics: str | None = None,
        replicate_trajectories: str | None = None,
    ) -> exporting.Exported:
        return exporting.export(
            self.evaluation, folder, replicate_statistics, replicate_trajectories
        )

    def write_report(self, path: Path) -> None:
        from seatrial.reporting.report import report  # Jinja2 would slow every other command

        require_own_report(path)
        write_text(path, report(self.evaluation))


def funnel_table(objectives: Sequence[Objective], findings: Findings | None) -> Sheet:
    """A study's objectives; once there are results, with how many candidates each leaves."""
    return funnel.funnel_table(objectives, findings.evaluation.ranking if findings else None)
