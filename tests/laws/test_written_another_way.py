"""Laws 1 to 3: the same stock, written another way, gives the same numbers."""

import random

import numpy as np
from hypothesis import assume

import rewriting
from comparing import PROBES, assert_close, assert_same, assert_same_runs, outcomes
from generator import over_studies
from seatrial.analysis.ranking import rank
from seatrial.analysis.samples import Trial
from seatrial.procedures.candidates import study_candidates
from seatrial.statistics.measures import objective_measures

AWKWARD = {
    "trawl": "base",
    "line": "base-line",
    "pots": "reference",
    "cod": "stock",
    "hake": "line-base",
    "north": "all",
    "south": "al",
    "acoustic": "mean length",
    "tagging": "mean_length",
    "usual": "base",
    "other": "usual",
    "outlook": "candidate",
    "stress": "reference",
    "early": "late-1",
    "first": "second",
    "second": "first",
}
CALM = {"noise": False, "model_fits": False}
BIOMASS = ("ssb", "catch", "biomass", "discards", "tac", "estimated", "msy", "last_landings")


def tolerance_of(draft):
    """Rules that rest on the place of an optimum inherit its rounding."""
    rules = [entry["rule"] for entry in draft.values["procedures"].values()]
    if any(rule["type"] == "fleet-effort" for rule in rules):
        return 2e-3  # its search ends with a window of 2e-4
    on_msy = ("perfect-information", "dfo-zones", "forty-ten", "reference-f", "constant-f")
    loose = draft.values["conditioning"]["type"] == "fit" or any(
        one["type"] in on_msy for one in rules
    )
    return 2e-5 if loose else 1e-6


def objective_values(draft):
    study = draft.study()
    return rank(Trial(study, study_candidates(study), objective_measures(study))).values


@over_studies(6, **CALM)
def test_law_1_names_and_their_order_are_labels(draft):
    other, word = rewriting.renamed(draft, AWKWARD)
    ours, theirs = outcomes(other), outcomes(draft)

    def names(name):
        if name == "cpue":  # of the first index, which the reversal changes
            return None
        return (
            "observed:mean length of the catch" if name == "observed:mean length" else word(name)
        ), 1

    for (scenario, candidate), expected in theirs.items():
        found = ours[word(scenario), word(candidate)]
        assert_same(found, expected, (scenario, candidate), names, tolerance_of(draft))


@over_studies(3, changes=False, model_fits=False, conditioning=("equilibrium", "numbers"))
def test_law_1_objectives_and_tests_keep_their_scenarios_under_any_names(draft):
    capacity = f"{draft.stock_key(next(iter(draft.stocks)))}.recruitment.capacity"

    def with_levels(first, second, test, flipped=False):
        factors = {
            "one": dict(zip(first, [{"scale": {capacity: 1.2}}, {"weight": 2}], strict=True)),
            "two": dict(zip(second, [{"set": {"implementation.bias": 0.7}}, {}], strict=True)),
        }
        named = [first[0], second[1]]
        mirrored = "/".join(reversed(named) if flipped else named)
        aims = [{"scenarios": [mirrored]}, {}, {"weights": {mirrored: 1}}]
        return draft.changed(
            {
                "procedures": {"catch": PROBES["effort"]},
                "reference": dict(reversed(factors.items())) if flipped else factors,
                "robustness": {
                    test: {"scenarios": [mirrored], "scale": {capacity: 0.5}, "from_year": 1}
                },
                "objectives": [
                    {"name": f"aim {at}", "statistic": "catch", "goal": "maximise", **aim}
                    for at, aim in enumerate(aims)
                ],
            }
        )

    expected = objective_values(with_levels(("a", "b"), ("c", "d"), "test"))
    assert expected[0] != expected[1]
    for names in (
        (("low", "high"), ("low", "high"), "reference"),
        (("base", "reference"), ("base", "basement"), "base", True),
    ):
        assert_close(objective_values(other := with_levels(*names)), expected, names)
        assert sum(bool(one.test) for one in other.study().scenarios) == 1


def _in_units(draft, weight, numbers):
    def names(name):
        effort = name == "advice" and by_effort
        unit = weight * numbers if name.startswith(BIOMASS) or name == "advice" else 1
        return None if effort else (name, numbers if name.startswith("recruits") else unit)

    by_effort = any(one.sets_effort for one in study_candidates(draft.study()))
    return outcomes(rewriting.in_units(draft, weight, numbers)), outcomes(draft), names


