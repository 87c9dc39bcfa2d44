"""The import path that docs/own-procedures.md gives for declaring a rule's parameters."""

from seatrial.study.parameters import REQUIRED, PerLane, parameter

__all__ = ["REQUIRED", "PerLane", "parameter"]
