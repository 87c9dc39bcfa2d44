"""Changing a study's values by dotted keys, and making the same changes to its text."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from seatrial.errors import InputError, located
from seatrial.study import keys
from seatrial.study.document import edited
from seatrial.study.loading import parse_study


def plain(value: Any) -> Any:
    """As a study file holds it, whatever a script made it of."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(one) for key, one in value.items() if one is not None}
    if isinstance(value, list | tuple | range):
        return [plain(one) for one in value]
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, str | int | float):
        return value
    raise InputError(f"a study cannot hold {value!r}. Give a number, text, list or dictionary.")


def changed_values(
    values: dict[str, Any], settings: Mapping[str, Any], strictly: bool = True
) -> dict[str, Any]:
    """A copy. `*` stands for every name. None removes a key, which `strictly` must be there."""
    if not isinstance(settings, Mapping) or not all(isinstance(key, str) for key in settings):
        raise InputError("settings: give a dictionary, such as {'simulation.years': 20}.")
    for key, value in settings.items():
        with located(key):
            paths = keys.expand(values, keys.split(key))
            if value is None:
                paths = [path for path in paths if keys.has(values, path)] or paths[:strictly]
            for path in paths:
                values = (
                    _without(values, path)
                    if value is None
                    else keys.with_value(values, path, plain(value))
                )
    return values


def _without(values: dict[str, Any], path: keys.Path) -> Any:
    keys.look_up(values, path)  # a misspelt key would otherwise be passed over
    holder = keys.look_up(values, path[:-1])
    rest = (
        [one for position, one in enumerate(holder, 1) if position != int(path[-1])]
        if isinstance(holder, list)
        else {key: one for key, one in holder.items() if key != path[-1]}
    )
    return keys.with_value(values, path[:-1], rest)


def rewritten(text: str, values: dict[str, Any], label: str) -> str:
    """`text` edited until it holds `values`. What is unchanged keeps its comments and layout."""
    for path, value in _differences(parse_study(text, label), values, ()):
        text = edited(text, {path: value})
    return text


def _differences(old: Any, new: Any, path: keys.Path) -> Iterator[tuple[keys.Path, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        kept = _kept_in_place(old, new)
        # Additions come before removals where they can, since a table left empty may vanish.
        yield from (((*path, key), None) for key in old if key in new and key not in kept)
        for key, value in new.items():
            yield from _differences(old[key] if key in kept else None, value, (*path, key))
        yield from (((*path, key), None) for key in old if key not in new)
    elif path == ("objectives",) and old and new:
        yield from _differences_of_objectives(old, new)
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield path, new


def _kept_in_place(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Among named entries the order counts, as of the first index or the first scenario."""
    if not all(isinstance(value, dict) for value in new.values()):
        return [key for key in old if key in new]
    kept, remaining = [], iter(old)
    for key in new:
        if key not in remaining:
            break
        kept.append(key)
    return kept


def _differences_of_objectives(
    old: list[dict[str, Any]], new: list[dict[str, Any]]
) -> Iterator[tuple[keys.Path, Any]]:
    left, names = list(old), [one.get("name") for one in new]
    for at in reversed(range(len(old))):  # those that are gone take their comments with them
        if len(left) > len(new) and old[at].get("name") not in names:
            del left[at]
            yield ("objectives", str(at + 1)), None
    for at, objective in enumerate(new):
        before = left[at] if at < len(left) else None
        yield from _differences(before, objective, ("objectives", str(at + 1)))
    for at in reversed(range(len(new), len(left))):
        yield ("objectives", str(at + 1)), None
