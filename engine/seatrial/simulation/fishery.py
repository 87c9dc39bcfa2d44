"""Implementation error and misreporting (docs/model.md, "Dividing a limit" and "Data")."""

import numpy as np

from seatrial.model.allocation import FleetTargets
from seatrial.model.fishing import FishedYear
from seatrial.simulation.block import Block
from seatrial.simulation.ledger import CatchReport


class Fishery:
    def __init__(self, block: Block) -> None:
        self._first, self._errors = block.years.start, block.implementation
        errors = self._errors.catch_error, self._errors.effort_error, self._errors.overrun
        self._is_obeyed = all((one == 1).all() for one in errors)
        self._is_reported = bool((self._errors.reporting == 1).all())

    def implement(self, year: int, allowed: FleetTargets) -> FleetTargets:
        """From what the fleets are allowed to what they set out to do."""
        if self._is_obeyed:
            return allowed
        step, errors, by_effort = year - self._first, self._errors, allowed.by_effort
        if isinstance(by_effort, bool):
            multiple = (errors.effort_error if by_effort else errors.catch_error)[step]
        else:  # a TAC, with some fleets outside it
            multiple = np.where(by_effort, errors.overrun[step], errors.catch_error[step])
        return FleetTargets(allowed.amounts * multiple, by_effort)

    def report(self, year: int, fished: FishedYear) -> CatchReport:
        step, catch, total = year - self._first, fished.catch, fished.total_catch
        if not self._is_reported:
            catch, total = (one * self._errors.reporting[step] for one in (catch, total))
        return CatchReport(catch, total, fished.effort, self._errors.effort_error[step])
