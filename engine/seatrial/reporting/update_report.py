"""What an update changed in a study: its stock, its settings and its tables."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from seatrial.conditioning.summary import Summary, summarise
from seatrial.readers.assessment import listed
from seatrial.readers.updating import Update
from seatrial.reporting.wording import number
from seatrial.study import keys
from seatrial.study.document import inline_toml
from seatrial.study.merging import differences
from seatrial.study.study import Study

_POINTS = {
    "SSB0": "ssb0",
    "MSY": "msy",
    "SSB at MSY": "ssb_msy",
    "F at MSY": "f_msy",
    "Depletion at the end": "depletion",
}
_MOST_SHOWN = 60  # characters of a value
_RESCALED = 0.1  # of an index's level, beyond which a rule on it is affected


def update_report(old: Study, new: Study, update: Update, notes: list[str]) -> str:
    before, after = (summarise(one, one.scenarios[0]) for one in (old, new))
    checks = [*notes, *_cautions(old, new, update)]
    parts = {"Changed:": list(_changes(old, new)) or ["Nothing."], "To check:": checks}
    lines = [*_table(before, after, new.scenarios[0].name)]
    for heading, told in parts.items():
        wrapped = [
            textwrap.fill(one, 74, initial_indent="- ", subsequent_indent="  ") for one in told
        ]
        lines += ["", heading, *wrapped] if told else []
    return "\n".join([*lines, ""])


def _line(label: str, old: float | None, new: float | None) -> str:
    change = f"{round(new / old - 1, 3) + 0.0:+.1%}" if old and new is not None else ""
    cells = ("" if value is None else number(value) for value in (old, new))
    return f"{label:<28} {' '.join(f'{cell:>12}' for cell in cells)} {change:>8}".rstrip()


def _table(before: Summary, after: Summary, scenario: str) -> Iterator[str]:
    yield f"{f'Scenario {scenario}':<28} {'before':>12} {'now':>12} {'change':>8}"
    yield f"{'Last year':<28} {before.years[-1] if before.years else '':>12} {after.years[-1]:>12}"
    for label, quantity in (("SSB", "ssb"), ("F", "f"), ("Catch", "catch")):
        old, new = (
            dict(zip(one.years, one.history.get(quantity, []), strict=True))
            for one in (before, after)
        )
        for year in sorted({*before.years[-1:], after.years[-1]}):
            yield _line(f"{label} {year}", old.get(year), new.get(year))
    for label, name in _POINTS.items():
        yield _line(label, getattr(before, name), getattr(after, name))


def _shown(value: Any) -> str:
    return textwrap.shorten(inline_toml(value), _MOST_SHOWN, placeholder=" ...")


def _contents(values: Any, study: Study) -> Any:
    """With each table's name replaced by a digest of what it holds."""
    if isinstance(values, dict):
        return {
            key: study.table_digests.get(one, one)
            if key == "file" and isinstance(one, str)
            else _contents(one, study)
            for key, one in values.items()
        }
    return values


def _changes(old: Study, new: Study) -> Iterator[str]:
    tables = []
    for path, was, now in differences(_contents(old.values, old), _contents(new.values, new)):
        key = keys.join(path)
        if path[0] in ("procedures", "robustness", "objectives"):
            continue
        if was is None or now is None:
            yield f"{key} is {'new' if was is None else 'gone'}."
        elif all(any("file" in table for _, table in keys.tables({"": one})) for one in (was, now)):
            tables.append(key)
        else:
            yield (
                f"{key}: {_shown(keys.look_up(old.values, path))} to "
                f"{_shown(keys.look_up(new.values, path))}"
            )
    if tables:
        yield f"The tables of {', '.join(tables)} have new values."


def _cautions(old: Study, new: Study, update: Update) -> Iterator[str]:
    for path in update.kept:
        own = "is kept" if keys.has(new.values, path) else "stays removed or renamed"
        yield f"Your {keys.join(path)} {own}, though a new import would have changed it."
    if update.on_old_tables:
        yield f"These still read tables that were NOT UPDATED: {', '.join(update.on_old_tables)}."
    if abs((multiple := _catch_rescaling(old, new)) - 1) > _RESCALED:
        yield (
            f"The catches are now {multiple:.3g} times what they were in the same years. Rescale "
            "any rule, limit or objective that is set in their unit."
        )
    if update.moved_tests:
        yield (
            f"These tests named a scenario that is gone, and are now on {new.scenarios[0].name}: "
            f"{', '.join(update.moved_tests)}."
        )
    for name, reason in update.switched_off.items():
        yield f"{name} is SWITCHED OFF: {reason}"
    for key in old.base.sources.keys() & new.base.sources.keys():
        if (
            key.startswith("indices.")
            and abs((multiple := _rescaling(old, new, key)) - 1) > _RESCALED
        ):
            yield (
                f"{key} is now {multiple:.3g} times what it was in the same years. Rescale any "
                "rule that is set on its level."
            )
    ages = [[stock.f_ages for stock in one.base.all_stocks.values()] for one in (old, new)]
    if ages[0] != ages[1]:
        yield "stock.f_ages has changed, so F is on another scale. Revise every F in your rules."
    if lost := sorted(set(old.past_years) - set(new.past_years)):
        yield (
            f"The new files lack {listed(lost)}, which are GONE from the history. Are they the "
            "newer ones, and whole?"
        )
    if old.base.conditioning.type != new.base.conditioning.type:
        yield (
            f"The stock is now conditioned by {new.base.conditioning.type}, not by "
            f"{old.base.conditioning.type}."
        )
    moved, cycle = new.past_years.stop - old.past_years.stop, new.file.management
    if moved:
        yield (
            f"The projection now starts in {new.past_years.stop}, and the years of objectives and "
            "tests count from there."
        )
    if moved and (
        cycle.agreed_catches or (cycle.last_tac and cycle.last_tac == old.file.management.last_tac)
    ):
        yield (
            "management.last_tac and agreed_catches are still those of the old start. Bring them "
            "up to date."
        )


def _rescaling(old: Study, new: Study, key: str) -> float:
    series = []
    for study in (old, new):
        if not (table := study.base.sources[key].history):
            return 1.0
        panel = study.data.panel(table)
        series.append(dict(zip(panel.years, panel.values[:, 0, 0] * table.scale, strict=False)))
    return _multiple(*series)


def _catch_rescaling(old: Study, new: Study) -> float:
    summaries = (summarise(one, one.scenarios[0]) for one in (old, new))
    return _multiple(
        *(dict(zip(one.years, one.history.get("catch", []), strict=True)) for one in summaries)
    )


def _multiple(old: dict[int, float], new: dict[int, float]) -> float:
    multiples = [
        new[year] / value for year, value in old.items() if value > 0 and new.get(year, 0) > 0
    ]
    return float(np.median(multiples)) if multiples else 1.0
