"""Laws 4 to 6: a change is a change, a replicate is a study, and history leaves no trace."""

import random
import tempfile
from pathlib import Path

import numpy as np
from hypothesis import assume

import seatrial
from comparing import assert_same, assert_same_runs, outcomes, probed, without_changes
from generator import over_studies
from generator.populations import REPLICATES_IN_TABLES
from helpers import exported, forget_all_work
from seatrial.errors import InputError
from seatrial.numerics.streams import Streams
from seatrial.observation.kinds import SCHEMA
from seatrial.study import distributions, keys


def numbers_of(draft, written_only=False):
    """The operating model's numbers by dotted key, but for those that are drawn or estimated."""
    values = {key: one for key, one in draft.values.items() if key in SCHEMA.model_fields}
    estimated = draft.values["conditioning"].get("estimate", [])
    found = {}
    for path, value in keys.leaves(draft.study().base.model_dump()):
        written = keys.has(values, path)
        handed_down = "stocks" in path[1:] and not written
        drawn = written and isinstance(keys.look_up(values, path), dict)
        if type(value) is float and not (drawn or handed_down or keys.join(path) in estimated):
            found |= {keys.join(path): value} if written or not written_only else {}
    return found


def accepted(run):
    """Some keys cannot move, or cannot move in the future: that is not for these laws to judge."""
    try:
        return run()
    except InputError:
        assume(False)


@over_studies(6, model_fits=False)
def test_law_4_a_scenario_is_the_study_with_its_values_written_in(draft):
    draft, dice = probed(without_changes(draft)), random.Random(draft.seed)
    numbers = numbers_of(draft, written_only=True)
    first, second, third = dice.sample([key for key, value in numbers.items() if value > 0], 3)
    assume(not any(key.startswith("fleets.") and len(draft.stocks) > 1 for key in (second, third)))
    written = {
        first: 0.97 * numbers[first],
        second: 0.98 * numbers[second],
        third: 0.99 * numbers[third],
    }
    changed = draft.changed(
        {
            "reference.one.a": {"scale": {second: 0.98}},
            "reference.two.b": {"set": {first: written[first]}},
            "robustness.c": {"set": {third: 0.9 * numbers[third]}, "scale": {third: 1.1}},
        }
    )
    expected = accepted(lambda: outcomes(draft.changed(written)))
    assert_same_runs(outcomes(changed, scenarios=["a/b+c"]), expected, tolerance=2e-5)


@over_studies(5)
def test_law_4_setting_what_is_there_changes_nothing(draft):
    draft, same = without_changes(draft), {}
    measured = repr([entry.get("measures") for entry in draft.values["procedures"].values()])
    for key, value in numbers_of(draft).items():
        try:
            draft.changed({"robustness.same": {"set": {key: value}, "from_year": 2}}).study()
        except InputError:
            continue
        same |= {key: value} if key.rpartition(".")[2] not in measured else {}
    assert len(same) > 20
    tests = {
        "now": {"set": same},
        "later": {"set": same, "from_year": 2},
        "trend": {"set": same, "from_year": 1, "shape": "trend"},
    }
    changed, expected = draft.changed({"robustness": tests}), outcomes(draft)
    for name in tests:
        assert_same_runs(outcomes(changed, scenarios=[f"base+{name}"]), expected, tolerance=1e-12)


@over_studies(8)
def test_law_4_the_future_never_rewrites_the_past(draft):
    draft, dice = without_changes(draft), random.Random(draft.seed)
    start, moved = dice.randint(1, 4), {}
    for key, value in dice.sample(list(numbers_of(draft).items()), 25):
        trial = moved | {key: 0.9 * value if value else 0.05}
        try:
            study = draft.changed({"robustness.test": {"set": trial, "from_year": start}}).study()
            moved = trial if study.scenarios else moved
        except InputError:
            continue
    changed = draft.changed({"robustness.test": {"set": moved, "from_year": start}})
    found = accepted(lambda: outcomes(changed, scenarios=["base+test"]))
    for ours, (label, theirs) in zip(found.values(), outcomes(draft).items(), strict=True):
        for name, values in theirs.yearly.items():
            np.testing.assert_allclose(
                ours[name][: start - 1], values[: start - 1], 1e-12, err_msg=f"{label} {name}"
            )
        for name in set(theirs.fixed) - {
            one for one in theirs.fixed if one.startswith("ssb_after")
        }:
            np.testing.assert_array_equal(ours[name], theirs[name], f"{label} {name}")


