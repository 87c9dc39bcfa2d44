"""Settings of candidates that cannot act, or that rest on the order of the study file."""

from collections.abc import Iterator, Sequence

from seatrial.procedures.candidates import Candidate, sources
from seatrial.procedures.estimators.indices import IndexEstimator
from seatrial.study import keys
from seatrial.study.study import Study

_DATA = ("indices", "surveys_at_age", "age_compositions", "mean_length", "catch_at_age")


def candidate_warnings(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    seen: set[int] = set()
    for candidate in candidates:
        for name in ("estimator", "rule", "limits"):
            if (part := getattr(candidate, name)) and id(part) not in seen:
                seen.add(id(part))  # a grid's candidates share the parts that do not vary
                for key, reason in part.idle().items():
                    if getattr(part, key) != type(part).model_fields[key].default:
                        place = f"procedures.{candidate.procedure}.{name}.{key}"
                        yield f"{place} has no effect: {reason}."
    kinds = list({(one.procedure, one.structure): one for one in candidates}.values())
    for candidate in kinds:
        for warning in _in_this_study(study, candidate):
            yield f"procedures.{candidate.procedure}{warning}"
    yield from _unread_tests(study, kinds)


def _in_this_study(study: Study, candidate: Candidate) -> Iterator[str]:
    file, limits, estimator = study.file, candidate.limits, candidate.estimator
    if limits.during and limits.during[0] > file.simulation.years:
        yield ".limits.during lies beyond the projection, whose years count from 1: no limit holds."
    if limits.relative_to == "catch" and candidate.rule.sets_effort:
        yield ".limits.relative_to has no effect: the rule sets effort."
    elif limits.relative_to == "catch" and file.management.delay + study.base.catch_reports.lag > 1:
        yield (
            ".limits.relative_to has no effect: last year's catch is not yet reported, so its TAC "
            "stands in."
        )
    units = [file.management.units[name] for name in candidate.entry.units]
    if not candidate.forecasts and any(unit.stock for unit in units):
        yield ": the `stock` of its units has no effect: only a forecast by age reads it."
    if isinstance(estimator, IndexEstimator) and not (estimator.index or estimator.indices):
        for names in [unit.indices for unit in units] or [[]]:
            collected = [
                one for one in names or study.base.indices if study.base.indices[one].available
            ]
            if len(collected) > 1:
                yield f" reads {collected[0]}, the first index listed. Name the `index`."
    for measure in candidate.measures:
        if candidate.sets_effort and keys.split(measure.key)[-1] == "share":
            yield f".measures: {measure.key} has no effect: effort is limited, not catch."
        for name, test in file.robustness.items():
            if test.enabled and test.from_year and measure.key in test.set:
                yield f".measures: robustness.{name} overrides {measure.key}."


def _unread_tests(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    """Tests that change only future data that nobody reads."""
    units = study.file.management.units
    read = {
        key.replace("_mean_length_above_lc", "mean_length")
        for one in candidates
        for indices in [units[name].indices for name in one.entry.units] or [[]]
        for key in sources(study, one, indices)
    }
    current = study.base.model_dump()
    for name, test in study.file.robustness.items():
        changes = next((one.changes for one in study.scenarios if one.test == name), ())
        paths = [
            path
            for change in changes
            if change.origin == f"robustness.{name}"
            for path in keys.expand(current, keys.split(change.key))
        ]
        changed = {".".join(path[: 2 if path[0] in _DATA[:3] else 1]) for path in paths}
        only_data = paths and all(path[0] in _DATA for path in paths)
        if candidates and test.from_year and only_data and not changed & read:
            unread = ", ".join(sorted(changed))
            yield f"robustness.{name} has no effect: no candidate reads {unread}."
