"""Which of a study's settings cannot act in any of its scenarios, and what to tell the user."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import Any

from seatrial.errors import InputError
from seatrial.procedures.candidates import study_candidates, study_measures
from seatrial.procedures.idle import idle_in_procedures, unread_settings
from seatrial.runs.review.idle_in_file import idle_in_file
from seatrial.runs.review.idle_in_model import (
    flat_selectivity,
    idle_settings,
    noise_settings,
    overridden_gear,
)
from seatrial.study import keys
from seatrial.study.changes import Change, targets
from seatrial.study.distributions import has_distribution
from seatrial.study.idle import NO_NOISE, Idle
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study

Changes = tuple[Change, ...]
_MOST_NAMED = 4


def idle_warnings(study: Study) -> list[str]:
    """Raises if a level, test or measure does nothing at all: it would pass for one tried."""
    found = [*idle_changes(study)]
    written = idle_as_written(study, lambda idle: not idle.harmless and _departs(study, idle.path))
    found += [(_place(study, idle.path), idle) for idle in written]
    lines = [
        f"{_sentence(place, idle)} Remove it." for place, idle in found if idle.reason != NO_NOISE
    ]
    if quiet := list(dict.fromkeys(place for place, idle in found if idle.reason == NO_NOISE)):
        more = f" and {len(quiet) - _MOST_NAMED} more" if len(quiet) > _MOST_NAMED else ""
        lines.append(
            f"{NO_NOISE}, so these have no effect: {', '.join(quiet[:_MOST_NAMED])}{more}."
        )
    return lines


def idle_as_written(study: Study, wanted: Callable[[Idle], bool]) -> list[Idle]:
    """Those that are `wanted`, of all: harmless or not, and whether or not they are written."""
    settings, candidates = _with_measures(study, study.scenarios), study_candidates(study)
    others = (
        *overridden_gear(study.model_values),
        *flat_selectivity(study.base),
        *idle_in_file(study, candidates),
        *idle_in_procedures(study, candidates),
    )
    found = [
        # In some scenario it may move data that are shown, and be idle for another reason.
        replace(idle, reason=weakest.reason, shown=True) if weakest.shown else idle
        for idle in _idle_in(study, (), None)
        if not idle.in_future
        and wanted(idle)
        and (weakest := _always_idle(study, idle.path, False, settings))
    ]
    return found + [idle for idle in others if wanted(idle)]


def _sentence(place: str, idle: Idle) -> str:
    return f"{place} has no effect{' on the advice' if idle.shown else ''}: {idle.reason}."


def _place(study: Study, path: keys.Path) -> str:
    if path[0] == "objectives":
        return f"objective '{study.file.objectives[int(path[1]) - 1].name}': {keys.join(path[2:])}"
    return keys.join(path)


def _departs(study: Study, path: keys.Path) -> bool:
    """Whether the setting is other than its default. Outside the model, `harmless` says so."""
    if path[0] not in study.schema.model_fields:
        return True
    owner: Any = study.base
    for part in path[:-1]:
        owner = owner[part] if isinstance(owner, dict) else getattr(owner, part)
    return bool(getattr(owner, path[-1]) != type(owner).model_fields[path[-1]].default)


def _idle_in(study: Study, changes: Changes, year: int | None) -> tuple[Idle, ...]:
    """The firm reasons come before the mild ones."""
    return _finder(study)(changes, year)


@lru_cache(maxsize=3)
def _finder(study: Study) -> Callable[[Changes, int | None], tuple[Idle, ...]]:
    """Each key is tried in each scenario, so all of one study's are remembered."""

    @cache
    def find(changes: Changes, year: int | None) -> tuple[Idle, ...]:
        model = study.settings(changes, year)
        past, yearly = study.data.past_years(model), bool(study.data.yearly_biology(model))
        return (
            *idle_settings(model, past, yearly),
            *([] if study.file.simulation.noise else noise_settings(model)),
            *unread_settings(study, model),
        )

    return find


def _always_idle(
    study: Study, path: keys.Path, in_future: bool, settings: Sequence[Changes]
) -> Idle | None:
    """Why the key cannot act under any of the `settings`, in any of their years; else None."""
    found = []
    for changes in settings:
        ends = {year for one in changes for year in (one.from_year, one.to_year) if year}
        for year in [*ends] if in_future else [None, *ends]:
            reasons = (one for one in _idle_in(study, changes, year) if one.covers(path, in_future))
            if not (idle := next(reasons, None)):
                return None
            if idle.in_future is False and _is_set_later(path, changes):
                return None  # that value is then measured against this one
            found.append(idle)
    return _weakest(found)


