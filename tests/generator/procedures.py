"""Candidates, the management cycle, and the changes that scenarios make."""

from seatrial.analysis.preview import estimators_for, lacks, stock_scale, suggested
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.rules import RULES

FROM_TRUTH = ("shortcut", "noisy-numbers")
MODEL_FITS = [name for name, kind in ESTIMATORS.items() if kind.cost > 10]
OWN_PROCEDURE = """
import numpy as np

def advise(data, share):
    recent = data.catch.values[-2:].sum(axis=0) / max(len(data.catch.values[-2:]), 1)
    return share * (recent + data.last_tac) / 2 + 0 * data.last_tac
"""


def _rule(dice, name, scale):
    rule, ssb = suggested(RULES[name], scale), scale.ssb
    f = dice.between(0.4, 1.1) * min(scale.f_msy, 0.5)
    options = {
        "index-scaled": dice.some(smoothing=(0.5, 0.2)),
        "index-slope": {"gain": dice.between(0.5, 2)},
        "trend-and-target": {"every": dice.randint(1, 3), "gain": 1.3},
        "itarget": {"multiple": dice.between(1.0, 1.6), "reduction": 0.1},
        "rfb": dice.some(trigger=(0.5, scale.index * dice.between(0.7, 1.2))),
        "two-over-three": dice.some(buffer=(0.5, True)),
        "quadrants": {"length_years": dice.randint(1, 4), "slope_gain": 0.8, "length_gain": 1.4},
        "mean-length": {"multiple": 0.9, "past_years": dice.randint(3, 10)},
        "variable-harvest": {"quantile": dice.between(0.3, 0.5), "upper": dice.between(0.4, 0.8)},
        "constant-f": {"f": f},
        "ices-msy": {"f_msy": 1.3 * f, "trigger": ssb * dice.between(0.8, 1.3)}
        | dice.choice(
            [
                {},
                *(
                    {"limit": ssb * dice.between(0.7, 0.99), "below_limit": how}
                    for how in ("zero", "rebuild")
                ),
            ]
        ),
        "forty-ten": {"upper": dice.between(0.4, 0.8)}
        | dice.some(form=(0.5, "f"))
        | dice.choice([{}, {"f": f}, {"spawning_ratio": 0.45}]),
        "dfo-zones": {"upper": dice.between(0.8, 2.0), "multiple": 0.6},
        "reference-f": {
            "targets": dice.sample(["status-quo", "f0.1", "spawning-ratio"], dice.randint(1, 2))
        }
        | dice.some(mbal=(0.4, ssb * dice.between(0.9, 1.1))),
        "multi-annual": {
            "period": dice.randint(1, 3),
            "method": dice.choice((1, 2)),
            "mbal": ssb / 2,
            "target_multiple": dice.between(1.8, 2.1),
        },
        "constant-effort": {"multiple": dice.between(0.5, 1.5)},
        "constant-catch": {"catch": scale.catch * dice.choice((0.5, 1.0, 1.3, 25))},
        "perfect-information": {"multiple": dice.between(0.4, 0.9)},
        "python": {"file": "own.py", "parameters": {"share": 0.9}}
        | dice.some(per_replicate=(0.5, True)),
    }
    if name == "chr" and scale.length != 1 and dice.chance(0.4):
        return {"type": name, "reference_length": 0.9 * scale.length}
    if name == "constant-catch" and dice.chance(0.4):
        return {"type": name}
    return rule | options.get(name, {})


def _estimator(dice, draft, name, scale):
    found = suggested(ESTIMATORS[name], scale)
    found.pop("lag", None)
    if name == "shortcut":
        found |= dice.some(sigma=(0.5, 0.1), bias=(0.3, 1.1), lag=(0.3, dice.randint(0, 2)))
        return found | (dice.some(forecast=(0.1, False)) if "lag" not in found else {})
    if name == "noisy-numbers":
        return found | {"cv": dice.between(0.05, 0.3)} | dice.some(lag=(0.3, 1))
    if name == "xsa":
        return found | dice.some(shrinkage_ages=(0.3, 2), iterations=(0.3, 30))
    if name in ("index-mean", "index-slope", "mean-length"):
        found |= dice.some(years=(0.4, dice.randint(2, 4)), stale_after=(0.2, 2))
    if "index" in ESTIMATORS[name].model_fields:
        indices = list(draft.values["indices"])
        several = len(indices) > 1 and name != "gompertz" and dice.chance(0.4)
        found |= {"indices": indices} if several else {"index": indices[0]}
    return found


def _limits(dice, rule, estimator, scale):
    change = dice.choice([{}, {"max_change": 0.15}, {"max_increase": 0.1, "max_decrease": 0.3}])
    limits = change | dice.some(period=(0.2, 2))
    if change:
        limits |= dice.some(during=(0.2, [1, 3]))
        triggers = {
            "biomass": ("ssb", scale.ssb),
            "depletion": ("depletion", scale.ssb / scale.ssb0),
            "index": ("index", scale.index),
        }
        able = [
            pair
            for name, pair in triggers.items()
            if estimator and name in ESTIMATORS[estimator].provides
        ]
        if able and dice.chance(0.4):
            on, level = dice.choice(able)
            limits |= {"suspend_on": on, "suspend_below": level * dice.between(0.9, 1.15)}
    if not RULES[rule].sets_effort:
        limits |= dice.some(
            floor=(0.12, 0.6 * scale.catch),
            ceiling=(0.15, 1.2 * scale.catch),
            relative_to=(0.15, "catch"),
        )
    return limits


