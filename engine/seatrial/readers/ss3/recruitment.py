"""A report's stock-recruit curve."""

import itertools
import re
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.model.recruitment import StockRecruit, relative_recruits
from seatrial.readers.draft import rounded
from seatrial.readers.ss3.report import Report
from seatrial.study.drawn import Drawn
from seatrial.study.schema.stock import Recruitment

_CURVES = {2: "ricker", 3: "beverton-holt", 4: "constant", 6: "beverton-holt"}
STEEPNESS = r"SR_BH_(?:flat_)?steep"
_FECUNDITIES = [
    ("/kg_inter", "/kg_slope_wt", (1, 0)),
    ("_scalar", "_exp_wt", (1, 1)),
    ("_intercept", "_slope_[wW]t", (0, 1)),
    ("_scalar", "_exp_len", None),
    ("_intercept", "_slope_len", None),
]
_FORMS = [
    *({"type": "beverton-holt", "steepness": at / 200} for at in range(42, 201)),
    *({"type": "ricker", "steepness": at / 100} for at in range(21, 300)),
    *({"type": "hockey-stick", "breakpoint": at / 100} for at in range(2, 101)),
]


def read_recruitment(report: Report, years: range, notes: list[str]) -> dict[str, Any]:
    lines = itertools.islice(next(report.sections("SPAWN_RECRUIT"), iter(())), 12)
    heading = "\n".join(" ".join(cells) for _, cells in lines)
    found = re.search(r"Function: *(\d+)|(?m:^)(\d+) +# *SR_Function", heading)
    number = int(found[1] or found[2]) if found else 0
    log_r0 = report.value(r"SR_LN\(R0\)", r"SR_R0")
    if log_r0 is None or abs(log_r0) > 100:
        raise InputError(f"{report.name}: has no SR_LN(R0). Run the model again to a finish.")
    r0, steepness = float(np.exp(log_r0)), report.value(STEEPNESS, r"SR_Ricker\w*", "SR_steep")
    if number == 4:
        curve: dict[str, Any] = {"type": "constant"}
    elif number in _CURVES and steepness is not None:
        ricker = rounded(0.2 * np.exp(0.8 * min(steepness, 5)), 6)
        curve = {"type": _CURVES[number], "steepness": ricker if number == 2 else steepness}
    else:
        curve = _nearest_form(report, number, r0, notes)
    if number == 6:
        notes.append("The flat top of the Beverton-Holt curve above SSB0 is left out.")
    shifts = [
        one for label, one in report.estimates.items() if re.match("SR_(regime_|envlink)", label)
    ]
    if any(one.value for one in shifts):
        notes.append("Regime shifts in recruitment are in the history, but not in the future.")
    if varying := [
        label
        for label in report.estimates
        if re.match(r"SR_(?!regime).*_(ENV|BLK|DEV|Trend)", label)
    ]:
        notes.append(
            "CHECK: the future has the curve's base parameters, without "
            f"{', '.join(varying[:3])}{' and more' * (len(varying) > 3)}."
        )
    return curve | {
        "r0": rounded(r0, 7),
        "sigma": min(report.value("SR_sigmaR") or 0.0, 3.0),
        "autocorrelation": report.value("SR_autocorr") or 0.0,
        "biology_year": years.start,
    }


def _nearest_form(report: Report, number: int, r0: float, notes: list[str]) -> dict[str, Any]:
    """Of ours, through the same R0 and SSB0: the nearest to the report's expected recruits."""
    rows, ssb0 = (
        report.rows("SPAWN_RECRUIT", "exp_recr", required=False),
        report.value("SSB_Virgin"),
    )
    pairs = [
        [row.number("spawnbio", row.cells[1]), row.number("exp_recr")]
        for row in rows
        if len(row.cells) > 4
    ]
    points = np.array([pair for pair in pairs if min(pair) > 0]).reshape(-1, 2)
    if len(points) < 3 or not ssb0 or ssb0 < 0:
        raise InputError(
            f"{report.name}: stock-recruit function {number} cannot be represented, and there is "
            "no SPAWN_RECRUIT table to fit another to. Use Beverton-Holt or Ricker."
        )

    def gap(form: dict[str, Any]) -> float:
        curve = StockRecruit.of(Drawn(Recruitment(**form)))
        ours = r0 * relative_recruits(curve, np.minimum(points[:, 0] / ssb0, 20))
        return float(np.abs(np.log(ours / points[:, 1] + 1e-300)).max())

    best = min(_FORMS, key=gap)
    notes.append(
        f"CHECK: stock-recruit function {number} is not one of ours. A {best['type']} curve stands "
        f"in, within {gap(best):.0%} of it over the SSB that was seen."
    )
    return dict(best)


def counts_eggs(report: Report) -> bool:
    """Whether fecundity is other than body weight, under any of the model's five forms."""
    for first, second, as_weight in _FECUNDITIES:
        pair = report.value(f"Eggs{first}_Fem.*"), report.value(f"Eggs{second}_Fem.*")
        if None not in pair:
            return pair != as_weight
    return False
