"""docs/model.md, "Rules"."""

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations


class ZeroCatch(Rule):
    """No fishing: a yardstick for how fast the stock can grow."""

    name = "zero-catch"
    yardstick = True

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        return Advice(np.zeros(data.lanes))
