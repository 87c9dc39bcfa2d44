"""The closed loop. Years are outside; every call works on a whole block of lanes."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from seatrial.arrays import spread
from seatrial.observation.selectivity_noise import SelectivityWalk
from seatrial.procedures.candidates import Candidate, sources
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.assessment import Assessor
from seatrial.simulation.blocks import reuse_freed_memory
from seatrial.simulation.implementation import fleet_targets
from seatrial.simulation.management import Manager, units_of
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.trajectories import Moment, Recorder, Trajectories, observed_keys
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
    world = _world(study, scenario, candidates, replicates)
    procedure = Procedure(candidates, len(replicates))
    target_ssb = procedure.rule.target_ssb()
    population, last_catch, last_effort = world.start(
        None if target_ssb is None else spread(target_ssb, world.lanes)
    )

    units = units_of(study, procedure).values()
    keys = [key for unit in units for key in sources(study, candidates[0], unit.indices)]
    keys += [
        key for name, key in observed_keys(study.base).items() if wanted is None or name in wanted
    ]
    monitoring = Monitoring(world, keys)
    past_catch = world.by_lane(world.conditioned.reported_catch)
    managers = [
        Manager(
            study, procedure, unit, monitoring.records, past_catch, last_catch, len(world.years)
        )
        for unit in units
    ]
    request = procedure.estimator and procedure.estimator.assessment(study.file.management.delay)
    assessor = Assessor(world, request) if request else None
    deviates = world.conditioned.past.selectivity_deviates
    walk = SelectivityWalk(
        world.streams, {name: world.by_lane(last) for name, last in deviates.items()}
    )
    recorder = Recorder(world, managers, monitoring, wanted, precision)
    detail = monitoring.needs_detail or len(study.base.all_stocks) > 1
    reads_ages = detail or assessor is not None or recorder.reads_ages

    for step, year in enumerate(world.years):
        usual = world.conditions(step)
        conditions = walk.vary(usual, year)
        population.recruit(conditions, world.recruitment[step])

        monitoring.before_advice(year, conditions, population.numbers)
        abundance = assessor.assess(year, population.numbers, usual) if assessor else None
        for manager in managers:
            manager.advise(year, abundance, conditions.model.implementation.bargaining)

        target, by_effort = fleet_targets(world, step, managers, last_effort)
        in_place = not (reads_ages or monitoring.reads_ages(conditions))
        fished = population.step(
            conditions, target, by_effort=by_effort, detail=detail, in_place=in_place
        )

        monitoring.after_fishing(year, fished)
        reporting = world.reporting[step]
        for manager in managers:
            if reporting is None:
                manager.report(year, fished.catch, fished.total_catch)
            else:
                manager.report(year, fished.catch * reporting, fished.total_catch * reporting)
        recorder.record(Moment(step, fished, by_effort))

    population.recruit(usual, np.ones_like(world.recruitment[-1]))
    return recorder.finish(last_catch, population.step(usual, fished.effort, by_effort=True).ssb)


def _world(
    study: Study, scenario: Scenario, candidates: Sequence[Candidate], replicates: range
) -> World:
    """Successive blocks of a grid meet the same world, so the last one is kept."""
    measures = candidates[0].measures
    key = (scenario, measures, replicates, len(candidates))
    last_key, world = study.memo.get("world", (None, None))
    if last_key != key:
        world = World(study, scenario, measures, replicates, len(candidates))
        study.memo["world"] = key, world
    assert isinstance(world, World)
    return world
