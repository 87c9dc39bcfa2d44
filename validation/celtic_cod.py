"""Marchal and Horwood (1995). A pair is (period, target as a multiple of the MBAL)."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from unittest.mock import patch

import numpy as np

from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.model.fishing import weigh
from seatrial.model.state import Population
from seatrial.procedures.components import Context
from seatrial.procedures.observations import Abundance
from seatrial.simulation.assessment import Assessor
from seatrial.simulation.assumptions import assumptions_of
from validation.check import Check, checks, example, project

MBAL = 4000
_TARGETS = np.round(np.concatenate([np.arange(1.5, 5, 0.25), np.arange(5, 15.1, 0.5)]), 2).tolist()


@cache
def outcome(period: int, target: float, runs: int, method: int = 2) -> dict[str, float]:
    rule = {
        "type": "multi-annual",
        "method": method,
        "period": period,
        "target_multiple": target,
        "mbal": MBAL,
    }
    study = example("celtic-cod", {"procedures": {"one": {"rule": rule}}})
    errors, assess = [], Assessor.assess

    def watched(assessor: Assessor, year: int, population: Population) -> Abundance:
        """The paper's CV is over all years; a run records the estimates of decision years only."""
        seen = assess(assessor, year, population)
        numbers, conditions = population.numbers, seen.conditions(year)
        errors.append(
            weigh(conditions.spawning, seen.numbers)[0] / weigh(conditions.spawning, numbers)[0]
        )
        return seen

    with patch.object(Assessor, "assess", watched):
        found = project(study, "base", "one", runs, {"catch"})
    ssb, catch = found["ssb"].astype(float), found["catch"].astype(float)
    return {
        "catch": catch.mean(),
        "sd": catch.std(),
        "ssb": ssb.mean(),
        "pi1": (ssb < MBAL).any(axis=0).mean(),
        "pi2": (ssb < MBAL).mean(),
        "cv": np.std(errors) / np.mean(errors),
    }


def equilibria() -> Iterator[Check]:
    study = example("celtic-cod")
    summary = summarise(study, study.scenarios[0])
    states = condition_past(study, study.scenarios[0]).equilibria
    yield Check("Unfished SSB", summary.ssb0, 117195, 1, 117000)
    at_mbal = states.where("ssb", MBAL)
    yield from checks(
        "Equilibrium at the MBAL",
        ("catch", "mean F"),
        (at_mbal.catch.item(), at_mbal.f.item()),
        (5576.6, 0.9255),
        within=(0.5, 0.001),
        published=(5577, 0.93),
    )
    yield from checks(
        "Equilibrium maximum",
        ("catch", "target", "mean F"),
        (summary.msy, summary.ssb_msy / MBAL, summary.f_msy),
        (7832.8, 7.21, 0.247),
        within=(0.5, 0.02, 0.002),
        published=(7834, 7.2, 0.25),
    )
    context = Context(
        assumptions_of(study, ()), recent=condition_past(study, study.scenarios[0]).history.recent
    )
    forecast = context.forecast(states.where("ssb", 4 * MBAL).numbers, states.unfished.recruits)
    yield from checks(
        "TAC from 4 to 6 MBAL, period",
        (1, 2, 5, 10),
        (forecast.catch_leaving(6 * MBAL, period)[0] for period in (1, 2, 5, 10)),
        (1209.9, 4555.9, 6444.6, 7027.6),
        within=0.5,
    )


