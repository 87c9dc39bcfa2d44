"""Tuning a control parameter to a target, and searching several for the best candidate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.ranking import objective_values, rank
from seatrial.analysis.samples import Trial
from seatrial.errors import InputError, located, suggestion
from seatrial.numerics.arrays import Floats
from seatrial.procedures.candidates import Candidate, expand_entry
from seatrial.statistics.measures import measure_of
from seatrial.study import keys
from seatrial.study.parameters import bounds_of
from seatrial.study.schema.evaluation import Objective
from seatrial.study.study import Study

# The parameters that usually set how hard a rule fishes, in order of preference.
_CONTROLS = (
    "scale",
    "rate",
    "target_multiple",
    "f_msy",
    "f",
    "multiple",
    "catch",
    "multiplier",
    "blend",
    "gain",
    "p_star",
)
_FRESH_SEED = 1_000_003
Range = tuple[float, float]


@dataclass(frozen=True)
class Reach:
    """What a parameter can do, when that falls short of the target."""

    key: str
    tried: Range  # of the parameter
    gives: Range  # of the objective


@dataclass(frozen=True)
class Tuned:
    candidate: Candidate  # with the values found, or else the nearest
    original: str
    settings: dict[str, float]
    reached: bool
    objectives: list[Objective]
    values: list[float]  # of each objective, on the study's random numbers
    confirmed: list[float]  # on fresh ones
    reach: Reach | None = None


def tunable(candidate: Candidate) -> dict[str, float]:
    """The candidate's numbers by dotted key, its usual control first."""
    found: dict[str, float] = {}
    for part in ("rule", "estimator", "limits"):
        for name, value in dict(getattr(candidate, part) or {}).items():
            inner = (
                {
                    f"{name}.{key}": one
                    for key, one in value.items()
                    if type(one) is int or type(one) is float
                }
                if isinstance(value, dict)
                else {}
            )
            found |= {
                f"{part}.{key}": float(one)
                for key, one in (inner or ({name: value} if type(value) is float else {})).items()
            }
    first = [f"rule.{name}" for name in _CONTROLS if f"rule.{name}" in found][:1]
    return {key: found[key] for key in (*first, *found)}


def _range(candidate: Candidate, key: str, given: Range | None) -> Range:
    numbers = tunable(candidate)
    if not numbers:
        raise InputError("has no number to tune. Write out one of its parameters.")
    if key not in numbers:
        raise InputError(f"{key} is not one of its numbers. {suggestion(key, numbers)}")
    if given:
        if not given[0] < given[1]:
            raise InputError(f"{key}: the range should go from low to high.")
        return given
    part, name, *_ = keys.split(key)
    lowest, highest = bounds_of(type(getattr(candidate, part)), name)
    low, high = sorted((numbers[key] / 10, numbers[key] * 3)) if numbers[key] else (0.0, 1.0)
    # Trials are rounded to five digits, and must still lie inside the bounds.
    low, high = max(low, lowest), min(high, highest)
    return max(low, lowest + 1e-6 + 1e-4 * abs(low)), min(high, highest - 1e-6 - 1e-4 * abs(high))


def _variant(study: Study, candidate: Candidate, settings: Mapping[str, float]) -> Candidate:
    values = candidate.values
    for key, value in settings.items():
        values = keys.with_value(values, keys.split(key), value)
    entry = candidate.entry.model_copy(
        update={**values, "together": [], "sobol": None, "about": f"Tuned from {candidate.name}."}
    )
    return expand_entry(study, f"{candidate.name}-tuned", entry)[0]


def measured(study: Study, candidates: Sequence[Candidate], objectives: list[Objective]) -> Floats:
    """[objective, candidate]"""
    trial = Trial(study, candidates, [measure_of(study, objective) for objective in objectives])
    return np.array(
        [objective_values(trial, one, judging.objective_weights(study, one)) for one in objectives]
    )


def _confirmed(
    study: Study,
    original: Candidate,
    settings: dict[str, float],
    objectives: list[Objective],
    reached: bool,
    reach: Reach | None = None,
) -> Tuned:
    tuned = _variant(study, original, settings)
    fresh = study.changed({"simulation.seed": (study.file.simulation.seed + _FRESH_SEED) % 2**63})
    values, confirmed = (
        measured(one, [tuned], objectives)[:, 0].tolist() for one in (study, fresh)
    )
    return Tuned(tuned, original.name, settings, reached, objectives, values, confirmed, reach)


