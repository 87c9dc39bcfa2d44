"""What an imported study starts with: data errors, candidates, robustness tests and objectives."""

from typing import Any

from seatrial.analysis.preview import stock_scale, suggested
from seatrial.conditioning.summary import summarise
from seatrial.observation.kinds.catch_at_age import CatchAtAge
from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import MeanLength
from seatrial.observation.kinds.survey_at_age import SurveyAtAge
from seatrial.procedures.rules import RULES
from seatrial.readers.draft import Draft, rounded
from seatrial.study import keys
from seatrial.study.robustness_catalogue import catalogue

_LEAST_SIGMA = 0.1
_SWITCHED_OFF = ("hyperstable-index", "unreported-catch", "bargained-advice")


def complete(draft: Draft) -> None:
    values = draft.values
    values.setdefault("simulation", {"replicates": 100, "years": 30})
    _settle_indices(draft)
    study = draft.study()
    years, first = study.file.simulation.years, study.scenarios[0].name
    tests = catalogue(study.base)
    if study.base.conditioning.type == "numbers":
        tests["smaller-stock"] = {
            "about": "The assessment overstates the stock by a quarter.",
            "scale": {"conditioning.numbers": 0.8},
        }
    values["robustness"] = {
        name: test | {"scenarios": [first]} | ({"enabled": False} if name in _SWITCHED_OFF else {})
        for name, test in tests.items()
    }
    values["procedures"] = _procedures(draft)
    values["objectives"] = [
        {
            "name": "Conservation",
            "statistic": "p_above_limit",
            "years": [years // 2 + 1, years],
            "at_least": 0.9,
        },
        {"name": "Stability", "statistic": "aav", "summary": "median", "at_most": 0.2},
        {"name": "Yield", "statistic": "catch", "goal": "maximise"},
    ]
    draft.notes.append(
        "The candidates, robustness tests, objectives and limit are a starting point: "
        "make them your own."
    )


def _settle_indices(draft: Draft) -> None:
    """Give each survey the error of its residuals, and put the best of those that go on first."""
    study = draft.study()
    residuals = summarise(study, study.scenarios[0]).residual_sds
    for key, spread in residuals.items():
        if key.startswith(("indices.", "surveys_at_age.")):
            keys.look_up(draft.values, key.split(".", 1))["sigma"] = min(
                max(rounded(spread, 2), _LEAST_SIGMA), 2.0
            )
    indices = draft.values.get("indices", {})
    if residuals:
        draft.notes.append(
            f"Each survey's future error is the SD of its past residuals, at least {_LEAST_SIGMA}."
        )
    if not any(index.get("available", True) for index in indices.values()):
        past = study.past_years
        indices["simulated"] = {"fleet": "fishery", "first_year": past[-10:][0], "sigma": 0.3}
        draft.notes.append(
            "No index is still collected, so one is SIMULATED from ten years back, with an error "
            "of 0.3."
        )
    order = sorted(
        indices,
        key=lambda name: (
            not indices[name].get("available", True),
            str(indices[name].get("sigma")),
        ),
    )
    draft.values["indices"] = {name: indices[name] for name in order}


def _procedures(draft: Draft) -> dict[str, Any]:
    study = draft.study()
    model, scale = study.base, stock_scale(study)
    period = {"period": draft.period} if draft.period and draft.period > 1 else {}
    limits = {"max_change": 0.2, **period}
    scaled = suggested(RULES["index-scaled"], scale)
    ices = suggested(RULES["ices-msy"], scale)

    if limit := study.file.statistics.limit.ssb:
        ices |= {"trigger": rounded(1.4 * limit)}
        # Where SSBMSY lies far beyond what was seen, the rule's ramp goes by the limit instead.
        scaled |= {
            key: min(scaled[key], rounded(scale.index * times * limit / scale.ssb))
            for key, times in (("lower", 0.5), ("upper", 2))
        }

    def grid(value: float, *multiples: float) -> list[float]:
        return list(dict.fromkeys(rounded(value * multiple) for multiple in multiples))

    found: dict[str, Any] = {
        "index": {
            "about": "Catch in proportion to the index.",
            "rule": scaled | {"scale": grid(scaled["scale"], 0.5, 0.75, 1, 1.25)},
            "limits": limits,
        },
        "slope": {
            "about": "The TAC follows the index's trend.",
            "rule": {"type": "index-slope", "gain": [0.5, 1.0]},
            "limits": limits,
        },
        "production": {
            "about": "A Schaefer model each year.",
            "rule": {"type": "schaefer", "multiple": [0.5, 0.75]},
            "limits": limits,
        },
    }
    if (
        model.conditioning.type == "numbers"
    ):  # its history does not start unfished, as the model assumes
        del found["production"]
        surveys = [name for name, survey in SurveyAtAge.named(model).items() if survey.available]
        by_xsa = (
            CatchAtAge.single(model) and surveys and len(model.all_stocks["stock"].age_range) >= 4
        )
        found["xsa" if by_xsa else "shortcut"] = {
            "about": f"The ICES MSY rule on {'XSA' if by_xsa else 'a shortcut assessment'}.",
            "estimator": {"type": "xsa", "surveys": surveys, "shrinkage_se": 1.0}
            if by_xsa
            else {"type": "shortcut", "lag": 1},
            "rule": ices | {"f_msy": grid(ices["f_msy"], 0.6, 0.9)},
        }
    collected = [name for name, index in Index.named(model).items() if index.available]
    for name, estimator in (
        ("index", "index-mean"),
        ("slope", "index-slope"),
        ("production", "schaefer"),
    ):
        if len(collected) > 1 and name in found:
            found[name]["estimator"] = {"type": estimator, "index": collected[0]}
    if MeanLength.single(model):
        found["length"] = {
            "about": "The TAC follows mean length.",
            "rule": {"type": "ltarget", "multiple": [1.05, 1.1]},
            "limits": limits,
        }
    return found | {
        name: {"rule": {"type": name}}
        for name in ("zero-catch", "constant-catch", "perfect-information")
    }
