"""Law 7, key by key: each acts in each place that accepts it, or is refused there by name.

The keys come from the schema. A new one fails here until some study in `acting.witnesses` lets it
act, and its type or `acting.nudges.EXAMPLES` gives it another value.
"""

from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
import tomlkit

from acting.nudges import nudges
from acting.outputs import Outputs, first_moved
from acting.places import CHANGES, WRITTEN, attempt, covering, placed
from acting.schema import COMPONENT_KEYS, FILE_KEYS, HOW_TO_RUN, LABELS, MODEL_KEYS
from acting.witnesses import witnesses
from seatrial.api import requests
from seatrial.errors import InputError
from seatrial.runs.review.checks import review
from seatrial_tui.cli.options import read_settings

KEYS = MODEL_KEYS | FILE_KEYS | COMPONENT_KEYS
# Each of these is more than one value to change, and has a test of its own.
APART = {"ManagementUnit.fleets", "Simulation.screen"}


def sites_for(name):
    group = "model" if name in MODEL_KEYS else "file" if name in FILE_KEYS else name.split(".")[0]
    for draft, study, sites in witnesses(group):
        for site in (site for site in sites if site.name == name):
            # Where it is said to be idle, the law over generated studies holds it to that.
            idle = site.in_model and covering(study, site)
            if not idle or idle.mild or idle.in_future is not None:
                yield draft, study, site


def names_the_key(message, site):
    return site.key in message or (site.path[-1] in message and site.path[-2] in message)


def search(name, place):
    """The first study, site and value with which it acts; None if it is refused by name."""
    for draft, study, site in sites_for(name):
        if place != WRITTEN and not _acts_as_written(draft, study, site):
            continue
        if place == "a test's scale" and type(site.value) is float and site.value == 0:
            draft, study, site = _away_from_zero(draft, study, site)
        before, refusals, values = Outputs(study), [], nudges(site, study)
        for value in values:
            found = attempt(draft, before, site, value, place)
            assert not (found.moved and found.denial), (site, value, found)
            if found.moved:
                return draft, site, value
            refusals += [found.refusal] * bool(found.refusal)
            if found.denial or "cannot change" in found.refusal or "no gear" in found.refusal:
                values = refusals or values
                break
        # Only where the key is known to act does a refusal say something about the place.
        if place != WRITTEN and len(refusals) == len(values) > 0:
            assert any(names_the_key(one, site) for one in refusals), (site, place, refusals)
            return None
    raise AssertionError(f"{name} acts in no study, and is not refused: {place}")


_known = {}


def _acts_as_written(draft, study, site):
    """The value with which it does so, in a list; else an empty one."""
    if (id(draft), site.path) not in _known:
        acting = (
            [value]
            for value in nudges(site, study)
            if attempt(draft, Outputs(study), site, value, WRITTEN).moved
        )
        _known[id(draft), site.path] = next(acting, [])
    return _known[id(draft), site.path]


def _away_from_zero(draft, study, site):
    (value,) = _acts_as_written(draft, study, site)
    draft = draft.changed({site.key: value})
    return draft, draft.study(), replace(site, value=value, written=True)


def as_set_on_the_command_line(draft, site, value):
    """The values that the engine is given."""
    item = tomlkit.inline_table()
    item["value"] = value
    text = item.as_string().partition("=")[2].strip().removesuffix("}")
    Path("study.toml").touch()
    with (
        mock.patch.object(requests.loading, "parse_study", return_value=draft.values),
        mock.patch.object(requests, "assemble", lambda _, values, *__: values),
    ):
        return requests.load("study.toml", read_settings([f"{site.key}={text}"]))[1]


@pytest.mark.parametrize("name", [name for name in KEYS if name not in LABELS | HOW_TO_RUN | APART])
def test_law_7_each_key_acts_in_each_place_or_is_refused(name):
    draft, site, value = search(name, WRITTEN)
    _known[id(draft), site.path] = [value]
    expected = placed(draft, site, value, WRITTEN).values
    assert as_set_on_the_command_line(draft, site, value) == expected
    for place in CHANGES if name in MODEL_KEYS else ():
        search(name, place)


@pytest.mark.parametrize("place", CHANGES)
def test_a_change_refuses_any_key_outside_the_operating_model(place):
    tables = {}
    for draft, _, sites in witnesses("file"):
        tables |= {one.path[0]: (draft, one) for one in sites if not one.in_model}
    assert len(tables) > 10
    for draft, site in tables.values():
        with pytest.raises(InputError, match=site.path[0]):
            review(placed(draft, site, 1, place).study())


def test_a_unit_has_the_fleets_that_it_names():
    draft, _, _ = next(
        found for found in sites_for("ManagementUnit.fleets") if "shortcut" in str(found[0].values)
    )
    apart = draft.changed(
        {"management.units.first.stock": "cod", "management.units.second.stock": "hake"}
    )
    swapped = apart.changed(
        {"management.units.first.fleets": ["line"], "management.units.second.fleets": ["trawl"]}
    )
    assert first_moved(Outputs(swapped.study()).runs(), Outputs(apart.study()).runs())


@pytest.mark.parametrize("name", sorted(LABELS | HOW_TO_RUN))
def test_labels_change_no_number(name):
    draft, study, site = next(sites_for(name))
    for value in nudges(site, study) or ["Another label"]:
        changed = placed(draft, site, value, WRITTEN).study()
        assert changed.values != study.values
        assert not first_moved(Outputs(changed).everything(), Outputs(study).everything(), 0)
