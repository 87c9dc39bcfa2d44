"""Finding a stock among the objects of R files."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from seatrial.errors import InputError, suggestion
from seatrial.readers import asap, bam, flr_objects, jabba, sam_fit, spict, wham
from seatrial.readers.age_tables import AgeTables, to_assessment
from seatrial.readers.assessment_draft import assessment_draft
from seatrial.readers.draft import Draft, Facts
from seatrial.readers.life_history import life_history_draft
from seatrial.readers.openmse import objects as openmse
from seatrial.readers.openmse.data import from_data_file
from seatrial.readers.openmse.ranges import openmse_draft
from seatrial.readers.r.frames import is_frame
from seatrial.readers.r.values import RObject
from seatrial.readers.sources import Sources, files_in, stem

_MOST_NESTED = 3
_ERRORS = r"(?i).*\.(std|cor)"
# Results come before inputs: of the kinds that are there, the first is read.
_KINDS: list[Callable[[RObject], bool]] = [
    lambda one: flr_objects.is_stock(one) and one.has("stock.n"),
    sam_fit.is_sam,
    wham.is_wham,
    asap.is_asap,
    bam.is_bam,
    openmse.is_model,
    flr_objects.is_stock,
    jabba.is_jabba,
    openmse.is_data,
    spict.is_spict_input,
]


@dataclass(frozen=True)
class Found:
    path: Path
    name: str
    held: RObject

    @property
    def kind(self) -> int | None:
        return next((at for at, is_kind in enumerate(_KINDS) if is_kind(self.held)), None)


def _walk(found: Found, depth: int = 0) -> Iterator[Found]:
    """Into lists, and into the slots in which FLR's operating models keep their stock."""
    one = found.held
    is_whole = (
        found.kind is not None
        or is_frame(one)
        or flr_objects.is_index(one)
        or flr_objects.is_fit(one)
    )
    inner = [
        *one.members(),
        *((slot, one.get(slot)) for slot in ("om", "stock", "refpts") if slot in one.attributes),
    ]
    if is_whole or depth == _MOST_NESTED or not inner:
        yield found
        return
    for name, member in inner:
        yield from _walk(Found(found.path, f"{found.name}${name}", member), depth + 1)


def objects_in(sources: Sources) -> list[Found]:
    found = [
        one
        for path, held in sources.objects.items()
        for name, whole in held.items()
        for one in _walk(Found(path, name or stem(path), whole))
    ]
    files = dict[str, set[Path]]()
    for one in found:
        files.setdefault(one.name, set()).add(one.path)
    return [
        Found(one.path, f"{one.path.name}${one.name}", one.held)
        if len(files[one.name]) > 1
        else one
        for one in found
    ]


def chosen(names: list[str], wanted: str | None, place: Path) -> int:
    """The position of the stock that `--stock` names, in full or by its last part."""
    listing = ", ".join(names[:30]) + (" and more" if len(names) > 30 else "")
    if wanted is None:
        if len(names) > 1:
            raise InputError(
                f"{place}: holds several stocks: {listing}. Choose one, as in --stock '{names[0]}'."
            )
        return 0
    for form in (str, lambda name: name.rpartition("$")[2], lambda name: name.partition("$")[0]):
        if (
            len(
                matches := [
                    at for at, name in enumerate(names) if form(name).lower() == wanted.lower()
                ]
            )
            == 1
        ):
            return matches[0]
    raise InputError(
        f"--stock: {place} has no one stock named '{wanted}'. {suggestion(wanted, names)}"
    )


def workspace_draft(sources: Sources, objects: list[Found], facts: Facts) -> Draft | None:
    stocks = [one for one in objects if one.kind is not None]
    if not stocks:
        return None
    best = min(one.kind or 0 for one in stocks)
    choices = stocks if facts.stock else [one for one in stocks if one.kind == best]
    stock = choices[chosen([one.name for one in choices], facts.stock, sources.given[0])]
    others = {one.name: one.held for one in objects if one.kind is None}
    if (
        len(stocks) > 1
    ):  # what lies in a list with another stock, or is a list of such, may be that one's
        others = {
            name: one for name, one in others.items() if not _is_of_another(name, stock, stocks)
        }
    draft, used = _read(stock, others, sources, facts)
    files = {one.path for one in objects if one.name in used or one is stock}
    unused = dict.fromkeys(
        one.name if one.kind is not None else one.name.partition("$")[0]
        for one in objects
        if one.path in files and one is not stock and one.name not in used
    )
    if names := [name for name in unused if not stock.name.startswith(f"{name}$")]:
        draft.notes.append(
            f"Objects not used: {', '.join(names[:20])}{' and more' * (len(names) > 20)}."
        )
    draft.notes += sources.not_used(list(files))
    return draft


def _is_of_another(name: str, stock: Found, stocks: list[Found]) -> bool:
    def parts(path: str) -> set[str]:
        return set(path.split("$"))

    return any((parts(one.name) - parts(stock.name)) & parts(name) for one in stocks)


def _read(
    stock: Found, others: dict[str, RObject], sources: Sources, facts: Facts
) -> tuple[Draft, list[str]]:
    """With the names of the `others` that it used."""
    one, used = stock.held, list[str]()
    is_plain = re.fullmatch(r"(?i)fit|model|results?|asap\d?|om|stock|stk|x", stock.name)
    name = stock.path.resolve().parent.name if is_plain else stock.name
    tables: AgeTables
    if flr_objects.is_stock(one):
        tables, used = flr_objects.read_flr_stock(
            one.get("name").text().strip()[:60] or name, one, others
        )
    elif sam_fit.is_sam(one):
        tables = sam_fit.read_sam(name, one)
    elif wham.is_wham(one):
        tables = wham.read_wham(name, one)
    elif asap.is_asap(one):
        beside = files_in(stock.path.parent, _ERRORS) + [
            path for path in sources.given if re.fullmatch(_ERRORS, path.name)
        ]
        tables = asap.read_asap(
            name,
            one,
            sorted(beside, key=lambda path: stem(path).lower() != stem(stock.path).lower()),
        )
    elif bam.is_bam(one):
        tables = bam.read_bam(name, one)
    elif openmse.is_model(one):
        slots, arrays = openmse.model_slots(one)
        return openmse_draft(slots, facts, arrays), used
    else:
        facts.refuse("catch index", "the object says which are its catches and indices")
        if openmse.is_data(one):
            return life_history_draft(from_data_file(openmse.data_slots(one)), facts), used
        read = jabba.from_jabba if jabba.is_jabba(one) else spict.from_spict_input
        return life_history_draft(read(name, one), facts), used
    return assessment_draft([to_assessment(tables, facts)], facts), used


def frames_of_one_stock(
    objects: list[Found], facts: Facts, place: Path
) -> tuple[list[RObject], Facts]:
    """Lists of data frames stand for a stock each. The facts are then without their `stock`."""
    lists = dict[str, list[RObject]]()
    for one in objects:
        if is_frame(one.held):
            lists.setdefault(one.name.rpartition("$")[0], []).append(one.held)
    if len(lists) < 2:
        return next(iter(lists.values()), []), facts
    at = chosen(list(lists), facts.stock, place)
    return list(lists.values())[at], facts.model_copy(update={"stock": None})
