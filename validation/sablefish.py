"""Cox, Kronlund and Wyeth (2010)."""

import csv
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np

from seatrial.analysis.advice import advise
from seatrial.api.requests import one_candidate
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.model.fishing import weigh
from seatrial.numerics.roots import find_root
from seatrial.procedures.components import Estimate
from seatrial.simulation.closed_loop import block_for
from seatrial.simulation.management import Management
from seatrial.simulation.monitoring import Monitoring
from seatrial.study.study import Study
from validation.check import SHARED, Check, checks, example, project, statistic

SCENARIOS = ("S1", "S2", "S3", "S4")
DATA_BASED = [f"data-{scale}" for scale in (120, 150, 180, 210, 240)]
MODEL_BASED = [
    *(f"prod-{rate}" for rate in (0.06, 0.08, 0.1)),
    *(f"ca-{rate}" for rate in (0.04, 0.06, 0.08, 0.1)),
]
RESULTS = SHARED / "reference" / "sablefish"
_PERIODS = [(1, 5), (6, 10), (11, 20), (21, 40)]
# Our statistic, whether the tolerance is relative, and the tolerance about the trial in each
# period.
_COLUMNS = {
    "avg_catch": ("catch", True, (0.02, 0.08, 0.1, 0.1)),
    "aav": ("aav", False, (1, 2, 1, 1)),
    "avg_depletion": ("depletion", False, (0.004, 0.02, 0.02, 0.025)),
    "final_depletion": ("final_depletion", False, (0.004, 0.02, 0.02, 0.025)),
    "c5": ("catch_p05", True, (0.05, 0.08, 0.1, 0.12)),
    "avg_cpue": ("cpue", True, (0.015, 0.04, 0.06, 0.06)),
    "p_cons": ("p_above_limit", False, (0.2, 0.2, 0.2, 0.2)),
}
_PARTS = {
    "avg_catch": "Catch",
    "aav": "AAV, %",
    "avg_depletion": "Depletion",
    "final_depletion": "Depletion",
    "c5": "Low catch",
    "avg_cpue": "CPUE",
    "p_cons": "Share of years above the limit",
}
# These pass the conservation objective in some samples of 50 replicates, and fail in others.
_MARGINAL = ("ca-0.06", "prod-0.06", "data-180")


