"""What procedures may assume of the stock."""

import numpy as np

from seatrial.conditioning.scenario import Conditioned, condition
from seatrial.lanes import select
from seatrial.population.conditions import ConditionsByYear
from seatrial.population.recruitment import Unfished
from seatrial.population.reference_points import ReferencePoints
from seatrial.procedures.components import Baseline, Knowledge
from seatrial.study.changes import Change
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study

_FIRST = np.zeros(1, dtype=np.int64)


def central_case(study: Study) -> Conditioned:
    """The study as written: no scenario's changes, no noise, and distributions at their medians."""
    if "central" not in study.memo:
        study.memo["central"] = study.changed({"simulation.noise": False, "simulation.seed": 0})
    return condition(study.memo["central"], Scenario("as written"))


def knowledge_of(study: Study, measures: tuple[Change, ...]) -> Knowledge:
    def assess() -> Baseline:
        central = central_case(study)
        population, future = central.past.population, central.conditions.future
        recruits = np.array(
            [population.expected_recruits(future, stock) for stock in range(len(future.curves))]
        )
        effort, shares, recruits = select(
            [central.past.latest.effort, central.shares, recruits], _FIRST
        )
        unfished, reference = (
            select(vars(one), _FIRST) for one in (population.unfished, central.reference)
        )
        return Baseline(
            effort, shares, recruits, Unfished(**unfished), ReferencePoints(**reference)
        )

    key = "knowledge", repr([change.identity() for change in measures])
    if key not in study.memo:
        future = ConditionsByYear(study.model(measures, 1), study.data, _FIRST).future
        study.memo[key] = Knowledge(
            ConditionsByYear(study.base, study.data, _FIRST), future, assess
        )
    knowledge: Knowledge = study.memo[key]
    return knowledge
