"""The user's own procedure, from a Python file beside the study."""

import ast
import contextlib
import copy
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seatrial.arrays import Flags
from seatrial.errors import InputError
from seatrial.parameters import REQUIRED, parameter
from seatrial.procedures.components import Advice, Context, Estimate, Rule
from seatrial.procedures.observations import Observations
from seatrial.study.schema.operating_model import OperatingModel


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

    def sources(self, model: OperatingModel) -> list[str]:
        return [*model.sources, *(f"fleet_catches.{name}" for name in model.fleets)]

    def advise(self, estimate: Estimate, data: Observations, context: Context) -> Advice:
        lacking = _lacks_samples(data)
        with self._reporting(data.year):
            if "callers" not in context.memory:
                # Each has the file and the parameters to itself, so nothing leaks between them.
                code = compile(context.code, self.file, "exec")
                count = data.lanes if self.per_replicate else 1
                context.memory["callers"] = [self._caller(self._load(code)) for _ in range(count)]
            views = map(data.lane, range(data.lanes)) if self.per_replicate else [data.copy()]
            returned = [
                call(view) for call, view in zip(context.memory["callers"], views, strict=True)
            ]
        for at, value in enumerate(returned):
            self._check(value, lacking[at] if self.per_replicate else lacking, data.year, context)
        return Advice(np.array(returned, dtype=float).reshape(data.lanes))

    def _load(self, code: types.CodeType) -> Any:
        module = sys.modules["seatrial_user_procedure"] = types.ModuleType(
            "seatrial_user_procedure"
        )
        exec(code, vars(module))
        if not callable(getattr(module, self.function, None)):
            raise NameError(f"the file has no function or class '{self.function}'")
        return getattr(module, self.function)

    def _caller(self, made: Any) -> Callable[[Observations], Any]:
        parameters = copy.deepcopy(self.parameters)
        if isinstance(made, type):
            advise: Callable[[Observations], Any] = made(**parameters).advise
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
    for series in (*data.indices.values(), *data.age_compositions.values(), data.mean_length):
        if series and series.gappy:
            values = series.between(data.first_year, data.year).values
            lacking |= np.isnan(values).any(axis=tuple(range(values.ndim - 1)))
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
