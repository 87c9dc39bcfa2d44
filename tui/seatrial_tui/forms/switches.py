"""Lines that are switched on and off."""

from collections.abc import Sequence

from seatrial.api.schema import keys


def tick(on: bool) -> str:
    return "[✓]" if on else "[ ]"


def toggled(names: Sequence[str], name: str) -> list[str] | None:
    """With `name` added or taken out; None, which removes the key, if nothing is left."""
    return ([one for one in names if one != name] if name in names else [*names, name]) or None


def switch(path: keys.Path, on: bool) -> dict[keys.Path, bool | None]:
    return {(*path, "enabled"): None if on else False}
