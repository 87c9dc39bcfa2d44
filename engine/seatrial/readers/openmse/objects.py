"""openMSE's R objects, whose slots are the rows of its files."""

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.readers.openmse.slots import Slots
from seatrial.readers.r.values import RObject
from seatrial.readers.uncertainty import DRAWS
from seatrial.study.tables.cells import WORKBOOK, Sheet

_ROWS = {
    "Cat": "Catch",
    "Ind": "Abundance index",
    "SpInd": "Spawning abundance index",
    "VInd": "Vulnerable abundance index",
    "Mort": "M",
    "MaxAge": "Maximum age",
    "vbLinf": "Von Bertalanffy Linf",
    "vbK": "Von Bertalanffy K",
    "vbt0": "Von Bertalanffy t0",
    "wlb": "Length-weight parameter b",
    "steep": "Steepness",
    "L50": "Length at 50% maturity",
    "L95": "Length at 95% maturity",
    "LFC": "Length at first capture",
    "LFS": "Length at full selection",
    "Vmaxlen": "Vulnerability at asymptotic length",
    "Dep": "Current stock depletion",
    "CV_Dep": "CV current stock depletion",
}
_BY_INDEX = {"AddInd": "Index", "AddIndV": "Vuln Index"}
# What `cpars` calls a range's values, where that is not the range's name.
_DRAWN = {"hs": "h", "procsd": "Perr", "Isd": "Iobs", "Csd": "Cobs", "betas": "beta"}
_RANGES = (
    "M h R0 D Perr AC Linf K t0 LenCV L50 L50_95 L5 LFS Vmaxlen LR5 LFR Rmaxlen DR Fdisc qs Iobs "
    "Cobs beta TACFrac TACSD"
)


def is_model(one: RObject) -> bool:
    return {"maxage", "nyears", "cpars"} <= one.attributes.keys()


def is_data(one: RObject) -> bool:
    return {"Cat", "Year", "Mort"} <= one.attributes.keys()


def _sheet(one: RObject, rows: dict[str, list[str]]) -> Sheet:
    """Slots have no row numbers, so theirs are not positive."""
    filled = [[label, *cells] for label, cells in rows.items() if cells and label != "class"]
    return Sheet(one.place, WORKBOOK, {-at: row for at, row in enumerate(filled)})


def _cells(values: Floats) -> list[str]:
    return RObject(numbers=values).labels()


def data_slots(data: RObject) -> Slots:
    """Of its first replicate."""
    rows = dict[str, list[str]]()
    for name in data.attributes:
        slot = data.get(name)
        if not data.has(name):
            continue
        if name in _BY_INDEX:
            rows |= {
                f"{_BY_INDEX[name]} {at}": _cells(row) for at, row in enumerate(slot.array(3)[0], 1)
            }
        elif slot.numbers is not None and "dim" in slot.attributes:
            rows[_ROWS.get(name, name)] = _cells(slot.array()[:1].ravel())
        else:
            rows[_ROWS.get(name, name)] = slot.labels()
    return Slots([_sheet(data, rows)])


def model_slots(model: RObject) -> tuple[Slots, dict[str, Floats]]:
    """With the arrays of `cpars`; anything else there is an empty one."""
    arrays, draws, count = {}, {}, min(model.get("nsim").whole(), DRAWS)
    for name, one in model.get("cpars").members():
        is_numeric = one.numbers is not None and len(one) and not np.isinf(one.numbers).any()
        values = one.array() if is_numeric else np.zeros(1)
        values = values[np.arange(max(count, 1)) % len(values)]
        if (
            is_numeric
            and values.ndim == 1
            and not np.isnan(values).any()
            and _DRAWN.get(name, name) in [*_RANGES.split(), "L95"]
        ):
            draws[_DRAWN.get(name, name)] = values
        else:
            arrays["Perr_y" if name == "Perr" else name] = values
    if "L95" in draws and "L50" in draws:
        draws.setdefault("L50_95", draws["L95"] - draws["L50"])
    rows = {name: model.get(name).labels() for name in model.attributes}
    return Slots([_sheet(model, rows)], draws), arrays