def _reads_survey_units(draft):
    """A changed or estimated exponent gives a given catchability other units."""
    tests = [one for one in draft.values.get("robustness", {}).values() if "from_year" not in one]
    changes = [draft.values.get("reference"), draft.values["conditioning"], tests]
    return "hyperstability" in repr(changes)


@over_studies(6, model_fits=False)
def test_law_2_units_of_weight_and_numbers_are_labels(draft):
    draft = draft.changed({"conditioning.data_from": None})
    assume(not _reads_survey_units(draft))
    weight, numbers = random.Random(draft.seed).choice(
        [(1e3, 1), (1, 1e-6), (1e-3, 1e6), (1e-3, 1e-3)]
    )
    assert_same_runs(*_in_units(draft, weight, numbers), tolerance_of(draft))


@over_studies(3, changes=False, stocks=(1,), areas=(0,), past=True, conditioning=("depletion",))
def test_law_2_model_fits_know_no_unit(draft):
    """An optimiser stops near its optimum, and a poor fit has many: good first fits must agree."""
    found, expected, _ = _in_units(draft.changed({"simulation.years": 1}), 1e-3, 1e-3)
    for ours, theirs in zip(found.values(), expected.values(), strict=True):
        settled = (ours["failed"] == 0) & (theirs["failed"] == 0)
        assert_close(ours["ssb"] * 1e6, theirs["ssb"], "ssb")
        assert_close(ours["catch"][settled] * 1e6, theirs["catch"][settled], "catch", 0.01)


@over_studies(5, model_fits=False)
def test_law_2_the_unit_of_effort_is_a_label(draft):
    name = random.Random(draft.seed).choice(list(draft.values["fleets"]))
    alone = len(draft.values["fleets"]) == 1

    def names(own):
        if own == "effort" and not alone:  # a sum over different units
            return None
        return own, 250 if own in ("effort", f"effort:{name}") else 1

    found = outcomes(rewriting.with_effort_in_units(draft, name, 250))
    assert_same_runs(found, outcomes(draft), names, tolerance_of(draft))


@over_studies(5, noise=False)
def test_law_2_dates_are_labels(draft):
    assert_same_runs(outcomes(rewriting.later(draft, 37)), outcomes(draft), tolerance=1e-9)


@over_studies(6, **CALM)
def test_law_3_a_fleet_is_the_sum_of_its_parts(draft):
    fleets = draft.values["fleets"]
    name = random.Random(draft.seed).choice(list(fleets))
    # With nothing to tell their sizes, fleets share equally; and each has its own best effort.
    assume(len(fleets) == 1 or {"catch", "effort", "share"} & set(fleets[name]))
    assume("fleet-effort" not in repr(draft.values["procedures"]))

    def names(own):
        if own.endswith(f":{name}"):
            return own, 0.5
        return None if own == "advice" else (own, 1)

    found, whole = outcomes(rewriting.with_fleet_split(draft, name, 0.5)), outcomes(draft)
    assert_same_runs(found, whole, names, tolerance_of(draft))


@over_studies(5, areas=(0,), **CALM)
def test_law_3_a_stock_is_the_sum_of_like_areas(draft):
    mixing = random.Random(draft.seed).choice((0, 0.3, 1))
    settings = {f"{draft.stock_key(name)}.mixing": mixing for name in draft.stocks}
    split = draft.changed(settings | {"areas": {"east": {"size": 3}, "west": {}}})
    assert_same_runs(outcomes(split), outcomes(draft), tolerance=tolerance_of(draft))


@over_studies(4, stocks=(1,), uncertainty=False)
def test_law_3_one_stock_may_be_written_as_several(draft):
    assume("stock" in draft.values)
    limit = {"depletion": 0.55}
    aim = [{"name": "Risk", "statistic": "prob1", "goal": "minimise"}]
    draft = draft.changed({"objectives": aim})
    other = draft.changed({"stock": None, "stocks": {"stock": draft.values["stock"]}})
    for _, table in rewriting.keys.tables(other.values):
        for key in [key for key in table if key.startswith("stock.")]:
            table[f"stocks.{key}"] = table.pop(key)
    estimated = other.values["conditioning"].get("estimate", [])
    estimated[:] = [f"stocks.{key}" if key.startswith("stock.") else key for key in estimated]
    assert_same_runs(outcomes(other), outcomes(draft), tolerance=1e-12)
    np.testing.assert_array_equal(
        objective_values(other.changed({"statistics.stock_limits.stock": limit})),
        objective_values(draft.changed({"statistics.limit": limit})),
    )
