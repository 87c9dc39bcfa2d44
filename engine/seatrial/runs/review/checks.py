"""Before a run: refusing what has no sound meaning, and naming the settings that cannot act.

None of this is part of opening a study, so that a stored one always opens.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.errors import InputError, located
from seatrial.model.allocation import catch_shares
from seatrial.model.conditions import Conditions
from seatrial.observation.kinds.index import Index
from seatrial.observation.source import kind_of, sources_of
from seatrial.procedures.candidates import Candidate, study_candidates, study_measures
from seatrial.procedures.cautions import candidate_warnings
from seatrial.procedures.estimators.xsa import LEAST_SHRINKAGE_RATIO, Xsa, shrinkage_ratios
from seatrial.runs.review.cut_off import cut_off
from seatrial.runs.review.idle import idle_warnings
from seatrial.runs.review.overruled import overruled
from seatrial.runs.review.size_limits import unsuited_sizes
from seatrial.simulation.assumptions import assumptions_of
from seatrial.study import ceilings, keys
from seatrial.study.changes import LEVELS, Change
from seatrial.study.drawn import Drawn
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study

# The future is measured against reference points that rest on these.
_DEFINITIONS = ("f_ages", "exploitable_fleet")


def review(study: Study) -> list[str]:
    """Raises what must be changed, and returns what the user should know."""
    return list(_review(study))


@lru_cache(maxsize=3)
def _review(study: Study) -> tuple[str, ...]:
    candidates = study_candidates(study)
    with located(study.label):
        _refuse_unclear_names(study)
        _refuse_calendar_years(study)
        _refuse_clashes(study)
        _refuse_partial_shares(study)
        _refuse_data_from_the_future(study)
        found = [
            *idle_warnings(study),
            *cut_off(study),
            *overruled(study),
            *unsuited_sizes(study),
            *_unclear_stocks(study),
            *_unclear_indices(study),
            *_youngest_age_only(study),
            *_rescaled_indices(study),
            *candidate_warnings(study, candidates),
            *_unused_last_tac(study, candidates),
            *_unsuited_shrinkage(study, candidates),
        ]
    return tuple(dict.fromkeys(found))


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


def _refuse_calendar_years(study: Study) -> None:
    """A test that never starts would pass every candidate."""
    first = study.past_years.stop
    for name, test in study.file.robustness.items():
        for key, year in (("from_year", test.from_year), ("to_year", test.to_year)):
            if test.enabled and year and year > ceilings.PROJECTION_YEARS:
                advice = (
                    f"Write {year - first + 1}."
                    if 0 <= year - first < study.file.simulation.years
                    else "Lower it."
                )
                raise InputError(
                    f"robustness.{name}.{key}: {year} is no year of the projection, which "
                    f"counts from 1 in {first}. {advice}"
                )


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


def _refuse_partial_shares(study: Study) -> None:
    """The closed loop would, but only on reaching the year of the change."""
    for scenario, own in itertools.product(study.scenarios, study_measures(study)):
        changes = scenario.changes + own
        for change in (one for one in changes if keys.split(one.key)[-1] == "share"):
            model = study.settings(changes, change.from_year or 1)
            with located(change.origin):
                catch_shares(_future(study, model), np.ones((len(model.fleets), 1)))


def _refuse_data_from_the_future(study: Study) -> None:
    """Conditioning would, but only once the run has begun."""
    delay = study.file.management.delay
    for scenario in [] if delay else study.scenarios:
        for year in {1, *(change.from_year or 1 for change in scenario.changes)}:
            model = study.settings(scenario.changes, year)
            if all(source.lag for source in sources_of(model).values()):
                continue
            with located(f"scenario {scenario.name}"):
                future = _future(study, model)
                for design in future.designs.values():
                    kind_of(design).check_lag(design, future, delay)


def _future(study: Study, model: ModelSettings) -> Conditions:
    return ConditionsByYear(Drawn(model), study.data, np.zeros(1, dtype=np.int64)).future


def _unclear_stocks(study: Study) -> Iterator[str]:
    for key, source in study.base.sources.items():
        if not isinstance(source, Index) and len(met := study.base.stocks_met(source)) > 1:
            yield f"{key} is of {met[0]}, the first stock in the file. Name its `stock`."


def _unclear_indices(study: Study) -> Iterator[str]:
    for one in study.file.active_objectives:
        if one.statistic == "cpue" and len(Index.named(study.base)) > 1:
            first = next(iter(Index.named(study.base)))
            yield f"objective '{one.name}' is on {first}, the first index in the file."


def _youngest_age_only(study: Study) -> Iterator[str]:
    for name, fleet in study.base.fleets.items():
        noise = fleet.selectivity_noise
        if noise and noise.year_correlation and not noise.age_correlation:
            yield (
                f"fleets.{name}.selectivity_noise.year_correlation reaches only the youngest age. "
                "Give an age_correlation, through which older ages follow it."
            )


def _rescaled_indices(study: Study) -> Iterator[str]:
    """Without data to hold its level, an index is Q T^β, whose size rests on the unit of T."""
    current = study.base.model_dump()
    for scenario in study.scenarios:
        for change in scenario.changes:
            path = keys.split(change.key)
            if path[-1] != "hyperstability" or change.from_year:
                continue
            model = study.settings(scenario.changes)
            if getattr(model.conditioning, "data_from", None):
                continue
            for _, name, _ in keys.expand(current, path):
                index, written = Index.named(model)[name], Index.named(study.base)[name]
                same = index.catchability == written.catchability and not index.history
                if same and index.hyperstability != written.hyperstability:
                    yield (
                        f"{change.origin} also changes the level of indices.{name}, many times "
                        "over, which misleads a rule on that level. Use a test with from_year = 1."
                    )


def _unused_last_tac(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    limited = [one for one in candidates if one.limits.max_change is not None]
    from_elsewhere = [one.sets_effort or one.limits.relative_to == "catch" for one in limited]
    if study.file.management.last_tac is not None and limited and all(from_elsewhere):
        yield (
            "No limit on change starts from management.last_tac: each is on effort, or is "
            "measured from the last catch."
        )


def _unsuited_shrinkage(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    spans = {
        (one.procedure, one.estimator.shrinkage_ages)
        for one in candidates
        if isinstance(one.estimator, Xsa) and one.estimator.shrinkage_ages
    }
    for name, span in sorted(spans):
        ratios = shrinkage_ratios(assumptions_of(study, ()))
        if span > 1 and (found := ratios.get(min(span, len(ratios)), 1.0)) < LEAST_SHRINKAGE_RATIO:
            yield (
                f"procedures.{name}.estimator: XSA draws the oldest age's F towards that of ages "
                f"which are fished {found:.0%} as hard, so it may overstate the stock or fail. "
                "Lower shrinkage_ages."
            )
