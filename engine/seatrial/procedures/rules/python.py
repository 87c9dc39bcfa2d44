"""The user's own procedure, from a Python file beside the study."""

import ast
import contextlib
import copy
import sys
import traceback
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Flags, Integers
from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.lane_groups import Caller, LaneGroups
from seatrial.procedures.observations import Observations
from seatrial.study.parameters import REQUIRED, parameter
from seatrial.study.schema.model_settings import ModelSettings


class ProcedureError(InputError):
    """One candidate cannot go on; the others can."""


class Python(Rule):
    """Your own procedure: a function or a class in a Python file beside the study.

    A function is called as `function(data, **parameters)`. A class is built with the parameters and
    its `advise(data)` is called each year. Either returns a TAC for each lane.
    """

    name = "python"
    cost = 2.0

    file: str = parameter(REQUIRED, "Python file", "Relative to the study file.")
    function: str = parameter("advise", "Function or class")
    parameters: dict[str, Any] = parameter({}, "Its parameters", "A list makes a grid.")
    per_replicate: bool = parameter(
        False, "Call it for one replicate at a time", "Simpler to write, but slower."
    )

    def sources(self, model: ModelSettings) -> list[str]:
        return [*model.sources, *(f"fleet_catches.{name}" for name in model.fleets)]

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        with self._reporting(data.year):
            returned = self._call(data, context)
        tacs, lacking = np.zeros(data.lanes), _lacks_samples(data)
        for lanes, value in returned:
            self._check(value, lacking[lanes], data.year, context)
            tacs[lanes] = value
        return Advice(tacs)

    def _call(self, data: Observations, context: Context) -> list[tuple[Integers | int, Any]]:
        """Each lane or group of lanes, with what was returned for it."""
        memory = context.memory
        if "callers" not in memory:
            code = compile(context.code, self.file, "exec")

            def new_caller() -> Caller:
                """With the file and the parameters to itself, so that nothing leaks."""
                return self._caller(self._load(code))

            if self.per_replicate:
                memory["callers"] = [new_caller() for _ in range(data.lanes)]
            else:
                memory["callers"] = LaneGroups(new_caller, f"{context.code} {self.parameters}")
        if self.per_replicate:
            return [(lane, call(data.lane(lane))) for lane, call in enumerate(memory["callers"])]
        return list(memory["callers"].call(data))

    def _load(self, code: types.CodeType) -> Any:
        module = sys.modules["seatrial_user_procedure"] = types.ModuleType(
            "seatrial_user_procedure"
        )
        exec(code, vars(module))
        if not callable(getattr(module, self.function, None)):
            raise NameError(f"the file has no function or class '{self.function}'")
        return getattr(module, self.function)

    def _caller(self, made: Any) -> Caller:
        parameters = copy.deepcopy(self.parameters)
        if isinstance(made, type):
            advise: Caller = made(**parameters).advise
            return advise
        return lambda data: made(data, **parameters)

    @contextlib.contextmanager
    def _reporting(self, year: int) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(sys.stderr):  # results alone go to standard output
                yield
        except (Exception, SystemExit) as error:
            lines = [
                frame.lineno
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.filename == self.file
            ]
            line = (
                error.lineno
                if isinstance(error, SyntaxError) and not lines
                else (lines or [None])[-1]
            )
            place = f"{self.file}, line {line}" if line else self.file
            raise ProcedureError(f"{place}, year {year}: {type(error).__name__}: {error}") from None

    def _check(self, value: Any, lacking: Flags, year: int, context: Context) -> None:
        """A lane that is `lacking` samples may have NaN, which counts as a failed decision."""
        shape = lacking.shape
        try:
            array = np.asarray(-1.0 if value is None else value, dtype=float)
        except (TypeError, ValueError):
            array = np.array(-1.0)
        array = np.full(shape, -1.0) if array.ndim == 0 and array == -1 else array
        if array.shape != shape:
            wanted = (
                "one number"
                if self.per_replicate
                else "one TAC for each lane (use axis=0), or set per_replicate = true"
            )
            problem = f"returned the shape {array.shape}. Return {wanted}."
        elif not ((np.isfinite(array) & (array >= 0)) | (np.isnan(array) & lacking)).all():
            problem = "returned NaN, infinity, a negative TAC or no number. Return zero or more."
        else:
            return
        line = _last_return(context.code, self.function)
        raise ProcedureError(f"{self.file}, line {line}, year {year}: {self.function} {problem}")


def _lacks_samples(data: Observations) -> Flags:
    """[lane]: whether a closure of the projection has left a gap in some series."""
    lacking = np.zeros(data.lanes, dtype=bool)
    for _, series in data.sampled():
        if series.gappy:
            lacking |= series.between(data.first_year, data.year).lacking().any(axis=0)
    return lacking


def _last_return(code: str, name: str) -> int:
    """The line of the last `return` of a function, or of a class's `advise`; else of its start."""
    found = [node for node in ast.walk(ast.parse(code)) if getattr(node, "name", None) == name]
    if found and isinstance(found[0], ast.ClassDef):
        found = [node for node in found[0].body if getattr(node, "name", None) == "advise"] or found
    returns = [
        node for owner in found[:1] for node in ast.walk(owner) if isinstance(node, ast.Return)
    ]
    return max((getattr(node, "lineno", 1) for node in returns or found), default=1)
