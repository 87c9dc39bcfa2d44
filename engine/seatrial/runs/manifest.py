"""A run's manifest: the study with its data, and the scenarios and candidates asked for."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from seatrial.conditioning.past import past_key
from seatrial.errors import InputError, located
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.runs.folder import FORMAT, MANIFEST, read_manifest
from seatrial.runs.review.checks import review
from seatrial.runs.review.cut_off import starts_too_late
from seatrial.statistics.catalogue import TROUBLES
from seatrial.statistics.measures import objective_measures
from seatrial.study import ceilings
from seatrial.study.files import write_text
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study, digest, restore
from seatrial.version import VERSION

_SCIENCE = (
    "numerics",
    "study",
    "model",
    "procedures",
    "observation",
    "conditioning",
    "simulation",
    "statistics",
)


@cache
def engine_digest() -> str:
    """Of all the code that results depend on, so that two engines' results are never mixed."""
    root = Path(__file__).parents[1]
    paths = [path for name in _SCIENCE for path in sorted((root / name).rglob("*.py"))]
    return hashlib.blake2b(b"".join(path.read_bytes() for path in paths), digest_size=8).hexdigest()


def scenario_key(study: Study, scenario: Scenario) -> str:
    """A digest of all that a scenario's results depend on, but for the candidate and replicate."""
    future = [change.identity() for change in scenario.changes if change.from_year]
    tables = study.tables_named(
        [future, [entry.measures for entry in study.file.procedures.values()]]
    )
    cycle = study.file.management.model_dump()
    return digest(
        engine_digest(),
        past_key(study, scenario),
        future,
        tables,
        cycle,
        study.file.simulation.years,
    )


@dataclass
class Manifest:
    study: Study
    scenarios: dict[str, str]  # keys by name
    candidates: dict[str, str]
    yardsticks: list[str]
    source: str = ""  # the study file
    engine: str = field(default_factory=engine_digest)
    version: str = VERSION
    dropped: dict[str, dict[str, Any]] = field(default_factory=dict)  # by screening: when and why
    warnings: list[str] = field(default_factory=list)  # of the study's settings
    troubles: list[str] = field(default_factory=lambda: list(TROUBLES))  # those that it counts
    written: dict[str, Any] | None = None  # the study file's values, if the run replaced some

    @property
    def is_foreign(self) -> bool:
        """Whether another engine made the run."""
        return self.engine != engine_digest()

    @property
    def replicates(self) -> int:
        return self.study.file.simulation.replicates

    def asks_the_same(self, other: "Manifest") -> bool:
        return all(
            getattr(self, name) == getattr(other, name)
            for name in ("scenarios", "candidates", "replicates")
        )

    def save(self, folder: Path) -> None:
        content = {"format": FORMAT, **vars(self), "study": self.study.stored()}
        write_text(folder / MANIFEST, json.dumps(content, default=str))


def plan_manifest(
    study: Study, only: Sequence[str] = (), reference_only: bool = False, source: str = ""
) -> Manifest:
    """Checks all that can be checked without conditioning."""
    objective_measures(study)
    candidates = study_candidates(study)
    with located(study.label):
        candidates = matching(candidates, only)
        if not candidates:
            raise InputError("procedures: there is no candidate to run. Add one, or switch one on.")
        warnings = review(study)
        scenarios = [
            one
            for one in study.scenarios
            if not (one.test and (reference_only or starts_too_late(study, one.test)))
        ]
        size = len(candidates) * len(scenarios) * study.file.simulation.replicates
        ceilings.require_within(size, ceilings.SIMULATIONS, "candidates x scenarios x replicates")
        keys = {one.name: scenario_key(study, one) for one in scenarios}
    yardsticks = [one.name for one in candidates if one.yardstick]
    named = {one.name: one.key for one in candidates}
    return Manifest(study, keys, named, yardsticks, source, warnings=warnings)


def load_manifest(folder: Path) -> Manifest:
    content = read_manifest(folder)
    del content["format"]
    try:
        study = restore(SCHEMA, content["study"], content["scenarios"])
        return Manifest(**{"troubles": TROUBLES[:3], **content, "study": study})
    except (KeyError, TypeError):
        raise InputError(
            f"{folder / MANIFEST}: is damaged. Run the study again; finished work is kept."
        ) from None
