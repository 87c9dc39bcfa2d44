"""A folder of Lowestoft or SAM files, with or without an index file."""

import re
from pathlib import Path

from seatrial.errors import InputError
from seatrial.readers import taf
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import by_year, summed_catches
from seatrial.readers.assessment import Survey
from seatrial.readers.lowestoft_files import kind_of, read_quantity, read_tuning
from seatrial.readers.mean_f import read_sam_configuration
from seatrial.readers.sam_fit import add_biomass_index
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


def _listed(texts: dict[Path, str]) -> tuple[Path | None, list[Path | None]]:
    """An index file, and the files that it names, in its order."""
    present = {path.name.lower() for path in texts}
    for path, text in texts.items():
        names = [line.strip(" \t,;") for line in text.split("\n", 40)[2:40] if line.strip()]
        if sum(name.lower() in present for name in names) >= 3:
            # Of the first eight each is needed; the rest are often named and not there.
            return path, [
                find_file(path.parent, name)
                if re.search(r"[^\W\d]", name) and (at < 8 or name.lower() in present)
                else None
                for at, name in enumerate(names[:11])
            ]
    return None, []


def read_lowestoft(folder: Path, texts: dict[Path, str]) -> AgeTables:
    """`texts` are the folder's text files."""
    sam = read_sam_configuration(folder, texts)
    tables = AgeTables(folder.resolve().name, reported_f=sam.reported_f, plus_group=sam.plus_group)
    tables.stated.is_of_this_run = False
    texts = {path: text for path, text in texts.items() if path.suffix.lower() != ".cfg"}
    index, listed = _listed(texts)
    roles = _roles(texts, listed, tables.notes)
    tables.panels = {role: read_quantity(path) for role, path in roles.items()}
    used = {index, *roles.values(), *_add_fleets(tables, list(texts))}
    if total := tables.panels.pop("total", None):
        if len(total.ages) > 1:
            tables.notes.append(
                f"{total.name} is named like a total catch, but is by age: not used."
            )
        else:
            tables.stated.catch = by_year(total)
    tuning = [path for path, text in texts.items() if kind_of(text) == "tuning"]
    tuning = [path for path in listed[8:] if path in tuning] or tuning
    _add_surveys(tables, [one for path in tuning for one in read_tuning(path)], sam.biomass_kinds)
    if not tables.panels:
        raise InputError(
            f"{folder}: no Lowestoft file could be told by its name. "
            "Add an index file, or use SAM's names (cn.dat, sw.dat, ...)."
        )
    if "numbers" not in tables.panels and (results := taf.result_folder(folder)):
        used |= taf.add_tables(tables, results)
        tables.notes.append(
            "The assessment's results, and any biology beside them, were read from "
            f"{results.name}/."
        )
    else:
        used |= taf.add_summaries(tables, folder)
    if unused := [path.name for path in texts if path not in used and path not in tuning]:
        tables.notes.append(f"Not used: {', '.join(unused)}.")
    return tables


def _roles(texts: dict[Path, str], listed: list[Path | None], notes: list[str]) -> dict[str, Path]:
    roles = dict[str, Path]()
    quantities = [path for path in texts if kind_of(texts[path]) == "table" or path in listed[:8]]
    for path in sorted(quantities, key=lambda path: (path not in listed, len(path.stem))):
        names = (role for role, name in _NAMES.items() if re.fullmatch(name, path.stem.lower()))
        role = next(names, None)
        if role is None and path in listed[:8]:
            code = re.findall(r"\d+", [*texts[path].split("\n"), ""][1])[1:2]
            place = listed.index(path)
            role = list(_NAMES)[int(code[0]) - 1 if code and 1 <= int(code[0]) <= 8 else place]
            notes.append(
                f"{path.name} was taken as {role.replace('_', ' ')}, by its code or its place in "
                "the index file."
            )
        if role and roles.setdefault(role, path) != path and path in listed:
            raise InputError(
                f"{path.name} and {roles[role].name} both look like {role.replace('_', ' ')}. "
                "Rename one as SAM does (cn, cw, sw, nm, mo, pf, pm)."
            )
    for path, text in texts.items():
        named = [role for role in _NAMES if re.fullmatch(_NAMES[role], path.stem.lower())]
        is_needed = named[:1] not in ([], ["total"]) and named[0] not in roles
        if is_needed and path.suffix.lower() != ".csv" and "\n" in text.strip():
            roles[named[0]] = path  # reading it says what is wrong, rather than going on without it
    return roles


def _add_fleets(tables: AgeTables, paths: list[Path]) -> list[Path]:
    """SAM keeps several fleets as `cn_A.dat` with `cw_A.dat`, and so on."""
    named = {path.stem.lower(): path for path in paths}
    fleets = [name for name in named if re.fullmatch(r"cn_(?!sum)\w+", name)]
    if "catch" in tables.panels or not fleets:
        return []
    if any(name.startswith("cn_sum") for name in named):
        raise InputError(
            f"{tables.name}: some years have only a sum of fleets (cn_sum). Give the whole catch "
            "as cn.dat with cw.dat, or give the fit itself."
        )
    pairs = [(named[name], named.get(f"cw{name[2:]}")) for name in fleets]
    common = tables.panels.get("catch_weight")
    tables.panels |= summed_catches(
        [
            (read_quantity(caught), read_quantity(weights) if weights else common)
            for caught, weights in pairs
        ]
    )
    tables.notes.append(
        f"The catch is {tables.panels['catch'].name}; a fleet has none outside its table's years."
    )
    return [path for pair in pairs for path in pair if path]


def _add_surveys(tables: AgeTables, surveys: list[Survey], kinds: list[str]) -> None:
    """`kinds` are SAM's codes for its fleets, of which the surveys are the last."""
    codes = kinds[-len(surveys) :] if len(kinds) > len(surveys) else ["-1"] * len(surveys)
    for survey, code in zip(surveys, codes, strict=False):
        if survey.panel.ages:
            tables.surveys.append(survey)
        else:
            timing = (survey.start + survey.end) / 2
            add_biomass_index(tables, survey.name, by_year(survey.panel), code, timing)
