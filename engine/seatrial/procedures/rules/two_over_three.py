"""docs/model.md, "Rules"."""

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.data_limited import IndexRule, two_over_three
from seatrial.study.parameters import parameter


class TwoOverThree(IndexRule):
    """The ICES 2-over-3 rule of 2012: last advice x index ratio, held within ±20%.

    The precautionary buffer takes a further 20%, at the first decision and then at most once in
    three years. That timing, and advice for two years, are a reading: common usage that our
    sources do not confirm.
    """

    name = "two-over-three"

    buffer: bool = parameter(False, "Precautionary buffer")

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        trend, due = two_over_three(estimate.series), context.memory.get("next buffer", data.year)
        followed = np.isfinite(trend) & (estimate.converged | context.uses_failed_fits)
        buffered = self.buffer & (data.year >= due) & followed
        context.memory["next buffer"] = np.where(buffered, data.year + 3, due)
        buffer = np.where(buffered, 0.8, 1.0)
        return Advice(
            context.last_advice * np.clip(trend, 0.8, 1.2) * buffer,
            {"Index ratio r": trend, "Buffer": buffer},
            context.last_advice,
        )
