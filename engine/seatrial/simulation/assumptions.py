"""What procedures may assume of the stock: the study as written (docs/model.md, "Forecasts")."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from seatrial.conditioning.by_year import ConditionsByYear
from seatrial.conditioning.past import ConditionedPast, condition_past
from seatrial.model.allocation import catch_shares
from seatrial.model.series import Series
from seatrial.observation.real_data import real_series
from seatrial.procedures.components import Assumptions, Baseline
from seatrial.study.changes import Change, estimated_changes
from seatrial.study.data import Data
from seatrial.study.drawn import Drawn
from seatrial.study.scenarios import Scenario
from seatrial.study.study import Study

AS_WRITTEN = Scenario("as written")


@lru_cache(maxsize=2)
def central_study(study: Study) -> Study:
    """Without noise, and with distributions and tables by replicate at their medians."""
    calm = study.changed({"simulation.noise": False, "simulation.seed": 0})
    return replace(calm, data=Data(calm.data.tables, central=True))


def central_case(study: Study) -> ConditionedPast:
    """The study as written, without any scenario's changes. It has one lane."""
    return condition_past(central_study(study), AS_WRITTEN)


def as_written(study: Study) -> ConditionsByYear:
    """The central study's biology and gear, before any conditioning."""
    data = Data(study.data.tables, central=True)
    return ConditionsByYear(Drawn(study.base), data, np.zeros(1, dtype=np.int64))


def written_series(study: Study, key: str, years: range) -> Series:
    """A source's real observations, in one lane."""
    written = as_written(study)
    return real_series(written.data, key, written.future, years, written.replicates)


@lru_cache(maxsize=8)
def assumptions_of(
    study: Study, measures: tuple[Change, ...], known_up_to: int | None = None
) -> Assumptions:
    """Real advice also knows the rows of biology and gear since, which all reach `known_up_to`."""

    def assess() -> Baseline:
        central = central_case(study)
        history, estimates = central.history, estimated_changes(central.history.estimates, 0)
        past, future = (
            central.conditions.changed(Drawn(study.settings(changes, 1)), study)
            for changes in (estimates, estimates + measures)
        )
        shares = catch_shares(future.future, history.recent.catch)
        by_year = {year: past[year] for year in range(past.past.start - 1, past.past.stop)}
        if known_up_to is not None:
            longer = future.settings.history.model_copy(update={"last_year": known_up_to})
            settings = future.settings.model_copy(update={"history": longer})
            future = past.changed(Drawn(settings), study)
            by_year |= {year: future[year] for year in range(past.past.stop, known_up_to + 1)}
        return Baseline(
            by_year=by_year,
            before_measures=past.future,
            conditions=future.future,
            catchability=past.fleet_catchability,
            effort=history.recent.effort,
            shares=shares,
            unfished=central.past.population.unfished,
            reference=central.reference,
        )

    return Assumptions((study, measures, known_up_to), assess)
