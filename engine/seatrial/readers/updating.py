"""Joining a new import to an existing study, whose own choices stay."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from seatrial.errors import InputError
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import sources, study_candidates
from seatrial.readers.draft import Draft
from seatrial.runs.manifest import plan_manifest
from seatrial.runs.review.checks import review
from seatrial.statistics.measures import objective_measures
from seatrial.study import keys
from seatrial.study.merging import merged
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.study import Study, assemble

_OF_THE_FILES = (*SCHEMA.model_fields, "reference", "scenarios", "unit")
# What a flag decides, over any edit of the user's.
_FLAGS = {
    "natural_mortality": ["stock.natural_mortality"],
    "maturity_age": ["stock.maturity"],
    "max_age": ["stock.ages"],
    "growth_rate": ["stock.length"],
    "steepness": ["stock.recruitment.steepness"],
    "depletion": ["conditioning", "reference.status"],
    "unit": ["unit"],
}
_LAST_TAC = ("management", "last_tac")
_OWN_PARTS = ("procedures", "robustness", "objectives")


@dataclass
class Update:
    values: dict[str, Any]
    kept: list[keys.Path] = field(default_factory=list)  # the user's, though the files' changed
    moved_tests: list[str] = field(default_factory=list)
    on_old_tables: list[str] = field(default_factory=list)  # keys
    switched_off: dict[str, str] = field(default_factory=dict)  # why, by entry


def moved(values: Any, folder: str) -> Any:
    """With its tables in a folder of their own."""
    if isinstance(values, dict):
        return {
            key: f"{folder}/{one}" if key == "file" else moved(one, folder)
            for key, one in values.items()
        }
    return [moved(one, folder) for one in values] if isinstance(values, list) else values


def joined(
    base: dict[str, Any] | None, own: dict[str, Any], new: dict[str, Any], flags: Iterable[str]
) -> Update:
    """`base` is what the last import wrote. Without it, the new files decide all that they give."""
    for path in (keys.split(key) for flag in flags for key in _FLAGS.get(flag, [])):
        if keys.has(new, path):
            own = keys.with_value(own, path, keys.look_up(new, path))
    update = Update(copy.deepcopy(own))
    if base is None:
        base = {
            key: own[key]
            for key in own
            if key in new or key in ("reference", "scenarios", *_data_kinds())
        }
    for key in _OF_THE_FILES:
        value = merged(base.get(key), own.get(key), new.get(key), update.kept, (key,))
        update.values[key] = copy.deepcopy(value)
    update.values = {key: value for key, value in update.values.items() if value is not None}
    if len(fleets := update.values.get("fleets", {})) == 1:  # the user may have renamed it
        for _, table in keys.tables(update.values.get("indices", {})):
            table |= {"fleet": next(iter(fleets))} if isinstance(table.get("fleet"), str) else {}
    tacs = [one.get("management", {}).get("last_tac") for one in (base, own, new)]
    if tacs[2] is not None:
        update.values = keys.with_value(
            update.values, _LAST_TAC, merged(tacs[0], tacs[1], tacs[2], update.kept, _LAST_TAC)
        )
    return update


def _data_kinds() -> list[str]:
    return [kind.table for kind in SCHEMA.kinds]


def follow_tables(update: Update, imported: Iterable[str], draft: Draft, folder: str) -> None:
    """The user's own entries that read a table of an earlier import now read its successor."""
    update.values, imported = copy.deepcopy(update.values), set(imported)
    for path, table in keys.tables(update.values):
        for key, name in table.items() if path[-1:] != ("rule",) else ():
            if (
                key.rpartition(".")[2] != "file"
                or not isinstance(name, str)
                or name.startswith(f"{folder}/")
            ):
                continue
            header = draft.tables.get(PurePath(name).name, "").partition("\n")[0].split(",")
            if name in imported and table.get("column", header[0]) in filter(None, header):
                table[key] = f"{folder}/{PurePath(name).name}"
            else:
                update.on_old_tables.append(keys.join(path))


def _entries(values: dict[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The part, the name and the table of each that is switched on."""
    for part in _OWN_PARTS:
        held = values.get(part, {})
        named = [(one.get("name"), one) for one in held] if isinstance(held, list) else held.items()
        yield from ((part, name, one) for name, one in named if one.get("enabled", True))


def checked(update: Update, old: Study, draft: Draft, folder: str) -> Study:
    """Whatever names something that is no longer there is switched off."""
    tables = {f"{folder}/{name}": table for name, table in draft.study().data.tables.items()}

    def study_of(values: dict[str, Any]) -> Study:
        return assemble(SCHEMA, values, old.label, old.folder, old.data.tables | tables, old.code)

    bare = {key: value for key, value in update.values.items() if key not in _OWN_PARTS}
    try:
        review(reference := study_of(bare))
    except InputError as error:
        own = f" Your own {', '.join(map(keys.join, update.kept))} may not suit them." * bool(
            update.kept
        )
        raise InputError(
            f"with the new files, {error}{own} Nothing was changed: edit the study, or import "
            "into a new folder."
        ) from None
    _move_tests(update, reference)
    with suppress(InputError):
        plan_manifest(study := study_of(update.values))
        if not any(_lost_data(old, study, name) for name in study.file.procedures):
            return study
    for part, name, entry in _entries(update.values):
        try:
            alone = study_of(bare | {part: [entry] if part == "objectives" else {name: entry}})
            objective_measures(alone)
            review(alone)
            if part == "procedures" and (lost := _lost_data(old, alone, name)):
                raise InputError(
                    f"it read {', '.join(lost)}, and would now read other data. Name its index."
                )
        except InputError as error:
            entry["enabled"] = False
            update.switched_off[f"{part}.{name}"] = str(error).removeprefix(f"{old.label}: ")
    return study_of(update.values)


def _lost_data(old: Study, new: Study, name: str) -> list[str]:
    """A procedure that names no index takes the first, which may now be another."""
    before, after = (
        {
            key
            for one in study_candidates(study)
            if one.procedure == name
            for key in sources(study, one)
        }
        for study in (old, new)
    )
    return sorted(before - after)


def _move_tests(update: Update, study: Study) -> None:
    """Those on a scenario that is gone go to the first."""
    for name, test in update.values.get("robustness", {}).items():
        try:
            named_scenarios(test.get("scenarios", []), study.reference_set)
        except InputError:
            test["scenarios"] = [study.scenarios[0].name]
            update.moved_tests.append(name)
