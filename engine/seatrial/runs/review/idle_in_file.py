"""Settings of the scenarios, the run and the objectives that cannot act, given the others."""

from collections.abc import Iterator, Sequence

from seatrial.procedures.candidates import Candidate
from seatrial.runs.stages import FEWEST_SCREENED
from seatrial.simulation.trajectories import has_prices
from seatrial.study.idle import NO_NOISE, Idle
from seatrial.study.scenario_names import named_scenarios
from seatrial.study.schema.evaluation import Objective
from seatrial.study.schema.study_file import Simulation
from seatrial.study.study import Study


def idle_in_file(study: Study, candidates: Sequence[Candidate]) -> Iterator[Idle]:
    yield from _simulation(study.file.simulation, candidates)
    yield from _levels(study)
    yield from _statistics(study)
    active = study.file.active_objectives
    for number, objective in enumerate(study.file.objectives, 1):
        if objective.enabled:
            at = next(at for at, one in enumerate(active) if one is objective)
            neighbours = [*active[max(at - 1, 0) : at], *active[at + 1 : at + 2]]
            for key, reason, harmless in _objective(study, objective, neighbours):
                unwritten = key not in objective.model_fields_set
                yield Idle(("objectives", str(number), key), reason, harmless or unwritten)


def _simulation(run: Simulation, candidates: Sequence[Candidate]) -> Iterator[Idle]:
    if not run.noise:
        usual = run.seed == Simulation.model_fields["seed"].default
        yield Idle(("simulation", "seed"), NO_NOISE, harmless=usual)
    if run.replicates < FEWEST_SCREENED:
        reason = f"screening needs {FEWEST_SCREENED} replicates or more"
        yield Idle(("simulation", "screen"), reason, harmless=not run.screen)
    elif sum(not one.yardstick for one in candidates) < 2:
        reason = "there are not two candidates to rank"
        yield Idle(("simulation", "screen"), reason, harmless=not run.screen)


def _levels(study: Study) -> Iterator[Idle]:
    """Weights count only against each other. One left alone by switching others off is no fault."""
    every = study.reference_set
    for factor, levels in study.file.reference.items():
        taken = {one.levels.get(factor) for one in every}
        for name, level in levels.items():
            path = ("reference", factor, name)
            if name not in taken:
                yield Idle(path, "no named scenario takes this level", harmless=not level.enabled)
            elif len(taken) == 1:
                yield Idle((*path, "weight"), "every scenario has this level", level.weight == 1)
    if len(every) == 1 and getattr(study.base.conditioning, "data_from", None):
        yield Idle(("conditioning", "data_from"), "there is no other scenario", harmless=True)
    if len(study.file.scenarios) == 1:
        ((name, only),) = study.file.scenarios.items()
        yield Idle(("scenarios", name, "weight"), "it is the only named scenario", only.weight == 1)


def _statistics(study: Study) -> Iterator[Idle]:
    settings = study.file.statistics
    if set(study.base.all_stocks) <= set(settings.stock_limits):
        unwritten = "limit" not in settings.model_fields_set
        yield Idle(("statistics", "limit"), "each stock has its own in stock_limits", unwritten)
    if not has_prices(study.base):
        unwritten = "discount_rate" not in settings.model_fields_set
        yield Idle(("statistics", "discount_rate"), "there is no price or cost", unwritten)


def _objective(
    study: Study, one: Objective, neighbours: list[Objective]
) -> Iterator[tuple[str, str, bool]]:
    """Each key, its reason, and whether it is harmless: the value is then what it asks for."""
    if one.summary != "quantile":
        yield "quantile", f"the summary is {one.summary}", False
    if not one.summary.startswith("chance"):
        yield "value", f"the summary is {one.summary}", False
    if one.level is None or all(other.level != one.level for other in neighbours):
        # Numbering every objective is a fair way to write their order, if the numbers keep to it.
        levels = [other.level for other in study.file.active_objectives if other.level]
        reason = "objectives apply in the file's order, and no neighbour has the same level"
        yield "level", reason, levels == sorted(levels)
    if len(study.base.all_stocks) == 1:
        yield "stock", "there is one stock", True
    if len(study.base.fleets) == 1:
        yield "fleet", "there is one fleet", True
    chosen = [scenario for scenario in study.reference_set if scenario.enabled]
    for key in ("scenarios", "weights") if len(chosen) == 1 else ():
        yield key, "there is one reference scenario", True
    for names in filter(None, (one.scenarios, list(one.weights))):
        named = {scenario.name for scenario in named_scenarios(names, study.reference_set)}
        chosen = [scenario for scenario in chosen if scenario.name in named]
    if len(chosen) == 1:
        yield "combine", "it has one scenario", True
