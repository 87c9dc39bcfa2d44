"""A study's reference set, filling in as its scenarios are conditioned one by one."""

from seatrial.api.studies import Study
from seatrial.conditioning.summary import Summary, span_warnings, summarise
from seatrial.reporting.charts import Chart
from seatrial.reporting.scenario_charts import scenario_charts
from seatrial.reporting.scenario_tables import scenarios_display
from seatrial.reporting.sheet import Sheet


class ReferenceSet:
    """Scenarios go by their position; those that are switched off are among them."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.scenarios = study.definition.reference_set
        self._summaries: dict[str, Summary] = {}

    def condition(self, position: int) -> None:
        scenario = self.scenarios[position]
        self._summaries[scenario.name] = summarise(self.study.definition, scenario)

    def table(self) -> Sheet:
        """Blank where a scenario is not yet conditioned. The notes are the scenarios' warnings."""
        return scenarios_display(self.scenarios, self._summaries, self.study.definition.file.unit)

    def warnings(self) -> list[str]:
        """Of the settings, and of the set as a whole."""
        return self.study.setting_warnings() + span_warnings(self.study.definition)

    def charts(self, position: int) -> list[Chart]:
        return scenario_charts(self.study.definition, self.scenarios[position])
