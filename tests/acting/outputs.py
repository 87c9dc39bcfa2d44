"""All the numbers that a study gives, worked out only as far as it takes to find one that moved."""

from dataclasses import asdict, fields
from functools import cached_property
from unittest import mock

import numpy as np

from seatrial.analysis.ranking import rank
from seatrial.analysis.robustness import tick_tests
from seatrial.analysis.samples import Samples, by_candidate
from seatrial.conditioning.summary import summarise
from seatrial.procedures.candidates import study_candidates
from seatrial.procedures.observations import Series
from seatrial.runs.manifest import scenario_key
from seatrial.simulation.closed_loop import simulate
from seatrial.simulation.management import Management
from seatrial.statistics.measures import Measure, available, objective_measures, parts_of

# A procedure that is shown all the data, and whose TAC is far from the last.
READER = {"rule": {"type": "python", "file": "reader.py"}}
READER_CODE = "def advise(data):\n    return 0 * data.last_tac + 400 + 50 * (data.year % 2)\n"
_FISHERY = ("ssb", "catch", "tac", "advice", "effort")
_kept = {}


def with_reader(draft, alone=False):
    others = {} if alone else draft.values["procedures"]
    draft = draft.changed({"procedures": others | {"reader": READER}})
    draft.code["reader.py"] = READER_CODE
    return draft


def _simulated(study, scenario, candidate):
    """Its trajectories, and the data that it was shown. Kept under the keys that a run uses."""
    replicates = study.file.simulation.replicates
    key = scenario_key(study, scenario), candidate.key, replicates
    if key not in _kept:
        shown, observations = [], Management.observations

        def watched(*arguments):
            shown.append(data := observations(*arguments).copy())
            return data

        with mock.patch.object(Management, "observations", watched):
            found = simulate(study, scenario, [candidate], range(replicates), precision=np.float64)
        if len(_kept) > 300:
            _kept.clear()
        _kept[key] = (
            found,
            [{one.name: getattr(data, one.name) for one in fields(data)} for data in shown],
        )
    return _kept[key]


def _numbers(value):
    """Texts are left out, since they hold names."""
    if isinstance(value, Series):
        return [value.years, value.values]
    if isinstance(value, dict | list | tuple):
        inner = value.values() if isinstance(value, dict) else value
        return [found for one in inner for found in _numbers(one)]
    return [np.asarray(value, float)] if isinstance(value, int | float | np.ndarray) else []


def differ(ours, theirs, tolerance):
    ours, theirs = _numbers(ours), _numbers(theirs)
    if [one.shape for one in ours] != [one.shape for one in theirs]:
        return True
    for one, other in zip(ours, theirs, strict=True):
        size = max(np.abs(one[np.isfinite(one)]).max(initial=0), 1e-2)
        if not np.array_equal(one, other) and not np.allclose(
            one, other, tolerance, tolerance * size, equal_nan=True
        ):
            return True
    return False


class Outputs(Samples):
    def __init__(self, study):
        self.study, self.scenarios = study, study.scenarios
        self.candidates = study_candidates(study)
        self.names = [one.name for one in self.candidates]
        self.yardsticks = {one.name for one in self.candidates if one.yardstick}
        self.replicates = study.file.simulation.replicates
        objective_measures(study)

    def values(self, measure, scenario):
        scenario = next(one for one in self.scenarios if one.name == scenario)
        runs = [self.run(scenario, one) for one in self.candidates]
        computed = [measure.compute(run, self.study.file.statistics) for run in runs]
        return np.concatenate([by_candidate(one, 1) for one in computed])

    def runs(self, scenarios=None, fishery_only=False):
        for scenario in scenarios or self.scenarios:
            for candidate in self.candidates:
                run, shown = _simulated(self.study, scenario, candidate)
                if fishery_only:
                    yield "the fishery", [run[name] for name in _FISHERY]
                else:
                    yield "trajectories", [run.yearly, run.fixed]
                    yield "data shown", shown

    def run(self, scenario, candidate):
        return _simulated(self.study, scenario, candidate)[0]

    @cached_property
    def statistics(self):
        study = self.study
        return [
            self.values(Measure(statistic.name, *period, part), self.scenarios[0].name)
            for statistic in available(study)
            for part in parts_of(study, statistic)
            for period in study.file.periods
        ]

    def everything(self):
        yield "the plan", [[one.weight for one in self.scenarios], len(self.names)]
        yield from self.runs()
        ranking = rank(self)
        counts = [count for _, count in ranking.funnel]
        yield "ranking", [*ranking.values, ranking.met, ranking.ranks, ranking.order, counts]
        yield "ranking", [ranking.front, ranking.eligible]
        # Without the changes, which follow from the values and magnify a fit's tolerance.
        tests = [vars(one).items() for one in tick_tests(self, ranking)]
        yield "tick tests", [[value for key, value in one if "change" not in key] for one in tests]
        yield "statistics", self.statistics
        for scenario in self.scenarios:
            yield "scenario summary", asdict(summarise(self.study, scenario))


def first_moved(ours, theirs, tolerance=1e-6):
    """Of two series of outputs, the name of the first that differs; empty if none does."""
    pairs = zip(ours, theirs, strict=True)
    return next((name for (name, one), (_, other) in pairs if differ(one, other, tolerance)), "")
