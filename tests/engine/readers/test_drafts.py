"""What an import drafts is worth running."""

import numpy as np
import pytest

import r_files as r
import seatrial
import stock_files as files
from helpers import project
from importing import LIFE, imported
from seatrial.conditioning.summary import conditioned_sample
from seatrial.readers.draft import Facts
from seatrial.readers.recognise import read_draft


def outcomes():
    rows = seatrial.run("new", reference_only=True, jobs=1).ranking()
    return {row["procedure"]: bool(row["passed"]) for row in rows}


@pytest.mark.parametrize(
    ("write", "facts"), [(files.lowestoft, {}), (files.ss3, {}), (files.plain, LIFE)]
)
def test_perfect_information_passes_at_the_usual_risk_and_the_grid_spans(write, facts):
    study, _, _ = imported(write(), **facts)
    assert {one.at_most for one in study.file.objectives if one.statistic == "prob1"} == {0.05}
    passed = outcomes()
    assert passed["perfect-information"]
    assert {one for name, one in passed.items() if name.startswith("index")} == {True, False}


def test_a_stock_below_its_limit_is_judged_on_rebuilding():
    limit = r.named(Blim=1.3 * files.SSB[-1])
    study, _, report = imported(r.workspace("low.rda", stock=r.fl_stock(), points=limit))
    rebuilding = study.file.objectives[0]
    assert (rebuilding.name, rebuilding.at_most) == ("Rebuilding", 0.05)
    assert f"rebuilding by year {rebuilding.years[0]}" in report
    passed = outcomes()
    assert passed["perfect-information"]
    assert not passed["constant-catch"]


def test_a_drafted_xsa_starts_near_the_truth_and_can_pass():
    study, _, _ = imported(files.lowestoft())
    names = [one for one in outcomes().items() if one[0].startswith("xsa")]
    assert any(passed for _, passed in names)
    at = seatrial.Study.load("new").candidate_names().index(names[0][0])
    paths = project(study.changed({"conditioning.start_cv": 0}), at, replicates=range(10))
    assert np.nanmedian(paths["estimated_ssb"][:2] / paths["ssb"][:2]) == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize(
    ("write", "facts"), [(files.taf, {}), (files.plain, LIFE | {"depletion": [0.3, 0.5]})]
)
def test_without_errors_in_the_files_the_default_is_stated_and_can_be_changed(write, facts):
    study, _, report = imported(write(), **facts)
    assert "ASSUMED CV of 0.2. Change it with conditioning.start_cv" in report
    for cv in (0.2, 0.5):
        changed = study.changed({"conditioning.start_cv": cv})
        opening = project(changed, replicates=range(1000))["ssb"][0]
        assert opening.std() / opening.mean() == pytest.approx(cv, rel=0.12)


def test_a_reports_errors_and_posterior_are_drawn():
    source = files.ss3()
    rows = "".join(
        f"SSB_{year} {ssb / 2} {0.05 * ssb}\n"
        for year, ssb in zip(files.YEARS, files.SSB, strict=True)
    )
    source.write_text(
        source.read_text().replace(
            "DERIVED_QUANTITIES\n", f"DERIVED_QUANTITIES\nLabel Value StdDev\n{rows}"
        )
    )
    draft = read_draft([source], Facts())
    assert last_ssb(draft).std() / files.SSB[-1] == pytest.approx(0.05, rel=0.05)
    draws = np.linspace(0.5, 0.7, 201) * files.SSB[-1]
    (source.parent / "mcmc").mkdir()
    lines = ["Iter SSB_2015", *(f"{at} {one}" for at, one in enumerate(draws, 1))]
    (source.parent / "mcmc/derived_posteriors.sso").write_text("\n".join(lines))
    found = last_ssb(read_draft([source.parent], Facts()))
    np.testing.assert_allclose(
        np.quantile(found, [0.1, 0.5, 0.9]), draws[[20, 100, 180]], rtol=0.01
    )


def last_ssb(draft):
    study = draft.study(simulation={"replicates": 100})
    return conditioned_sample(study, study.scenarios[0]).past.latest.ssb[0]


def test_a_long_lived_stock_is_projected_for_two_generations():
    """With little growth after maturity, a generation is about the age at maturity plus 1/M."""
    facts = {
        "natural_mortality": 0.08,
        "maturity_age": 15,
        "growth_rate": 0.5,
        "depletion": [0.6, 0.6],
    }
    study, _, _ = imported(files.plain(), **facts)
    assert study.file.simulation.years == pytest.approx(2 * (15 + 1 / 0.08), abs=5)


def test_what_was_seen_includes_the_last_year():
    assert read_draft([files.taf()], Facts()).seen_ssb == pytest.approx(
        (files.SSB[-1], files.SSB.max())
    )
