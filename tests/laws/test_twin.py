"""The engine and its plain twin agree through the whole closed loop, noise included."""

import ast
import sys
from pathlib import Path

import numpy as np
import pytest

import twin
from generator import generate, over_studies
from generator.drafts import Dice
from generator.studies import Wishes
from seatrial.procedures.candidates import study_candidates
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.rules import RULES
from seatrial.statistics.catalogue import STATISTICS
from seatrial.statistics.measures import Measure, available, parts_of
from twin import assessments, estimators, rules, statistics
from twin.checks import require_same
from twin_bridge import REPLICATES, EngineRun, twin_as_written, twin_scenario


def varied_statistics(draft, dice):
    def limit():
        return dice.choice(
            [
                {"depletion": dice.between(0.3, 0.7)},
                {"ssb_msy": dice.between(0.8, 2.5)},
                {"ssb": dice.between(2000, 7000)},
            ]
        )

    settings = {
        "limit": limit(),
        "stock_limits": {
            name: limit() for name in draft.values.get("stocks", ()) if dice.chance(0.4)
        },
        "aav": dice.choice(("sum", "within-period", "mean-ratio")),
        "final_depletion": dice.choice(("last-year", "year-after")),
        "discount_rate": dice.between(0, 0.1),
    }
    return draft.changed({"statistics": settings})


def compare_records(ours, trajectories, replicate):
    """Gives the largest gap."""
    years, gaps = len(ours["ssb"]), []
    for name, theirs in (trajectories.yearly | trajectories.fixed).items():
        # A profit is a difference, as is what a model's last catch leaves: the catch is their size.
        size = name == "shortfall"
        if "profit" in name or name == "estimated_biomass":
            size = ours.get(
                name.replace("profit", "catch").replace("estimated_biomass", "catch"), 0
            )
        own = ours.get(name, np.full(years, np.nan))
        gaps.append(require_same(name, own, theirs[..., replicate], np.max(size)))
    return max(gaps)


def compare_statistics(study, ours, trajectories, replicate, dice):
    years, settings = study.file.simulation.years, study.file.statistics
    # A catch next to nothing agrees only as a share of the largest, and AAV may divide by it.
    if ((ours["catch"] > 0) & (ours["catch"] < 1e-4 * ours["catch"].max())).any():
        catches = [name for name in ours if name.partition(":")[0] == "catch"]
        ours = ours | {name: trajectories[name][:, replicate] for name in catches}
    for first, last in [(1, years), sorted(dice.choices(range(1, years + 1), k=2))]:
        for statistic in available(study):
            for part in parts_of(study, statistic):
                measure = Measure(statistic.name, first, last, part)
                theirs = measure.compute(trajectories, settings)[..., replicate]
                period = statistics.Period(ours, settings, first, last, part)
                own = statistics.STATISTICS[statistic.name](period)
                require_same(measure.full_name, own, theirs, statistics_size(statistic, period))


def statistics_size(statistic, period):
    """A spread, a difference or a mean error can be 0 however large its terms are."""
    if statistic.name in ("catch_sd", "catch_p05", "catch", "profit", "npv"):
        return period.whole("catch").max()
    return float(statistic.name in ("aav", "ssb_error"))


def hold_together(draft):
    """Both candidates, in one scenario and one replicate. Gives the largest gap."""
    dice = Dice(f"twin/{draft.seed}")
    study = varied_statistics(draft, dice).study()
    scenario = dice.choice([*study.scenarios, study.scenarios[-1]])
    replicate, gaps = dice.choice(REPLICATES), []
    truth, written = twin_scenario(study, scenario, replicate), twin_as_written(study)
    for candidate in study_candidates(study):
        try:
            engine = EngineRun(study, scenario, candidate)
            ours = engine.twin(truth, written)
            gaps.append(compare_records(ours, engine.trajectories, replicate))
            compare_statistics(study, ours, engine.trajectories, replicate, dice)
        except AssertionError as error:
            error.add_note(f"{draft}: {scenario.name}, {candidate.name}, replicate {replicate}")
            raise
    return max(gaps)


@over_studies(24, conditioning=("equilibrium",))
def test_from_an_equilibrium(draft):
    hold_together(draft)


@over_studies(24, conditioning=("depletion", "numbers"))
def test_from_a_depletion_or_given_numbers(draft):
    hold_together(draft)


@over_studies(12, conditioning=("fit",))
def test_from_a_fit(draft):
    hold_together(draft)


@over_studies(
    20,
    always_a_model_fit=True,
    stocks=(1,),
    areas=(0,),
    past=True,
    conditioning=("equilibrium", "depletion", "numbers"),
)
def test_with_an_assessment_model(draft):
    hold_together(draft)


@over_studies(16, crowded=True, model_fits=False)
def test_with_many_features_at_once(draft):
    hold_together(draft)


@over_studies(24, crowded=True, always_a_model_fit=True, stocks=(1,), areas=(0,), past=True)
def test_with_many_features_and_an_assessment_model(draft):
    hold_together(draft)


def test_a_slip_of_a_hundred_thousandth_is_caught(monkeypatch):
    exact = twin.biology.g
    monkeypatch.setattr(twin.biology, "g", lambda curve, x: exact(curve, x) * (1 + 1e-5))
    with pytest.raises(AssertionError, match="the twin has"):
        hold_together(generate(0))


def test_the_twin_has_every_rule_estimator_and_statistic():
    assert set(rules.RULES) == set(RULES)
    assert {*estimators.FROM_DATA, *estimators.FROM_TRUTH, *assessments.MODELS} == set(ESTIMATORS)
    assert set(statistics.STATISTICS) == set(STATISTICS)


def test_the_twin_imports_nothing_of_the_engine():
    imported = set()
    for file in Path(twin.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported}
    assert packages - sys.stdlib_module_names == {"numpy", "scipy", "twin"}


def test_an_f_beyond_the_cap_under_effort_control_gets_the_most_effort():
    hold_together(generate(236, Wishes(crowded=True, model_fits=False)))
