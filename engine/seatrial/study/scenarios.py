"""From factors, named scenarios and robustness tests to a list of scenarios."""

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from seatrial.errors import InputError, located, require_known
from seatrial.study import ceilings
from seatrial.study.changes import FUTURE, LEVELS, SCENARIO, TEST, Change, read_changes
from seatrial.study.scenario_names import BASE, named_scenarios
from seatrial.study.schema.study_file import StudyFile
from seatrial.study.schema.uncertainty import Changes

REFERENCE = "reference"


@dataclass(frozen=True)
class Scenario:
    name: str
    weight: float = 1.0  # in the reference set, or in its test's set; sums to one when enabled
    changes: tuple[Change, ...] = ()
    levels: dict[str, str] = field(default_factory=dict, hash=False)
    test: str | None = None
    parent: str | None = None  # the reference scenario that a test changes
    enabled: bool = True
    parts: tuple[tuple[str, str], ...] = ()  # of its name: (factor, level), or ("", its own name)

    @property
    def role(self) -> str:
        return "robustness" if self.test else REFERENCE


def _changes(origin: str, entry: Changes, **timing: Any) -> tuple[Change, ...]:
    with located(origin):
        scaled = read_changes(origin, entry.scale, multiply=True, **timing)
        return (*read_changes(origin, entry.set, **timing), *scaled)


def reference_scenarios(file: StudyFile) -> list[Scenario]:
    """All of them, switched on or not."""
    scenarios = [] if file.scenarios else [_at_levels(file, one) for one in _crossing(file, {})]
    for name, entry in file.scenarios.items():
        for open_levels in _crossing(file, entry.levels):
            with located(f"scenarios.{name}.levels"):
                crossed = _at_levels(file, entry.levels | open_levels)
            named = replace(
                crossed,
                name="/".join([name, *open_levels.values()]),
                parts=(("", name), *open_levels.items()),
                weight=crossed.weight * entry.weight,
                changes=crossed.changes + _changes(f"scenarios.{name}", entry, stage=SCENARIO),
                enabled=crossed.enabled and entry.enabled,
            )
            scenarios.append(named)
    scenarios = [
        replace(one, enabled=False) if one.name in file.skip.scenarios else one for one in scenarios
    ]
    ceilings.require_within(len(scenarios), ceilings.SCENARIOS, "scenarios")
    names = [scenario.name for scenario in scenarios]
    if REFERENCE in names or len(set(names)) < len(names):
        raise InputError(f"scenarios need distinct names, other than '{REFERENCE}'. Rename one.")
    return _normalised(scenarios, "the reference set")


def _at_levels(file: StudyFile, levels: dict[str, str]) -> Scenario:
    weight, enabled = 1.0, True
    changes: list[Change] = []
    for factor, name in levels.items():
        require_known(factor, file.reference, "factor")
        require_known(name, file.reference[factor], f"level of {factor} named")
        level = file.reference[factor][name]
        weight, enabled = weight * level.weight, enabled and level.enabled
        changes += _changes(f"reference.{factor}.{name}", level, stage=LEVELS)
    name, parts = "/".join(levels.values()) or BASE, tuple(levels.items())
    return Scenario(name, weight, tuple(changes), levels, enabled=enabled, parts=parts)


def _crossing(file: StudyFile, settled: dict[str, str]) -> list[dict[str, str]]:
    factors = {
        name: list(own) for name, own in file.reference.items() if own and name not in settled
    }
    ceilings.require_within(
        math.prod(map(len, factors.values())), ceilings.SCENARIOS * 4, "scenarios"
    )
    rows = list(itertools.product(*(range(len(levels)) for levels in factors.values())))
    if file.design != "full":
        count, least = len(factors), {"half": 3, "quarter": 5}[file.design]
        if count < least or any(len(levels) != 2 for levels in factors.values()):
            raise InputError(
                f"design: a {file.design} fraction needs {least} or more factors, each of two "
                'levels. Use design = "full".'
            )
        # Keep the rows of even parity in each defining word. A quarter's two words overlap in a
        # third of the factors, which gives the highest resolution.
        third = (count + 1) // 3
        words = (
            [range(count)] if file.design == "half" else [range(count - third), range(third, count)]
        )
        rows = [row for row in rows if all(sum(row[at] for at in word) % 2 == 0 for word in words)]
    return [
        {name: factors[name][at] for name, at in zip(factors, row, strict=True)} for row in rows
    ]


def _normalised(scenarios: list[Scenario], what: str) -> list[Scenario]:
    total = sum(scenario.weight for scenario in scenarios if scenario.enabled)
    if total <= 0:
        raise InputError(f"{what} has no scenario with weight. Switch one on, or raise a weight.")
    return [replace(one, weight=one.weight * one.enabled / total) for one in scenarios]


def robustness_scenarios(
    file: StudyFile, reference: list[Scenario], stored: Collection[str] = ()
) -> list[Scenario]:
    """Each test that is switched on, applied to its scenarios that are.

    `stored` names those of a stored run, which keeps them whatever its tests' names mean today.
    """
    scenarios = []
    for name, test in file.robustness.items():
        origin = f"robustness.{name}"
        with located(f"{origin}.scenarios"):
            named = named_scenarios(test.scenarios, reference) if test.scenarios else reference
        meant = {one.name for one in named}
        timing = {"from_year": test.from_year, "to_year": test.to_year, "shape": test.shape}
        changes = _changes(origin, test, **timing, stage=FUTURE if test.from_year else TEST)
        chosen = [
            one
            for one in reference
            if one.enabled and (one.name in meant or f"{one.name}+{name}" in stored)
        ]
        if test.enabled and chosen:
            weighted = any(parent.weight for parent in chosen)
            changed = [
                replace(
                    parent,
                    name=f"{parent.name}+{name}",
                    weight=parent.weight if weighted else 1.0,
                    changes=parent.changes + changes,
                    test=name,
                    parent=parent.name,
                )
                for parent in chosen
            ]
            scenarios += _normalised(changed, origin)
    ceilings.require_within(len(scenarios) + len(reference), ceilings.SCENARIOS, "scenarios")
    return scenarios
