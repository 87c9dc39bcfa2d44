"""An assessment from tables by year and age, whichever format they came in."""

from dataclasses import dataclass, field

import numpy as np

from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers import alignment, inference, units
from seatrial.readers.alignment import completed, filled_years, on_axes, panel_of
from seatrial.readers.assessment import Assessment, BevertonHolt, Indices, Survey, listed
from seatrial.readers.draft import Facts, Stated
from seatrial.readers.mean_f import ReportedF, set_f_ages
from seatrial.readers.own_analysis import analyse
from seatrial.readers.uncertainty import Uncertainty
from seatrial.study.tables.panel import Panel

_WORDS = {
    "weight": "stock weights",
    "maturity": "maturity",
    "numbers": "stock numbers",
    "f": "F at age",
}


@dataclass
class AgeTables:
    name: str
    panels: dict[str, Panel] = field(default_factory=dict)  # numbers, f, catch, or a key of [stock]
    surveys: list[Survey] = field(default_factory=list)
    indices: Indices = field(default_factory=dict)
    stated: Stated = field(default_factory=Stated)
    notes: list[str] = field(default_factory=list)
    reported_f: list[ReportedF] = field(default_factory=list)
    plus_group: bool | None = None  # None if the source does not say
    last_year: int | None = None  # of the history, where the tables run on
    uncertainty: Uncertainty | None = None
    curve: BevertonHolt | None = None


def to_assessment(tables: AgeTables, facts: Facts) -> Assessment:
    panels, notes = tables.panels, tables.notes
    if len({panel.values.shape[2] for panel in panels.values()} - {1}) > 1:
        raise InputError(
            f"{tables.name}: its tables differ in their number of iterations. "
            "Give each one, or all of them."
        )
    if "catch" in panels and _holds_shares(panels["catch"]):
        notes.append(f"{panels.pop('catch').name} holds shares at age, not numbers: not used.")
    catch, assessed = panels.get("catch"), "numbers" in panels and "f" in panels
    fault = inference.unusable(panels["numbers"], panels["f"], catch) if assessed else ""
    if fault:
        fault = f"{panels['numbers'].name} and {panels['f'].name} are NOT A USABLE result: {fault}."
        notes.insert(0, f"{fault} They were left out.")
    lacking = [key for key in ("weight", "maturity") if key not in panels]
    if "catch_weight" in panels and "weight" in lacking:
        lacking.remove("weight")
    if (fault or not assessed) and not (catch and (tables.surveys or tables.indices)):
        lacking += [key for key in ("numbers", "f") if key not in panels or fault]
    if lacking:
        raise InputError(
            f"{tables.name}: is not enough to describe a stock: "
            f"it lacks {', '.join(_WORDS[key] for key in lacking)}. {fault and fault + ' '}"
            "Give an assessment's numbers and F, or catch at age with a survey, and the stock's "
            "biology. Each further file can have a --from of its own."
        )
    found = _given(tables, facts) if assessed and not fault else _from_catches(tables, facts)
    found.surveys, found.indices = tables.surveys, tables.indices
    units.match_weights_to_totals(found, units.match_catch_to_numbers(found))
    _keep_fitted_totals(found, panels.get("catch_weight"))
    _fill_catch_at_age(found)
    if not any(key in panels for key in inference.TIMING):
        inference.set_spawning_time(found)
    notes += [
        f"No table gives {key.replace('_', ' ')}: taken as none."
        for key, other in (inference.TIMING, inference.TIMING[::-1])
        if key not in panels and other in panels
    ]
    set_f_ages(found, tables.reported_f)
    notes.append(
        f"Age {found.ages[-1]} is {'taken as a' if found.plus_group else 'no'} plus group. "
        "All fleets are one, and any discards in the catch count against the TAC."
    )
    return found


def _holds_shares(panel: Panel) -> bool:
    totals = np.nansum(panel.values, axis=1)
    return bool(totals.any()) and np.allclose(totals[totals > 0], 1, atol=0.02)