def fixed_at(draft, replicate):
    """With each distribution and each table by replicate at that replicate's values."""
    other = draft.changed()
    streams = Streams(draft.values["simulation"]["seed"], np.array([replicate]))
    values = distributions.with_draws(
        draft.values,
        lambda table: draft.tables[table["file"]]["value"][replicate % REPLICATES_IN_TABLES],
    )
    other.values = distributions.draw(values, lambda key: streams.uniform(f"setting/{key}")[0])
    for name, columns in draft.tables.items():
        if "replicate" in columns and len(columns) > 2:  # a table of draws is no longer named
            kept = np.equal(columns["replicate"], replicate % REPLICATES_IN_TABLES + 1)
            other.tables[name] = {
                key: [value for value, own in zip(column, kept, strict=True) if own]
                for key, column in columns.items()
                if key != "replicate"
            }
    return other


@over_studies(8, model_fits=False)
def test_law_5_a_replicate_is_a_study(draft):
    draft, replicate = probed(draft), random.Random(draft.seed).choice((1, 2, 4))
    mortality = f"{draft.stock_key(next(iter(draft.stocks)))}.natural_mortality"
    if fixed_at(draft, replicate).study().stored() == draft.study().stored():
        draft = draft.changed({mortality: {"uniform": [0.25, 0.35]}})
    span = range(replicate, replicate + 1)
    expected = accepted(lambda: outcomes(fixed_at(draft, replicate), span))
    for (label, found), theirs in zip(
        outcomes(draft, range(5)).items(), expected.values(), strict=True
    ):
        assert_same(found.lanes(slice(replicate, replicate + 1)), theirs, label, tolerance=2e-5)


def edits(draft, dice):
    """Each changes something that an earlier run has stored or remembered."""
    for name in dice.sample(list(draft.tables), min(len(draft.tables), 2)):
        draft = draft.changed()
        draft.tables[name]["value"] = [0.97 * value for value in draft.tables[name]["value"]]
        yield draft
    numbers = numbers_of(draft, written_only=True)
    key = dice.choice([key for key, value in numbers.items() if value > 0])
    options = [
        {key: 0.98 * numbers[key]},
        {"simulation.replicates": dice.choice((2, 5))},
        {"simulation.seed": 1000},
        {"simulation.years": 7},
        {"management.delay": 3},
        {"procedures.late.limits.max_increase": 0.01},
        {"procedures.late.on_failure": "close"},
        {"statistics": {"limit": {"depletion": 0.5}, "aav": "mean-ratio"}},
    ]
    for settings in dice.sample(options, 2):
        yield (draft := draft.changed(settings))
    if draft.code:
        draft = draft.changed()
        draft.code["own.py"] = draft.code["own.py"].replace("share *", "0.9 * share *")
        yield draft


@over_studies(3)
def test_law_6_history_leaves_no_trace(draft):
    def exports(draft, run):
        seatrial.run(draft.write(folder / "study"), folder / run, jobs=1).export(
            folder / f"{run}-out"
        )
        return exported(folder / f"{run}-out")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seatrial.run(draft.write(folder / "study"), folder / "kept", jobs=1)
        for draft in edits(draft, random.Random(draft.seed)):  # noqa: B020
            accepted(lambda: seatrial.run(draft.write(folder / "study"), folder / "kept", jobs=1))  # noqa: B023
        resumed = exports(draft, "kept")
        forget_all_work()
        assert exports(draft, "fresh") == resumed
