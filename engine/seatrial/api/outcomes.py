"""What advising, tuning and triage give: rows for scripts, and a table for people."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from seatrial.analysis.advice import Working
from seatrial.analysis.triage import Departure, Suspicion, keeping_the_telling
from seatrial.analysis.tuning import Tuned
from seatrial.api.frames import frame_of
from seatrial.api.requests import tuned_entries
from seatrial.errors import InputError
from seatrial.procedures.candidates import Candidate
from seatrial.reporting import decisions
from seatrial.reporting.advice import advice_display, steps_sheet
from seatrial.reporting.sheet import Sheet
from seatrial.study import keys
from seatrial.study.document import Edits
from seatrial.study.study import Study as Definition

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = list[dict[str, Any]]


@dataclass(frozen=True, repr=False)
class Advice:
    """A procedure applied to the real data."""

    _study: Definition
    _candidate: Candidate
    _workings: list[Working]
    _exceptional: list[str]

    def __repr__(self) -> str:
        values = [value for one in self._workings for value in one.value]
        return f"Advice({self._candidate.name!r}, year={self.year}, values={values})"

    @property
    def year(self) -> int:
        return self._workings[0].year

    @property
    def tac(self) -> float:
        """Of a procedure that sets one TAC, in the study's unit."""
        if self._candidate.sets_effort or len(self._workings) > 1:
            raise InputError(
                f"{self._candidate.name}: it sets effort, or several TACs. Read rows() or frame()."
            )
        return self._workings[0].value[0]

    @property
    def warnings(self) -> list[str]:
        return self.table().notes

    def rows(self) -> Rows:
        """For each management unit: `year`, `unit`, `value`, `steps` and `warnings`."""
        return [
            {**vars(one), "warnings": one.warnings + self._exceptional} for one in self._workings
        ]

    def frame(self) -> "DataFrame":
        """The steps, ending in `Advice`. `part` counts a step's values, as of each fleet."""
        return frame_of(steps_sheet(self._workings, "Advice"))

    def table(self) -> Sheet:
        return advice_display(self._study, self._candidate, self._workings, self._exceptional)


@dataclass(frozen=True, repr=False)
class Tuning:
    """Candidates tuned to a target, or searched for the best."""

    _study: Definition
    _found: list[Tuned]

    def __repr__(self) -> str:
        settings = {one.original: one.settings for one in self._found}
        return f"Tuning({settings})"

    def edits_beside(self, taken: Iterable[str]) -> Edits:
        """They add the candidates that reached their aim, under names that are not `taken`."""
        return tuned_entries(self._found, list(taken))

    @property
    def edits(self) -> Edits:
        return self.edits_beside(self._study.file.procedures)

    @property
    def changes(self) -> dict[str, Any]:
        """For `Study.change`: they add the candidates that reached their aim."""
        return {keys.join(path): entry for path, entry in self.edits.items()}

    def rows(self) -> Rows:
        """For each candidate: `procedure`, `settings`, `reached`, `note`, `values`, `confirmed`."""
        rows = []
        for one in self._found:
            names = [objective.name for objective in one.objectives]
            rows.append(
                {
                    "procedure": one.original,
                    "settings": one.settings,
                    "reached": one.reached,
                    "note": decisions.tuning_note(one),
                    "values": dict(zip(names, one.values, strict=True)),
                    "confirmed": dict(zip(names, one.confirmed, strict=True)),
                }
            )
        return rows

    def frame(self) -> "DataFrame":
        """A row for each candidate and objective; then a column for each parameter tuned."""
        tuned = list(dict.fromkeys(key for one in self._found for key in one.settings))
        rows = [
            [one.original, one.reached, aim.name, value, fresh, *map(one.settings.get, tuned)]
            for one in self._found
            for aim, value, fresh in zip(one.objectives, one.values, one.confirmed, strict=True)
        ]
        header = ["procedure", "reached", "objective", "value", "confirmed", *tuned]
        return frame_of(Sheet(header, rows))

    def table(self) -> Sheet:
        return decisions.tuned_display(self._found)


@dataclass(frozen=True)
class Triage:
    """The robustness tests' departures from the reference set, under a constant catch."""

    catch: float
    unit: str
    departures: list[Departure]
    reminder: str = decisions.REMINDER

    @property
    def edits(self) -> Edits:
        """They leave only the telling tests switched on."""
        return keeping_the_telling(self.departures)

    def rows(self) -> Rows:
        return [{**vars(one), "telling": one.telling} for one in self.departures]

    def table(self) -> Sheet:
        return decisions.triage_display(self.catch, self.departures, self.unit)


@dataclass(frozen=True)
class Suspects:
    """First checks of candidates: without noise, and against a constant catch."""

    found: list[Suspicion]

    def rows(self) -> Rows:
        return [dict(vars(one)) for one in self.found]

    def table(self) -> Sheet:
        return decisions.suspects_display(self.found)
