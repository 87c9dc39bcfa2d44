"""What scripts, the commands and the app all call. Each name loads on first use.

`seatrial.__all__` lists those that are public. The rest, and the submodules, serve the commands and
the app. Of these `folders`, `progress` and `recent` are light enough for the app's first screen.
"""

import importlib
from typing import TYPE_CHECKING

from seatrial.errors import InputError, located, suggestion
from seatrial.version import VERSION

__all__ = [
    "VERSION",
    "Advice",
    "InputError",
    "OperatingModel",
    "Run",
    "Status",
    "StoppedError",
    "Study",
    "Tuning",
    "advise",
    "check",
    "located",
    "new",
    "run",
    "suggestion",
    "triage_procedures",
    "triage_tests",
    "tune",
]
_MODULES = {
    "folders": ["Status"],
    "functions": ["advise", "check", "new", "run", "triage_procedures", "triage_tests", "tune"],
    "outcomes": ["Advice", "Tuning"],
    "plans": ["StoppedError"],
    "runs": ["Run"],
    "studies": ["OperatingModel", "Study"],
}

if TYPE_CHECKING:
    from seatrial.api.folders import Status
    from seatrial.api.functions import (
        advise,
        check,
        new,
        run,
        triage_procedures,
        triage_tests,
        tune,
    )
    from seatrial.api.outcomes import Advice, Tuning
    from seatrial.api.plans import StoppedError
    from seatrial.api.runs import Run
    from seatrial.api.studies import Study
    from seatrial.model.operating_model import OperatingModel
else:  # out of a type checker's sight, or it would take any misspelt name for a good one

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"seatrial.api.{module}"), name)
        raise AttributeError(f"module 'seatrial.api' has no attribute '{name}'")
