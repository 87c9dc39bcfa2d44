"""One stock or unit is closed in the last past years, while another is fished."""

import numpy as np
import pytest
from scipy.optimize import brentq

from helpers import MATURITY, SELECTIVITY, WEIGHT, calm, project, rule, table, values, warnings_of

PAST = range(2001, 2016)
EXACT = {"procedures.mp.estimator": {"type": "shortcut", "sigma": 0}}
BY_UNIT = {"procedures.mp.units": ["first", "second"]}
CATCHES = {"trawl": 270, "line": 30, "beam": 200}


def study(closed, changes, stocks=("cod", "cod", "sole")):
    """Trawl and line have no catch in the last `closed` years."""
    catches = {
        name: [catch * (name == "beam" or year <= PAST[-1] - closed) for year in PAST]
        for name, catch in CATCHES.items()
    }
    fleets = {
        name: {
            "stocks": {stock: {"selectivity": SELECTIVITY}},
            "catch": {"file": "catch.csv", "column": name},
        }
        for name, stock in zip(CATCHES, stocks, strict=True)
    }
    units = {
        "first": {"fleets": ["trawl", "line"], "stock": stocks[0]},
        "second": {"fleets": ["beam"], "stock": stocks[2]},
    }
    written = {
        "stock": None,
        "stocks": dict.fromkeys(stocks, values()["stock"]),
        "fleets": fleets,
        "indices": {},
        "management.units": units if "procedures.mp.units" in changes else {},
    }
    return calm(written | EXACT | changes, tables={"catch.csv": table(year=PAST, **catches)})


def spawners_per_recruit(f):
    mortality = 0.25 + f * np.array(SELECTIVITY)
    alive = np.exp(-np.r_[0, np.cumsum(mortality[:-1])])
    alive[-1] /= 1 - np.exp(-mortality[-1])
    return alive * WEIGHT @ MATURITY


@pytest.mark.parametrize(("closed", "trawls_part"), [(2, 0.9), (3, 0.9), (9, 0.9), (15, 0.5)])
def test_a_closed_stock_reopens_at_its_per_recruit_target(closed, trawls_part):
    made = study(closed, BY_UNIT | rule("reference-f", targets=["spawning-ratio"]))
    found = project(made)
    wanted = brentq(lambda f: spawners_per_recruit(f) - 0.4 * spawners_per_recruit(0), 0, 2)
    assert found["f:cod"] == pytest.approx(wanted, rel=1e-6)
    assert found["catch:trawl"] / found["catch:cod"] == pytest.approx(trawls_part)
    assert not found["locked"].any()
    assert ("Unit first has no recent catch" in str(warnings_of(made))) == (closed == 15)


@pytest.mark.parametrize("closed", [0, 2, 4])
def test_one_tac_for_all_is_shared_as_before_the_closure(closed):
    made = study(closed, rule("constant-catch", catch=250))
    found = project(made)
    for name, catch in CATCHES.items():
        assert found[f"catch:{name}"] == pytest.approx(catch / 2)
    assert ("before its stock was closed" in str(warnings_of(made))) == (closed == 4)


@pytest.mark.parametrize("control", ["catch", "effort"])
@pytest.mark.parametrize("closed", [2, 3])
def test_a_unit_that_has_lost_its_part_of_a_stock_is_counted_as_locked(control, closed):
    changes = BY_UNIT | rule("constant-f", f=0.2) | {"procedures.mp.control": control}
    made = study(closed, changes, stocks=["cod"] * 3)
    found, is_out = project(made), closed == 3
    assert (found["locked"] == is_out).all()
    assert ((found["catch:trawl"] == 0) == is_out).all()
    for lack in ("catch", "effort"):
        assert (f"Unit first has no recent {lack}" in str(warnings_of(made))) == is_out


def test_a_given_share_reopens_such_a_unit():
    shares = {f"fleets.{name}.share": catch for name, catch in CATCHES.items()}
    made = study(3, BY_UNIT | rule("constant-f", f=0.2) | shares, stocks=["cod"] * 3)
    found = project(made)
    assert found["catch:trawl"] / found["catch"] == pytest.approx(0.54)
    assert not found["locked"].any()
    assert "no recent catch" not in str(warnings_of(made))
