"""A folder of Lowestoft or SAM files, with or without an index file."""

import re
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers import taf
from seatrial.readers.age_tables import AgeTables, by_year
from seatrial.readers.lowestoft_files import kind_of, read_quantity, read_tuning
from seatrial.readers.mean_f import read_sam_configuration
from seatrial.study.tables.text import find_file

# In the customary order of an index file, which is also that of the quantity codes.
_NAMES = {
    "total": r"caton|landings|(?!weca$).*(ca|la)",
    "catch": r"canum|.*cn",
    "catch_weight": r"weca|.*cw",
    "weight": r"west|.*sw",
    "natural_mortality": r"natmor|.*nm|m",
    "maturity": r"matprop|mat|.*mo(_raw)?",
    "fishing_before_spawning": r"fprop|.*pf",
    "mortality_before_spawning": r"mprop|.*pm",
    "numbers": r"n|natage|stock_?n",
    "f": r"f|fatage|harvest",
}


def _listed(texts: dict[Path, str]) -> list[Path | None]:
    """The files that an index file names, in its order."""
    present = {path.name.lower() for path in texts}
    for path, text in texts.items():
        names = [line.strip(" \t,;") for line in text.split("\n", 40)[2:40] if line.strip()]
        if sum(name.lower() in present for name in names) >= 3:
            return [
                find_file(path.parent, name) if re.search(r"[^\W\d]", name) else None
                for name in names[:11]
            ]
    return []


def read_lowestoft(folder: Path, texts: dict[Path, str]) -> AgeTables:
    """`texts` are the folder's text files."""
    sam = read_sam_configuration(folder, texts)
    tables = AgeTables(folder.resolve().name, reported_f=sam.reported_f, plus_group=sam.plus_group)
    texts = {path: text for path, text in texts.items() if path.suffix.lower() != ".cfg"}
    listed = _listed(texts)
    roles = dict[str, Path]()
    quantities = [path for path in texts if kind_of(texts[path]) == "table" or path in listed[:8]]
    for path in sorted(quantities, key=lambda path: (path not in listed, len(path.stem))):
        role = next(
            (role for role, pattern in _NAMES.items() if re.fullmatch(pattern, path.stem.lower())),
            None,
        )
        if role is None and path in listed[:8]:
            code = re.findall(r"\d+", [*texts[path].split("\n"), ""][1])[1:2]
            place = listed.index(path)
            role = list(_NAMES)[int(code[0]) - 1 if code and 1 <= int(code[0]) <= 8 else place]
            tables.notes.append(
                f"{path.name} was taken as {role.replace('_', ' ')}, by its code or its place in "
                "the index file."
            )
        if role is None or roles.setdefault(role, path) != path:
            if role and path in listed:
                raise InputError(
                    f"{path.name} and {roles[role].name} both look like {role.replace('_', ' ')}. "
                    "Rename one as SAM does (cn, cw, sw, nm, mo, pf, pm)."
                )
            tables.notes.append(f"{path.name} was not used.")
    for path, text in texts.items():
        if (
            path not in quantities
            and any(re.fullmatch(_NAMES[role], path.stem.lower()) for role in ("numbers", "f"))
            and "\n" in text.strip()
        ):
            read_quantity(path)  # says what is wrong with it, rather than going on without it
    tables.panels = {role: read_quantity(path) for role, path in roles.items()}
    if total := tables.panels.pop("total", None):
        if len(total.ages) > 1:
            raise InputError(
                f"{total.name}: is named like a total catch, but has values by age. Rename it."
            )
        tables.stated.catch = by_year(total)
    tuning = [path for path, text in texts.items() if kind_of(text) == "tuning"]
    for path in [path for path in listed[8:] if path in tuning] or tuning:
        tables.surveys += read_tuning(path)
    if not tables.panels:
        raise InputError(
            f"{folder}: no Lowestoft file could be told by its name. "
            "Add an index file, or use SAM's names (cn.dat, sw.dat, ...)."
        )
    if "numbers" not in tables.panels and (results := taf.result_folder(folder)):
        taf.add_tables(tables, results)
        tables.notes.append(
            "The assessment's results, and any biology beside them, were read from "
            f"{results.name}/."
        )
    else:
        taf.add_reported_f(tables, folder)
    return tables
