"""Reading a run whose study file may have been edited since."""

from dataclasses import replace
from pathlib import Path

from seatrial.analysis.results import Results
from seatrial.api.matching import matched
from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.runs.manifest import Manifest, load_manifest
from seatrial.study import keys, loading
from seatrial.study.merging import differences, merged
from seatrial.study.study import Study, assemble

_MOST_NAMED = 4


def _as_it_is_now(path: Path, stored: Manifest) -> Study:
    """With whatever the run replaced in it, as by `--set`."""
    now = loading.parse_study(loading.read_study_text(path), str(path))
    values = merged(stored.written or stored.study.values, now, stored.study.values, [])
    return assemble(SCHEMA, values, stored.study.label, path.parent)


def _edits(then: Study, now: Study) -> list[str]:
    found = [keys.join(path) for path, _, _ in differences(then.values, now.values)]
    for old, new in ((then.table_digests, now.table_digests), (then.code, now.code)):
        found += [name for name in old if new.get(name, old[name]) != old[name]]
    return found


def _source(folder: Path, source: Path) -> Path:
    """A study that was moved or copied takes its usual run folder with it."""
    beside = folder.resolve().parent.parent / source.name
    return (
        beside
        if beside.is_file() and loading.default_run_folder(beside) == folder.resolve()
        else source
    )


def read_results(folder: Path, study_file: Path | None) -> tuple[Results, list[str]]:
    """With notes of any edits. Given the `study_file`, those that need no new run are applied."""
    stored = load_manifest(folder)
    path = study_file or _source(folder, Path(str(stored.source)))
    try:
        if not stored.source or not path.is_file():
            return Results(folder, stored), []
        study = _as_it_is_now(path, stored)
    except (InputError, OSError, ValueError):
        note = (
            f"{path} can no longer be read as it was run, so these results may be OUT OF DATE. "
            "Check it."
        )
        return _noted(Results(folder, stored), note)
    if not (edits := _edits(stored.study, study)):
        return Results(folder, stored), []
    named = ", ".join(edits[:_MOST_NAMED]) + " and more" * (len(edits) > _MOST_NAMED)
    opening = f"{path} has changed since this run ({named})."
    if study_file is None:
        return _noted(
            Results(folder, stored), f"{opening} These results are of the study as it was then."
        )
    match = matched(study, folder, stored, None)
    if match.stale and set(edits) != {"objectives"}:
        return _noted(match.results, f"{opening} These results are OUT OF DATE: run it again.")
    wanted = match.results.manifest
    kept = {
        part: {
            name: key
            for name, key in getattr(wanted, part).items()
            if name in getattr(stored, part)
        }
        for part in ("candidates", "scenarios")
    }
    results = Results(
        folder, replace(wanted, candidates=kept["candidates"], scenarios=kept["scenarios"])
    )
    is_part = any(len(own) < len(getattr(wanted, part)) for part, own in kept.items())
    rest = " Run it again for the candidates and scenarios that the run lacks." * is_part
    return _noted(
        results, f"{opening} The results still hold, and are judged as it now says.{rest}"
    )


def _noted(results: Results, note: str) -> tuple[Results, list[str]]:
    results.manifest = replace(results.manifest, warnings=[note, *results.manifest.warnings])
    return results, [note]
