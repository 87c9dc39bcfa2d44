"""The values that forms suggest, for a stock whose figures are worked out here."""

import math

import numpy as np
import pytest

from helpers import calm, project, rule
from seatrial.analysis.preview import stock_scale
from seatrial.procedures.components import Scale
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.rules import RULES

# At SSB_MSY its index would be 30 x 700 / 420 = 50; its biomass is now 30 / 0.05 = 600.
STOCK = Scale(
    catch=90,
    index=30,
    length=40,
    ssb=420,
    ssb0=2000,
    msy=130,
    ssb_msy=700,
    f_msy=0.25,
    harvest_msy=0.2,
    catchability=0.05,
    reference_length=44,
)
GUESSES = {
    "trend-and-target": {"target": 50},
    "constant-catch": {"catch": 90},
    "chr": {"rate": 2.6},
    "constant-harvest": {"rate": 0.16},
    "variable-harvest": {"rate": 0.16},
    "rfb": {"reference_length": 44},
    "ices-msy": {"f_msy": 0.25, "trigger": 560},
    "quadrants": {"target_length": 42},
    "index-scaled": {"scale": 2.08, "lower": 15, "upper": 40},
    "multi-annual": {"target_multiple": 1.75, "mbal": 400},
    "constant-f": {"f": 0.2},
    "shortcut": {"lag": 1},
    "gompertz": {"growth": 0.2, "capacity": 650 * math.e, "past_f": 0.15, "catchability": 0.05},
    "errors-in-variables": {"r_mean": 0.4, "r_sd": 0.2},
}


def test_each_component_suggests_values_to_the_scale_of_the_stock():
    for name, kind in [*RULES.items(), *ESTIMATORS.items()]:
        assert kind.suggest(STOCK) == pytest.approx(GUESSES.get(name, {})), name


def test_a_stock_in_equilibrium_gives_its_own_figures():
    study = calm(rule("constant-effort"))
    scale, found = stock_scale(study), project(study)
    np.testing.assert_allclose(
        [scale.catch, scale.ssb], [found["catch"][0, 0], found["ssb"][0, 0]], 1e-6
    )
