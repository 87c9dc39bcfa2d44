"""One call for each command, giving lists of rows. They are thin over `Study` and `Run`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial.api import starting, updating
from seatrial.api.folders import STUDY_FILE, Place, find_study
from seatrial.api.notices import idle_catch, unread_changes, warn
from seatrial.api.outcomes import Rows
from seatrial.api.runs import Run
from seatrial.api.studies import Study
from seatrial.errors import InputError


def new(
    folder: Place,
    *,
    example: str | None = None,
    sources: Place | Sequence[Place] = (),
    update: bool = False,
    **facts: Any,
) -> Path:
    """Start a study from an example or other tools' files; `facts` are `seatrial new`'s flags."""
    if (example is None) == (not sources):
        raise InputError("give either an example, or files to start from.")
    if update and example is not None:
        raise InputError("an update needs the newer files as `sources`, and no example.")
    sources = [sources] if isinstance(sources, str | Path) else sources
    known, paths = starting.read_facts(facts), [Path(source) for source in sources]
    if example is not None:
        warn(starting.copy_example(example, Path(folder), known))
    elif update:
        updating.update_study(paths, Path(folder), known)
        return find_study(folder)
    else:
        starting.import_study(paths, Path(folder), known)
    return Path(folder) / STUDY_FILE


def check(study: Place, *, settings: Mapping[str, Any] | None = None) -> Rows:
    """Validate and condition. Returns the rows of `scenarios.csv`. Never runs the user's code."""
    loaded = Study.load(study, settings=settings)
    warn(loaded.setting_warnings())
    return loaded.check().scenarios().records()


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
    return Study.load(study, settings=settings).run(
        out,
        only=only or None,
        reference_only=reference_only,
        jobs=max(jobs, 1) if jobs else None,
        scheduler=scheduler,
    )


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
    loaded = Study.load(study, settings=settings)
    warn([*loaded.setting_warnings(), *unread_changes("tune", settings)])
    tuning = loaded.tune(procedures, objective=objective, target=target, parameters=parameters)
    if save:
        loaded.document().edit(tuning.edits)
    return tuning.rows()


def triage_tests(
    study: Place, *, catch: float | None = None, settings: Mapping[str, Any] | None = None
) -> Rows:
    """Each robustness test's departure from the reference set under a constant catch."""
    loaded = Study.load(study, settings=settings)
    warn([*unread_changes("triage", settings), *idle_catch(loaded.definition, catch)])
    return loaded.triage_tests(catch).rows()


def triage_procedures(
    study: Place, procedures: Sequence[str] = (), *, settings: Mapping[str, Any] | None = None
) -> Rows:
    """The objectives that each candidate misses without noise, and if a constant catch beats it."""
    loaded = Study.load(study, settings=settings)
    warn(
        [
            *loaded.setting_warnings(),
            *unread_changes("triage", settings),
            *loaded.idle_triage_options(procedures=procedures),
        ]
    )
    return loaded.triage_procedures(procedures).rows()


def advise(
    study: Place,
    procedure: str,
    *,
    last_tac: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Rows:
    """For each management unit: `year`, `unit`, `value`, `steps` and `warnings`."""
    loaded = Study.load(study, settings=settings)
    warn(unread_changes("advise", settings))
    return loaded.advise(procedure, last_tac=last_tac).rows()