def conditioning() -> Iterator[Check]:
    study = example("sablefish")
    found = [summarise(study, scenario) for scenario in study.scenarios[:4]]
    first, third = (condition_past(study, study.scenarios[at]) for at in (0, 2))
    conditions, unfished = first.conditions.future, first.past.population.unfished
    yield from checks(
        "Weight at age, kg",
        (1, 5, 25),
        1000 * conditions.weight[[0, 4, 24], 0],
        (0.6942, 2.552, 3.439),
        share=0.001,
    )
    yield Check(
        "Unfished SSB per recruit, t", (unfished.ssb / unfished.recruits).item(), 0.029452, 2.9e-5
    )
    for fleet, at, expected in (
        ("trap", 0, (0.5279, 0.9372)),
        ("longline", 3, (0.429, 1)),
        ("trawl", 4, (0.3572, 0.0808)),
    ):
        yield from checks(
            f"Selectivity of {fleet} at age",
            (3, 25),
            conditions.selectivity[at, [2, 24], 0],
            expected,
            within=0.0005,
        )
    ends, published = (found[0], found[2]), (151288, 158830, 146428, 154465)
    yield from checks(
        "Harvest rate at MSY, h",
        (0.45, 0.65),
        (one.harvest_msy for one in ends),
        (0.0446, 0.0834),
        within=0.0005,
        published=(0.045, 0.079),
    )
    yield from checks(
        "Depletion at MSY, h",
        (0.45, 0.65),
        (one.ssb_msy / one.ssb0 for one in ends),
        (0.367, 0.288),
        within=0.003,
        published=(0.375, 0.305),
    )

    def excess_rate(level: np.ndarray) -> np.ndarray:
        year = third.equilibria.at_level(level)
        return year.total_catch / weigh(year.conditions.exploitable, year.numbers)[0] - 0.079

    at_rate = third.equilibria.at_level(find_root(excess_rate, np.array([0.01]), np.array([0.2])))
    yield Check(
        "Depletion at a rate of 0.079, h 0.65",
        at_rate.ssb.item() / found[2].ssb0,
        0.3053,
        0.001,
        0.305,
    )
    scaled = [size / one.ssb0 for size, one in zip(published, found, strict=True)]
    yield from checks(
        "MSY at the published B0",
        SCENARIOS,
        np.multiply(scaled, [one.msy for one in found]),
        (2843, 2985, 4289, 4524),
        share=0.003,
        published=(2914, 3059, 4294, 4529),
    )
    yield from checks(
        "BMSY at the published B0",
        SCENARIOS,
        np.multiply(scaled, [one.ssb_msy for one in found]),
        (55547, 58316, 42115, 44427),
        share=0.01,
        published=(56747, 59576, 44709, 47162),
    )
    yield from checks(
        "B0",
        SCENARIOS,
        (one.ssb0 for one in found),
        (150405, 156859, 147039, 154213),
        share=0.003,
        published=published,
    )
    yield from checks(
        "Depletion in 2006",
        SCENARIOS,
        (one.depletion for one in found),
        (0.176, 0.295, 0.196, 0.316),
        within=0.002,
        published=(0.18, 0.3, 0.2, 0.31),
    )
    yield from checks(
        "Trap CPUE exponent",
        ("S1", "S3"),
        (one.estimates["indices.trap.hyperstability"] for one in ends),
        (0.415, 0.435),
        within=0.005,
        published=(0.37, 0.37),
    )
    yield from checks(
        "Survey q x 10,000",
        SCENARIOS,
        (1e4 * one.catchabilities["indices.survey"] for one in found),
        (3.6, 2.55, 3.46, 2.48),
        share=0.01,
        published=(3.6, None, None, 2.5),
    )
    objectives = np.array([one.objective for one in found])
    yield from checks(
        "Objective", SCENARIOS, objectives, (-509.3, -504.66, -507.0, -503.37), within=0.05
    )
    yield from checks(
        "Objective less S1's",
        SCENARIOS[1:],
        objectives[1:] - objectives[0],
        (4.64, 2.3, 5.93),
        within=0.05,
        published=(4.84, 0.66, 4.66),
    )
    yield from checks(
        "Age residual SD in S1",
        ("trap", "survey"),
        (found[0].residual_sds[f"age_compositions.{gear}"] for gear in ("trap", "survey")),
        (0.644, 0.469),
        within=0.003,
        published=(0.66, 0.45),
    )
    key = "stock.recruitment.steepness"
    free = study.changed(
        {
            "conditioning.estimate": [key],
            'reference.trap-cpue.hyperstable.set."conditioning.estimate"': [
                key,
                "indices.trap.hyperstability",
            ],
        }
    )
    yield from checks(
        "Steepness, if estimated",
        ("exponent free", "exponent 1"),
        (summarise(free, one).estimates[key] for one in free.scenarios[:2]),
        (0.4, 0.42),
        within=0.02,
        published=(0.49, 0.56),
    )


def first_management(study: Study, name: str) -> Management:
    """Ready to advise for the first projected year."""
    block, procedure = block_for(study, study.scenarios[0], [one_candidate(study, name)], range(2))
    records = Monitoring(block, procedure, study.base.sources, study.file.management.delay).records
    return Management.of(study, procedure, block, records)


def first_estimate(study: Study, name: str) -> Estimate:
    management, year = first_management(study, name), study.past_years.stop
    management.advise(year, management.estimate(year))
    decision = management.units[0].decision
    assert decision and not decision.failed.any()
    return decision.estimate


