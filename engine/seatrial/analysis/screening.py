"""Dropping clear losers after a few replicates, and running the rest in full.

The leaders are run in full at once, so a candidate is only ever measured against a threshold or a
finished result. The winner is lost only if one of the bounds on its own values fails.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.best_case import best_case
from seatrial.analysis.ranking import RANKED, Ranking, rank
from seatrial.analysis.results import Results
from seatrial.analysis.samples import Samples
from seatrial.runs.execution import Execution
from seatrial.runs.stages import stages

RISK = 0.01  # of dropping the winner; shared among the stages and the objectives
_ROUNDING = 1e-6  # so that a tie, summed in another order, is still a tie

# The first so many replicates of the named candidates, in that order, and of no others.
Sampler = Callable[[Sequence[str], int], Samples]


def screen(execution: Execution) -> None:
    manifest, folder = execution.manifest, execution.folder

    def sample(names: Sequence[str], count: int) -> Samples:
        chosen = {name: manifest.candidates[name] for name in names}
        others = manifest.candidates.keys() - chosen.keys()
        part = replace(execution, manifest=replace(manifest, dropped={name: {} for name in others}))
        if count < manifest.replicates:
            part.compute(count, f"Screening on {count} replicates", reference_only=True)
        else:  # with the robustness tests, since an error in one takes away a leader's rank
            part.compute(count, "Screening: running the leaders in full")
        return Results(folder, replace(manifest, candidates=chosen), count)

    manifest.dropped.clear()
    names = [name for name in manifest.candidates if name not in manifest.yardsticks]
    for count, losers in losers_by_stage(names, manifest.replicates, sample):
        for name, reason in losers.items():
            manifest.dropped[name] = {
                "replicates": count,
                "reason": f"dropped after {count} replicates: {reason}",
            }
        manifest.save(folder)


def losers_by_stage(
    names: Sequence[str], replicates: int, sample: Sampler
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each stage's number of replicates, and the candidates that it drops, with the reasons."""
    left, counts = list(names), stages(replicates)
    finished: list[str] = []
    full: Ranking | None = None
    for count in counts:
        if len(left) <= max(len(finished), 1):
            return
        first = rank(sample(left, count))
        if leaders := _leaders(first, full):
            finished += leaders
            full = rank(sample(finished, replicates))
        if full is not None:
            losers = _losers(first, full, RISK / (len(counts) * len(first.objectives)))
            left = [name for name in left if name not in losers]
            yield count, losers


def _unfinished(first: Ranking, full: Ranking | None) -> list[int]:
    """Rows of `first` that are in the running and have not been run in full, best first."""
    finished = set(full.names if full else [])
    return [
        row
        for row in first.order.tolist()
        if first.eligible[row] and first.names[row] not in finished
    ]


def _leaders(first: Ranking, full: Ranking | None) -> list[str]:
    """Those worth a full run now, because they may raise the bar for the others."""
    waiting = _unfinished(first, full)
    hopeful = [row for row in waiting if first.statuses[row] == RANKED]
    if full is None or full.winner is None:
        hopeful = hopeful or waiting[:1]
    else:
        at = judging.rankers_of(first.objectives)[0]
        sign, same = first.objectives[at].sign, first.names.index(full.names[full.winner])
        scores = sign * first.values[at]
        # Its first replicates may have flattered the best of the finished, or its later ones.
        to_beat = min(scores[same], sign * full.values[at, full.winner])
        hopeful = [row for row in hopeful if scores[row] > to_beat]
    # The very best often owe their place to luck at a threshold, so take the 1st, 4th, 16th ...
    places = (4**power for power in range(len(hopeful).bit_length()))
    return [first.names[hopeful[place - 1]] for place in places if place <= len(hopeful)]


def _losers(first: Ranking, full: Ranking, risk: float) -> dict[str, str]:
    """Those that, even at their best, would come after the best of the finished."""
    rows, losers = np.array(_unfinished(first, full), dtype=int), dict[str, str]()
    best, ranker = int(full.order[0]), judging.rankers_of(full.objectives)[0]
    for at, allowed in _allowed_misses(full).items():
        objective = full.objectives[at]
        bound = best_case(objective, first.samples, full.samples, risk)[rows]
        lost = {f"no value for {objective.name}": np.isnan(bound)}
        if objective.threshold is not None:
            margin = judging.margin(objective, objective.sign * bound)
            lost[f"far from {objective.name}"] = margin < -allowed
        # Later goals only break ties on the first, and ties are kept.
        if at == ranker and full.winner is not None:
            bar = objective.sign * full.values[at, best]
            behind = (bound < bar) & ~np.isclose(bound, bar, rtol=_ROUNDING, atol=0)
            lost[f"far behind on {objective.name}"] = behind
        for reason, flags in lost.items():
            for row in rows[flags].tolist():
                losers.setdefault(first.names[row], reason)
    return losers


def _allowed_misses(full: Ranking) -> dict[int, float]:
    """By objective, how far a candidate can miss it and still come first.

    Not at all, once a finished candidate passes. Until then the first may be a loser, and losers
    come in order of the level that they reach, then of how narrowly they miss it.
    """
    best, allowed = int(full.order[0]), dict[int, float]()
    for level in judging.levels_of(full.objectives) if full.eligible[best] else []:
        if full.met[level, best].all():
            allowed |= dict.fromkeys(level, 0.0)
            continue
        scales, missed = {}, 0.0
        for at in level:
            objective = full.objectives[at]
            if objective.threshold is not None:
                scales[at] = abs(objective.threshold) or 1
                margin = judging.margin(objective, full.values[at])[best]
                missed += np.maximum(-margin, 0) / scales[at]
        if not np.isnan(missed):
            allowed |= {at: missed * scale for at, scale in scales.items()}
        break
    return allowed