def _is_set_later(path: keys.Path, changes: Changes) -> bool:
    return any(
        one.from_year and not one.multiply and fnmatchcase(keys.join(path), one.key)
        for one in changes
    )


def _weakest(reasons: Sequence[Idle]) -> Idle | None:
    return max(reasons, key=lambda one: (one.mild, one.shown), default=None)


def _why_idle(study: Study, change: Change, settings: Sequence[Changes]) -> Idle | None:
    """None if the change may act, or sets what is already there."""
    current, found = study.base.model_dump(), []
    paths = keys.expand(current, keys.split(change.key))
    reaches_stocks = len(targets(study.model_values, current, change)) > len(paths)
    overridden = [] if reaches_stocks else list(overridden_gear(study.model_values))
    for path in paths:
        kept = keys.has(current, path) and keys.look_up(current, path) == change.value
        if change.value == 1 if change.multiply else kept:
            return None
        if change.multiply and path[-1] == "selectivity" and not isinstance(change.value, list):
            reason = "selectivity is scaled to a maximum of one, so scale the catchability"
            found.append(Idle(path, reason))
        elif change.multiply and keys.has(current, path) and keys.look_up(current, path) == []:
            found.append(Idle(path, "only a number can be scaled, so use set"))
        elif change.multiply and _scales_nothing(study, change, settings):
            found.append(Idle(path, "any multiple of zero is zero, so use set", mild=True))
        elif idle := next((one for one in overridden if one.covers(path, True)), None) or (
            _always_idle(study, path, bool(change.from_year), settings)
        ):
            found.append(idle)
        else:
            return None
    return _weakest(found)


def _scales_nothing(study: Study, change: Change, settings: Sequence[Changes]) -> bool:
    for changes in settings:
        others = tuple(one for one in changes if one.identity() != change.identity())
        for year in {None, *(end for one in changes for end in (one.from_year, one.to_year))}:
            current = study.settings(others, year).model_dump()
            paths = targets(current, current, change)
            if any(not keys.has(current, one) or keys.look_up(current, one) for one in paths):
                return False
    return True


def _with_measures(study: Study, scenarios: Sequence[Scenario]) -> list[Changes]:
    measures = [own for own in study_measures(study) if own]
    return [one.changes + own for own in [(), *measures] for one in scenarios]


def idle_changes(study: Study) -> Iterator[tuple[str, Idle]]:
    """Of the levels, tests and measures, each after its place in the study."""
    by_origin: dict[str, tuple[Changes, list[Scenario]]] = {}
    for scenario in study.scenarios:
        for origin in dict.fromkeys(one.origin for one in scenario.changes):
            own = tuple(one for one in scenario.changes if one.origin == origin)
            by_origin.setdefault(origin, (own, []))[1].append(scenario)
    groups = [(own, _with_measures(study, within)) for own, within in by_origin.values()]
    groups += [
        (own, [one.changes + own for one in study.scenarios]) for own in study_measures(study)
    ]
    for changes, settings in groups:
        idle = [
            (f"{one.origin}: {one.key}", why)
            for one in changes
            if (why := _why_idle(study, one, settings))
        ]
        firm = [(place, why) for place, why in idle if not why.mild]
        if firm and len(firm) == len(changes):
            raise InputError(f"{_sentence(*firm[0])} Change another setting, or remove this one.")
        yield from firm
        if len(idle) == len(changes):  # a test of all surveys may well reach some that nobody reads
            yield from [(place, why) for place, why in idle if why.mild][:1]
    for origin, (own, within) in by_origin.items():
        if origin.startswith("robustness.") and all(
            _is_as_before(study, own, one) for one in within
        ):
            yield origin, Idle((), "it sets what its scenarios already have")


def _is_as_before(study: Study, test: Changes, scenario: Scenario) -> bool:
    """A distribution may differ from a number, though its median does not."""
    estimated = getattr(study.base.conditioning, "estimate", [])
    if test[0].from_year and any(
        key.split(".")[0] == one.key.split(".")[0] for key in estimated for one in test
    ):
        return False  # what they have is then the fit's to say
    if has_distribution([one.value for one in scenario.changes]):
        return False
    tables = [keys.split(one.key)[0] for one in test if not one.multiply]
    if has_distribution([study.model_values.get(name) for name in tables]):
        return False
    year, before = test[0].to_year or test[0].from_year, scenario.changes[: -len(test)]
    return all(
        study.settings(scenario.changes + own, year).model_dump()
        == study.settings(before + own, year).model_dump()
        for own in [(), *study_measures(study)]
    )
