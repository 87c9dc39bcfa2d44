"""Seatrial: management strategy evaluation for fisheries.

Only the names in `__all__` are public. They load on first use, so importing the package is quick.
"""

from typing import TYPE_CHECKING

from seatrial import api
from seatrial.errors import InputError
from seatrial.version import VERSION

__version__ = VERSION
__all__ = [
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
    "new",
    "run",
    "triage_procedures",
    "triage_tests",
    "tune",
]

if TYPE_CHECKING:
    from seatrial.api import (
        Advice,
        OperatingModel,
        Run,
        Status,
        StoppedError,
        Study,
        Tuning,
        advise,
        check,
        new,
        run,
        triage_procedures,
        triage_tests,
        tune,
    )
else:  # out of a type checker's sight, or it would take any misspelt name for a good one

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(api, name)
        raise AttributeError(f"module 'seatrial' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
