"""What a simulation keeps of each year: true, observed, estimated, advised and caught values."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seatrial.observation.source import sources_of
from seatrial.study.schema.model_settings import ModelSettings

Values = NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Trajectories:
    """A name may end in `:stock` or `:fleet`. One that is absent was zero, or never estimated."""

    yearly: dict[str, Values]  # [year, lane]
    fixed: dict[
        str, Values
    ]  # [lane]: reference points, the last past landings, the SSB after the end

    def __getitem__(self, name: str) -> Values:
        if name in self.yearly:
            return self.yearly[name]
        if name in self.fixed:
            return self.fixed[name]
        return np.full_like(self.yearly["ssb"], np.nan if is_partial(name) else 0.0)

    @property
    def is_of_first_release(self) -> bool:
        """Those were stored without the true last landings, or each stock's perceived SSB."""
        return "last_catch" in self.fixed

    def lanes(self, chosen: slice) -> "Trajectories":
        return Trajectories(
            *(
                {name: values[..., chosen] for name, values in table.items()}
                for table in (self.yearly, self.fixed)
            )
        )


def join(parts: list[Trajectories]) -> Trajectories:
    """Side by side, along the lanes."""

    def joined(names: Collection[str]) -> dict[str, Values]:
        return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in names}

    return Trajectories(
        joined({name: 0 for part in parts for name in part.yearly}), joined(parts[0].fixed)
    )


def is_partial(name: str) -> bool:
    return name.startswith(("estimated_", "observed:", "cpue"))


def observed_keys(settings: ModelSettings) -> dict[str, str]:
    """The sources that give one value a year, by the name of their trajectory."""
    found: dict[str, str] = {}
    for key, source in sources_of(settings).items():
        if not source.by_age:
            name = f"observed:{source.trajectory_name(key.partition('.')[2])}"
            found[f"{name} of the catch" if name in found else name] = key
    return found


def has_prices(model: ModelSettings) -> bool:
    amounts = [
        *(stock.price for stock in model.all_stocks.values()),
        *(fleet.cost for fleet in model.fleets.values()),
    ]
    return any(map(np.any, amounts))
