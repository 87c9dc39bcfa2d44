"""What procedures may assume of the stock."""

from dataclasses import replace

import numpy as np

from seatrial.conditioning.scenario import Conditioned, condition
from seatrial.model.allocation import catch_shares
from seatrial.model.conditions import ConditionsByYear
from seatrial.procedures.components import Assumptions, Baseline
from seatrial.study.changes import Change, estimated_changes
from seatrial.study.data import Data
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study


def central_study(study: Study) -> Study:
    """Without noise, and with distributions and tables by replicate at their medians."""
    if "central" not in study.memo:
        calm = study.changed({"simulation.noise": False, "simulation.seed": 0})
        study.memo["central"] = replace(calm, data=Data(calm.data.tables, central=True), memo={})
    central: Study = study.memo["central"]
    return central


def central_case(study: Study) -> Conditioned:
    """The study as written, without any scenario's changes. It has one lane."""
    return condition(central_study(study), Scenario("as written"))


def as_written(study: Study) -> ConditionsByYear:
    """The central study's biology and gear, before any conditioning."""
    return ConditionsByYear(study.base, Data(study.data.tables, True), np.zeros(1, dtype=np.int64))


def assumptions_of(study: Study, measures: tuple[Change, ...]) -> Assumptions:
    def assess() -> Baseline:
        central = central_case(study)
        own, estimates = central.conditions, estimated_changes(central.estimates, 0)
        past, future = (
            ConditionsByYear(
                study.settings(changes, 1),
                own.data,
                own.replicates,
                own.catchability,
                own.fleet_mix,
                own.model,
            )
            for changes in (estimates, estimates + measures)
        )
        unfished = central.past.population.unfished
        shares = catch_shares(future.future, central.recent.catch)
        return Baseline(
            past,
            future.future,
            central.recent.effort,
            shares,
            unfished,
            central.reference,
        )

    key = "assumptions", repr([change.identity() for change in measures])
    assumptions: Assumptions = study.memo.setdefault(key, Assumptions(assess))
    return assumptions


def brought_up_to(assumptions: Assumptions, last_year: int) -> Assumptions:
    """With the tables of biology and gear read as far as `last_year`, which they all reach."""

    def assess() -> Baseline:
        baseline = assumptions.baseline
        model, past = baseline.conditions.model, baseline.past
        history = model.history.model_copy(update={"last_year": last_year})
        since = ConditionsByYear(
            model.model_copy(update={"history": history}),
            *(past.data, past.replicates, past.catchability, past.fleet_mix, past.model),
        )
        return replace(baseline, conditions=since.future, since=since)

    return Assumptions(assess)
