"""An imported stock's stock-recruit curve, its alternatives, and its draws."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seatrial.conditioning.past import condition_past
from seatrial.conditioning.unfished import unfished_ssb_per_recruit
from seatrial.numerics.arrays import Floats
from seatrial.readers.assessment import Assessment
from seatrial.readers.curve_fit import fitted_levels, variation
from seatrial.readers.draft import Draft, rounded
from seatrial.readers.uncertainty import normal_draws

DEFAULT_R0_CV = 0.1
_KEY = "stock.recruitment"


@dataclass(frozen=True)
class Levels:
    """Settings of the curve by level of productivity; `assessed` is the best estimate."""

    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    r0_error: float | None = None  # of log R0, if the fit is ours


def set_curve(draft: Draft, found: Assessment, steepness: float | None) -> Levels:
    """Of one assessment. Its steepness is a factor of the reference set, unless it is drawn."""
    if found.curve and not found.recruitment:
        _take_over(draft, found)
    drawn = found.uncertainty.curve if found.uncertainty else {}
    if not found.recruitment:
        levels = Levels(*fitted_levels(draft, steepness))
    elif "steepness" in drawn or np.ptp(found.recruitment.get("steepness", 0)):
        levels = Levels({"assessed": {}})
    else:
        levels = Levels(_around(draft.values["stock"]["recruitment"]))
    draft.values["stock"]["recruitment"] |= levels.settings["assessed"]
    draft.values["reference"] = {
        "productivity": {
            name: {"weight": "high"}
            if name == "assessed"
            else {
                "weight": "medium",
                "set": {f"{_KEY}.{key}": value for key, value in level.items()},
            }
            for name, level in levels.settings.items()
        }
    }
    if len(levels.settings) > 1:
        draft.notes.append(
            "The reference set varies steepness only; all its scenarios share the "
            "assessment's history."
        )
    return levels


def _take_over(draft: Draft, found: Assessment) -> None:
    """The source's curve, as the steepness and R0 that it has under the biology of the future."""
    assert found.curve
    study = draft.study()
    conditions = condition_past(study, study.scenarios[0]).conditions
    per_recruit = float(np.median(unfished_ssb_per_recruit(conditions, 2)))
    compensation = found.curve.slope * per_recruit  # 4h / (1 - h)
    if np.median(compensation) < 1.35:  # a steepness of 0.25
        draft.notes.append(
            "CHECK: with the recent growth and mortality, the source's stock-recruit curve cannot "
            "sustain the stock, so it is not used."
        )
        return
    compensation = np.maximum(compensation, 1.1)
    drawn = {
        "steepness": compensation / (4 + compensation),
        "r0": found.curve.most * (1 - 1 / compensation),
    }
    best = {key: rounded(np.median(values), 5) for key, values in drawn.items()}
    if found.uncertainty and len(compensation) > 1:
        found.uncertainty.curve = {key: values / best[key] for key, values in drawn.items()}
    ssb, lag = np.median(found.ssb(), axis=1), found.ages.start
    slope, most = np.median(found.curve.slope), np.median(found.curve.most)
    expected = (slope * ssb / (1 + slope * ssb / most))[: max(len(ssb) - lag, 0)]
    recruits = np.median(found.present[lag:, 0], axis=1)
    is_known = (expected > 0) & (recruits > 0)
    if found.curve.variation:
        best |= found.curve.variation
    elif is_known.sum() >= 5:
        best |= variation(np.log(recruits[is_known] / expected[is_known]))
    found.recruitment = draft.values["stock"]["recruitment"] = {"type": "beverton-holt", **best}
    draft.notes.append(
        "The stock-recruit curve is the source's. Its steepness and SSB0 are stated for the recent "
        "biology."
        + " The variation about it is that of the past recruits."
        * (not found.curve.variation)
    )


def _around(recruitment: dict[str, Any]) -> dict[str, dict[str, Any]]:
    steepness = recruitment.get("steepness")
    if steepness is None:
        return {"assessed": {}}
    higher = steepness + 0.15 if recruitment["type"] != "beverton-holt" else (1 + steepness) / 2
    return {
        "assessed": {},
        "lower": {"steepness": rounded(0.2 + 0.7 * (steepness - 0.2))},
        **({"higher": {"steepness": rounded(higher)}} if higher > steepness + 0.01 else {}),
    }


def drawn_curve(
    draft: Draft, found: Assessment, prefix: str, levels: Levels | None
) -> dict[str, Any]:
    """Settings by dotted key. Those of other levels are changed in place."""
    best = found.recruitment or draft.values["stock"]["recruitment"]
    if np.ptp(best["r0"]):
        return {}
    factors = dict(found.uncertainty.curve) if found.uncertainty else {}
    error = (levels and levels.r0_error) or DEFAULT_R0_CV
    if "r0" not in factors and (sizes := _sizes(found)) is not None:
        noise = (
            np.exp(normal_draws(np.array([[error**2]]), "r0")[0])
            if levels and levels.r0_error
            else 1.0
        )
        factors["r0"] = sizes * np.resize(noise, len(sizes))
        told = "R0 follows each replicate's size of stock" + (
            ", and has the error of its fit." if np.ptp(noise) else "."
        )
    elif factors:
        told = f"{' and '.join(factors).replace('r0', 'R0')} are drawn with the numbers.".replace(
            "R0 are", "R0 is"
        )
    else:
        source = "the error of its fit" if levels and levels.r0_error else "an ASSUMED error"
        told = f"R0 is drawn with {source}, {error:.2f} in logs: see {_KEY}.r0."
    draft.notes += [told] * (told not in draft.notes)

    def setting(key: str, value: float, level: str = "") -> Any:
        if key not in factors:
            return {"lognormal": [value, round(error, 2)]} if key == "r0" else value
        drawn = value * factors[key]
        return draft.draws(
            f"{prefix}draws", f"{key}{level}", np.minimum(drawn, 1) if key == "steepness" else drawn
        )

    for name, level in draft.values["reference"]["productivity"].items() if levels else []:
        if (r0 := level.get("set", {}).get(f"{_KEY}.r0")) is not None:
            level["set"][f"{_KEY}.r0"] = setting("r0", r0, f"_{name}")
    return {
        f"{_KEY}.{key}": setting(key, float(np.ravel(best[key])[0]))
        for key in dict.fromkeys(["r0", *factors])
    }


def _sizes(found: Assessment) -> Floats | None:
    """[replicate]: the stock's size over its history, as a multiple of the median's."""
    if found.replicates > 1:
        logs = np.log(found.ssb() + 1e-300).mean(axis=0)
        return np.asarray(np.exp(logs - np.median(logs)))
    if found.uncertainty:
        return np.asarray(np.exp(np.log(list(found.uncertainty.ssb.values())).mean(axis=0)))
    return None
