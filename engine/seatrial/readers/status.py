"""The size and status of a stock that has no assessment by age."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from seatrial.conditioning.summary import conditioned_sample, summarise
from seatrial.errors import InputError
from seatrial.readers.catch_index import ProductionFit
from seatrial.readers.draft import Draft, rounded
from seatrial.study import keys

_START_CV = 0.2
_WIDE_RANGE = [0.2, 0.6]
_HIGHER_RANGES = [(0.35, 0.7), (0.5, 0.8), (0.7, 0.9), (0.9, 0.97), (0.99, 0.99)]
_STEEPNESSES = [0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]


def set_status(draft: Draft, given: list[float] | None, catch: Mapping[int, float]) -> None:
    """By a fit to the indices; or else as a range of depletion."""
    unfished = f"The stock is assumed to have been unfished before {min(catch)}."
    if not given and draft.values["indices"] and _fits(draft):
        draft.notes.append(unfished)
        return
    low, high = given or _WIDE_RANGE
    _set_range(draft, low, high)
    if _is_reached(draft) or _drop_levels(draft):
        draft.notes.append(unfished)
    elif not _start_fished(draft, low, high, catch):
        # Catches that have long been small leave no stock that low. A given range is refused.
        for low, high in [] if given else _HIGHER_RANGES:
            _set_range(draft, low, high)
            if _is_reached(draft):
                break
        draft.notes.append(unfished)
    draft.values["conditioning"]["start_cv"] = _START_CV
    draft.notes.append(
        "About each scenario's depletion, the starting numbers have an ASSUMED CV of "
        f"{_START_CV}. Change it with conditioning.start_cv."
    )
    if not given:
        unknown = "The indices do not tell" if draft.values["indices"] else "No index tells"
        draft.notes.append(
            f"{unknown} the stock's status, so depletion is ASSUMED to be {low} to "
            f"{high}. Set it with --depletion."
        )


def _set_range(draft: Draft, low: float, high: float) -> None:
    draft.values["conditioning"] = {"type": "depletion", "depletion": rounded((low + high) / 2)}
    if low < high:
        draft.values["reference"]["status"] = {
            name: {"set": {"conditioning.depletion": value}}
            for name, value in (("depleted", low), ("healthy", high))
        }


def _unreached(draft: Draft) -> set[str]:
    """The levels of productivity at which some depletion is out of reach."""
    study, found = draft.study(), set()
    for scenario in study.scenarios:
        try:
            conditioned_sample(study, scenario)
        except InputError as error:
            if "cannot be reached" not in str(error):
                raise
            found.add(scenario.levels["productivity"])
    return found


def _is_reached(draft: Draft) -> bool:
    return not _unreached(draft)


def _drop_levels(draft: Draft) -> bool:
    """Those of our own making that rule the depletion out, unless the central one does."""
    if "central" in (names := _unreached(draft)):
        return False
    for name in sorted(names):
        del draft.values["reference"]["productivity"][name]
        draft.notes.append(
            f"The stock cannot be so depleted with a {name} productivity: that level is left out."
        )
    return True


def _start_fished(draft: Draft, low: float, high: float, catch: Mapping[int, float]) -> bool:
    """At an equilibrium of that depletion which yields the mean catch, if it then stays near it."""
    mean, values = float(np.mean(list(catch.values()))), copy.deepcopy(draft.values)
    values["reference"].pop("status", None)
    values["stock"]["recruitment"]["ssb0"] = large = 1e3 * mean
    levels = {}
    for name, depletion in (("depleted", low), ("healthy", high)):
        values["conditioning"] = {"type": "equilibrium", "depletion": depletion}
        study = draft.study(**values)
        try:
            equilibria = conditioned_sample(study, study.scenarios[0]).equilibria
        except InputError:
            return False
        size = rounded(
            large * mean / equilibria.where("ssb", depletion * large).stock_landings.sum()
        )
        levels[name] = {
            "set": {"conditioning.depletion": depletion, "stock.recruitment.ssb0": size}
        }
    values["stock"]["recruitment"]["ssb0"] = size
    values["reference"] |= {"status": levels} if low < high else {}
    study = draft.study(**values)
    try:
        reached = [summarise(study, one).depletion for one in study.scenarios]
    except InputError:
        return False
    if not 0.7 * low < min(reached) <= max(reached) < 1.3 * high:
        return False
    draft.values = values
    draft.notes.append(
        f"CHECK: these catches alone cannot deplete the stock so far. It starts in {min(catch)} at "
        "that depletion, with a size at which it yields the mean catch. Give any earlier catches."
    )
    return True


def _fits(draft: Draft) -> bool:
    """Whether the indices tell the stock's size in every scenario."""
    study = draft.study(conditioning={"type": "fit", "recruitment_deviations": False})
    for scenario in study.scenarios:
        summary = summarise(study, scenario)
        takes_the_catches = not conditioned_sample(study, scenario).past.fell_short.any()
        if not (summary.converged and takes_the_catches and summary.depletion < 0.95):
            return False
    draft.values["conditioning"] = {
        "type": "fit",
        "recruitment_deviations": False,
        "uncertainty": True,
    }
    draft.notes.append(
        "SSB0 is fitted to the indices with recruitment on the curve, and drawn for each "
        "replicate from the fit's uncertainty. That understates it."
    )
    return True


def follow_fit(draft: Draft, fit: ProductionFit) -> None:
    """Its draws of depletion, with the steepness at which the same catches give its MSY."""
    values, median = draft.values, float(np.median(fit.depletion))
    del values["reference"]
    values["conditioning"] = {"type": "depletion", "depletion": median}

    def gap(steepness: float) -> float:
        own: Any = keys.with_value(values["stock"], ("recruitment", "steepness"), steepness)
        study = draft.study(stock=own)
        try:
            return abs(math.log(summarise(study, study.scenarios[0]).msy / fit.msy))
        except InputError:
            return np.inf

    values["stock"]["recruitment"]["steepness"] = steepness = min(_STEEPNESSES, key=gap)
    draft.best = dict(values)
    values["conditioning"] = {
        "type": "depletion",
        "depletion": draft.draws("draws", "depletion", fit.depletion),
    }
    draft.notes.append(
        f"{fit.source} has no ages. Each replicate's depletion of SSB is a draw of its B/K, "
        f"the stock starts unfished, and steepness is {steepness:g}, which comes nearest to "
        "its MSY."
    )
