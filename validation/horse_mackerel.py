"""Butterworth, Johnston and Brandão (2010)."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from seatrial.analysis.tuning import measured, tune
from seatrial.api.requests import objective_for, one_candidate
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.model.equilibrium import steady_state
from seatrial.observation.source import kind_of
from seatrial.study.study import Study
from validation.check import Check, checks, example, project, statistic
from validation.sablefish import first_estimate

DEPLETIONS = (0.1, 0.2, 0.3)
_REFERENCE = "depletion-0.2"
_STATISTICS = ("catch", "final_depletion", "aav")
# For each depletion: the median, 5% and 95%; then their tolerances. None is not tested.
_SMOOTH = {
    ("schaefer", "catch"): ([(312, 231, 394), (444, 365, 514), (485, 408, 549)], (10, 16, 16)),
    ("schaefer", "final_depletion"): (
        [(0.515, 0.329, 0.787), (0.532, 0.332, 0.827), (0.557, 0.352, 0.857)],
        (0.025, 0.03, 0.07),
    ),
    ("schaefer", "aav"): (
        [(0.114, 0.081, 0.143), (0.064, 0.048, 0.084), (0.057, 0.044, 0.073)],
        (0.004, 0.006, 0.006),
    ),
    ("length", "catch"): ([(329, 253, 398), (448, 366, 523), (501, 416, 581)], (10, 16, 16)),
    ("length", "final_depletion"): (
        [(0.448, None, 0.788), (0.527, 0.257, 0.868), (0.539, 0.27, 0.881)],
        (0.025, 0.045, 0.08),
    ),
    ("length", "aav"): (
        [(0.132, 0.115, None), (0.126, 0.108, 0.14), (0.124, 0.105, 0.138)],
        (0.0025, 0.0045, 0.0045),
    ),
}
# For each depletion: published, trial and tolerance.
_TABLE_1 = {
    ("schaefer", "catch"): ((327, 477, 525), (311, 448, 489), (35, 30, 30)),
    ("schaefer", "final_depletion"): (
        (0.366, 0.439, 0.473),
        (0.512, 0.545, 0.577),
        (0.025, 0.025, 0.025),
    ),
    ("schaefer", "aav"): ((0.135, 0.082, 0.063), (0.118, 0.067, 0.059), (0.012, 0.005, 0.005)),
    ("length", "catch"): ((273, 400, 461), (297, 440, 499), (35, 30, 35)),
    ("length", "final_depletion"): (
        (0.414, 0.533, 0.54),
        (0.412, 0.544, 0.564),
        (0.08, 0.035, 0.035),
    ),
    ("length", "aav"): ((0.135, 0.123, 0.117), (0.136, 0.127, 0.124), (0.003, 0.0025, 0.0025)),
}


def _scenarios(study: Study) -> list:
    return [
        next(one for one in study.scenarios if one.name == f"depletion-{value}")
        for value in DEPLETIONS
    ]


def smooth_history() -> Iterator[Check]:
    study = example("horse-mackerel")
    summaries = [summarise(study, one) for one in _scenarios(study)]
    conditioned = condition_past(study, study.scenarios[0])
    conditions, middle = conditioned.conditions.future, summaries[1]
    lengths, weights = (10.2, 36.79, 47.44), (1.82, 339.4, 799.27)
    yield from checks(
        "Mid-year length at age, cm",
        (0, 5, 10),
        conditioned.conditions.curves(study.past_years.stop)[0].mid_year_length[::5, 0],
        lengths,
        within=0.01,
        published=lengths,
    )
    yield from checks(
        "Weight at age, g",
        (0, 5, 10),
        1e6 * conditions.weight[::5, 0],
        weights,
        within=0.01,
        published=(1.81, 339.4, 799.27),
    )
    states = (
        steady_state(conditions, conditioned.past.population.unfished, np.full((1, 1), f))
        for f in (middle.f_msy, 0.0)
    )
    cpue = conditions.designs["indices.cpue"]
    at_msy, unfished = (kind_of(cpue).true_value(year, cpue)[0] for year in states)
    yield from checks(
        "MSY level",
        ("spawning", "exploitable"),
        (middle.ssb_msy / middle.ssb0, at_msy / unfished),
        (0.3502, 0.3609),
        within=0.001,
        published=(0.36, 0.36),
    )
    yield from checks(
        "At MSY",
        ("F", "MSY/K"),
        (middle.f_msy, middle.msy / middle.ssb0),
        (0.1989, 0.06736),
        within=(0.001, 0.00002),
    )
    yield from checks(
        "K at depletion",
        DEPLETIONS,
        (one.ssb0 for one in summaries),
        (10562.4, 10620.5, 10720.4),
        within=0.5,
    )
    yield from checks(
        "q at depletion",
        DEPLETIONS,
        (one.catchabilities["indices.cpue"] for one in summaries),
        (1.1835, 1, 0.8507),
        within=0.001,
    )
    past = (
        conditioned.history.data[key].observed.between(30, 39).mean()[0]
        for key in ("mean_length", "indices.cpue")
    )
    yield from checks(
        "Mean of years 30-39", ("length", "index"), past, (29.095, 1722.2), share=0.001
    )
    fit = first_estimate(study, "schaefer")
    yield from checks(
        "First Schaefer fit",
        ("r", "K", "biomass in year 40"),
        (fit.details["r"][0], fit.details["K"][0], fit.biomass[0]),
        (0.419, 8083, 2230),
        share=0.01,
    )
    runs = {
        (name, value): project(study, f"depletion-{value}", name, 2000, {"catch"})
        for name in ("schaefer", "length")
        for value in DEPLETIONS
    }
    for (name, measure), (rows, tolerances) in _SMOOTH.items():
        for value, row in zip(DEPLETIONS, rows, strict=True):
            ours = np.quantile(statistic(study, runs[name, value], measure), (0.5, 0.05, 0.95))
            for label, own, expected, tolerance in zip(
                ("median", "5%", "95%"), ours, row, tolerances, strict=True
            ):
                if expected is not None:
                    yield Check(
                        f"{name} {measure} at depletion {value}: {label}",
                        float(own),
                        expected,
                        tolerance,
                    )


def _history(seed: int) -> Study:
    return example(
        "horse-mackerel",
        {
            "conditioning.past": "random",
            "conditioning.past_seed": seed,
            "simulation.seed": seed,
            "simulation.replicates": 50,
            "robustness": {},
        },
    )


def tuned_ratios(seed: int, both: bool = False) -> list[float]:
    """Length over Schaefer at equal risk, in one history: median catch and AAV, and omega."""
    study = _history(seed)
    risk = study.file.objectives[0]
    shown = [
        objective_for(study, {"statistic": name, "summary": "median", "scenarios": [_REFERENCE]})
        for name in ("catch", "aav")
    ]
    schaefer = one_candidate(study, "schaefer")
    if both:
        schaefer = tune(study, schaefer, risk, 0.236, span=(0.05, 2.0)).candidate
    target = 0.236 if both else measured(study, [schaefer], [risk]).item()
    length = tune(study, one_candidate(study, "length"), risk, target, span=(0.02, 2.0))
    values = measured(study, [length.candidate, schaefer], shown)
    return [*(values[:, 0] / values[:, 1]), length.settings["rule.multiple"]]


def _medians(seed: int) -> list[float]:
    study = _history(seed)
    runs = {
        (name, value): project(study, f"depletion-{value}", name, 50)
        for name in ("schaefer", "length")
        for value in DEPLETIONS
    }
    table = [
        np.median(statistic(study, runs[name, value], measure))
        for name, measure in _TABLE_1
        for value in DEPLETIONS
    ]
    summaries, run = [summarise(study, one) for one in _scenarios(study)], runs["schaefer", 0.2]
    spreads = [
        np.std(run[f"observed:{key}"][:10], ddof=1) / np.mean(run[f"observed:{key}"][:10])
        for key in ("cpue", "mean length")
    ]
    others = [
        summaries[1].ssb0,
        *(summaries[at].catchabilities["indices.cpue"] for at in (0, 2)),
        np.median(run["ssb"][10] / run["ssb0"]),
        *spreads,
    ]
    return [*table, *others, *tuned_ratios(seed)]


def random_histories(jobs: int) -> Iterator[Check]:
    with ProcessPoolExecutor(jobs) as pool:
        found = np.array(list(pool.map(_medians, range(1, 401))))
        both = np.median(list(pool.map(tuned_ratios, range(1, 101), [True] * 100)), axis=0)
    medians = np.median(found, axis=0)
    for at, ((name, measure), (published, trial, tolerances)) in enumerate(_TABLE_1.items()):
        yield from checks(
            f"{name} {measure} at depletion",
            DEPLETIONS,
            medians[3 * at : 3 * at + 3],
            trial,
            within=tolerances,
            published=published,
        )
    names = (
        "K",
        "q at 0.1",
        "q at 0.3",
        "Schaefer depletion in year 51",
        "CV of CPUE",
        "CV of mean length",
    )
    yield from checks(
        "Reference case",
        names,
        medians[18:24],
        (11050, 1.19, 0.84, 0.45, 0.42, 0.092),
        published=(None, 1.144, 0.878, 0.36, 0.4, 0.075),
    )
    untuned = np.median(found[:, [10, 16]] / found[:, [1, 7]], axis=0)
    yield from checks("Length over Schaefer, untuned", ("catch", "AAV"), untuned, (1.0, 1.9))
    names = ("catch", "AAV", "tuned omega")
    yield from checks(
        "Length tuned to Schaefer's risk",
        names,
        medians[24:],
        (0.91, 1.9, 0.51),
        within=(0.025, 0.3, None),
        published=(0.84, 1.5, 0.6),
    )
    yield from checks(
        "Both tuned to 0.236",
        names,
        both,
        (0.87, 1.9, 0.71),
        within=(0.05, 0.55, None),
        published=(0.84, 1.5, 0.6),
    )
    yield from checks(
        "Share of histories where tuned length gives",
        ("less catch", "more AAV"),
        (np.mean(found[:, 24] < 1), np.mean(found[:, 25] > 1)),
        (0.95, 0.97),
    )
