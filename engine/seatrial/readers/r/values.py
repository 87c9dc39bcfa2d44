"""An R object: a vector or a list with its attributes. An S4 object's slots are attributes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats

MOST_DEPTH = 100


@dataclass(frozen=True, eq=False)
class RObject:
    """Holds `numbers` (NA is NaN), `texts` (NA is empty) or `items`; none of them, if NULL."""

    numbers: Floats | None = None
    texts: list[str] | None = None
    items: list["RObject"] | None = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)
    place: str = ""  # the way to it, for messages

    def __len__(self) -> int:
        held = (self.numbers, self.texts, self.items)
        return next((len(one) for one in held if one is not None), 0)

    def _attribute_texts(self, name: str) -> list[str]:
        return self.attributes[name].labels() if name in self.attributes else []

    @property
    def names(self) -> list[str]:
        return self._attribute_texts("names")

    @property
    def classes(self) -> list[str]:
        return self._attribute_texts("class")

    def get(self, *path: str) -> "RObject":
        """A list's element, a named vector's value, or a slot; NULL if there is none."""
        if not path:
            return self
        name, names = path[0], self.names[: len(self)]
        if name not in names:
            found = self.attributes.get(name, NULL)
        elif self.items is not None:
            found = self.items[names.index(name)]
        elif self.numbers is not None:
            found = RObject(numbers=self.numbers[names.index(name) :][:1])
        else:
            found = RObject(texts=(self.texts or [])[names.index(name) :][:1])
        return replace(found, place=f"{self.place}${name}").get(*path[1:])

    def has(self, *path: str) -> bool:
        """Whether something other than NULL or NA is there."""
        found = self.get(*path)
        if found.numbers is not None:
            return not np.isnan(found.numbers).all()
        return bool(any(found.texts or []) or found.items or found.attributes.get("class"))

    def members(self) -> Iterator[tuple[str, "RObject"]]:
        """A list's elements by name, or by position from 1."""
        names = self.names
        for at, item in enumerate(self.items or []):
            name = (names[at] if at < len(names) else "") or str(at + 1)
            yield name, replace(item, place=f"{self.place}${name}")

    def labels(self) -> list[str]:
        """As text: a factor's levels, and 1957 for 1957.0."""
        if self.numbers is None:
            return self.texts or []
        if levels := self._attribute_texts("levels"):
            known = dict(enumerate(levels, 1))
            return [known.get(code, "") for code in self.numbers.tolist()]
        return ["" if value != value else f"{value:.15g}" for value in self.numbers.tolist()]

    def text(self) -> str:
        return next(iter(self.labels()), "")

    def finite(self) -> "RObject":
        """With NA for what is infinite, such as the log of a catch of zero."""
        if self.numbers is None:
            return self
        return replace(self, numbers=np.where(np.abs(self.numbers) < 1e99, self.numbers, np.nan))

    def vector(self) -> Floats:
        if (
            self.numbers is None
            or np.abs(self.numbers[~np.isnan(self.numbers)]).max(initial=0) > 1e99
        ):
            raise self.fault("is missing, or does not hold finite numbers")
        return self.numbers

    def number(self, default: float | None = None) -> float:
        """The first value; `default`, if there is one, in place of NULL or NA."""
        is_given = self.numbers is not None and len(self) and not np.isnan(self.numbers[0])
        if not is_given and default is None:
            raise self.fault("is missing, or is not a number")
        return float(self.vector()[0] if is_given or default is None else default)

    def whole(self) -> int:
        if not (value := self.number()).is_integer() or abs(value) > 1e9:
            raise self.fault("is not a whole number")
        return int(value)

    def wholes(self) -> list[int]:
        values = self.vector()
        if (
            not len(values)
            or not (np.abs(values) < 1e9).all()
            or (values != np.floor(values)).any()
        ):
            raise self.fault("should hold whole numbers")
        return [int(value) for value in values]

    def whole_axis(self, at: int) -> list[int]:
        labels = [label.removesuffix("+") for label in self.axis(at)]
        if not labels or not all(label.isdecimal() and len(label) < 9 for label in labels):
            raise self.fault(
                f"is not by {'year' if at else 'age'}, but by {', '.join(labels[:3]):.40}"
            )
        return [int(label) for label in labels]

    def member(self, at: float) -> "RObject":
        """A list's element, counted from 0."""
        if at not in range(len(self.items or [])):
            raise self.fault("lacks one of its elements")
        return list(self.members())[int(at)][1]

    def shaped(self, *sizes: int | None) -> Floats:
        """An array that must have these sizes; None is any."""
        values = self.array(len(sizes))
        if any(
            size not in (None, own) for size, own in zip(sizes, values.shape, strict=False)
        ) or values.ndim != len(sizes):
            raise self.fault(f"has the size {values.shape}, which does not fit the rest")
        return values

    def array(self, *ranks: int) -> Floats:
        """In the shape of its `dim`, which must have one of these `ranks`, if any are given."""
        if self.items and all(item.numbers is not None for item in self.items):  # a data frame
            columns = [member.vector() for _, member in self.members()]
            if len(set(map(len, columns))) == 1:
                return np.stack(columns, axis=1)
        values, sizes = self.vector(), self.attributes.get("dim", NULL).numbers
        sizes = np.array([len(values)]) if sizes is None else sizes
        is_sound = len(sizes) < 32 and (sizes >= 1).all() and (sizes == np.floor(sizes)).all()
        if not is_sound or np.log(sizes).sum() > 40 or sizes.prod() != len(values):
            raise self.fault("is empty, or its values do not fill its dimensions")
        if ranks and len(sizes) not in ranks:
            raise self.fault(f"has {len(sizes)} dimensions, where {ranks[0]} are expected")
        return values.reshape(sizes.astype(int), order="F")

    def axis(self, at: int) -> list[str]:
        """The labels of a dimension, or of a data frame's rows and columns."""
        if self.items is not None:
            return self.names if at else self._attribute_texts("row.names")
        given = self.attributes.get("dimnames", NULL).items or []
        return given[at].labels() if at < len(given) else [] if at or given else self.names

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}. Save the complete object again.")


NULL = RObject()
