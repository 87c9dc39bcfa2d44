"""Law 7 over generated studies: a key moves some number, or the user is told why it cannot."""

import random
from fnmatch import fnmatchcase

from acting.furnishing import furnished
from acting.nudges import nudges
from acting.outputs import Outputs, with_reader
from acting.places import CHANGES, WRITTEN, attempt, covering
from acting.schema import COMPONENT_KEYS, FILE_KEYS, HOW_TO_RUN, LABELS, MODEL_KEYS, sites_of
from generator import over_studies
from seatrial.evaluation.ranking import rank
from seatrial.runs.idle import idle_changes
from seatrial.runs.review import review
from seatrial.study import keys

# Keys that act only when something binds or happens, which no review can know before the run.
CONDITIONAL = {
    "a limit acts when it binds": ["Limits.*", "Limit.*", "estimator *.min_steepness"],
    "it acts when fishing reaches it": ["Fishing.max_f"],
    "it acts when the fishery is closed": ["Index.from_fishery"],
    "it acts when effort is limited, or meets its cap": ["Area.displaced"],
    "it acts when a fit fails, or data run out": ["*.on_failure", "estimator *.stale_after"],
    "it acts when the stock falls to the rule's threshold": [
        *("rule *.lower", "rule forty-ten.form", "rule ices-msy.below_limit"),
    ],
    "it acts when the stock or its index crosses it": [
        *("Recruitment.breakpoint", "rule trend-and-target.target", "rule reference-f.mbal"),
    ],
    "it acts when some fish are below the peak": ["DoubleNormal.at5"],
    "it acts when the scenarios differ in their past data": ["Depletion.data_from"],
    "it acts when the replicates differ in the statistic": [
        *("Objective.summary", "Objective.quantile"),
    ],
    "it acts when the last past years differ": ["History.recent_years"],
    "it acts when the scenarios differ in the statistic": [
        *("Objective.scenarios", "Objective.weights", "Objective.combine"),
    ],
    "it acts when the fleets differ in the statistic": ["Objective.fleet"],
    "it acts on a number that can be read in two ways": ["File.decimal"],
}


# Without noise a forecast is as good as the truth.
WITH_NOISE = ("estimator *.lag", "estimator *.forecast")


# The warning that covers these names another key.
WARNED = {
    "Fleet.discard_survival": "size_limit spares no fish",
    "Gear.discard_survival": "size_limit spares no fish",
    "Fleet.size_limit": "size_limit spares no fish",
    "Gear.size_limit": "size_limit spares no fish",
    "ManagementUnit.stock": "the `stock` of its units has no effect",
}


def is_conditional(site, study):
    """From the study alone."""
    patterns = [one for listed in CONDITIONAL.values() for one in listed]
    if not study.file.simulation.noise:
        patterns += WITH_NOISE
    if len(study.reference_set) == 1:
        patterns.append("Test.scenarios")
    if site.path[0] == "objectives" and (site.path[1] != "1" or site.owner.level):
        patterns.append("Objective.goal")  # it acts when the other objectives leave a choice
    if len(study.file.objectives) == 1:
        patterns.append("Objective.enabled")  # the default objective may rank as it does
    if sum(not area.closed for area in study.base.areas.values()) == 1:
        patterns.append("Fleet.areas")  # then only a factor, for which conditioning may make up
    if any(source.every > 1 for source in study.base.sources.values()):
        patterns += ["Test.from_year", "Test.to_year"]  # on data, they act in years with a sample
    wait = sum(getattr(site.owner, key, 0) or 0 for key in ("every", "lag"))
    if wait + study.file.management.delay >= study.file.simulation.years:
        patterns.append("*.available")  # no decision may see the first sample that is lost
    if len({repr(fleet.selectivity) for fleet in study.base.fleets.values()}) == 1:
        patterns.append("Index.fleet")  # it lends its selectivity
    if len(study.base.age_compositions) == 1:
        patterns.append("estimator catch-at-age.compositions")  # the default is all of them
    if getattr(site.owner, "history", None):
        # Real values set each age's catchability, so these act when the lending fleet changes.
        patterns += ["SurveyAtAge.selectivity", "SurveyAtAge.fleet"]
        patterns.append("*.bias_correction")  # it acts when they scatter by less than sigma
        if not study.file.simulation.noise:
            patterns.append("*.sigma")  # it acts when the real values scatter by more
    return any(fnmatchcase(site.name, one) for one in patterns)


