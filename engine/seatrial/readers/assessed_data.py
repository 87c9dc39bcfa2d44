"""An assessment's catch at age, surveys and indices, as a study's sources of data."""

from typing import Any

import numpy as np

from seatrial.numerics.arrays import Floats, ratio
from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Draft, key_name, rounded, schedule


def add_data(draft: Draft, found: Assessment) -> None:
    years = found.years
    ages = found.ages
    indices = dict(found.indices)
    at_age = dict[str, Any]()
    if found.catch_at_age is not None:
        table = draft.table(
            "catch_at_age",
            years,
            dict(zip(map(str, ages), found.catch_at_age.transpose(1, 0, 2), strict=True)),
        )
        draft.values["catch_at_age"] = {"history": table, "sigma": 0.1}
        draft.notes.append("Future catch at age has an error of 0.1 on the log scale.")
    for survey in found.surveys:
        panel, name = survey.panel, key_name(survey.name, list(indices))
        own = range(
            max(panel.ages[0], ages.start), min(panel.ages[-1] + 1, ages[-1])
        )  # the plus group is not tuned
        seen = [year for year in panel.years if year in years]
        if len(seen) < 3 or not own:
            draft.notes.append(
                f"Survey {survey.name} has too little within the assessment's years and ages: "
                "left out."
            )
            continue
        values = panel.at_ages(own).values[[panel.years.index(year) for year in seen], :, 0]
        values = np.where(values > 0, values, np.nan)
        filled = np.isfinite(values).any(axis=1)
        seen, values = np.array(seen)[filled].tolist(), values[filled]
        if len(seen) < 3:
            draft.notes.append(f"Survey {survey.name} has under three years of values: left out.")
            continue
        timing = {"timing": survey.start, "duration": rounded(survey.end - survey.start)}
        table = draft.table(f"survey_{name}", seen, dict(zip(map(str, own), values.T, strict=True)))
        at_age[name] = {
            "history": table,
            "ages": [own[0], own[-1]],
            **timing,
            **schedule(seen, years[-1]),
        }
        indices[name] = _biomass_index(found, seen, own, values, (survey.start + survey.end) / 2)
    indices = {
        name: ({year: value for year, value in values.items() if year in years}, settings)
        for name, (values, settings) in indices.items()
    }
    if short := [name for name, one in indices.items() if len(one[0]) < 3]:
        draft.notes.append(
            f"With under three years in the history, these give no index: {', '.join(short)}."
        )
    indices = {name: one for name, one in indices.items() if name not in short}
    tables = draft.series("indices", {name: values for name, (values, _) in indices.items()})
    draft.values["indices"] = {
        name: {"history": tables[name], **settings, **schedule(sorted(values), years[-1])}
        for name, (values, settings) in indices.items()
    }
    if at_age:
        draft.values["surveys_at_age"] = at_age
        draft.notes.append(
            "Each survey at age also gives a biomass index. "
            "The two are simulated with independent errors."
        )


def _biomass_index(
    found: Assessment, years: list[int], ages: range, values: Floats, timing: float
) -> tuple[dict[int, float], dict[str, Any]]:
    """The survey summed by weight, with its catchability at age for a selectivity."""
    cells = np.ix_(
        [found.years.index(year) for year in years], [found.ages.index(age) for age in ages], [0]
    )
    present = (
        found.numbers[cells]
        * np.exp(-timing * (found.f[cells] + found.biology["natural_mortality"][cells]))
    )[..., 0]
    catchability = ratio(
        np.nansum(values, axis=0), np.where(np.isnan(values), 0, present).sum(axis=0)
    )
    weighed = values * found.biology["weight"][cells][..., 0]
    # A year is kept if the ages that it lacks usually make up under a tenth of the index.
    usual = ratio(np.nansum(weighed, axis=0), np.isfinite(weighed).sum(axis=0))
    whole = (np.isnan(weighed) * usual).sum(axis=1) < 0.1 * usual.sum()
    series = {
        year: float(total)
        for year, total, kept in zip(years, np.nansum(weighed, axis=1), whole, strict=True)
        if kept and total > 0
    }
    scaled = dict(zip(ages, ratio(catchability, catchability.max()), strict=True))
    return series, {
        "selectivity": [rounded(scaled.get(age, 0.0)) for age in found.ages],
        "timing": rounded(timing),
    }
