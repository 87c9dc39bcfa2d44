"""The closed loop. Years are outside; every call works on a whole block of lanes."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from seatrial.model.allocation import FleetTargets
from seatrial.model.selectivity_noise import SelectivityWalk
from seatrial.numerics.arrays import Floats, spread
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.assessment import assessor_for
from seatrial.simulation.blocks import reuse_freed_memory
from seatrial.simulation.management import Management, read_sources
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.recorder import Moment, Recorder
from seatrial.simulation.trajectories import Trajectories, observed_keys
from seatrial.simulation.world import World
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study


def simulate(
    study: Study,
    scenario: Scenario,
    candidates: Sequence[Candidate],
    replicates: range,
    wanted: Collection[str] | None = None,
    precision: type[np.floating[Any]] = np.float32,
) -> Trajectories:
    """One block: `candidates` of one structure. `wanted` names what to record; by default, all."""
    if len(replicates) == 1:
        # NumPy sums a single lane in another order, which would change the last digits.
        pair = range(replicates.start, replicates.start + 2)
        return simulate(study, scenario, candidates, pair, wanted, precision).lanes(
            slice(None, None, 2)
        )
    reuse_freed_memory()
    procedure = Procedure(candidates, len(replicates))
    world = _world(study, scenario, candidates, replicates, procedure.rule.target_ssb())
    start = world.start(candidates[0].forecasts_effort)
    population, recent = start.population, start.handover.recent

    shown = [
        key for name, key in observed_keys(study.base).items() if wanted is None or name in wanted
    ]
    monitoring = Monitoring(world, [*read_sources(study, procedure), *shown])
    management = Management(study, procedure, start.handover, monitoring.records, len(world.years))
    assessor = assessor_for(world, procedure)
    walk = SelectivityWalk(
        world.streams, world.by_lane(world.conditioned.past.selectivity_deviates)
    )
    recorder = Recorder(world, management, monitoring, wanted, precision)
    detail = monitoring.needs_detail or len(study.base.all_stocks) > 1
    reads_ages = detail or assessor is not None or recorder.reads_ages

    for step, year in enumerate(world.years):
        usual = world.conditions(step)
        conditions = walk.vary(usual, year)
        population.recruit(conditions, world.recruitment[step])

        monitoring.before_advice(year, conditions, population.numbers)
        abundance = assessor.assess(year, population, usual) if assessor else None
        bargaining = usual.model.implementation.bargaining
        allowed = management.advise(year, world.allocation(usual, recent), abundance, bargaining)

        orders = world.implemented(step, allowed, management.limits_effort(year))
        in_place = not (reads_ages or monitoring.reads_ages(conditions))
        fished = population.step(conditions, orders, detail, in_place)

        monitoring.after_fishing(year, fished)
        if (reporting := world.reporting[step]) is None:
            management.report(year, fished.catch, fished.total_catch, fished)
        else:
            management.report(
                year, fished.catch * reporting, fished.total_catch * reporting, fished
            )
        if procedure.first.sets_effort and management.is_agreed(year):
            management.note_effort(world.before_error(step, fished.effort))
        recorder.record(Moment(step, fished, management.limits_effort(year)))

    population.recruit(usual, np.ones_like(world.recruitment[-1]))
    after = population.step(usual, FleetTargets(fished.effort, True))
    return recorder.finish(start.last_landings, after.ssb)


def _world(
    study: Study,
    scenario: Scenario,
    candidates: Sequence[Candidate],
    replicates: range,
    target_ssb: Floats | float | None,
) -> World:
    """Successive blocks of a grid meet the same world, so the last one is kept."""
    measures = candidates[0].measures
    key = (scenario, measures, replicates, len(candidates))
    last_key, world = study.memo.get("world", (None, None))
    if target_ssb is not None:
        target_ssb = spread(target_ssb, len(candidates) * len(replicates))
    if last_key != key or not world.suits(target_ssb):
        world = World(study, scenario, measures, replicates, len(candidates), target_ssb)
        study.memo["world"] = key, world
    assert isinstance(world, World)
    return world
