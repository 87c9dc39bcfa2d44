"""The study file apart from its operating model."""

from typing import Literal

from seatrial.study import ceilings
from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.evaluation import Objective, Statistics
from seatrial.study.schema.management import Management, ProcedureEntry
from seatrial.study.schema.uncertainty import Level, NamedScenario, Test

FORMAT = 1


class Simulation(Parameters):
    """The size of a run."""

    replicates: int = parameter(100, "Replicates", ge=1, le=ceilings.REPLICATES)
    years: int = parameter(30, "Projection years", ge=1, le=ceilings.PROJECTION_YEARS)
    seed: int = parameter(1, "Random seed", ge=0, lt=2**63)
    noise: bool = parameter(True, "Random noise", "Off gives a noise-free trial.")
    screen: bool = parameter(False, "Screening", "Drop clear losers after a few replicates.")


class Skip(Parameters):
    """Single members of a crossing or a grid that are left out, by name."""

    scenarios: list[str] = parameter([], "Scenarios")
    candidates: list[str] = parameter([], "Candidates")


class StudyFile(Parameters):
    format: Literal[1] = parameter(REQUIRED, "Format version")
    title: str = parameter("", "Title")
    about: str = parameter("", "Description")
    unit: str = parameter("t", "Unit of biomass and catch", "A label; nothing is converted.")
    reference: dict[str, dict[str, Level]] = parameter({}, "Factors", "Each a table of levels.")
    design: Literal["full", "half", "quarter"] = parameter(
        "full", "Crossing of factors", "A fraction needs factors of two levels."
    )
    scenarios: dict[str, NamedScenario] = parameter(
        {},
        "Named scenarios",
        "In place of the crossing; each is crossed with the factors that it leaves open.",
    )
    robustness: dict[str, Test] = parameter({}, "Robustness tests")
    procedures: dict[str, ProcedureEntry] = parameter({}, "Candidate procedures")
    skip: Skip = parameter(Skip.model_construct(), "Left out")
    management: Management = parameter(Management.model_construct(), "Management cycle")
    simulation: Simulation = parameter(Simulation.model_construct(), "Size of the run")
    statistics: Statistics = parameter(Statistics.model_construct(), "Statistics")
    objectives: list[Objective] = parameter([], "Objectives", "In order of priority.")

    @property
    def periods(self) -> list[tuple[int, int]]:
        """The reporting periods, cut to the projection."""
        years = self.simulation.years
        spans = self.statistics.periods or [[1, 5], [6, 10], [11, 20], [21, years]]
        kept = [(first, min(last, years)) for first, last in spans if first <= years]
        return list(dict.fromkeys(kept)) or [(1, years)]

    @property
    def active_objectives(self) -> list[Objective]:
        return [objective for objective in self.objectives if objective.enabled]
