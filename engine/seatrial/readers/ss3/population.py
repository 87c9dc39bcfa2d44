"""A Stock Synthesis assessment as one stock and one fleet, in yearly steps.

The females are followed, scaled up to the recruits of both sexes, so SSB and its response to
fishing are exact. The males enter through the catch weight: all that is caught for each female.
Where fish change sex, both sexes are followed together.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.agreed_points import AgreedPoints
from seatrial.readers.alignment import with_usual_weights
from seatrial.readers.assessment import Assessment, f_for, spawning_settings
from seatrial.readers.draft import Stated
from seatrial.readers.inference import TIMING, find_spawning_time
from seatrial.readers.ss3 import by_age
from seatrial.readers.ss3.by_age import Changing, morph_of, total
from seatrial.readers.ss3.f_basis import set_f_basis
from seatrial.readers.ss3.indices import read_indices
from seatrial.readers.ss3.recruitment import counts_eggs, read_recruitment
from seatrial.readers.ss3.report import Report, Row
from seatrial.study import ceilings

_MSY_CAVEAT = (
    "Stock Synthesis takes MSY from its own benchmark years, fleet shares and both sexes; "
    "ours is from the last three years as one fleet."
)
_MOST_GROWTH = 150  # from one age's weight to the next's, before it looks like a slip of units


@dataclass
class _Tables:
    report: Report
    series: list[Row]  # of TIME_SERIES, in the past years
    opening: list[Row]  # numbers at the start of each season
    years: range
    count: int  # of ages

    @cached_property
    def changes_sex(self) -> bool:
        return self.report.label(r"\S*Herm_\S*") is not None

    @cached_property
    def sexes(self) -> dict[str, str]:
        return {morph_of(row): row.text("sex") for row in self.opening}

    @cached_property
    def followed(self) -> list[Row]:
        return self.following(self.opening)

    def following(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if self.changes_sex or row.text("sex") == "1"]

    @cached_property
    def selected(self) -> Changing:
        rows = self.report.rows("AGE_SELEX", "factor")
        return Changing(rows, self.count, self.sexes, self.report.name)

    def virgin(self, rows: list[Row]) -> Floats:
        rows = [row for row in rows if row.text("era") == "VIRG"]
        year = rows[0].year if rows else 0
        return np.asarray(by_age.opening_numbers(rows, range(year, year + 1), self.count)[0])

    def body_weight(self, row: Row) -> Floats:
        """At the start of the row's season; or, failing that table, in the first fleet's catch."""
        place = morph_of(row), row.text("seas"), row.year
        if self._body_weights.has("", ""):
            return self._body_weights.get("", "", *place)
        return self.selected.get("bodywt", "1", *place)

    @cached_property
    def _body_weights(self) -> Changing:
        rows = self.report.rows("MEAN_BODY_WT", "morph", required=False)
        given = [row for row in rows if row.text(str(self.count - 1), "0") not in ("0", "_")]
        return Changing(given, self.count, self.sexes, self.report.name)


def read_ss3(report: Report, name: str) -> Assessment:
    tables = _tables(report)
    years, count, notes = tables.years, tables.count, _notes(tables)
    virgin, of_followed = tables.virgin(tables.opening), tables.virgin(tables.followed)
    # At recruitment, before the sexes' mortalities have moved their ratio.
    recruits, own = (
        by_age.opening_numbers(rows, years[:1], count)[0, 0]
        for rows in (tables.opening, tables.followed)
    )
    scale = round(float(recruits / own if own else ratio(virgin[1], of_followed[1], 1.0)), 4)
    if scale != 1:
        notes.append(
            f"Sexes: females are followed, times {scale:g}. SSB is of females, as in the report; "
            "catch weights include the males."
        )
    numbers = scale * by_age.opening_numbers(
        tables.followed, range(years.start, years.stop + 1), count
    )
    numbers = numbers if numbers[-1].any() else numbers[:-1]
    present = numbers[: len(years)]
    sexes = {row.text("sex") for row in tables.followed}
    mortality = by_age.natural_mortality(report, sexes, years, of_followed)
    caught, weight_caught = _catches(tables)
    if np.isnan(numbers).any() or not np.isfinite(caught + weight_caught + mortality).all():
        raise _unfinished(report, "its tables at age have gaps")
    if not caught.any() or mortality.min() <= 0 or min(numbers.min(), caught.min()) < 0:
        raise _unfinished(report, "it has no catch, or impossible numbers")
    f = f_for(scale * caught, present, mortality)
    stated = _stated(tables)
    # A fleet's mean weights are of the fish that it selects, and not quite of those that it kills.
    multiples = ratio(
        np.array([stated.catch.get(year, 0.0) for year in years]), weight_caught.sum(axis=1), 1.0
    )
    weight_caught *= np.where(np.abs(multiples - 1) < 0.1, multiples, 1.0)[:, None]
    catch_weight = with_usual_weights(ratio(weight_caught, scale * caught)[..., None], report.name)
    biology = {"natural_mortality": mortality[..., None], "catch_weight": catch_weight}
    found = Assessment(
        name, years, range(count), numbers[..., None], f[..., None], biology, stated, notes
    )
    _set_spawning(tables, found, scale)
    found.numbers[len(years) :, 0] = np.nan  # a forecast's recruits are only the curve's
    found.recruitment = read_recruitment(report, years, notes)
    if not present[:, 0].any():  # recruits settle at age 1, and the draft starts there
        found.recruitment["r0"] = float(virgin[1] * np.exp(mortality[0, 0]))
    found.indices = read_indices(report, found, tables.selected)
    set_f_basis(report, found, two_sexes=scale != 1)
    return found


def _unfinished(report: Report, fault: str) -> InputError:
    return InputError(f"{report.name}: {fault}. Run the model again to a finish, without -mceval.")


def _tables(report: Report) -> _Tables:
    series = [row for row in report.rows("TIME_SERIES", "era") if row.text("era") == "TIME"]
    rows = report.rows("NUMBERS_AT_AGE", "beg/mid")
    opening = [row for row in rows if row.text("beg/mid") == "B"]
    if not series or not opening:
        raise _unfinished(report, "it has no past years")
    years = range(series[0].year, series[-1].year + 1)
    count = sum(column.isdecimal() for column in opening[0].columns)
    ceilings.require_within(years.stop - years.start, ceilings.HISTORY_YEARS, "years")
    ceilings.require_within(count, ceilings.AGES, "ages")
    if len(years) < 3 or count < 3:
        raise InputError(f"{report.name}: has fewer than three years or ages. Give a longer model.")
    return _Tables(report, [row for row in series if row.year in years], opening, years, count)


def _notes(tables: _Tables) -> list[str]:
    notes = [
        "Fleets are joined into one, and the catch includes dead discards. "
        "Growth in length is not imported."
    ]
    for what, column, rows in (
        ("areas", "area", tables.opening),
        ("seasons", "seas", tables.series),
        ("growth morphs and settlements", "morph", tables.followed),
    ):
        if (levels := len({row.text(column, "") for row in rows})) > 1 + (
            column == "morph" and tables.changes_sex
        ):
            notes.append(
                f"Its {levels} {what} are summed into one; the future loses their differences."
            )
    if tables.changes_sex:
        notes.append("Fish change sex, so the sexes are pooled, at each age's recent sex ratio.")
    if abs((length := sum(tables.report.definition("Season_Durations")) or 1) - 1) > 0.02:
        notes.append(
            f"CHECK: each of the model's years, and so of the study's, is {length:g} of one."
        )
    return notes


def _catches(tables: _Tables) -> tuple[Floats, Floats]:
    """[year, age]: the numbers of the fish that are followed, and the weight of all."""
    rows = tables.report.rows("CATCH_AT_AGE", "era")
    dead = [row for row in rows if row.text("type", "dead") == "dead" and row.text("era") == "TIME"]

    def each(row: Row) -> Floats:
        place = row.text("fleet"), morph_of(row), row.text("seas", "1"), row.year
        return tables.selected.get("bodywt", *place)

    axes = tables.years, tables.count
    return total(tables.following(dead), *axes), total(dead, *axes, each)


def _set_spawning(tables: _Tables, found: Assessment, scale: float) -> None:
    """Weight, maturity and timing that give each age's spawning output in each year."""
    report, axes = tables.report, (tables.years, tables.count)
    season = next((row.text("seas") for row in tables.series if row.text("spawnbio") != "_"), "1")
    spawners = [row for row in tables.followed if row.text("seas") == season]
    if not spawners:
        raise _unfinished(report, "it has no numbers in the season of spawning")
    output = total(
        [row for row in spawners if row.text("sex") == "1"],
        *axes,
        lambda row: tables.selected.get("Fecund", "NA", morph_of(row), season, row.year),
    )
    start = round(spawners[0].number("time", "0") % 1, 4) if season != "1" else 0.0
    decline = found.f[..., 0] + found.biology["natural_mortality"][..., 0]
    alive = found.present[..., 0] * np.exp(-start * decline) / scale
    first = [row for row in tables.followed if row.text("seas") == "1"]
    weight = ratio(total(first, *axes, tables.body_weight), total(first, *axes))
    if np.isnan(weight + output).any() or min(weight.min(), output.min()) < 0:
        raise _unfinished(report, "its weights or fecundity have gaps")
    weight = with_usual_weights(weight[..., None], report.name)
    for age in reversed(range(1, tables.count - 1)):
        weight[:, age] = np.maximum(weight[:, age], weight[:, age + 1] / _MOST_GROWTH)
    stated = np.array([found.stated.ssb.get(year, 0.0) for year in tables.years])
    if tables.changes_sex:  # males may count towards SSB, by their weight
        males = total(
            [row for row in spawners if row.text("sex") != "1"], *axes, tables.body_weight
        )
        share = np.median(ratio(stated - output.sum(axis=1), males.sum(axis=1)))
        output += males * round(float(share), 2) if share > 0.05 else 0
    elif len(set(tables.sexes.values())) == 1 and (female := report.value("FracFemale_GP_1")):
        # One sex may stand for both, or for both with SSB of the females alone (Nsexes = -1).
        is_of_females = np.median(ratio(stated, output.sum(axis=1))) < (1 + female) / 2 - 0.1
        output *= female if is_of_females else 1
    per_fish = np.where(found.present[..., 0] > 0, ratio(output, alive * scale), 0.0)
    per_fish[:, 0] = 0
    found.biology |= spawning_settings(
        per_fish[..., None], weight, found.notes, counts_eggs(report)
    )
    if months := report.definition("Spawn_month"):
        timing = min(max((months[0] - 1) / 12, start), 1)
        timing /= sum(report.definition("Season_Durations")) or 1
    else:
        timing = start or (find_spawning_time(found) or (0.0,))[0]
    if timing:
        found.biology |= dict.fromkeys(TIMING, np.full(found.f.shape, min(round(timing, 4), 1)))


def _stated(tables: _Tables) -> Stated:
    report = tables.report
    ssb0, at_msy = report.value("SSB_Virgin"), report.value("SSB_MSY")
    stated = Stated(ssb0=ssb0, msy=report.value("Dead_Catch_MSY", "TotYield_MSY"))
    stated.msy = stated.msy if (stated.msy or 0) > 1e-9 else None  # its search may have failed
    stated.msy_caveat = _MSY_CAVEAT
    stated.ssb0_caveat = (
        "Ours has the first year's biology; the source's virgin biology is another."
    )
    unfished = report.value("SSB_[uU]nfished") or ssb0
    if unfished and at_msy and 0.02 < at_msy / unfished < 0.8:
        half = round(at_msy / unfished / 2, 3)
        stated.points = AgreedPoints(
            "the report", limit_depletion=half, limit_name="half the SSB at MSY"
        )
    for row in tables.series:
        spawning = 0 if row.text("spawnbio") == "_" else row.number("spawnbio")
        stated.ssb[row.year] = stated.ssb.get(row.year, 0) + spawning
        dead = sum(row.number(column) for column in row.columns if column.startswith("dead(b)"))
        stated.catch[row.year] = stated.catch.get(row.year, 0) + dead
    return stated