def add_procedures(dice, wishes, draft, landing, fitted):
    """Two candidates; if `fitted`, the first has a model fit."""
    values, study = draft.values, draft.study()
    scale, fleets = stock_scale(study), list(draft.values["fleets"])
    values["management"] = dice.some(
        delay=(0.4, dice.choice((1, 1, 2))),
        agreed_catches=(0.15, [scale.catch * dice.choice((0, 0.8, 1.1))] * dice.randint(1, 2)),
        last_tac=(0.2, 1.1 * scale.catch),
    )
    if len(landing) > 1:
        stocks = list(draft.stocks) if len(draft.stocks) > 1 and dice.chance(0.6) else []
        units = {"first": {"fleets": fleets[:1]}, "second": {"fleets": fleets[1:]}}
        for unit, stock in zip(units.values(), stocks, strict=False):
            if stock in values["fleets"][unit["fleets"][0]].get("stocks", stocks):
                unit["stock"] = stock
        if any("stock" not in unit for unit in units.values()):
            units = {name: {"fleets": unit["fleets"]} for name, unit in units.items()}
        values["management"]["units"] = units
    values["procedures"] = {}
    for label in ("early", "late"):
        fits, pairs = fitted and label == "early", []
        for name, rule in RULES.items():
            able = [one for one in estimators_for(rule) if not lacks(study, ESTIMATORS[one])]
            able = [one for one in able if (one in MODEL_FITS) == fits]
            if not lacks(study, rule) and (able or not (rule.model_construct().needed() or fits)):
                weight = 2 if set(able) & set(FROM_TRUTH) else 0.3 if name == "fleet-effort" else 1
                pairs.append(((name, dice.choice(able) if able else None), weight))
        name, estimator = dice.choices(*zip(*pairs, strict=True))[0]
        rule = _rule(dice, name, scale)
        by_age = estimator and "numbers" in ESTIMATORS[estimator].provides
        if not by_age and (rule.get("below_limit") == "rebuild" or "spawning_ratio" in rule):
            rule = suggested(RULES[name], scale)
        if name == "constant-catch" and dice.chance(0.3):
            estimator, by_age = "shortcut", True
        entry = {"rule": rule, "limits": _limits(dice, name, estimator, scale)}
        if estimator:
            entry["estimator"] = _estimator(dice, draft, estimator, scale)
        entry |= dice.some(
            control=(0.25 * bool(by_age), "effort"),
            units=(0.35 * (len(landing) > 1), ["first", "second"]),
            on_failure=(0.25, dice.choice(("close", "use-estimate"))),
        )
        if wishes.changes and dice.chance(0.2):
            closures = [
                {f"areas.{area}.closed": True, f"areas.{area}.displaced": 0.4}
                for area in list(values.get("areas", ()))[:1]
                if len(values["areas"]) > 2
            ]
            entry["measures"] = dice.choice(
                [
                    {"fleets.*.selectivity_shift": 0.6},
                    {f"fleets.{landing[0]}.highgrading": 0.25},
                    *closures,
                    *(
                        {f"fleets.{name}.selectivity_shift": 1000.0}
                        for name in landing[1:2]
                        if name not in repr(values["indices"])
                    ),
                ]
            )
        if name == "python":
            draft.code["own.py"] = OWN_PROCEDURE
        values["procedures"][label] = entry


def changes(dice, draft, landing, future):
    """One `set` or `scale` table that can act on this study."""
    stock, fleet = draft.stock_key(dice.choice(list(draft.stocks))), landing[0]
    index = dice.choice(list(draft.values["indices"]))
    options = [
        {"set": {f"{stock}.recruitment.sigma": 0.35}},
        {"set": {f"{stock}.recruitment.autocorrelation": 0.45}},
        {"scale": {f"{stock}.recruitment.capacity": 0.8}},
        {"scale": {f"{stock}.recruitment.multiplier": 0.4 if future else 0.9}},
        {"scale": {f"{stock}.natural_mortality": 1.2}},
        {"set": {f"fleets.{fleet}.highgrading": 0.1}},
        {"scale": {f"indices.{index}.sigma": 1.5}},
        {"set": {f"indices.{index}.drift": 0.03}},
        {"set": {f"indices.{index}.hyperstability": 0.7}},
        {"scale": {"implementation.bias": 1.15}},
        {"set": {"implementation.unreported": 0.25}},
    ]
    if future:
        options += [
            {"scale": {"fleets.*.catchability": 1.3}},
            {"set": {f"indices.{index}.available": False}},
        ]
    else:
        options += [{"set": {f"indices.{index}.lag": 3}}, {"set": {"catch_reports.lag": 3}}]
    return dice.choice(options)


def add_changes(dice, draft, landing):
    values = draft.values
    if dice.chance(0.5):
        values["reference"] = {
            "outlook": {"usual": {}, "other": changes(dice, draft, landing, False)}
        }
        simulated = values["conditioning"]["type"] == "depletion"
        if (
            simulated
            and any("history" not in one for one in values["indices"].values())
            and dice.chance(0.5)
        ):
            values["conditioning"]["data_from"] = "usual"
    if dice.chance(0.6):
        test = changes(dice, draft, landing, future := dice.chance(0.8))
        if future:
            start, (value,) = dice.randint(1, 3), next(iter(test.values())).values()
            shapes = [{}, {"shape": "pulse", "to_year": start + 1}] + [
                {"shape": "trend", "to_year": 5}
            ] * isinstance(value, float)
            test |= {"from_year": start} | dice.choice(shapes)
        values["robustness"] = {
            "stress": test | ({"scenarios": ["other"]} if "reference" in values else {})
        }