def closed_loop(runs: int) -> Iterator[Check]:
    """The tolerances suit 200 runs; that of the mean catch narrows for 2,000."""

    def at(key: str, pairs: list[tuple[int, float]], method: int = 2) -> list[float]:
        return [outcome(*pair, runs, method)[key] for pair in pairs]

    pairs = [(1, 7.0), (5, 7.5), (10, 9.6)]
    yield from checks(
        "Mean catch",
        pairs,
        at("catch", pairs),
        (7458, 7841, 7277),
        within=60 if runs >= 2000 else 180,
        published=(7480, 7857, 7340),
    )
    spreads = at("sd", pairs := [(1, 10.0), (10, 10.0)])
    yield from checks("Catch SD", pairs, spreads, (8835, 2257), within=(300, 150))
    yield Check("Their ratio", spreads[1] / spreads[0], 0.256, 0.02, "about 1/4")
    pairs = [(1, 2.0), (2, 3.0), (5, 6.0), (10, 10.0)]
    yield from checks(
        "Share of years below the MBAL",
        pairs,
        at("pi2", pairs),
        (0.074, 0.049, 0.041, 0.052),
        within=(0.006, 0.006, 0.011, 0.011),
        published=(None, None, "about 0.05", "about 0.05"),
    )
    pairs = [(period, 1.0) for period in (1, 2, 3, 4, 5, 10)]
    yield from checks(
        "Share of years below the MBAL",
        pairs,
        at("pi2", pairs),
        (0.52, 0.51, 0.57, 0.56, 0.54, 0.42),
        within=0.03,
        published=["0.35-0.55"] * 6,
    )
    pairs = [(1, 4.0), (5, 7.5), (10, 11.0)]
    yield from checks(
        "Share of runs ever below it", pairs, at("pi1", pairs), (0.65, 0.65, 0.62), within=0.14
    )
    yield Check("Mean SSB: (5, 7.5)", at("ssb", [(5, 7.5)])[0], 30185, 850, "near 30,000")
    yield from checks(
        "CV of estimated over true SSB at (5, 10), method",
        ("I", "II"),
        (at("cv", [(5, 10.0)], method)[0] for method in (1, 2)),
        (0.188, 0.166),
        within=0.005,
        published=(0.183, 0.166),
    )
    yield from checks(
        "Method I at (5, 10)",
        ("runs ever below", "years below", "catch SD"),
        (at(key, [(5, 10.0)], 1)[0] for key in ("pi1", "pi2", "sd")),
        (1.0, 0.241, 13460),
        within=(0.01, 0.01, 650),
    )


def thresholds(jobs: int) -> Iterator[Check]:
    pairs = [(period, target) for period in (1, 2, 5, 10) for target in _TARGETS]
    pairs += [(period, target) for period in (3, 4, 6) for target in (6.5, 7.0, 7.5, 8.0)]
    with ProcessPoolExecutor(jobs) as pool:
        found = dict(
            zip(
                pairs,
                pool.map(outcome, *zip(*pairs, strict=True), [2000] * len(pairs)),
                strict=True,
            )
        )

    def crossing(key: str, level: float, periods: tuple[int, ...]) -> list[float]:
        """Risk falls as the target rises."""
        curves = ([found[period, target][key] for target in _TARGETS] for period in periods)
        return [np.interp(-level, -np.minimum.accumulate(curve), _TARGETS) for curve in curves]

    best = [
        max(_TARGETS, key=lambda target: found[period, target]["catch"]) for period in (1, 5, 10)
    ]
    yield from checks(
        "Target of the greatest catch, period",
        (1, 5, 10),
        best,
        (7, 7.5, 9.8),
        within=0.7,
        published=(7, 7.5, 9.6),
    )
    yield Check(
        "Period of the greatest catch of all",
        max(found, key=lambda pair: found[pair]["catch"])[0],
        4.5,
        0.5,
        5,
    )
    yield from checks(
        "Target with 5% of years below, period",
        (1, 2, 5, 10),
        crossing("pi2", 0.05, (1, 2, 5, 10)),
        (2.3, 3.0, 5.8, 10.1),
        within=0.3,
        published=(2, 3, 6, 10),
    )
    yield from checks(
        "Target with 95% of runs ever below, period",
        (1, 5, 10),
        crossing("pi1", 0.95, (1, 5, 10)),
        (3.1, 6.1, 9.1),
        within=0.4,
        published=(3, 6, 7),
    )
    yield from checks(
        "Target with 50% of runs ever below, period",
        (1, 10),
        crossing("pi1", 0.5, (1, 10)),
        (4.4, 11.4),
        within=0.3,
        published=(4, 11),
    )
    yield from checks(
        "Target with 5% of runs ever below, period",
        (1, 10),
        crossing("pi1", 0.05, (1, 10)),
        (6.7, 13.8),
        within=0.5,
        published=(7, 14),
    )
