"""A procedure at work: estimator, rule, fallback and limits, for a block of lanes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from seatrial.arrays import Flags, Floats, ratio
from seatrial.lanes import merge, select
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.components import Advice, Context, Estimate
from seatrial.procedures.limits import Limiter
from seatrial.procedures.observations import Observations

Part = TypeVar("Part")


@dataclass(slots=True)
class Decision:
    value: Floats  # after the limits
    failed: Flags  # the fit did not converge, or the data were not there
    estimate: Estimate
    advice: Advice  # the rule's own


class Procedure:
    """Candidates of one structure. Lanes run through the replicates of each in turn."""

    def __init__(self, candidates: Sequence[Candidate], replicates: int) -> None:
        self.first = first = candidates[0]
        lanes = np.repeat(np.arange(len(candidates)), replicates)

        def by_lane(parts: list[Part]) -> Part:
            # With one more, since `select` leaves an array of one value as it is.
            return (
                select(merge([*parts, parts[0]], always=True), lanes)
                if first.shares_blocks
                else parts[0]
            )

        self.estimator = by_lane([one.estimator for one in candidates])
        self.rule = by_lane([one.rule for one in candidates])
        self.limiter = Limiter(by_lane([one.limits for one in candidates]), len(lanes))
        self.period = first.limits.period or first.rule.lasts()
        self._all_converged = np.ones(len(lanes), dtype=bool)

    def decide(self, data: Observations, context: Context) -> Decision:
        by_catch = self.first.limits.relative_to == "catch" and not self.first.sets_effort
        context.previous = data.catches(data.year - 1)[-1] if by_catch else data.last_tac
        with np.errstate(all="ignore"):  # a lane that goes wrong is counted as failed, below
            estimate = (
                self.estimator.estimate(data, context)
                if self.estimator
                else Estimate(self._all_converged)
            )
            advice = self.rule.advise(estimate, data, context)
            value = advice.value
            if self.first.sets_effort and not self.rule.sets_effort:
                assert estimate.outlook
                needed = estimate.outlook.taking(np.maximum(value, 0)).effort.sum(axis=0)
                value = ratio(needed, estimate.outlook.effort.sum(axis=0), np.nan) + 0 * value
        usable = np.isfinite(value) if value.ndim == 1 else np.isfinite(value).all(axis=0)
        failed = ~(usable & estimate.converged)
        if np.count_nonzero(failed):
            policy = self.first.entry.on_failure
            fallback = 0.0 if policy == "close" else context.last_advice
            value = np.where(~usable if policy == "use-estimate" else failed, fallback, value)
        context.last_advice = self.limiter.apply(
            value, context.previous, data.year - data.first_year + 1
        )
        return Decision(context.last_advice, failed, estimate, advice)
