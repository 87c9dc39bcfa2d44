"""Dotted keys into nested tables, such as `stock.recruitment.steepness`."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from seatrial.errors import InputError, suggestion

Path = tuple[str, ...]


def split(key: str) -> Path:
    """Quotes keep a dot inside a name, as in TOML."""
    if '"' not in key:
        return tuple(part.strip() for part in key.split("."))
    try:
        return next(leaves(tomllib.loads(f"{key} = 0")))[0]
    except tomllib.TOMLDecodeError:
        raise InputError(f"'{key}' is not a dotted key. Check its quotes.") from None


def join(path: Sequence[str]) -> str:
    return ".".join(f'"{part}"' if "." in part else part for part in path)


def leaves(values: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    if isinstance(values, dict):
        for key, value in values.items():
            yield from leaves(value, (*path, key))
    else:
        yield path, values


def tables(values: Any, path: Path = ()) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Every table at any depth."""
    if isinstance(values, dict):
        yield path, values
        for key, value in values.items():
            yield from tables(value, (*path, key))
    elif isinstance(values, list):
        for position, value in enumerate(values, 1):
            yield from tables(value, (*path, str(position)))


def _position(items: Sequence[Any], part: str) -> int:
    if not part.isdecimal() or not 1 <= int(part) <= len(items):
        raise InputError(f"'{part}' should be a position in the list, from 1 to {len(items)}.")
    return int(part) - 1


def look_up(values: Any, path: Sequence[str]) -> Any:
    for part in path:
        if isinstance(values, list):
            values = values[_position(values, part)]
        elif isinstance(values, Mapping) and part in values:
            values = values[part]
        else:
            choices = values if isinstance(values, Mapping) else []
            raise InputError(f"there is no '{part}' here. {suggestion(part, choices)}")
    return values


def has(values: Any, path: Sequence[str]) -> bool:
    for part in path:
        if isinstance(values, list) and part.isdecimal() and 1 <= int(part) <= len(values):
            values = values[int(part) - 1]
        elif isinstance(values, Mapping) and part in values:
            values = values[part]
        else:
            return False
    return True


def texts(values: Any) -> Iterator[str]:
    """Every text among the values, at any depth."""
    if isinstance(values, str):
        yield values
    elif isinstance(values, dict | list | tuple):
        for value in values.values() if isinstance(values, dict) else values:
            yield from texts(value)


def with_value(values: Any, path: Sequence[str], value: Any) -> Any:
    """A copy with `value` at `path`; tables on the way are made if need be."""
    if not path:
        return value
    if isinstance(values, list):
        at = _position(values, path[0])
        return [*values[:at], with_value(values[at], path[1:], value), *values[at + 1 :]]
    if values is not None and not isinstance(values, dict):
        raise InputError(f"'{path[0]}' lies inside a value that is not a table. Shorten the key.")
    table = values or {}
    return {**table, path[0]: with_value(table.get(path[0]), path[1:], value)}


def expand(values: Any, path: Path) -> list[Path]:
    """The paths that a key with `*` stands for."""
    if "*" not in path:
        return [path]
    at = path.index("*")
    names = look_up(values, path[:at])
    if not isinstance(names, dict) or not names:
        raise InputError(f"{join(path[:at])} has no entries for * to stand for. Remove the change.")
    return [full for name in names for full in expand(values, (*path[:at], name, *path[at + 1 :]))]


def parse_value(text: str) -> Any:
    """A TOML value; a bare word is taken as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        if text.strip()[:1].isalpha():
            return text.strip()
        raise InputError(
            f"'{text}' is not a TOML value. Write 0.5, true, \"text\" or [1, 2]."
        ) from None
