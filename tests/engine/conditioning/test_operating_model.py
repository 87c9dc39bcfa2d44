"""The operating model as a value."""

import dataclasses
from collections.abc import Mapping

import numpy as np
import pytest

from helpers import MATURITY, WEIGHT, project, small
from seatrial.conditioning.scenario import condition
from seatrial.procedures.candidates import study_candidates
from seatrial.procedures.procedure import Procedure
from seatrial.simulation.block import Block
from seatrial.simulation.closed_loop import closed_loop, set_up
from seatrial.study.drawn import side_by_side
from seatrial.study.parameters import Parameters

RISING = {"scale": {"stock.natural_mortality": 2}, "from_year": 3, "to_year": 6, "shape": "trend"}
UNCERTAIN = {
    "stock.natural_mortality": {"uniform": [0.2, 0.3]},
    "indices.survey.sigma": {"uniform": [0.1, 0.3]},
    "robustness.rising": RISING,
}


def within(value):
    yield value
    if dataclasses.is_dataclass(value):
        value = [getattr(value, one.name) for one in dataclasses.fields(value)]
    inner = dict(value).values() if isinstance(value, Mapping | Parameters) else value
    for one in inner if isinstance(value, Mapping | Parameters | list | tuple) else ():
        yield from within(one)


def test_it_spans_the_past_and_the_future():
    study = small({"robustness.rising": RISING})
    model = condition(study, study.scenarios[1], range(5))
    assert list(model.conditions) == list(range(2001, 2026))
    mortality = [model.conditions[year].natural_mortality[0, 0] for year in range(2015, 2023)]
    assert mortality == pytest.approx([0.25, 0.25, 0.25, 0.3125, 0.375, 0.4375, 0.5, 0.5])
    assert model.conditions[2001].spawning_weight[:, 0] == pytest.approx(
        np.multiply(WEIGHT, MATURITY)
    )
    assert model.recruitment_noise.shape == (10, 1, 5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.catch_lag = 2


def test_no_setting_in_it_holds_an_array():
    study = small(UNCERTAIN)
    model = condition(study, study.scenarios[1], range(5))
    assert model.conditions[2020].natural_mortality.shape == (6, 5)
    assert model.conditions[2020].designs["indices.survey"]["sigma"].shape == (5,)
    settings = [one for one in within(model) if isinstance(one, Parameters)]
    assert settings
    assert not [inner for one in settings for inner in within(one) if isinstance(inner, np.ndarray)]


def test_a_number_that_varies_cannot_pass_for_that_of_all_replicates():
    lists = [[0.3, mortality, 0.2, 0.2, 0.2, 0.2] for mortality in (0.21, 0.22)]
    drawn = side_by_side([small({"stock.natural_mortality": one}).base for one in lists])
    assert np.isnan(drawn.written.stock.natural_mortality[1])
    assert drawn.part("stock")["natural_mortality"].T.tolist() == lists
    assert drawn.part("stock", "recruitment")["steepness"].tolist() == [0.7]


def test_the_loop_reads_the_value_and_leaves_it_as_it_was():
    """Twice the recruits, put in by hand, give what the setting for that gives."""
    study = small(UNCERTAIN)
    usual = condition(study, study.scenarios[0], range(20))
    before = [one.copy() for one in within(usual) if isinstance(one, np.ndarray)]
    block = Block(dataclasses.replace(usual, recruitment_noise=2 * usual.recruitment_noise))
    parts = set_up(study, block, Procedure(study_candidates(study), 20), precision=np.float64)
    closed_loop(block.years, *parts)
    doubled = {"set": {"stock.recruitment.multiplier": 2}, "from_year": 1}
    expected = project(study.changed({"robustness.rising": doubled}), scenario=1)
    np.testing.assert_allclose(parts[-1].finish(parts[0].ssb_after())["tac"], expected["tac"])
    after = [one for one in within(usual) if isinstance(one, np.ndarray)]
    for pair in zip(before, after, strict=True):
        np.testing.assert_array_equal(*pair)


def test_studies_are_equal_if_and_only_if_their_content_is():
    def study(value, **code):
        history = {"indices.survey.history": {"file": "index.csv", "column": "value"}}
        return small(history, {"index.csv": f"year,value\n2010,{value}"}, code)

    assert len({study(1), study(1), study(2), study(1).changed({"simulation.seed": 2})}) == 3
