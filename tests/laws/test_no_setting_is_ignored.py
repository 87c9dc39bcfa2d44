"""Law 7 over generated studies: a key moves some number, or the user is told why it cannot."""

import random
from fnmatch import fnmatchcase

from acting.excuses import CONDITIONAL, is_conditional, is_stuck
from acting.furnishing import furnished
from acting.nudges import nudges
from acting.outputs import Outputs, with_reader
from acting.places import CHANGES, WRITTEN, attempt, covering
from acting.schema import COMPONENT_KEYS, FILE_KEYS, HOW_TO_RUN, LABELS, MODEL_KEYS, sites_of
from generator import over_studies


def chosen_sites(draft, dice, count):
    """So many of the model's, half as many of the procedures', and of the rest and the idle."""
    study = draft.study()
    sites = [one for one in sites_of(draft, study) if one.name not in LABELS | HOW_TO_RUN]
    dice.shuffle(sites)
    model = [one for one in sites if one.in_model]
    own = [one for one in sites if one.path[0] == "procedures"]
    rest = [one for one in sites if not one.in_model and one.path[0] != "procedures"]
    idle = (one for one in sites if covering(study, one) and nudges(one, study))
    half = count // 2
    return [*model[:count], *own[:half], *rest[:half], *(next(idle) for _ in range(half))]


def exposed(draft, site, place):
    """The study with nothing in the way of the key."""
    if site.path[0] == "procedures" and site.path[2] in ("estimator", "rule"):
        limits = draft.values["procedures"][site.path[1]]["limits"]
        period = {key: value for key, value in limits.items() if key == "period"}
        return draft.changed({f"procedures.{site.path[1]}.limits": period})
    return with_reader(draft) if place == "measures" else draft


def tried(draft, site, place):
    """What is wrong, if anything; and whether that is only that nothing moved."""
    before, ignored = Outputs(draft.study()), []
    for value in nudges(site, before.study):
        found = attempt(draft, before, site, value, place)
        if found.denial and found.moved:
            return (
                f"{site}, {place}, = {value}: moved the {found.moved}, though {found.denial}",
                False,
            )
        if found.moved or found.denial or found.caution:
            return "", False
        ignored += [value] * (not found.refusal)
    if not ignored or is_conditional(site, before.study) or is_stuck(before, site, ignored):
        return "", False
    return f"{site}, {place}: nothing moved from {site.value} to {ignored}, unremarked", True


def faults(draft):
    dice, draft = random.Random(draft.seed), furnished(draft)
    count = 2 if draft.values["conditioning"]["type"] == "fit" else 4  # a fit takes longer
    for site in chosen_sites(draft, dice, count):
        place = dice.choice([WRITTEN] * 3 + [*CHANGES]) if site.in_model else WRITTEN
        own = exposed(draft, site, place)
        fault, unmoved = tried(own, site, place)
        if unmoved and (site.in_model or site.path[0] == "management"):
            # It may show only in data that these procedures do not read, or under another TAC.
            fault, _ = tried(with_reader(own), site, place)
        if fault:
            yield fault


@over_studies(8)
def test_law_7_a_key_moves_a_number_if_and_only_if_nothing_is_said_against_it(draft):
    assert list(faults(draft)) == []


def test_the_conditional_keys_exist():
    names = MODEL_KEYS | FILE_KEYS | COMPONENT_KEYS
    for pattern in (one for listed in CONDITIONAL.values() for one in listed):
        assert any(fnmatchcase(name, pattern) for name in names), pattern
