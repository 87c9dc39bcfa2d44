"""Telling the user of an option that cannot act."""

import inspect
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial.errors import suggestion
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.runs.manifest import Manifest
from seatrial.study import keys
from seatrial.study.document import NAMED_SECTIONS
from seatrial.study.study import Study

# The parts of a study that a command does not read.
_UNREAD = {
    "tune": ("robustness", "simulation.screen"),
    "triage": ("simulation.screen",),
    "advise": (
        "robustness",
        "objectives",
        "statistics",
        "simulation.screen",
        "simulation.replicates",
    ),
}
# How many names follow the word for each of these parts of a study.
_NAMED_LEVELS = dict.fromkeys([*NAMED_SECTIONS, "scenarios"], 1) | {"reference": 2}


def warn(messages: Iterable[str]) -> None:
    """As Python warnings, from the line of the user's script that called the API."""
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, stacklevel=level)


def new_names(values: Mapping[str, Any], settings: Mapping[str, Any]) -> list[str]:
    """Settings within an entry that is not there: a slip in its name makes a new one."""
    found, paths = (
        {},
        {keys.split(key): key for key, value in settings.items() if value is not None},
    )
    for path, key in paths.items():
        holder = values.get(path[0])
        for at, name in enumerate(path[1:-1][: _NAMED_LEVELS.get(path[0], 0)], 2):
            if (
                not holder
                or not isinstance(holder, dict)
                or "*" in name
                or any(path[:own] in paths for own in range(1, at + 1))
            ):
                break
            if name not in holder and not isinstance(settings[key], Mapping):
                found[path[:at]] = (
                    f"{key}: the study has no '{name}', so a new one is made. "
                    f"{suggestion(name, holder)}"
                )
            holder = holder.get(name)
    return list(found.values())


def idle_run_options(manifest: Manifest, jobs: int | None, scheduler: str | None) -> list[str]:
    found = []
    if jobs and scheduler:
        found.append("--jobs has no effect: the scheduler's own workers run it. Leave it out.")
    ranked = len(manifest.candidates) - len(manifest.yardsticks)
    in_all = sum(not one.yardstick for one in study_candidates(manifest.study))
    if manifest.study.file.simulation.screen and ranked < 2 <= in_all:
        found.append("Screening has no effect: --only leaves fewer than two candidates to rank.")
    return found


def unread_changes(command: str, settings: Mapping[str, Any] | None) -> list[str]:
    return [
        f"--set {key} has no effect: {command} does not read it. Leave it out."
        for key in settings or {}
        if any(f"{key}.".startswith(f"{unread}.") for unread in _UNREAD[command])
    ]


def idle_catch(study: Study, catch: float | None) -> list[str]:
    if catch is not None and not study.file.robustness:
        return ["--catch has no effect: the study has no robustness tests. Add some."]
    return []


def idle_in_triage(study: Study, procedures: Sequence[str]) -> list[str]:
    found = matching(study_candidates(study), procedures)
    if procedures and all(one.yardstick for one in found):
        return [f"--procedure has no effect: {found[0].name} is a yardstick, and never suspect."]
    return []
