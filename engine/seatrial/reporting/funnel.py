"""The objectives as a funnel: how many candidates each leaves, and which fell at it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from seatrial.analysis.ranking import OUT, Ranking
from seatrial.reporting import verdicts, wording
from seatrial.reporting.sheet import Sheet
from seatrial.statistics.catalogue import STATISTICS
from seatrial.study.schema.evaluation import Objective

_BAR_CELLS = 16


def funnel_table(objectives: Sequence[Objective], ranking: Ranking | None) -> Sheet:
    """An objective that the ranking lacks has no count."""
    left, rows = ranking.eligible.copy() if ranking else None, []
    for objective in objectives:
        count = bar = ""
        if ranking and left is not None and objective in ranking.objectives:
            left &= ranking.met[ranking.objectives.index(objective)]
            count = f"{left.sum():,}"
            bar = "█" * math.ceil(_BAR_CELLS * left.sum() / max(ranking.eligible.sum(), 1))
        statistic = STATISTICS.get(objective.statistic)
        label = statistic.label if statistic else objective.statistic
        rows.append([objective.name, label, wording.aim(objective), count, bar])
    return Sheet(["objective", "statistic", "aim", "left", ""], rows)


@dataclass(frozen=True)
class Arrivals:
    """The candidates that came as far as one objective, those that fell there first."""

    header: list[str]
    count: int
    line: Callable[[int], list[str]]


def arrivals(ranking: Ranking, objective: Objective) -> Arrivals:
    at = ranking.objectives.index(objective)
    rows = [
        row
        for row in ranking.order.tolist()
        if ranking.eligible[row] and not 0 <= ranking.failed_at[row] < at
    ]
    rows.sort(key=lambda row: ranking.failed_at[row] != at)

    def line(position: int) -> list[str]:
        row = rows[position]
        if ranking.statuses[row] == OUT and ranking.failed_at[row] == at:
            outcome = verdicts.verdict(ranking, row)
        else:
            outcome = f"rank {ranking.ranks[row]}" if objective.goal else "passes"
        value = wording.objective_value(objective, ranking.values[at, row])
        return [ranking.names[row], value, outcome]

    return Arrivals([f"came to {objective.name}", "value", "outcome"], len(rows), line)
