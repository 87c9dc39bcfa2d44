"""`Study`: load one, change it, save it, look at it, and run, tune or apply its procedures."""

import copy
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from seatrial.analysis import advice, triage
from seatrial.api import changing, notices, requests, saving
from seatrial.api.checking import Check
from seatrial.api.folders import Place
from seatrial.api.frames import frame_of
from seatrial.api.outcomes import Advice, Suspects, Triage, Tuning
from seatrial.api.plans import Plan, Progress
from seatrial.api.runs import Run
from seatrial.conditioning.scenario import condition
from seatrial.errors import InputError, located
from seatrial.model.operating_model import OperatingModel
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.reporting import exports
from seatrial.reporting.at_age import at_age_sheet
from seatrial.runs.manifest import plan_manifest
from seatrial.runs.review.checks import review
from seatrial.study import loading
from seatrial.study.document import Document
from seatrial.study.study import Study as Definition
from seatrial.study.study import assemble

if TYPE_CHECKING:
    from pandas import DataFrame


class Study:
    """A study file with its tables and code, held in memory. It never changes.

    Make one with `Study.load`. docs/commands.md lists what is public; the rest serves the commands
    and the app.
    """

    def __init__(self, path: Path, text: str, definition: Definition) -> None:
        self.path: Path = path
        self._text = text  # of the file when it was loaded, for its comments
        self.definition = definition

    def __repr__(self) -> str:
        return f"Study({self.definition.label!r})"

    @classmethod
    def load(cls, source: Place, *, settings: Mapping[str, Any] | None = None) -> Self:
        """From a file, a folder or an example's name. `settings` work as `--set` does."""
        if not isinstance(settings or {}, Mapping):
            raise InputError("settings: give a dictionary, such as {'simulation.years': 20}.")
        if not isinstance(source, str | PathLike):
            raise InputError(f"give a study's file, folder or name, not {source!r}.")
        path, definition = requests.load(source, settings)
        text = loading.read_study_text(path)
        if settings:
            notices.warn(notices.new_names(loading.parse_study(text, str(path)), settings))
        return cls(path, text, definition)

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of what the study states, as nested dictionaries; defaults are not among them."""
        return copy.deepcopy(self.definition.values)

    def change(self, settings: Mapping[str, Any]) -> Self:
        """A new study, with the values at these dotted keys replaced. None removes a key."""
        old = self.definition
        with located(old.label):
            values = changing.changed_values(old.values, settings)
        new = assemble(SCHEMA, values, old.label, old.folder, old.data.tables, old.code)
        notices.warn(notices.new_names(old.values, settings))
        return type(self)(self.path, self._text, new)

    def save(self, to: Place, *, overwrite: bool = False) -> Self:
        """Write it into a folder, or as a `.toml` file, and give the study that is now there.

        Comments are kept. In another folder, its tables and code are copied beside it.
        """
        path = saving.save(self.definition, self._text, Path(to).expanduser(), overwrite)
        return self.load(path)

    def document(self) -> Document:
        """Its file as that is now, to be edited in place."""
        return Document(self.path)

    # Looking at it. None of this runs the user's code.

    def check(self) -> Check:
        return Check(self.definition)

    def setting_warnings(self) -> list[str]:
        """Those that need no conditioning."""
        return review(self.definition)

    def warnings(self) -> list[str]:
        """All that `seatrial check` warns of."""
        check = self.check()
        return check.warnings() + check.span_warnings()

    def scenarios_frame(self) -> "DataFrame":
        """As `scenarios.csv`."""
        return frame_of(self.check().scenarios(), {"objective": "float64"})

    def history_frame(self) -> "DataFrame":
        """The reference set's past: `scenario`, `year`, `ssb`, `catch` and `recruits`."""
        return frame_of(self.check().history())

    def candidates_frame(self) -> "DataFrame":
        """`procedure`, its `entry` in the study, `yardstick`, and its settings by dotted key."""
        return frame_of(exports.candidates_sheet(study_candidates(self.definition)))

    def operating_model(
        self, scenario: str | None = None, *, procedure: str | None = None
    ) -> OperatingModel:
        """All that is simulated in a scenario, under a `procedure`'s measures. It is read-only."""
        replicates = range(self.definition.file.simulation.replicates)
        copies: dict[int, Any] = {}
        model = copy.deepcopy(self._operating_model(scenario, procedure, replicates), copies)
        for part in copies.values():  # years that are alike share their arrays
            if isinstance(part, np.ndarray):
                part.flags.writeable = False
        return model

    def at_age_frame(
        self, scenario: str | None = None, *, replicate: int = 1, procedure: str | None = None
    ) -> "DataFrame":
        """One replicate's biology and gear in every year, with its past numbers and F."""
        count = self.definition.file.simulation.replicates
        number = requests.whole_number(replicate, "replicate", range(1, count + 1))
        model = self._operating_model(scenario, procedure, range(number - 1, number))
        return frame_of(at_age_sheet(model))

    def _operating_model(
        self, scenario: str | None, procedure: str | None, replicates: range
    ) -> OperatingModel:
        study = self.definition
        measures = () if procedure is None else requests.one_candidate(study, procedure).measures
        return condition(
            study, requests.one_scenario(study.scenarios, scenario), replicates, measures
        )

    def candidate_names(self, patterns: Sequence[str] = ()) -> list[str]:
        return [one.name for one in matching(study_candidates(self.definition), patterns)]

    # Running it.

    def plan(
        self,
        out: Place | None = None,
        *,
        only: str | Sequence[str] | None = None,
        reference_only: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Plan:
        if jobs is not None:
            jobs = requests.whole_number(jobs, "jobs", range(1, 1025))
        patterns = [] if only is None else requests.as_list(only, "only")
        source = str(self.path.resolve())
        manifest = plan_manifest(self.definition, patterns, reference_only, source)
        if (written := loading.parse_study(self._text, source)) != self.definition.values:
            manifest.written = written
        folder = Path(out).expanduser() if out else loading.default_run_folder(self.path)
        return Plan(manifest, folder, jobs, scheduler)

    def run(
        self,
        out: Place | None = None,
        *,
        only: str | Sequence[str] | None = None,
        reference_only: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress = False,
    ) -> Run:
        """Run or resume, in the folder `out` or else in the study's usual one.

        `progress` is True for a line on standard error, or a function that is given each `Status`.
        """
        if only is not None and not len(only):
            raise InputError("only: it names no candidate. Leave it out to run them all.")
        plan = self.plan(
            out, only=only, reference_only=reference_only, jobs=jobs, scheduler=scheduler
        )
        notices.warn(plan.idle_options())
        plan.run(progress)
        return Run(plan.folder)

    # Deciding.

    def advise(self, procedure: str, *, last_tac: float | None = None) -> Advice:
        """Apply one candidate to the real data."""
        study = self.definition
        candidate = requests.one_candidate(study, procedure)
        workings = requests.workings_for(study, candidate, last_tac)
        exceptional = advice.exceptional_circumstances(study, candidate)
        return Advice(study, candidate, workings, exceptional)

    def tune(
        self,
        procedures: str | Sequence[str],
        *,
        objective: str | Mapping[str, Any] | None = None,
        target: float | str | None = None,
        parameters: Mapping[str, tuple[float, float] | None] | None = None,
    ) -> Tuning:
        """Tune one parameter until `objective` meets `target`, a number or the candidate to match.

        Without an objective, search the `parameters` for the best under all the objectives.
        """
        if not isinstance(parameters or {}, Mapping):
            raise InputError("parameters: give a dictionary, such as {'rule.scale': (100, 300)}.")
        names = requests.as_list(procedures, "procedures")
        found = requests.tune_candidates(
            self.definition, names, objective, target, parameters or {}
        )
        return Tuning(self.definition, found)

    def idle_triage_options(
        self, catch: float | None = None, procedures: Sequence[str] = ()
    ) -> list[str]:
        study = self.definition
        return notices.idle_catch(study, catch) + notices.idle_in_triage(study, procedures)

    def triage_tests(self, catch: float | None = None) -> Triage:
        level, departures = triage.triage(self.definition, catch)
        return Triage(level, self.definition.file.unit, departures)

    def triage_procedures(self, procedures: Sequence[str] = ()) -> Suspects:
        candidates = matching(study_candidates(self.definition), procedures)
        return Suspects(triage.suspects(self.definition, candidates))
