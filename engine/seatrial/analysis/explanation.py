"""The steps behind one simulated TAC, found by replaying its replicate."""

from seatrial.analysis.advice import Working, working_of
from seatrial.procedures.candidates import Candidate
from seatrial.simulation.closed_loop import block_for, closed_loop, set_up
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study


def steps_behind(
    study: Study, scenario: Scenario, candidate: Candidate, replicate: int, year: int
) -> list[Working]:
    """For each management unit. The `replicate` counts from 0; the `year` is of the calendar."""
    block, procedure = block_for(study, scenario, [candidate], range(replicate, replicate + 1))
    parts = set_up(study, block, procedure, wanted=())
    management = parts[2]
    for unit in management.units:
        unit.context.explaining = True
    closed_loop(range(block.years.start, year), *parts)
    before = [unit.last.limit for unit in management.units]
    closed_loop(range(year, year + 1), *parts)
    by_effort = management.limits_effort(year)
    return [
        working_of(unit, limit, year, by_effort, candidate, [])
        for unit, limit in zip(management.units, before, strict=True)
    ]
