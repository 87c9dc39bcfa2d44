"""Starting values for a candidate that suit the stock, and the parts that its data allow."""

from typing import Any

import numpy as np

from seatrial.conditioning.summary import conditioned_sample, summarise
from seatrial.errors import InputError
from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import ABOVE_LC, MeanLength
from seatrial.procedures.components import Component, Rule, Scale
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.study.study import Study


def stock_scale(study: Study) -> Scale:
    """From the first reference scenario."""
    scenario, model = study.scenarios[0], study.base
    conditioned, summary = conditioned_sample(study, scenario), summarise(study, scenario)
    history, indices = conditioned.history, Index.named(model)
    index = length = catchability = reference_length = 1.0
    if names := [name for name, one in indices.items() if one.available] or list(indices):
        calibration = history.data[f"indices.{names[0]}"].calibration
        index = float(np.median(calibration.level))
        catchability = index / float(np.median(calibration.anchor))
    if source := MeanLength.single(model):
        design = history.latest.conditions.designs["mean_length"]
        scale = history.data["mean_length"].calibration.level
        length = float(np.median(source.true_value(history.latest, design) * scale))
        curves = conditioned.conditions.curves(max(history.years, default=history.years.stop))[
            design.stock
        ]
        l_inf, lc = curves.asymptotic_length, history.data[ABOVE_LC].calibration.smallest
        largest = curves.length.max() if l_inf is None else l_inf
        reference_length = float(np.median((0.75 * lc + 0.25 * largest) * scale))
    catch = float(np.median(history.last_catch.sum(axis=0))) or summary.msy / 2
    if not summary.depletion > 0:
        raise InputError(f"scenario {scenario.name} ends without spawners. Check its last years.")
    points = (summary.ssb0, summary.msy, summary.ssb_msy, summary.f_msy, summary.harvest_msy)
    return Scale(
        catch,
        index,
        length,
        summary.depletion * summary.ssb0,
        *points,
        catchability,
        reference_length,
    )


def suggested(component: type[Component], scale: Scale) -> dict[str, Any]:
    return {
        "type": component.name,
        **{
            key: value if isinstance(value, int) else float(f"{value:.3g}")
            for key, value in component.suggest(scale).items()
        },
    }


def lacks(study: Study, component: type[Component]) -> str:
    """Why the stock's data do not allow this component; empty if they do."""
    blank: dict[str, Any] = {
        name: None for name, field in component.model_fields.items() if field.is_required()
    }
    blank |= {"rate": 1.0} if component.name == "chr" else {}  # a given rate needs no lengths
    try:
        component.model_construct(**blank).sources(study.base)
    except InputError as error:
        return str(error).split(". ")[0].removesuffix(".")
    return ""


def estimators_for(rule: type[Rule]) -> list[str]:
    """Those that provide what the rule needs with its default settings, its usual one first."""
    needed = rule.model_construct().needed()
    able = [
        name for name, estimator in ESTIMATORS.items() if needed and needed <= estimator.provides
    ]
    return sorted(able, key=lambda name: name != (rule.usual_estimator or {}).get("type"))
