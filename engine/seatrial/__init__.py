"""Seatrial: management strategy evaluation for fisheries.

Only the names in `__all__` are public. They load on first use, so importing the package is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from seatrial.errors import InputError
from seatrial.version import VERSION

if TYPE_CHECKING:
    from seatrial.api.functions import (
        Run,
        advise,
        check,
        new,
        run,
        triage_procedures,
        triage_tests,
        tune,
    )

__version__ = VERSION
__all__ = [
    "InputError",
    "Run",
    "advise",
    "check",
    "new",
    "run",
    "triage_procedures",
    "triage_tests",
    "tune",
]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(importlib.import_module("seatrial.api.functions"), name)
    raise AttributeError(f"module 'seatrial' has no attribute '{name}'")