def estimators() -> Iterator[Check]:
    study = example("sablefish")
    production = [
        (0.8, 0.06, (63117, 115302, 0.14)),
        (0.8, 0.08, (48304, 88628, 0.192)),
        (0.8, 0.1, (39017, 71344, 0.247)),
        (0.7, 0.06, (80165, 130034, 0.135)),
        (0.7, 0.08, (60534, 98929, 0.185)),
    ]
    for share, rate, expected in production:
        fit = first_estimate(
            study.changed({"procedures.prod.estimator.observation_share": share}), f"prod-{rate}"
        )
        ours = (fit.depletion[0] * fit.details["K"][0], fit.details["K"][0], fit.details["r"][0])
        published = (
            {0.8: (53053, 106351, 0.152), 0.7: (59967, 112016, 0.15)}[share]
            if rate == 0.06
            else None
        )
        yield from checks(
            f"Production, share {share}, prior {2 * rate}",
            ("B2006", "K", "r"),
            ours,
            expected,
            share=0.01,
            published=published,
        )
    by_ages = [
        ([], (27572, 0.092, 0.469), (26971, 0.099, 0.45)),
        (["survey"], (30854, 0.083, 0.476), (28890, 0.093, 0.44)),
        (["trap"], (34499, 0.075, 0.617), (37584, 0.073, 0.67)),
    ]
    for ages, expected, published in by_ages:
        fit = first_estimate(
            study.changed({"procedures.ca.estimator.compositions": ages}), "ca-0.06"
        )
        ours = (fit.biomass[0], 2693.3 / fit.details["last biomass"][0], fit.depletion[0])
        yield from checks(
            f"Catch at age, {' '.join(ages) or 'all'} ages",
            ("B2007", "trap rate in 2006", "S2006/S1992"),
            ours,
            expected,
            share=0.01,
            published=published,
        )
    fit = first_estimate(study, "ca-0.06")
    survey, *compositions = fit.details["residual variances"][:, 0]
    yield from checks(
        "Catch at age",
        ("survey SS/14", "trap SD", "survey SD"),
        (survey * 15 / 14, *np.sqrt(compositions)),
        (0.329, 0.51, 0.437),
        within=0.003,
        published=(0.32, 0.54, 0.43),
    )
    yield Check("Catch at age: objective", fit.details["objective"][0], -339.12, 0.05)
    advised = (
        advise(study, one_candidate(study, name))[0].steps["Advice before the limits"][0]
        for name in MODEL_BASED
    )
    yield from checks(
        "2007 catch before the limit",
        MODEL_BASED,
        advised,
        (3093, 3260, 3363, 592, 888, 1184, 1480),
        share=0.01,
    )
    falling = project(study.changed({"simulation.noise": False}), "S1", "data-120", 2)
    ours = [statistic(study, falling, name, (1, 5))[0] for name in ("catch", "aav", "catch_p05")]
    yield from checks(
        "Years 1-5, falling 15% a year",
        ("catch", "AAV", "low catch"),
        ours,
        (2856, 0.161, 2081),
        within=(0.5, 0.0005, 0.5),
        published=(2856, 0.161, 2081),
    )


@cache
def _results(kind: str) -> dict[tuple[str, str, str], dict[str, str]]:
    with (RESULTS / f"{kind}_results.csv").open() as stream:
        return {
            (
                row["scenario"],
                row["years"],
                row["procedure"].replace("_", "-").replace("0.10", "0.1"),
            ): row
            for row in csv.DictReader(stream)
        }


def medians(scenario: str, name: str) -> dict[tuple[str, tuple[int, int]], float]:
    study = example("sablefish")
    trajectories = project(
        study, scenario, name, 2000 if name in DATA_BASED else 1000, {"catch", "cpue"}
    )
    return {
        (column, period): float(np.median(statistic(study, trajectories, own, period)))
        * (100 if own == "aav" else 1)
        for column, (own, _, _) in _COLUMNS.items()
        for period in _PERIODS
    }


def closed_loop(names: list[str], jobs: int = 1) -> Iterator[Check]:
    """Every cell of the paper's table about the trial's, and the candidates that are kept."""
    cases = [(scenario, name) for scenario in ("S1", "S3") for name in names]
    with ProcessPoolExecutor(jobs) as pool:
        found = list((pool.map if jobs > 1 else map)(medians, *zip(*cases, strict=True)))
    for (scenario, name), values in zip(cases, found, strict=True):
        for (column, period), ours in values.items():
            (_, relative, tolerances) = _COLUMNS[column]
            at = _PERIODS.index(period)
            years = "{}-{}".format(*period)
            trial, published = (
                float(_results(kind)[scenario, years, name][column])
                for kind in ("trial", "published")
            )
            tolerance = tolerances[at] * (trial if relative else 1)
            label = f"{scenario} {name} {column} {years}"
            yield Check(label, ours, trial, tolerance, published, _PARTS[column])
    kept = {
        name: values["p_cons", (21, 40)] >= 0.9 - 1e-6
        for (scenario, name), values in zip(cases, found, strict=True)
        if scenario == "S1"
    }
    for name in names:
        by_trial = name in ("data-120", "data-150", "ca-0.04")
        yield Check(
            f"{name} is kept",
            kept[name],
            by_trial,
            None if name in _MARGINAL else 0,
            float(by_trial or name == "ca-0.06"),
            "Selection",
        )
