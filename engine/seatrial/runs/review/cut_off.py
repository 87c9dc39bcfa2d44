"""Years and names that lie outside the study, so that what is run is less than what was written."""

from collections.abc import Iterator

from seatrial.errors import suggestion
from seatrial.procedures.candidates import expand_entry
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.study import Study


def starts_too_late(study: Study, test: str) -> bool:
    return (study.file.robustness[test].from_year or 0) > study.file.simulation.years


def cut_off(study: Study) -> list[str]:
    return [
        *_tests(study),
        *_untested(study),
        *_projection(study),
        *_calendar(study),
        *_names(study),
    ]


def _tests(study: Study) -> Iterator[str]:
    years, run = study.file.simulation.years, {one.test for one in study.scenarios}
    for name, test in study.file.robustness.items():
        if test.enabled and name not in run:
            yield (
                f"robustness.{name} is not run: its scenarios are all switched off. "
                "Name another, or switch one on."
            )
        elif test.enabled and starts_too_late(study, name):
            yield f"robustness.{name} is not run: its from_year lies beyond the {years} years."
        elif test.enabled and test.shape == "trend" and (test.to_year or 0) > years:
            yield (
                f"robustness.{name}.to_year lies beyond the {years} years, so the trend never "
                "reaches its full size. Lower it, or raise simulation.years."
            )


def _untested(study: Study) -> Iterator[str]:
    parents: dict[str, set[str | None]] = {}
    for scenario in study.scenarios:
        if scenario.test:
            parents.setdefault(scenario.test, set()).add(scenario.parent)
    for one in study.file.active_objectives:
        names = [*one.weights] or one.scenarios
        own = {scenario.name for scenario in named_scenarios(names, study.reference_set)}
        missing = [test for test, changed in parents.items() if own.isdisjoint(changed)]
        if one.threshold is not None and names and missing:
            yield (
                f"objective '{one.name}' is not put to the test by {', '.join(missing)}, "
                "which change only other scenarios. Add one of its own to their `scenarios`."
            )


def _projection(study: Study) -> Iterator[str]:
    file, years = study.file, study.file.simulation.years
    if len(file.management.agreed_catches) >= years:
        yield "management.agreed_catches covers every year, so the procedures have no effect."
    late = [
        f"the years of objective '{one.name}'"
        for one in file.active_objectives
        if one.years and one.years[1] > years
    ]
    if any(last > years for _, last in file.statistics.periods):
        late.append("statistics.periods")
    if late:
        yield (
            f"{' and '.join(late)} are cut off at year {years}, where the projection ends. "
            "Shorten them, or raise simulation.years."
        )


def _calendar(study: Study) -> Iterator[str]:
    pasts = [
        study.data.past_years(study.settings(one.changes))
        for one in study.scenarios
        if not one.test
    ]
    start, stop = min(past.start for past in pasts), study.past_years.stop
    last = stop + study.file.simulation.years - 1
    for key, source in study.base.sources.items():
        if source.first_year is not None and source.first_year < start and not source.history:
            yield (
                f"{key}.first_year lies before {start}, the first year of the model, so its data "
                "begin then. Raise it, or lower history.first_year."
            )
        for name in ("first_year", "drift_from"):
            if (getattr(source, name, None) or 0) > last:
                yield f"{key}.{name} lies beyond {last}, where the projection ends. Lower it."
    history = study.base.history
    if "recent_years" in history.model_fields_set and history.recent_years > stop - start > 0:
        yield f"history.recent_years is more than the {stop - start} past years. Lower it."


def _names(study: Study) -> Iterator[str]:
    file, scenarios = study.file, [one.name for one in study.reference_set]
    for name in (name for name in file.skip.scenarios if name not in scenarios):
        yield (
            f"skip.scenarios: '{name}' has no effect: it is not the full name of a reference "
            f"scenario. {suggestion(name, scenarios[:500])}"
        )
    if file.skip.candidates:
        candidates = dict.fromkeys(
            one.name
            for name, entry in file.procedures.items()
            if entry.enabled
            for one in expand_entry(study, name, entry)
        )
        resting = tuple(name for name, entry in file.procedures.items() if not entry.enabled)
        unknown = [
            name
            for name in file.skip.candidates
            if name not in candidates and not name.startswith(resting)
        ]
        for name in unknown[:5]:  # a changed grid may leave hundreds
            yield (
                f"skip.candidates: '{name}' has no effect: no candidate has this name. "
                f"{suggestion(name, list(candidates)[:500])}"
            )
    for objective in (one for one in file.active_objectives if one.scenarios):
        listed = {one.name for one in named_scenarios(objective.scenarios, study.reference_set)}
        for name in objective.weights:
            if not any(one.name in listed for one in named_scenarios([name], study.reference_set)):
                yield (
                    f"objective '{objective.name}': the weight of {name} has no effect: it is not "
                    "among the objective's scenarios. Add it to them, or remove the weight."
                )
