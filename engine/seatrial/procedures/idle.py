"""Settings of procedures that cannot act, and settings of the study that no candidate reads."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import ABOVE_LC
from seatrial.observation.source import sources_of
from seatrial.procedures.candidates import Candidate, sources, study_candidates
from seatrial.procedures.estimators.indices import IndexEstimator
from seatrial.procedures.estimators.noisy_numbers import NoisyNumbers
from seatrial.procedures.rules.python import Python
from seatrial.study import grids, keys
from seatrial.study.idle import NO_NOISE, Idle, spatial_settings
from seatrial.study.schema.conditioning import Equilibrium
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study

_PARTS = ("estimator", "rule", "limits")


def idle_in_procedures(study: Study, candidates: Sequence[Candidate]) -> Iterator[Idle]:
    members: dict[str, list[Candidate]] = {}
    for candidate in candidates:
        members.setdefault(candidate.procedure, []).append(candidate)
    for name, own in members.items():
        for path, reason in (*_in_whole_grid(study, own), *_in_entry(own[0].entry)):
            yield Idle(("procedures", name, *path), reason)
        yield from _settled_by_rule(own[0])
    yield from _units(study, candidates)


def _in_whole_grid(study: Study, grid: list[Candidate]) -> Iterator[tuple[keys.Path, str]]:
    """A setting that one member of a grid needs is not to be removed."""
    entry = study.file.procedures[grid[0].procedure]  # without what the rule fills in
    written = {(part, key) for part in _PARTS for key in getattr(entry, part) or ()}
    found, departing = dict.fromkeys([*sorted(written), ("on_failure",)], ""), set()
    for candidate in grid:
        found = {path: why for path, why in idle_in(study, candidate).items() if path in found}
        if not found:
            return
        for path in found:
            owner = getattr(candidate, path[0]) if len(path) > 1 else entry
            if getattr(owner, path[-1]) != type(owner).model_fields[path[-1]].default:
                departing.add(path)
    yield from ((path, why) for path, why in found.items() if path in departing)


def idle_in(study: Study, candidate: Candidate) -> dict[keys.Path, str]:
    """Why each of the candidate's keys cannot act, by its path within the procedure."""
    found: dict[keys.Path, str] = dict(_between_parts(study, candidate))
    for name in _PARTS:
        if part := getattr(candidate, name):
            found |= {(name, key): reason for key, reason in part.idle().items()}
    return found


def _between_parts(study: Study, candidate: Candidate) -> Iterator[tuple[keys.Path, str]]:
    estimator, rule, limits = candidate.estimator, candidate.rule, candidate.limits
    delay, lag = study.file.management.delay, study.base.catch_reports.lag
    changes = (limits.max_change, limits.max_increase, limits.max_decrease)
    holds_change = any(change is not None for change in changes)
    reads_previous = getattr(rule, "smoothing", 0) or "slope" in rule.needed()
    if rule.sets_effort:
        yield ("limits", "relative_to"), "the rule sets effort"
    elif delay + min(_catch_lags(study)) > 1:
        reason = "last year's catch is not yet reported, so its TAC stands in"
        yield ("limits", "relative_to"), reason
    elif not reads_previous and (candidate.sets_effort or not holds_change):
        yield ("limits", "relative_to"), "neither the rule nor a limit goes by the last TAC"
    assessment = estimator.assessment(delay, lag) if estimator else None
    if not estimator and not isinstance(rule, Python):
        yield ("on_failure",), "there is no estimator to fail"
    elif (assessment or not estimator) and candidate.entry.on_failure == "use-estimate":
        yield ("on_failure",), "there is no fit that could fail and still give an estimate"
    if estimator and estimator.name == "shortcut":
        if delay == 0 and not getattr(estimator, "lag", None):
            yield ("estimator", "forecast"), "there is no delay or lag to forecast through"
    elif hasattr(estimator, "forecast") and delay + max(_catch_lags(study)) == 1:
        yield ("estimator", "forecast"), "last year's catch is already reported"
    if assessment and not study.file.simulation.noise:
        cautious = getattr(rule, "quantile", 0.5) != 0.5  # the error is then a standard error too
        for key in ("autocorrelation", *(() if cautious else ("sigma", "cv"))):
            yield ("estimator", key), NO_NOISE
    if rule.name == "fleet-effort" and len(study.base.all_stocks) == 1:
        yield ("rule", "maximise"), "the value of one stock is greatest where its landings are"
    if limits.period and getattr(rule, "method", None) == 1:
        yield ("rule", "period"), "limits.period overrides it"


@lru_cache(maxsize=3)
def _catch_lags(study: Study) -> frozenset[int]:
    """As written, and in any scenario."""
    changed = [
        study.settings(one.changes)
        for one in study.scenarios
        if any(change.key.startswith("catch_reports") for change in one.changes)
    ]
    return frozenset(one.catch_reports.lag for one in (study.base, *changed))


