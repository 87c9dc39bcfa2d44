"""Whether the stated uncertainty is honest, and the ICES experiment on the real plaice data."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import seatrial
from seatrial.analysis.certainty import assess
from seatrial.analysis.performance import performance
from seatrial.analysis.ranking import rank
from seatrial.analysis.samples import Trial
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.statistics.measures import objective_measures
from seatrial.study.study import Study
from validation.check import Check, checks, example
from validation.peers import SAMPLES

_OBJECTIVES = [
    {
        "name": "mean share of years above the limit",
        "statistic": "p_above_limit",
        "years": [21, 40],
        "scenarios": ["S1"],
        "at_least": 0.5,
    },
    {
        "name": "averaged median AAV",
        "statistic": "aav",
        "summary": "median",
        "combine": "mean",
        "at_most": 0.2,
    },
    {
        "name": "pooled 5% of final depletion",
        "statistic": "final_depletion",
        "summary": "quantile",
        "at_least": 0.05,
    },
    {"name": "pooled median catch", "statistic": "catch", "summary": "median", "goal": "maximise"},
]


def _trial(study: Study, replicates: range) -> Trial:
    return Trial(
        study,
        matching(study_candidates(study), ["data-180"]),
        objective_measures(study),
        replicates,
    )


def _study(seed: int) -> Study:
    return example(
        "sablefish", {"objectives": _OBJECTIVES, "robustness": {}, "simulation.seed": seed}
    )


def _intervals(seed: int) -> np.ndarray:
    """[(low, high), statistic]"""
    trial = _trial(_study(seed), range(100))
    spread = performance(trial, objective_measures(trial.study)[-1])
    of_mean = spread.mean + np.array([[-1.645], [1.645]]) * spread.error
    return np.hstack([assess(rank(trial)).intervals[:, :, 0], of_mean])


def coverage(seeds: int, jobs: int = 1) -> Iterator[Check]:
    """The share of 90% intervals, from 100 replicates, that hold the value from 40,000."""
    long_run = _trial(_study(0), range(40_000))
    truth = [
        *rank(long_run).values[:, 0],
        performance(long_run, objective_measures(long_run.study)[-1]).mean[0],
    ]
    with ProcessPoolExecutor(jobs) as pool:
        intervals = np.array(list((pool.map if jobs > 1 else map)(_intervals, range(1, seeds + 1))))
    covered = ((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])).mean(axis=0)
    names = [*(one["name"] for one in _OBJECTIVES), "mean catch, by mc_se"]
    yield from checks(
        "Coverage", names, covered, [0.9] * len(names), within=round(3 * np.sqrt(0.09 / seeds), 3)
    )


def plaice_experiment(folder: Path, replicates: int) -> seatrial.Run:
    """ICES (1995), section 4.1.1, on the North Sea plaice assessment of 2009."""
    study = seatrial.new(
        folder / "plaice", sources=[SAMPLES / "lowestoft" / "plaice-north-sea-2009"]
    )
    domes = {"small": (1.5, 1.4), "large": (2.2, 1.8)}
    blend = {"type": "reference-f", "targets": ["fmed", "status-quo"], "mbal": [0, 200_000]}
    settings = {
        "reference": {
            "index-error": {
                name: {"set": {"surveys_at_age.*.sigma": sigma}}
                for name, sigma in (("none", 0.0), ("some", 0.5))
            },
            "dome": {
                name: {
                    "set": {
                        "stock.recruitment": {
                            "type": "shepherd",
                            "r0": 350_000,
                            "steepness": steepness,
                            "shape": shape,
                        }
                    }
                }
                for name, (steepness, shape) in domes.items()
            },
        },
        "procedures": {"blend": {"estimator": {"type": "xsa", "plateau_age": 9}, "rule": blend}},
        "robustness": {},
        "objectives": [],
        "statistics.limit": {"ssb": 200_000},
        "simulation": {"replicates": replicates, "years": 21},
    }
    return seatrial.run(study, folder / "run", settings=settings, jobs=1)
