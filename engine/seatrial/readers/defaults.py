"""What an imported study starts with: data errors, candidates, robustness tests and objectives."""

import numpy as np

from seatrial.conditioning.summary import conditioned_sample, summarise
from seatrial.model.equilibrium import per_recruit
from seatrial.readers.draft import Draft, rounded
from seatrial.readers.draft_objectives import MOST_YEARS, set_objectives
from seatrial.readers.draft_procedures import procedures
from seatrial.study import keys
from seatrial.study.robustness_catalogue import catalogue

_LEAST_SIGMA, _USUAL_YEARS = 0.1, 30
_SWITCHED_OFF = ("hyperstable-index", "unreported-catch", "bargained-advice")
_ORDER = [
    "unit",
    "stock",
    "fishing",
    "fleets",
    "indices",
    "surveys_at_age",
    "catch_at_age",
    "mean_length",
    "catch_reports",
    "implementation",
    "history",
    "conditioning",
    "reference",
    "scenarios",
    "robustness",
    "procedures",
    "management",
    "simulation",
    "statistics",
    "objectives",
]


def _put_in_order(draft: Draft) -> None:
    values = draft.values | {"title": draft.title}
    draft.values = {
        key: values[key] for key in dict.fromkeys(["title", *_ORDER, *values]) if values.get(key)
    }


def complete(draft: Draft, unit: str | None) -> None:
    if not unit and "unit" not in draft.values:
        catches = [value for one in draft.stated.values() for value in one.catch.values()]
        opening = (
            "CHECK: amounts are small, as if in thousands. They"
            if 0 < max(catches, default=0) < 300
            else "Amounts"
        )
        draft.notes.append(
            f"{opening} are the source's own, and are labelled t. Correct that with --unit."
        )
    draft.values["unit"] = unit or draft.values.get("unit", "t")
    draft.values["simulation"] = {"replicates": 100, **draft.values.get("simulation", {})}
    _settle_indices(draft)
    _put_in_order(draft)  # now, since what is conditioned from here on is then kept
    _set_horizon(draft)
    aims = set_objectives(draft)
    draft.values["procedures"] = procedures(draft, aims)
    study = draft.study()
    first = study.scenarios[0].name
    tests = catalogue(study.base)
    if study.base.conditioning.type == "numbers":
        tests["smaller-stock"] = {
            "about": "The assessment overstates the stock by a quarter.",
            "scale": {"conditioning.numbers": 0.8},
        }
    draft.values["robustness"] = {
        name: test | {"scenarios": [first]} | ({"enabled": False} if name in _SWITCHED_OFF else {})
        for name, test in tests.items()
    }
    _put_in_order(draft)
    draft.notes.append(
        "The candidates, robustness tests, objectives and limit are a starting point: "
        "make them your own."
    )


def _set_horizon(draft: Draft) -> None:
    """In less than two generations, a rule can live off the stock unseen."""
    study = draft.study()
    conditioned = conditioned_sample(study, study.scenarios[0])
    future = conditioned.conditions.future
    ages, mortality = np.array(future.layout.ages[0], dtype=float), future.natural_mortality[:, 0]
    spawners = (
        per_recruit(future, np.zeros((len(future.partial_f), conditioned.lanes))).numbers[:, 0]
        * future.spawning_weight[:, 0]
    )
    ages[-1] += future.layout.plus_groups[0] / np.expm1(mortality[-1])  # the plus group's mean
    generation, run = float(ages @ spawners / spawners.sum()), draft.values["simulation"]
    run.setdefault("years", int(np.clip(5 * np.ceil(2 * generation / 5), _USUAL_YEARS, MOST_YEARS)))
    if run["years"] < 1.5 * generation:
        draft.notes.append(
            f"CHECK: a generation is {generation:.0f} years, so {run['years']} are few to "
            "judge a rule by."
        )


def _settle_indices(draft: Draft) -> None:
    """Give each survey the error of its residuals, and put the best of those that go on first."""
    study = draft.best_study()
    has_data = any(source.history for source in study.base.sources.values())
    residuals = summarise(study, study.scenarios[0]).residual_sds if has_data else {}
    for key, spread in residuals.items():
        if key.startswith(("indices.", "surveys_at_age.")):
            keys.look_up(draft.values, key.split(".", 1))["sigma"] = min(
                max(rounded(spread, 2), _LEAST_SIGMA), 2.0
            )
    indices = draft.values.get("indices", {})
    if any(key.startswith(("indices.", "surveys_at_age.")) for key in residuals):
        draft.notes.append(
            f"Each survey's future error is the SD of its past residuals, at least {_LEAST_SIGMA}."
        )
    if not any(index.get("available", True) for index in indices.values()):
        past = study.past_years
        indices["simulated"] = {"fleet": "fishery", "first_year": past[-10:][0], "sigma": 0.3}
        draft.notes.append(
            "There is no index that goes on, so one is SIMULATED from ten years back, with "
            "an error of 0.3."
        )
    order = sorted(
        indices,
        key=lambda name: (
            not indices[name].get("available", True),
            str(indices[name].get("sigma")),
        ),
    )
    draft.values["indices"] = {name: indices[name] for name in order}