def is_stuck(outputs, site):
    """The results, or the warnings on other keys, show why the key cannot act."""
    if site.path[0] == "objectives":
        return is_settled(outputs, site)
    runs = {one.name: outputs.run(outputs.scenarios[0], one) for one in outputs.candidates}
    if not any(run["catch"].any() for run in runs.values()):
        return True
    if site.path[0] == "procedures":
        own = [runs[one.name] for one in outputs.candidates if one.procedure == site.path[1]]
        return any(
            run["failed"].any() or run["locked"].any() or not run["catch"].any() for run in own
        )
    return is_warned_of(outputs.study, site)


def is_settled(outputs, site):
    """The objective is a chance of 0 or 1; or its goal has no candidates to put in order."""
    ranking = rank(outputs)
    values = ranking.values[int(site.path[1]) - 1].round(6)
    rivals = {
        (tuple(met), value)
        for met, value, one in zip(ranking.met.T, values, outputs.candidates, strict=True)
        if not one.yardstick
    }
    is_ordered = len({met for met, _ in rivals}) == len(rivals)  # by the constraints, or tied
    return set(values) <= {0, 1} or (site.path[-1] == "goal" and is_ordered)


def is_warned_of(study, site):
    """What the key acts on is said to have no effect."""
    if site.path[0] == "robustness":
        origin = keys.join(site.path[:2]), *["reference"] * (site.path[-1] == "scenarios")
        return any(at.startswith(origin) for at, _ in idle_changes(study))
    if site.name == "NamedScenario.levels":
        return any(at.startswith("reference") for at, _ in idle_changes(study))
    return site.name in WARNED and any(WARNED[site.name] in line for line in review(study))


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
    """The study with nothing in the way of the key, and someone to read what it changes."""
    if site.path[0] == "procedures":
        entry = draft.values["procedures"][site.path[1]]
        if site.path[2] in ("estimator", "rule"):
            period = {key: value for key, value in entry["limits"].items() if key == "period"}
            draft = draft.changed({f"procedures.{site.path[1]}.limits": period})
        return draft
    is_data = site.path[0] in ("management", "catch_reports") or hasattr(site.owner, "lag")
    reads = place == "measures" or is_data or site.path[0] in ("fleets", "implementation")
    # Where the fish are may show in a survey of some areas, and nowhere else.
    reads |= bool({"areas", "recruit_shares", "movement", "mixing"} & set(site.path))
    return with_reader(draft) if reads or "history" in site.path else draft


def faults(draft):
    dice, draft = random.Random(draft.seed), furnished(draft)
    count = 2 if draft.values["conditioning"]["type"] == "fit" else 4  # a fit takes longer
    for site in chosen_sites(draft, dice, count):
        place = dice.choice([WRITTEN] * 3 + [*CHANGES]) if site.in_model else WRITTEN
        own = exposed(draft, site, place)
        before, ignored = Outputs(own.study()), []
        for value in nudges(site, before.study):
            found = attempt(own, before, site, value, place)
            if found.denial and found.moved:
                yield f"{site}, {place}, = {value}: moved the {found.moved}, though {found.denial}"
            if found.moved or found.denial or found.caution:
                break
            ignored += [value] * (not found.refusal)
        else:
            if ignored and not (is_conditional(site, before.study) or is_stuck(before, site)):
                yield f"{site}, {place}: nothing moved from {site.value} to {ignored}, unremarked"


@over_studies(8)
def test_law_7_a_key_moves_a_number_if_and_only_if_nothing_is_said_against_it(draft):
    assert list(faults(draft)) == []


def test_the_conditional_keys_exist():
    names = MODEL_KEYS | FILE_KEYS | COMPONENT_KEYS
    for pattern in (one for listed in CONDITIONAL.values() for one in listed):
        assert any(fnmatchcase(name, pattern) for name in names), pattern
