"""An assessment from tables by year and age, whichever format they came in."""

from dataclasses import dataclass, field

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.procedures.estimators.xsa import Xsa
from seatrial.procedures.observations import Series
from seatrial.readers import assessment as tools
from seatrial.readers.assessment import Assessment, Survey, aligned
from seatrial.readers.draft import Facts, Stated
from seatrial.readers.mean_f import ReportedF, set_f_ages
from seatrial.study.tables.panel import Panel

_WORDS = {
    "weight": "stock weights",
    "maturity": "maturity",
    "numbers": "stock numbers",
    "f": "F at age",
    "catch": "catch at age",
}


@dataclass
class AgeTables:
    name: str
    panels: dict[str, Panel] = field(default_factory=dict)  # numbers, f, catch, or a key of [stock]
    surveys: list[Survey] = field(default_factory=list)
    stated: Stated = field(default_factory=Stated)
    notes: list[str] = field(default_factory=list)
    reported_f: list[ReportedF] = field(default_factory=list)
    plus_group: bool = True


def by_year(panel: Panel) -> dict[int, float]:
    return {
        year: float(value)
        for year, value in zip(panel.years, panel.values[:, 0, 0], strict=False)
        if not np.isnan(value)
    }


def _filled_years(panel: Panel) -> list[int]:
    years = [
        year
        for year, row in zip(panel.years, panel.values, strict=False)
        if not np.isnan(row).all()
    ]
    if not years or not panel.ages:
        raise InputError(f"{panel.name}: has no values by year and age. Give a row for each year.")
    return years


def to_assessment(tables: AgeTables, facts: Facts) -> Assessment:
    panels, notes = tables.panels, tables.notes
    if len({panel.values.shape[2] for panel in panels.values()} - {1}) > 1:
        raise InputError(
            f"{tables.name}: its tables differ in their number of iterations. "
            "Give each one, or all of them."
        )
    catch, assessed = panels.get("catch"), "numbers" in panels and "f" in panels
    fault = tools.unusable(panels["numbers"], panels["f"], catch) if assessed else ""
    if fault:
        fault = f"{panels['numbers'].name} and {panels['f'].name} are NOT A USABLE result: {fault}."
        notes.insert(0, f"{fault} They were left out.")
    lacking = [key for key in ("weight", "maturity") if key not in panels]
    if (fault or not assessed) and not (catch and tables.surveys):
        lacking += [key for key in ("numbers", "f") if key not in panels or fault]
    if lacking:
        raise InputError(
            f"{tables.name}: is not enough to describe a stock: "
            f"it lacks {', '.join(_WORDS[key] for key in lacking)}. {fault}"
            "Give an assessment's numbers and F, or catch at age with a survey, and the stock's "
            "biology."
        )
    if assessed and not fault:
        found = _given(tables, facts)
        found.plus_group = tables.plus_group
    else:
        found = _by_xsa(tables, facts)
    set_f_ages(found, tables.reported_f)
    tools.put_weights_in_kilograms(found)
    notes.append(
        f"Age {found.ages[-1]} is {'taken as a' if found.plus_group else 'no'} plus group. "
        "All fleets are one, and any discards in the catch count against the TAC."
    )
    return found


def _mortality(
    tables: AgeTables, facts: Facts, implied: Floats | None = None, ages: range = range(0)
) -> None:
    if "natural_mortality" in tables.panels:
        facts.set_aside("natural_mortality", "a table gives natural mortality")
        return
    if facts.natural_mortality is not None:
        values, ages = np.full((1, 1, 1), facts.natural_mortality), range(0)
    elif implied is not None and np.isfinite(implied).all() and implied.min() > 0.005:
        values = np.round(np.append(implied, implied[-1]), 3)[None, :, None]
        tables.notes.append(
            "No table gives natural mortality; "
            f"the cohorts imply {values.min():g} to {values.max():g}, which is used."
        )
    else:
        raise InputError(
            f"{tables.name}: natural mortality is not given. Add its table, or --natural-mortality."
        )
    tables.panels["natural_mortality"] = Panel(
        "natural mortality", [], list(ages), values, np.zeros(values.shape, dtype=np.int64)
    )


def _catch_and_biology(
    tables: AgeTables, years: range, ages: range, fished: Floats | None
) -> tuple[Floats | None, dict[str, Floats]]:
    """On `ages`; older ages of the catch, and of biology that has them, join the plus group."""
    panels, catch = tables.panels, None
    if "catch" in panels:
        whole = range(ages.start, max(panels["catch"].ages[-1] + 1, ages.stop))
        catch = aligned(panels["catch"], years, whole, 0.0)
        if whole != ages:
            tables.notes.append(
                f"Ages {ages[-1]} to {whole[-1]} were joined, weighted by the catch."
            )
            short = {
                key: panel
                for key, panel in panels.items()
                if panel.ages and panel.ages[-1] == ages[-1]
            }
            padded = {key: _padded(panel, whole) for key, panel in short.items()}
            return tools.with_plus_group(
                catch,
                tools.read_biology(panels | padded, years, whole, catch, tables.notes),
                len(ages),
            )
    fished = fished if catch is None else catch
    assert fished is not None
    return catch, tools.read_biology(panels, years, ages, fished, tables.notes)


