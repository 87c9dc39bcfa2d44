"""Geromont and Butterworth's two target rules, which differ only in what they watch."""

from typing import ClassVar

import numpy as np

from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.procedures.rules.shapes import baseline, past_catch
from seatrial.study.parameters import PerLane, parameter


class _Target(Rule):
    threshold: ClassVar[float]  # share of the past mean below which the TAC falls with the square

    multiple: PerLane
    reduction: PerLane = parameter(0.0, "Reduction of the past catch", unit="fraction", ge=0, le=1)
    weight: PerLane = parameter(0.5, "Share of that catch at the threshold", ge=0, le=1)

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        catch = (1 - self.reduction) * past_catch(data, context)
        recent = estimate.index if "index" in self.needs else estimate.length
        level = recent / baseline(
            estimate.series, 10, "past level", data, context, estimate.converged
        )
        above = self.weight + (1 - self.weight) * (level - self.threshold) / (
            self.multiple - self.threshold
        )
        share = np.where(
            level >= self.threshold, above, self.weight * (level / self.threshold) ** 2
        )
        return Advice(
            catch * share,
            {"Recent over past level": level, "Reference catch": catch, "Share of it": share},
            catch,
        )


class Itarget(_Target):
    """A TAC that rises with the index to the past catch, reached at a multiple of the past index.

    Below 80% of the past index it falls with the square. The past is the last ten years.
    """

    name = "itarget"
    needs = {"index", "series"}
    usual_estimator = {"type": "index-mean", "years": 5}
    threshold = 0.8

    multiple: PerLane = parameter(1.5, "Target as a multiple of the past index", gt=0.8)


class Ltarget(_Target):
    """A TAC that rises with mean length to the past catch, at a multiple of the past length.

    Below 90% of the past length it falls with the square. The past is the last ten years.
    """

    name = "ltarget"
    needs = {"length"}
    usual_estimator = {"type": "mean-length", "years": 5}
    threshold = 0.9

    multiple: PerLane = parameter(1.05, "Target as a multiple of the past length", gt=0.9)
