"""The rules and estimators that suit a study, and a first look at its candidates."""

import inspect
from dataclasses import dataclass
from typing import Any

from seatrial.analysis import triage
from seatrial.analysis.objectives import objectives_of
from seatrial.analysis.preview import estimators_for, lacks, stock_scale, suggested
from seatrial.analysis.tuning import tunable
from seatrial.api.outcomes import Suspects
from seatrial.api.studies import Study
from seatrial.procedures.candidates import Candidate, expand_entry
from seatrial.procedures.components import QUANTITIES, Component, Rule
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.rules import RULES
from seatrial.reporting.charts import Chart
from seatrial.reporting.rule_preview import rule_preview

__all__ = [
    "ESTIMATORS",
    "RULES",
    "Candidate",
    "Catalogue",
    "Component",
    "Offer",
    "Rule",
    "first_checks",
    "members",
    "preview",
    "summary_of",
    "tunable_numbers",
    "tuning_objectives",
]


def summary_of(component: type[Component]) -> str:
    return inspect.cleandoc(component.__doc__ or "").partition("\n\n")[0].replace("\n", " ")


@dataclass(frozen=True)
class Offer:
    component: type[Component]
    about: str
    obstacle: str  # why the stock's data do not allow it; empty if they do


def _about(component: type[Component]) -> str:
    return " ".join(inspect.cleandoc(component.__doc__ or "").split())


class Catalogue:
    """Making one conditions the first scenario, to find starting values that suit the stock."""

    def __init__(self, study: Study) -> None:
        self._study = study.definition
        self._scale = stock_scale(self._study)

    def rules(self) -> list[Offer]:
        offers = []
        for rule in RULES.values():
            obstacles = [lacks(self._study, ESTIMATORS[name]) for name in estimators_for(rule)]
            no_estimator = obstacles[0] if obstacles and all(obstacles) else ""
            needed = sorted(rule.model_construct().needed())
            needs = " and ".join(QUANTITIES[need] for need in needed) or "no estimate"
            about = f"Needs {needs}. {_about(rule)}"
            offers.append(Offer(rule, about, lacks(self._study, rule) or no_estimator))
        return offers

    def estimators(self, rule: type[Rule]) -> list[Offer]:
        """Those to choose from; none if the rule needs none, or has a usual one that will do."""
        if rule.yardstick or (rule.usual_estimator and "biomass" not in rule.needs):
            return []
        able = (ESTIMATORS[name] for name in estimators_for(rule))
        return [Offer(one, _about(one), lacks(self._study, one)) for one in able]

    def entry(self, rule: type[Rule], estimator: type[Component] | None = None) -> dict[str, Any]:
        """A new procedure, as a study would write it; by default with its usual estimator."""
        if rule.yardstick:
            return {"rule": suggested(rule, self._scale)}
        if estimator is None and (able := estimators_for(rule)):
            estimator = ESTIMATORS[able[0]]
        entry = {"estimator": suggested(estimator, self._scale)} if estimator else {}
        return entry | {"rule": suggested(rule, self._scale), "limits": {"max_change": 0.2}}


def members(study: Study, procedure: str) -> list[Candidate]:
    """The candidates of one entry, switched on or not."""
    return expand_entry(study.definition, procedure, study.definition.file.procedures[procedure])


def preview(study: Study, procedure: str, name: str | None = None) -> tuple[str, Chart | None]:
    """Next year's advice and its rule: of the named candidate, or of the middle of the grid."""
    grid = members(study, procedure)
    candidate = next((one for one in grid if one.name == name), grid[len(grid) // 2])
    sentence, chart = rule_preview(study.definition, candidate)
    if len(grid) > 1 and name is None:
        sentence += f" One of {len(grid):,}."
    return sentence, chart


def first_checks(study: Study, candidates: list[Candidate]) -> Suspects:
    """As `Study.triage_procedures`, but also of candidates that are switched off."""
    return Suspects(triage.suspects(study.definition, candidates))


def tunable_numbers(candidate: Candidate) -> dict[str, tuple[str, float]]:
    """The label and present value of each, by dotted key; its usual control first."""
    found = {}
    for key, value in tunable(candidate).items():
        part, name, *inner = key.split(".")
        title = type(getattr(candidate, part)).model_fields[name].title
        found[key] = ".".join(inner) or str(title), value
    return found


def tuning_objectives(study: Study) -> list[str]:
    written = study.definition.file.objectives
    return [one.name for one in objectives_of(study.definition) if one in written]
