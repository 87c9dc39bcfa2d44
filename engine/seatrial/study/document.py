"""A study file being edited: comments are kept, edits can be undone, others' changes stay."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from seatrial.errors import InputError
from seatrial.study import keys
from seatrial.study.files import write_text
from seatrial.study.loading import is_example, parse_study, read_study_text

Edits = Mapping[keys.Path, Any]  # None removes the key
NAMED_SECTIONS = (
    "stocks",
    "areas",
    "fleets",
    "indices",
    "surveys_at_age",
    "age_compositions",
    "reference",
    "robustness",
    "procedures",
)


class ChangedOutsideError(InputError):
    pass


def inline_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(
            f"{tomlkit.key(key).as_string()} = {inline_toml(one)}" for key, one in value.items()
        )
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_toml, value))}]"
    return str(tomlkit.item(value).as_string())


def _item(path: keys.Path, value: Any, inline: bool) -> Any:
    """Sections for the top tables and for named entries; inline tables within them."""
    if path == ("objectives",) and value:
        return AoT([_item((*path, "1"), one, False) for one in value])
    named = path[0] in NAMED_SECTIONS or path[0] == "objectives"
    if inline or not isinstance(value, dict) or len(path) > 1 + named:
        return tomlkit.value(inline_toml(value))
    table = tomlkit.table(is_super_table=len(path) == 1 and named)
    for key, one in value.items():
        table[key] = _item((*path, key), one, False)
    return table


def study_text(values: Mapping[str, Any], comment: str = "") -> str:
    document = tomlkit.document()
    for key, value in values.items():
        document[key] = _item((key,), value, False)
    return "".join(f"# {line}\n" for line in comment.splitlines()) + tomlkit.dumps(document)


def _apply(node: Any, path: keys.Path, at: int, value: Any, inline: bool = False) -> None:
    key: Any = int(path[at]) - 1 if isinstance(node, list) else path[at]
    exists = key < len(node) if isinstance(node, list) else key in node
    inline = (
        inline
        or isinstance(node, InlineTable)
        or (isinstance(node, list) and not isinstance(node, AoT))
    )
    if value is None and (at == len(path) - 1 or not exists):
        if exists:
            del node[key]
    elif not exists:
        rest = path[at + 1 :]
        whole = (
            [keys.with_value({}, rest[1:], value)]
            if path[: at + 1] == ("objectives",) and rest
            else keys.with_value({}, rest, value)
        )
        item = _item(path[: at + 1], whole, inline)
        node.append(item) if isinstance(node, list) else node.__setitem__(key, item)
    elif at < len(path) - 1:
        _apply(node[key], path, at + 1, value, inline)
    elif (
        isinstance(value, dict)
        and isinstance(node[key], dict)
        and not (inline or isinstance(node[key], InlineTable))
    ):
        for name in {**dict.fromkeys(node[key]), **value}:  # key by key, to keep the comments
            _apply(node[key], (*path, name), at + 1, value.get(name))
    elif node[key] != value or isinstance(node[key], bool) != isinstance(value, bool):
        node[key] = _item(path, value, inline)


def edited(text: str, edits: Edits) -> str:
    document = tomlkit.parse(text)
    for path, value in edits.items():
        _apply(document, path, 0, value)
    # tomlkit leaves out the blank line before a table that it has added.
    return re.sub(r"(?m)^(\w[^\n]*\n)(\[[\[\w][^\n]*\]\n)", r"\1\n\2", tomlkit.dumps(document))


def with_objectives_swapped(text: str, first: int, second: int) -> str:
    document = tomlkit.parse(text)
    objectives: Any = document["objectives"]
    items = objectives.body if isinstance(objectives, AoT) else objectives
    items[first], items[second] = items[second], items[first]
    return edited(tomlkit.dumps(document), {})


class Document:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_study_text(path)
        self._undo: list[str] = []
        self._redo: list[str] = []

    @property
    def values(self) -> dict[str, Any]:
        return parse_study(self.text, str(self.path))

    @property
    def changed_outside(self) -> bool:
        return read_study_text(self.path) != self.text

    def require_writable(self) -> None:
        if is_example(self.path):
            raise InputError(
                "a bundled example is never changed. Copy it first: seatrial new DIR --example NAME"
            )

    def _write(self, text: str, onto: list[str]) -> None:
        self.require_writable()
        if self.changed_outside:
            raise ChangedOutsideError(
                f"{self.path}: was changed by another program, so it was not overwritten."
            )
        write_text(self.path, text)
        onto.append(self.text)
        self.text = text

    def save(self, text: str) -> None:
        if text != self.text:
            self._write(text, self._undo)
            self._redo.clear()

    def edit(self, edits: Edits) -> None:
        self.save(edited(self.text, edits))

    def step(self, back: bool) -> bool:
        """Undo, or redo; False if there is nothing to."""
        source, onto = (self._undo, self._redo) if back else (self._redo, self._undo)
        if source:
            self._write(source[-1], onto)
            source.pop()
            return True
        return False


def free_name(wanted: str, taken: Sequence[str]) -> str:
    names = (wanted if count == 1 else f"{wanted}-{count}" for count in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
