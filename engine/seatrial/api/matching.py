"""Matching a run folder's results to a study that may since have been edited."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from seatrial.analysis.results import Results
from seatrial.api.findings import Findings
from seatrial.errors import InputError
from seatrial.runs.folder import MANIFEST
from seatrial.runs.manifest import Manifest, load_manifest, plan_manifest
from seatrial.statistics.measures import objective_measures
from seatrial.study.study import Study as Definition


@dataclass(frozen=True)
class Match:
    study: Definition
    results: Results
    stale: bool


class StoredResults:
    """Keeps what it has read for as long as the folder's manifest is the same."""

    def __init__(self) -> None:
        self._stored: tuple[tuple[Path, int], Manifest] | None = None  # with its file's stamp
        self._match: Match | None = None

    def findings(self, study: Definition, folder: Path) -> Findings | None:
        """None if nothing has been run there."""
        path = folder / MANIFEST
        if not path.exists():
            return None
        stamp = path, path.stat().st_mtime_ns
        if self._stored is None or self._stored[0] != stamp:
            self._stored, self._match = (stamp, load_manifest(folder)), None
        if self._match is None or self._match.study is not study:
            earlier = self._match.results if self._match else None
            self._match = matched(study, folder, self._stored[1], earlier)
        self._match.results.refresh()
        return Findings.of(self._match.results, self._match.stale)


def matched(study: Definition, folder: Path, stored: Manifest, earlier: Results | None) -> Match:
    """Results that still hold are read as the present study's; others as they were."""
    try:
        wanted = plan_manifest(study)
    except InputError:
        return Match(study, Results(folder, stored), stale=True)
    if not _still_holds(stored, wanted):
        with suppress(InputError):
            judged = stored.study.changed({"objectives": study.values.get("objectives", [])})
            objective_measures(judged)
            stored = replace(stored, study=judged)
        return Match(study, Results(folder, stored), stale=True)
    if study.file.objectives == stored.study.file.objectives and study.file.simulation.screen:
        wanted.dropped = stored.dropped
    if earlier and earlier.manifest.asks_the_same(wanted):
        earlier.study, earlier.manifest = study, wanted  # keeps what it has read
        return Match(study, earlier, stale=False)
    return Match(study, Results(folder, wanted), stale=False)


def _still_holds(stored: Manifest, wanted: Manifest) -> bool:
    for new, old in ((wanted.scenarios, stored.scenarios), (wanted.candidates, stored.candidates)):
        shared = new.keys() & old.keys()
        if not shared or any(new[name] != old[name] for name in shared):
            return False
    reference = {one.name for one in wanted.study.scenarios if not one.test}
    return wanted.replicates <= stored.replicates and reference <= stored.scenarios.keys()
