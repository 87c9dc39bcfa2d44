"""Rademeyer et al.'s (2007) checks: which tests tell, and which candidates are suspect."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seatrial.analysis import objectives as judging
from seatrial.analysis.performance import performance
from seatrial.analysis.samples import Trial
from seatrial.analysis.summaries import pooled_mean
from seatrial.analysis.tuning import measured
from seatrial.conditioning.summary import summarise
from seatrial.procedures.candidates import Candidate, expand_entry, study_candidates
from seatrial.procedures.rules.python import ProcedureError
from seatrial.runs.review.checks import review
from seatrial.statistics.catalogue import STATISTICS
from seatrial.statistics.measures import Measure, parts_of
from seatrial.study import keys
from seatrial.study.scenarios import Scenario
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.study import Study

TELLING = 0.1
# These move advice, profit or risk, and hardly the mean SSB or catch.
_UNSEEN = ("unreported", "bargaining", "price", "cost", "sigma", "autocorrelation")


@dataclass(frozen=True)
class Departure:
    test: str
    depletion: float  # the largest relative changes in a mean, from the test's reference scenarios
    catch: float
    feedback_only: bool  # it changes data, advice, profit or risk, which these means do not show

    @property
    def size(self) -> float:
        return max(abs(self.depletion), abs(self.catch))

    @property
    def telling(self) -> bool:
        return self.size >= TELLING or self.feedback_only


def _constant_catches(study: Study, catches: Sequence[float]) -> list[Candidate]:
    return expand_entry(
        study, "constant", ProcedureEntry(rule={"type": "constant-catch", "catch": list(catches)})
    )


def _probes(study: Study, catch: float) -> list[Candidate]:
    """A test may tell only under a limit on effort, or under some candidate's measures."""
    (steady,) = _constant_catches(study, [catch])
    (effort,) = expand_entry(study, "effort", ProcedureEntry(rule={"type": "constant-effort"}))
    kinds = {(one.sets_effort, repr(one.measures)): one for one in study_candidates(study)}
    kinds.pop((False, "()"), None)
    return [steady] + [
        replace(effort if one.sets_effort else steady, measures=one.measures)
        for one in kinds.values()
    ]


def _change(trial: Trial, measure: Measure, scenarios: list[Scenario]) -> float:
    weights = np.array([one.weight for one in scenarios])
    before, after = (
        pooled_mean(trial.stacked(measure, [getattr(one, key) for one in scenarios]), weights)[0]
        for key in ("parent", "name")
    )
    return float(after / before - 1) if before else 0.0


def triage(study: Study, catch: float | None = None) -> tuple[float, list[Departure]]:
    """Every test, switched on or not, under a constant catch: by default 70% of the lowest MSY."""
    study = study.changed(
        {keys.join(("robustness", name, "enabled")): True for name in study.file.robustness}
    )
    if catch is None:
        catch = float(
            f"{0.7 * min(summarise(study, one).msy for one in study.scenarios if not one.test):.3g}"
        )
    # A total would hide a small stock or fleet.
    kinds = [
        [
            Measure(name, 1, study.file.simulation.years, part)
            for part in parts_of(study, STATISTICS[name])
        ]
        for name in ("final_depletion", "catch")
    ]
    measures = [*kinds[0], *kinds[1]]
    trials, departures = [Trial(study, [one], measures) for one in _probes(study, catch)], []
    for name, test in study.file.robustness.items():
        if scenarios := [one for one in study.scenarios if one.test == name]:
            changes = [
                max(
                    (_change(trial, measure, scenarios) for trial in trials for measure in kind),
                    key=abs,
                )
                for kind in kinds
            ]
            data = ["catch_reports", *(kind.table for kind in study.schema.kinds)]
            changed = [keys.split(key) for key in (*test.set, *test.scale)]
            feedback = any(path[0] in data or path[-1] in _UNSEEN for path in changed)
            feedback |= test.shape == "pulse"  # the stock may be low for years, and recover
            departures.append(Departure(name, changes[0], changes[1], feedback))
    return catch, sorted(departures, key=lambda one: -one.size)


def keeping_the_telling(departures: list[Departure]) -> dict[keys.Path, bool | None]:
    """Edits to the study."""
    return {
        ("robustness", one.test, "enabled"): None if one.telling else False for one in departures
    }


@dataclass(frozen=True)
class Suspicion:
    procedure: str
    missed_without_noise: list[str]  # objectives
    worse_than_constant: bool = False
    low_depletion: float = np.nan  # the lower 5% of final depletion
    constant_low_depletion: float = np.nan  # the same under a constant catch of the same mean
    error: str = ""


def suspects(study: Study, candidates: Sequence[Candidate]) -> list[Suspicion]:
    review(study)
    objectives = judging.objectives_of(study)
    calm = study.changed({"simulation.noise": False, "simulation.replicates": 2})
    measures = [
        Measure(name, 1, study.file.simulation.years) for name in ("catch", "final_depletion")
    ]
    found = []

    def catch_and_risk(candidate: Candidate) -> tuple[float, float]:
        trial = Trial(study, [candidate], measures)
        return float(performance(trial, measures[0]).mean[0]), float(
            performance(trial, measures[1]).p05[0]
        )

    for candidate in (one for one in candidates if not one.yardstick):
        try:
            values = measured(calm, [candidate], objectives)
            (catch, low) = catch_and_risk(candidate)
        except ProcedureError as error:
            found.append(Suspicion(candidate.name, [], error=str(error)))
            continue
        missed = [
            one.name
            for one, value in zip(objectives, values, strict=True)
            if not judging.meets(one, value)[0]
        ]
        steady_catch, steady_low = catch_and_risk(_constant_catches(study, [catch])[0])
        found.append(
            Suspicion(
                candidate.name,
                missed,
                steady_low > 1.01 * low and steady_catch >= 0.99 * catch,
                low,
                steady_low,
            )
        )
    return found
