"""One management unit's cycle: when advice is given, and how it becomes the TAC."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from seatrial.arrays import Floats, ratio, spread
from seatrial.observation.records import CATCH, FLEET_CATCHES, TACS, Archive, Record
from seatrial.procedures.candidates import sources
from seatrial.procedures.components import Context
from seatrial.procedures.observations import Abundance, Series
from seatrial.procedures.procedure import Decision, Procedure
from seatrial.simulation.knowledge import knowledge_of
from seatrial.study.schema.management import ManagementUnit
from seatrial.study.study import Study


def units_of(study: Study, procedure: Procedure) -> dict[str, ManagementUnit]:
    named = {name: study.file.management.units[name] for name in procedure.first.entry.units}
    return named or {"": ManagementUnit(fleets=list(study.base.fleets))}


class Manager:
    """The same object serves the closed loop and `seatrial advise`."""

    def __init__(
        self,
        study: Study,
        procedure: Procedure,
        unit: ManagementUnit,
        records: Mapping[str, Record],
        past_catch: Floats,  # [year, fleet, lane or 1]
        last_catch: Floats,  # [fleet, lane]
        years: int,
    ) -> None:
        self.procedure = procedure
        self.cycle = study.file.management
        candidate = procedure.first
        names = list(study.base.fleets)
        lanes = last_catch.shape[1]
        self.first_year = study.past_years.stop
        self.fleets = [number for number, name in enumerate(names) if name in unit.fleets]
        self._whole = len(self.fleets) == len(names)
        self.last_catch = last_catch[self.fleets].sum(axis=0)
        self._part = ratio(self.last_catch, last_catch.sum(axis=0), len(self.fleets) / len(names))
        self.tac = (
            self.last_catch if self.cycle.last_tac is None else self.cycle.last_tac * self._part
        )
        self.limit = (
            np.ones(lanes) if candidate.sets_effort else self.tac
        )  # the TAC, or effort limit
        self.decision: Decision | None = None

        def record(values: Floats, years_of: range = study.past_years) -> Record:
            return Record(Series(np.array(years_of, dtype=np.int64), values), years, lanes)

        own = {CATCH: record(past_catch[:, self.fleets].sum(axis=1))}
        own[TACS] = record(self.tac[None], range(self.first_year - 1, self.first_year))
        self._by_fleet = {}
        for key in sources(study, candidate, unit.indices):
            table, _, name = key.partition(".")
            if table != FLEET_CATCHES:
                own[key] = records[key]
            elif name in unit.fleets:
                own[key] = self._by_fleet[names.index(name)] = record(
                    past_catch[:, names.index(name)]
                )
        self.archive = Archive(own, study.base, self.first_year, self.cycle.delay)
        stock = list(study.base.all_stocks).index(unit.stock) if unit.stock else None
        knowledge = knowledge_of(study, candidate.measures)
        self.context = Context(knowledge, stock, code=candidate.code, last_advice=self.limit)

    def is_agreed(self, year: int) -> bool:
        return year - self.first_year < len(self.cycle.agreed_catches)

    def advise(
        self, year: int, abundance: Abundance | None = None, bargaining: float = 0.0
    ) -> None:
        """Set the year's `limit`, and `decision` if one is due."""
        step, self.decision = year - self.first_year - len(self.cycle.agreed_catches), None
        sets_effort = self.procedure.first.sets_effort
        if step < 0:
            self.tac = spread(self.cycle.agreed_catches[step] * self._part, len(self.tac))
            if not sets_effort:
                self.limit = self.context.last_advice = self.tac
        elif step % self.procedure.period == 0:
            data = self.archive.observations(year, self.limit)
            self.decision = self.procedure.decide(
                replace(data, _abundance=abundance) if abundance else data, self.context
            )
            advice, last = self.decision.value, self.limit if sets_effort else self.last_catch
            unmoved = isinstance(bargaining, float) and bargaining == 0
            self.limit = advice if unmoved else advice + bargaining * (last - advice)
        if step >= 0:
            self.tac = self.last_catch if sets_effort else self.limit
        self.archive.records[TACS].add(year, self.tac)

    def replace_last_tac(self, tac: Floats) -> None:
        """For real advice, when the TAC that was set is not the one that was advised."""
        self.limit = self.tac = self.context.last_advice = tac
        self.archive.records[TACS].correct_last(tac)

    def report(self, year: int, catch: Floats, total: Floats) -> None:
        """File the year's reported `catch` [fleet, lane], whose sum over all fleets is `total`."""
        self.last_catch = total if self._whole else catch[self.fleets].sum(axis=0)
        self.archive.records[CATCH].add(year, self.last_catch)
        for fleet, record in self._by_fleet.items():
            record.add(year, catch[fleet])
