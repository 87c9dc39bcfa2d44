"""An objective's value for each candidate, and whether it is met."""

from collections.abc import Mapping

import numpy as np

from seatrial.analysis.summaries import pooled_mean, pooled_quantiles
from seatrial.numerics.arrays import Flags, Floats
from seatrial.simulation.trajectories import Values
from seatrial.statistics.catalogue import FRACTION, STATISTICS
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.scenarios import REFERENCE
from seatrial.study.schema.evaluation import Objective
from seatrial.study.study import Study

# Statistics are stored in single precision, where 18/20 falls just short of 0.9.
_ROUNDING = 1e-6


def normalised(weights: Mapping[str, float]) -> dict[str, float]:
    """Without those of no weight, unless that is all of them."""
    kept = {name: weight for name, weight in weights.items() if weight > 0} or dict.fromkeys(
        weights, 1.0
    )
    return {name: weight / sum(kept.values()) for name, weight in kept.items()}


def view_weights(study: Study, view: str = REFERENCE) -> dict[str, float]:
    """Of the reference set, of a robustness test's scenarios, or of one scenario."""
    if any(one.name == view for one in study.scenarios):
        return {view: 1.0}
    test = None if view == REFERENCE else view
    return normalised({one.name: one.weight for one in study.scenarios if one.test == test})


def own_weights(
    study: Study, objective: Objective, reference: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Empty if every scenario that the objective names is switched off."""
    every = study.reference_set
    named = [
        one
        for one in (named_scenarios(objective.scenarios, every) if objective.scenarios else every)
        if one.enabled
    ]
    chosen = {one.name: reference.get(one.name, 0.0) if reference else one.weight for one in named}
    if objective.weights:
        groups = {
            name: [one.name for one in named_scenarios([name], every) if one.name in chosen]
            for name in objective.weights
        }
        usual, chosen = chosen, {}
        for name, members in groups.items():
            for member, share in normalised({one: usual[one] for one in members}).items():
                chosen[member] = chosen.get(member, 0.0) + share * objective.weights[name]
        chosen = {name: weight for name, weight in chosen.items() if weight}
    return normalised(chosen)


def objective_weights(
    study: Study, objective: Objective, reference: Mapping[str, float] | None = None
) -> dict[str, float]:
    return own_weights(study, objective, reference) or view_weights(study)


def summarise(objective: Objective, values: Values, weights: Mapping[str, float]) -> Floats:
    """From [candidate, (year,) ..., scenario, replicate] to [candidate, ...]."""

    def over_replicates(sample: Values, shares: Floats) -> Floats:
        if objective.summary in ("median", "quantile"):
            found = pooled_quantiles(
                sample, shares, [0.5 if objective.summary == "median" else objective.quantile]
            )[0]
        elif objective.summary == "mean":
            found = pooled_mean(sample, shares)
        else:
            assert objective.value is not None
            beyond = (
                sample > objective.value
                if objective.summary == "chance-above"
                else sample < objective.value
            )
            found = pooled_mean(np.where(np.isnan(sample), np.nan, beyond), shares)
        return np.asarray(found.max(axis=1) if STATISTICS[objective.statistic].by_year else found)

    shares = np.array(list(weights.values()))
    if objective.combine == "pooled":
        return over_replicates(values, shares)
    by_scenario = over_replicates(values[..., None, :], np.ones(1))
    if objective.combine == "mean":
        return np.asarray((by_scenario * shares).sum(axis=-1))
    return np.asarray(objective.sign * (objective.sign * by_scenario).min(axis=-1))


def objective_unit(objective: Objective) -> str:
    return (
        FRACTION if objective.summary.startswith("chance") else STATISTICS[objective.statistic].unit
    )


def margin(objective: Objective, values: Floats) -> Floats:
    """How far inside the threshold; negative outside it."""
    assert objective.threshold is not None
    return objective.sign * (values - objective.threshold) + _ROUNDING * abs(objective.threshold)


def meets(objective: Objective, values: Floats) -> Flags:
    """A value that is missing meets nothing."""
    return ~np.isnan(values) if objective.threshold is None else margin(objective, values) >= 0


def objectives_of(study: Study) -> list[Objective]:
    """Those that are switched on; with none, mean catch ranks the candidates."""
    return study.file.active_objectives or [
        Objective(name="Catch", statistic="catch", goal="maximise")
    ]


def levels_of(objectives: list[Objective]) -> list[list[int]]:
    levels: list[list[int]] = []
    for at, objective in enumerate(objectives):
        if at and objective.level is not None and objective.level == objectives[at - 1].level:
            levels[-1].append(at)
        else:
            levels.append([at])
    return levels


def rankers_of(objectives: list[Objective]) -> list[int]:
    """Those that order the survivors, the first foremost: the goals, or else the last one."""
    return [at for at, objective in enumerate(objectives) if objective.goal] or [
        len(objectives) - 1
    ]


def winners(objectives: list[Objective], values: Floats, eligible: Flags) -> Flags:
    """From `values` [objective, candidate, ...], those that come first; ties share the place."""
    leading = np.logical_and.reduce([meets(*pair) for pair in zip(objectives, values, strict=True)])
    leading &= eligible.reshape(-1, *[1] * (leading.ndim - 1))
    for at in rankers_of(objectives):
        score = np.where(leading, objectives[at].sign * values[at], -np.inf)
        leading &= score == score.max(axis=0)
    return np.asarray(leading)