def _padded(panel: Panel, ages: range) -> Panel:
    """A table that already ends in the plus group: its last age stands for all older ones."""
    more = list(range(panel.ages[-1] + 1, ages.stop))
    values, rows = (
        np.pad(one, ((0, 0), (0, len(more)), (0, 0)), "edge") for one in (panel.values, panel.rows)
    )
    return Panel(panel.name, panel.years, panel.ages + more, values.astype(float), rows.astype(int))


def _given(tables: AgeTables, facts: Facts) -> Assessment:
    numbers, f = tables.panels["numbers"], tables.panels["f"]
    facts.set_aside("max_age", "the assessment's numbers give the ages")
    spans = [_filled_years(panel) for panel in (numbers, f, tables.panels.get("catch")) if panel]
    if "catch" not in tables.panels and tables.stated.catch:
        spans.append([spans[0][0], max(tables.stated.catch)])
    years = range(max(span[0] for span in spans), min(span[-1] for span in spans) + 1)
    ages = range(numbers.ages[0], numbers.ages[-1] + 1)
    if len(years) < 3 or len(ages) < 3:
        raise InputError(
            f"{tables.name}: its tables share fewer than three years or ages. Check them."
        )
    if spans[1][-1] > years[-1]:
        tables.notes.append(
            f"The catch ends in {years[-1]}, so {years.stop}-{spans[1][-1]} are a forecast, and "
            "were kept out of the history."
        )
    given, rates = tools.given_numbers(numbers, years, ages), aligned(f, years, ages, 0.0)
    with np.errstate(all="ignore"):
        implied = np.median(
            np.log(given[:-1, :-2] / given[1:, 1:-1])[: len(years), :, 0]
            - rates[: len(given) - 1, :-2, 0],
            axis=0,
        )
    _mortality(tables, facts, np.append(implied, implied[-1]), ages)
    catch, biology = _catch_and_biology(tables, years, ages, rates)
    return Assessment(
        tables.name,
        years,
        ages,
        given,
        rates,
        biology,
        tables.stated,
        tables.notes,
        catch,
        tables.surveys,
    )


def _by_xsa(tables: AgeTables, facts: Facts) -> Assessment:
    panel = tables.panels["catch"]
    filled = _filled_years(panel)
    last = facts.max_age or max(survey.panel.ages[-1] for survey in tables.surveys) + 1
    if last > panel.ages[-1]:
        facts.set_aside("max_age", f"the catch at age ends at {panel.ages[-1]}")
    years = range(filled[0], filled[-1] + 1)
    ages = range(panel.ages[0], min(last, panel.ages[-1]) + 1)
    if len(years) < 3 or len(ages) < 4:
        raise InputError(
            f"{tables.name}: has no numbers and F, and too few years or ages to assess. "
            "Add an assessment's results."
        )
    _mortality(tables, facts)
    catch, biology = _catch_and_biology(tables, years, ages, None)
    assert catch is not None
    surveys = [
        one
        for one in tables.surveys
        if one.panel.ages[0] <= ages[-2] and one.panel.ages[-1] >= ages[0]
    ]
    series = []
    for survey in surveys:
        own = range(
            max(survey.panel.ages[0], ages.start), min(survey.panel.ages[-1] + 1, ages.stop)
        )
        series.append(
            Series(np.array(survey.panel.years), survey.panel.at_ages(own).values[..., :1], own)
        )
    timing = np.array([[one.start, one.end - one.start] for one in surveys]).reshape(-1, 2)
    method = Xsa(
        shrinkage_se=1.5,
        shrinkage_ages=min(4, len(ages) - 3),
        plateau_age=ages[-3],
        taper_years=0,
        iterations=200,
    )
    with np.errstate(all="ignore"):
        analysis = method.analyse(
            Series(np.array(years), catch[..., :1], ages),
            series,
            timing,
            biology["natural_mortality"][..., 0].copy(),
        )
    if not analysis.converged[0] or analysis.f.max() > 10:
        raise InputError(
            f"{tables.name}: has no usable numbers and F, and an XSA of its data fails. "
            "Add an assessment's results, or try a lower --max-age."
        )
    tables.notes.append(
        "The history is OUR OWN XSA, not an agreed assessment: shrinkage s.e. "
        f"1.5 over 5 years and {method.shrinkage_ages} ages, "
        f"catchability constant from age {ages[-3]}, no taper. Add n.dat and f.dat to use yours."
    )
    return Assessment(
        tables.name,
        years,
        ages,
        analysis.numbers[:-1],
        analysis.f,
        biology,
        tables.stated,
        tables.notes,
        catch,
        tables.surveys,
    )