def _in_entry(entry: ProcedureEntry) -> Iterator[tuple[keys.Path, str]]:
    sampled = [path for path, _ in _ranges(entry)] if entry.sobol else []
    for path, span in _ranges(entry) if entry.sobol else []:
        for key in sorted(span.keys() & {"step", "count"}):
            yield (*path, key), "sobol samples the range"
    if len(set(entry.together)) == 1:
        yield ("together",), "it takes two or more keys to pair"
    elif entry.together and all(keys.split(key) in sampled for key in entry.together):
        yield ("together",), "sobol samples these ranges"


def _settled_by_rule(candidate: Candidate) -> Iterator[Idle]:
    """Harmless unless the entry says otherwise in so many words."""
    entry, rule, path = candidate.entry, candidate.rule, ("procedures", candidate.procedure)
    if rule.yardstick:
        agrees = entry.yardstick or "yardstick" not in entry.model_fields_set
        yield Idle((*path, "yardstick"), f"the {rule.name} rule is always a yardstick", agrees)
    if rule.sets_effort:
        agrees = entry.control == "effort" or "control" not in entry.model_fields_set
        yield Idle((*path, "control"), "the rule sets effort", agrees)


def _ranges(entry: ProcedureEntry) -> list[tuple[keys.Path, dict[str, object]]]:
    tables = keys.tables({part: getattr(entry, part) for part in (*_PARTS, "measures")})
    return [(path, table) for path, table in tables if grids.is_range(table)]


def _units(study: Study, candidates: Sequence[Candidate]) -> Iterator[Idle]:
    """A unit may be kept for a procedure that is switched off."""
    kinds = {one.procedure: one for one in candidates}.values()
    for name, unit in study.file.management.units.items():
        path, users = (
            ("management", "units", name),
            [one for one in kinds if name in one.entry.units],
        )
        if not users:
            resting = any(name in entry.units for entry in study.file.procedures.values())
            yield Idle(path, "no procedure lists it in its `units`", harmless=resting)
            continue
        readers = [one.estimator for one in users if isinstance(one.estimator, IndexEstimator)]
        has_code = any(isinstance(one.rule, Python) for one in users)
        if not (readers or has_code):
            reason = "none of its procedures reads an index"
            yield Idle((*path, "indices"), reason, harmless=not unit.indices)
        elif len(Index.named(study.base)) == 1 or (
            not has_code and all(one.index or one.indices for one in readers)
        ):
            yield Idle((*path, "indices"), "there is no index left to choose", harmless=True)
        if len(study.base.all_stocks) == 1:
            yield Idle((*path, "stock"), "there is one stock", harmless=True)


def unread_settings(study: Study, model: ModelSettings) -> Iterator[Idle]:
    """Those of the operating model that act only through a candidate of some kind."""
    needs = _needs(study)
    yield from spatial_settings(model, needs.noise_by_area)
    if not (read := needs.data):
        return
    if isinstance(model.conditioning, Equilibrium) and not needs.target_ssb:
        reason = "no candidate's rule has a target SSB"
        yield Idle(("conditioning", "at_rule_target"), reason, mild=True)
    if "mean_length" in model.sources and ABOVE_LC not in read:
        reason = "only the rfb and chr rules read it"
        yield Idle(("mean_length", "lc"), reason, harmless=True, mild=True)
    read = {"mean_length" if key == ABOVE_LC else key for key in read}
    if any(one.statistic == "cpue" for one in study.file.active_objectives):
        read |= set(list(model.sources)[:1])
    for key, source in sources_of(model).items():
        if key not in read:
            path, reason = tuple(key.split(".", 1)), f"no candidate reads {key}"
            shown = not source.by_age
            # Real data also act on the past, through a fit or their residuals.
            yield Idle(path, reason, True, True if source.history else None, True, shown)
            for name in ("lag", "available", "every", "sigma", "bias", "first_year"):
                yield Idle((*path, name), reason, harmless=True, mild=True, shown=shown)


class _Needs(NamedTuple):
    """What at least one candidate reads, or has."""

    data: set[str]
    target_ssb: bool
    noise_by_area: bool


@lru_cache(maxsize=3)
def _needs(study: Study) -> _Needs:
    kinds = {one.structure: one for one in study_candidates(study)}.values()
    units = study.file.management.units
    read = {
        key
        for one in kinds
        for indices in [units[name].indices for name in one.entry.units] or [[]]
        for key in ("catch", *sources(study, one, indices))
    }
    has_target = any(one.rule.target_ssb() is not None for one in kinds)
    by_area = any(isinstance(one.estimator, NoisyNumbers) for one in kinds)
    return _Needs(read, has_target, by_area and study.file.simulation.noise)
