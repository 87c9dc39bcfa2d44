"""How far a threshold or a scenario's weight must move to change the winner."""

from dataclasses import dataclass

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.certainty import contenders
from seatrial.analysis.ranking import Ranking
from seatrial.statistics.catalogue import FRACTION
from seatrial.statistics.measures import measure_of

_MOST_SCENARIOS = 24
_MOST_CANDIDATES = 60


@dataclass(frozen=True)
class TippingPoint:
    what: str  # the objective or scenario
    move: str  # "eased to", "tightened past" or "weighted"
    unit: str
    now: float
    at: float
    winner: str | None  # beyond that point


def tipping_points(ranking: Ranking) -> list[TippingPoint]:
    """The nearest change each way; where there is none, the winner holds over the whole range."""
    return (
        []
        if ranking.winner is None
        else _by_threshold(ranking, ranking.winner) + _by_weight(ranking, ranking.winner)
    )


def _by_threshold(ranking: Ranking, winner: int) -> list[TippingPoint]:
    points, ranker = [], judging.rankers_of(ranking.objectives)[0]
    scores = ranking.objectives[ranker].sign * ranking.values[ranker]
    for at, objective in enumerate(ranking.objectives):
        if objective.threshold is None:
            continue
        others = ranking.eligible & np.delete(ranking.met, at, axis=0).all(axis=0)
        own, unit = objective.sign * ranking.values[at], judging.objective_unit(objective)
        if (
            admitted := others & ~ranking.met[at] & (scores > scores[winner]) & ~np.isnan(own)
        ).any():
            nearest = admitted & (own == own[admitted].max())
            row = int(np.where(nearest, scores, -np.inf).argmax())
            points.append(
                TippingPoint(
                    objective.name,
                    "eased to",
                    unit,
                    objective.threshold,
                    ranking.values[at, row],
                    ranking.names[row],
                )
            )
        if not (unit == FRACTION and ranking.values[at, winner] == (objective.sign > 0)):
            left = others & (own > own[winner])
            heir = (
                ranking.names[int(np.where(left, scores, -np.inf).argmax())] if left.any() else None
            )
            points.append(
                TippingPoint(
                    objective.name,
                    "tightened past",
                    unit,
                    objective.threshold,
                    ranking.values[at, winner],
                    heir,
                )
            )
    return points


def _by_weight(ranking: Ranking, winner: int) -> list[TippingPoint]:
    samples, study = ranking.samples, ranking.samples.study
    weights = judging.view_weights(study)
    rows = contenders(ranking, _MOST_CANDIDATES)
    points = []

    def leaders(changed: dict[str, float]) -> list[int]:
        values = []
        for objective in ranking.objectives:
            own = judging.objective_weights(study, objective, changed)
            values.append(
                judging.summarise(
                    objective,
                    samples.stacked(measure_of(study, objective), own, rows.tolist()),
                    own,
                )
            )
        return list(
            rows[judging.winners(ranking.objectives, np.array(values), ranking.eligible[rows])]
        )

    for name, now in weights.items() if 1 < len(weights) <= _MOST_SCENARIOS else []:
        for end in (0.001, 0.999):
            for weight in np.linspace(now, end, 2 + int(abs(end - now) / 0.02))[1:]:
                found = leaders(
                    {
                        other: weight if other == name else share * (1 - weight) / (1 - now)
                        for other, share in weights.items()
                    }
                )
                if winner not in found:
                    points.append(
                        TippingPoint(
                            name,
                            "weighted",
                            FRACTION,
                            now,
                            round(weight, 2),
                            ranking.names[found[0]] if found else None,
                        )
                    )
                    break
    return points
