"""Size limits that part no fish from the rest, as when they are in another unit than lengths."""

from collections.abc import Iterator

import numpy as np

from seatrial.errors import located
from seatrial.model.curves import AgeCurves
from seatrial.procedures.candidates import study_measures
from seatrial.study import keys
from seatrial.study.changes import Change
from seatrial.study.drawn import Drawn
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.study import Study

_SIZES = ("smallest_caught", "size_limit")


def unsuited_sizes(study: Study) -> Iterator[str]:
    """As written, and under each level, test or measure that sets one."""
    written = list(_unsuited(study, study.base))
    yield from written
    groups = [one.changes for one in study.scenarios] + list(study_measures(study))
    changed: dict[str, tuple[Change, tuple[Change, ...]]] = {
        f"{one.origin} {one.identity()}": (one, changes)
        for changes in groups
        for one in changes
        if keys.split(one.key)[-1] in _SIZES
    }
    for change, changes in changed.values():
        with located(change.origin):
            model = study.settings(changes, change.to_year or change.from_year)
            yield from (
                f"{change.origin}: {line}"
                for line in _unsuited(study, model)
                if line not in written
            )


def _unsuited(study: Study, model: ModelSettings) -> Iterator[str]:
    years = study.data.years_for_future(model)
    stocks = {
        name: AgeCurves(Drawn(stock), study.data, years, np.zeros(1, dtype=np.int64))
        for name, stock in model.all_stocks.items()
    }
    for name, fleet in model.fleets.items():
        for key in _SIZES:
            kept = []  # for each stock, whether each age that the gear meets is long enough
            for stock in fleet.stocks or stocks:
                gear, curves = fleet.stocks.get(stock, fleet), stocks[stock]
                if size := getattr(gear, key):
                    with located(f"fleets.{name}"):
                        cut = gear.smallest_caught if key == "size_limit" else 0.0
                        met = (
                            curves.selectivity(Drawn(gear.selectivity), gear.selectivity_shift, cut)
                            > 0
                        )
                        kept.append((curves.length >= size)[met[:, 0]])
            if any(one.size and not one.any() for one in kept):
                yield f"fleets.{name}.{key} is above all fish. Check its unit."
            elif kept and all(one.all() for one in kept):
                yield (
                    f"fleets.{name}.{key} spares no fish: all ages that the gear meets are longer, "
                    "on average. Check its unit."
                )
