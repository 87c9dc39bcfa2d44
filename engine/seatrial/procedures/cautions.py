"""Candidates that may not do what their writer meant, or that rest on the order of the file."""

from collections.abc import Iterator, Sequence

from seatrial.observation.kinds.index import Index
from seatrial.procedures.candidates import Candidate, reads_mean_length, units_read_alike
from seatrial.procedures.estimators.index_mean import IndexMean
from seatrial.procedures.estimators.index_slope import IndexSlope
from seatrial.procedures.estimators.indices import IndexEstimator
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.study import keys
from seatrial.study.study import Study

# The keys that give a catch outright, and not as a part of the last one or of a biomass.
_AMOUNTS = {"index-scaled": ["scale"], "constant-catch": ["catch"], "chr": ["rate"]}
_FAR_ABOVE_ITS_MEAN = 10


def candidate_warnings(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    for candidate in {(one.procedure, one.structure): one for one in candidates}.values():
        for warning in _in_this_study(study, candidate):
            yield f"procedures.{candidate.procedure}{warning}"


def _in_this_study(study: Study, candidate: Candidate) -> Iterator[str]:
    file, limits, estimator = study.file, candidate.limits, candidate.estimator
    if limits.during and limits.during[0] > file.simulation.years:
        yield ".limits.during lies beyond the projection, whose years count from 1: no limit holds."
    first = len(file.management.agreed_catches) + 1
    if limits.during and limits.during[1] < first:
        yield f".limits.during ends before the first decision, in year {first}: no limit holds."
    is_read = candidate.rule.needed() or limits.needed()
    if estimator and not is_read and "biomass" not in estimator.provides:
        yield (
            f".estimator acts only when it fails: the {candidate.rule.name} rule reads no "
            "estimate. Remove it."
        )
    averaged = isinstance(estimator, IndexMean) and (estimator.years or 1) > 1
    if averaged and candidate.rule.name == "two-over-three" and not limits.needed():
        yield ".estimator.years does not enter the two-over-three rule, whose spans are its own."
    sloped = isinstance(estimator, IndexSlope) and "years" in estimator.model_fields_set
    if sloped and candidate.rule.needed() | limits.needed() == {"series"}:
        yield ".estimator.years acts only on failures: the rule reads the index, and not its slope."
    if isinstance(estimator, Xsa) and estimator.iterations:
        yield (
            f".estimator: XSA stops after {estimator.iterations} iterations, settled or not, and "
            "may then find a fraction of a lightly fished stock. Remove `iterations`."
        )
    if candidate.rule.name == "zero-catch" and study.base.implementation.bargaining:
        yield " still fishes: implementation.bargaining moves its TAC towards the last catch."
    units = [file.management.units[name] for name in candidate.entry.units]
    if len(units) > 1 and units_read_alike(study, candidate):
        amounts = {
            f"rule.{key}": getattr(candidate.rule, key)
            for key in _AMOUNTS.get(candidate.rule.name, ())
        }
        amounts |= {"limits.floor": limits.floor, "limits.ceiling": limits.ceiling}
        if given := [key for key, value in amounts.items() if value]:
            yield f": each of its {len(units)} units has the whole of {' and '.join(given)}."
    stocks = {unit.stock for unit in units}
    parts_the_fits = candidate.estimates_biomass and min(len(stocks), len(study.base.stocks)) > 1
    if any(stocks) and not (candidate.forecasts or parts_the_fits):
        yield ": the `stock` of its units has no effect: only a forecast by age reads it."
    if len(units) > 1 and reads_mean_length(study, candidate):
        yield ": all its units read the same mean_length, which is of one fleet and one stock."
    if isinstance(estimator, IndexEstimator) and not (estimator.index or estimator.indices):
        for names in [unit.indices for unit in units] or [[]]:
            collected = [
                one
                for one in names or Index.named(study.base)
                if Index.named(study.base)[one].available
            ]
            if len(collected) > 1:
                cure = "each unit's `indices`" if units else "the `index`"
                yield f" reads {collected[0]}, the first index listed. Name {cure}."
    yield from _levels_of_several_indices(candidate)
    for measure in candidate.measures:
        if candidate.sets_effort and keys.split(measure.key)[-1] == "share":
            yield f".measures: {measure.key} has no effect: effort is limited, not catch."
        for name, fleet in study.base.fleets.items():
            lands = _meet(measure.key, keys.join(("fleets", name, "retention"))) and measure.value
            if (
                lands
                and fleet.retention == 0
                and not (fleet.share or candidate.sets_effort or _sets_share(candidate, name))
            ):
                yield f".measures: {name} then lands fish, but has no `share` of the TAC: it stops."
        for name, test in file.robustness.items():
            if test.enabled and test.from_year and any(_meet(measure.key, key) for key in test.set):
                yield f".measures: robustness.{name} overrides {measure.key}."


def _levels_of_several_indices(candidate: Candidate) -> Iterator[str]:
    """A level in one index's own unit is never reached by the mean of several."""
    if not isinstance(candidate.estimator, IndexMean | IndexSlope):
        return
    rule, limits = candidate.rule, candidate.limits
    levels = {f"rule.{key}": getattr(rule, key) for key in rule.index_levels}
    if limits.suspend_on == "index":
        levels["limits.suspend_below"] = limits.suspend_below
    far = [key for key, level in levels.items() if (level or 0) > _FAR_ABOVE_ITS_MEAN]
    if far and len(candidate.estimator.indices) > 1:
        yield (
            ": several indices are each divided by their past mean, so the index is about 1, far "
            f"below {' and '.join(far)}. Give a multiple of that mean."
        )


def _meet(one: str, other: str) -> bool:
    """Whether two keys, which may have a `*`, name some value in common."""
    pairs = zip(keys.split(one), keys.split(other), strict=False)
    return all(ours == theirs or "*" in (ours, theirs) for ours, theirs in pairs)


def _sets_share(candidate: Candidate, fleet: str) -> bool:
    return any(_meet(one.key, keys.join(("fleets", fleet, "share"))) for one in candidate.measures)
