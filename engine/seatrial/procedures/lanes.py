"""One component for the candidates of a block, with an array for each `PerLane` parameter."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from seatrial.study.parameters import Parameters

Part = TypeVar("Part", bound=Parameters)


def by_lane(parts: Sequence[Part], replicates: int) -> Part:
    """The `parts` differ in their floats alone. Lanes run through the replicates of each."""
    numbers = [name for name, value in parts[0] if isinstance(value, float)]
    return parts[0].model_copy(
        update={
            name: np.repeat([getattr(part, name) for part in parts], replicates) for name in numbers
        }
    )
