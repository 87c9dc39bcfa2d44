"""Every one-line slip that can be made in the engine's science, and a seeded draw of them."""

import ast
import copy
import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# From a study's numbers to its ranking. The optimisers, readers and displays are left out.
SCIENCE = (
    "study/drawn.py",
    "model/*.py",
    "observation/**/*.py",
    "conditioning/*.py",
    "simulation/*.py",
    "procedures/**/*.py",
    "statistics/*.py",
    "analysis/objectives.py",
    "analysis/summaries.py",
    "analysis/performance.py",
)
# These give words, or share out the work, and no number.
_NOT_SCIENCE = {"warnings.py", "cautions.py", "idle.py", "candidates.py", "block_sizes.py"}

_OPPOSITE: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt},
}
_NEXT_DOOR: dict[type, type] = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_EXTREMES = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}
_A_YEAR_OR_AGE = re.compile(r"(^|[._])(years?|ages?|lag|delay|start|stop|first|last)$")

Slip = tuple[str, ast.AST]  # its kind, and what is written instead


@dataclass(frozen=True)
class Mutant:
    file: str  # from the engine's package
    name: str  # holds no line number, so that it outlasts changes elsewhere in the file
    kind: str
    span: tuple[int, int, int, int]  # first line and column, last line and column
    text: str

    def applied(self, source: str) -> str:
        lines = source.encode().splitlines(keepends=True)
        first, column, last, end = self.span
        before, after = (
            [*lines[: first - 1], lines[first - 1][:column]],
            [lines[last - 1][end:], *lines[last:]],
        )
        return b"".join([*before, self.text.encode(), *after]).decode()


def draw(package: Path, seed: int) -> list[Mutant]:
    """All mutants in a random order, in which each keeps its place as others come and go."""
    files = {path for pattern in SCIENCE for path in package.glob(pattern)}
    every = [
        mutant
        for path in files
        if path.name not in _NOT_SCIENCE
        for mutant in mutants_of(path.relative_to(package).as_posix(), path.read_text())
    ]
    return sorted(every, key=lambda one: hashlib.sha256(f"{seed} {one.name}".encode()).digest())


def mutants_of(file: str, source: str) -> Iterator[Mutant]:
    seen: Counter[str] = Counter()
    for function, node in _computed(ast.parse(source), ""):
        for kind, written in _slips(node):
            text = ast.unparse(written)
            name = f"{file} {function}: {ast.unparse(node)} -> {text}"
            seen[name] += 1
            span = (node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0)
            yield Mutant(
                file,
                name if seen[name] == 1 else f"{name} ({seen[name]})",
                kind,
                span,
                f"({text})" if isinstance(node, ast.expr) else text,
            )


def _computed(parent: ast.AST, function: str) -> Iterator[tuple[str, ast.expr | ast.stmt]]:
    """What functions work out, less their annotations, messages and checks of input."""
    for field, value in ast.iter_fields(parent):
        for node in value if isinstance(value, list) else [value]:
            if field in ("annotation", "returns") or not isinstance(node, ast.AST):
                continue
            if isinstance(node, ast.FunctionDef):
                if node.name not in ("idle", "warnings", "departure_warnings"):
                    yield from _computed(node, node.name)
            elif not _is_words(node):
                if function and isinstance(node, ast.expr | ast.stmt):
                    yield function, node
                yield from _computed(node, function)


def _is_words(node: ast.AST) -> bool:
    refuses = isinstance(node, ast.If) and isinstance(node.body[-1], ast.Raise) and not node.orelse
    return refuses or isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr)


def _slips(node: ast.AST) -> Iterator[Slip]:
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in _OPPOSITE:
            if not any(map(_is_a_sequence, (left, right))):
                yield from _in_arithmetic(left, operator, right)
        case ast.BinOp(left, ast.Pow(), _):
            yield "dropped", left
        case ast.BinOp(left, ast.BitAnd(), right) | ast.BoolOp(ast.And(), [left, right]):
            yield from (("dropped", left), ("dropped", right))
        case ast.AugAssign(target, operator, value) if type(operator) in _OPPOSITE:
            if not _is_a_sequence(value):
                yield "sign", ast.AugAssign(target, _OPPOSITE[type(operator)](), value)
                yield "dropped", ast.Pass()
        case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
            if not isinstance(operand, ast.Constant):
                yield "sign", operand
        case ast.Compare(left, [relation], [right]) if type(relation) in _OPPOSITE:
            yield "sign", ast.Compare(left, [_OPPOSITE[type(relation)]()], [right])
            if _is_a_year_or_age(left) or _is_a_year_or_age(right):
                yield "off by one", ast.Compare(left, [_NEXT_DOOR[type(relation)]()], [right])
        case ast.Subscript(value, index, ast.Load()) if _is_a_year_or_age(index):
            yield "off by one", ast.Subscript(value, _less_one(index))
        case ast.Subscript(value, ast.UnaryOp(ast.USub(), ast.Constant(1)) as last, ast.Load()):
            yield "off by one", ast.Subscript(value, _less_one(last))
        case ast.Call():
            yield from _in_a_call(node)


def _in_arithmetic(left: ast.expr, operator: ast.operator, right: ast.expr) -> Iterator[Slip]:
    adds = isinstance(operator, ast.Add | ast.Sub)
    by_one = adds and isinstance(right, ast.Constant) and right.value == 1
    yield "sign", ast.BinOp(left, _OPPOSITE[type(operator)](), right)
    yield "off by one" if by_one else "dropped", left
    if isinstance(operator, ast.Sub | ast.Div):
        yield "swapped", ast.BinOp(right, operator, left)
    elif not by_one:
        yield "dropped", right


def _in_a_call(call: ast.Call) -> Iterator[Slip]:
    def with_arguments(*arguments: ast.expr) -> ast.Call:
        return ast.Call(call.func, list(arguments), call.keywords)

    module, dot, name = ast.unparse(call.func).rpartition(".")
    if name in _EXTREMES:
        other = copy.copy(call)
        other.func = ast.parse(f"{module}{dot}{_EXTREMES[name]}", mode="eval").body
        yield "swapped", other
    if name in (*_EXTREMES, "clip") and len(call.args) > 1:
        yield "dropped", call.args[0]
    if name == "where" and len(call.args) == 3:
        yield "swapped", with_arguments(call.args[0], call.args[2], call.args[1])
        yield "dropped", call.args[1]
    if name == "ratio" and len(call.args) > 1:
        yield "swapped", with_arguments(call.args[1], call.args[0], *call.args[2:])
    for at, argument in enumerate(call.args if name != "len" else []):
        if _is_a_year_or_age(argument):
            earlier = [*call.args[:at], _less_one(argument), *call.args[at + 1 :]]
            yield "off by one", with_arguments(*earlier)


def _is_a_year_or_age(node: ast.expr) -> bool:
    return isinstance(node, ast.Name | ast.Attribute) and bool(
        _A_YEAR_OR_AGE.search(ast.unparse(node))
    )


def _is_a_sequence(node: ast.expr) -> bool:
    """Adding lists or text is no arithmetic."""
    text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return text or isinstance(node, ast.List | ast.ListComp | ast.Tuple | ast.JoinedStr)


def _less_one(node: ast.expr) -> ast.expr:
    return ast.BinOp(node, ast.Sub(), ast.Constant(1))
