"""All that the twin takes from the engine: parsed settings, raw draws, and optimisers' answers."""

from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from unittest import mock

import numpy as np

from seatrial.conditioning.estimated import estimated_setting
from seatrial.conditioning.past import condition_past, past_changes
from seatrial.numerics.streams import Streams
from seatrial.observation.source import series_of
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.procedures.procedure import Procedure
from seatrial.procedures.rules.fleet_effort import best_multiples
from seatrial.simulation import management
from seatrial.simulation.assumptions import assumptions_of, central_case
from seatrial.simulation.closed_loop import simulate
from seatrial.study.changes import estimated_changes
from twin.checks import require_same
from twin.data import ABOVE_LC
from twin.loop import project
from twin.noise import NO_NOISE, Draws
from twin.settings import Inputs
from twin.truth import Scenario

REPLICATES = range(3)


def _streams(seed, replicate):
    return Streams(seed, np.array([replicate]))


def _inputs(study, changes, replicate, conditioned, data_from=None):
    """A `replicate` of None is the study as written."""
    simulation = study.file.simulation
    noisy = simulation.noise and replicate is not None

    @cache
    def probability(key):
        return _streams(simulation.seed, replicate).uniform(f"setting/{key}")[0] if noisy else 0.5

    def model(estimates, measures, year):
        fitted = estimated_changes({key: [value] for key, value in estimates.items()}, 0)
        in_force = changes if year else tuple(one for one in changes if one.from_year is None)
        return study.settings(in_force + fitted + measures, year or 1, probability, replicate)

    @cache
    def draws(seed=simulation.seed, replicate=replicate):
        def raw(stream, year, count):
            return _streams(seed, replicate).normal(stream, [year], count)[0, :, 0]

        return Draws(raw) if noisy else NO_NOISE

    past = model({}, (), None)
    optimiser = PastAnswers(conditioned, replicate or 0, past)
    years = study.data.past_years(past)
    return Inputs(model, study.data.panel, draws, years, replicate, optimiser, data_from)


def twin_scenario(study, scenario, replicate):
    shared, name = None, getattr(study.base.conditioning, "data_from", None)
    source = next((one for one in study.reference_set if one.name == name), None)
    if source and past_changes(source) != past_changes(scenario):
        shared = _inputs(study, source.changes, replicate, None)
    conditioned = lambda: condition_past(study, scenario, REPLICATES)  # noqa: E731
    return Scenario(_inputs(study, scenario.changes, replicate, conditioned, shared))


def twin_as_written(study):
    return Scenario(_inputs(study, (), None, lambda: central_case(study)))


def _lane(values, lane):
    """The engine keeps one lane where all are alike."""
    values = np.asarray(values)
    return values[..., lane % values.shape[-1]].copy()[()]


@dataclass
class PastAnswers:
    """What the engine's optimisers found in conditioning."""

    conditioned: object
    lane: int
    model: object

    def fit(self):
        solutions = self.conditioned().solutions
        found = solutions[self.lane % len(solutions)]

        def settings(free):
            pairs = zip(self.model.conditioning.estimate, free, strict=True)
            return {key: estimated_setting(self.model, key).value(one) for key, one in pairs}

        return SimpleNamespace(
            parameters=found.parameters,
            gamma=found.corrections,
            covariance_root=found.covariance_root,
            objective=found.objective,
            settings=settings,
        )

    def ssb_msy(self):
        return _lane(self.conditioned().reference.ssb_msy, self.lane)


