"""Before a run: refusing what has no sound meaning, and naming the settings that cannot act.

None of this is part of opening a study, so that a stored one always opens.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from seatrial.errors import InputError, located
from seatrial.parameters import Parameters
from seatrial.procedures.candidates import Candidate, study_candidates
from seatrial.procedures.cautions import candidate_warnings
from seatrial.study import keys
from seatrial.study.changes import LEVELS, Change
from seatrial.study.idle import Idle, idle_settings, overridden_gear
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.monitoring import Index
from seatrial.study.study import Study

# The future is measured against reference points that rest on these.
_DEFINITIONS = ("f_ages", "exploitable_fleet")


def review(study: Study) -> list[str]:
    """Raises what must be changed, and returns what the user should know."""
    if "review" not in study.memo:
        candidates = study_candidates(study)
        with located(study.label):
            _refuse_unclear_names(study)
            _refuse_clashes(study)
            found = [
                *_idle_changes(study, candidates),
                *_idle_as_written(study, candidates),
                *_late_tests(study),
                *_unclear_stocks(study),
                *_objectives(study),
                *candidate_warnings(study, candidates),
            ]
        study.memo["review"] = list(dict.fromkeys(found))
    return list(study.memo["review"])


def starts_too_late(study: Study, test: str) -> bool:
    return (study.file.robustness[test].from_year or 0) > study.file.simulation.years


def _late_tests(study: Study) -> Iterator[str]:
    years = study.file.simulation.years
    for name in dict.fromkeys(one.test for one in study.scenarios):
        if name and starts_too_late(study, name):
            yield f"robustness.{name} is not run: its from_year lies beyond the {years} years."
    if len(study.file.management.agreed_catches) >= years:
        yield "management.agreed_catches covers every year, so the procedures have no effect."


def _refuse_unclear_names(study: Study) -> None:
    file = study.file
    named = {
        f"robustness.{name}.scenarios": one.scenarios
        for name, one in file.robustness.items()
        if one.enabled
    }
    named |= {
        f"objective '{one.name}'": [*one.scenarios, *one.weights] for one in file.active_objectives
    }
    for place, names in named.items():
        with located(place):
            named_scenarios(names, study.reference_set, strictly=True)
    seen: set[str] = set()
    for scenario in study.scenarios:
        if scenario.name in seen:
            raise InputError(
                f"two scenarios are named '{scenario.name}'. Rename a level or a test."
            )
        seen.add(scenario.name)


def _refuse_clashes(study: Study) -> None:
    """Of two factors that set one key, the result would rest on their order in the file."""
    current = study.base.model_dump()
    for scenario in study.scenarios:
        setters: dict[keys.Path, Change] = {}
        for change in scenario.changes:
            path = keys.split(change.key)
            if change.from_year and path[-1] in _DEFINITIONS:
                raise InputError(
                    f"{change.origin}: {change.key}: this cannot change in a future year, since "
                    "the reference points rest on it. Leave out from_year."
                )
            if change.stage == LEVELS and not change.multiply:
                for own in keys.expand(current, path):
                    other = setters.setdefault(own, change)
                    if other.origin != change.origin and other.value != change.value:
                        raise InputError(
                            f"{change.origin} overrides {other.origin} in {keys.join(own)}. Use "
                            "scale in one of them, or list the scenarios by name."
                        )


def _idle_in(study: Study, changes: tuple[Change, ...], year: int | None) -> list[Idle]:
    key = "idle", repr([one.identity() for one in changes]), year
    if key not in study.memo:
        model = study.model(changes, year)
        yearly = bool(study.data.yearly_biology(model))
        study.memo[key] = idle_settings(model, study.data.past_years(model), yearly)
    found: list[Idle] = study.memo[key]
    return found


def _always_idle(
    study: Study, path: keys.Path, in_future: bool, settings: Sequence[tuple[Change, ...]]
) -> Idle | None:
    """Why the key cannot act under any of the `settings`, in any of their years; else None."""
    found = None
    for changes in settings:
        ends = {year for one in changes for year in (one.from_year, one.to_year) if year}
        for year in [*ends] if in_future else [None, *ends]:
            idle = _idle_in(study, changes, year)
            if not (found := next((one for one in idle if one.covers(path, in_future)), None)):
                return None
    return found


def _reason(study: Study, change: Change, settings: Sequence[tuple[Change, ...]]) -> str:
    """Why the change does nothing; empty if it may act, or sets what is already there."""
    current, reason = study.base.model_dump(), ""
    overridden = [] if change.multiply else list(overridden_gear(study.model_values))
    for path in keys.expand(current, keys.split(change.key)):
        kept = keys.has(current, path) and keys.look_up(current, path) == change.value
        if change.value == 1 if change.multiply else kept:
            return ""
        if change.multiply and path[-1] == "selectivity" and not isinstance(change.value, list):
            reason = "selectivity is scaled to a maximum of one, so scale the catchability"
        elif idle := next((one for one in overridden if one.covers(path, True)), None) or (
            _always_idle(study, path, bool(change.from_year), settings)
        ):
            reason = idle.reason
        else:
            return ""
    return reason


def _with_measures(
    scenarios: Sequence[Scenario], candidates: Sequence[Candidate]
) -> list[tuple[Change, ...]]:
    measures = {repr(one.measures): one.measures for one in candidates if one.measures}
    return [one.changes + own for own in [(), *measures.values()] for one in scenarios]


def _idle_changes(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    """A level, test or measure that does nothing at all would pass for one that was tried."""
    by_origin: dict[str, tuple[list[Change], list[Scenario]]] = {}
    for scenario in study.scenarios:
        for origin in dict.fromkeys(one.origin for one in scenario.changes):
            own = [one for one in scenario.changes if one.origin == origin]
            by_origin.setdefault(origin, (own, []))[1].append(scenario)
    groups = [(own, _with_measures(within, candidates)) for own, within in by_origin.values()]
    for measures in {repr(one.measures): one.measures for one in candidates}.values():
        groups.append((list(measures), [one.changes + measures for one in study.scenarios]))
    for changes, settings in groups:
        idle = [(one, why) for one in changes if (why := _reason(study, one, settings))]
        lines = [f"{one.origin}: {one.key} has no effect: {why}." for one, why in idle]
        if idle and len(idle) == len(changes):
            raise InputError(f"{lines[0]} Change another setting, or remove this one.")
        yield from lines


def _idle_as_written(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    settings = _with_measures(study.scenarios, candidates)
    overridden = list(overridden_gear(study.model_values))
    for idle in [*_idle_in(study, (), None), *overridden]:
        written = not idle.harmless and idle.in_future is None and _departs(study.base, idle.path)
        if written and (idle in overridden or _always_idle(study, idle.path, False, settings)):
            yield f"{keys.join(idle.path)} has no effect: {idle.reason}."


def _departs(model: Parameters, path: keys.Path) -> bool:
    """Whether the setting is other than its default."""
    owner: Any = model
    for part in path[:-1]:
        owner = owner[part] if isinstance(owner, dict) else getattr(owner, part)
    return bool(getattr(owner, path[-1]) != type(owner).model_fields[path[-1]].default)


def _unclear_stocks(study: Study) -> Iterator[str]:
    for key, source in study.base.sources.items():
        if not isinstance(source, Index) and len(met := study.base.stocks_met(source)) > 1:
            yield f"{key} is of {met[0]}, the first stock in the file. Name its `stock`."


def _objectives(study: Study) -> Iterator[str]:
    for one in study.file.active_objectives:
        read = {"quantile": one.summary == "quantile", "value": one.summary.startswith("chance")}
        for key in (key for key, used in read.items() if not used and key in one.model_fields_set):
            yield f"objective '{one.name}': {key} has no effect: the summary is {one.summary}."
        if one.statistic == "cpue" and len(study.base.indices) > 1:
            first = next(iter(study.base.indices))
            yield f"objective '{one.name}' is on {first}, the first index in the file."
