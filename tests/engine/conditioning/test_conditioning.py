import numpy as np
import pytest

from helpers import CATCHES, MATURITY, WEIGHT, calm, project, small, table
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import span_warnings, summarise
from seatrial.errors import InputError

YEARS = range(2001, 2016)
BY_CATCH = {
    "fleets.trawl.effort": None,
    "fleets.trawl.catch": {"file": "past.csv", "column": "catch"},
}


def past(**columns):
    columns = {"year": YEARS, "catch": CATCHES, **columns}
    return {
        "past.csv": "\n".join(
            ",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)]
        )
    }


def summary_of(changes, tables=None):
    study = small(changes, tables)
    return summarise(study, study.scenarios[0])


def test_a_fit_recovers_the_truth_from_its_own_data():
    truth = small(
        BY_CATCH
        | {
            "indices.survey": {
                "fleet": "trawl",
                "first_year": 2001,
                "hyperstability": 0.6,
                "catchability": 0.02,
            }
        },
        past(),
    )
    index = (
        condition_past(truth, truth.scenarios[0])
        .history.data["indices.survey"]
        .observed.values[:, 0]
    )
    fit = {
        "type": "fit",
        "recruitment_deviations": False,
        "estimate": ["indices.survey.hyperstability"],
    }
    changes = {
        "stock.recruitment.ssb0": None,
        "indices.survey.history": {"file": "past.csv", "column": "index"},
        "conditioning": fit,
    }
    found = summary_of(BY_CATCH | changes, past(index=index))
    assert found.ssb0 == pytest.approx(10_000, rel=1e-4)
    assert found.estimates["indices.survey.hyperstability"] == pytest.approx(0.6, rel=1e-4)
    assert found.catchabilities["indices.survey"] == pytest.approx(0.02, rel=1e-3)


def test_exact_data_give_back_the_stock_though_deviations_could_explain_them():
    surveys = {"indices.survey.first_year": 2001, "age_compositions.ages": {"fleet": "trawl"}}
    truth = calm(BY_CATCH | surveys | {"age_compositions.ages.first_year": 2001}, tables=past())
    data = condition_past(truth, truth.scenarios[0]).history.data
    shares = data["age_compositions.ages"].observed.values[..., 0]
    tables = past(index=data["indices.survey"].observed.values[:, 0]) | {
        "ages.csv": table(year=YEARS, **{str(at + 1): row for at, row in enumerate(shares.T)})
    }
    wanted = {
        "stock.natural_mortality": 0.25,
        "stock.recruitment.steepness": truth.base.stock.recruitment.steepness,
    }
    changes = {
        "stock.recruitment.ssb0": None,
        "stock.recruitment.steepness": 0.9,
        "stock.natural_mortality": 0.35,
        "indices.survey.history": {"file": "past.csv", "column": "index"},
        "age_compositions.ages.history": {"file": "ages.csv"},
        "conditioning": {"type": "fit", "estimate": [*wanted]},
    }
    found = summary_of(BY_CATCH | surveys | changes, tables)
    assert found.converged
    assert found.ssb0 == pytest.approx(10_000, rel=1e-4)
    assert found.estimates == pytest.approx(wanted, rel=1e-6)


def test_a_fit_to_a_flat_index_says_that_it_did_not_converge():
    changes = {
        "indices.survey.history": {"file": "past.csv", "column": "index"},
        "conditioning": {"type": "fit", "recruitment_deviations": False},
    }
    found = summary_of(BY_CATCH | changes, past(index=np.linspace(1, 1.3, 15)))
    assert not found.converged
    assert "did not converge" in found.warnings[0]


def test_replicates_draw_from_the_fits_uncertainty():
    index = [10, 9.1, 9.4, 8, 7.2, 5.6, 5.2, 4.1, 4.4, 4.3, 5.3, 5.4, 6.4, 6.6, 7.5]
    changes = BY_CATCH | {
        "indices.survey.history": {"file": "past.csv", "column": "index"},
        "conditioning": {"type": "fit", "recruitment_deviations": False},
    }
    best = summary_of(changes, past(index=index))
    study = small(changes | {"conditioning.uncertainty": True}, past(index=index))
    drawn = np.log(
        condition_past(study, study.scenarios[0], range(400)).past.population.unfished.ssb[0]
    )
    assert drawn.mean() == pytest.approx(np.log(best.ssb0), abs=0.2 * drawn.std())
    assert 0.001 < drawn.std() < 0.2


@pytest.mark.parametrize("driver", [BY_CATCH, {}], ids=["catch", "effort"])
def test_solving_for_a_depletion(driver):
    found = summary_of(driver | {"conditioning": {"type": "depletion", "depletion": 0.35}}, past())
    assert found.history["ssb"][-1] / found.ssb0 == pytest.approx(0.35)
    assert found.history["ssb"][0] == pytest.approx(found.ssb0)
    assert (
        found.history["catch"] == pytest.approx(CATCHES)
        if driver
        else found.ssb0 == pytest.approx(10_000)
    )


def test_an_unreachable_depletion_names_the_range_that_can_be_reached():
    tables = past(catch=[3000] * 3 + [1] * 12)
    with pytest.raises(
        InputError, match=r"depletion: 0.05 cannot be reached.*from (0\.\d+) to 1"
    ) as raised:
        summary_of(BY_CATCH | {"conditioning": {"type": "depletion", "depletion": 0.05}}, tables)
    lowest = float(str(raised.value).split("from ")[1].split()[0])
    assert (
        summary_of(
            BY_CATCH | {"conditioning": {"type": "depletion", "depletion": lowest + 0.002}}, tables
        ).warnings
        == []
    )


def test_a_past_catch_that_cannot_be_taken_is_reported():
    assert (
        "exceeds the cap from 2001" in summary_of(BY_CATCH, past(catch=[50_000] * 15)).warnings[0]
    )


def test_starting_from_given_numbers():
    numbers = [900, 700, 400, 200, 100, 80]
    found = project(
        calm(
            {
                "history": None,
                "fleets.trawl.effort": None,
                "conditioning": {"type": "numbers", "numbers": numbers},
            }
        )
    )
    assert found["ssb"][0, 0] == pytest.approx(np.dot(numbers, np.multiply(WEIGHT, MATURITY)))
    assert found["recruits"][0, 0] == 900


def test_distributions_are_drawn_for_each_replicate():
    study = small(
        {"stock.recruitment.ssb0": {"uniform": [8000, 12000]}, "simulation.replicates": 500}
    )
    drawn = project(study)["ssb0"]
    np.testing.assert_allclose(
        np.quantile(drawn, [0, 0.25, 0.5, 0.75, 1]), [8000, 9000, 10000, 11000, 12000], rtol=0.025
    )


def test_a_narrow_reference_set_is_pointed_out():
    assert "productivity (MSY/SSB0) or status" in span_warnings(small())[0]
    levels = {
        name: {"set": {"stock.recruitment.steepness": value}}
        for name, value in (("low", 0.45), ("high", 0.9))
    }
    assert span_warnings(small({"reference.steepness": levels})) == []
