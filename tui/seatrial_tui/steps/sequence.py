"""The steps in order. Importing this loads the engine, so it is done after the first paint."""

from seatrial_tui.bench import Bench
from seatrial_tui.steps.procedures import ProceduresStep
from seatrial_tui.steps.reference import ReferenceStep
from seatrial_tui.steps.results import ResultsStep
from seatrial_tui.steps.robustness import RobustnessStep
from seatrial_tui.steps.run import RunStep
from seatrial_tui.steps.step import Step


def build(bench: Bench) -> list[Step]:
    return [
        kind(bench)
        for kind in (ReferenceStep, ProceduresStep, RobustnessStep, RunStep, ResultsStep)
    ]