def _mortality(tables: AgeTables, facts: Facts, implied: Floats | None, ages: range) -> None:
    if "natural_mortality" in tables.panels:
        facts.refuse("natural_mortality", "the files give natural mortality")
        return
    if facts.natural_mortality is not None:
        values, ages = np.full((1, 1), facts.natural_mortality), range(0)
    elif implied is not None:
        values = np.round(implied, 3)[None]
        tables.notes.append(
            "No table gives natural mortality; "
            f"the cohorts imply {values.min():g} to {values.max():g}, which is used."
        )
    else:
        raise InputError(
            f"{tables.name}: natural mortality is not given. Add its table, or --natural-mortality."
        )
    tables.panels["natural_mortality"] = panel_of("natural mortality", [], ages, values)


def _catch_and_biology(
    tables: AgeTables, years: range, ages: range, f: Floats | None, has_plus_group: bool = True
) -> tuple[Floats | None, dict[str, Floats]]:
    """On `ages`; older ages of the catch, and of biology that has them, join the plus group."""
    panels, notes = tables.panels, tables.notes
    if "catch" not in panels:
        assert f is not None
        return None, alignment.read_biology(panels, years, ages, f > 0, notes)
    panel = panels["catch"]
    alignment.require_no_missing_rows(panel, years)
    whole = range(ages.start, max(panel.ages[-1] + 1, ages.stop))
    if whole != ages and not has_plus_group:
        notes.append(
            f"CHECK: the numbers end at age {ages[-1]}, with no plus group: older fish and "
            "their catch are left out."
        )
        whole = ages
    catch = on_axes(panel, years, whole)
    is_young = np.logical_and.accumulate(np.isnan(catch).all(axis=(0, 2)))
    if is_young.any():
        notes.append(f"{panel.name} starts at age {whole[is_young.sum()]}: none younger is caught.")
        catch[:, is_young] = 0
    if younger := [age for age in panel.ages if age < ages.start]:
        notes.append(f"The catch of age {listed(younger)}, below the stock's first, is left out.")
    biology = alignment.read_biology(panels, years, whole, catch > 0, notes)
    if whole == ages:
        return catch, biology
    notes.append(f"Ages {ages[-1]} to {whole[-1]} were joined, weighted by the catch.")
    return alignment.with_plus_group(catch, biology, len(ages))


def _first_age(tables: AgeTables) -> int:
    """Unfished ages at which the biology is not given, such as 0-group, stay out."""
    numbers, f = tables.panels["numbers"], tables.panels["f"]
    keys = ("natural_mortality", "weight" if "weight" in tables.panels else "catch_weight")
    described = [tables.panels[key] for key in keys if key in tables.panels]

    def first(panel: Panel) -> int:
        has_values = (panel.values > 0).any(axis=(0, 2))
        return panel.ages[int(has_values.argmax())] if panel.ages else 0

    complete = max([first(numbers), *map(first, described)])
    with_mortality = first(tables.panels.get("natural_mortality", numbers))
    return max(first(numbers), with_mortality, min(complete, first(f)))


