"""Robustness as tick tests: does a candidate still meet the objectives under each test?"""

from dataclasses import dataclass

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.ranking import Ranking, objective_values
from seatrial.analysis.results import Results
from seatrial.analysis.summaries import pooled_mean
from seatrial.numerics.arrays import Flags, Floats, ratio
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import Scenario


@dataclass(frozen=True)
class TickTest:
    """Changes are from the same reference scenarios without the test. Arrays end in [candidate]."""

    name: str
    plausibility: str
    complete: Flags
    passed: Flags
    values: Floats  # [objective, candidate]
    changes: Floats  # [objective, candidate]
    catch_change: Floats  # relative, over the whole projection
    depletion_change: Floats  # relative, at its end
    failed_fits: Floats


def tick_tests(results: Results, ranking: Ranking) -> list[TickTest]:
    by_test: dict[str, list[Scenario]] = {}
    for scenario in results.scenarios:
        if scenario.test:
            by_test.setdefault(scenario.test, []).append(scenario)
    return [_tick_test(results, ranking, name, scenarios) for name, scenarios in by_test.items()]


def _tick_test(
    results: Results, ranking: Ranking, name: str, scenarios: list[Scenario]
) -> TickTest:
    study, changed = results.study, {str(one.parent): one.name for one in scenarios}
    parents = judging.normalised({str(one.parent): one.weight for one in scenarios})

    def under_test(weights: dict[str, float]) -> dict[str, float]:
        return {changed[parent]: weight for parent, weight in weights.items()}

    def relative_change(measure: Measure) -> Floats:
        before, after = (
            pooled_mean(results.stacked(measure, own), np.array(list(own.values())))
            for own in (parents, under_test(parents))
        )
        return ratio(after, before, 1.0) - 1

    values, changes = [], []
    for objective in ranking.objectives:
        own = judging.objective_weights(study, objective)
        weights = judging.normalised({parent: own[parent] for parent in own if parent in changed})
        if not weights and not (objective.scenarios or objective.weights):
            weights = parents  # they have no weight in the reference set
        # An objective for other scenarios is as it was: its threshold is not meant for these.
        tested = under_test(weights) or own
        values.append(objective_values(results, objective, tested))
        changes.append(values[-1] - objective_values(results, objective, weights or own))
    years = study.file.simulation.years
    return TickTest(
        name,
        study.file.robustness[name].plausibility,
        np.logical_and.reduce([results.complete(one) for one in changed.values()]),
        np.logical_and.reduce(
            [judging.meets(*pair) for pair in zip(ranking.objectives, values, strict=True)]
        ),
        np.array(values),
        np.array(changes),
        relative_change(Measure("catch", 1, years)),
        relative_change(Measure("final_depletion", *study.file.periods[-1])),
        results.stacked(Measure("failed_fits", 1, years), changed.values()).sum(
            axis=(1, 2), dtype=float
        ),
    )


def tests_passed_and_run(tests: list[TickTest], row: int) -> tuple[int, int]:
    done = [test for test in tests if test.complete[row]]
    return sum(bool(test.passed[row]) for test in done), len(done)
