"""An imported scenario's figures beside those that its source states."""

from dataclasses import dataclass

from seatrial.conditioning.summary import Summary
from seatrial.readers.draft import Stated

# Relative gaps beyond which the user is asked to check.
SSB_TOLERANCE = 0.01
CATCH_TOLERANCE = 0.05
MSY_TOLERANCE = 0.1
_MOST_SSB_GAP = 0.25  # beyond this, the import is not the source's stock


@dataclass(frozen=True)
class SeriesPair:
    """By year."""

    ours: dict[int, float]
    theirs: dict[int, float]

    def gap(self, year: int) -> float:
        return abs(self.ours[year] / self.theirs[year] - 1)

    @property
    def widest_year(self) -> int | None:
        """None if the source states none of our years."""
        shared = [year for year in self.ours if self.theirs.get(year)]
        return max(shared, key=self.gap) if shared else None

    def differs_by(self, tolerance: float) -> bool:
        return self.widest_year is not None and self.gap(self.widest_year) > tolerance


@dataclass(frozen=True)
class Comparison:
    scenario: str
    summary: Summary
    stated: Stated

    def _pair(self, quantity: str, theirs: dict[int, float]) -> SeriesPair:
        ours = zip(self.summary.years, self.summary.history[quantity], strict=True)
        return SeriesPair(dict(ours), theirs)

    @property
    def ssb(self) -> SeriesPair:
        return self._pair("ssb", self.stated.ssb)

    @property
    def catch(self) -> SeriesPair:
        return self._pair("catch", self.stated.catch)

    @property
    def is_another_stock(self) -> bool:
        return self.stated.is_of_this_run and self.ssb.differs_by(_MOST_SSB_GAP)

    @property
    def ssb0_differs(self) -> bool:
        return _differs(self.summary.ssb0, self.stated.ssb0, SSB_TOLERANCE)

    @property
    def msy_differs(self) -> bool:
        return _differs(self.summary.msy, self.stated.msy, MSY_TOLERANCE)


def _differs(ours: float, theirs: float | None, tolerance: float) -> bool:
    return abs(ours / theirs - 1) > tolerance if theirs else False
