"""How sure a ranking is, by resampling replicates with candidates and scenarios kept paired."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.ranking import OUT, RANKED, Ranking
from seatrial.analysis.samples import Samples
from seatrial.numerics.arrays import Floats, Integers
from seatrial.statistics.measures import measure_of
from seatrial.study import ceilings
from seatrial.study.schema.evaluation import Objective

CLEAR = 0.9  # a leader with less chance than this of coming first is too close to call
CONTENDING = 0.05
_AIM = 0.95  # what added replicates aim for
_MOST_CANDIDATES = 200
_WORK = 12_000_000  # values resampled for an objective, as far as 200 to 1,000 resamples allow


def resampled(samples: Samples, objective: Objective, rows: Sequence[int], count: int) -> Floats:
    """[candidate, resample]. Every call draws the same replicates, so objectives stay paired."""
    weights = judging.objective_weights(samples.study, objective)
    values = samples.stacked(measure_of(samples.study, objective), weights, rows)
    generator, parts = np.random.default_rng(0), []
    draws = (generator.random((count, samples.replicates)) * samples.replicates).astype(int)
    step = max(2_000_000 // values.size, 1)
    for start in range(0, count, step):
        drawn = np.swapaxes(np.take(values, draws[start : start + step], axis=-1), -2, -3)
        parts.append(judging.summarise(objective, drawn, weights))
    return np.concatenate(parts, axis=1)


def contenders(ranking: Ranking, most: int) -> Integers:
    """All that are judged; or the best survivors and the narrowest losers that would beat them."""
    judged = np.array([row for row in ranking.order.tolist() if ranking.is_judged(row)], dtype=int)
    if len(judged) <= most:
        return judged
    statuses = np.array(ranking.statuses)[judged]
    survivors, losers = judged[statuses == RANKED][: most // 2], judged[statuses == OUT]
    at = judging.rankers_of(ranking.objectives)[0]
    scores = ranking.objectives[at].sign * ranking.values[at]
    threats = (
        losers[scores[losers] >= scores[survivors].min(initial=np.inf)]
        if len(survivors)
        else losers
    )
    margins = [
        judging.margin(one, values[threats]) / (abs(one.threshold) or 1)
        for one, values in zip(ranking.objectives, ranking.values, strict=True)
        if one.threshold is not None
    ]
    nearest = threats[np.argsort(-np.min(margins, axis=0), kind="stable")] if margins else threats
    return np.concatenate([survivors, nearest])[:most]


@dataclass(frozen=True)
class Certainty:
    """Arrays run over all candidates, and are NaN for those that were not resampled."""

    errors: Floats  # [objective, candidate] Monte Carlo standard errors
    intervals: Floats  # [(5%, 95%), objective, candidate]
    passing: Floats  # [objective, candidate]
    first: Floats  # [candidate]
    too_close: bool
    replicates_needed: int | None  # to settle a close call; None if no affordable number would


def assess(ranking: Ranking) -> Certainty:
    samples = ranking.samples
    objectives = ranking.objectives
    rows = contenders(ranking, _MOST_CANDIDATES)
    shape = ranking.values.shape
    errors, intervals, passing, first = (
        np.full(own, np.nan) for own in (shape, (2, *shape), shape, shape[1:])
    )
    if not len(rows) or samples.replicates < 5 or not samples.study.file.simulation.noise:
        return Certainty(errors, intervals, passing, first, False, None)
    size = len(rows) * len(judging.view_weights(samples.study)) * samples.replicates
    count = int(np.clip(_WORK // size, 200, 1_000))
    values = np.array(
        [resampled(samples, objective, rows.tolist(), count) for objective in objectives]
    )
    errors[:, rows] = values.std(axis=-1, ddof=1)
    intervals[:, :, rows] = np.quantile(values, (0.05, 0.95), axis=-1)
    passing[:, rows] = [
        judging.meets(*pair).mean(axis=-1) for pair in zip(objectives, values, strict=True)
    ]

    def chances(shrinkage: float) -> Floats:
        # About the resamples' mean, since a median of shares of years moves only in steps.
        shrunk = values + (shrinkage - 1) * (values - values.mean(axis=-1, keepdims=True))
        leading = judging.winners(objectives, shrunk, ranking.eligible[rows])
        return np.asarray((leading / np.maximum(leading.sum(axis=0), 1)).mean(axis=-1))

    first[rows], needed = chances(1.0), None
    too_close = ranking.winner is not None and bool(first[ranking.winner] < CLEAR)
    # With n times the replicates, errors shrink by the root of n.
    for multiple in 1.25 ** np.arange(1, 22) if too_close else []:
        more = int(float(f"{samples.replicates * multiple * 1.05:.2g}"))
        if more <= ceilings.REPLICATES and chances(multiple**-0.5).max() >= _AIM:
            needed = more
            break
    return Certainty(errors, intervals, passing, first, too_close, needed)
