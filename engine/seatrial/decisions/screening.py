"""Dropping clear losers after a few replicates, and running the rest in full."""

import numpy as np

from seatrial.arrays import Floats
from seatrial.evaluation import objectives as judging
from seatrial.evaluation import wording
from seatrial.evaluation.certainty import resampled
from seatrial.evaluation.ranking import Ranking, rank
from seatrial.evaluation.results import Results
from seatrial.runs.execution import Execution
from seatrial.statistics.catalogue import FRACTION, STATISTICS

_ERRORS = 3.5  # standard errors that make a loss clear
_RESAMPLES = 32


def screen(execution: Execution) -> None:
    manifest = execution.manifest
    for count in sorted(
        {max(12, manifest.replicates // 10), max(12, manifest.replicates * 3 // 10)}
    ):
        if 2 * count <= manifest.replicates:
            execution.compute(count, f"Screening on {count} replicates", reference_only=True)
            for name, reason in clear_losers(
                rank(Results(execution.folder, manifest, count))
            ).items():
                manifest.dropped[name] = {
                    "replicates": count,
                    "reason": f"dropped after {count} replicates: {reason}",
                }
            manifest.save(execution.folder)


def clear_losers(ranking: Ranking) -> dict[str, str]:
    """Those far outside a threshold, or far behind a candidate that is far inside all of them."""
    samples, rows = ranking.samples, np.flatnonzero(ranking.eligible)
    losers: dict[int, str] = {}
    if not len(rows):
        return {}
    values, safe = ranking.values[:, rows], np.ones(len(rows), dtype=bool)
    draws = [
        resampled(samples, objective, rows.tolist(), _RESAMPLES) for objective in ranking.objectives
    ]
    for objective, own, drawn in zip(ranking.objectives, values, draws, strict=True):
        if objective.threshold is not None:
            error, margin = drawn.std(axis=1, ddof=1), judging.margin(objective, own)
            # A few replicates that all agree show no error, yet they can miss a rare event.
            at_bound = (wording.objective_unit(objective) == FRACTION) & (error < 1e-9)
            error = np.where(at_bound, 1 / samples.replicates, error)
            # The worst of many noisy years, or scenarios, looks worse the fewer the replicates.
            biased = STATISTICS[objective.statistic].by_year or objective.combine == "worst"
            losers |= {
                row: f"far from {objective.name}"
                for row in rows[margin < -(_ERRORS + 2 * biased) * error].tolist()
                if row not in losers
            }
            safe &= margin > _ERRORS * error
    if safe.any():
        at = judging.rankers_of(ranking.objectives)[0]
        scores: Floats = ranking.objectives[at].sign * values[at]
        best = int(np.where(safe & ~np.isnan(scores), scores, -np.inf).argmax())
        behind = scores[best] - scores > _ERRORS * (draws[at] - draws[at][best]).std(
            axis=1, ddof=1
        ) + 0.01 * abs(scores[best])
        losers = (
            dict.fromkeys(rows[behind].tolist(), f"far behind on {ranking.objectives[at].name}")
            | losers
        )
    if len(losers) == len(rows):  # keep the nearest, so that the ranking can say how near they came
        losers = {row: reason for row, reason in losers.items() if row not in ranking.order[:10]}
    return {ranking.names[row]: reason for row, reason in losers.items()}
