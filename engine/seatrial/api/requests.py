"""From the names and settings that a user gives to the engine's objects."""

import fnmatch
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from seatrial.analysis import advice, tuning
from seatrial.analysis.results import Results
from seatrial.api.changing import changed_values
from seatrial.api.folders import Place
from seatrial.errors import InputError, located, require_known
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import Candidate, matching, study_candidates
from seatrial.procedures.idle import idle_in
from seatrial.runs.review.checks import review
from seatrial.statistics.measures import Measure, measure_of
from seatrial.study import keys, loading
from seatrial.study.document import free_name
from seatrial.study.parameters import validate
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.evaluation import Objective
from seatrial.study.study import Study, assemble

Selection = str | Sequence[str] | None


def load(source: Place, settings: Mapping[str, Any] | None = None) -> tuple[Path, Study]:
    path = loading.find_study(source)
    label = str(source) if loading.is_example(path) else str(path)
    values = loading.parse_study(loading.read_study_text(path), label)
    with located(label):
        values = changed_values(values, settings or {}, strictly=False)
    return path, assemble(SCHEMA, values, label, path.parent)


def selected(wanted: Selection, names: Sequence[str], what: str) -> list[str]:
    """Of `names`, in their order: those that are wanted, by name or by glob; all for None."""
    if wanted is None:
        return list(names)
    chosen: set[str] = set()
    for pattern in as_list(wanted, what):
        fitting = [pattern] if pattern in names else fnmatch.filter(names, pattern)
        if not fitting:
            require_known(pattern, names, what)
        chosen.update(fitting)
    return [name for name in names if name in chosen]


def as_list(names: str | Iterable[str], what: str) -> list[str]:
    """One name stands for a list of one."""
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not all(isinstance(name, str) for name in listed):
        raise InputError(f"{what}: give a name, or a list of names.")
    return listed


def one_candidate(study: Study, name: str) -> Candidate:
    by_name = {one.name: one for one in study_candidates(study)}
    with located(study.label):
        require_known(name, by_name, "candidate")
    return by_name[name]


def workings_for(
    study: Study, candidate: Candidate, last_tac: float | None
) -> list[advice.Working]:
    found = advice.advise(study, candidate, last_tac)
    if last_tac is not None:
        others = (
            advice.advise(study, candidate, tac) for tac in (last_tac / 10, 10 * last_tac + 1)
        )
        if all(other[0].value == found[0].value for other in others):
            found[0].warnings.append("--last-tac has no effect: this advice does not rest on it.")
    return found


def objective_for(study: Study, objective: str | Mapping[str, Any]) -> Objective:
    """One of the study's by name, or one described by its keys."""
    if isinstance(objective, str):
        by_name = {one.name: one for one in study.file.objectives}
        require_known(objective, by_name, "objective")
        return by_name[objective]
    found = validate(
        Objective, {"name": str(objective.get("statistic")), "goal": "maximise", **objective}
    )
    better = measure_of(study, found).statistic.better * (
        -1 if found.summary == "chance-below" else 1
    )
    named_scenarios(found.scenarios, study.reference_set, strictly=True)
    goal = objective.get("goal") or ("maximise" if better > 0 else "minimise")
    return found.model_copy(update={"goal": goal})


def tune_candidates(
    study: Study,
    procedures: Sequence[str],
    objective: str | Mapping[str, Any] | None,
    target: float | str | None,
    parameters: Mapping[str, tuning.Range | None],
) -> list[tuning.Tuned]:
    review(study)
    candidates = [
        one
        for one in matching(study_candidates(study), procedures)
        if one.name != target and (procedures or not one.yardstick)
    ]
    if not candidates:
        raise InputError("there is no candidate to tune. Name one.")
    for candidate in candidates:
        for key in parameters:
            if reason := idle_in(study, candidate).get(keys.split(key)):
                raise InputError(
                    f"{candidate.name}: {key} has no effect: {reason}. Tune another parameter."
                )
    if objective is None and target is None:
        return [tuning.search(study, one, parameters) for one in candidates]
    if objective is None or len(parameters) > 1:
        raise InputError(
            "tuning to a target takes an objective or a statistic, and one parameter. "
            "Leave out both to search several."
        )
    aim = objective_for(study, objective)
    if isinstance(target, str):
        target = float(tuning.measured(study, [one_candidate(study, target)], [aim])[0, 0])
    if (value := aim.threshold if target is None else target) is None:
        raise InputError(f"{aim.name} has no threshold. Give a target, or a candidate to match.")
    return [
        tuning.tune(study, one, aim, value, *next(iter(parameters.items()), (None, None)))
        for one in candidates
    ]


def tuned_entries(found: Sequence[tuning.Tuned], taken: Sequence[str]) -> dict[keys.Path, Any]:
    return {
        ("procedures", free_name(one.candidate.name, taken)): one.candidate.entry_values()
        for one in found
        if one.reached
    }


def factor_measure(results: Results, statistic: str, years: Sequence[int] | None) -> Measure:
    name, _, part = statistic.partition(":")
    kind = "stock" if part in results.study.base.all_stocks else "fleet"
    return measure_of(
        results.study,
        objective_for(
            results.study, {"statistic": name, "years": years and list(years), kind: part or None}
        ),
    )


def one_scenario(scenarios: Sequence[Scenario], name: str | None) -> Scenario:
    """By its full name; by default, the first."""
    by_name = {one.name: one for one in scenarios}
    if name is None:
        return scenarios[0]
    require_known(str(name), by_name, "scenario")
    return by_name[str(name)]


def whole_number(value: object, key: str, allowed: range) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) not in allowed:
        raise InputError(
            f"{key}: give a whole number from {allowed[0]} to {allowed[-1]}, not {value!r}."
        )
    return int(value)