def _rounded(values: Floats) -> list[float]:
    return list(dict.fromkeys(float(f"{value:.5g}") for value in values))


def tune(
    study: Study,
    candidate: Candidate,
    objective: Objective,
    target: float,
    key: str | None = None,
    span: Range | None = None,
) -> Tuned:
    """The value at which the objective just meets `target`; of several, the nearest."""
    with located(candidate.name):
        key = key or next(iter(tunable(candidate)), "rule")
        low, high = whole = _range(candidate, key, span)
        goal = objective.model_copy(
            update={
                "at_least": None,
                "at_most": None,
                "goal": None,
                "at_least" if objective.sign > 0 else "at_most": target,
            }
        )
        shown = [
            goal,
            *(other for other in judging.objectives_of(study) if other.name != goal.name),
        ]
        points = 9 if candidate.cost < 5 else 5
        for narrowing in range(5 if points == 9 else 6):
            trials = _rounded(
                np.clip(np.linspace(low, high, points if narrowing else 2 * points - 1), *whole)
            )
            values = measured(
                study, [_variant(study, candidate, {key: trial}) for trial in trials], [goal]
            )[0]
            met = judging.meets(goal, values)
            crossings = np.flatnonzero((met[1:] != met[:-1]) & ~np.isnan(values[1:] + values[:-1]))
            if not len(crossings):
                if np.isnan(values).all():
                    raise InputError(
                        f"it has no value for {objective.statistic}. Tune another statistic."
                    )
                reach = Reach(key, (low, high), (np.nanmin(values), np.nanmax(values)))
                return _confirmed(
                    study,
                    candidate,
                    {key: trials[int(np.nanargmin(np.abs(values - target)))]},
                    shown,
                    False,
                    reach,
                )
            at = int(
                crossings[np.abs(np.array(trials)[crossings] - tunable(candidate)[key]).argmin()]
            )
            low = trials[at]
            high = trials[at + 1]
            best = trials[at if met[at] else at + 1]
        return _confirmed(study, candidate, {key: best}, shown, True)


def search(study: Study, candidate: Candidate, spans: Mapping[str, Range | None]) -> Tuned:
    """The best on the last objective that meets the others: Sobol samples in a shrinking box."""
    from scipy.stats import qmc

    with located(candidate.name):
        spans = spans or {next(iter(tunable(candidate)), "rule"): None}
        whole = np.array([_range(candidate, key, span) for key, span in spans.items()])
        objectives = judging.objectives_of(study)
        low = whole[:, 0]
        high = whole[:, 1]
        sampler = qmc.Sobol(len(spans), scramble=False)
        best = {key: tunable(candidate)[key] for key in spans}
        best = {
            key: float(np.clip(value, *span))
            for (key, value), span in zip(best.items(), whole, strict=True)
        }
        for _ in range(5):
            trials, variants = [], list[Candidate]()
            points = low + sampler.random(128 if candidate.cost < 5 else 16) * (high - low)
            for settings in (
                best,
                *(
                    dict(zip(spans, (float(f"{value:.4g}") for value in point), strict=True))
                    for point in points
                ),
            ):
                try:
                    variant = _variant(study, candidate, settings)
                except InputError:  # a corner of the box where the parameters contradict each other
                    continue
                trials.append(settings)
                variants.append(replace(variant, name=str(len(variants))))
            if not variants:
                raise InputError("no setting in these ranges is valid. Change the ranges.")
            trial = Trial(
                study, variants, [measure_of(study, objective) for objective in objectives]
            )
            trial.yardsticks = set()
            ranking = rank(trial)
            best = trials[int(ranking.order[0])]
            centre, reach = np.array(list(best.values())), (high - low) / 4
            low = np.maximum(centre - reach, whole[:, 0])
            high = np.minimum(centre + reach, whole[:, 1])
        return _confirmed(study, candidate, best, objectives, ranking.winner is not None)
