"""The quick part of `make reproduce`."""

import numpy as np
import pytest

import seatrial
from benchmarks import numpy_loop
from helpers import assert_all_hold, needs_shared
from seatrial.conditioning.scenario import condition
from seatrial.conditioning.summary import summarise
from seatrial.simulation.block import Block
from validation import (
    celtic_cod,
    decisions,
    gompertz,
    horse_mackerel,
    imports,
    peers,
    sablefish,
    standard_rules,
)
from validation.check import example, project


@pytest.mark.parametrize(
    "comparison",
    [
        sablefish.conditioning,
        sablefish.estimators,
        horse_mackerel.smooth_history,
        celtic_cod.equilibria,
        standard_rules.worked_examples,
        gompertz.table,
    ],
    ids=lambda comparison: f"{comparison.__module__}.{comparison.__name__}",
)
def test_specifications(comparison):
    assert_all_hold(comparison())


def test_celtic_cod_closed_loop():
    assert_all_hold(celtic_cod.closed_loop(200))


@needs_shared
def test_sablefish_closed_loop():
    assert_all_hold(sablefish.closed_loop([*sablefish.DATA_BASED, "prod-0.06"]))


@needs_shared
@pytest.mark.parametrize("comparison", [peers.openmse, peers.xsa, peers.schaefer])
def test_peers(comparison):
    assert_all_hold(comparison())


@needs_shared
@pytest.mark.parametrize("sample", imports.USABLE, ids=lambda sample: sample.path)
def test_samples_import_and_run(sample, tmp_path):
    path = imports.draft(sample, tmp_path)
    study = example(str(path))
    summary = summarise(study, study.scenarios[0])
    assert all(check.holds for check in imports.against_the_assessment(sample, path))
    assert sample.last_year in (None, summary.years[-1])
    assert sample.total_catch in (None, pytest.approx(sum(summary.history["catch"]), rel=1e-4))
    assert sample.msy in (None, pytest.approx(summary.msy, rel=0.1))  # against gross faults only
    rows = seatrial.run(path, settings={"simulation.replicates": 6}, jobs=1).ranking()
    assert all(row["Yield"] >= 0 for row in rows)


@needs_shared
def test_ices_experiment_on_north_sea_plaice(tmp_path):
    run = decisions.plaice_experiment(tmp_path, 20)
    means = {
        (row["procedure"], row["scenario"], row["statistic"]): row["mean"]
        for row in run.performance()
        if row["years"] == "11-20"
    }
    # Under the small dome F rises as the stock falls, and XSA's shrinkage then overstates it.
    steady, falling = (
        means["blend-0", name, "perceived_ssb"] / means["blend-0", name, "ssb"]
        for name in ("none/large", "none/small")
    )
    assert steady == pytest.approx(1, rel=0.15)
    assert falling > steady
    terms = {
        term["name"]: term for term in run.factors("catch", procedures=["blend-0", "blend-200000"])
    }
    # As in the report, the stock-recruit curve matters most, and the larger dome gives more.
    assert terms["dome"]["f"] > max(terms["index-error"]["f"], terms["candidate"]["f"])
    assert terms["dome"]["effects"]["large"] > 0


def test_tuned_length_rule_gives_less_catch_and_more_variation():
    catch, variation, _ = np.median(
        [horse_mackerel.tuned_ratios(seed) for seed in range(1, 6)], axis=0
    )
    assert 0.82 < catch < 0.99  # the range that holds 90% of the trial's histories
    assert 1.2 < variation < 3.4


def test_intervals_cover_the_long_run_value():
    assert_all_hold(decisions.coverage(40))


def test_engine_agrees_with_the_plain_numpy_loop():
    study = example("sablefish")
    given = numpy_loop.Inputs.of(Block(condition(study, study.scenarios[2], range(50))))
    ssb, catch = numpy_loop.project(given, np.full(50, 180.0))
    ours = project(study, "S3", "data-180", 50)
    np.testing.assert_allclose(ours["ssb"][-1], ssb, rtol=1e-6)
    np.testing.assert_allclose(ours["catch"][-1], catch, rtol=1e-6)
