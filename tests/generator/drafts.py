"""A generated study as plain values, which a law can rewrite."""

import copy
import random
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from seatrial.observation.kinds import SCHEMA
from seatrial.study import keys
from seatrial.study.document import study_text
from seatrial.study.study import assemble
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.table import find_table


@dataclass(frozen=True)
class Wishes:
    """What a law needs of its studies. Whatever is allowed comes up in some of them."""

    noise: bool = True
    conditioning: tuple = ("equilibrium", "equilibrium", "depletion", "numbers", "fit")
    stocks: tuple = (1, 1, 1, 2)
    areas: tuple = (0, 0, 0, 2, 3)
    uncertainty: bool = True  # distributions, and tables by replicate
    real_data: bool = True
    errors: bool = True  # of implementation, reporting and surveys, other than noise
    changes: bool = True  # factors, tests and measures
    always_a_model_fit: bool = False
    model_fits: bool = True  # estimators that iterate
    past: bool | None = None  # whether there must be past years
    yearly_biology: bool = True
    closures: bool = True  # in the past
    crowded: bool = False  # rare features come up as often as not, so that they meet


class Dice(random.Random):
    crowded = False

    def chance(self, probability):
        return self.random() < (
            max(probability, 0.5) if self.crowded and probability else probability
        )

    def between(self, low, high):
        return float(f"{self.uniform(low, high):.4g}")

    def some(self, **options):
        """Each option is (its chance, its value)."""
        return {key: value for key, (chance, value) in options.items() if self.chance(chance)}


@lru_cache(maxsize=64)
def _table(text, name):
    """A law builds many studies from the same tables."""
    return find_table(split_text(text, name))


@dataclass
class Draft:
    seed: int
    values: dict
    tables: dict = field(default_factory=dict)  # by file name: columns by heading
    code: dict = field(default_factory=dict)

    def texts(self):
        def cell(value):
            return "NA" if value is None or value != value else repr(value)

        return {
            name: "\n".join(
                [",".join(columns)]
                + [",".join(map(cell, row)) for row in zip(*columns.values(), strict=True)]
            )
            for name, columns in self.tables.items()
        }

    def study(self):
        tables = {name: _table(text, name) for name, text in self.texts().items()}
        return assemble(SCHEMA, self.values, f"seed {self.seed}", None, tables, self.code)

    def write(self, folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, text in {
            "study.toml": study_text(self.values),
            **self.texts(),
            **self.code,
        }.items():
            Path(folder, name).write_text(text)
        return Path(folder)

    def changed(self, settings=None):
        """A copy with some dotted keys replaced; None removes a key."""
        draft = copy.deepcopy(self)
        for key, value in (settings or {}).items():
            path = keys.split(key)
            if value is not None:
                draft.values = keys.with_value(draft.values, path, copy.deepcopy(value))
            elif keys.has(draft.values, path):
                del keys.look_up(draft.values, path[:-1])[path[-1]]
        return draft

    @property
    def stocks(self):
        return {"stock": self.values["stock"]} if "stock" in self.values else self.values["stocks"]

    def stock_key(self, name):
        return "stock" if "stock" in self.values else f"stocks.{name}"

    @property
    def past(self):
        history = self.values["history"]
        return range(history["first_year"], history.get("last_year", history["first_year"] - 1) + 1)

    def table(self, name, **columns):
        """Keeps a table, and returns the setting that names it."""
        self.tables[f"{name}.csv"] = {key: list(column) for key, column in columns.items()}
        return {"file": f"{name}.csv", "column": "value"}

    def __repr__(self):
        return f"the study of seed {self.seed}"
