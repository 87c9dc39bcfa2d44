"""docs/model.md, "Rules"."""

from typing import Any

from seatrial.procedures.components import Advice, Context, Estimate, Scale
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.data_limited import (
    SafeguardedRule,
    length_above_lc,
    length_sources,
    two_over_three,
)
from seatrial.procedures.rules.shapes import recent_mean
from seatrial.study.parameters import REQUIRED, PerLane, parameter
from seatrial.study.schema.model_settings import ModelSettings


class Rfb(SafeguardedRule):
    """The ICES rfb rule: last advice x index ratio x length ratio x safeguard x multiplier.

    Advice lasts two years. The length is the mean above Lc (`mean_length.lc`); a real series of
    mean lengths is taken to be that.
    """

    name = "rfb"

    reference_length: PerLane = parameter(
        REQUIRED, "Reference length", "0.75 Lc + 0.25 Linf.", gt=0
    )
    multiplier: PerLane = parameter(
        0.9, "Multiplier m", "0.95 if k < 0.2; 0.9 up to k = 0.32.", ge=0
    )

    def sources(self, model: ModelSettings) -> list[str]:
        return length_sources(model)

    @classmethod
    def suggest(cls, stock: Scale) -> dict[str, Any]:
        return {"reference_length": stock.reference_length}

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        trend = two_over_three(estimate.series)
        length = recent_mean(length_above_lc(data), 1, data) / self.reference_length
        steps = {"Index ratio r": trend, "Length ratio f": length}
        return self.safeguarded(
            context.last_advice * trend * length * self.multiplier, steps, estimate, context
        )
