"""Worked examples of the standard rules and risk statistics."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from seatrial.analysis.objectives import summarise
from seatrial.analysis.samples import by_candidate
from seatrial.procedures.components import Context, Estimate
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.observations import Observations, Series
from seatrial.procedures.rules import RULES
from seatrial.simulation.trajectories import Trajectories
from seatrial.statistics.measures import Measure
from seatrial.study.schema.evaluation import Limit, Objective, Statistics
from validation.check import Check, checks

_PLAICE = (1.3323659, 1.1327596, 0.8407277, 0.5996326, 1.0284297)
_YEAR = 2022


def series(values: Sequence[float]) -> Series:
    """Up to the year before the advice, in one lane."""
    return Series(np.arange(_YEAR - len(values), _YEAR), np.array(values, dtype=float)[:, None])


def advice(
    rule: dict[str, Any],
    index: Sequence[float] = (1,),
    length: Sequence[float] = (1,),
    last: float = 1000,
    past_years: int = 0,
    **known: float,
) -> Any:
    """From the rule's usual estimator, or else from the `known` estimates."""
    settings = {key: value for key, value in rule.items() if key != "type"}
    component, previous = RULES[rule["type"]](**settings), np.array([float(last)])
    data = Observations(
        _YEAR,
        _YEAR - past_years,
        series([last] * 20),
        previous,
        {"index": series(index)},
        mean_length=series(length),
    )
    context = Context(None, previous=previous, last_advice=previous)
    estimate = Estimate(
        np.ones(1, dtype=bool), **{key: np.array([float(value)]) for key, value in known.items()}
    )
    if not known:
        usual = dict(component.usual_estimator)
        estimate = ESTIMATORS[usual.pop("type")](**usual).estimate(data, context)
    return component.advise(estimate, data, context)


def worked_examples() -> Iterator[Check]:
    yield Check(
        "ICES MSY rule: F",
        advice(
            {"type": "ices-msy", "f_msy": 0.3, "trigger": 150_000}, biomass=1, ssb=100_000
        ).value[0],
        0.2,
        1e-9,
    )
    trigger = {"trigger": 0.3924721}
    rules = [
        {"type": "rfb", "reference_length": 0.75 * 264 + 0.25 * 585, "multiplier": 0.95},
        {"type": "rb"},
        {"type": "chr", "rate": 2212},
    ]
    found = [advice(rule | trigger, _PLAICE, [319], 1742) for rule in rules]
    names = ("rfb", "rb", "chr")
    steps = found[0].steps
    yield from checks(
        "Plaice",
        ("r", "f", "b"),
        (steps[key][0] for key in ("Index ratio r", "Length ratio f", "Biomass safeguard b")),
        (0.74, 0.93, 1),
        within=0.005,
        published=(0.74, 0.93, 1),
    )
    yield from checks(
        "Plaice, before the clause",
        names,
        (one.steps["Before the stability clause"][0] for one in found),
        (1134, 643, 1138),
        within=2,
        published=(1134, 643, 1138),
    )
    yield from checks(
        "Plaice, after it",
        names,
        (one.value[0] for one in found),
        [1219] * 3,
        within=2,
        published=[1219] * 3,
    )
    yield from checks(
        "2-over-3",
        ("plain", "with the buffer"),
        (
            advice({"type": "two-over-three", "buffer": on}, _PLAICE, last=1742).value[0]
            for on in (False, True)
        ),
        (1393.6, 1114.9),
        within=0.05,
    )

    def forty_ten(depletion: float, **settings: Any) -> float:
        return float(
            advice(
                {"type": "forty-ten", "f": 1.0, **settings}, biomass=1, depletion=depletion
            ).value[0]
        )

    yield from checks(
        "40-10 multiplier at 0.25",
        ("catch form", "F form"),
        (forty_ten(0.25, p_star=0.5, form=form) for form in ("catch", "f")),
        (0.8, 0.5),
        within=1e-9,
    )
    yield from checks(
        "40-10, share of the OFL",
        ("ABC", "ACL at 0.25"),
        (forty_ten(0.5), forty_ten(0.25)),
        (0.9391, 0.7513),
        within=0.00005,
    )
    yield Check(
        "DFO zones: F/FMSY at 0.6 BMSY",
        advice({"type": "dfo-zones"}, biomass=1, ssb=0.6, size_at_msy=1, f_msy=1).value[0],
        0.5,
        1e-9,
    )
    yield Check(
        "Islope1", advice({"type": "islope"}, (1.0, 1.1, 1.2, 1.3, 1.4)).value[0], 826.9, 0.05
    )
    yield from checks(
        "Itarget1 at index",
        (1.0, 0.6),
        (
            advice({"type": "itarget"}, [1] * 10 + [now] * 5, past_years=5).value[0]
            for now in (1.0, 0.6)
        ),
        (642.86, 281.25),
        within=0.005,
    )
    yield from checks(
        "Ltarget1 at length",
        (50, 40),
        (
            advice({"type": "ltarget"}, length=[50] * 10 + [now] * 5, past_years=5).value[0]
            for now in (50, 40)
        ),
        (833.33, 395.06),
        within=0.005,
    )
    cases = [(0.04, 0.05), (-0.04, 0.05), (0.04, -0.05), (-0.04, -0.05)]
    changes = (
        advice(
            {"type": "quadrants", "target_length": 100}, length=[100 * (1 + gap)] * 5, slope=slope
        ).value[0]
        / 1000
        - 1
        for slope, gap in cases
    )
    yield from checks(
        "Toothfish quadrants at (slope, gap)",
        cases,
        changes,
        (0.09, 0.05, 0.04, -0.09),
        within=1e-9,
    )

    ssb = np.array([[0, 2, 2, 2], [0, 2, 2, 2], [2, 0, 2, 2]], dtype=np.float32)
    trajectories = Trajectories({"ssb": ssb}, {"ssb0": np.ones(4, np.float32)})
    names = ("prob1", "prob2", "prob3")
    values = (
        by_candidate(Measure(name, 1, 3).compute(trajectories, Statistics(limit=Limit(ssb=1))), 1)[
            ..., None, :
        ]
        for name in names
    )
    risks = (
        summarise(Objective(name=name, statistic=name, at_most=0.05), one, {"base": 1}).item()
        for name, one in zip(names, values, strict=True)
    )
    yield from checks("ICES risk", names, risks, (0.25, 0.5, 0.25), within=1e-7)  # single precision
