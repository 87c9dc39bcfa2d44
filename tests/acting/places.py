"""The places where a study can give a key another value, and what comes of doing so."""

from dataclasses import dataclass

from acting.outputs import Outputs, first_moved
from seatrial.errors import InputError
from seatrial.runs.review.checks import review
from seatrial.runs.review.idle import idle_as_written, idle_changes
from seatrial.study import keys

# Each place for a change, and how a message names it.
CHANGES = {
    "a level": "reference.probe.only",
    "a test's set": "robustness.probe",
    "a test's scale": "robustness.probe",
    "measures": "procedures.reader.measures",
}
WRITTEN = "written"


@dataclass
class Outcome:
    moved: str = ""  # the first output that did
    refusal: str = ""
    denial: str = ""  # why it is said to have no effect
    caution: str = ""  # a warning about it that does not go so far


def placed(draft, site, value, place):
    if place == WRITTEN:
        return draft.changed({site.key: value})
    if place == "a level":
        return draft.changed({"reference.probe.only.set": {site.key: value}})
    if place == "measures":
        return draft.changed({"procedures.reader.measures": {site.key: value}})
    if place == "a test's set":
        return draft.changed({"robustness.probe": {"set": {site.key: value}, "from_year": 2}})
    old = site.value
    multiple = value / old if old and {type(old), type(value)} <= {int, float} else 0.8
    return draft.changed({"robustness.probe": {"scale": {site.key: multiple}, "from_year": 2}})


def covering(study, site):
    found = idle_as_written(study, lambda idle: idle.covers(site.path, False))
    return min(found, key=lambda idle: idle.shown, default=None)


def _said_of_change(study, origin):
    try:
        lines = review(study)
    except InputError as error:
        idle = origin in str(error) and "has no effect" in str(error)
        return Outcome(refusal=str(error), denial=str(error) * idle)
    for at, idle in idle_changes(study):
        if at.startswith(origin):
            assert any(idle.reason in line for line in lines)
            return Outcome(denial=idle.reason + " on the advice" * idle.shown)
    return Outcome(caution=next((line for line in lines if origin in line), ""))


def _said_of_written(study, before, site):
    """It is denied only if it is idle at both values: a key may be idle for what it holds."""
    lines = review(study)
    idle, earlier = covering(study, site), covering(before, site)
    if idle and (earlier or not site.written):
        shown = idle.shown or (earlier and earlier.shown)
        return Outcome(denial=idle.reason + " on the advice" * bool(shown))
    if idle or earlier:
        return Outcome(caution=(idle or earlier).reason)
    names = [site.key, f"{keys.join(site.path[:-1])} acts only"]
    if site.name == "ManagementUnit.stock":
        names = ["the `stock` of its units has no effect"]
    if site.path[0] == "objectives" and site.path[-1] in ("weights", "scenarios"):
        names = [f"'{site.owner.name}': the weight"]
    return Outcome(caution=next((one for one in lines if any(name in one for name in names)), ""))


def attempt(draft, before, site, value, place):
    """`before` has the outputs of `draft`. A change that is refused as idle is still run."""
    try:
        study = placed(draft, site, value, place).study()
        if place == WRITTEN:
            found = _said_of_written(study, before.study, site)
        else:
            found = _said_of_change(study, CHANGES[place])
        if found.refusal and not found.denial:
            return found
        after, fishery_only = Outputs(study), "on the advice" in found.denial
        if CHANGES.get(place) == "robustness.probe":
            tests = [one for one in after.scenarios if one.test == "probe"]
            parents = [one for one in before.scenarios if not one.test]
            pair = after.runs(tests, fishery_only), before.runs(parents, fishery_only)
        elif fishery_only:
            pair = after.runs(None, True), before.runs(None, True)
        else:
            pair = after.everything(), before.everything()
        # A search that starts elsewhere ends within its own tolerance of the same answer.
        solved = "starting value" in found.denial or "conditioning" in found.denial
        found.moved = first_moved(*pair, 1e-3 if solved else 1e-5)
    except InputError as error:
        return Outcome(refusal=str(error))
    return found
