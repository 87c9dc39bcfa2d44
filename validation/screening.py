"""How often screening loses the winner of the full run."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.analysis.objectives import rankers_of
from seatrial.analysis.ranking import RANKED, rank
from seatrial.analysis.samples import Samples, Trial
from seatrial.analysis.screening import losers_by_stage
from seatrial.numerics.arrays import Singles
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import study_candidates
from seatrial.statistics.measures import Measure, objective_measures
from seatrial.study.study import Study, assemble
from validation.check import Check

_MOST_LOST = 0.01  # of the seeds
_MOST_WORSE = 0.01  # of the winner's value

_STOCK = {
    "format": 1,
    "stock": {
        "ages": [1, 10],
        "natural_mortality": 0.2,
        "weight": 1.0,
        "maturity": {"type": "knife-edge", "at": 3},
        "recruitment": {"ssb0": 10_000, "sigma": 0.6},
    },
    "fleets": {"trawl": {"effort": 0.2}},
    "conditioning": {"type": "equilibrium"},
}


def _procedure(rule: dict[str, Any], **limits: Any) -> dict[str, Any]:
    return {"estimator": {"type": "shortcut"}, "rule": rule, "limits": limits}


# The grids are coarse, so that the runner-up is seldom within 1% of the winner.
_STUDIES: dict[str, dict[str, Any]] = {
    # Most replicates take the ceiling every year, and a few collapse.
    "ceilings": {
        "procedures": {
            "capped": _procedure(
                {"type": "constant-harvest", "rate": 0.5},
                ceiling=[500, 600, 700, 750, 800, 850, 900, 1000],
            )
        },
        "simulation": {"replicates": 120, "years": 30},
    },
    # Rare, huge year classes skew catch and biomass.
    "spasmodic": {
        "stock": _STOCK["stock"] | {"recruitment": {"ssb0": 10_000, "sigma": 1.2}},
        "procedures": {
            "rate": _procedure({"type": "constant-harvest", "rate": [0.02, 0.05, 0.09, 0.14, 0.2]}),
            "fixed": {"rule": {"type": "constant-catch", "catch": [250, 450, 700]}},
        },
        "simulation": {"replicates": 100, "years": 15},
    },
    # Most of the risk comes from a scenario of little weight.
    "weighted": {
        "fleets": {"trawl": {"effort": 0.1}},
        "reference": {
            "productivity": {
                "low": {"set": {"stock.recruitment.steepness": 0.4}, "weight": 0.2},
                "high": {"set": {"stock.recruitment.steepness": 0.8}, "weight": 0.8},
            }
        },
        "procedures": {
            "rate": _procedure(
                {"type": "constant-harvest", "rate": [0.04, 0.08, 0.14, 0.3]}, ceiling=[600, 900]
            )
        },
        "simulation": {"replicates": 60, "years": 20},
    },
}


def _aim(statistic: str, summary: str = "mean", **keys: Any) -> dict[str, Any]:
    return {"statistic": statistic, "summary": summary, **keys}


_MOST, _LEAST = {"goal": "maximise"}, {"goal": "minimise"}
_YIELD, _SOME_YIELD = _aim("catch", **_MOST), _aim("catch", at_least=620)

# By kind, the sets of objectives by which every study is ranked.
_OBJECTIVES: dict[str, list[list[dict[str, Any]]]] = {
    "Means as thresholds": [
        [_aim("final_depletion", at_least=0.4), _YIELD],
        [_aim("aav", at_most=0.03, combine="worst"), _YIELD],
        [_aim("catch", at_least=720), _aim("ssb", **_MOST)],
    ],
    "Means as goals": [
        [_YIELD],
        [_aim("catch", years=[11, 30], combine="worst", **_MOST)],
        [_SOME_YIELD, _aim("catch_sd", combine="mean", **_LEAST)],
    ],
    "Medians as thresholds": [
        [_aim("p_above_limit", "median", at_least=1.0), _YIELD],
        [_aim("final_depletion", "median", at_least=0.35, combine="worst"), _YIELD],
    ],
    "Medians as goals": [
        [_aim("catch_p05", "median", combine="mean", **_MOST)],
        [_aim("p_above_limit", "median", **_MOST), _aim("catch", "median", **_MOST)],
        [_aim("catch", "median", **_MOST)],
    ],
    "Probabilities as thresholds": [
        [_aim("prob1", at_most=0.02), _YIELD],
        [_aim("prob2", at_most=0.1, combine="worst"), _YIELD],
        [_aim("prob3", at_most=0.05), _aim("collapse", at_most=0.01), _YIELD],
        [_aim("final_depletion", "chance-above", value=0.25, at_least=0.9), _YIELD],
    ],
    "Probabilities as goals": [
        [_SOME_YIELD, _aim("prob3", combine="mean", **_LEAST)],
        [_aim("prob2", **_LEAST), _YIELD],
        [_aim("catch", "chance-above", value=790, **_MOST)],
    ],
    "Tail quantiles as thresholds": [
        [_aim("final_depletion", "quantile", at_least=0.2), _YIELD],
        [_aim("aav", "quantile", quantile=0.95, at_most=0.1, combine="mean"), _YIELD],
    ],
    "Tail quantiles as goals": [
        [_aim("catch", "quantile", **_MOST)],
        [_aim("catch_p05", "quantile", quantile=0.1, combine="worst", **_MOST)],
        [_SOME_YIELD, _aim("catch_sd", "quantile", quantile=0.9, **_LEAST)],
    ],
}


class Part(Samples):
    """The first replicates of some candidates of a full run, judged by `study`'s objectives."""

    def __init__(self, whole: Samples, study: Study, names: Sequence[str], replicates: int) -> None:
        self.study, self.names, self.replicates = study, list(names), replicates
        self.yardsticks = whole.yardsticks
        self._whole, self._rows = whole, [whole.names.index(name) for name in names]

    def values(self, measure: Measure, scenario: str) -> Singles:
        return self._whole.values(measure, scenario)[self._rows, ..., : self.replicates]


