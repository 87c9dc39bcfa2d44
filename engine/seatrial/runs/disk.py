"""Whether a run will fit on the disk."""

import shutil
from pathlib import Path

from seatrial.errors import InputError
from seatrial.runs.manifest import Manifest
from seatrial.runs.stages import stages
from seatrial.runs.tasks import plan_tasks
from seatrial.statistics.measures import essential_measures

_BYTES = 4  # of a stored value


def _trajectory_count(manifest: Manifest) -> int:
    """About how many yearly series a replicate keeps."""
    model = manifest.study.base
    stocks, fleets = len(model.all_stocks), len(model.fleets)
    return 13 + len(model.sources) + 8 * stocks * (stocks > 1) + 4 * fleets * (fleets > 1)


def bytes_needed(manifest: Manifest, folder: Path) -> int:
    """For the work that is left. Of a screened run, only the first stage is sure to be done."""
    run = manifest.study.file.simulation
    measures = essential_measures(manifest.study)
    compact = sum(one.last - one.first + 1 if one.statistic.by_year else 1 for one in measures)
    whole = _trajectory_count(manifest) * run.years
    first = next(iter(stages(run.replicates)), None) if run.screen else None
    return _BYTES * sum(
        len(task.keys) * len(task.replicates) * (whole if task.with_trajectories else compact)
        for task in plan_tasks(manifest, folder, first, repair=False)[0]
    )


def require_room(manifest: Manifest, folder: Path) -> None:
    try:
        there = next(
            path for path in (folder.resolve(), *folder.resolve().parents) if path.exists()
        )
        free = shutil.disk_usage(there).free
    except OSError:  # writing there will say what is wrong
        return
    lanes = len(manifest.candidates) * len(manifest.scenarios) * manifest.replicates
    most = _BYTES * lanes * _trajectory_count(manifest) * manifest.study.file.simulation.years
    if most > free and (needed := bytes_needed(manifest, folder)) > free:
        raise InputError(
            f"{folder}: the run needs about {needed / 1e6:,.1f} MB, and the disk has "
            f"{free / 1e6:,.1f} MB free. Free some space, choose another place with --out, or run "
            "fewer candidates or replicates."
        )
