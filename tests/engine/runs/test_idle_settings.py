"""Settings that do nothing, for reasons that lie in the stock's numbers or in another setting."""

import math

import pytest

from helpers import calm, project, rule, small, table, warnings_of

AREAS = {"areas": {"north": {}, "south": {}}, "stock.mixing": 0.3}
TWO_INDICES = {
    "indices.second": {"first_year": 2001},
    "procedures.mp.estimator": {"type": "index-mean", "indices": ["survey", "second"]},
}
RATIO = {"rule": {"type": "two-over-three"}, "estimator": {"type": "index-mean", "years": 3}}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fleets.trawl.size_limit": 350}, "fleets.trawl.size_limit is above all fish"),
        ({"fleets.trawl.size_limit": 0.35}, "fleets.trawl.size_limit spares no fish"),
        ({"fleets.trawl.smallest_caught": 20}, "fleets.trawl.smallest_caught spares no fish"),
        (
            {"fleets.trawl.smallest_caught": 25, "fleets.trawl.size_limit": 29},
            "fleets.trawl.size_limit spares no fish",
        ),
        (
            {"procedures.mp.measures": {"fleets.trawl.size_limit": 0.35}},
            "procedures.mp.measures: fleets.trawl.size_limit spares no fish",
        ),
        (
            {"robustness.mesh": {"set": {"fleets.*.smallest_caught": 3}, "from_year": 4}},
            "robustness.mesh: fleets.trawl.smallest_caught spares no fish",
        ),
        (AREAS, "stock.mixing has no effect: all areas are fished and surveyed alike"),
        (
            {"fleets.pots": {"retention": 0.0, "highgrading": 0.2, "effort": 0.1}},
            "fleets.pots.highgrading has no effect",
        ),
        (AREAS | {"areas.north.size": 2}, "areas.north.size has no effect"),
        (
            {
                "stock.natural_mortality": {"uniform": [0.2, 0.3]},
                "fleets.trawl.highgrading": 0.1,
                "robustness.same": {"set": {"fleets.trawl.highgrading": 0.1}, "from_year": 2},
            },
            "robustness.same has no effect",
        ),
        (
            {"fleets.trawl.selectivity_noise": {"sigma": 0.2, "year_correlation": 0.8}},
            "year_correlation reaches only the youngest age",
        ),
        (
            {"procedures.mp": RATIO | {"estimator": {"type": "index-slope", "years": 4}}},
            "estimator.years acts only on failures",
        ),
        (
            {"stock.price": 2.0} | rule("fleet-effort", maximise="value"),
            "rule.maximise has no effect",
        ),
        ({"procedures.mp": RATIO}, "estimator.years does not enter"),
        (
            TWO_INDICES | rule("index-scaled", scale=900, lower=2000, upper=5000),
            "about 1, far below rule.lower and rule.upper",
        ),
        (TWO_INDICES | rule("rb", trigger=4000), "far below rule.trigger"),
    ],
)
def test_it_is_named(settings, words):
    assert words in warnings_of(small(settings))


@pytest.mark.parametrize(
    "settings",
    [
        {"fleets.trawl.size_limit": 21},
        {"fleets.trawl.size_limit": 50},
        {"fleets.trawl.smallest_caught": 25, "fleets.trawl.size_limit": 31},
        AREAS | {"fleets.trawl.areas": {"north": 1.0}},
        AREAS | {"procedures.mp.measures": {"areas.north.closed": True}},
        rule("two-over-three"),
        TWO_INDICES | rule("index-scaled", scale=900, lower=0.4, upper=1.0),
    ],
)
def test_one_that_acts_is_not(settings):
    assert warnings_of(small(settings)) == ""


def test_without_noise_a_sigma_still_says_how_real_values_are_centred():
    tables = {"index.csv": table(year=range(2010, 2016), value=[1, 3, 1, 3, 1, 3])}
    real = {"indices.survey.history": {"file": "index.csv", "column": "value"}}
    low, high = (calm(real | {"indices.survey.sigma": one}, tables=tables) for one in (0.1, 0.4))
    rise = project(high)["observed:survey"][0] / project(low)["observed:survey"][0]
    assert rise == pytest.approx(math.exp((0.4**2 - 0.1**2) / 2))
    assert "survey.sigma" not in warnings_of(high)
    assert "survey.sigma" in warnings_of(calm({"indices.survey.sigma": 0.4}))
