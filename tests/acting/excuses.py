"""Why a key may move nothing in one study, though the user is told nothing of it.

Each of these keys is seen to act in some other study, by `laws/test_every_setting_acts.py`.
"""

from fnmatch import fnmatchcase

from seatrial.analysis.ranking import rank
from seatrial.conditioning.summary import summarise
from seatrial.runs.review.checks import review
from seatrial.runs.review.idle import idle_changes
from seatrial.study import keys

# Keys that act only when something binds or happens, which no review can know before the run.
CONDITIONAL = {
    "a limit acts when it binds": ["Limits.*", "Limit.*", "estimator *.m??_steepness"],
    "it acts when the fishery is closed": ["Index.from_fishery"],
    "it acts when effort is limited, or meets its cap": ["Area.displaced"],
    "it acts when a fit fails, or data run out": ["*.on_failure", "estimator *.stale_after"],
    "it acts when the stock falls to the rule's threshold": [
        *("rule *.lower", "rule forty-ten.form", "rule ices-msy.below_limit"),
    ],
    "it acts when the stock or its index crosses it": [
        *("Recruitment.breakpoint", "rule trend-and-target.target", "rule reference-f.mbal"),
    ],
    "it acts when some fish are on that side of the peak": [
        "DoubleNormal.at5",
        "DoubleNormal.final",
    ],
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


# These need some of a quantity.
ACTS_THROUGH = {"discard_survival": "discards", "discount_rate": "profit"}

# The warning that covers these names another key.
WARNED = {
    "VonBertalanffy.*": "spares no fish",
    "Fleet.size_limit": "size_limit spares no fish",
    "Gear.size_limit": "size_limit spares no fish",
    "*.discard_survival": "size_limit spares no fish",
    "rule index-scaled.*": "several indices are each divided",
    "estimator index-*": "several indices are each divided",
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
        patterns += ["Fleet.areas", "Area.size"]  # a factor, for which conditioning may make up
    if _areas_are_only_a_factor(study.base):
        patterns += ["Area.size", "Stock.recruit_shares", "Stock.mixing", "Stock.movement"]
    if site.name == "estimator index-mean.years":
        rule = study.file.procedures[site.path[1]].rule["type"]
        patterns += [site.name] * (rule in ("rb", "rfb"))  # it acts below their trigger
    first = study.past_years.stop
    if any(one.every > 1 or (one.first_year or 0) > first for one in study.base.sources.values()):
        patterns += ["Test.from_year", "Test.to_year"]  # on data, they act in years with a sample
    wait = sum(getattr(site.owner, key, 0) or 0 for key in ("every", "lag"))
    if wait + study.file.management.delay >= study.file.simulation.years:
        patterns.append("*.available")  # no decision may see the first sample that is lost
    if getattr(site.owner, "history", None):
        # Real values set each age's catchability, so these act when the lending fleet changes.
        patterns += ["SurveyAtAge.selectivity", "SurveyAtAge.fleet"]
        if study.base.fishing.equation == "pulse":
            patterns += ["SurveyAtAge.timing", "SurveyAtAge.duration"]  # when they cross the pulse
        if not study.file.simulation.noise:
            patterns.append("*.sigma")  # it acts when the real values scatter by more
    return any(fnmatchcase(site.name, one) for one in patterns)


def _areas_are_only_a_factor(model):
    """All are fished alike, and real values set the catchability of each survey of some of them."""
    local = [one for one in model.sources.values() if getattr(one, "areas", None)]
    return (
        not any(area.closed for area in model.areas.values())
        and not any(fleet.areas for fleet in model.fleets.values())
        and bool(local)
        and all(one.history and one.catchability is None for one in local)
    )


def is_stuck(outputs, site, ignored):
    """The results, or the warnings on other keys, show why the `ignored` values cannot act."""
    if site.path[0] == "objectives":
        return is_settled(outputs, site)
    runs = {one.name: outputs.run(outputs.scenarios[0], one) for one in outputs.candidates}
    fleets = outputs.study.base.fleets
    is_of_one_fleet = site.path[0] == "fleets" and len(fleets) > 1
    if not any(run["catch"].any() for run in runs.values()):
        return True
    if is_of_one_fleet and not any(run[f"effort:{site.path[1]}"].any() for run in runs.values()):
        return True
    if quantity := ACTS_THROUGH.get(site.path[-1]):
        every = (outputs.run(own, one) for own in outputs.scenarios for one in outputs.candidates)
        if not any(run[quantity].any() for run in every):
            return True
    if site.name in ("Fishing.max_f", "Fishing.max_harvest"):
        return all(run["f"].max() < min(ignored) for run in runs.values())
    if site.name in ("Index.fleet", "SurveyAtAge.fleet") and site.value:
        lent = fleets[site.value].selectivity
        return all(fleets[other].selectivity == lent for other in ignored)
    if site.path[-1] == "bias_correction" and getattr(site.owner, "history", None):
        # The correction of Q cancels that of the noise, if the real values scatter as much.
        scatter = summarise(outputs.study, outputs.scenarios[0]).residual_sds
        return scatter.get(keys.join(site.path[:-1]), 0) > site.owner.sigma
    if site.path[0] == "procedures":
        own = [runs[one.name] for one in outputs.candidates if one.procedure == site.path[1]]
        if any(run["failed"].any() or run["locked"].any() or not run["catch"].any() for run in own):
            return True
    return is_warned_of(outputs.study, site, ignored)


def is_settled(outputs, site):
    """The objective is a chance of 0 or 1; or its goal has no candidates to put in order."""
    ranking = rank(outputs)
    values = ranking.values[int(site.path[1]) - 1].round(6)
    has_no_rivals = len(set(values[ranking.ranks > 0])) < 2
    return set(values) <= {0, 1} or (site.path[-1] == "goal" and has_no_rivals)


def is_warned_of(study, site, ignored):
    """What the key acts on is said to have no effect."""
    if site.path[0] == "robustness":
        origin = keys.join(site.path[:2]), *["reference"] * (site.path[-1] == "scenarios")
        return any(at.startswith(origin) for at, _ in idle_changes(study))
    if site.name == "NamedScenario.levels":
        idle = {at.partition(":")[0] for at, _ in idle_changes(study)}
        swapped = {pair for other in ignored for pair in other.items() ^ site.value.items()}
        levels = {
            keys.join(("reference", *pair)): study.file.reference[pair[0]][pair[1]]
            for pair in swapped
        }
        return all(origin in idle or not (one.set or one.scale) for origin, one in levels.items())
    own = keys.join(site.path[:2]) if site.path[0] == "procedures" else ""
    return any(
        fnmatchcase(site.name, name) and words in line and line.startswith(own)
        for name, words in WARNED.items()
        for line in review(study)
    )
