"""Changes that do less than they seem to: part of what they set is not used, or not replaced."""

from collections.abc import Iterator
from typing import Any

from seatrial.errors import InputError
from seatrial.procedures.candidates import study_measures
from seatrial.study import keys
from seatrial.study.changes import Change
from seatrial.study.distributions import is_distribution
from seatrial.study.parameters import validate
from seatrial.study.schema.values import File
from seatrial.study.study import Study


def overruled(study: Study) -> Iterator[str]:
    groups = [one.changes for one in study.scenarios]
    groups += study_measures(study)
    changes = {(one.origin, one.key): one for group in groups for one in group if not one.multiply}
    current = study.base.model_dump()
    for change in changes.values():
        _refuse_future_rows(study, change)
        for path in keys.expand(current, keys.split(change.key)):
            if path[-2:-1] in (("areas",), ("recruit_shares",)) and path[0] != "areas":
                table = keys.join(keys.split(change.key)[:-1])
                kept = [
                    area
                    for area, share in (keys.look_up(current, path[:-1]) or {}).items()
                    if share and (change.origin, f"{table}.{keys.join([area])}") not in changes
                ]
                if kept:
                    yield (
                        f"{change.origin}: {table} keeps its share for {', '.join(kept)}. Name "
                        "every area, or put the table's key in quotes to replace it whole."
                    )
    yield from _estimated(study, current, list(changes.values()))
    yield from _in_no_scenario(study, current)


def _in_no_scenario(study: Study, current: dict[str, Any]) -> Iterator[str]:
    """Written values that every scenario replaces: changing one would seem to make no odds."""
    by_scenario = [
        {
            path: change.value
            for change in scenario.changes
            if not (change.multiply or change.from_year)
            for path in keys.expand(current, keys.split(change.key))
        }
        for scenario in study.scenarios
        if not scenario.test
    ]
    for path in (path for path in by_scenario[0] if keys.has(study.values, path)):
        written = keys.look_up(study.values, path)
        taken = [own.get(path, written) for own in by_scenario]
        are_numbers = all(isinstance(one, int | float) for one in (written, *taken))
        # A value between theirs is plainly meant as the central one.
        if written not in taken and not (are_numbers and min(taken) < written < max(taken)):
            yield (
                f"{keys.join(path)} holds in no scenario, since each sets its own. It is only what "
                "procedures assume."
            )


def _refuse_future_rows(study: Study, change: Change) -> None:
    if change.from_year and isinstance(change.value, dict) and "file" in change.value:
        past = study.past_years
        panel = study.data.panel(validate(File, change.value))
        if max(panel.years, default=-1) >= past.stop + (not past):
            raise InputError(
                f"{change.origin}: {change.key}: {panel.name} has rows for projected years, which "
                "are never read. Give a number or a list, as a step, a pulse or a trend."
            )


def _estimated(study: Study, current: dict[str, Any], changes: list[Change]) -> Iterator[str]:
    for key in getattr(study.base.conditioning, "estimate", []):
        path = keys.split(key)
        if keys.has(study.values, path) and is_distribution(keys.look_up(study.values, path)):
            yield f"{key}: its distribution has no effect: it is estimated. Give one number."
        for change in changes:
            holders = keys.expand(current, keys.split(change.key))
            alike = {one.key for one in changes if one.origin == change.origin}
            if change.from_year or "conditioning.estimate" in alike:
                continue
            if any(one == path[: len(one)] != path for one in holders):
                yield (
                    f"{change.origin}: {key} has no effect: it is estimated, so this is only a "
                    "starting value. Set conditioning.estimate too."
                )