def _given(tables: AgeTables, facts: Facts) -> Assessment:
    numbers, f, notes = tables.panels["numbers"], tables.panels["f"], tables.notes
    facts.refuse("max_age", "the assessment's numbers give the ages")
    spans = [filled_years(panel) for panel in (numbers, f, tables.panels.get("catch")) if panel]
    ends = [span[-1] for span in spans] + [tables.last_year] * (tables.last_year is not None)
    if "catch" not in tables.panels and tables.stated.catch:
        ends.append(max(tables.stated.catch))
    years = range(max(span[0] for span in spans[:2]), min(end or 0 for end in ends) + 1)
    ages = range(_first_age(tables), numbers.ages[-1] + 1)
    if len(years) < 3 or len(ages) < 3:
        raise InputError(
            f"{tables.name}: its tables share fewer than three years or ages. Check them."
        )
    if spans[1][-1] > years[-1]:
        notes.append(
            f"The catch ends in {years[-1]}, so "
            f"{listed(list(range(years.stop, spans[1][-1] + 1)))} "
            "are a forecast, and were kept out of the history."
        )
    if ages.start > numbers.ages[0]:
        younger = listed(list(range(numbers.ages[0], ages.start)))
        notes.append(f"Age {younger} is left out, for lack of its numbers or its biology.")
    numbers.at_ages(ages).during(years)
    given = on_axes(numbers, range(years.start, years.stop + 1), ages)
    given = given[:-1] if np.isnan(given[-1, 1:]).any() or not given[-1, 1:].any() else given
    rates = completed(f, years, ages, notes, 0.0)
    _mortality(tables, facts, inference.implied_mortality(given, rates), ages)
    has_plus_group = tables.plus_group
    if has_plus_group is None:
        mortality = {
            "natural_mortality": completed(tables.panels["natural_mortality"], years, ages, [])
        }
        has_plus_group = inference.has_plus_group(
            Assessment("", years, ages, given, rates, mortality, Stated(), [])
        )
    catch, biology = _catch_and_biology(tables, years, ages, rates, has_plus_group)
    found = Assessment(tables.name, years, ages, given, rates, biology, tables.stated, notes, catch)
    found.uncertainty, found.curve = tables.uncertainty, tables.curve
    if found.uncertainty:
        kept = [numbers.ages.index(age) for age in ages]
        covariances = found.uncertainty.covariances
        covariances |= {year: one[np.ix_(kept, kept)] for year, one in covariances.items()}
    found.plus_group = has_plus_group
    return found


def _keep_fitted_totals(found: Assessment, weights: Panel | None) -> None:
    """A fit that had no weight at some age took its whole catch from the others."""
    if weights is None or found.catch_at_age is not None or not found.stated.is_of_this_run:
        return
    filled, given = found.biology["catch_weight"], on_axes(weights, found.years, found.ages) > 0
    caught = found.fitted_catch * filled
    shares = ratio((caught * given).sum(axis=1), caught.sum(axis=1), 1.0)
    if (changed := (shares > 0.5) & (shares < 1 - 1e-6)).any():
        found.biology["catch_weight"] = filled * np.where(changed, shares, 1.0)[:, None]
        years = listed(np.array(found.years)[changed.any(axis=1)].tolist())
        found.notes.append(
            f"The catch weights of {years} were then scaled, to keep the fit's totals."
        )


def _fill_catch_at_age(found: Assessment) -> None:
    if found.catch_at_age is not None and (gaps := np.isnan(found.catch_at_age)).any():
        years = listed(np.array(found.years)[gaps.any(axis=(1, 2))].tolist())
        found.notes.append(f"Catch at age has gaps in {years}: what N and F give stands in.")
        found.catch_at_age = np.where(gaps, found.fitted_catch, found.catch_at_age)


def _from_catches(tables: AgeTables, facts: Facts) -> Assessment:
    panel = tables.panels["catch"]
    filled = filled_years(panel)
    surveyed = max((survey.panel.ages[-1] + 1 for survey in tables.surveys), default=panel.ages[-1])
    last = facts.max_age or max(surveyed, min(panel.ages[0] + 5, panel.ages[-1]))
    if last > panel.ages[-1]:
        facts.refuse("max_age", f"the catch at age ends at {panel.ages[-1]}")
    years = range(filled[0], filled[-1] + 1)
    ages = range(panel.ages[0], min(last, panel.ages[-1]) + 1)
    if len(years) < 3 or len(ages) < 4:
        raise InputError(
            f"{tables.name}: has no numbers and F, and too few years or ages to assess. "
            "Add an assessment's results."
        )
    _mortality(tables, facts, None, ages)
    catch, biology = _catch_and_biology(tables, years, ages, None)
    assert catch is not None
    blank = np.zeros((len(years), len(ages), 1))
    found = Assessment(tables.name, years, ages, blank, blank, biology, tables.stated, tables.notes)
    found.catch_at_age, found.surveys, found.indices = catch, tables.surveys, tables.indices
    found.stated.is_of_this_run, found.default_cv = False, 0.3
    analyse(found)
    return found
