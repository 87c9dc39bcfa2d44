"""R's data as text, as ASAP and BAM write it: `structure`, `list` and `c`, and no other call."""

import re
from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.r.values import MOST_DEPTH, NULL, RObject
from seatrial.study import ceilings

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"""(?:\s|\#[^\n]*)*+(?:
        (?P<span>-?\d+:-?\d+)
      | (?P<odd>[-+]?1\.\#[A-Z]+\d*(?:[eE][-+]\d+)?|[-+]?(?i:nan|inf)\b(?:\(ind\))?)
      | (?P<number>{_NUMBER})L?
      | (?P<name>[A-Za-z.][\w.]*)
      | (?P<quoted>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*`)
      | (?P<mark>[(),=]|\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CONSTANTS = {"TRUE": 1.0, "T": 1.0, "FALSE": 0.0, "F": 0.0} | dict.fromkeys(
    ("NA", "NA_real_", "NA_integer_", "NA_character_"), np.nan
)
_ATTRIBUTES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames", ".Label": "levels"}
_EMPTY = ("numeric", "integer", "character", "logical")
Value = RObject | float  # a bare number is kept so, since there are very many


def is_r_text(text: str) -> bool:
    return bool(re.match(r"(?:\s|#[^\n]*)*+(?:structure|list)\s*\(", text[:20_000]))


def read_r_text(text: str, name: str) -> RObject:
    parser = _Parser(text, name)
    found = _whole(parser.value(0))
    if parser.token:
        raise parser.fault("more follows the object")
    return replace(found, place=name)


def _whole(value: Value) -> RObject:
    return value if isinstance(value, RObject) else RObject(numbers=np.array([value]))


class _Parser:
    def __init__(self, text: str, name: str) -> None:
        self.text, self.name, self.end = text, name, 0
        self.kind = self.token = ""
        self.values_left = ceilings.TABLE_CELLS  # that spans may expand to
        self.advance()

    def fault(self, problem: str) -> InputError:
        line = self.text.count("\n", 0, self.end) + 1
        return InputError(f"{self.name}, line {line}: {problem}. Have the model write it again.")

    def advance(self) -> tuple[str, str]:
        """Gives the present token, with its kind, and reads the next."""
        present, found = (self.kind, self.token), _TOKEN.match(self.text, self.end)
        if found is None:
            rest = self.text[self.end :].lstrip()
            self.end = len(self.text) - len(rest)
            raise self.fault(f"{rest[:20]!r} is not data")
        self.kind, self.end = str(found.lastgroup), found.end()
        self.token = found[self.kind]
        return present

    def value(self, depth: int) -> Value:
        return self._begun(*self.advance(), depth)

    def _begun(self, kind: str, token: str, depth: int) -> Value:
        if kind == "number":
            return float(token)
        if kind == "odd":  # C's ways of writing infinity and no number
            return np.nan
        if kind == "quoted":
            return RObject(texts=[re.sub(r"\\([\\\"'])", r"\1", token[1:-1])])
        if kind == "span":
            first, last = map(float, token.split(":"))
            self.values_left -= int(min(abs(last - first), 1e15))
            if not self.values_left >= 0 or not abs(first) < 1e15:
                raise self.fault(f"{token:.30} is too long")
            return RObject(numbers=np.linspace(first, last, int(abs(last - first)) + 1))
        if kind == "name" and self.token == "(":
            return self._call(token, depth + 1)
        if token in _CONSTANTS or token == "NULL":
            return _CONSTANTS.get(token, NULL)
        raise self.fault(f"{token!r:.30} is not data" if token else "it ends too soon")

    def _arguments(self, depth: int) -> tuple[list[str], list[Value]]:
        names, values = [], []
        self.advance()
        while self.token != ")":
            kind, token = self.advance()
            names.append(token.strip("\"'`") if self.token == "=" else "")
            if self.token == "=":
                self.advance()
                kind, token = self.advance()
            values.append(self._begun(kind, token, depth))
            if self.token == ",":
                self.advance()
            elif self.token != ")":
                raise self.fault("a comma or a bracket is missing")
        self.advance()
        return names, values

    def _call(self, function: str, depth: int) -> RObject:
        if function not in ("structure", "list", "c", *_EMPTY):
            raise self.fault(f"{function:.30}() is code, which is never run")
        if depth > MOST_DEPTH:
            raise self.fault(f"its objects nest more than {MOST_DEPTH} deep")
        names, values = self._arguments(depth)
        if function in _EMPTY or (not values and function != "list"):
            return NULL
        if function == "structure":
            first = _whole(values[0])
            added = zip(names[1:], map(_whole, values[1:]), strict=True)
            attributes = {_ATTRIBUTES.get(name, name): value for name, value in added}
            return replace(first, attributes=first.attributes | attributes)
        named = {"names": RObject(texts=names)} if any(names) else {}
        if function == "list":
            return RObject(items=list(map(_whole, values)), attributes=named)
        if all(isinstance(value, float) for value in values):
            return RObject(numbers=np.array(values), attributes=named)
        parts = list(map(_whole, values))
        if any(part.texts for part in parts):
            return RObject(texts=[one for part in parts for one in part.labels()], attributes=named)
        numbers = [part.numbers for part in parts if part.numbers is not None]
        return RObject(numbers=np.concatenate([np.zeros(0), *numbers]), attributes=named)
