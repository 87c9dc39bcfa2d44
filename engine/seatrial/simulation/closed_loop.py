"""The closed loop (docs/model.md, "The year"). Every call works on a whole block of lanes."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from seatrial.conditioning.scenario import condition
from seatrial.numerics.arrays import spread
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.block import Block
from seatrial.simulation.block_sizes import reuse_freed_memory
from seatrial.simulation.fishery import Fishery
from seatrial.simulation.management import Management, read_sources
from seatrial.simulation.monitoring import Monitoring
from seatrial.simulation.recorder import Recorder
from seatrial.simulation.stock import Stock
from seatrial.simulation.trajectories import Trajectories, observed_keys
from seatrial.study.changes import Change
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study


def closed_loop(
    years: range,
    stock: Stock,
    data: Monitoring,
    management: Management,
    fishery: Fishery,
    record: Recorder,
) -> None:
    for year in years:
        stock.recruit(year)
        data.observe_stock(year, stock)  # surveys before the decision
        estimates = management.estimate(year, data.abundance)
        advice = management.advise(year, estimates)
        catch_or_effort = fishery.implement(year, advice)
        fished = stock.fish(year, catch_or_effort)
        data.observe_catch(year, fished)
        management.take_report(year, fishery.report(year, fished))
        record.add(year, fished)
        stock.age_and_move(fished)


def set_up(
    study: Study,
    block: Block,
    procedure: Procedure,
    wanted: Collection[str] | None = None,
    precision: type[np.floating[Any]] = np.float32,
) -> tuple[Stock, Monitoring, Management, Fishery, Recorder]:
    """The loop's parts, which collect and keep only what the procedure reads or is `wanted`."""
    recorded = observed_keys(study.base)
    recorded = {name: key for name, key in recorded.items() if wanted is None or name in wanted}
    keys = [*read_sources(study, procedure), *recorded.values()]
    data = Monitoring(block, procedure, keys, study.file.management.delay)
    management = Management.of(study, procedure, block, data.records)
    record = Recorder(block, management, data, recorded, wanted, precision)
    stock = Stock(block, data.reads_catch_at_age, data.reads_numbers or record.reads_numbers)
    return stock, data, management, Fishery(block), record


def simulate(
    study: Study,
    scenario: Scenario,
    candidates: Sequence[Candidate],
    replicates: range,
    wanted: Collection[str] | None = None,
    precision: type[np.floating[Any]] = np.float32,
) -> Trajectories:
    """One block: `candidates` of one structure. `wanted` names what to record; by default, all."""
    reuse_freed_memory()
    block, procedure = block_for(study, scenario, candidates, replicates)
    stock, data, management, fishery, record = set_up(study, block, procedure, wanted, precision)
    closed_loop(block.years, stock, data, management, fishery, record)
    trajectories = record.finish(stock.ssb_after())
    # An operating model has at least two replicates.
    return trajectories if len(replicates) > 1 else trajectories.lanes(slice(None, None, 2))


def block_for(
    study: Study, scenario: Scenario, candidates: Sequence[Candidate], replicates: range
) -> tuple[Block, Procedure]:
    first = candidates[0]
    model = condition(study, scenario, replicates, first.measures)
    procedure, target = Procedure(candidates, len(model.replicates)), None
    if model.start.rule_target_pattern and (ssb := procedure.rule.target_ssb()) is not None:
        target = tuple(spread(ssb, len(candidates) * len(model.replicates)).tolist())
    arguments = replicates, first.measures, len(candidates), target, first.forecasts_effort
    return _block(study, scenario, *arguments), procedure


@lru_cache(maxsize=2)  # successive parts of a grid share one
def _block(
    study: Study,
    scenario: Scenario,
    replicates: range,
    measures: tuple[Change, ...],
    candidates: int,
    target_ssb: tuple[float, ...] | None,
    forecasts_effort: bool,
) -> Block:
    model = condition(study, scenario, replicates, measures)
    return Block(model, candidates, target_ssb, forecasts_effort)
