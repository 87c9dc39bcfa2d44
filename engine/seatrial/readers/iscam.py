"""The report of iSCAM, its `.rep`, with any draws that lie beside it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers import admb, uncertainty
from seatrial.readers.age_tables import AgeTables
from seatrial.readers.alignment import panel_of
from seatrial.readers.assessment import BevertonHolt, spawning_settings
from seatrial.readers.collapsing import collapsed
from seatrial.readers.draft import rounded
from seatrial.readers.uncertainty import Uncertainty
from seatrial.study.tables.text import read_text

COMPANIONS = r"(?i).*\.(mcst|mcmc|std|cor)|.*iscam(_sbt)?_mcmc\.csv"


def is_iscam(text: str) -> bool:
    return all(re.search(rf"(?m)^{name} *$", text) for name in ("sbt", "ro", "(steepness|kappa)"))


@dataclass(frozen=True)
class _Report:
    name: str
    blocks: dict[str, list[Floats]]

    def has(self, label: str) -> bool:
        return bool(self.blocks.get(label))

    def matrix(self, *labels: str, columns: int = 1) -> Floats:
        """The first of these blocks that there is. Older versions have other names."""
        rows = next((self.blocks[label] for label in labels if self.has(label)), [])
        if len(set(map(len, rows))) != 1 or len(rows[0]) < columns:
            raise InputError(
                f"{self.name}: {labels[0]} is missing or incomplete. Give the report of a finished "
                "run of the model by age."
            )
        return np.array(rows)

    def number(self, label: str) -> float:
        return float(self.matrix(label)[0, 0]) if self.has(label) else np.nan

    def wholes(self, label: str) -> list[int]:
        return [int(value) for value in np.nan_to_num(self.matrix(label)[0], nan=-1).clip(-1, 1e6)]


def read_iscam(name: str, text: str, path: Path, companions: list[Path]) -> AgeTables:
    report = _Report(str(path), admb.read_blocks(text, str(path)))
    years, ages, tables = (
        report.wholes("yr"),
        report.wholes("age"),
        AgeTables(name, plus_group=True),
    )
    parts = max(
        len(report.matrix("F")) // len(years), 1
    )  # sexes, areas and groups, one after another

    def by_part(*labels: str) -> Floats:
        """[part, year, age], without a forecast."""
        values = report.matrix(*labels, columns=len(ages))[:, -len(ages) :]
        if len(values) % parts or len(values) < parts * len(years):
            raise InputError(
                f"{path}: {labels[0]} lacks some years. Run the model again to a finish."
            )
        return values.reshape(parts, -1, len(ages))[:, : len(years)]

    weight, output = by_part("d3_wt_avg", "wt_obs"), by_part("d3_wt_mat", "fec")
    values = {
        "numbers": by_part("N"),
        "f": by_part("F"),
        "natural_mortality": by_part("M", "M_tot"),
    }
    ssb = report.matrix("sbt", columns=len(years))[:, : len(years)].sum(axis=0)
    if not all((one >= 0).all() for one in (*values.values(), weight, output, ssb)):
        raise InputError(f"{path}: its tables at age have gaps. Run the model again to a finish.")
    if parts == 2 and (output * values["numbers"])[0].sum() > 0.95 * ssb.sum() and output[1].any():
        output[1] = 0  # SSB is of the females, who come first
    values |= spawning_settings(output, weight, tables.notes) | {"catch_weight": weight}
    layers = {
        role: {
            (0, at): panel_of(f"{path.name}'s {role}", years, ages, one)
            for at, one in enumerate(own)
        }
        for role, own in values.items()
    }
    tables.panels = collapsed(name, layers, tables.notes)
    for key in ("fishing_before_spawning", "mortality_before_spawning"):
        tables.panels.pop(key, None)  # only the control file has them, but they follow from SSB
    tables.stated.ssb = dict(zip(years, ssb.tolist(), strict=True))
    _add_catch(tables, report, years)
    _add_indices(tables, report, len(ages))
    steepness, r0, ssb0 = map(report.number, ("steepness", "ro", "sbo"))
    if not report.has("steepness"):  # the oldest reports give the compensation ratio
        steepness, ssb0 = 1 / (1 + 4 / max(report.number("kappa"), 1)), report.number("bo")
    tables.stated.ssb0 = ssb0 if ssb0 > 0 else None
    if (msy := report.blocks.get("msy", [])) and len(msy) == 1 and msy[0].sum() > 0:
        tables.stated.msy = float(msy[0].sum())
    if report.number("rectype") == 1 and 0.2 < steepness <= 1 and r0 > 0 and ssb0 > 0:
        tables.curve = BevertonHolt.of(*np.array([[steepness], [r0], [ssb0]]))
    if not _add_draws(tables, companions, ssb0 / r0 if tables.curve else None):
        errors = [one for one in companions if one.suffix.lower() in (".std", ".cor")]
        found = admb.ssb_errors(errors, "sd_log_sbt", tables.stated.ssb, in_logs=True)
        tables.uncertainty = found and found[0]
    tables.notes.append("The past catches are the fitted ones. Not used: age compositions.")
    return tables


def _add_catch(tables: AgeTables, report: _Report, years: list[int]) -> None:
    if report.has("dCatchData"):
        rows, fitted = report.matrix("dCatchData", columns=7), report.matrix("ct").ravel()
        if len(rows) != len(fitted) or (rows[:, 5] != 1).any():  # some are in numbers, or of roe
            return
        catch = [fitted[rows[:, 0] == year].sum() for year in years]
    else:
        catch = list(report.matrix("ct", columns=len(years)).sum(axis=0))
    tables.stated.catch = dict(zip(years, map(float, catch), strict=False))


def _add_indices(tables: AgeTables, report: _Report, ages: int) -> None:
    """The report does not say what each follows, so its own fitted values decide."""
    series: list[tuple[Floats, Floats, dict[str, object]]] = []
    if report.has("d3_survey_data"):
        rows, patterns = (
            report.matrix("d3_survey_data", columns=8),
            report.matrix("log_sel", columns=ages),
        )
        for gear in dict.fromkeys(rows[:, 2].tolist()):
            own, logs = (
                rows[rows[:, 2] == gear],
                np.nan_to_num(patterns[patterns[:, 0] == gear, -ages:]),
            )
            if len(own) and len(logs):
                selectivity = list(map(rounded, np.exp(logs[-1] - logs[-1].max())))
                timing = rounded(np.nan_to_num(own[-1, 7]).clip(0, 1))
                series.append(
                    (own[:, 0], own[:, 1], {"selectivity": selectivity, "timing": timing})
                )
    else:
        pairs = zip(report.blocks.get("iyr", []), report.blocks.get("it", []), strict=False)
        series = [(years, values, {"timing": 0.5}) for years, values in pairs]
    fitted = report.blocks.get("it_hat") or report.blocks.get("pit") or []
    for at, (years, values, settings) in enumerate(series):
        ssb = np.array([tables.stated.ssb.get(year, np.nan) for year in years.tolist()])
        if at < len(fitted) and len(fitted[at]) == len(ssb):
            shares = ratio(fitted[at], ssb, np.nan)
            settings = {"measure": "ssb"} if np.ptp(shares) < 0.2 * shares.mean() else settings
        seen = {
            int(year): value
            for year, value in zip(years.tolist(), values.tolist(), strict=False)
            if value > 0 and year > 0
        }
        tables.indices[f"index_{at + 1}"] = seen, settings


def _table(path: Path) -> tuple[list[str], Floats]:
    """Its header, if it has one, and its rows."""
    lines = [
        (number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()
    ]
    header = (
        lines.pop(0)[1].replace(",", " ").split()
        if lines and re.match(r"\s*[a-zA-Z]", lines[0][1])
        else []
    )
    rows = [admb.numbers_in(line, f"{path}, row {number}") for number, line in lines]
    rows = [row for row in rows if len(row) == len(rows[0])]  # a run may be cut off in its last
    return header, np.array(rows).reshape(len(rows), -1) if rows else np.zeros((0, 0))


def _add_draws(tables: AgeTables, companions: list[Path], ssb_per_recruit: float | None) -> bool:
    best = np.array(list(tables.stated.ssb.values()))
    for path in (one for one in companions if re.search(r"(?i)\.mcst$|sbt_mcmc", one.name)):
        draws = _table(path)[1]
        if len(draws) < uncertainty.FEWEST_POSTERIOR_DRAWS:
            continue
        factors = (
            ratio(draws[:, : len(best)], best)
            if draws.shape[1] - len(best) in (0, 1)
            else np.zeros((1, 1))
        )
        if not (factors > 0).all() or np.abs(np.log(np.median(factors, axis=0))).mean() > 0.3:
            tables.notes.append(
                f"CHECK: {path.name} does not fit the report, as if of another run: not used."
            )
            continue
        kept = uncertainty.representative(factors[:, -1])
        source = f"the {len(draws):,} draws in {path.name}, taken as burnt in"
        tables.uncertainty = Uncertainty(
            source, dict(zip(tables.stated.ssb, factors[kept].T, strict=True))
        )
        beside = path.with_name(path.name.replace("_sbt", "").replace(".mcst", ".mcmc"))
        header, rows = (
            _table(beside) if beside in companions and beside != path else ([], draws[:0])
        )
        if ssb_per_recruit and len(rows) == len(draws) and len(header) == rows.shape[1] > 1:
            # Both layouts begin with R0 and steepness, though the older calls that `log.h`.
            r0 = (
                np.exp(rows[kept, 0].clip(max=200))
                if header[0].startswith("log")
                else rows[kept, 0]
            )
            if (r0 > 0).all() and ((rows[kept, 1] > 0.2) & (rows[kept, 1] <= 1)).all():
                tables.curve = BevertonHolt.of(rows[kept, 1], r0, r0 * ssb_per_recruit)
        return True
    return False
