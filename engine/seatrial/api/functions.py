"""The public Python API. `seatrial.__all__` lists it; every other name is private."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial.analysis import advice, factors, realism, sensitivity, triage
from seatrial.analysis.certainty import assess
from seatrial.analysis.ranking import rank
from seatrial.analysis.results import Results
from seatrial.api import launch
from seatrial.api.requests import (
    Place,
    chosen_names,
    factor_measure,
    find_run,
    idle_catch,
    idle_in_triage,
    idle_run_options,
    load,
    one_candidate,
    prepare,
    tune_candidates,
    tuned_entries,
    unread_changes,
    workings_for,
)
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.readers import importing
from seatrial.readers.draft import Facts
from seatrial.reporting import exports, report
from seatrial.reporting.sheet import Sheet
from seatrial.runs.manifest import plan_manifest
from seatrial.runs.review.checks import review
from seatrial.study import loading
from seatrial.study.document import Document
from seatrial.study.files import write_text
from seatrial.study.parameters import validate

Rows = list[dict[str, Any]]


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _rows(sheet: Sheet) -> Rows:
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


class Run:
    """A run folder, finished or not. Tables are lists of rows, with the exported files' columns."""

    def __init__(self, folder: Place) -> None:
        self.folder = find_run(folder)
        Results(self.folder)

    def ranking(self) -> Rows:
        """Best first, with each candidate's chances and Monte Carlo errors."""
        return _rows(exports.whole_ranking(Results(self.folder)))

    def performance(self) -> Rows:
        return _rows(
            Sheet(exports.PERFORMANCE, list(exports.performance_rows(Results(self.folder))))
        )

    def warnings(self) -> list[str]:
        """What to know before trusting it: of its engine, its settings and its scenarios."""
        results = Results(self.folder)
        return results.warnings() + results.scenario_warnings()

    def certainty(self) -> dict[str, Any]:
        """`too_close`, `replicates_needed`, and the `tipping_points` of thresholds and weights."""
        ranking = rank(Results(self.folder))
        found, points = assess(ranking), sensitivity.tipping_points(ranking)
        tipping = [
            {
                "what": one.what,
                "move": one.move,
                "now": one.now,
                "at": float(one.at),
                "winner": one.winner,
            }
            for one in points
        ]
        return {
            "too_close": found.too_close,
            "replicates_needed": found.replicates_needed,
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
        results = Results(self.folder)
        return [
            dict(vars(term))
            for term in factors.factor_analysis(
                results,
                factor_measure(results, statistic, years),
                chosen_names(results, procedures),
            )
        ]

    def realism(self, procedure: str | None = None) -> Rows:
        """Each indicator's scatter about its trend, real beside simulated."""
        results = Results(self.folder)
        return [
            dict(vars(one))
            for one in realism.compare_scatter(
                results, chosen_names(results, [procedure] if procedure else [])[0]
            )
        ]

    def export(self, to: Place) -> None:
        """Write the four CSV files into a folder."""
        exports.export(Results(self.folder), Path(to))

    def report(self, to: Place) -> None:
        """Write the HTML report."""
        write_text(Path(to), report.report(Results(self.folder)))


def new(
    folder: Place, *, example: str | None = None, sources: Sequence[Place] = (), **facts: Any
) -> Path:
    """Start a study from an example or other tools' files; `facts` are `seatrial new`'s flags."""
    if (example is None) == (not sources):
        raise InputError("give either an example, or files to start from.")
    known = validate(Facts, facts)
    if example is not None:
        known.set_aside(" ".join(facts), "an example is copied as it is")
        loading.copy_example(example, Path(folder))
    else:
        importing.import_study([Path(source) for source in sources], Path(folder), known)
    _warn(known.unused)
    return Path(folder) / loading.STUDY_FILE


def check(study: Place, *, settings: Mapping[str, Any] | None = None) -> Rows:
    """Validate and condition. Returns the rows of `scenarios.csv`. Never runs the user's code."""
    _, loaded = load(study, settings)
    _warn(review(loaded))
    if study_candidates(loaded):
        plan_manifest(loaded)
    return _rows(
        exports.scenarios_sheet(
            loaded.scenarios, {one.name: summarise(loaded, one) for one in loaded.scenarios}
        )
    )


def run(
    study: Place,
    out: Place | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    only: Sequence[str] | None = (),
    reference_only: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Run:
    """Run or resume. `settings` replace values by dotted key, as `--set` does."""
    manifest, folder = prepare(study, out, settings, only or (), reference_only)
    _warn(idle_run_options(manifest, jobs, scheduler))
    launch.run_here(manifest, folder, jobs, scheduler)
    return Run(folder)


def tune(
    study: Place,
    procedures: Sequence[str],
    *,
    objective: str | Mapping[str, Any] | None = None,
    target: float | str | None = None,
    parameters: Mapping[str, tuple[float, float] | None] | None = None,
    settings: Mapping[str, Any] | None = None,
    save: bool = False,
) -> Rows:
    """Tune one parameter until `objective` meets `target`, a number or the candidate to match.

    Without an objective, search the `parameters` for the best candidate under all the objectives.
    """
    if not isinstance(parameters or {}, Mapping):
        raise InputError("parameters: give a dictionary, such as {'rule.scale': (100, 300)}.")
    path, loaded = load(study, settings)
    _warn([*review(loaded), *unread_changes("tune", settings)])
    found = tune_candidates(loaded, procedures, objective, target, parameters or {})
    if save:
        Document(path).edit(tuned_entries(found, list(loaded.file.procedures)))
    return [
        {
            "procedure": one.original,
            "settings": one.settings,
            "reached": one.reached,
            "note": one.note,
        }
        | {
            key: dict(zip((aim.name for aim in one.objectives), getattr(one, key), strict=True))
            for key in ("values", "confirmed")
        }
        for one in found
    ]


def triage_tests(
    study: Place, *, catch: float | None = None, settings: Mapping[str, Any] | None = None
) -> Rows:
    """Each robustness test's departure from the reference set under a constant catch."""
    _, loaded = load(study, settings)
    _warn([*unread_changes("triage", settings), *idle_catch(loaded, catch)])
    return [{**vars(one), "telling": one.telling} for one in triage.triage(loaded, catch)[1]]


def triage_procedures(
    study: Place, procedures: Sequence[str] = (), *, settings: Mapping[str, Any] | None = None
) -> Rows:
    """The objectives that each candidate misses without noise, and if a constant catch beats it."""
    _, loaded = load(study, settings)
    _warn(
        [*review(loaded), *unread_changes("triage", settings), *idle_in_triage(loaded, procedures)]
    )
    return [
        dict(vars(one))
        for one in triage.suspects(loaded, matching(study_candidates(loaded), procedures))
    ]


def advise(
    study: Place,
    procedure: str,
    *,
    last_tac: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Rows:
    """For each management unit: `year`, `unit`, `value`, `steps` and `warnings`."""
    _, loaded = load(study, settings)
    candidate = one_candidate(loaded, procedure)
    _warn(unread_changes("advise", settings))
    workings = workings_for(loaded, candidate, last_tac)
    exceptional = advice.exceptional_circumstances(loaded, candidate)
    return [{**vars(one), "warnings": one.warnings + exceptional} for one in workings]
