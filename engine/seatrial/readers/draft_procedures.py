"""A draft's candidates: those that its data allow, on grids that reach from safe to unsafe."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from seatrial.analysis.preview import stock_scale, suggested
from seatrial.observation.kinds.catch_at_age import CatchAtAge
from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import MeanLength
from seatrial.observation.kinds.survey_at_age import SurveyAtAge
from seatrial.procedures.components import Scale
from seatrial.procedures.rules import RULES
from seatrial.readers import pilot
from seatrial.readers.draft import Draft, rounded
from seatrial.readers.draft_objectives import PILOT_RISK, RISK, Aims
from seatrial.study.distributions import has_distribution
from seatrial.study.study import Study

_LADDER = [0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1.15, 1.7, 2.5, 5.0, 25.0]  # times the suggested scale
_REDUCTIONS = [0.99, 0.95, 0.85, 0.7, 0.5, 0.3, 0.15, 0.05, 0.0]
_TARGETS = [4.0, 3.0, 3.0, 2.0, 2.0, 1.5, 1.5, 1.0, 0.85]
_NEAR = 1.3  # an estimator is drafted if its first estimate is within this factor of the truth
Entry = dict[str, Any]


def _grid(value: float, multiples: list[float]) -> list[float]:
    return sorted({rounded(value * multiple) for multiple in multiples})


def procedures(draft: Draft, aims: Aims) -> dict[str, Entry]:
    study = draft.study()
    model, scale = study.base, stock_scale(study)
    period = {"period": draft.period} if draft.period and draft.period > 1 else {}
    limits = {"max_change": 0.2, **period}
    collected = [name for name, index in Index.named(model).items() if index.available]

    def estimator(kind: str) -> Entry:
        return {"estimator": {"type": kind, "index": collected[0]}}

    found = {
        "index": _index(study, scale, aims, {**estimator("index-mean"), "limits": limits}),
        "slope": {
            "about": "The TAC follows the index's trend.",
            **estimator("index-slope"),
            "rule": {"type": "index-slope", "gain": [0.5, 1.0]},
            "limits": limits,
        },
    }
    best = draft.best_study()
    if model.conditioning.type == "numbers":
        found |= _by_age(draft, best, scale, aims, limits)
    else:
        entry = {
            "about": "A Schaefer model each year.",
            **estimator("schaefer"),
            "rule": {"type": "schaefer"},
        }
        if _nearest(draft, best, "A Schaefer model", [entry], "biomass"):
            rule = {"type": "schaefer", "multiple": _grid(aims.multiple, [0.4, 0.7, 1])}
            found["production"] = entry | {"rule": rule, "limits": limits}
    if MeanLength.single(model):
        found["length"] = {
            "about": "The TAC follows mean length.",
            "rule": {"type": "ltarget", "multiple": [1.05, 1.1]},
            "limits": limits,
        }
    perfect = {"multiple": aims.multiple} if aims.multiple < 1 else {}
    if perfect:
        draft.notes.append(
            f"Perfect information fishes at {aims.multiple:.0%} of the MSY harvest rate: more is "
            f"near or above a risk of {RISK:.0%}."
        )
    return found | {
        "zero-catch": {"rule": {"type": "zero-catch"}},
        "constant-catch": {"rule": {"type": "constant-catch"}},
        "perfect-information": {"rule": {"type": "perfect-information", **perfect}},
    }


def _index(study: Study, scale: Scale, aims: Aims, entry: Entry) -> Entry:
    """The first design that has a candidate that passes; its grid lies about the boldest such."""
    for design in _index_designs(study, scale, entry):
        found = pilot.outcome(study, design)
        passes = found.is_safe(aims.periods, PILOT_RISK) & (found.aav <= 0.98 * aims.most_aav)
        if passes.any():
            break
    edge, last = int(np.flatnonzero(passes).max(initial=0)), len(passes) - 1
    fails = ~found.is_safe(aims.periods, 1.2 * RISK) | (found.aav > 1.02 * aims.most_aav)
    beyond = next((at for at in range(edge + 1, last) if fails[at]), last)
    kept = sorted({*range(max(edge - 2, 0), min(edge + 2, beyond)), beyond})
    rule = {
        key: [one[at] for at in kept] if isinstance(one, list) else one
        for key, one in design["rule"].items()
    }
    return design | {"rule": rule}


def _index_designs(study: Study, scale: Scale, entry: Entry) -> Iterator[Entry]:
    """Each with a grid that runs from cautious to bold."""
    limits = entry["limits"]
    falling = {"max_increase" if key == "max_change" else key: one for key, one in limits.items()}
    # An index whose power is drawn has another level in each replicate.
    if not has_distribution(
        [one.get("hyperstability") for one in study.values["indices"].values()]
    ):
        rule = suggested(RULES["index-scaled"], scale)
        if limit := study.file.statistics.limit.ssb:
            # Where SSBMSY lies far beyond what was seen, the rule's ramp goes by the limit instead.
            rule |= {
                key: min(rule[key], rounded(scale.index * times * limit / scale.ssb))
                for key, times in (("lower", 0.5), ("upper", 2))
            }
        rule["scale"] = _grid(rule["scale"], _LADDER)
        for own in (limits, falling):  # a TAC that is far too high must be free to fall
            yield {
                "about": "Catch in proportion to the index.",
                **entry,
                "rule": rule,
                "limits": own,
            }
    yield {
        "about": "A share of the past catch, by the index over its own past.",
        **entry,
        "rule": {"type": "itarget", "reduction": _REDUCTIONS, "multiple": _TARGETS},
        "together": ["rule.reduction", "rule.multiple"],
        "limits": falling,
    }


def _by_age(draft: Draft, best: Study, scale: Scale, aims: Aims, limits: Entry) -> dict[str, Entry]:
    points, rule = draft.points, suggested(RULES["ices-msy"], scale)
    limit = draft.values["statistics"]["limit"].get("ssb")
    rule["trigger"] = points.trigger or (rounded(1.4 * limit) if limit else rule["trigger"])
    rates = _grid(rule["f_msy"] * aims.multiple, [0.3, 0.55, 0.8, 1.2])
    if points.f_msy:
        rates = sorted(
            {points.f_msy, *(rate for rate in rates if abs(rate / points.f_msy - 1) > 0.1)}
        )
    if given := {
        name: value
        for name, value in ((points.f_name, points.f_msy), ("trigger", points.trigger))
        if value
    }:
        told = " and ".join(f"{name} ({value:g})" for name, value in given.items())
        draft.notes.append(f"The ICES rule has the {told} of {points.source}.")
    limits = limits | {"suspend_below": limit or rounded(rule["trigger"] / 2)}
    estimators = {"shortcut": {"type": "shortcut", "lag": 1}}
    model = best.base
    surveys = [name for name, survey in SurveyAtAge.named(model).items() if survey.available]
    if (
        CatchAtAge.single(model)
        and surveys
        and len(ages := model.all_stocks["stock"].age_range) >= 4
    ):
        settings: dict[str, Sequence[float]] = {
            "shrinkage_se": (1.0, 2.0, 0.5),
            "plateau_age": sorted({ages[1], ages[len(ages) // 2], ages[-3]}),
            "taper_years": (20, 0),
        }
        choices = [
            {
                "estimator": {
                    "type": "xsa",
                    "surveys": surveys,
                    **dict(zip(settings, own, strict=True)),
                },
                "rule": rule,
            }
            for own in itertools.product(*settings.values())
        ]
        if entry := _nearest(draft, best, "XSA", choices, "ssb"):
            estimators["xsa"] = entry["estimator"]
    return {
        name: {
            "about": f"The ICES MSY rule on {'XSA' if name == 'xsa' else 'a shortcut assessment'}.",
            "estimator": estimator,
            "rule": rule | {"f_msy": rates},
            "limits": limits,
        }
        for name, estimator in estimators.items()
    }


def _nearest(
    draft: Draft, study: Study, name: str, choices: list[Entry], quantity: str
) -> Entry | None:
    """The one whose first estimate is nearest the truth, if it is near."""
    multiples = np.array([pilot.first_estimates(study, entry, quantity)[0] for entry in choices])
    gaps = np.abs(np.log(np.where(multiples > 0, multiples, 1e-99)))
    told = f"{multiples[gaps.argmin()]:.2f} times the truth"
    if gaps.min() <= np.log(_NEAR):
        draft.notes.append(f"{name} is a candidate: its first estimate is {told}.")
        return choices[int(gaps.argmin())]
    problem = (
        f"its first estimate is {told}"
        if (multiples > 0).any()
        else "it cannot be fitted to these data"
    )
    draft.notes.append(f"{name} is no candidate: {problem}.")
    return None
