"""Short trials by which a draft's objectives and grids are made to suit its stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.analysis.objectives import view_weights
from seatrial.analysis.samples import Trial
from seatrial.analysis.summaries import pooled_quantiles
from seatrial.conditioning.past import varies_by_replicate
from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.procedures.candidates import Candidate, expand_entry
from seatrial.simulation.closed_loop import simulate
from seatrial.statistics.measures import Measure
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.study import Study

_MOST_REPLICATES = 200
_ESTIMATES = 10  # replicates in which a first estimate is set beside a shared truth


@dataclass(frozen=True)
class Outcome:
    """Over the reference set."""

    risk: Floats  # [candidate, year], of SSB below the limit
    aav: Floats  # [candidate], the median

    def is_safe(self, periods: Sequence[Sequence[int]], most: float) -> Flags:
        risks = [self.risk[:, first - 1 : last].mean(axis=1) for first, last in periods]
        return np.asarray(np.max(risks, axis=0) <= most)


def _candidates(study: Study, entry: dict[str, Any]) -> list[Candidate]:
    return expand_entry(study, "pilot", ProcedureEntry(**entry))


def outcome(study: Study, entry: dict[str, Any]) -> Outcome:
    """Of the candidates of a procedure, in the order of its grid."""
    run, weights = study.file.simulation, view_weights(study)
    risk, aav = Measure("prob3", 1, run.years), Measure("aav", 1, run.years)
    trial = Trial(
        study, _candidates(study, entry), [risk, aav], range(min(run.replicates, _MOST_REPLICATES))
    )
    shares = np.array(list(weights.values()))
    return Outcome(
        trial.stacked(risk, weights).mean(axis=-1) @ shares,
        np.nan_to_num(pooled_quantiles(trial.stacked(aav, weights), shares, [0.5])[0]),
    )


def first_estimates(study: Study, entry: dict[str, Any], quantity: str) -> Floats:
    """[candidate]: its first estimate as a multiple of the truth; NaN if its fit fails."""
    study = study.changed({"simulation.years": 2})
    first, count = study.scenarios[0], min(study.file.simulation.replicates, _MOST_REPLICATES)
    replicates = range(count if varies_by_replicate(study, first) else _ESTIMATES)
    found = []
    for candidate in _candidates(study, entry):
        wanted = {quantity, f"estimated_{quantity}"}
        paths = simulate(study, first, [candidate], replicates, wanted)
        multiples = ratio(paths[f"estimated_{quantity}"], paths[quantity], np.nan)
        row = int(np.isfinite(multiples).any(axis=1).argmax())
        known = multiples[row][np.isfinite(multiples[row])]
        found.append(np.median(known) if len(known) >= 0.9 * len(replicates) else np.nan)
    return np.array(found)
