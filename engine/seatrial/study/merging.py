"""Joining two sets of changes to one study's values."""

from collections.abc import Iterator
from typing import Any

from seatrial.study import keys
from seatrial.study.distributions import is_distribution


def _are_alike(*values: Any) -> bool:
    """Whether they are tables of one kind, which can be compared key by key."""
    if not all(isinstance(one, dict) for one in values):
        return False
    kinds = {
        (one.get("type"), "file" in one, is_distribution(one) and next(iter(one)))
        for one in map(_outline, values)
    }
    return len(kinds) == 1


def _outline(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != "type" or isinstance(value, str)}


def merged(base: Any, own: Any, other: Any, clashes: list[keys.Path], path: keys.Path = ()) -> Any:
    """Both sides' changes to `base`; None is absent. Where both changed a key, `own` stands."""
    if own in (base, other):
        return other
    if other == base:
        return own
    if not _are_alike(own, other, own if base is None else base):
        clashes.append(path)
        return own
    joined = {
        key: merged((base or {}).get(key), own.get(key), other.get(key), clashes, (*path, key))
        for key in {**own, **other}
    }
    return {key: value for key, value in joined.items() if value is not None}


def differences(old: Any, new: Any, path: keys.Path = ()) -> Iterator[tuple[keys.Path, Any, Any]]:
    """Each key that differs, with its old and its new value. A table's entry counts as one."""
    if _are_alike(old, new) and "file" not in old and not is_distribution(old):
        for key in {**old, **new}:
            yield from differences(old.get(key), new.get(key), (*path, key))
    elif old != new:
        yield path, old, new
