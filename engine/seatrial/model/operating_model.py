"""The operating model: all of a scenario that does not depend on what a procedure does.

Conditioning returns one, and the closed loop reads nothing else of the scenario. The last axis of
every array is the replicate, and has length one where nothing varies. A cell is one age of one
stock in one area: `layout.unfold` gives it those three axes.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from seatrial.model.allocation import RecentFishery
from seatrial.model.conditions import Conditions
from seatrial.model.equilibrium import Pattern
from seatrial.model.fishing import FishedYear
from seatrial.model.layout import Layout
from seatrial.model.past_data import PastData
from seatrial.model.reference_points import ReferencePoints
from seatrial.model.spawners import Spawners
from seatrial.numerics.arrays import Floats
from seatrial.numerics.streams import Streams


@dataclass(frozen=True, eq=False)
class History:
    """The past, as conditioning found it."""

    years: range  # may be empty; its `stop` is the first projected year
    start: FishedYear  # the state that held before the first year
    fished: tuple[FishedYear, ...]  # each year's numbers, effort, catch, F and SSB
    reported_catch: Floats  # [year, fleet, replicate]
    unreported: Floats  # [replicate]: u', as a share of the reported catch
    recent: RecentFishery  # the catch and effort that the future carries on from
    shares: Floats  # [fleet, replicate] of the TAC, before any change or measure
    carried_on: Conditions  # the future's, before any change or measure
    data: Mapping[str, PastData]  # by the sources' keys, such as "indices.survey"
    catchability: Floats  # [fleet, replicate]: κ q, summed over the stocks
    estimates: Mapping[str, Floats]  # [replicate]: the settings that a fit found

    @property
    def latest(self) -> FishedYear:
        """The last past year, or the state before the first."""
        return self.fished[-1] if self.fished else self.start

    @property
    def last_catch(self) -> Floats:
        """[fleet, replicate], as reported."""
        return self.reported_catch[-1] if self.fished else self.start.catch / (1 + self.unreported)


@dataclass(frozen=True, eq=False)
class Start:
    """The stock on the first day of the projection."""

    numbers: Floats  # [cell, replicate]
    has_recruits: bool  # whether they hold the first year's
    spawners: Spawners  # recent SSB, and the unfished state that anchors the stock-recruit curves
    variation: Floats  # [cell, replicate]: `variability` or `start_cv`, already in the numbers
    rule_target_pattern: Pattern | None  # to fish a candidate's stock down to its own target by


@dataclass(frozen=True, eq=False)
class Implementation:
    """How a limit becomes catch in each projected year (docs/model.md, "Dividing a limit")."""

    shares: Floats  # [year, fleet, replicate] of a TAC: θ
    overrun: Floats  # [year, fleet, replicate]; all that a bycatch fleet's effort departs by
    catch_error: Floats  # [year, fleet, replicate]: overrun x bias x (1 + u) x noise
    effort_error: Floats  # [year, fleet, replicate]: that over 1 + u'
    unreported: Floats  # [year, replicate]: u
    reporting: Floats  # [year, replicate]: reported over true catch, noise/(1 + u)
    bargaining: Floats  # [year, replicate]


@dataclass(frozen=True, eq=False)
class OperatingModel:
    replicates: range  # two or more
    years: range  # of the projection
    conditions: Mapping[int, Conditions]  # biology, gear and sampling by year, past and future
    before_tests: Conditions  # the future's, under a procedure's measures but no test's change
    history: History
    start: Start
    recruitment_noise: Floats  # [year, stock, replicate]: multiplies the curve's recruits
    implementation: Implementation
    catch_lag: int  # years until catches are reported
    reference: ReferencePoints
    streams: Streams  # address the errors of observation and assessment, drawn as they are needed

    def __repr__(self) -> str:
        layout, past = self.layout, self.history.years
        return (
            f"OperatingModel(stocks={layout.stocks}, fleets={layout.fleets}, past={past}, "
            f"years={self.years}, replicates={len(self.replicates)})"
        )

    @property
    def layout(self) -> Layout:
        """The names of the stocks, areas and fleets, and each stock's ages."""
        return self.before_tests.layout
