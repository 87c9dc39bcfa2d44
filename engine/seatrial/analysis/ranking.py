"""Filtering candidates through the ordered objectives, and ranking those that are left."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.samples import Samples
from seatrial.analysis.summaries import pooled_mean
from seatrial.analysis.trade_offs import pareto
from seatrial.errors import located
from seatrial.numerics.arrays import Flags, Floats, Integers
from seatrial.statistics.measures import Measure, measure_of, trouble_measures
from seatrial.study.schema.evaluation import Objective

RANKED, OUT, YARDSTICK, DROPPED, PENDING, ERROR = STATUSES = (
    "ranked",
    "out",
    "yardstick",
    "dropped",
    "pending",
    "error",
)
_SLICE = 2_000  # candidates summarised at a time, which bounds the memory


def objective_values(samples: Samples, objective: Objective, weights: dict[str, float]) -> Floats:
    with located(f"objective '{objective.name}'"):
        measure = measure_of(samples.study, objective)
    slices = (slice(start, start + _SLICE) for start in range(0, len(samples.names), _SLICE))
    return np.concatenate(
        [
            judging.summarise(objective, samples.stacked(measure, weights, rows), weights)
            for rows in slices
        ]
    )


@dataclass(frozen=True)
class Ranking:
    samples: Samples
    objectives: list[Objective]
    values: Floats  # [objective, candidate]
    met: Flags  # [objective, candidate]
    failed_at: Integers  # the first objective not met; -1 if none
    statuses: list[str]
    reasons: dict[str, str]  # of errors and early drops
    order: Integers  # candidates, best first
    ranks: Integers  # from 1; 0 if not ranked

    @property
    def names(self) -> list[str]:
        return self.samples.names

    @cached_property
    def eligible(self) -> Flags:
        return np.isin(self.statuses, (RANKED, OUT))

    @cached_property
    def front(self) -> Flags:
        """The Pareto set, on the values of all the objectives."""
        return pareto(
            self.values * [[objective.sign] for objective in self.objectives], self.eligible
        )

    @property
    def winner(self) -> int | None:
        return int(self.order[0]) if self.ranks[self.order[0]] else None

    def is_judged(self, row: int) -> bool:
        return self.statuses[row] in (RANKED, OUT, YARDSTICK)

    @cached_property
    def funnel(self) -> list[tuple[str, int]]:
        """Each level that has a threshold, with the number of candidates left after it."""
        left, steps = self.eligible.copy(), []
        for level in judging.levels_of(self.objectives):
            left &= self.met[level].all(axis=0)
            if any(self.objectives[at].threshold is not None for at in level):
                steps.append(
                    (" + ".join(self.objectives[at].name for at in level), int(left.sum()))
                )
        return steps

    @cached_property
    def troubles(self) -> dict[str, Floats]:
        """Over the reference set: failed fits in all, and the shares of the other troubles."""
        weights, found = judging.view_weights(self.samples.study), {}
        for measure in trouble_measures(self.samples.study):
            counted = self.samples.counts(measure.name)
            found[measure.name] = (
                _trouble(self.samples, measure, weights)
                if counted
                else np.full(len(self.names), np.nan)
            )
        return found


def _trouble(samples: Samples, measure: Measure, weights: dict[str, float]) -> Floats:
    shares = (
        np.full(len(weights), samples.replicates)
        if measure.name == "failed_fits"
        else np.array(list(weights.values()))
    )
    return np.asarray(
        sum(
            pooled_mean(samples.values(measure, name)[:, None], np.array([share]))
            for name, share in zip(weights, shares, strict=True)
        )
    )


def rank(samples: Samples) -> Ranking:
    study, objectives = samples.study, judging.objectives_of(samples.study)
    weights = [judging.objective_weights(study, objective) for objective in objectives]
    values = np.array(
        [objective_values(samples, *pair) for pair in zip(objectives, weights, strict=True)]
    )
    met = np.array([judging.meets(*pair) for pair in zip(objectives, values, strict=True)])
    failed_at = np.where(met.all(axis=0), -1, met.argmin(axis=0))
    needed = {name for own in weights for name in own}
    complete = np.logical_and.reduce([samples.complete(name) for name in needed])
    absences = samples.absences()
    statuses = [
        absences[name][0]
        if name in absences
        else PENDING
        if not done
        else YARDSTICK
        if name in samples.yardsticks
        else OUT
        if fell >= 0
        else RANKED
        for name, done, fell in zip(
            samples.names, complete.tolist(), failed_at.tolist(), strict=True
        )
    ]
    groups = np.array([STATUSES.index(status) for status in statuses])

    # Losers come in order of how far they got, then of how narrowly they missed.
    level, missed = np.zeros(len(groups)), np.zeros(len(groups))
    for number, members in enumerate(judging.levels_of(objectives)):
        for at in members:
            here = (groups == STATUSES.index(OUT)) & np.isin(failed_at, members) & ~met[at]
            level[here] = -number
            if (threshold := objectives[at].threshold) is not None:
                missed[here] -= np.nan_to_num(
                    judging.margin(objectives[at], values[at, here]), nan=-1e30
                ) / (abs(threshold) or 1)
    scores = [
        np.nan_to_num(-objectives[at].sign * values[at], nan=np.inf)
        for at in judging.rankers_of(objectives)
    ]
    order = np.lexsort([*reversed(scores), missed, level, groups])
    ranks = np.zeros(len(groups), dtype=np.int64)
    ranks[order] = np.where(
        groups[order] == STATUSES.index(RANKED), np.arange(1, len(groups) + 1), 0
    )
    reasons = {name: reason for name, (_, reason) in absences.items()}
    return Ranking(samples, objectives, values, met, failed_at, statuses, reasons, order, ranks)