@dataclass(frozen=True)
class Outcome:
    has_winner: bool
    lost: bool
    saved: float  # share of the simulations


def screened(whole: Samples, study: Study) -> Outcome:
    """Screens a full run that is held in memory."""
    names, replicates = whole.names, whole.replicates
    dropped = {
        name: count
        for count, losers in losers_by_stage(
            names, replicates, lambda chosen, count: Part(whole, study, chosen, count)
        )
        for name in losers
    }
    saved = sum(replicates - count for count in dropped.values()) / (len(names) * replicates)
    ranking = rank(Part(whole, study, names, replicates))
    if ranking.winner is None:
        return Outcome(False, False, saved)
    kept = next(row for row in ranking.order if names[row] not in dropped)
    best, own = ranking.values[rankers_of(ranking.objectives)][:, [ranking.winner, kept]].T
    # On the first goal; on a later one only where those before it are tied.
    at = int((best != own).argmax())
    worse = abs(best[at] - own[at]) > _MOST_WORSE * abs(best[at])
    return Outcome(True, bool(ranking.statuses[kept] != RANKED or worse), saved)


def _study(name: str, objectives: list[dict[str, Any]], seed: int = 1) -> Study:
    values = _STOCK | _STUDIES[name]
    values["simulation"] = values["simulation"] | {"seed": seed}
    values["objectives"] = [{"name": str(at), **one} for at, one in enumerate(objectives)]
    return assemble(SCHEMA, values, name, None)


def outcomes(name: str, seeds: range) -> dict[tuple[str, int], list[Outcome]]:
    """By kind and set of objectives. A seed is simulated once, for all of them."""
    judges = {
        (kind, at): _study(name, objectives)
        for kind, sets in _OBJECTIVES.items()
        for at, objectives in enumerate(sets)
    }
    measures = {measure for judge in judges.values() for measure in objective_measures(judge)}
    found: dict[tuple[str, int], list[Outcome]] = {key: [] for key in judges}
    for seed in seeds:
        study = _study(name, [], seed)
        whole = Trial(study, study_candidates(study), measures)
        for key, judge in judges.items():
            found[key].append(screened(whole, judge))
    return found


def lost_winners(seeds: int, jobs: int = 1, first_seed: int = 1) -> Iterator[Check]:
    """For each kind of objective, the seeds lost by the study and objectives that lose most."""
    span = range(first_seed, first_seed + seeds)
    with ProcessPoolExecutor(jobs) as pool:
        studies = list((pool.map if jobs > 1 else map)(outcomes, _STUDIES, [span] * len(_STUDIES)))
    for kind, sets in _OBJECTIVES.items():
        cases = [found[kind, at] for found in studies for at in range(len(sets))]
        yield Check(
            f"{kind}, seeds lost of {seeds:,}",
            max(sum(one.lost for one in case) for case in cases),
            0,
            float(np.ceil(_MOST_LOST * seeds)),
        )
