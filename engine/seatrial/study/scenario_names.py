"""Which reference scenarios a name stands for."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from seatrial.errors import InputError, require_known

BASE = "base"


class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def parts(self) -> tuple[tuple[str, str], ...]: ...


Member = TypeVar("Member", bound=Named)


def named_scenarios(
    names: Iterable[str], reference: Sequence[Member], strictly: bool = False
) -> list[Member]:
    """Those that any of the `names` stands for, in their own order.

    A full name is that scenario alone. So that adding a factor breaks nothing, `low` also stands
    for `low/depleted`, and `base` for all. `strictly` refuses a name that could mean two things.
    """
    chosen = {one.name for name in names for one in _meant(name, reference, strictly)}
    return [one for one in reference if one.name in chosen]


def _meant(name: str, reference: Sequence[Member], strictly: bool) -> list[Member]:
    if exact := [one for one in reference if one.name == name]:
        return exact
    factors: dict[str, set[str]] = {}
    for factor, label in (part for one in reference for part in one.parts):
        factors.setdefault(label, set()).add(factor)
    if name == BASE and name not in factors:
        return list(reference)
    labels = [name] if name in factors else name.split("/")
    if any(len(factors.get(label, ())) > 1 for label in labels):
        leading = [one for one in reference if one.name.startswith(f"{name}/")]
        if leading and len(labels) > 1:
            return leading
        if strictly:
            label = next(label for label in labels if len(factors.get(label, ())) > 1)
            raise InputError(
                f"'{name}' is unclear, since '{label}' belongs to "
                f"{' and '.join(sorted(factor or 'a scenario' for factor in factors[label]))}. "
                "Give the scenarios' full names, or rename a level."
            )
    found = [one for one in reference if set(labels) <= {label for _, label in one.parts}]
    found = found or [one for one in reference if set(labels) <= set(one.name.split("/"))]
    if not found:
        require_known(name, [one.name for one in reference], "reference scenario")
    return found