class EngineRun:
    """One candidate in one scenario, with the data and the estimate of each decision."""

    def __init__(self, study, scenario, candidate):
        self.study, self.candidate, self.decisions = study, candidate, {}
        estimate, analyse, inner = Procedure.estimate, Xsa.analyse, {}

        def watched_analysis(*arguments):
            inner["analysis"] = analyse(*arguments)
            return inner["analysis"]

        def watched(procedure, data, context):
            inner.clear()
            found = estimate(procedure, data, context)
            self.decisions.setdefault(data.year, []).append((data, found, context.memory | inner))
            return found

        # The engine collects only what a candidate reads; here it is shown everything.
        with (
            mock.patch.object(Procedure, "estimate", watched),
            mock.patch.object(Xsa, "analyse", watched_analysis),
            mock.patch.object(management, "sources", self._every_source(management.sources)),
        ):
            self.trajectories = simulate(
                study, scenario, [candidate], REPLICATES, precision=np.float64
            )

    @staticmethod
    def _every_source(sources):
        def every(study, *arguments):
            own = sources(study, *arguments)
            others = [key for key in series_of(study.base) if not key.startswith("indices.")]
            return list(dict.fromkeys([*own, *others]))

        return every

    def twin(self, scenario, written):
        """The twin's records of the same candidate in the replicate of its `scenario`."""
        file, answers = self.study.file, DecisionAnswers(self, scenario.inputs.replicate)
        return project(
            scenario, written, self.candidate, file.management, file.simulation.years, answers
        )


@dataclass
class DecisionAnswers:
    """What the engine's optimisers found at each decision."""

    run: EngineRun
    lane: int

    def compare_data(self, seen):
        data = self.run.decisions[seen.year][seen.unit.number][0]
        shown = {
            f"{table}.{name}": series
            for table in ("indices", "surveys_at_age", "age_compositions")
            for name, series in getattr(data, table).items()
        }
        shown |= {"mean_length": data.mean_length, ABOVE_LC: data._mean_length_above_lc}
        shown |= {"catch_at_age": data.catch_at_age}
        pairs = [(key, seen.data[key].values, one) for key, one in shown.items() if one is not None]
        for name, series in data.fleet_catches.items():
            f = list(seen.written.fleets).index(name)
            ours = {year: catch[f] for year, catch in seen.reports.values.items()}
            pairs.append((f"the catch of {name}", ours, series))
        if not self.run.candidate.rule.sets_effort:  # such a rule has no TAC, and reads nothing
            catches = _lane(data.catches(data.first_catch_year), self.lane)
            require_same("the catches", list(seen.catches.values()), catches)
        for key, ours, series in pairs:
            rows = zip(series.years.tolist(), _lane(series.values, self.lane), strict=True)
            theirs = {year: values for year, values in rows if not np.isnan(values).all()}
            what = f"{key} as seen for {seen.year}"
            require_same(f"the years of {what}", list(ours), list(theirs))
            require_same(what, list(ours.values()), list(theirs.values()))

    def best_efforts(self):
        candidate = self.run.candidate
        assumptions = assumptions_of(self.run.study, candidate.measures)
        return best_multiples(assumptions, candidate.rule.maximise, candidate.rule.most)[:, 0]

    def assessment(self, seen):
        _, estimate, memory = self.run.decisions[seen.year][seen.unit.number]
        details, found = estimate.details, {}
        if "optimum" in memory:
            found = {
                "parameters": memory["optimum"].point,
                "objective": memory["optimum"].outputs[0],
            }
        elif "sum of squares" in details:
            found = {
                "parameters": [details["r"], details["K"]],
                "objective": details["sum of squares"],
            }
        elif "steepness" in details:
            found = {"parameters": [details["steepness"], details["SSB0"]], "f_msy": estimate.f_msy}
        elif analysis := memory.get("analysis"):
            found = {
                "numbers": analysis.numbers,
                "f": analysis.f,
                "variances": analysis.variances,
            }
        found |= {"converged": estimate.converged, "standard_error": estimate.standard_error}
        derived = {
            name: _lane(values, self.lane)
            for name in ("biomass", "standard_error", "ssb", "depletion", "f_msy", "size_at_msy")
            if (values := getattr(estimate, name)).size
        }
        own = {name: _lane(values, self.lane) for name, values in found.items()}
        return SimpleNamespace(derived=derived, **own)
