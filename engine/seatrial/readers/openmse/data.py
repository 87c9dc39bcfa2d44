"""An openMSE Data file: catches, indices and life history."""

import math
from typing import Any

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.catch_index import CatchIndex, IndexKind, index_values, summed_catch
from seatrial.readers.draft import Facts, key_name
from seatrial.readers.openmse.slots import Slots
from seatrial.study.tables.panel import Panel

_DATA_INDICES = r"(spawning |vulnerable )?abundance index|index \d+"
_DATA_DESCRIPTIONS = r"name|common name|species|region|nareas|ca[al]([ _].*)?|cv[ _].*"
_DATA_SELECTIVITY = (
    "Length at first capture",
    "Length at full selection",
    "Vulnerability at asymptotic length",
)
_INDEX_PARTS = {1: "total", 2: "spawning", 3: "vulnerable"}


def is_data_file(slots: Slots) -> bool:
    return "Year" in slots and "Catch" in slots


def from_data_file(slots: Slots) -> CatchIndex:
    years = slots.numbers("Year")
    if (
        years != [years[0] + step for step in range(len(years))]
        or not years[0].is_integer()
        or not 0 <= years[0] < 10_000
    ):
        raise InputError(
            f"{slots.place('Year')}: a year is missing or repeated. Give each year once, in order."
        )

    def panel(label: str) -> Panel:
        values = np.array([*slots.series(label), *[np.nan] * len(years)][: len(years)])[
            :, None, None
        ]
        found = Panel(
            slots.place(label),
            list(map(int, years)),
            [],
            np.where(values == -1, np.nan, values),
            np.zeros(values.shape, dtype=np.int64),
        )
        found.refuse(found.values < 0, "{value} is negative. Correct it.")
        return found

    notes: list[str] = []
    indices = {
        key_name(label): index_values(panel(label), notes) for label in slots.labels(_DATA_INDICES)
    }
    found = CatchIndex(
        slots.text("Name") or slots.name, summed_catch([panel("Catch")], notes), indices, notes
    )
    found.kinds = {
        key_name(label): _kind(slots, label, found.notes) for label in slots.labels(_DATA_INDICES)
    }
    found.recruitment_sigma = slots.optional("sigmaR")
    found.weight_exponent = slots.optional("Length-weight parameter b")
    found.last_tac = slots.optional("Previous TAC") or slots.optional("MPrec")
    growth = [slots.first(f"Von Bertalanffy {name} parameter") for name in ("Linf", "K", "t0")]
    given: dict[str, Any] = {
        "natural_mortality": slots.first("M"),
        "steepness": slots.first("Steepness"),
        "growth_rate": growth[1],
        "unit": slots.text("Units") or None,
    }
    oldest = slots.first("Maximum age")
    depletion = slots.first("Current stock depletion")
    mature = slots.first("Length at 50% maturity")
    spread = 0.25  # openMSE's default CV
    if depletion:
        spread = min(abs(slots.optional("CV current stock depletion") or spread), 0.9)
    given |= {
        "max_age": oldest and int(oldest),
        "depletion": depletion and [(1 - spread) * depletion, min((1 + spread) * depletion, 0.99)],
    }
    if growth[0] and growth[1]:
        found.stock["length"] = {
            "type": "von-bertalanffy",
            "l_inf": growth[0],
            "k": growth[1],
            "t0": growth[2] or 0.0,
        }
        if mature and 0 < mature < growth[0]:
            given["maturity_age"] = round(
                (growth[2] or 0.0) - math.log(1 - mature / growth[0]) / growth[1], 2
            )
            found.stock["maturity"] = {
                "type": "logistic",
                "of": "length",
                "at50": mature,
                "at95": slots.first("Length at 95% maturity") or 1.15 * mature,
            }
        found.selectivity = _selectivity(slots, found.notes)
    found.facts = {
        key: value for key, value in given.items() if value and key in Facts.model_fields
    }
    for label in ("Last Historical Year", "LHYear"):
        if (last := slots.optional(label)) and last != max(found.catch):
            found.notes.append(
                f"CHECK: {label} is {last:g}, but the history runs to the last catch, in "
                f"{max(found.catch)}. Any depletion applies to that year."
            )
    unused = ["catch at age and at length", "the CVs but that of depletion"]
    found.notes.append(f"Not used: {'; '.join(unused + slots.unread(_DATA_DESCRIPTIONS))}.")
    return found


def _selectivity(slots: Slots, notes: list[str]) -> dict[str, Any] | None:
    """openMSE's length at first capture is that of 5% selection."""
    at5, peak, final = map(slots.optional, _DATA_SELECTIVITY)
    if at5 is None or peak is None or at5 >= peak:
        if at5 or peak:
            notes.append(
                "Not used: the lengths of selection, which need a first capture below a full "
                "selection."
            )
        return None
    final = 1.0 if final is None else final
    return {"type": "double-normal", "of": "length", "at5": at5, "peak": peak, "final": final}


def _kind(slots: Slots, label: str, notes: list[str]) -> IndexKind:
    first, *_, last = label.split()
    if first != "index":
        return IndexKind(first if first in _INDEX_PARTS.values() else "total")

    def code(row: str, known: tuple[int, ...]) -> int:
        """These rows have a value for each numbered index, and 1 by default."""
        values = slots.series(row)[int(last) - 1 :] if row in slots else []
        if not values or math.isnan(values[0]):
            return 1
        if values[0] not in known:
            raise InputError(
                f"{slots.place(row)}: each value should be one of {known}. Correct it."
            )
        return int(values[0])

    part, in_numbers = _INDEX_PARTS[code("AddIndType", (1, 2, 3))], code("AddIunits", (0, 1)) == 0
    selectivity = tuple(slots.numbers(f"Vuln {label}", 1))
    if len(set(selectivity)) == 1:
        selectivity = ()
    elif part == "vulnerable" or (part == "spawning" and in_numbers):
        notes.append(
            f"Index {last} follows its own vulnerability alone; openMSE also multiplies by "
            f"{'maturity' if part == 'spawning' else 'that of the fishery'}."
        )
    return IndexKind(part, in_numbers, selectivity)
